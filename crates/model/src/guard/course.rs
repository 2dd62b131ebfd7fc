//! Draws the path of a vehicle whose acceleration follows falling targets through a lag.
//!
//! That gives a concave speed. So tangents bound the speed from above and chords from below, and
//! either is a row of constant accelerations.

use super::path::Pen;
use crate::lag::share_after;
use crate::real::{Mask, Real};
use crate::record::{Record, record};
use std::sync::LazyLock;

/// The pieces into which a lag's response is cut, for a speed and for an acceleration.
static CUTS: LazyLock<[Vec<Cut>; 2]> = LazyLock::new(|| {
    let short = &[0.08, 0.1, 0.1, 0.12, 0.14, 0.16, 0.2, 0.25, 0.3, 0.4, 0.6, 1.0][..];
    let cut = |length: &f64| Cut::of(true, *length);
    [&[0.6, 1.1, 2.3], short].map(|lengths| lengths.iter().map(cut).collect())
});

/// One piece of a lag's response. Its times are in lags.
#[derive(Clone, Copy)]
struct Cut<T = f64> {
    length: T,
    /// The share of the way that the lag goes in it, and the share that is left on average.
    share: T,
    mean: T,
    /// Where the tangents to the speed at its two ends cross.
    corner: T,
}

record!(Cut { length, share, mean, corner });

impl<T: Real> Cut<T> {
    #[inline(always)]
    fn of(mask: T::Mask, length: T) -> Self {
        let (zero, one) = (length.like(0.0), length.like(1.0));
        let is_short = mask & length.at_most(40.0);
        if !is_short.any() {
            return Self { length, share: one, mean: zero, corner: one };
        }
        let share = share_after(zero.unless(is_short, length));
        let mean = share / length;
        let corner = (one - (one - share) / mean).positive().least(length);
        Self {
            length,
            share: one.unless(is_short, share),
            mean: zero.unless(is_short, mean),
            corner: one.unless(is_short, corner),
        }
    }
}

/// What a path bounds, and from which side.
#[derive(Clone, Copy, PartialEq)]
pub enum Bound {
    MostSpeed,
    LeastSpeed,
    /// These two are a little wider, and stay true when slippery patches ease their braking.
    MostAccel,
    LeastAccel,
}

/// Draws a path, one target after another.
pub struct Course<'a, T: Real> {
    pen: Pen<'a, T>,
    bound: Bound,
    lag: T,
    /// Where it has got to, and its exact motion there.
    time: T,
    speed: T,
    accel: T,
}

impl<'a, T: Real> Course<'a, T> {
    #[inline(always)]
    pub fn new(pen: Pen<'a, T>, bound: Bound, [speed, accel, lag]: [T; 3]) -> Self {
        Self { pen, bound, lag, time: speed.like(0.0), speed, accel }
    }

    /// It first goes on at `accel` until `until`, and takes up its own acceleration from there.
    #[inline(always)]
    pub fn wait(&mut self, accel: T, until: T) {
        self.pen.add(self.pen.moves, until, accel);
        self.time = until;
        self.speed = self.speed + accel * until;
    }

    /// In the lanes of `mask`, the acceleration tends to `target` until `until`, unless it is lower
    /// already.
    #[inline(always)]
    pub fn towards(&mut self, mask: T::Mask, target: T, until: T) {
        let mask = mask & self.pen.moves & until.above(self.time);
        if mask.any() {
            target.apart(
                #[inline(always)]
                move || self.follow(mask, target.least(self.accel), until),
            );
        }
    }

    #[inline(always)]
    fn follow(&mut self, mask: T::Mask, target: T, mut until: T) {
        if self.bound == Bound::MostAccel {
            // A lag never costs more speed than a delay as long.
            self.pen.add(mask, self.time + self.lag, self.accel);
            self.pen.add(mask, until + self.lag, target);
            self.time = self.time.unless(mask, until);
            self.accel = self.accel.unless(mask, target);
            return;
        }
        let is_eased = self.bound == Bound::LeastAccel;
        let mut goes_on = mask;
        for cut in &CUTS[usize::from(is_eased)] {
            let end = self.time + self.lag * cut.length;
            goes_on = goes_on & end.below(until) & self.reserve(target).at_least(1e-4);
            if !goes_on.any() {
                break;
            }
            self.piece(
                goes_on,
                cut.map(
                    #[inline(always)]
                    |value| end.like(*value),
                ),
                target,
                end,
            );
        }
        if !is_eased {
            // If it stands by then, no later target matters.
            let last_speed = self.speed + target * (until - self.time) + self.reserve(target);
            until = until.unless(target.below(0.0) & last_speed.below(0.0), f64::INFINITY);
        }
        let ends = mask & until.below(f64::INFINITY) & !self.accel.equals(target);
        let length = if ends.any() { (until - self.time) / self.lag } else { until };
        self.piece(mask, Cut::of(ends, length), target, until);
    }

