//! A bound on a vehicle's speed all the way to a stop, and the least gap between two such paths.
//!
//! An acceleration that follows falling targets through a lag gives a concave speed. So tangents
//! bound that speed from above and chords from below, and either is a row of constant accelerations.

use crate::lag::lag_share;
use smallvec::SmallVec;
use std::sync::LazyLock;

/// The pieces into which a lag's response is cut, for a speed and for an acceleration.
static CUTS: LazyLock<[Vec<Cut>; 2]> = LazyLock::new(|| {
    let short = &[0.08, 0.1, 0.1, 0.12, 0.14, 0.16, 0.2, 0.25, 0.3, 0.4, 0.6, 1.0][..];
    [&[0.6, 1.1, 2.3], short].map(|lengths| lengths.iter().copied().map(Cut::of).collect())
});

/// One piece of a lag's response. Its times are in lags.
#[derive(Clone, Copy)]
struct Cut {
    length: f64,
    /// The share of the way that the lag goes in it, and the share that is left on average.
    share: f64,
    mean: f64,
    /// Where the tangents to the speed at its two ends cross.
    corner: f64,
}

impl Cut {
    #[inline]
    fn of(length: f64) -> Self {
        if length > 40.0 {
            return Self { length, share: 1.0, mean: 0.0, corner: 1.0 };
        }
        let share = lag_share(length, 1.0);
        let mean = share / length;
        Self { length, share, mean, corner: (1.0 - (1.0 - share) / mean).clamp(0.0, length) }
    }
}

/// What a path bounds, and from which side.
#[derive(Clone, Copy, PartialEq)]
pub enum Bound {
    MostSpeed,
    LeastSpeed,
    /// These two are a little wider, and stay true when [`Path::over`] eases their braking.
    MostAccel,
    LeastAccel,
}

#[derive(Clone, Debug)]
pub struct Path {
    pub speed: f64,
    /// `(until, acceleration)`. The last is for ever, and brakes.
    pieces: SmallVec<[(f64, f64); 10]>,
}

/// Draws a path, one target after another.
pub struct Course {
    path: Path,
    bound: Bound,
    lag: f64,
    /// Where it has got to, and its exact motion there.
    time: f64,
    speed: f64,
    accel: f64,
}

/// Where two paths come nearest.
#[derive(Clone, Copy, Debug)]
pub struct Closest {
    pub gap: f64,
    pub time: f64,
    /// For how much of that time the vehicle ahead has moved.
    pub their_time: f64,
}

impl Course {
    #[inline]
    pub fn new(bound: Bound, speed: f64, accel: f64, lag: f64) -> Self {
        Self { path: Path { speed, pieces: SmallVec::new() }, bound, lag, time: 0.0, speed, accel }
    }

    /// Goes on at `accel` until `until`, and takes up its own acceleration again from there.
    #[inline]
    pub fn after(mut self, accel: f64, until: f64) -> Self {
        self.path.push(until, accel);
        self.time = until;
        self.speed += accel * until;
        self
    }

    /// The acceleration tends to `target` until `until`, unless it is lower already.
    #[inline]
    pub fn towards(&mut self, target: f64, mut until: f64) {
        if until <= self.time {
            return;
        }
        let target = target.min(self.accel);
        if self.bound == Bound::MostAccel {
            // A lag never costs more speed than a delay as long.
            self.path.push(self.time + self.lag, self.accel);
            self.path.push(until + self.lag, target);
            (self.time, self.accel) = (until, target);
            return;
        }
        let is_eased = self.bound == Bound::LeastAccel;
        for cut in &CUTS[usize::from(is_eased)] {
            let end = self.time + cut.length * self.lag;
            if end >= until || (self.accel - target) * self.lag < 1e-4 {
                break;
            }
            self.piece(*cut, target, end);
        }
        if !is_eased
            && target < 0.0
            && self.speed + target * (until - self.time) + (self.accel - target) * self.lag < 0.0
        {
            // It stands by then, so no later target matters.
            until = f64::INFINITY;
        }
        let length =
            if self.accel == target { f64::INFINITY } else { (until - self.time) / self.lag };
        self.piece(Cut::of(length), target, until);
    }

    #[inline(always)]
    fn piece(&mut self, cut: Cut, target: f64, until: f64) {
        let excess = self.accel - target;
        let last = target + excess * (1.0 - cut.share);
        match self.bound {
            Bound::MostSpeed | Bound::MostAccel => {
                self.path.push(until.min(self.time + cut.corner * self.lag), self.accel);
                self.path.push(until, last);
            }
            Bound::LeastSpeed => self.path.push(until, target + excess * cut.mean),
            Bound::LeastAccel => self.path.push(until, last),
        }
        self.speed += target * (until - self.time) + excess * self.lag * cut.share;
        (self.time, self.accel) = (until, last);
    }

