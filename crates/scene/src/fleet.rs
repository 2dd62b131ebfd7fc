//! Vehicles as they are written, with presets, counts and random draws.

use super::actor::{Colour, Name};
use super::check::{self, Fields, MAX_DEAD_TIME, MAX_SPEED};
use super::controller::ControllerKind;
use super::handling::{ChassisSpec, Handling};
use super::preset::Preset;
use headway_base::error::Result;
use headway_model::control::{Acc, Idm};
use headway_model::random::{self, Purpose};
use headway_model::supply::Supply;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub const MAX_VEHICLES: usize = 200_000;

/// One entry of `vehicles`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename = "Vehicle")]
pub struct VehicleSpec {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Name>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<Colour>,

    #[serde(skip_serializing_if = "Option::is_none")]
    pub preset: Option<Preset>,
    /// A glTF file, drawn in place of the preset's shape.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub controller: Option<ControllerKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tau: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub efficiency: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
    /// How far its middle is ahead of its reference point, and to the left.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub centre: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub standstill: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_accel: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_brake: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dead_time: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top_speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drag_area: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rolling_resistance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub power: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub supply: Option<Supply>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lag_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dead_time_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub brake_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub broadcasts: Option<bool>,
    /// With `false`, it does without the scene's guard, or without its promises.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guard: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub promises: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub idm: Option<Idm>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub acc: Option<Acc>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub handling: Option<Handling>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chassis: Option<Box<ChassisSpec>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub random: Option<Box<Ranges>>,
}

/// Intervals from which each vehicle of an entry draws its own values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Ranges {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tau: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub efficiency: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_accel: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_brake: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dead_time: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top_speed: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drag_area: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rolling_resistance: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub power: Option<(f64, f64)>,
}

/// How many of a vehicle's fields can be drawn.
pub const DRAWS: usize = 11;

/// Each field that can be drawn, with its allowed range. Their order is that of the draws, so new
/// ones go at the end.
pub const DRAWABLE: [(&str, f64, f64); DRAWS] = [
    ("tau", 0.001, 20.0),
    ("efficiency", 0.01, 100.0),
    ("length", 0.1, 100.0),
    ("max_accel", 0.01, 1e6),
    ("max_brake", 0.1, 1e6),
    ("dead_time", 0.0, MAX_DEAD_TIME),
    ("top_speed", 0.1, MAX_SPEED),
    ("mass", 50.0, 1e6),
    ("drag_area", 0.0, 30.0),
    ("rolling_resistance", 0.0, 0.3),
    ("power", 1e3, 1e8),
];

impl Ranges {
    /// In the order of [`DRAWABLE`].
    pub fn each(&mut self) -> [&mut Option<(f64, f64)>; DRAWS] {
        let Self {
            tau,
            efficiency,
            length,
            max_accel,
            max_brake,
            dead_time,
            top_speed,
            mass,
            drag_area,
            rolling_resistance,
            power,
        } = self;
        [
            tau,
            efficiency,
            length,
            max_accel,
            max_brake,
            dead_time,
            top_speed,
            mass,
            drag_area,
            rolling_resistance,
            power,
        ]
    }
}

impl VehicleSpec {
    /// In the order of [`DRAWABLE`].
    pub fn drawable(&mut self) -> [&mut Option<f64>; DRAWS] {
        let Self {
            tau,
            efficiency,
            length,
            max_accel,
            max_brake,
            dead_time,
            top_speed,
            mass,
            drag_area,
            rolling_resistance,
            power,
            ..
        } = self;
        [
            tau,
            efficiency,
            length,
            max_accel,
            max_brake,
            dead_time,
            top_speed,
            mass,
            drag_area,
            rolling_resistance,
            power,
        ]
    }

    pub fn ranges(&self) -> [Option<(f64, f64)>; DRAWS] {
        self.random.clone().map_or([None; DRAWS], |mut ranges| ranges.each().map(|range| *range))
    }

    pub fn has_tyres(&self) -> bool {
        self.handling == Some(Handling::Tyres)
    }

