//! The least speed of each car of the virtual platoon, which is nominal and may reverse.

use crate::design::Design;
use crate::lag::lag_share;
use crate::leader_input::Drive;
use nalgebra::{Matrix3, Vector3};

/// The step, s, and the most steps of all cars together, past which it is lengthened.
const STEP: f64 = 0.02;
const MOST_STEPS: f64 = 2e7;

/// How a follower starts.
#[derive(Clone, Copy)]
pub struct Start {
    pub speed: f64,
    pub spacing_error: f64,
}

/// For a leader that starts at `speed`, and then for each of its `followers`.
pub fn least_speeds(
    design: &Design,
    (drive, duration): (&Drive, f64),
    speed: f64,
    followers: &[Start],
) -> Vec<f64> {
    let cars = followers.len() + 1;
    if followers.iter().all(|own| own.spacing_error == 0.0 && own.speed == speed) {
        // Each speed is then a weighted mean of the earlier speeds of the car ahead.
        return vec![speed + drive.deepest_slowing(duration); cars];
    }
    let steps = (duration / STEP).min((MOST_STEPS / cars as f64).clamp(200.0, 2e5)).ceil();
    let span = duration / steps;
    // A lag's exact answer to a signal that is straight from one step to the next.
    let lagged = |signal: &mut [f64], lag: f64, start: f64| {
        let share = lag_share(span, lag);
        let (mut output, mut last) = (start, std::mem::replace(&mut signal[0], start));
        for value in &mut signal[1..] {
            output += share * (last - output) + (*value - last) * (1.0 - share * lag / span);
            last = std::mem::replace(value, output);
        }
    };
    let mut speeds = vec![speed];
    for step in 0..steps as usize {
        speeds.push(speeds[step] + span * drive.mean(step as f64 * span, span));
    }
    lagged(&mut speeds, design.h, speed);
    lagged(&mut speeds, design.tau, speed);
    let least = |speeds: &[f64]| speeds.iter().copied().fold(f64::INFINITY, f64::min);
    let mut all = vec![least(&speeds)];
    // τ̄ e‴ + e″ + kd e′ + kp e = 0, and (hs + 1) v = v_ahead − e′.
    let Design { kp, kd, tau, .. } = *design;
    let flow =
        (Matrix3::new(0.0, 1.0, 0.0, 0.0, 0.0, 1.0, -kp / tau, -kd / tau, -1.0 / tau) * span).exp();
    for own in followers {
        let mut error = Vector3::new(own.spacing_error, speeds[0] - own.speed, 0.0);
        for speed in &mut speeds {
            if error.amax() < 1e-12 {
                break;
            }
            *speed -= error[1];
            error = flow * error;
        }
        lagged(&mut speeds, design.h, own.speed);
        all.push(least(&speeds));
    }
    all
}
