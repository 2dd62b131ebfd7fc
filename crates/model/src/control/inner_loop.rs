//! The inner loops that work on samples.

use super::cadence::Cadence;
use super::engine_estimator::Estimates;
use super::inner_signals::{Addition, InnerSeen, Learnt};
use super::observer::ObserverLoop;
use super::robust::RobustLoop;
use super::sampled_paper::SampledAdaptation;
use crate::design::Tunings;

/// Makes an unknown vehicle answer the baseline as the nominal one would.
#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "a box would be one more block for each vehicle")]
pub enum InnerLoop {
    Paper(SampledAdaptation),
    Robust(RobustLoop),
    Observer(ObserverLoop),
}

impl InnerLoop {
    pub fn step(
        &mut self,
        learnt: &mut Learnt,
        tunings: &Tunings,
        seen: &InnerSeen,
        cadence: &Cadence,
    ) -> Addition {
        let tuning = tunings.of(seen.leads);
        match self {
            Self::Paper(inner) => inner.step(learnt, tuning, seen, cadence),
            Self::Robust(inner) => inner.step(learnt, tunings, seen, cadence),
            Self::Observer(inner) => inner.step(learnt, tuning, seen, cadence),
        }
    }

    /// Puts the reference car where the real one is. What has been learnt of the vehicle is kept.
    pub fn restart(&mut self) {
        match self {
            Self::Paper(inner) => inner.restart(),
            Self::Robust(inner) => inner.restart(),
            Self::Observer(inner) => inner.restart(),
        }
    }

    pub fn estimates(&self) -> Option<Estimates> {
        match self {
            Self::Robust(inner) => Some(inner.estimates()),
            Self::Paper(_) | Self::Observer(_) => None,
        }
    }
}
