//! A road as a scene writes it. `docs/roads.md` describes every field.

use super::centre_line::Section;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Two ramps' lanes are at least this far apart, m, unless they make a weaving lane.
pub const RAMP_SPACING: f64 = 100.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Road {
    /// Lane 0 is the outermost.
    pub lanes: usize,
    /// Repeats without end in both directions; empty means straight.
    pub layout: Vec<Section>,
    /// `(position, rise over run)`.
    pub grade: Vec<(f64, f64)>,
    /// `(position, μ)`, each in force until the next.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub grip: Vec<(f64, f64)>,
    /// What guards and drivers are told of that, if it is something else.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub told_grip: Option<Vec<(f64, f64)>>,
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub timed_limits: Vec<TimedLimit>,
    /// Lanes that roadworks close, and lanes that only automated vehicles may use.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub closures: Vec<Reach>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub automated_lanes: Vec<Reach>,
    /// Whether as many lanes go the other way, with only a line between.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub two_way: bool,
    /// `(from, to)`: where that line is solid.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub no_overtaking: Vec<(f64, f64)>,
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
    /// How far the lanes of that route go straight back from its start, for vehicles to line up on.
    #[serde(skip_serializing_if = "is_zero")]
    pub lead_in: f64,
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

impl Default for Road {
    fn default() -> Self {
        Self {
            lanes: 3,
            layout: Vec::new(),
            grade: Vec::new(),
            grip: Vec::new(),
            told_grip: None,
            length: None,
            on_ramps: Vec::new(),
            exits: Vec::new(),
            lane_drops: Vec::new(),
            speed_limits: Vec::new(),
            timed_limits: Vec::new(),
            closures: Vec::new(),
            automated_lanes: Vec::new(),
            two_way: false,
            no_overtaking: Vec::new(),
            left_hand: false,
            ring: None,
            file: None,
            route: Vec::new(),
            lead_in: 0.0,
        }
    }
}

/// The stretch over which a ramp's lane runs beside lane 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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

/// A stretch of one lane. It has no end on a side that is left out.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Reach {
    pub lane: i32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<f64>,
}

fn between(from: Option<f64>, to: Option<f64>) -> Range<f64> {
    from.unwrap_or(f64::NEG_INFINITY)..to.unwrap_or(f64::INFINITY)
}

impl Reach {
    pub fn span(&self) -> Range<f64> {
        between(self.from, self.to)
    }
}

/// A speed limit that holds between two positions from the time `start` until the time `until`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TimedLimit {
    pub limit: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<f64>,
    #[serde(default)]
    pub start: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<f64>,
}

impl TimedLimit {
    pub fn span(&self) -> Range<f64> {
        between(self.from, self.to)
    }

    pub fn is_on(&self, time: f64) -> bool {
        between(Some(self.start), self.until).contains(&time)
    }
}

impl Road {
    /// Where its last ramp, lane drop or closure is over, if it has any.
    pub fn last_feature(&self) -> Option<f64> {
        let ramps = self.on_ramps.iter().chain(&self.exits).map(|ramp| ramp.end());
        let closures = self.closures.iter().filter_map(|closure| closure.to.or(closure.from));
        ramps.chain(closures).chain(self.lane_drops.iter().copied()).reduce(f64::max)
    }

    /// A road with any of those has an end, a kilometre after the last unless it says otherwise.
    pub fn settled_length(&self) -> Option<f64> {
        self.length.or(self.last_feature().map(|last| last + 1000.0))
    }
}
