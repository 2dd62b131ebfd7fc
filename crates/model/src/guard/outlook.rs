//! The worst that the vehicle ahead can do, given what radar and radio have said of it.

use super::knowledge::Local;
use super::path::{Bound, Course, Path};
use super::promise::Promises;
use crate::lag::lag_share;
use crate::ring::Ring;
use crate::state::Motion;

/// An announcement older than this says nothing more of the sender's motion, s. Its promises and
/// its lag still count.
const STALE: f64 = 2.0;
/// Radar has to fall short of an announcement by this to prove it false, m/s.
const CONTRADICTION: f64 = 0.1;
/// Earlier readings of the speed ahead are kept this far apart, and for this long, s.
const TRACE: (f64, f64) = (0.1, 0.65);

/// What a vehicle says of itself. Every figure is a lower bound, and stays true however old it is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Announcement {
    pub time: f64,
    pub speed: f64,
    pub accel: f64,
    /// The acceleration that its commands on their way ask for.
    pub coming: f64,
    pub lag: f64,
    pub dead_time: f64,
    /// The most that rolling and the air slow it by, which no promise can undo.
    pub resistance: f64,
    pub promises: Promises,
    /// How many promises it has broken.
    pub breaches: u32,
}

/// What radar has read of a vehicle, with its errors taken to the worse side.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub time: f64,
    /// From where the reader's front is now, to where that vehicle's rear was.
    pub gap: f64,
    /// The least and the most that its speed was.
    pub speed: [f64; 2],
    /// The hardest that it can slow down on a dry and level road.
    pub brake: f64,
}

/// The least that the sender's engine can be tending to: `(until, acceleration)`, falling.
struct Targets {
    steps: [(f64, f64); 4],
    lag: f64,
}

impl Targets {
    fn of(word: &Announcement, reading: &Reading, local: &Local) -> Self {
        let hardest = local.hardest(reading.brake);
        let coasting = word.resistance + local.most_climb;
        let mut least = word.coming.min(word.accel);
        let mut step = |until: f64, target: f64| {
            least = least.min(target).max(-hardest);
            (until + word.dead_time, least)
        };
        let first = step(word.time, word.coming);
        let [second, third] = word.promises.0.map(|promise| match promise.until > word.time {
            true => step(promise.until, -promise.brake.max(coasting)),
            false => step(word.time, word.coming),
        });
        Self { steps: [first, second, third, step(f64::INFINITY, -hardest)], lag: word.lag }
    }

    fn at(&self, time: f64) -> f64 {
        self.steps.iter().find(|step| step.0 > time).unwrap_or(&self.steps[3]).1
    }

    /// The least that `motion` at the time `from` can have become by `to`.
    fn carry(&self, mut motion: Motion, mut from: f64, to: f64) -> Motion {
        let start = motion.position;
        for (until, target) in self.steps {
            let span = until.min(to) - from;
            if span > 0.0 {
                motion = motion.lagging(target.min(motion.accel), self.lag.max(1e-9), span);
                from += span;
            }
        }
        Motion { position: motion.position.max(start), speed: motion.speed.max(0.0), ..motion }
    }
}

impl Announcement {
    /// The least speed and acceleration that it leaves the sender at a later `time`.
    fn carried(&self, targets: &Targets, time: f64) -> Motion {
        if time - self.time > STALE {
            return Motion { accel: targets.at(time), ..Motion::default() };
        }
        let said = Motion { position: 0.0, speed: self.speed, accel: self.accel };
        targets.carry(said, self.time, time)
    }

    /// Whether radar shows that the sender has slowed faster than it said it could.
    pub fn is_belied_by(&self, reading: &Reading, local: &Local) -> bool {
        let least = || self.carried(&Targets::of(self, reading, local), reading.time).speed;
        self.time <= reading.time && reading.speed[1] < least() - CONTRADICTION
    }

    /// As it would be at `time`, if it were no younger than `age`.
    pub fn aged(mut self, time: f64, age: f64) -> Self {
        self.time = self.time.min(time - age);
        self
    }
}

/// A vehicle's speed as radar has lately read it. One that has lost little speed cannot have been
/// braking for long, so its lag still holds its brakes back.
#[derive(Clone, Debug, Default)]
pub struct SpeedTrace {
    /// `(time, most speed)`.
    earlier: Ring<(f64, f64), 8>,
    /// The time of the last reading, and the least acceleration then.
    last: Option<(f64, f64)>,
}