    /// Ends it with braking at `brake` for ever.
    #[inline]
    pub fn stop(mut self, brake: f64) -> Path {
        self.towards(-brake, f64::INFINITY);
        self.path
    }
}

impl Path {
    /// Braking at `brake` from now on.
    #[inline]
    pub fn braking(speed: f64, brake: f64) -> Self {
        let mut path = Self { speed, pieces: SmallVec::new() };
        path.push(f64::INFINITY, -brake);
        path
    }

    /// The hardest that it ever brakes.
    #[inline]
    pub fn hardest(&self) -> f64 {
        self.pieces.iter().fold(0.0, |most, piece| most.max(-piece.1))
    }

    #[inline(always)]
    fn push(&mut self, until: f64, accel: f64) {
        match self.pieces.last_mut() {
            Some(last) if until <= last.0 => {}
            Some(last) if last.1 == accel => last.0 = until,
            _ if until <= 0.0 => {}
            _ => self.pieces.push((until, accel)),
        }
    }

    /// The same from the distance `start`, braking no harder than `patches` allow. Each of those is
    /// `(until, deceleration)`, and the last has no end.
    pub fn over(&self, patches: &[(f64, f64)], start: f64) -> Self {
        let mut eased = Self { speed: self.speed, pieces: SmallVec::new() };
        let (mut time, mut distance, mut speed) = (0.0, start, self.speed);
        let mut patch = 0;
        for &(until, wanted) in &self.pieces {
            while time < until {
                let (edge, most) = patches[patch];
                let (room, accel) = (edge - distance, wanted.max(-most));
                if room < 1e-9 {
                    patch += 1;
                    continue;
                }
                let square = speed * speed + 2.0 * accel * room;
                let to_edge = match room.is_finite() && square > 0.0 {
                    true => 2.0 * room / (speed + square.sqrt()),
                    false => f64::INFINITY,
                };
                let span = to_edge.min(until - time);
                if accel < 0.0 && speed + accel * span <= 0.0 {
                    eased.push(f64::INFINITY, accel);
                    return eased;
                }
                time = if span < to_edge { until } else { time + span };
                eased.push(time, accel);
                distance += span * (speed + 0.5 * accel * span);
                speed += accel * span;
            }
        }
        eased
    }

    /// How near it comes to one that starts `gap` ahead, and moves as `ahead`.
    pub fn closest(&self, ahead: &Self, mut gap: f64) -> Closest {
        let mut closest = Closest { gap, time: 0.0, their_time: 0.0 };
        let (mut time, mut speed, mut their_speed) = (0.0, self.speed, ahead.speed);
        let (mut own, mut other) = (0, 0);
        let mut stood = f64::INFINITY;
        loop {
            let (until, accel) = self.pieces[own];
            if speed <= 0.0 && accel <= 0.0 {
                return closest;
            }
            let (mut their_until, mut theirs) = ahead.pieces[other];
            if their_speed <= 0.0 && theirs <= 0.0 {
                (their_until, theirs, stood) = (f64::INFINITY, 0.0, stood.min(time));
            }
            let stop = |speed: f64, accel: f64| {
                if accel < 0.0 { time - speed / accel } else { f64::INFINITY }
            };
            let stops = [stop(speed, accel), stop(their_speed, theirs)];
            let end = until.min(their_until).min(stops[0]).min(stops[1]);
            if !end.is_finite() {
                return closest;
            }
            let (span, closing, rate) = (end - time, speed - their_speed, accel - theirs);
            let to_meet =
                if closing > 0.0 && closing + rate * span < 0.0 { -closing / rate } else { span };
            let least = gap - to_meet * (closing + 0.5 * rate * to_meet);
            if least < closest.gap {
                let time = time + to_meet;
                closest = Closest { gap: least, time, their_time: time.min(stood) };
            }
            gap -= span * (closing + 0.5 * rate * span);
            speed = if end == stops[0] { 0.0 } else { speed + accel * span };
            their_speed = if end == stops[1] { 0.0 } else { their_speed + theirs * span };
            own += usize::from(end == until);
            other += usize::from(end == their_until);
            time = end;
        }
    }
}

#[cfg(test)]
mod tests {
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
            let mut course = Course::new(bound, self.speed, self.accel, self.lag);
            course.towards(self.first.0, self.first.1);
            course.stop(self.brake)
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
        let path =
            Path::braking(20.0, 8.0).over(&[(15.0, 9.0), (35.0, 2.0), (f64::INFINITY, 9.0)], 5.0);
        let stop = -path.closest(&Path::braking(0.0, 1.0), 0.0).gap;
        assert!((stop - (25.0 + 20.0 * (1.0 - 2.0 / 8.0))).abs() < 1e-9, "{stop}");
    }
}
