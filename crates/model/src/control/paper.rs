//! One vehicle under the paper's controller, in continuous time: plant, baseline, reference model
//! and adaptive laws.
//!
//! The reference car is carried as the tracking error x̃ = x − x_r. Both are fed the same signals
//! from the car ahead, so these cancel, and x̃ is driven only by how far the real jerk is from the
//! nominal one.
//!
//! Where a limit of the actuator accounts for that difference, the reference car takes the input
//! that explains the measured motion, and the gains do not push further into the limit. This is the
//! hedge.

use super::baseline::Baseline;
use crate::actuation::Loop;
use crate::design::{Tuning, dot};
use crate::integrator::System;
use crate::limit_report::LimitReport;
use crate::plant::{Actuator, Response};
use crate::real::Real;
use crate::state::{
    ADAPTIVE, AdaptiveState, EXTENDED, FIXED, INPUT_GAIN, LoopState, Motion, StateVector, USUAL,
};

/// Outside the paper's model, a tracking error above this share of c counts as having reached the
/// barrier.
pub const AT_BARRIER: f64 = 0.999;
/// Projection keeps 1 + k̂_u at or above this, since no engine answers the wrong way round.
const LEAST_INPUT_GAIN: f64 = 0.05;

/// How one vehicle adapts.
#[derive(Clone, Copy, Debug)]
pub struct Adaptation<T = f64> {
    /// 1 with the barrier; 0 for ordinary MRAC, whose ψ′ stays at 1/c.
    pub barrier: T,
    /// 1 if the gains adapt, else 0.
    pub rate: T,
    /// Γ's entry for the bias; 0 with no load to learn.
    pub bias_rate: T,
    /// κ of `Robust`'s damper, where that is part of this loop.
    pub damping: Option<T>,
    /// The bound of the projection. The paper's own model has none.
    pub gain_limit: Option<T>,
}

impl Adaptation {
    pub const NONE: Self =
        Self { barrier: 0.0, rate: 0.0, bias_rate: 0.0, damping: None, gain_limit: None };
}

impl<T: Real> Adaptation<T> {
    /// The rates of the gains, in the places of the gains. `regressor` is x and `error` is x̃, both
    /// as measured.
    #[inline(always)]
    pub fn gain_rates(
        &self,
        tuning: &Tuning<T>,
        regressor: StateVector<T>,
        error: StateVector<T>,
        leads: bool,
        limits: Option<LimitReport<T>>,
    ) -> AdaptiveState<T> {
        let (norm, along_input) = tuning.weigh(error);
        let used = self.barrier * norm;
        let room = tuning.c - used;
        let inside = used.if_below(tuning.c, tuning.c - used * 0.5, used.like(f64::NAN));
        // −ψ′·x̃ᵀPB_u, with ψ′ = (c − n/2)/(c − n)²
        let mut push = (-(self.rate * along_input) * inside) / (room * room);
        if let Some(limits) = limits {
            // Learning moves the command the way of the push.
            push = push * (push.like(1.0) - limits.against(push));
        }
        let gamma = tuning.gamma;
        let zero = push.like(0.0);
        AdaptiveState {
            error: [zero; 4].into(),
            gains: StateVector {
                spacing: (gamma.spacing * regressor.spacing) * push,
                speed: (gamma.speed * regressor.speed) * push,
                accel: (gamma.accel * regressor.accel) * push,
                input: (gamma.input * regressor.input) * push,
            },
            speed_feedback: if leads { (gamma.speed * error.speed) * push } else { zero },
            accel_feedback: if leads { (gamma.accel * error.accel) * push } else { zero },
            bias: self.bias_rate * push,
        }
    }

    /// Calls `each` with every gain among the packed states, and its interval.
    #[inline(always)]
    fn projection<const N: usize>(&self, mut each: impl FnMut(usize, T, T)) {
        let Some(limit) = self.gain_limit else { return };
        for index in FIXED..N {
            each(
                index,
                if index == INPUT_GAIN { limit.like(LEAST_INPUT_GAIN - 1.0) } else { -limit },
                limit,
            );
        }
    }

    /// Brings the gains among the packed states back within their intervals.
    #[inline(always)]
    pub fn project<const N: usize>(&self, x: &mut [T; N]) {
        self.projection::<N>(|index, low, high| x[index] = x[index].greatest(low).least(high));
    }
}

pub struct ClosedLoop<'a, T, B, A> {
    pub tuning: &'a Tuning<T>,
    pub adaptation: Adaptation<T>,
    pub baseline: B,
    pub actuator: A,
}

/// The signals inside the loop at one moment.
pub struct Signals<T> {
    /// x and x̃, as the sensors give them.
    pub measured: StateVector<T>,
    pub measured_error: StateVector<T>,
    /// u + u_ad.
    pub command: T,
    /// u, or at a limit the input that would move a nominal vehicle as this one moves.
    pub hedged_input: T,
    input_rate: T,
    response: Response<T>,
}

