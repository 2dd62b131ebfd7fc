//! The California PATH controller: a constant gap, with the leader's and the predecessor's data by
//! radio.

use super::law::{Heard, Surroundings};
use super::on_radio::{Parameter, RadioLaw};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Path {
    /// C, the weight of the leader against the car ahead.
    pub weight: f64,
    /// ξ, the damping ratio.
    pub damping: f64,
    /// ω, rad/s.
    pub bandwidth: f64,
    /// d₀, m.
    pub gap: f64,
}

impl Default for Path {
    fn default() -> Self {
        Self { weight: 0.5, damping: 1.0, bandwidth: 0.2, gap: 5.0 }
    }
}

impl RadioLaw for Path {
    fn command(&self, now: &Surroundings, heard: &Heard) -> f64 {
        let Self { weight, damping, bandwidth, gap } = *self;
        let leader_share = weight * (damping + (damping * damping - 1.0).sqrt());
        (1.0 - weight) * heard.ahead_input
            + weight * heard.leader_input
            + (2.0 * damping - leader_share) * bandwidth * (now.ahead_speed - now.speed)
            + leader_share * bandwidth * (heard.leader_speed - now.speed)
            + bandwidth * bandwidth * (now.gap - gap)
    }

    fn steady_gap(&self, _speed: f64) -> f64 {
        self.gap
    }

    fn parameters(&mut self) -> Vec<Parameter<'_>> {
        vec![
            Parameter {
                field: ["path.gap", "PATH gap", "m", "The constant gap of PATH"],
                range: (0.1, 1000.0),
                value: &mut self.gap,
            },
            Parameter {
                field: ["path.bandwidth", "PATH ω", "rad/s", "The bandwidth of PATH"],
                range: (0.001, 20.0),
                value: &mut self.bandwidth,
            },
            Parameter {
                field: [
                    "path.weight",
                    "PATH C",
                    "",
                    "The weight of the leader against the car ahead",
                ],
                range: (0.0, 1.0),
                value: &mut self.weight,
            },
            Parameter {
                field: ["path.damping", "PATH ξ", "", "The damping ratio of PATH"],
                range: (1.0, 20.0),
                value: &mut self.damping,
            },
        ]
    }
}
