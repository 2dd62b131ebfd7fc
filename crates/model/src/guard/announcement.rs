//! What a vehicle says of itself, and what can be told from that later on.

use super::knowledge::Local;
use super::outlook::Reading;
use super::promise::Promises;
use crate::lag::lag_share;
use crate::real::{Mask, Real};
use crate::record::record;
use crate::ring::Ring;
use crate::state::Motion;

/// An announcement older than this says nothing more of the sender's motion, s. Its promises and
/// its lag still count.
const STALE: f64 = 2.0;
/// Radar has to fall short of an announcement by this to prove it false, m/s.
const CONTRADICTION: f64 = 0.1;
/// Earlier readings of the speed ahead are kept this far apart, and for this long, s.
const TRACE: (f64, f64) = (0.1, 0.65);
pub(super) const MOST_TRACED: usize = 8;

/// Every figure is a lower bound, and stays true however old it is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Announcement<T = f64> {
    pub time: T,
    pub speed: T,
    pub accel: T,
    /// The acceleration that its commands on their way ask for.
    pub coming: T,
    pub lag: T,
    pub dead_time: T,
    /// The most that rolling and the air slow it by, which no promise can undo.
    pub resistance: T,
    pub promises: Promises<T>,
    /// How many promises it has broken.
    pub breaches: u32,
}

record!(Announcement { time, speed, accel, coming, lag, dead_time, resistance; promises; breaches });

impl<T: Real> Announcement<T> {
    /// As it would be at `time`, if it were no younger than `age`.
    #[inline(always)]
    pub fn aged(mut self, time: f64, age: f64) -> Self {
        self.time = self.time.least(time - age);
        self
    }
}

/// An announcement beside a reading of its sender, in the lanes of `mask`.
pub(super) struct Heard<T: Real> {
    pub mask: T::Mask,
    /// When it was made, and from when on its sender may be braking.
    pub time: T,
    pub brakes_from: T,
    pub lag: T,
    /// The least that the sender's engine can be tending to: `(until, acceleration)`, falling.
    pub targets: [(T, T); 4],
    /// The later of the announcement and the reading, and the least motion that it leaves for then.
    pub since: T,
    pub said: Motion<T>,
}

impl<T: Real> Heard<T> {
    #[inline(always)]
    pub fn new(
        mask: T::Mask,
        word: &Announcement<T>,
        reading: &Reading<T>,
        local: &Local<T>,
    ) -> Self {
        let hardest = local.hardest(reading.brake);
        let coasting = word.resistance + local.most_climb;
        let mut least = word.coming.least(word.accel).greatest(-hardest);
        let mut targets = [(word.time + word.dead_time, least); 4];
        for (step, promise) in targets[1..].iter_mut().zip(word.promises.both()) {
            let stands = promise.until.above(word.time);
            let target = word.coming.unless(stands, -promise.brake.greatest(coasting));
            least = least.least(target).greatest(-hardest);
            *step = (word.time.unless(stands, promise.until) + word.dead_time, least);
        }
        targets[3] = (least.like(f64::INFINITY), -hardest);
        let (time, since) = (word.time, word.time.greatest(reading.time));
        let said = Motion { position: time.like(0.0), speed: word.speed, accel: word.accel };
        let brakes_from = time + word.dead_time + word.lag;
        let mut heard = Self { mask, time, brakes_from, lag: word.lag, targets, since, said };
        let is_stale = (since - time).above(STALE);
        let unknown = Motion { speed: said.position, accel: heard.target_at(since), ..said };
        heard.said = heard.carry(mask & !is_stale, said, time, since).unless(is_stale, unknown);
        heard
    }

    #[inline(always)]
    fn target_at(&self, time: T) -> T {
        let mut target = self.targets[3].1;
        for (until, earlier) in self.targets[..3].iter().rev() {
            target = target.unless(until.above(time), *earlier);
        }
        target
    }

    /// The least that `motion` at the time `from` can have become by `to`.
    #[inline(always)]
    pub fn carry(&self, mask: T::Mask, mut motion: Motion<T>, mut from: T, to: T) -> Motion<T> {
        let start = motion.position;
        for (until, target) in &self.targets {
            let span = until.least(to) - from;
            let lasts = mask & span.above(0.0);
            if lasts.any() {
                let (target, span) = (target.least(motion.accel), span.unless(!lasts, 0.0));
                motion =
                    motion.unless(lasts, motion.lagging(target, self.lag.greatest(1e-9), span));
                from = from + span;
            }
        }
        Motion {
            position: start.greatest(motion.position),
            speed: motion.speed.positive(),
            ..motion
        }
    }

    /// Where radar shows that the sender has slowed faster than it said it could.
    #[inline(always)]
    pub fn is_belied_by(&self, reading: &Reading<T>) -> T::Mask {
        let is_slower = reading.speed[1].below(self.said.speed - CONTRADICTION);
        self.mask & self.time.at_most(reading.time) & is_slower
    }

    /// The least acceleration that the sender can have had at the `reading`, by a [`SpeedTrace`]'s
    /// `last` finding and `earlier` speeds. Each has its time first, which is infinite for none.
    #[inline(always)]
    pub fn least_accel(
        &self,
        reading: &Reading<T>,
        last: [T; 2],
        earlier: impl Iterator<Item = [T; 2]>,
    ) -> T {
        // What its acceleration has over the lowest target fades no faster than through its lag.
        let now = self.time.like(reading.time);
        let target = self.target_at(now);
        let span = (now - last[0]).positive();
        let over = (last[1] - target) * (-lag_share(span, self.lag) + 1.0);
        let mut over = over.positive().unless(last[0].equals(f64::INFINITY), 0.0);
        for [since, speed] in earlier {
            let span = (now - since).positive();
            let gained = reading.speed[0] - speed - target * span;
            let counts = span.above(0.01) & gained.above(0.0);
            if counts.any() {
                let share = lag_share(span, self.lag);
                let shown = gained * (-share + 1.0) / (self.lag * share);
                over = over.unless(counts, over.greatest(shown));
            }
        }
        target + over
    }
}

/// A vehicle's speed as radar has lately read it. One that has lost little speed cannot have been
/// braking for long, so its lag still holds its brakes back.
#[derive(Clone, Debug, Default)]
pub struct SpeedTrace {
    /// `[time, most speed]`.
    pub(super) earlier: Ring<[f64; 2], MOST_TRACED>,
    /// The time of the last reading, and the least acceleration then.
    pub last: Option<[f64; 2]>,
}

impl SpeedTrace {
    /// Notes a reading, and says whether the trace can tell more than `word` does.
    #[inline]
    pub(super) fn note(&mut self, reading: &Reading, word: &Announcement, local: &Local) -> bool {
        let time = reading.time;
        let oldest = word.time.max(time - TRACE.1);
        while self.earlier.pop_front_if(|first| first[0] < oldest).is_some() {}
        if self.earlier.back().is_none_or(|last| last[0] < time - TRACE.0 + 1e-6) {
            self.earlier.push_back([time, reading.speed[1]]);
        }
        self.last.take_if(|last| last[0] < word.time);
        // A slippery patch can cut an acceleration faster than any lag.
        local.patches.is_none() && word.lag > 0.0 && time >= word.time + TRACE.0
    }
}