impl<T: Real, B: Baseline<T>, A: Actuator<T>> ClosedLoop<'_, T, B, A> {
    #[inline(always)]
    pub fn signals<const N: usize>(&self, time: f64, x: &[T; N]) -> Signals<T> {
        let LoopState { motion, input, adaptive } = LoopState::unpack(x);
        let mut felt = motion;
        let mut error = adaptive.error;
        if A::REAL {
            let off = self.actuator.misreading();
            felt = off.of(motion);
            error.speed = error.speed + off.speed;
            error.accel = error.accel + off.accel;
        }
        let (spacing, input_rate) = self.baseline.evaluate(self.tuning, time, felt, input);
        let gains = adaptive.gains;
        let mut command = input;
        if N >= USUAL {
            command = command + (gains.accel * felt.accel + gains.input * input);
        }
        if N >= ADAPTIVE {
            command = command + (gains.spacing * spacing + gains.speed * felt.speed);
        }
        if N >= EXTENDED {
            let feedback =
                adaptive.speed_feedback * error.speed + adaptive.accel_feedback * error.accel;
            command = command + if B::LEADER { feedback + adaptive.bias } else { adaptive.bias };
        }
        if let Some(damping) = self.adaptation.damping.filter(|_| A::REAL) {
            let (norm, along_input) = self.tuning.weigh(error);
            command =
                command - damping * self.tuning.c * self.tuning.barrier_slope(norm) * along_input;
        }
        let response = self.actuator.respond(time, command, motion);
        let mut hedged_input = input;
        if A::REAL {
            hedged_input =
                response.limits.hedge(input, self.tuning.tau * response.jerk + motion.accel);
        }
        let measured = StateVector { spacing, speed: felt.speed, accel: felt.accel, input };
        Signals { measured, measured_error: error, command, hedged_input, input_rate, response }
    }

    /// dx̃/dt.
    #[inline(always)]
    fn error_rates(&self, state: &LoopState<T>, signals: &Signals<T>) -> StateVector<T> {
        let (tuning, error) = (self.tuning, state.adaptive.error);
        let nominal_lack =
            (error.input - error.accel) + (state.motion.accel - signals.hedged_input);
        let mut rates = StateVector::from([error.accel.like(0.0); 4]);
        rates.speed = error.accel;
        rates.accel = signals.response.jerk + nominal_lack * tuning.per_tau;
        if !B::LEADER {
            rates.spacing = -(error.speed + tuning.h * error.accel);
            rates.input = (tuning.kp * error.spacing + tuning.kd * rates.spacing - error.input)
                * tuning.per_h;
            if A::REAL {
                // The real baseline reads the sensors, and the reference car's does not.
                let off = self.actuator.misreading();
                rates.input = rates.input - tuning.kd * (off.accel + off.speed * tuning.per_h);
                // The speed ahead is misread by as much as its own, which the reference car goes by.
                rates.spacing = rates.spacing - off.speed;
            }
        }
        rates
    }
}

impl<T: Real, B: Baseline<T>, A: Actuator<T>, const N: usize> System<T, N>
    for ClosedLoop<'_, T, B, A>
{
    #[inline(always)]
    fn rates(&self, time: f64, x: &[T; N]) -> [T; N] {
        let state = LoopState::unpack(x);
        let signals = self.signals(time, x);
        let mut adaptive = state.adaptive;
        if N >= USUAL {
            let limits = A::REAL.then_some(signals.response.limits);
            adaptive = self.adaptation.gain_rates(
                self.tuning,
                signals.measured,
                signals.measured_error,
                B::LEADER,
                limits,
            );
        }
        adaptive.error = self.error_rates(&state, &signals);
        let Response { travel, jerk, .. } = signals.response;
        let motion = Motion { position: travel, speed: state.motion.accel, accel: jerk };
        let mut rates = LoopState { motion, input: signals.input_rate, adaptive }.pack::<N>();
        if A::REAL {
            self.adaptation.projection::<N>(|index, low, high| {
                let rate = x[index].if_below(high, rates[index], rates[index].least(0.0));
                rates[index] = low.if_below(x[index], rate, rate.greatest(0.0));
            });
        }
        rates
    }

    /// The tracking error and the gains swing against each other at ω² ≈ P_aa · xᵀΓx / (τ̄c).
    #[inline(always)]
    fn squared_frequency(&self, x: &[T; N]) -> T {
        if N < USUAL {
            return x[0].like(0.0);
        }
        let LoopState { motion, input, .. } = LoopState::unpack(x);
        let squares = [
            x[0].like(0.0),
            motion.speed * motion.speed,
            motion.accel * motion.accel,
            input * input,
        ];
        self.adaptation.rate * dot(self.tuning.gamma.to_array(), squares) * self.tuning.swing
    }

    #[inline(always)]
    fn settle(&self, before: &[T; N], x: &mut [T; N]) -> bool {
        if !A::REAL {
            return false;
        }
        self.adaptation.project(x);
        let mut state = LoopState::unpack(x);
        let stopped =
            self.actuator.stop(LoopState::unpack(before).motion.position, &mut state.motion);
        *x = state.pack();
        stopped
    }
}

impl<B: Baseline<f64>, A: Actuator<f64>, const N: usize> Loop<N> for ClosedLoop<'_, f64, B, A> {
    fn command(&self, time: f64, x: &[f64; N]) -> f64 {
        self.signals(time, x).command
    }
}
