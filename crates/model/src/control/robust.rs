//! `Robust`, this project's own controller. It keeps the paper's baseline, reference car and
//! barrier, takes its gains from estimates of the engine, and moves the barrier from the gains'
//! integrator into a damper:
//!
//! u_ad = k̂_a a + k̂_u u + θ̂₃ − g·x̃ᵀPB_u, with g = min(κ c ψ′(n), g_max).
//!
//! With no dead time, sampling or accelerometer noise, g has no cap, and the damper is part of the
//! continuous loop in [`super::paper`]. Otherwise all of it is worked out here at each sample.
//! `docs/robust.md` has the proof and the reasons.

use super::engine_estimator::{EngineEstimator, Prior};
use super::reference_car::ReferenceCar;
use super::sampled::{Addition, InnerLoop, InnerSeen, Insight};
use crate::design::{Tuning, Tunings};
use crate::lag::lag_share;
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
    insight: Insight,
}

impl RobustLoop {
    pub fn new(
        settings: Robust,
        prior: Prior,
        caps: Option<Caps>,
        [on_speed, on_accel, _]: [f64; 3],
    ) -> Self {
        let estimator = EngineEstimator::new(prior);
        Self {
            damping: settings.damping,
            caps,
            leader_feedback: [on_speed, on_accel],
            insight: Insight { estimates: Some(estimator.estimates()), ..Insight::default() },
            estimator,
            reference: ReferenceCar::new(prior.dead_time),
            model_accel: 0.0,
            restarted: false,
        }
    }

    /// Advances the nominal engine over the period just past, and returns its mean jerk and
    /// acceleration.
    fn advance_model(&mut self, tuning: &Tuning, seen: &InnerSeen, period: f64) -> [f64; 2] {
        if std::mem::take(&mut self.restarted) {
            self.model_accel = seen.own.accel;
        }
        let change = lag_share(period, tuning.tau) * (seen.last_input - self.model_accel);
        self.model_accel += change;
        [change / period, self.model_accel - 0.5 * change]
    }

    /// The capped damper's part of the command.
    fn damp(&mut self, caps: Caps, tuning: &Tuning, seen: &InnerSeen, period: f64) -> f64 {
        self.reference.advance(tuning, seen.leads, seen.own, seen.last_input, period);
        let (norm, along_input) = tuning.weigh(self.reference.error);
        self.insight.state.error = self.reference.error;
        self.insight.norm = norm;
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
}

impl InnerLoop for RobustLoop {
    fn step(&mut self, tunings: &Tunings, seen: &InnerSeen, period: f64) -> Addition {
        let tuning = tunings.of(seen.leads);
        let asked = self.advance_model(tuning, seen, period);
        self.estimator.update(&seen.own, seen.last_command, asked, period);
        let [per_jerk, per_accel, load] = self.estimator.theta();
        let ratio = per_jerk * tuning.per_tau;
        let gains =
            StateVector { accel: per_accel - ratio, input: ratio - 1.0, ..StateVector::default() };
        self.insight.state.gains = gains;
        self.insight.estimates = Some(self.estimator.estimates());
        let Some(caps) = self.caps else {
            let [on_speed, on_accel] = self.leader_feedback;
            return Addition {
                gains,
                offset: load,
                feedback: [on_speed, on_accel + tuning.per_tau].map(|gain| per_jerk * gain),
            };
        };
        // k̂_a acts on the model's acceleration and not on the measured one, which is late and
        // noisy. So the estimates close no loop, and only the damper needs a margin.
        let coming = self.model_accel
            + lag_share(0.5 * period, tuning.tau) * (seen.state.input - self.model_accel);
        let offset = gains.accel * coming + load + self.damp(caps, tuning, seen, period);
        Addition { gains: StateVector { accel: 0.0, ..gains }, offset, ..Addition::default() }
    }

    fn restart(&mut self) {
        self.reference.restart();
        self.estimator.interrupt();
        self.restarted = true;
    }

    fn insight(&self) -> Insight {
        self.insight
    }

    fn duplicate(&self) -> Box<dyn InnerLoop> {
        Box::new(self.clone())
    }
}
