//! The paper's adaptive law as a computer runs it: one Euler step of the gains at each sample.

use super::cadence::Cadence;
use super::inner_signals::{Addition, InnerSeen, Learnt};
use super::paper::{AT_BARRIER, Adaptation};
use super::reference_car::ReferenceCar;
use crate::design::Tuning;
use crate::state::{EXTENDED, LoopState, Motion};

#[derive(Clone)]
pub struct SampledAdaptation {
    adaptation: Adaptation,
    reference: ReferenceCar,
}

impl SampledAdaptation {
    /// The paper's reference car has no dead time.
    pub fn new(adaptation: Adaptation, period: f64) -> Self {
        Self { adaptation, reference: ReferenceCar::new(0.0, period) }
    }

    pub fn step(
        &mut self,
        learnt: &mut Learnt,
        tuning: &Tuning,
        seen: &InnerSeen,
        cadence: &Cadence,
    ) -> Addition {
        let period = cadence.period;
        self.reference.advance(tuning, seen.leads, seen.own, seen.last_input, cadence);
        let mut norm = tuning.weigh(self.reference.tracking.error).0;
        let reached_barrier = self.adaptation.barrier * norm >= AT_BARRIER * tuning.c;
        if reached_barrier {
            self.reference.tracking.error = Default::default();
            norm = 0.0;
        }
        let error = self.reference.tracking.error;
        let rates = self.adaptation.gain_rates(
            tuning,
            seen.state,
            error,
            seen.leads,
            Some(seen.own.limits),
        );
        let [mut gains, rates] = [learnt.state, rates].map(|adaptive| {
            LoopState { motion: Motion::default(), input: 0.0, adaptive }.pack::<EXTENDED>()
        });
        for (gain, rate) in gains.iter_mut().zip(rates) {
            *gain += period * rate;
        }
        self.adaptation.project(&mut gains);
        let mut state = LoopState::unpack(&gains).adaptive;
        state.error = error;
        *learnt = Learnt { state, norm };
        let feedback = state.speed_feedback * error.speed + state.accel_feedback * error.accel;
        let offset = state.bias + if seen.leads { feedback } else { 0.0 };
        Addition { gains: state.gains, offset, reached_barrier, ..Addition::default() }
    }

    pub fn restart(&mut self) {
        self.reference.restart();
    }
}
