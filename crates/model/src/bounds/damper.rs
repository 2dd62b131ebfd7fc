//! g_max: the most gain that `Robust`'s damper can have when its command acts late.
//!
//! The damper closes a loop from the command, through the real engine and the tracking error, to
//! x̃ᵀPB_u. The cap is a share of the gain at which that loop turns unstable, for the worst vehicle
//! in a stated range.

use crate::control::robust::Caps;
use crate::design::{Design, Tuning, Tunings};
use nalgebra::Complex;

/// The range: these lags, efficiencies up to this, and dead times up to this much over the nominal
/// one.
const LAGS: [f64; 5] = [0.1, 0.2, 0.4, 0.7, 1.0];
const MOST_EFFICIENCY: f64 = 1.2;
const EXTRA_DEAD_TIME: f64 = 0.3;
/// The share of the critical gain that is used. A leader's damper is always at its cap, so it gets
/// less.
const FOLLOWER_SHARE: f64 = 0.8;
const LEADER_SHARE: f64 = 0.5;

/// e^(−s·seconds) for an imaginary s, with the same bits on every machine.
fn delay(s: Complex<f64>, seconds: f64) -> Complex<f64> {
    let (sin, cos) = libm::sincos(-s.im * seconds);
    Complex::new(cos, sin)
}

/// The response of x̃ᵀPB_u to a jerk that is added to a nominal car's.
fn response(design: &Design, tuning: &Tuning, leads: bool, s: Complex<f64>) -> Complex<f64> {
    let Design { h, kp, kd, tau, .. } = *design;
    // Each state for a unit of ã.
    let speed = s.inv();
    let spacing = -(speed + h) / s;
    let input =
        if leads { Complex::new(0.0, 0.0) } else { (s * kd + kp) * spacing / (s * h + 1.0) };
    let accel = (s + (-input * delay(s, design.dead_time()) + 1.0) / tau).inv();
    let [on_spacing, on_speed, on_accel, on_input] = tuning.weight[2];
    accel * (spacing * on_spacing + speed * on_speed + input * on_input + on_accel)
}

/// The least gain at which the loop of some vehicle in the range passes through −1.
fn critical_gain(design: &Design, tuning: &Tuning, leads: bool, late: f64) -> f64 {
    let mut largest = 0.0_f64;
    let mut before = [Complex::new(1.0, 0.0); LAGS.len()];
    for step in 0..=400 {
        let s = Complex::new(0.0, libm::pow(10.0, f64::from(step) / 130.0 - 1.0));
        let common = response(design, tuning, leads, s) * (s + 1.0 / design.tau) * delay(s, late);
        for (lag, before) in LAGS.into_iter().zip(&mut before) {
            let now = common * MOST_EFFICIENCY / (s * lag + 1.0);
            if before.im * now.im < 0.0 {
                largest = largest
                    .max(-(before.re + (now.re - before.re) * before.im / (before.im - now.im)));
            }
            *before = now;
        }
    }
    1.0 / largest.max(1e-9)
}

/// `period` is the time from one sample to the next, half of which acts as a further dead time.
pub fn caps(design: &Design, tunings: &Tunings, period: f64) -> Caps {
    let late = design.dead_time() + EXTRA_DEAD_TIME + 0.5 * period;
    Caps {
        leader: LEADER_SHARE * critical_gain(design, &tunings.leader, true, late),
        follower: FOLLOWER_SHARE * critical_gain(design, &tunings.follower, false, late),
    }
}
