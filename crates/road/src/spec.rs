//! A road as a scene writes it. `docs/roads.md` describes every field.

use super::centre_line::Section;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Road {
    /// Lane 0 is the outermost.
    pub lanes: usize,
    /// Repeats without end in both directions; empty means straight.
    pub layout: Vec<Section>,
    /// `(position, rise over run)`.
    pub grade: Vec<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub on_ramps: Vec<Ramp>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exits: Vec<Ramp>,
    /// At each of these positions the innermost lane ends.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lane_drops: Vec<f64>,
    /// `(position, limit)`, each in force until the next.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub speed_limits: Vec<(f64, f64)>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub left_hand: bool,
    /// The length of a closed ring.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ring: Option<f64>,
    /// An OpenDRIVE file, and the ids of the roads in it to drive along.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub route: Vec<String>,
}

impl Default for Road {
    fn default() -> Self {
        Self {
            lanes: 3,
            layout: Vec::new(),
            grade: Vec::new(),
            length: None,
            on_ramps: Vec::new(),
            exits: Vec::new(),
            lane_drops: Vec::new(),
            speed_limits: Vec::new(),
            left_hand: false,
            ring: None,
            file: None,
            route: Vec::new(),
        }
    }
}

/// The stretch over which a ramp's lane runs beside lane 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ramp {
    pub at: f64,
    #[serde(default = "Ramp::usual_length")]
    pub length: f64,
}

impl Ramp {
    pub fn usual_length() -> f64 {
        250.0
    }

    pub fn end(self) -> f64 {
        self.at + self.length
    }
}

impl Road {
    /// Where its last ramp or lane drop is over, if it has any.
    pub fn last_feature(&self) -> Option<f64> {
        let ramps = self.on_ramps.iter().chain(&self.exits).map(|ramp| ramp.end());
        ramps.chain(self.lane_drops.iter().copied()).reduce(f64::max)
    }

    /// A road with a ramp or a lane drop has an end, a kilometre after the last unless it says
    /// otherwise.
    pub fn settled_length(&self) -> Option<f64> {
        self.length.or(self.last_feature().map(|last| last + 1000.0))
    }
}
