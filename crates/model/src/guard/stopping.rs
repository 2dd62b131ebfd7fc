//! The worst-case stop in closed form, with all of a vehicle's lags taken as one delay. It is how
//! drivers judge a gap.

use super::knowledge::Limits;
use crate::real::{Mask, Real};

/// A vehicle and the one ahead, with that one's braking limit.
#[derive(Clone, Copy, Debug)]
pub struct Situation<T = f64> {
    pub gap: T,
    pub speed: T,
    pub ahead_speed: T,
    pub ahead_brake: T,
}

impl<T: Real> Situation<T> {
    /// The smallest gap to come if the car ahead brakes at its limit now, while this one keeps
    /// `accel` for `delay` seconds and then brakes at `brake`.
    #[inline(always)]
    pub fn margin(&self, accel: T, delay: T, brake: T) -> T {
        let Self { gap, speed, ahead_speed, ahead_brake } = *self;
        let accel = accel.greatest(-brake);
        let peak = speed + accel * delay;
        let mut stop = delay + peak * (brake.like(1.0) / brake);
        let is_early = peak.at_most(0.0);
        if is_early.any() {
            stop = stop.unless(is_early, speed / (-accel).greatest(1e-12));
        }
        let own = [accel, delay, brake];
        // The gap is least at the stop, or when the two speeds meet before or after the delay.
        let mut worst = gap.least(self.gap_at(stop, own));
        let closing = speed - ahead_speed;
        for (to_lose, rate) in [
            (closing, -accel - ahead_brake),
            (closing + (accel + brake) * delay, brake - ahead_brake),
        ] {
            let meets = to_lose.above(0.0) & to_lose.below(rate * stop);
            if meets.any() {
                worst = worst.unless(meets, worst.least(self.gap_at(to_lose / rate, own)));
            }
        }
        worst
    }

    #[inline(always)]
    fn gap_at(&self, time: T, [accel, delay, brake]: [T; 3]) -> T {
        let Self { gap, speed, ahead_speed, ahead_brake } = *self;
        let waiting = time.least(delay);
        let theirs = time.least(ahead_speed / ahead_brake);
        let braking = time - waiting;
        let cost = waiting * (time - waiting * 0.5);
        let own = speed * time + accel * cost - brake * 0.5 * braking * braking;
        gap + theirs * (ahead_speed - ahead_brake * 0.5 * theirs) - own
    }
}

/// The worst-case stopping gap at a steady `speed`.
#[inline]
pub fn stopping_gap(limits: &Limits, speed: f64, ahead_brake: f64) -> f64 {
    let cruise = Situation { gap: 0.0, speed, ahead_speed: speed, ahead_brake };
    0.0 - cruise.margin(0.0, limits.delay(), limits.brake)
}