    /// The speed that its lag has yet to give it.
    #[inline(always)]
    fn reserve(&self, target: T) -> T {
        (self.accel - target) * self.lag
    }

    #[inline(always)]
    fn piece(&mut self, mask: T::Mask, cut: Cut<T>, target: T, until: T) {
        let excess = self.accel - target;
        let last = target + excess * (-cut.share + 1.0);
        match self.bound {
            Bound::MostSpeed | Bound::MostAccel => {
                self.pen.add(mask, until.least(self.time + cut.corner * self.lag), self.accel);
                self.pen.add(mask, until, last);
            }
            Bound::LeastSpeed => self.pen.add(mask, until, target + excess * cut.mean),
            Bound::LeastAccel => self.pen.add(mask, until, last),
        }
        let gained = target * (until - self.time) + excess * self.lag * cut.share;
        self.speed = self.speed.unless(mask, self.speed + gained);
        self.time = self.time.unless(mask, until);
        self.accel = self.accel.unless(mask, last);
    }

    /// Ends it with braking at `brake`.
    #[inline(always)]
    pub fn stop(&mut self, brake: T) {
        if self.pen.moves.any() {
            self.follow(self.pen.moves, (-brake).least(self.accel), brake.like(f64::INFINITY));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::path::Path;
    use super::*;
    use crate::random::{Purpose, Stream, stream, uniform};

    /// A vehicle whose lag tends to one target for a while, and then brakes.
    struct Stop {
        speed: f64,
        accel: f64,
        lag: f64,
        first: (f64, f64),
        brake: f64,
    }

    impl Stop {
        fn draw(draws: &mut Stream) -> Self {
            let mut within = |low: f64, high: f64| uniform(draws, (low, high));
            let (brake, accel) = (within(2.0, 9.0), within(-2.0, 3.0));
            let first = (within(-brake, accel), within(0.0, 1.0));
            Self { speed: within(0.0, 30.0), accel, lag: within(0.05, 1.0), first, brake }
        }

        fn path(&self, bound: Bound) -> Path {
            let mut path = Path::new(0.0);
            let pen = path.pen(true, self.speed, None, 0.0);
            let mut course = Course::new(pen, bound, [self.speed, self.accel, self.lag]);
            course.towards(true, self.first.0, self.first.1);
            course.stop(self.brake);
            path
        }

        /// Its distance at each millisecond.
        fn distances(&self) -> impl Iterator<Item = f64> {
            (0..20_000).scan([0.0, self.speed, self.accel], |[distance, speed, accel], step| {
                let target =
                    if f64::from(step) < 1e3 * self.first.1 { self.first.0 } else { -self.brake };
                let change = 1e-3 * (target - *accel) / (self.lag + 5e-4);
                let later = (*speed + 1e-3 * (*accel + 0.5 * change)).max(0.0);
                (*distance, *speed, *accel) =
                    (*distance + 5e-4 * (*speed + later), later, *accel + change);
                Some(*distance)
            })
        }
    }

    #[test]
    fn two_paths_come_as_near_as_the_vehicles_do_and_not_much_nearer() {
        for seed in 0..300 {
            let mut draws = stream(seed, Purpose::Fleet, 0);
            let [own, ahead] = [(); 2].map(|()| Stop::draw(&mut draws));
            let gaps = own.distances().zip(ahead.distances()).map(|(own, ahead)| ahead - own);
            let least = gaps.fold(0.0, f64::min);
            let bounded =
                |most: Bound, fewest: Bound| own.path(most).closest(&ahead.path(fewest), 0.0).gap;
            let close = bounded(Bound::MostSpeed, Bound::LeastSpeed);
            assert!(
                (least - 1.5..least + 0.04).contains(&close),
                "seed {seed}: {close} for {least}"
            );
            assert!(bounded(Bound::MostAccel, Bound::LeastAccel) < least + 0.04, "seed {seed}");
        }
    }

    #[test]
    fn a_slippery_patch_lengthens_a_stop_by_the_energy_that_it_does_not_take() {
        let (mut path, patches) =
            (Path::new(0.0), [(15.0, 9.0), (35.0, 2.0), (f64::INFINITY, 9.0)]);
        path.pen(true, 20.0, Some(&patches), 5.0).add(true, f64::INFINITY, -8.0);
        let stop = -path.closest(&Path::new(0.0), 0.0).gap;
        assert!((stop - (25.0 + 20.0 * (1.0 - 2.0 / 8.0))).abs() < 1e-9, "{stop}");
    }
}
