//! The flatbed tow truck of Ali, Garcia and Martinet, as in Plexe: a time gap on the speed relative
//! to the leader's, so that the gap is constant while the whole platoon cruises.

use super::law::{Heard, Surroundings};
use super::on_radio::{Parameter, RadioLaw};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Flatbed {
    /// The gains on its own acceleration, on the difference of speeds and on the spacing error.
    pub ka: f64,
    pub kv: f64,
    pub kp: f64,
    /// s.
    pub h: f64,
    /// m.
    pub gap: f64,
}

impl Default for Flatbed {
    fn default() -> Self {
        Self { ka: 2.4, kv: 0.6, kp: 12.0, h: 4.0, gap: 5.0 }
    }
}

impl RadioLaw for Flatbed {
    fn command(&self, now: &Surroundings, heard: &Heard) -> f64 {
        let spacing_error = now.gap - self.gap - self.h * (now.speed - heard.leader_speed);
        -self.ka * now.accel + self.kv * (now.ahead_speed - now.speed) + self.kp * spacing_error
    }

    fn steady_gap(&self, _speed: f64) -> f64 {
        self.gap
    }

    fn parameters(&mut self) -> Vec<Parameter<'_>> {
        vec![
            Parameter {
                field: ["flatbed.gap", "Flatbed gap", "m", "Its gap while the platoon cruises"],
                range: (0.1, 1000.0),
                value: &mut self.gap,
            },
            Parameter {
                field: [
                    "flatbed.h",
                    "Flatbed h",
                    "s",
                    "Its time gap on the speed less the leader's",
                ],
                range: (0.0, 20.0),
                value: &mut self.h,
            },
            Parameter {
                field: ["flatbed.kp", "Flatbed kp", "1/s²", "Its gain on the spacing error"],
                range: (0.001, 100.0),
                value: &mut self.kp,
            },
            Parameter {
                field: ["flatbed.kv", "Flatbed kv", "1/s", "Its gain on the difference of speeds"],
                range: (0.0, 100.0),
                value: &mut self.kv,
            },
            Parameter {
                field: ["flatbed.ka", "Flatbed ka", "", "Its gain on its own acceleration"],
                range: (0.0, 100.0),
                value: &mut self.ka,
            },
        ]
    }
}
