//! The radio link from one vehicle to another: delay, beacons and loss.

use super::clock::Clock;
use bevy_ecs::prelude::*;
use headway_model::cubic::Cubic;
use headway_model::random::{self, Purpose, Stream};
use headway_model::ring::Ring;
use headway_model::time::{FRAME, INSTANT};
use headway_scene::equipment;
use rand::Rng;

/// The chance that a packet is strong enough at this many times the radio's range. Its mean power
/// falls with the square of the distance, to the receiver's threshold at the range, and fades about
/// that mean by Nakagami's law with m = 3.
fn reception(ranges: f64) -> f64 {
    let threshold = 3.0 * ranges * ranges;
    (libm::exp(-threshold) * (1.0 + threshold + 0.5 * threshold * threshold)).min(1.0)
}

/// On a vehicle that broadcasts or listens.
#[derive(Component, Clone)]
#[repr(C)]
pub struct Radio {
    pub broadcasts: bool,
    /// It neither sends nor receives before this time.
    pub silent_until: f64,
    /// Since when its data has been fresh without a break.
    pub fresh_since: Option<f64>,
    /// The input of the vehicle ahead.
    pub from_ahead: Link<1>,
    /// The leader's speed, input and position, the time of sending, and how many places behind it
    /// this vehicle is.
    pub from_leader: Link<5>,
}

impl Radio {
    pub fn new(spec: &equipment::Radio, broadcasts: bool, seed: u64, number: usize) -> Self {
        let stream = |purpose: Purpose| random::stream(seed, purpose, number as u64);
        Self {
            broadcasts,
            from_ahead: Link::new(spec, stream(Purpose::Radio)),
            from_leader: Link::new(spec, stream(Purpose::LeaderRadio)),
            silent_until: 0.0,
            fresh_since: None,
        }
    }
}

#[derive(Clone, Copy)]
struct Message<const N: usize> {
    arrives: f64,
    /// 0 for a beacon.
    lasts: f64,
    signals: [Cubic; N],
}

impl<const N: usize> Default for Message<N> {
    fn default() -> Self {
        Self { arrives: 0.0, lasts: 0.0, signals: [Cubic::default(); N] }
    }
}

/// What decides which packets from one vehicle to another are lost.
#[derive(Clone)]
pub struct Channel {
    stream: Stream,
    in_burst: bool,
}

impl Channel {
    pub fn new(stream: Stream) -> Self {
        Self { stream, in_burst: false }
    }

    #[inline(always)]
    pub fn draw_loss(&mut self, spec: &equipment::Radio, distance: f64) -> bool {
        let mut loss = spec.loss;
        if let Some(burst) = spec.burst {
            self.in_burst ^=
                self.stream.random_bool(if self.in_burst { burst.leave } else { burst.enter });
            loss = if self.in_burst { burst.loss } else { loss };
        }
        if let Some(range) = spec.range {
            loss = 1.0 - (1.0 - loss) * reception(distance / range);
        }
        loss > 0.0 && self.stream.random_bool(loss)
    }
}

/// What lies between a sender and a receiver in this slice.
#[derive(Clone, Copy)]
pub struct Passage {
    pub distance: f64,
    /// Whether either radio is out.
    pub is_cut: bool,
    /// What a fault adds to the delay.
    pub lateness: f64,
}

/// How an own controller hears the member at one place in its platoon.
#[derive(Clone)]
pub struct Ear {
    /// How many places ahead that is; behind if negative.
    pub places: isize,
    pub tuned_to: Option<usize>,
    /// Its speed, input, position and acceleration, and the time of sending.
    pub beacons: Link<5>,
    pub packets: Channel,
    /// The serial number of the last packet that came or was lost.
    pub last_packet: u64,
}

/// It carries `N` signals.
#[derive(Clone)]
#[repr(C)]
pub struct Link<const N: usize> {
    channel: Channel,
    /// The present frame of a continuous signal, and whether it is lost.
    frame: Option<(u64, bool)>,
    /// The last values heard.
    held: Option<[f64; N]>,
    heard_at: f64,
    /// When a packet was last lost.
    pub lost_at: f64,
    under_way: Ring<Message<N>, 2>,
}

impl<const N: usize> Link<N> {
    pub fn new(spec: &equipment::Radio, stream: Stream) -> Self {
        Self {
            channel: Channel::new(stream),
            frame: None,
            under_way: Ring::default(),
            held: None,
            heard_at: spec.delay,
            lost_at: f64::NEG_INFINITY,
        }
    }

    /// Gives the values to go by until the first message comes.
    pub fn presume(&mut self, values: [f64; N]) {
        self.held.get_or_insert(values);
    }

