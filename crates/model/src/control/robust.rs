//! `Robust`, this project's own controller. It keeps the paper's baseline, reference car and
//! barrier, takes its gains from estimates of the engine, and moves the barrier from the gains'
//! integrator into a damper:
//!
//! u_ad = k̂_a a + k̂_u u + θ̂₃ − g·x̃ᵀPB_u, with g = min(κ c ψ′(n), g_max).
//!
//! With no dead time, sampling or accelerometer noise, g has no cap, and the damper is part of the
//! continuous loop in [`super::paper`]. Otherwise all of it is worked out here at each sample.
//! `docs/robust.md` has the proof and the reasons.

use super::cadence::Cadence;
use super::engine_estimator::{EngineEstimator, Estimates, Prior};
use super::inner_signals::{Addition, InnerSeen, Learnt};
use super::reference_car::ReferenceCar;
use crate::design::Tuning;
use crate::state::StateVector;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Robust {
    /// κ, the damper's gain far from the barrier.
    pub damping: f64,
}

impl Default for Robust {
    fn default() -> Self {
        Self { damping: 0.7 }
    }
}

/// g_max for each role.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Caps {
    pub leader: f64,
    pub follower: f64,
}

#[derive(Clone)]
pub struct RobustLoop {
    damping: f64,
    /// `None` where the damper is in the continuous loop.
    caps: Option<Caps>,
    /// The first two entries of the middle row of A_c.
    leader_feedback: [f64; 2],
    estimator: EngineEstimator,
    reference: ReferenceCar,
    /// What a nominal engine with no dead time has made of u so far.
    model_accel: f64,
    /// Whether the model has to be put where the vehicle is.
    restarted: bool,
}

impl RobustLoop {
    pub fn new(
        settings: Robust,
        prior: Prior,
        caps: Option<Caps>,
        [on_speed, on_accel, _]: [f64; 3],
        period: f64,
    ) -> Self {
        Self {
            damping: settings.damping,
            caps,
            leader_feedback: [on_speed, on_accel],
            estimator: EngineEstimator::new(prior, period),
            reference: ReferenceCar::new(prior.dead_time, period),
            model_accel: 0.0,
            restarted: false,
        }
    }

    /// Advances the nominal engine over the period just past, and returns its mean jerk and
    /// acceleration.
    fn advance_model(&mut self, seen: &InnerSeen, cadence: &Cadence) -> [f64; 2] {
        if std::mem::take(&mut self.restarted) {
            self.model_accel = seen.own.accel;
        }
        let change = cadence.engine * (seen.last_input - self.model_accel);
        self.model_accel += change;
        [change / cadence.period, self.model_accel - 0.5 * change]
    }

    /// The capped damper's part of the command.
    fn damp(
        &mut self,
        learnt: &mut Learnt,
        caps: Caps,
        tuning: &Tuning,
        seen: &InnerSeen,
        cadence: &Cadence,
    ) -> f64 {
        self.reference.advance(tuning, seen.leads, seen.own, seen.last_input, cadence);
        let (norm, along_input) = tuning.weigh(self.reference.error);
        learnt.state.error = self.reference.error;
        learnt.norm = norm;
        // The leader does without A_c, which is too fast for a dead time, so the damper is all the
        // feedback that it has.
        let gain = if seen.leads {
            caps.leader
        } else if norm < tuning.c {
            (self.damping * tuning.c * tuning.barrier_slope(norm)).min(caps.follower)
        } else {
            caps.follower
        };
        -gain * along_input
    }

    pub fn step(
        &mut self,
        learnt: &mut Learnt,
        tuning: &Tuning,
        seen: &InnerSeen,
        cadence: &Cadence,
    ) -> Addition {
        let asked = self.advance_model(seen, cadence);
        self.estimator.update(&seen.own, seen.last_command, asked, cadence);
        let [per_jerk, per_accel, load] = self.estimator.theta();
        let ratio = per_jerk * tuning.per_tau;
        let gains =
            StateVector { accel: per_accel - ratio, input: ratio - 1.0, ..StateVector::default() };
        learnt.state.gains = gains;
        let Some(caps) = self.caps else {
            let [on_speed, on_accel] = self.leader_feedback;
            return Addition {
                gains,
                offset: load,
                feedback: [on_speed, on_accel + tuning.per_tau].map(|gain| per_jerk * gain),
                reached_barrier: false,
            };
        };
        // k̂_a acts on the model's acceleration and not on the measured one, which is late and
        // noisy. So the estimates close no loop, and only the damper needs a margin.
        let coming =
            self.model_accel + cadence.engine_by_half * (seen.state.input - self.model_accel);
        let offset = gains.accel * coming + load + self.damp(learnt, caps, tuning, seen, cadence);
        Addition { gains: StateVector { accel: 0.0, ..gains }, offset, ..Addition::default() }
    }

    pub fn restart(&mut self) {
        self.reference.restart();
        self.estimator.interrupt();
        self.restarted = true;
    }

    pub fn estimates(&self) -> Estimates {
        self.estimator.estimates()
    }
}
