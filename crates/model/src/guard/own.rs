//! How far a guard's own vehicle can go before it stands.

use super::knowledge::Local;
use super::outlook::Outlook;
use super::path::{Bound, Closest, Course, Path};
use super::promise::Promises;
use super::stopping::Situation;
use crate::lag::lag_share;
use smallvec::SmallVec;

/// No vehicle slows harder than this, so one that is faster than it could lose has not stopped, m/s².
pub const HARDEST: f64 = 30.0;
/// The root mean square of the jerk that the radar's noise may cause, m/s³.
const NOISE_JERK: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Senses {
    /// The time from one look to the next.
    pub period: f64,
    /// The lag that it takes to smooth the radar's noise.
    pub(super) smoothing: f64,
}

impl Senses {
    /// `noise` is the standard deviation of the radar's speeds.
    pub fn new(period: f64, noise: f64) -> Self {
        Self { period, smoothing: (2.0 * noise / NOISE_JERK).sqrt() }
    }
}

/// A guarded vehicle at one look. Every acceleration is net of its load.
#[derive(Clone, Debug)]
pub struct Own {
    pub time: f64,
    pub senses: Senses,
    pub local: Local,
    pub speed: f64,
    /// The most that its acceleration can be.
    pub most_accel: f64,
    /// The most that its earlier commands ask for, each with the time until which it was given. They
    /// fall from the first to the last.
    pub on_the_way: SmallVec<[(f64, f64); 6]>,
    /// Its likely acceleration now, and once those commands have acted. Safety rests on neither.
    pub likely: [f64; 2],
}

impl Own {
    /// One whose acceleration and commands are all within `most_accel`.
    pub fn within(time: f64, senses: Senses, local: Local, speed: f64, most_accel: f64) -> Self {
        let on_the_way = SmallVec::new();
        let mut own = Self { time, senses, local, speed, most_accel, on_the_way, likely: [0.0; 2] };
        own.on_the_way.push((time, most_accel));
        own
    }

    /// Its sure braking where the grip is best.
    fn brake(&self) -> f64 {
        let patches = self.local.patches.iter().flat_map(|patches| &patches.own);
        patches.map(|patch| patch.1).fold(self.local.limits.brake, f64::max)
    }

    fn course(&self, accel: f64) -> Course {
        let bound = if self.local.patches.is_some() { Bound::MostAccel } else { Bound::MostSpeed };
        Course::new(bound, self.speed, accel, self.local.limits.lag)
    }

    /// `course`, and then all the braking that `promises` leave it.
    fn stop(&self, mut course: Course, promises: &Promises) -> Path {
        let (brake, late) = (self.brake(), self.local.limits.dead_time + self.senses.period);
        for promise in promises.0.iter().filter(|promise| promise.until > self.time) {
            course.towards(-promise.brake.min(brake), promise.until - self.time + late);
        }
        let path = course.stop(brake);
        match &self.local.patches {
            Some(patches) => path.over(&patches.own, 0.0),
            None => path,
        }
    }

    /// It is nowhere ahead of this path if it brakes from now on, or with `allowed` if it asks for no
    /// more than that until the next look and brakes from then on.
    fn worst_path(&self, promises: &Promises, allowed: Option<f64>) -> Path {
        let limits = &self.local.limits;
        let braking = -promises.at(self.time).min(self.brake());
        let last = allowed.map_or(braking, |allowed| allowed.max(braking));
        let late = limits.dead_time + allowed.map_or(0.0, |_| self.senses.period);
        let most = self.on_the_way.first().map_or(last, |first| first.1.max(last));
        let risen = if limits.least_lag > 0.0 { lag_share(late, limits.least_lag) } else { 1.0 };
        // Coming to rest ends its deceleration at once.
        let may_pull_away = most > 0.0 && self.speed < HARDEST * late;
        let accel = self.most_accel.max(if may_pull_away { 0.0 } else { braking });
        let mut course = self.course(accel + (most - accel).max(0.0) * risen);
        for (given, bound) in self.on_the_way.iter().take_while(|step| step.1 > last) {
            course.towards(*bound, given + limits.dead_time - self.time);
        }
        course.towards(last, late);
        self.stop(course, promises)
    }

    /// The least gap to come behind `ahead`, on [the worst path](Self::worst_path).
    pub fn margin(&self, ahead: &Outlook, promises: &Promises, allowed: Option<f64>) -> f64 {
        self.worst_path(promises, allowed).closest(&ahead.path, ahead.gap).gap
    }

    /// A lower bound on that margin, which takes a tenth of the time.
    #[inline]
    pub(super) fn rough_margin(&self, ahead: &Outlook, promises: &Promises, allowed: f64) -> f64 {
        let limits = &self.local.limits;
        let most = self.on_the_way.first().map_or(allowed, |first| first.1.max(allowed));
        let (ahead_speed, ahead_brake) = (ahead.path.speed, ahead.path.hardest());
        Situation { gap: ahead.gap, speed: self.speed, ahead_speed, ahead_brake }.margin(
            most.max(self.most_accel).max(0.0),
            limits.delay() + self.senses.period,
            limits.brake.min(promises.at(self.time)),
        )
    }

    /// The margin by its likely accelerations, which change smoothly.
    pub(super) fn likely_closest(&self, ahead: &Outlook, promises: &Promises) -> Closest {
        let [now, coming] = self.likely;
        let late = self.local.limits.dead_time + self.senses.period;
        let course = self.course(coming.max(-promises.at(self.time).min(self.brake())));
        let path = self.stop(course.after(0.5 * (now + coming), late), promises);
        path.closest(&ahead.path, ahead.gap)
    }

    /// How much of the gap to `ahead` it likely needs, to stop behind that.
    pub fn needed_gap(&self, ahead: &Outlook, promises: &Promises) -> f64 {
        ahead.gap - self.likely_closest(ahead, promises).gap
    }
}
