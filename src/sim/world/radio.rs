//! The radio link from one vehicle to another: delay, beacons and loss.

use super::clock::Clock;
use crate::model::cubic::{Cubic, Track};
use crate::model::random::{self, Purpose, Stream};
use crate::model::time::FRAME;
use crate::model::time::INSTANT;
use crate::scene::file;
use bevy::ecs::prelude::*;
use rand::Rng;
use std::collections::VecDeque;

/// The sender's speed and input.
pub type Signals = [Cubic; 2];

/// The chance that a packet is strong enough at this many times the radio's range. Its mean power falls with the square of
/// the distance, to the receiver's threshold at the range, and fades about that mean by Nakagami's law with m = 3.
fn reception(ranges: f64) -> f64 {
    let threshold = 3.0 * ranges * ranges;
    (libm::exp(-threshold) * (1.0 + threshold + 0.5 * threshold * threshold)).min(1.0)
}

/// On a vehicle that broadcasts or listens.
#[derive(Component, Clone)]
pub struct Radio {
    pub broadcasts: bool,
    pub from_ahead: Link,
    pub from_leader: Link,
    /// It neither sends nor receives before this time.
    pub silent_until: f64,
    /// Since when its data has been fresh without a break.
    pub fresh_since: Option<f64>,
}

impl Radio {
    pub fn new(spec: &file::Radio, broadcasts: bool, seed: u64, number: usize) -> Self {
        let link = |purpose: Purpose| Link {
            stream: random::stream(seed, purpose, number as u64),
            in_burst: false,
            frame: None,
            under_way: VecDeque::new(),
            held: None,
            heard_at: spec.delay,
            lost_at: f64::NEG_INFINITY,
        };
        Self {
            broadcasts,
            from_ahead: link(Purpose::Radio),
            from_leader: link(Purpose::LeaderRadio),
            silent_until: 0.0,
            fresh_since: None,
        }
    }
}

#[derive(Clone)]
struct Message {
    arrives: f64,
    /// 0 for a beacon.
    lasts: f64,
    signals: Signals,
}

#[derive(Clone)]
pub struct Link {
    stream: Stream,
    in_burst: bool,
    /// The present frame of a continuous signal, and whether it is lost.
    frame: Option<(u64, bool)>,
    under_way: VecDeque<Message>,
    /// The last values heard.
    held: Option<[f64; 2]>,
    heard_at: f64,
    /// When a packet was last lost.
    pub lost_at: f64,
}

impl Link {
    /// Starts listening to another sender.
    pub fn retune(&mut self, spec: &file::Radio, time: f64) {
        self.under_way.clear();
        (self.held, self.heard_at) = (None, time + spec.delay);
    }

    pub fn is_fresh(&self, spec: &file::Radio, time: f64) -> bool {
        time - self.heard_at < spec.timeout() + INSTANT
    }

    fn draw_loss(&mut self, spec: &file::Radio, distance: f64) -> bool {
        let mut loss = spec.loss;
        if let Some(burst) = spec.burst {
            self.in_burst ^= self.stream.random_bool(if self.in_burst { burst.leave } else { burst.enter });
            loss = if self.in_burst { burst.loss } else { loss };
        }
        if let Some(range) = spec.range {
            loss = 1.0 - (1.0 - loss) * reception(distance / range);
        }
        loss > 0.0 && self.stream.random_bool(loss)
    }

    /// Puts what `sender` does in this slice on its way over `distance`, unless `silenced`.
    pub fn send(&mut self, spec: &file::Radio, sender: &Track, distance: f64, silenced: bool, clock: &Clock) {
        let (start, signals) = (clock.time, [sender.speed, sender.input]);
        let down =
            |time: f64| silenced || spec.outages.iter().any(|outage| (outage.0..outage.1).contains(&(time + INSTANT)));
        // Until the first message comes, the sender is taken to cruise at its present speed.
        self.held.get_or_insert([sender.speed.at(0.0), 0.0]);
        if let Some(rate) = spec.rate {
            for sent in clock.beacons.clone().map(|index| index as f64 / rate) {
                let signals = signals.map(|signal| Cubic::constant(signal.at(sent - start)));
                let lost = self.draw_loss(spec, distance) || down(sent);
                self.post(lost, sent, Message { arrives: sent + spec.delay, lasts: 0.0, signals });
            }
            return;
        }
        let frame = (start / FRAME + 1e-6) as u64;
        let lost =
            self.frame.filter(|known| known.0 == frame).map_or_else(|| self.draw_loss(spec, distance), |known| known.1);
        self.frame = Some((frame, lost));
        self.post(lost || down(start), start, Message { arrives: start + spec.delay, lasts: clock.span, signals });
    }

    /// What is heard all through the present slice.
    pub fn hear_over(&mut self, spec: &file::Radio, clock: &Clock) -> Signals {
        if spec.rate.is_some() {
            return self.hear_beacons(clock.time, clock.span);
        }
        let first = self.hear_at(clock.time, 10.0 * INSTANT);
        let last = self.hear_at(clock.end(), -10.0 * INSTANT);
        [0, 1].map(|i| Cubic::hermite(first[i], last[i], clock.span))
    }

    /// What has been heard by `time`.
    pub fn hear_now(&mut self, time: f64) -> Signals {
        let [speed, input] = self.hear_at(time, 10.0 * INSTANT);
        [Cubic::constant(speed.0), Cubic::constant(input.0)]
    }

    fn post(&mut self, lost: bool, time: f64, message: Message) {
        if lost {
            self.lost_at = time;
        } else {
            self.under_way.push_back(message);
        }
    }

    /// The mean over the slice of each signal, held from one beacon to the next.
    fn hear_beacons(&mut self, start: f64, span: f64) -> Signals {
        let mut mean = self.held.unwrap_or_default();
        while let Some(message) = self.under_way.pop_front_if(|message| message.arrives < start + span - INSTANT) {
            let values = message.signals.map(|signal| signal.at(0.0));
            let (before, share) =
                (self.held.replace(values).unwrap_or_default(), (start + span - message.arrives) / span);
            mean = [0, 1].map(|i| mean[i] + share.min(1.0) * (values[i] - before[i]));
            self.heard_at = message.arrives;
        }
        mean.map(Cubic::constant)
    }

    /// Value and slope of each continuous signal at `time`, from the side that `nudge` points to.
    #[inline]
    fn hear_at(&mut self, time: f64, nudge: f64) -> [(f64, f64); 2] {
        while let Some(over) = self.under_way.pop_front_if(|message| message.arrives + message.lasts <= time + nudge) {
            self.held = Some(over.signals.map(|signal| signal.at(over.lasts)));
            self.heard_at = over.arrives + over.lasts;
        }
        match self.under_way.front().filter(|message| message.arrives <= time + nudge) {
            Some(message) => {
                self.heard_at = time;
                message.signals.map(|signal| signal.tangent(time - message.arrives))
            }
            None => self.held.unwrap_or_default().map(|value| (value, 0.0)),
        }
    }
}
