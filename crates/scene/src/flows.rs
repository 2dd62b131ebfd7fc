//! Traffic that enters at a rate, and the detectors that measure it.

use super::actor::{Colour, Name};
use super::controller::ControllerKind;
use super::preset::Preset;
use headway_model::control::Idm;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Flow {
    /// Its vehicles are counted off under this, in the order in which they enter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Name>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<Colour>,

    /// Vehicles an hour, over all the lanes that it enters.
    pub rate: f64,
    /// Whether they come at even times, and not at random.
    pub regular: bool,
    /// The times between which they come.
    pub from: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<f64>,
    /// Its route, by the numbers of the ramps along the road. Without them, the road's start and
    /// its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_ramp: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exit: Option<usize>,
    /// Or by the ids of a file's roads: it enters at the start of one, passes along each of `via`,
    /// and leaves at the end of another.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub via: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub destination: Option<String>,
    /// Or against the scene's route, on the lanes beside it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub opposite: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lane: Option<i32>,
    /// The share that is automated, their controller, and the most of them in one platoon.
    pub automated: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub controller: Option<ControllerKind>,
    pub platoon_size: usize,
    /// These make all its vehicles, or all its drivers, alike.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preset: Option<Preset>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub idm: Option<Idm>,
}

impl Default for Flow {
    fn default() -> Self {
        Self {
            name: None,
            colour: None,
            rate: 1000.0,
            regular: false,
            from: 0.0,
            until: None,
            on_ramp: None,
            exit: None,
            origin: None,
            via: Vec::new(),
            destination: None,
            opposite: false,
            lane: None,
            automated: 0.0,
            controller: None,
            platoon_size: 5,
            preset: None,
            idm: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Detectors {
    /// Their positions.
    pub at: Vec<f64>,
    /// The positions beside which more lie on the opposite carriageway.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub opposite: Vec<f64>,
    /// The ids of a file's roads, in the middle of which more lie.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub roads: Vec<String>,
    /// The time over which each reading is taken, s.
    pub period: f64,
    /// How much road each watches, m.
    pub length: f64,
}

impl Default for Detectors {
    fn default() -> Self {
        Self { at: Vec::new(), opposite: Vec::new(), roads: Vec::new(), period: 60.0, length: 50.0 }
    }
}

impl Detectors {
    pub fn count(&self) -> usize {
        self.at.len() + self.opposite.len() + self.roads.len()
    }
    pub fn are_unused(&self) -> bool {
        *self == Self::default()
    }
}
