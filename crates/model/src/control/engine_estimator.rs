//! Estimates a vehicle's lag, efficiency and load by recursive least squares.
//!
//! The plant obeys command(t − φ̄) = θ₁ ȧ + θ₂ a + θ₃, with θ = (τ, 1, load)/Λ. Both sides go
//! through the same low-pass filter, which keeps the equation true and takes the noise out of ȧ.
//! Each θ is taken to wander, as in a Kalman filter, so that what was learnt before a change of
//! load is forgotten.

use super::cadence::Cadence;
use super::reference_car::{Own, SampleDelay};
use crate::limit_report::LimitGate;
use nalgebra::{Matrix3, Vector3};

/// The box in which the estimates of τ, of Λ and of θ₃ are kept.
pub const LAG_RANGE: (f64, f64) = (0.03, 2.0);
pub const EFFICIENCY_RANGE: (f64, f64) = (0.2, 3.0);
const MOST_LOAD: f64 = 10.0;
/// The variance of each θ at the start, which it never exceeds, and how much each gains in a
/// second.
const FIRST_VARIANCE: [f64; 3] = [0.25, 0.25, 0.1];
const WANDER: [f64; 3] = [0.001, 0.001, 0.0005];
/// The spectral density of the equation's error, (m/s²)²·s.
const MISFIT: f64 = 0.002;
/// θ₁ and θ₂ are learnt only while the controller asks for at least this much jerk and
/// acceleration, and for as many times the accelerometer's standard deviation more.
const LEAST_JERK: [f64; 2] = [0.05, 2.0];
const LEAST_ACCEL: [f64; 2] = [0.15, 2.0];

/// τ̂ and Λ̂.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimates {
    pub tau: f64,
    pub efficiency: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct LowPass([f64; 2]);

impl LowPass {
    fn pass(&mut self, value: f64, share: f64) -> f64 {
        let [first, second] = &mut self.0;
        *first += share * (value - *first);
        *second += share * (*first - *second);
        *second
    }
}

/// What the estimator is told beforehand.
#[derive(Clone, Copy, Debug)]
pub struct Prior {
    /// τ̄ and φ̄.
    pub tau: f64,
    pub dead_time: f64,
    pub accel_noise: f64,
    /// Whether there can be a load.
    pub loaded: bool,
}

#[derive(Clone, Debug)]
pub struct EngineEstimator {
    prior: Prior,
    theta: Vector3<f64>,
    covariance: Matrix3<f64>,
    last_accel: Option<f64>,
    /// The command, and the jerk and the acceleration that were asked for, on their way.
    delays: SampleDelay<3>,
    /// For those three, and for the measured jerk and acceleration.
    filters: [LowPass; 5],
    gate: LimitGate,
}

impl EngineEstimator {
    /// It starts from the nominal vehicle.
    pub fn new(prior: Prior, period: f64) -> Self {
        let mut estimator = Self {
            prior,
            theta: Vector3::new(prior.tau, 1.0, 0.0),
            covariance: Matrix3::from_diagonal(&FIRST_VARIANCE.into()),
            last_accel: None,
            delays: SampleDelay::new(prior.dead_time, period),
            filters: Default::default(),
            gate: LimitGate::default(),
        };
        if !prior.loaded {
            estimator.covariance[(2, 2)] = 0.0;
        }
        estimator
    }

    /// The command that each unit of jerk takes, that each unit of acceleration takes, and that the
    /// load takes.
    pub fn theta(&self) -> [f64; 3] {
        self.theta.into()
    }

    pub fn estimates(&self) -> Estimates {
        let [per_jerk, per_accel, _] = self.theta();
        Estimates { tau: per_jerk / per_accel, efficiency: 1.0 / per_accel }
    }

    /// The samples that follow do not carry on from those before.
    pub fn interrupt(&mut self) {
        self.last_accel = None;
    }

    /// Takes in one period: the mean `command` over it, and the mean jerk and acceleration that
    /// were `asked` for.
    pub fn update(&mut self, own: &Own, command: f64, asked: [f64; 2], cadence: &Cadence) {
        let period = cadence.period;
        let given = [command, asked[0], asked[1]];
        let [command, asked_jerk, asked_accel] = self.delays.pass(given);
        let Some(before) = self.last_accel.replace(own.accel) else { return };
        let jerk = (own.accel - before) / period;
        let accel = 0.5 * (own.accel + before);
        // Where a limit has cut the command, the one that explains the motion stands in, which
        // teaches nothing.
        let explains = self.theta.dot(&Vector3::new(jerk, accel, 1.0));
        let counted = self.gate.counted(own.limits, explains - command, period);
        let signals =
            [explains + counted * (command - explains), asked_jerk, asked_accel, jerk, accel];
        let [command, asked_jerk, asked_accel, jerk, accel] =
            std::array::from_fn(|i| self.filters[i].pass(signals[i], cadence.filter));

        // Noise and hills move the vehicle too, but only a manoeuvre that was asked for shows its
        // engine.
        let excited = |asked: f64, [least, per_noise]: [f64; 2]| {
            (asked.abs() / (least + per_noise * self.prior.accel_noise) - 1.0).clamp(0.0, 1.0)
        };
        // The measured jerk holds the same noise as the misfit, which would bias τ̂. What was asked
        // for does not.
        let shown_jerk = if self.prior.accel_noise > 0.0 { asked_jerk } else { jerk };
        let shown = Vector3::new(
            shown_jerk * excited(asked_jerk, LEAST_JERK),
            accel * excited(asked_accel, LEAST_ACCEL),
            1.0,
        );
        let misfit = command - self.theta.dot(&Vector3::new(jerk, accel, 1.0));
        self.learn(counted * shown, misfit, period);
    }

    fn learn(&mut self, regressor: Vector3<f64>, misfit: f64, period: f64) {
        let spread = self.covariance * regressor;
        let gain = spread / (regressor.dot(&spread) + MISFIT / period);
        self.theta += gain * misfit;
        self.covariance -= gain * spread.transpose();
        for i in 0..if self.prior.loaded { 3 } else { 2 } {
            let variance = &mut self.covariance[(i, i)];
            *variance = (*variance + WANDER[i] * period).min(FIRST_VARIANCE[i]);
        }
        let [per_jerk, per_accel, load] = self.theta();
        let per_accel = per_accel.clamp(1.0 / EFFICIENCY_RANGE.1, 1.0 / EFFICIENCY_RANGE.0);
        let per_jerk = per_jerk.clamp(LAG_RANGE.0 * per_accel, LAG_RANGE.1 * per_accel);
        self.theta = Vector3::new(per_jerk, per_accel, load.clamp(-MOST_LOAD, MOST_LOAD));
    }
}