    /// Whether it is given any of the figures that make sense only with a mass.
    fn has_road_load(&self) -> bool {
        let drawn = self.random.as_ref().is_some_and(|random| {
            [random.mass, random.drag_area, random.rolling_resistance, random.power]
                .iter()
                .any(Option::is_some)
        });
        drawn
            || [self.mass, self.drag_area, self.rolling_resistance, self.power]
                .iter()
                .any(Option::is_some)
    }

    /// What its preset supplies, in the order of [`DRAWABLE`]. `None` is a thing that it does
    /// without.
    pub fn preset_values(&self, realistic: bool) -> [Option<f64>; DRAWS] {
        let preset = self.preset.unwrap_or(Preset::Car);
        let engine = preset.engine();
        let load = preset.road_load();
        let is_whole = realistic || self.has_tyres();
        let weighs = is_whole || self.has_road_load();
        [
            Some(engine.tau),
            Some(engine.efficiency),
            Some(preset.size().0),
            Some(engine.max_accel),
            Some(if self.has_tyres() { preset.chassis().brakes } else { engine.max_brake }),
            realistic.then_some(preset.dead_time()),
            is_whole.then_some(preset.top_speed()),
            weighs.then_some(load.mass),
            is_whole.then_some(load.drag_area),
            weighs.then_some(load.rolling_resistance),
            is_whole.then_some(load.power),
        ]
    }

    /// Writes in what its preset supplies, wherever it has neither a value nor a range.
    pub fn fill_from_preset(&mut self, realistic: bool) {
        let presets = self.preset_values(realistic);
        let ranges = self.ranges();
        for ((value, preset), range) in self.drawable().into_iter().zip(presets).zip(ranges) {
            *value = value.or(preset.filter(|_| range.is_none()));
        }
    }

    /// The name of the vehicle at this `index` within the entry.
    pub fn name_of(&self, index: usize) -> Option<Name> {
        let counted = |name: Name| name.counted(index as u64 + 1);
        if self.count > Some(1) { self.name.map(counted) } else { self.name }
    }

    /// The one at `index` within this entry, as vehicle number `number` alone, with its draws made.
    pub fn single(&self, seed: u64, index: usize, number: usize) -> Self {
        let mut single =
            Self { count: None, name: self.name_of(index), random: None, ..self.clone() };
        if self.random.is_some() {
            let mut stream = random::stream(seed, Purpose::Fleet, number as u64);
            for (value, range) in single.drawable().into_iter().zip(self.ranges()) {
                let drawn = random::uniform(&mut stream, range.unwrap_or_default());
                *value = range.map(|_| drawn).or(*value);
            }
        }
        single
    }

    pub fn validate(&self, fields: &Fields) -> Result<()> {
        fields.within("count", self.count.map(|count| count as f64), 1.0, MAX_VEHICLES as f64)?;
        check::vehicle_preset(fields, self.preset)?;
        check::stem(fields, self.name.filter(|_| self.count > Some(1)))?;
        for (((name, low, high), value), range) in
            DRAWABLE.into_iter().zip(self.clone().drawable()).zip(self.ranges())
        {
            fields.within(name, *value, low, high)?;
            fields.interval(format_args!("random.{name}"), range, low, high)?;
            fields.require(
                name,
                value.is_none() || range.is_none(),
                "this is also under `random`; remove one of the two",
            )?;
        }
        check::outline(fields, self.width, self.centre)?;
        fields.within("standstill", self.standstill, 0.0, 1e5)?;
        fields.within("gap_error", self.gap_error, -1e5, 1e5)?;
        fields.within("speed", self.speed, 0.0, MAX_SPEED)?;
        fields.within("lag_bound", self.lag_bound, 0.001, 20.0)?;
        fields.within("dead_time_bound", self.dead_time_bound, 0.0, MAX_DEAD_TIME)?;
        fields.within("brake_bound", self.brake_bound, 0.1, 1e6)?;
        check::supply(fields, self.supply)?;
        if let Some(chassis) = &self.chassis {
            fields.require("chassis", self.has_tyres(), "this needs `handling: Tyres`")?;
            chassis.validate(&Fields(format!("{}chassis.", fields.0)))?;
        }
        self.acc.map_or(Ok(()), |acc| check::acc(&Fields(format!("{}acc.", fields.0)), &acc))?;
        self.idm.map_or(Ok(()), |idm| check::idm(&Fields(format!("{}idm.", fields.0)), &idm))
    }
}