impl SpeedTrace {
    /// Notes a reading, and returns the least acceleration that the vehicle can have had at it.
    pub fn least_accel(&mut self, reading: &Reading, word: &Announcement, local: &Local) -> f64 {
        let time = reading.time;
        while self.earlier.pop_front_if(|first| first.0 < word.time.max(time - TRACE.1)).is_some() {
        }
        if self.earlier.back().is_none_or(|last| last.0 < time - TRACE.0 + 1e-6) {
            self.earlier.push_back((time, reading.speed[1]));
        }
        let last = self.last.take().filter(|last| last.0 >= word.time);
        // A slippery patch can cut an acceleration faster than any lag.
        if local.patches.is_some() || word.lag <= 0.0 || time < word.time + TRACE.0 {
            return f64::NEG_INFINITY;
        }
        // What its acceleration has over the lowest target fades no faster than through its lag.
        let target = Targets::of(word, reading, local).at(time);
        let kept = |since: f64| 1.0 - lag_share(time - since, word.lag);
        let mut over = last.map_or(0.0, |(since, accel)| (accel - target) * kept(since)).max(0.0);
        for (since, speed) in self.earlier.iter().filter(|earlier| earlier.0 < time - 0.01) {
            let (gained, kept) = (reading.speed[0] - speed - target * (time - since), kept(*since));
            over = over.max(gained * kept / (word.lag * (1.0 - kept)));
        }
        self.last = Some((time, target + over));
        target + over
    }
}

/// The vehicle ahead is nowhere behind this path, which starts now.
#[derive(Clone, Debug)]
pub struct Outlook {
    pub gap: f64,
    pub(super) path: Path,
    /// For how long yet it is known not to brake, s.
    pub(super) respite: f64,
}

fn braked(reading: &Reading, brake: f64, until: f64) -> Motion {
    let braking = (until - reading.time).min(reading.speed[0] / brake);
    let speed = (reading.speed[0] - brake * braking).max(0.0);
    let position = reading.gap + 0.5 * (reading.speed[0] + speed) * braking;
    Motion { position, speed, accel: -brake }
}

impl Outlook {
    /// If it has braked at `brake` since the reading, and goes on so.
    pub fn braking(time: f64, reading: &Reading, brake: f64) -> Self {
        let now = braked(reading, brake, time);
        Self { gap: now.position, path: Path::braking(now.speed, brake), respite: 0.0 }
    }

    /// With its latest announcement, if there is one, and its least acceleration at the reading.
    pub fn new(
        time: f64,
        reading: &Reading,
        heard: Option<(Announcement, f64)>,
        local: &Local,
    ) -> Self {
        let mut outlook = match heard {
            Some((word, accel)) => Self::announced(time, reading, &word, accel, local),
            None => Self::braking(time, reading, local.hardest(reading.brake)),
        };
        if let Some(patches) = &local.patches {
            outlook.path = outlook.path.over(&patches.any, local.length + outlook.gap);
        }
        outlook
    }

    fn announced(
        time: f64,
        reading: &Reading,
        word: &Announcement,
        least_accel: f64,
        local: &Local,
    ) -> Self {
        let (targets, hardest) = (Targets::of(word, reading, local), local.hardest(reading.brake));
        // The older of the two is brought up to the newer, and the better of each figure kept.
        let since = word.time.max(reading.time);
        let (read, said) = (braked(reading, hardest, since), word.carried(&targets, since));
        let seen = if word.time <= reading.time { least_accel } else { read.accel };
        let both = Motion {
            position: read.position,
            speed: read.speed.max(said.speed),
            accel: said.accel.max(seen).max(-hardest).min(local.grip[0]),
        };
        let now = targets.carry(both, since, time);
        let bound = if local.patches.is_some() { Bound::LeastAccel } else { Bound::LeastSpeed };
        let mut course = Course::new(bound, now.speed, now.accel, word.lag);
        for (until, target) in &targets.steps[..3] {
            course.towards(*target, until - time);
        }
        let respite = (word.time + word.dead_time + word.lag - time).max(0.0);
        Self { gap: now.position, path: course.stop(hardest), respite }
    }
}
