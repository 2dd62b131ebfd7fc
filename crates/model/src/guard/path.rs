//! A bound on a vehicle's speed all the way to a stop, and the least gap between two such paths.

use crate::real::{Mask, Real};
use smallvec::SmallVec;

/// A row of constant accelerations.
#[derive(Clone, Debug)]
pub struct Path<T = f64> {
    pub speed: T,
    /// `(until, acceleration)`, up to where it stands. In a lane, some may take no time.
    pieces: SmallVec<[(T, T); 12]>,
}

/// Adds to a path, until that stands.
pub struct Pen<'a, T: Real> {
    path: &'a mut Path<T>,
    /// Each is `(distance, deceleration)`: up to there it brakes no harder. The last has no end.
    /// Only a single lane has any.
    patches: Option<&'a [(f64, f64)]>,
    /// Where it has got to. The distance is kept up only over patches.
    time: T,
    speed: T,
    distance: T,
    pub moves: T::Mask,
}

/// Where two paths come nearest.
#[derive(Clone, Copy, Debug)]
pub struct Closest<T = f64> {
    pub gap: T,
    pub time: T,
    /// For how much of that time the vehicle ahead has moved.
    pub their_time: T,
}

impl<T: Real> Pen<'_, T> {
    /// The lanes of `mask` go on at `accel` until `until`.
    #[inline(always)]
    pub fn add(&mut self, mask: T::Mask, until: T, accel: T) {
        match self.patches {
            Some(patches) if T::LANES == 1 => self.add_over(patches, mask, until, accel),
            _ => self.add_piece(mask, until, accel),
        }
    }

    #[inline(always)]
    fn add_piece(&mut self, mask: T::Mask, mut until: T, accel: T) {
        let mut lasts = mask & self.moves & until.above(self.time);
        if !lasts.any() {
            return;
        }
        let speed = self.speed + accel * (until - self.time);
        let stops = lasts & speed.at_most(0.0) & accel.at_most(0.0);
        if stops.any() {
            let rest = self.time + (self.speed.positive() / accel.abs()).positive();
            until = until.unless(stops, until.least(rest));
            lasts = lasts & until.above(self.time);
            self.moves = self.moves & !stops;
        }
        self.speed = self.speed.unless(lasts, speed);
        self.time = self.time.unless(lasts, until);
        self.path.pieces.push((self.time, accel.unless(!lasts, 0.0)));
    }

    #[inline(never)]
    fn add_over(&mut self, patches: &[(f64, f64)], mask: T::Mask, until: T, wanted: T) {
        for &(edge, most) in patches {
            let (room, accel) = (-self.distance + edge, wanted.greatest(-most));
            let (time, speed) = (self.time, self.speed);
            let square = speed * speed + accel * 2.0 * room;
            let gets_there = room.below(f64::INFINITY) & square.above(0.0);
            let to_edge = (room * 2.0 / (speed + square.sqrt())).unless(!gets_there, f64::INFINITY);
            self.add_piece(mask & room.at_least(1e-9), until.least(time + to_edge), accel);
            self.distance = self.distance + (speed + self.speed) * 0.5 * (self.time - time);
        }
    }
}

impl<T: Real> Path<T> {
    #[inline(always)]
    pub fn new(speed: T) -> Self {
        Self { speed, pieces: SmallVec::new() }
    }

    /// Begins it afresh at `speed`, in the lanes of `mask`. Any patches count from `start` behind it.
    #[inline(always)]
    pub fn pen<'a>(
        &'a mut self,
        mask: T::Mask,
        speed: T,
        patches: Option<&'a [(f64, f64)]>,
        start: T,
    ) -> Pen<'a, T> {
        self.speed = speed;
        self.pieces.clear();
        Pen { path: self, patches, time: speed.like(0.0), speed, distance: start, moves: mask }
    }

    /// The hardest that it ever brakes, or next to nothing.
    #[inline(always)]
    pub fn hardest(&self) -> T {
        let mut most = self.speed.like(1e-9);
        for (_, accel) in &self.pieces {
            most = most.greatest(-*accel);
        }
        most
    }

    /// How near it comes to one that starts `gap` ahead, and moves as `ahead`.
    #[inline(always)]
    pub fn closest(&self, ahead: &Self, gap: T) -> Closest<T> {
        gap.apart(
            #[inline(always)]
            move || self.compare(ahead, gap),
        )
    }

    /// Each lane goes through every pair of pieces in turn, and spends no time in those that do not
    /// overlap for it.
    #[inline(always)]
    fn compare(&self, ahead: &Self, mut gap: T) -> Closest<T> {
        let (zero, theirs) = (gap.like(0.0), ahead.pieces.as_slice());
        let standing = (gap.like(f64::INFINITY), zero);
        let (mut time, mut closing) = (zero, self.speed - ahead.speed.positive());
        let (mut least, mut when) = (gap, zero);
        let mut first = 0;
        for &(until, accel) in &self.pieces {
            for place in first.. {
                let (their_until, their_accel) = *theirs.get(place).unwrap_or(&standing);
                let end = until.least(their_until).greatest(time);
                let (span, rate) = (end - time, accel - their_accel);
                let later = closing + rate * span;
                let meets = closing.above(0.0) & later.below(0.0);
                if meets.any() {
                    let to_meet = -closing / rate;
                    let left = gap - to_meet * 0.5 * closing;
                    let is_nearer = meets & left.below(least);
                    when = when.unless(is_nearer, time + to_meet);
                    least = least.unless(is_nearer, left);
                }
                gap = gap - span * 0.5 * (closing + later);
                when = when.unless(gap.below(least), end);
                least = least.least(gap);
                closing = later;
                time = end;
                if !their_until.below(until).any() {
                    break;
                }
                first += usize::from(place == first && !their_until.above(until).any());
            }
        }
        let stood = theirs.last().map_or(
            zero,
            #[inline(always)]
            |last| last.0,
        );
        Closest { gap: least, time: when, their_time: when.least(stood) }
    }
}
