//! How far a guard's own vehicle can go before it stands.

use super::course::{Bound, Course};
use super::knowledge::Local;
use super::outlook::Outlook;
use super::path::Path;
use super::promise::Promises;
use super::stopping::Situation;
use crate::lag::lag_share;
use crate::real::{Mask, Real};
use crate::record::record;

/// No vehicle slows harder than this, so one that is faster than it could lose has not stopped, m/s².
pub const HARDEST: f64 = 30.0;
/// The root mean square of the jerk that the radar's noise may cause, m/s³.
const NOISE_JERK: f64 = 0.3;

#[derive(Clone, Copy, Debug, Default)]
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
#[derive(Clone, Debug, Default)]
pub struct Own<T = f64> {
    pub time: f64,
    pub senses: Senses,
    pub local: Local<T>,
    pub speed: T,
    /// The most that its acceleration can be, and the most that its commands on their way ask for.
    pub most_accel: T,
    pub most_asked: T,
    /// Its likely acceleration now, and once those commands have acted. Safety rests on neither.
    pub likely: [T; 2],
}

record!(Own { speed, most_accel, most_asked; local, likely; time, senses });

/// The most that earlier commands ask for: `(until when it was given, bound)`, falling.
pub(super) type Steps<T> = [(T, T)];

impl Own {
    /// One whose acceleration and commands are all within `most_accel`.
    pub fn within(time: f64, senses: Senses, local: Local, speed: f64, most_accel: f64) -> Self {
        Self { time, senses, local, speed, most_accel, most_asked: most_accel, likely: [0.0; 2] }
    }

    /// [`Self::margin_after`] commands that have asked for its most until now.
    pub fn margin(&self, ahead: &Outlook, promises: &Promises, allowed: Option<f64>) -> f64 {
        self.margin_after(true, &[(self.time, self.most_asked)], ahead, promises, allowed)
    }

    /// How much of the gap to `ahead` it likely needs, to stop behind that.
    pub fn needed_gap(&self, ahead: &Outlook, promises: &Promises) -> f64 {
        let mut path = Path::new(0.0);
        self.draw_likely(true, promises, &mut path);
        ahead.gap - path.closest(&ahead.path, ahead.gap).gap
    }
}

impl<T: Real> Own<T> {
    /// Its sure braking where the grip is best.
    #[inline(always)]
    fn brake(&self) -> T {
        let patches = self.local.patches.iter().flat_map(|patches| &patches.own);
        self.local.limits.brake.greatest(patches.map(|patch| patch.1).fold(0.0, f64::max))
    }

    /// Within this time a command of now has acted, and been replaced.
    #[inline(always)]
    pub(super) fn late(&self) -> T {
        self.local.limits.dead_time + self.senses.period
    }

    #[inline(always)]
    fn course<'a>(&'a self, mask: T::Mask, accel: T, path: &'a mut Path<T>) -> Course<'a, T> {
        let patches = self.local.patches.as_deref().map(|patches| &patches.own[..]);
        let bound = if patches.is_some() { Bound::MostAccel } else { Bound::MostSpeed };
        let pen = path.pen(mask, self.speed, patches, accel.like(0.0));
        Course::new(pen, bound, [self.speed, accel, self.local.limits.lag])
    }

    /// Ends `course` with all the braking that `promises` leave it.
    #[inline(always)]
    fn stop(&self, course: &mut Course<T>, promises: &Promises<T>) {
        let brake = self.brake();
        for promise in promises.both() {
            let until = promise.until - self.time + self.late();
            course.towards(promise.until.above(self.time), -promise.brake.least(brake), until);
        }
        course.stop(brake);
    }

    /// The most that it is asked for until `late`, if `last` is the latest, and its acceleration now
    /// as far as that counts.
    #[inline(always)]
    fn extremes(&self, braking: T, last: T, late: T) -> [T; 2] {
        let most = last.greatest(self.most_asked);
        // Coming to rest ends its deceleration at once.
        let may_pull_away = most.above(0.0) & self.speed.below(late * HARDEST);
        [most, self.most_accel.greatest(braking.unless(may_pull_away, 0.0))]
    }

    /// The least gap to come behind `ahead` if it brakes from now on, or with `allowed` if it asks
    /// for no more than that until the next look and brakes from then on.
    #[inline(always)]
    pub(super) fn margin_after(
        &self,
        mask: T::Mask,
        steps: &Steps<T>,
        ahead: &Outlook<T>,
        promises: &Promises<T>,
        allowed: Option<T>,
    ) -> T {
        self.speed.apart(
            #[inline(always)]
            move || {
                let limits = &self.local.limits;
                let braking = -promises.at(self.time).least(self.brake());
                let (last, late) = match allowed {
                    Some(allowed) => (allowed.greatest(braking), self.late()),
                    None => (braking, limits.dead_time),
                };
                let [most, accel] = self.extremes(braking, last, late);
                let risen =
                    lag_share(late, limits.least_lag).unless(limits.least_lag.at_most(0.0), 1.0);
                let mut path = Path::new(self.speed);
                let mut course =
                    self.course(mask, accel + (most - accel).positive() * risen, &mut path);
                for (given, bound) in steps {
                    let counts = mask & bound.above(last);
                    if !counts.any() {
                        break;
                    }
                    course.towards(counts, *bound, *given + limits.dead_time - self.time);
                }
                course.towards(mask, last, late);
                self.stop(&mut course, promises);
                path.closest(&ahead.path, ahead.gap).gap
            },
        )
    }

    /// A lower bound on that margin, which takes a tenth of the time.
    #[inline(always)]
    pub(super) fn rough_margin(&self, ahead: &Outlook<T>, promises: &Promises<T>, allowed: T) -> T {
        let limits = &self.local.limits;
        let brake = limits.brake.least(promises.at(self.time));
        let [most, accel] = self.extremes(-brake, allowed.greatest(-brake), self.late());
        let (ahead_speed, ahead_brake) = (ahead.path.speed, ahead.path.hardest());
        let now = Situation { gap: ahead.gap, speed: self.speed, ahead_speed, ahead_brake };
        now.margin(most.greatest(accel), limits.delay() + self.senses.period, brake)
    }

    /// The path by its likely accelerations, which change smoothly.
    #[inline(always)]
    pub(super) fn draw_likely(&self, mask: T::Mask, promises: &Promises<T>, path: &mut Path<T>) {
        let [now, coming] = self.likely;
        let accel = coming.greatest(-promises.at(self.time).least(self.brake()));
        let mut course = self.course(mask, accel, path);
        course.wait((now + coming) * 0.5, self.late());
        self.stop(&mut course, promises);
    }
}
