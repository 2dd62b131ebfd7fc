//! The per-car bound on the spacing error, which holds for any number of cars and any engines.

use crate::design::{Design, Weights};
use nalgebra::Matrix3;

/// A mode is followed until it has decayed by e^(−this).
const DECAYS: f64 = 25.0;
/// The step, in radians of the fastest mode still alive.
const STEP_ANGLE: f64 = 0.02;
/// Covers the error of sampling at that step, which is below 2·10⁻⁴.
const ALLOWANCE: f64 = 1.0005;
const MAX_SAMPLES: usize = 1_000_000;

pub struct PerCar {
    /// The bound on |e − e_v| for each unit of c: for the first follower, and for the others.
    pub per_c: [f64; 2],
    /// The same for |v − v_v|, of any car.
    pub speed_per_c: f64,
    /// The free response of e_v to a unit of spacing error and to a unit of its rate, and the
    /// largest length of that pair from then on.
    free: Vec<[f64; 3]>,
}

impl PerCar {
    /// `None` if the design is so near instability that its response does not die away in
    /// reasonable time.
    pub fn new(design: &Design, weights: &Weights) -> Option<Self> {
        let Design { kp, kd, tau, .. } = *design;
        // τ̄ e‴ + e″ + kd e′ + kp e = 0
        let companion =
            Matrix3::from([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [-kp / tau, -kd / tau, -1.0 / tau]])
                .transpose();
        let mut modes: Vec<(f64, f64)> = companion
            .complex_eigenvalues()
            .iter()
            .map(|pole| (DECAYS / -pole.re, pole.norm_sqr().sqrt()))
            .collect();
        modes.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut time, mut flow, mut free) = (0.0, Matrix3::identity(), vec![[1.0, 0.0, 0.0]]);
        // g(s) = s(τ̄s + 1)/(τ̄s³ + s² + kd s + kp)
        let g = |flow: &Matrix3<f64>| (flow[(2, 2)] + flow[(1, 2)] / tau).abs();
        // 1 − s g(s), which is what the leader's error in speed leaves in its followers'.
        let passed = |flow: &Matrix3<f64>| ((kp * flow[(0, 2)] + kd * flow[(1, 2)]) / tau).abs();
        let (mut g_norm, mut passed_norm) = (0.0, 0.0);
        for (alive, &(lifetime, _)) in modes.iter().enumerate() {
            let span = STEP_ANGLE / modes[alive..].iter().map(|mode| mode.1).fold(0.0, f64::max);
            if lifetime < 0.0 || (lifetime - time) / span > MAX_SAMPLES as f64 {
                return None;
            }
            let step = (companion * span).exp();
            while time < lifetime {
                let next = step * flow;
                g_norm += 0.5 * span * (g(&flow) + g(&next));
                passed_norm += 0.5 * span * (passed(&flow) + passed(&next));
                (time, flow) = (time + span, next);
                free.push([flow[(0, 0)], flow[(0, 1)], 0.0]);
            }
        }
        let mut reach = 0.0_f64;
        for sample in free.iter_mut().rev() {
            reach = reach.max(sample[0].hypot(sample[1]));
            sample[2] = reach;
        }
        let own = weights.follower.try_inverse()?[(0, 0)].sqrt();
        let leader_speed = weights.leader.try_inverse()?[(0, 0)].sqrt();
        let own_speed = weights.follower.try_inverse()?[(1, 1)].sqrt();
        Some(Self {
            per_c: [own + ALLOWANCE * g_norm * leader_speed, 2.0 * own],
            speed_per_c: own_speed + ALLOWANCE * passed_norm * leader_speed,
            free,
        })
    }

    /// max(0, −min e_v): how much of the standstill gap the virtual car uses up after a start with
    /// this spacing error, and this much less speed than the car ahead.
    pub fn start_allowance(&self, spacing_error: f64, relative_speed: f64) -> f64 {
        let (size, mut deepest) = (spacing_error.hypot(relative_speed), 0.0_f64);
        for [from_error, from_rate, reach] in &self.free {
            if reach * size <= deepest {
                break;
            }
            deepest = deepest.max(-(from_error * spacing_error + from_rate * relative_speed));
        }
        deepest * ALLOWANCE
    }
}
