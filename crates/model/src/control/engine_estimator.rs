//! Estimates a vehicle's lag, efficiency and load by recursive least squares.
//!
//! The plant obeys command(t − φ̄) = θ₁ ȧ + θ₂ a + θ₃, with θ = (τ, 1, load)/Λ. Both sides go
//! through the same low-pass filter, which keeps the equation true and takes the noise out of ȧ.
//! Each θ is taken to wander, as in a Kalman filter, so that what was learnt before a change of
//! load is forgotten.

use super::cadence::Cadence;
use super::reference_car::{Own, UNMEASURED};
use crate::limit_report::LimitGate;
use crate::real::Real;
use crate::record::{record, undo};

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

#[derive(Clone, Copy, Debug, Default)]
pub struct EngineEstimator<T = f64> {
    accel_noise: T,
    /// The most variance of θ₃, which is 0 if there can be no load.
    load_variance: T,
    last_accel: T,
    /// The command that each unit of jerk takes, that each unit of acceleration takes, and that the
    /// load takes.
    pub theta: [T; 3],
    /// The covariance's diagonal, and its entries 12, 13 and 23.
    variance: [T; 3],
    covariance: [T; 3],
    /// The filter's two lags: of the command, of the jerk and the acceleration that were asked for,
    /// and of those that were measured.
    halfway: [T; 5],
    filtered: [T; 5],
    gate: LimitGate<T>,
}

record!(EngineEstimator {
    accel_noise, load_variance, last_accel; theta, variance, covariance, halfway, filtered, gate
});

impl EngineEstimator {
    /// It starts from the nominal vehicle.
    pub fn new(prior: Prior) -> Self {
        let load_variance = if prior.loaded { FIRST_VARIANCE[2] } else { 0.0 };
        Self {
            accel_noise: prior.accel_noise,
            load_variance,
            last_accel: UNMEASURED,
            theta: [prior.tau, 1.0, 0.0],
            variance: [FIRST_VARIANCE[0], FIRST_VARIANCE[1], load_variance],
            covariance: [0.0; 3],
            halfway: [0.0; 5],
            filtered: [0.0; 5],
            gate: LimitGate::default(),
        }
    }

    pub fn estimates(&self) -> Estimates {
        let [per_jerk, per_accel, _] = self.theta;
        Estimates { tau: per_jerk / per_accel, efficiency: 1.0 / per_accel }
    }

    /// The samples that follow do not carry on from those before.
    pub fn interrupt(&mut self) {
        self.last_accel = UNMEASURED;
    }
}

#[inline(always)]
fn dot<T: Real>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl<T: Real> EngineEstimator<T> {
    /// Takes in one period: the mean command that acted over it, and the mean jerk and acceleration
    /// that were asked for.
    #[inline(always)]
    pub fn update(
        &mut self,
        own: &Own<T>,
        [command, asked_jerk, asked_accel]: [T; 3],
        cadence: &Cadence,
    ) {
        let (before, one) = (*self, command.like(1.0));
        let jerk = (own.accel - self.last_accel) * cadence.rate;
        let accel = (own.accel + self.last_accel) * 0.5;
        // Where a limit has cut the command, the one that explains the motion stands in, which
        // teaches nothing.
        let explains = dot(self.theta, [jerk, accel, one]);
        let counted = self.gate.counted(own.limits, explains - command, cadence.period);
        let signals =
            [explains + counted * (command - explains), asked_jerk, asked_accel, jerk, accel];
        let filter = (&mut self.halfway, &mut self.filtered);
        for (index, signal) in signals.iter().enumerate() {
            filter.0[index] = filter.0[index] + (*signal - filter.0[index]) * cadence.filter;
            filter.1[index] =
                filter.1[index] + (filter.0[index] - filter.1[index]) * cadence.filter;
        }
        let [command, asked_jerk, asked_accel, jerk, accel] = self.filtered;
        // The measured jerk holds the same noise as the misfit, which would bias τ̂. What was asked
        // for does not.
        let shown_jerk = jerk.unless(self.accel_noise.above(0.0), asked_jerk);
        let shown = [
            counted * (shown_jerk * self.excited(asked_jerk, LEAST_JERK)),
            counted * (accel * self.excited(asked_accel, LEAST_ACCEL)),
            counted,
        ];
        self.learn(shown, command - dot(self.theta, [jerk, accel, one]), cadence);
        undo(self, before.last_accel.equals(UNMEASURED), &before);
        self.last_accel = own.accel;
    }

    /// Noise and hills move the vehicle too, but only a manoeuvre that was `asked` for shows its
    /// engine.
    #[inline(always)]
    fn excited(&self, asked: T, [least, per_noise]: [f64; 2]) -> T {
        (asked.abs() / (self.accel_noise * per_noise + least) - 1.0).greatest(0.0).least(1.0)
    }

    #[inline(always)]
    fn learn(&mut self, regressor: [T; 3], misfit: T, cadence: &Cadence) {
        let ([aa, bb, cc], [ab, ac, bc]) = (self.variance, self.covariance);
        let spread = [
            dot([aa, ab, ac], regressor),
            dot([ab, bb, bc], regressor),
            dot([ac, bc, cc], regressor),
        ];
        let weight = misfit.like(1.0) / (dot(regressor, spread) + MISFIT * cadence.rate);
        let gain = [spread[0] * weight, spread[1] * weight, spread[2] * weight];
        let most =
            [misfit.like(FIRST_VARIANCE[0]), misfit.like(FIRST_VARIANCE[1]), self.load_variance];
        for index in 0..3 {
            self.theta[index] = self.theta[index] + gain[index] * misfit;
            let left = self.variance[index] - gain[index] * spread[index];
            self.variance[index] = (left + WANDER[index] * cadence.period).least(most[index]);
        }
        self.covariance =
            [ab - gain[0] * spread[1], ac - gain[0] * spread[2], bc - gain[1] * spread[2]];
        let [per_jerk, per_accel, load] = self.theta;
        let per_accel =
            per_accel.greatest(1.0 / EFFICIENCY_RANGE.1).least(1.0 / EFFICIENCY_RANGE.0);
        let per_jerk = per_jerk.greatest(per_accel * LAG_RANGE.0).least(per_accel * LAG_RANGE.1);
        self.theta = [per_jerk, per_accel, load.greatest(-MOST_LOAD).least(MOST_LOAD)];
    }
}
