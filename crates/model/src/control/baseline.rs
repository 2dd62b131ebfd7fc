//! Ploeg's cooperative cruise control, which the paper's controller builds on. Its one state is the
//! input u.

use crate::cubic::{Cubic, Track};
use crate::design::Tuning;
use crate::real::Real;
use crate::state::Motion;

/// What drives the baseline input u.
pub trait Baseline<T: Real> {
    const LEADER: bool;

    /// The spacing error e and du/dt.
    fn evaluate(&self, tuning: &Tuning<T>, time: f64, motion: Motion<T>, input: T) -> (T, T);
}

/// h u̇ = −u + u_in.
#[derive(Clone, Copy)]
pub struct Leading<T = f64>(pub Cubic<T>);

impl<T: Real> Baseline<T> for Leading<T> {
    const LEADER: bool = true;

    #[inline(always)]
    fn evaluate(&self, tuning: &Tuning<T>, time: f64, _motion: Motion<T>, input: T) -> (T, T) {
        (input.like(0.0), (self.0.at(time) - input) * tuning.per_h)
    }
}

/// h u̇ = −u + kp e + kd ė + u_ahead.
#[derive(Clone, Copy)]
pub struct Following<'a, T = f64> {
    pub ahead: &'a Track<T>,
    /// L + r.
    pub clearance: T,
    /// The time gap in force, which is the design's unless a gap is being opened.
    pub time_gap: T,
    pub per_time_gap: T,
}

impl<T: Real> Baseline<T> for Following<'_, T> {
    const LEADER: bool = false;

    #[inline(always)]
    fn evaluate(&self, tuning: &Tuning<T>, time: f64, motion: Motion<T>, input: T) -> (T, T) {
        let Motion { position, speed, accel } = motion;
        let error =
            (self.ahead.position.at(time) - position) - (self.clearance + self.time_gap * speed);
        let error_rate = self.ahead.speed.at(time) - (speed + self.time_gap * accel);
        let drive =
            (tuning.kp * error + tuning.kd * error_rate) + (self.ahead.input.at(time) - input);
        (error, drive * self.per_time_gap)
    }
}
