//! The modes of automation that the person in the seat can choose from.

use super::check::{Fields, MAX_SPEED};
use headway_base::error::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// From the least automation to the most. Logs have each as its place here.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
pub enum Level {
    #[default]
    Manual,
    /// Adaptive cruise control has the pedals.
    Acc,
    /// The same, and lane keeping has the wheel.
    LaneKeeping,
    /// The vehicle's own controller drives.
    Full,
}

impl Level {
    pub const ALL: [Self; 4] = [Self::Manual, Self::Acc, Self::LaneKeeping, Self::Full];

    /// As `events.csv` has it.
    pub fn name(self) -> &'static str {
        ["manual", "acc", "lane_keeping", "full"][self as usize]
    }

    pub fn has_cruise_control(self) -> bool {
        matches!(self, Self::Acc | Self::LaneKeeping)
    }

    pub fn is_steered_by_hand(self) -> bool {
        self <= Self::Acc
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Automation {
    /// Without any, all that the vehicle can do. `Manual` is always one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub modes: Vec<Level>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Level>,
    /// The changes, from one mode to another, that the person cannot make.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub forbid: Vec<(Level, Level)>,
    /// Without it, the cruise control takes the speed at which it is switched on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub set_speed: Option<f64>,
    pub speed_step: f64,
    pub time_gap: f64,
    /// Those that the buttons go through.
    pub time_gaps: Vec<f64>,
    /// The cruise control brakes no harder, m/s².
    pub hardest_brake: f64,
}

impl Default for Automation {
    fn default() -> Self {
        Self {
            modes: Vec::new(),
            start: None,
            forbid: Vec::new(),
            set_speed: None,
            speed_step: 5.0 / 3.6,
            time_gap: 1.8,
            time_gaps: vec![1.0, 1.4, 1.8, 2.2],
            hardest_brake: 3.5,
        }
    }
}

const TIME_GAPS: (f64, f64) = (0.3, 10.0);

impl Automation {
    /// With its modes in order and its start given, for a vehicle that has a controller or not. A
    /// scene that is silent has no cruise control.
    pub fn settled(written: Option<&Self>, has_controller: bool) -> Self {
        let offers = |level: &Level| match written {
            _ if *level == Level::Manual => true,
            Some(written) if !written.modes.is_empty() => written.modes.contains(level),
            _ if *level == Level::Full => has_controller,
            written => written.is_some(),
        };
        let modes: Vec<Level> = Level::ALL.into_iter().filter(offers).collect();
        let usual = modes.last().copied().filter(|_| has_controller).unwrap_or_default();
        let written = written.cloned().unwrap_or_default();
        Self { start: written.start.or(Some(usual)), modes, ..written }
    }

    pub fn first(&self) -> Level {
        self.start.unwrap_or_default()
    }

    /// Whether there is anything but driving by hand.
    pub fn is_offered(&self) -> bool {
        self.modes.len() > 1
    }

    pub fn has_cruise_control(&self) -> bool {
        self.modes.iter().any(|level| level.has_cruise_control())
    }

    pub fn check_mode(&self, fields: &Fields, field: &str, level: Option<Level>) -> Result<()> {
        let needs =
            if level == Some(Level::Full) { " for a vehicle that is not `Human`" } else { "" };
        let advice =
            format_args!("use one of {:?}, or list it in `automation.modes`{needs}", self.modes);
        fields.require(field, level.is_none_or(|level| self.modes.contains(&level)), advice)
    }

    /// Checks the values that the scene starts with, or that an event sets.
    pub fn check_settings(
        &self,
        fields: &Fields,
        [set_speed, time_gap, hardest_brake]: [Option<f64>; 3],
        forbid: &[(Level, Level)],
        top_speed: f64,
    ) -> Result<()> {
        fields.within("set_speed", set_speed, 0.0, top_speed.min(MAX_SPEED))?;
        fields.within("hardest_brake", hardest_brake, 0.0, 12.0)?;
        fields.within("time_gap", time_gap, TIME_GAPS.0, TIME_GAPS.1)?;
        for (index, (from, to)) in forbid.iter().enumerate() {
            let field = format!("forbid.{index}");
            fields.require(&field, from != to, "name two different modes, (from, to)")?;
            self.check_mode(fields, &field, Some(*from))?;
            self.check_mode(fields, &field, Some(*to))?;
        }
        Ok(())
    }

    /// Of one that is settled.
    pub fn validate(&self, has_controller: bool, top_speed: f64) -> Result<()> {
        let fields = Fields::under("automation");
        let lacking = "`Full` needs a controller; give the vehicle another than `Human`";
        fields.require("modes", has_controller || !self.modes.contains(&Level::Full), lacking)?;
        self.check_mode(&fields, "start", self.start)?;
        let settings = [self.set_speed, Some(self.time_gap), Some(self.hardest_brake)];
        self.check_settings(&fields, settings, &self.forbid, top_speed)?;
        fields.within("speed_step", self.speed_step, 0.0, 20.0)?;

        for (index, gap) in self.time_gaps.iter().enumerate() {
            fields.within(format_args!("time_gaps.{index}"), *gap, TIME_GAPS.0, TIME_GAPS.1)?;
        }
        let rising = self.time_gaps.is_sorted_by(|a, b| a < b);
        fields.require("time_gaps", rising, "list them from the shortest to the longest")
    }
}
