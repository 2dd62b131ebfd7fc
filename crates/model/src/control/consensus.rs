//! The consensus controller of Santini and others, as in Plexe: springs to the vehicle ahead and to
//! the leader, and a damper on the speed relative to the leader's.

use super::law::{Heard, Surroundings};
use super::on_radio::{Parameter, RadioLaw};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Consensus {
    /// 1/s.
    pub damping: f64,
    /// The springs, 1/s²: the first follower's only one, and the others' two.
    pub first_gain: f64,
    pub ahead_gain: f64,
    pub leader_gain: f64,
    /// The wanted gap is `gap` and `h` seconds at the leader's speed.
    pub h: f64,
    pub gap: f64,
}

impl Default for Consensus {
    fn default() -> Self {
        Self {
            damping: 1.8,
            first_gain: 0.46,
            ahead_gain: 0.86,
            leader_gain: 0.08,
            h: 0.8,
            gap: 15.0,
        }
    }
}

impl RadioLaw for Consensus {
    fn command(&self, now: &Surroundings, heard: &Heard) -> f64 {
        let wanted = self.steady_gap(heard.leader_speed);
        let pull = if heard.place <= 1 {
            self.first_gain * (now.gap - wanted)
        } else {
            let to_leader = heard.leader_gap - heard.place as f64 * wanted;
            0.5 * (self.ahead_gain * (now.gap - wanted) + self.leader_gain * to_leader)
        };
        pull - self.damping * (now.speed - heard.leader_speed)
    }

    fn steady_gap(&self, speed: f64) -> f64 {
        self.gap + self.h * speed
    }

    fn parameters(&mut self) -> Vec<Parameter<'_>> {
        vec![
            Parameter {
                field: ["consensus.gap", "Consensus gap", "m", "Its gap at a standstill"],
                range: (0.1, 1000.0),
                value: &mut self.gap,
            },
            Parameter {
                field: ["consensus.h", "Consensus h", "s", "Its time gap at the leader's speed"],
                range: (0.0, 20.0),
                value: &mut self.h,
            },
            Parameter {
                field: [
                    "consensus.damping",
                    "Consensus damping",
                    "1/s",
                    "Its gain on the speed less the leader's",
                ],
                range: (0.001, 100.0),
                value: &mut self.damping,
            },
            Parameter {
                field: [
                    "consensus.first_gain",
                    "Consensus, first",
                    "1/s²",
                    "The first follower's gain on its spacing error",
                ],
                range: (0.001, 100.0),
                value: &mut self.first_gain,
            },
            Parameter {
                field: [
                    "consensus.ahead_gain",
                    "Consensus, ahead",
                    "1/s²",
                    "The others' gain on the error to the vehicle ahead",
                ],
                range: (0.0, 100.0),
                value: &mut self.ahead_gain,
            },
            Parameter {
                field: [
                    "consensus.leader_gain",
                    "Consensus, leader",
                    "1/s²",
                    "Their gain on the error to the leader",
                ],
                range: (0.0, 100.0),
                value: &mut self.leader_gain,
            },
        ]
    }
}
