//! The paper's adaptive law as a computer runs it: one Euler step of the gains at each sample.

use super::paper::{AT_BARRIER, Adaptation};
use super::reference_car::ReferenceCar;
use super::sampled::{Addition, InnerLoop, InnerSeen, Insight};
use crate::design::Tunings;
use crate::state::{EXTENDED, LoopState, Motion};

#[derive(Clone)]
pub struct SampledAdaptation {
    adaptation: Adaptation,
    reference: ReferenceCar,
    insight: Insight,
}

impl SampledAdaptation {
    /// The paper's reference car has no dead time.
    pub fn new(adaptation: Adaptation) -> Self {
        Self { adaptation, reference: ReferenceCar::new(0.0), insight: Insight::default() }
    }
}

impl InnerLoop for SampledAdaptation {
    fn step(&mut self, tunings: &Tunings, seen: &InnerSeen, period: f64) -> Addition {
        let tuning = tunings.of(seen.leads);
        self.reference.advance(tuning, seen.leads, seen.own, seen.last_input, period);
        let mut norm = tuning.weigh(self.reference.error).0;
        let reached_barrier = self.adaptation.barrier * norm >= AT_BARRIER * tuning.c;
        if reached_barrier {
            self.reference.error = Default::default();
            norm = 0.0;
        }
        let error = self.reference.error;
        let rates = self.adaptation.gain_rates(
            tuning,
            seen.state,
            error,
            seen.leads,
            Some(seen.own.limits),
        );
        let [mut gains, rates] = [self.insight.state, rates].map(|adaptive| {
            LoopState { motion: Motion::default(), input: 0.0, adaptive }.pack::<EXTENDED>()
        });
        for (gain, rate) in gains.iter_mut().zip(rates) {
            *gain += period * rate;
        }
        self.adaptation.project(&mut gains);
        let mut state = LoopState::unpack(&gains).adaptive;
        state.error = error;
        self.insight = Insight { state, norm, reached_barrier, estimates: None };
        let feedback = state.speed_feedback * error.speed + state.accel_feedback * error.accel;
        let offset = state.bias + if seen.leads { feedback } else { 0.0 };
        Addition { gains: state.gains, offset, ..Addition::default() }
    }

    fn restart(&mut self) {
        self.reference.restart();
    }

    fn insight(&self) -> Insight {
        self.insight
    }

    fn duplicate(&self) -> Box<dyn InnerLoop> {
        Box::new(self.clone())
    }
}
