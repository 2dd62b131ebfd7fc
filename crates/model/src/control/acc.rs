//! Adaptive cruise control on radar alone, with a constant time gap.

use super::law::{ControlLaw, Surroundings};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Acc {
    /// Time gap, s.
    pub h: f64,
    /// λ, the rate at which a spacing error decays, 1/s.
    pub lambda: f64,
    /// The gain on the difference of speeds, 1/s, if it is not 1/h.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gain: Option<f64>,
}

impl Default for Acc {
    fn default() -> Self {
        Self { h: 1.2, lambda: 0.1, gain: None }
    }
}

impl ControlLaw for Acc {
    fn command(&self, now: &Surroundings) -> f64 {
        let spacing_error = now.gap - self.steady_gap(now.speed, now.standstill, false);
        (now.ahead_speed - now.speed + self.lambda * spacing_error)
            * self.gain.unwrap_or(1.0 / self.h)
    }

    fn steady_gap(&self, speed: f64, standstill: f64, _radio: bool) -> f64 {
        standstill + self.h * speed
    }
}
