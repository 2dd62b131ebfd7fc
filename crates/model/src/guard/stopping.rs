//! The worst-case stop in closed form, with all of a vehicle's lags taken as one delay. It is how
//! drivers judge a gap.

use super::knowledge::Limits;
use crate::real::Real;

/// A vehicle and the one ahead, with that one's braking limit.
#[derive(Clone, Copy, Debug)]
pub struct Situation {
    pub gap: f64,
    pub speed: f64,

    pub ahead_speed: f64,
    pub ahead_brake: f64,
}

impl Situation {
    /// The smallest gap to come if the car ahead brakes at its limit now, while this one keeps
    /// `accel` for `delay` seconds and then brakes at `brake`.
    #[inline]
    pub fn margin(&self, accel: f64, delay: f64, brake: f64) -> f64 {
        let Self { gap, speed, ahead_speed, ahead_brake } = *self;
        let accel = accel.greatest(-brake);
        let peak = speed + accel * delay;
        let stop = if peak > 0.0 {
            delay + peak * (1.0 / brake)
        } else {
            speed / (-accel).greatest(1e-12)
        };
        let their_stop = ahead_speed / ahead_brake;
        let mut worst = gap;
        let mut consider = |time: f64| {
            let waiting = time.least(delay);
            let theirs = time.least(their_stop);
            let braking = time - waiting;
            let cost = waiting * (time - 0.5 * waiting);
            let own = speed * time + accel * cost - 0.5 * brake * braking * braking;
            let left = gap + theirs * (ahead_speed - 0.5 * ahead_brake * theirs) - own;
            worst = worst.least(left);
        };
        // The gap is least at the stop, or when the two speeds meet before or after the delay.
        consider(stop);
        let closing = speed - ahead_speed;
        for (to_lose, rate) in [
            (closing, -accel - ahead_brake),
            (closing + (accel + brake) * delay, brake - ahead_brake),
        ] {
            if to_lose > 0.0 && to_lose < rate * stop {
                consider(to_lose / rate);
            }
        }
        worst
    }
}

/// The worst-case stopping gap at a steady `speed`.
#[inline]
pub fn stopping_gap(limits: &Limits, speed: f64, ahead_brake: f64) -> f64 {
    let cruise = Situation { gap: 0.0, speed, ahead_speed: speed, ahead_brake };
    0.0 - cruise.margin(0.0, limits.delay(), limits.brake)
}