    #[inline]
    pub fn holds_values(&self) -> bool {
        self.held.is_some()
    }

    /// Starts listening to another sender.
    pub fn retune(&mut self, spec: &equipment::Radio, time: f64) {
        self.under_way.clear();
        (self.held, self.heard_at) = (None, time + spec.delay);
    }

    #[inline(always)]
    pub fn is_fresh(&self, spec: &equipment::Radio, time: f64) -> bool {
        time - self.heard_at < spec.timeout() + INSTANT
    }

    /// Puts the `signals` of this slice on their way.
    #[inline(always)]
    pub fn send(
        &mut self,
        spec: &equipment::Radio,
        signals: [Cubic; N],
        Passage { distance, is_cut, lateness }: Passage,
        clock: &Clock,
    ) {
        let (start, delay) = (clock.time, spec.delay + lateness);
        let down = |time: f64| is_cut || spec.is_out(time);
        if let Some(rate) = spec.rate {
            for sent in clock.beacons.clone().map(|index| index as f64 / rate) {
                let signals = signals.map(|signal| Cubic::constant(signal.at(sent - start)));
                let lost = self.channel.draw_loss(spec, distance) || down(sent);
                self.post(lost, sent, Message { arrives: sent + delay, lasts: 0.0, signals });
            }
            return;
        }
        let frame = (start / FRAME + 1e-6) as u64;
        let lost = self
            .frame
            .filter(|known| known.0 == frame)
            .map_or_else(|| self.channel.draw_loss(spec, distance), |known| known.1);
        self.frame = Some((frame, lost));
        self.post(
            lost || down(start),
            start,
            Message { arrives: start + delay, lasts: clock.span, signals },
        );
    }

    /// What is heard all through the present slice.
    pub fn hear_over(&mut self, spec: &equipment::Radio, clock: &Clock) -> [Cubic; N] {
        if spec.rate.is_some() {
            return self.hear_beacons(clock.time, clock.span);
        }
        let first = self.hear_at(clock.time, 10.0 * INSTANT);
        let last = self.hear_at(clock.end(), -10.0 * INSTANT);
        std::array::from_fn(|i| Cubic::hermite(first[i], last[i], clock.span))
    }

    /// What has been heard by `time`.
    #[inline(always)]
    pub fn hear_now(&mut self, time: f64) -> [Cubic; N] {
        let heard = self.hear_at(time, 10.0 * INSTANT);
        std::array::from_fn(|index| Cubic::constant(heard[index].0))
    }

    /// The same, unless nothing has come yet or it is stale.
    pub fn news(&mut self, spec: &equipment::Radio, time: f64) -> Option<[f64; N]> {
        let values = self.hear_now(time).map(|signal| signal.at(0.0));
        let arriving =
            self.under_way.front().is_some_and(|message| message.arrives <= time + 10.0 * INSTANT);
        ((arriving || self.held.is_some()) && self.is_fresh(spec, time)).then_some(values)
    }

    #[inline(always)]
    fn post(&mut self, lost: bool, time: f64, message: Message<N>) {
        if lost {
            self.lost_at = time;
        } else {
            self.under_way.push_back(message);
        }
    }

    /// The mean over the slice of each signal, held from one beacon to the next.
    fn hear_beacons(&mut self, start: f64, span: f64) -> [Cubic; N] {
        let mut mean = self.held.unwrap_or([0.0; N]);
        while let Some(message) =
            self.under_way.pop_front_if(|message| message.arrives < start + span - INSTANT)
        {
            let values = message.signals.map(|signal| signal.at(0.0));
            let (before, share) = (
                self.held.replace(values).unwrap_or([0.0; N]),
                (start + span - message.arrives) / span,
            );
            mean = std::array::from_fn(|i| mean[i] + share.min(1.0) * (values[i] - before[i]));
            self.heard_at = message.arrives;
        }
        mean.map(Cubic::constant)
    }

    /// Value and slope of each continuous signal at `time`, from the side that `nudge` points to.
    #[inline(always)]
    fn hear_at(&mut self, time: f64, nudge: f64) -> [(f64, f64); N] {
        while let Some(over) =
            self.under_way.pop_front_if(|message| message.arrives + message.lasts <= time + nudge)
        {
            self.held = Some(over.signals.map(|signal| signal.at(over.lasts)));
            self.heard_at = over.arrives + over.lasts;
        }
        match self.under_way.front().filter(|message| message.arrives <= time + nudge) {
            Some(message) => {
                self.heard_at = time;
                message.signals.map(|signal| signal.tangent(time - message.arrives))
            }
            None => self.held.unwrap_or([0.0; N]).map(|value| (value, 0.0)),
        }
    }
}
