//! How a leader on the road holds the speed that its drive asks for, whatever its engine and its
//! load.
//!
//! A nominal leader settles at the speed v + τ̄a + (h + φ̄)u, whose rate of change is u_in.
//! Steering that speed to the wanted one is therefore a first-order loop. A steady load would leave
//! an offset, so the input that it takes to carry the load is learnt, from how much less the speed
//! grows than u asks.

use super::design::Design;
use super::limit_report::{LimitGate, LimitReport};

/// The gain on the speed that is missing, 1/s, and the most that it asks for, m/s².
const GAIN: f64 = 0.5;
const MOST_ACCEL: f64 = 1.2;
/// How fast the load is learnt, 1/s.
const LEARNING_RATE: f64 = 0.4;
/// Learning is halved while u is this far from the load, m/s². In a manoeuvre a weak engine would
/// pass for a load.
const CALM: f64 = 0.7;

/// What to add to u_in so that a leader that would settle at `settling` comes to `wanted`.
#[inline]
pub fn correction(wanted: f64, settling: f64) -> f64 {
    (GAIN * (wanted - settling)).clamp(-MOST_ACCEL, MOST_ACCEL)
}

/// The speed at which a nominal leader settles if u_in is zero from now on.
#[inline]
pub fn settling_speed(design: &Design, speed: f64, accel: f64, input: f64) -> f64 {
    speed + design.tau * accel + (design.h + design.dead_time()) * input
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LoadEstimate {
    /// The input that only keeps the speed as it is.
    pub input: f64,
    /// At the last update: the speed with the engine's lag undone, and u.
    last: Option<(f64, f64)>,
    gate: LimitGate,
}

impl LoadEstimate {
    /// Takes in what has been measured `period` seconds after the last update.
    #[inline]
    pub fn update(
        &mut self,
        design: &Design,
        [speed, accel, input]: [f64; 3],
        limits: LimitReport,
        period: f64,
    ) {
        let reached = speed + (design.tau + design.dead_time()) * accel;
        let Some((before, last_input)) = self.last.replace((reached, input)) else { return };
        let excess = 0.5 * (input + last_input) - self.input;
        let calm = CALM * CALM / (CALM * CALM + excess * excess);
        let rate = LEARNING_RATE / (1.0 + LEARNING_RATE * period);
        let shortfall = excess * period - (reached - before);
        let counted = self.gate.counted(limits, -shortfall / period, period);
        self.input += rate * calm * counted * shortfall;
    }
}
