//! Vehicles: as written, with presets, counts and random draws, and as they take the road.

use super::check::Fields;
use super::file::{ControllerKind, DriveSpec, SceneFile};
use super::recorded::Recorded;
use super::validate::{self, MAX_POSITION, MAX_SPEED, NEEDS_ROAD};
use super::{PlatoonSetup, Scene};
use crate::error::Result;
use crate::model::laws::{Acc, ControlLaw, Idm, PathWithFallback};
use crate::model::plant::{Engine, GRAVITY};
use crate::model::random::{self, Purpose};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub const MAX_VEHICLES: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Preset {
    Car,
    Hatchback,
    Van,
    Bus,
    Truck,
}

impl Preset {
    pub const ALL: [Self; 5] = [Self::Car, Self::Hatchback, Self::Van, Self::Bus, Self::Truck];

    /// Round, plausible figures; none is a measurement of a real model.
    pub fn engine(self) -> Engine {
        let (tau, efficiency, max_accel, max_brake) = match self {
            Self::Car => (0.3, 1.0, 3.0, 8.0),
            Self::Hatchback => (0.25, 1.05, 2.8, 8.0),
            Self::Van => (0.45, 0.85, 2.2, 7.0),
            Self::Bus => (0.6, 0.7, 1.4, 5.5),
            Self::Truck => (0.8, 0.6, 1.1, 5.0),
        };
        Engine { tau, efficiency, max_accel, max_brake }
    }

    /// Length and width, m.
    pub fn size(self) -> (f64, f64) {
        match self {
            Self::Car => (4.5, 1.82),
            Self::Hatchback => (4.1, 1.76),
            Self::Van => (5.9, 2.02),
            Self::Bus => (12.0, 2.5),
            Self::Truck => (16.5, 2.5),
        }
    }

    /// What a vehicle of this length looks like.
    fn of_length(length: f64) -> Self {
        let limits = [(4.3, Self::Hatchback), (5.2, Self::Car), (8.0, Self::Van), (13.5, Self::Bus)];
        limits.into_iter().find(|limit| length < limit.0).map_or(Self::Truck, |limit| limit.1)
    }
}

/// One entry of `vehicles`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Vehicle")]
pub struct VehicleSpec {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preset: Option<Preset>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub controller: Option<ControllerKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tau: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub efficiency: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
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
    pub lag_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub broadcasts: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub idm: Option<Idm>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub acc: Option<Acc>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub random: Option<Box<Ranges>>,
}

/// Intervals from which each vehicle of an entry draws its own values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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
}

/// Each field that can be drawn, with its allowed range.
pub const DRAWABLE: [(&str, f64, f64); 5] = [
    ("tau", 0.001, 20.0),
    ("efficiency", 0.01, 100.0),
    ("length", 0.1, 100.0),
    ("max_accel", 0.01, 1e6),
    ("max_brake", 0.1, 1e6),
];

impl VehicleSpec {
    /// In the order of [`DRAWABLE`].
    pub fn drawable(&mut self) -> [&mut Option<f64>; 5] {
        [&mut self.tau, &mut self.efficiency, &mut self.length, &mut self.max_accel, &mut self.max_brake]
    }

    pub fn ranges(&self) -> [Option<(f64, f64)>; 5] {
        self.random.as_ref().map_or([None; 5], |r| [r.tau, r.efficiency, r.length, r.max_accel, r.max_brake])
    }

    /// The preset's values, in the order of [`DRAWABLE`].
    pub fn preset_values(&self) -> [f64; 5] {
        let preset = self.preset.unwrap_or(Preset::Car);
        let engine = preset.engine();
        [engine.tau, engine.efficiency, preset.size().0, engine.max_accel, engine.max_brake]
    }

    /// This entry as vehicle number `number` alone, with its draws made.
    pub fn single(&self, seed: u64, number: usize) -> Self {
        let mut single = Self { count: None, random: None, ..self.clone() };
        if self.random.is_some() {
            let mut stream = random::stream(seed, Purpose::Fleet, number as u64);
            for (value, range) in single.drawable().into_iter().zip(self.ranges()) {
                let drawn = random::uniform(&mut stream, range.unwrap_or_default());
                *value = range.map(|_| drawn).or(*value);
            }
        }
        single
    }

    fn validate(&self, fields: &Fields) -> Result<()> {
        fields.within("count", self.count.map(|count| count as f64), 1.0, MAX_VEHICLES as f64)?;
        for (((name, low, high), value), range) in DRAWABLE.into_iter().zip(self.clone().drawable()).zip(self.ranges())
        {
            fields.within(name, *value, low, high)?;
            fields.interval(format_args!("random.{name}"), range, low, high)?;
            fields.require(
                name,
                value.is_none() || range.is_none(),
                "this is also under `random`; remove one of the two",
            )?;
        }
        fields.within("standstill", self.standstill, 0.0, 1e5)?;
        fields.within("gap_error", self.gap_error, -1e5, 1e5)?;
        fields.within("speed", self.speed, 0.0, MAX_SPEED)?;
        fields.within("lag_bound", self.lag_bound, 0.001, 20.0)?;
        self.acc.map_or(Ok(()), |acc| validate::acc(&Fields(format!("{}acc.", fields.0)), &acc))?;
        self.idm.map_or(Ok(()), |idm| validate::idm(&Fields(format!("{}idm.", fields.0)), &idm))
    }
}

/// One vehicle with every value settled.
#[derive(Clone)]
pub struct VehicleSetup {
    pub look: Preset,
    pub controller: ControllerKind,
    /// `None` under the paper's three controllers.
    pub law: Option<Arc<dyn ControlLaw>>,
    pub engine: Engine,
    pub length: f64,
    pub standstill: f64,
    pub gap_error: f64,
    pub speed: f64,
    pub lag_bound: Option<f64>,
    pub broadcasts: bool,
    /// The rear bumper at time 0.
    pub position: f64,
}

impl VehicleSetup {
    pub fn new(spec: &VehicleSpec, file: &SceneFile, controller: ControllerKind, speed: f64) -> Self {
        let mut values = spec.preset_values();
        for (value, given) in values.iter_mut().zip(spec.clone().drawable()) {
            *value = given.unwrap_or(*value);
        }
        let [tau, efficiency, length, max_accel, max_brake] = values;
        let (controller, acc) = (spec.controller.unwrap_or(controller), spec.acc.unwrap_or(file.acc));
        let law: Option<Arc<dyn ControlLaw>> = match controller {
            ControllerKind::SetTheoretic | ControllerKind::Mrac | ControllerKind::Ploeg => None,
            ControllerKind::Acc => Some(Arc::new(acc)),
            ControllerKind::Path => Some(Arc::new(PathWithFallback(file.path, acc))),
            // A recorded vehicle is placed, and its law only marks it as one with no reference model.
            ControllerKind::Idm | ControllerKind::Human | ControllerKind::Recorded => {
                Some(Arc::new(spec.idm.unwrap_or(file.idm)))
            }
        };
        Self {
            look: spec.preset.unwrap_or(Preset::of_length(length)),
            controller,
            law,
            engine: Engine { tau, efficiency, max_accel, max_brake },
            length,
            standstill: spec.standstill.unwrap_or(2.0),
            gap_error: spec.gap_error.unwrap_or(0.0),
            speed: spec.speed.unwrap_or(speed),
            lag_bound: spec.lag_bound,
            broadcasts: spec.broadcasts.unwrap_or(controller != ControllerKind::Idm),
            position: 0.0,
        }
    }

    pub fn has_barrier(&self) -> bool {
        self.law.is_none() && self.controller == ControllerKind::SetTheoretic
    }

    pub fn is_human(&self) -> bool {
        self.law.as_ref().is_some_and(|law| law.is_human())
    }

    /// Whether it starts with the radio data that its law needs.
    pub fn starts_connected(&self, ahead: &Self, leader: &Self) -> bool {
        ahead.broadcasts && (self.law.is_none() || leader.broadcasts)
    }

    /// Its gap at time 0.
    fn first_gap(&self, file: &SceneFile, connected: bool) -> f64 {
        let time_gap = file.design.h + if connected { 0.0 } else { file.design.fallback_extra };
        let steady = self.law.as_ref().map(|law| law.steady_gap(self.speed, self.standstill, connected));
        steady.unwrap_or(self.standstill + time_gap * self.speed) + self.gap_error
    }
}

/// One platoon's part of a scene's file.
struct Listing<'a> {
    fields: Fields,
    vehicles: &'a [VehicleSpec],
    drive: &'a DriveSpec,
    controller: ControllerKind,
    speed: f64,
    lane: usize,
    position: f64,
}

fn listings(file: &SceneFile, speed: f64) -> impl Iterator<Item = Listing<'_>> {
    let controller = file.controller;
    let (vehicles, drive) = (&file.vehicles[..], &file.drive);
    let first = Listing { fields: Fields::top(), vehicles, drive, controller, speed, lane: file.lane, position: 0.0 };
    std::iter::once(first).chain(file.platoons.iter().enumerate().map(move |(i, platoon)| Listing {
        fields: Fields::under(format!("platoons.{i}")),
        vehicles: &platoon.vehicles,
        drive: &platoon.drive,
        controller: platoon.controller.unwrap_or(controller),
        speed: platoon.speed.unwrap_or(speed),
        lane: platoon.lane,
        position: platoon.position,
    }))
}

/// Gives a vehicle that replays a recording its first speed, and returns its first gap.
fn take_from_recording(
    setup: &mut VehicleSetup,
    ahead: &[VehicleSetup],
    recorded: Option<&Recorded>,
    fields: &Fields,
) -> Result<Option<f64>> {
    let (number, behind_recorded) =
        (ahead.len(), ahead.last().is_none_or(|ahead| ahead.controller == ControllerKind::Recorded));
    let wrong = "`Recorded` needs a `Trace` whose file has this vehicle, and every vehicle ahead `Recorded` too";
    let recorded = recorded
        .filter(|recorded| number < recorded.tracks.len() && behind_recorded)
        .ok_or_else(|| fields.error("controller", wrong))?;
    setup.speed = recorded.profiles[number].at(0.0).1;
    Ok(recorded.first_gap(number))
}

/// Checks every platoon and lines its vehicles up.
pub(super) fn populate(scene: &mut Scene) -> Result<()> {
    let (file, mut vehicles) = (scene.file.clone(), Vec::<VehicleSetup>::new());
    for listing in listings(&file, scene.first_speed()) {
        let recorded = scene.recorded.as_deref().filter(|_| vehicles.is_empty());
        let fields = &listing.fields;
        let none = "there are no vehicles; list at least the leader, as in `vehicles: [(tau: 0.3), (tau: 0.5)]`";
        fields.require("vehicles", !listing.vehicles.is_empty(), none)?;
        fields.within("lane", listing.lane as f64, 0.0, (file.road.lanes - 1) as f64)?;
        fields.within("position", listing.position, -MAX_POSITION, MAX_POSITION)?;
        fields.within("speed", listing.speed, 0.0, MAX_SPEED)?;
        let drive = Arc::new(validate::drive(fields, listing.drive, &file.design, recorded)?);
        let first = vehicles.len();
        for (i, spec) in listing.vehicles.iter().enumerate() {
            let fields = Fields(format!("{}vehicles.{i}.", fields.0));
            spec.validate(&fields)?;
            let count = spec.count.unwrap_or(1);
            let too_many = format_args!("this makes more than the limit of {MAX_VEHICLES} vehicles; use fewer");
            fields.require("count", vehicles.len() + count <= MAX_VEHICLES, too_many)?;
            for _ in 0..count {
                let single = spec.single(file.seed, vehicles.len());
                let mut setup = VehicleSetup::new(&single, &file, listing.controller, listing.speed);
                setup.position = listing.position;
                let replayed = setup.controller == ControllerKind::Recorded;
                let recorded_gap =
                    if replayed { take_from_recording(&mut setup, &vehicles, recorded, &fields)? } else { None };
                if let (Some(_), 0) = (recorded, vehicles.len()) {
                    setup.speed = listing.speed;
                }
                if let Some(ahead) = vehicles[first..].last() {
                    let gap =
                        recorded_gap.unwrap_or(setup.first_gap(&file, setup.starts_connected(ahead, &vehicles[first])));
                    let overlap =
                        format_args!("the gap at the start would be {gap:.2} m; raise gap_error or standstill");
                    fields.require("gap_error", gap > 0.0 || !scene.on_road() || replayed, overlap)?;
                    setup.position = ahead.position - gap - setup.length;
                }
                fields.require(
                    "controller",
                    setup.controller != ControllerKind::Human || scene.on_road(),
                    NEEDS_ROAD,
                )?;
                let holds = setup.engine.max_brake > GRAVITY * file.road.steepest().0 + 0.05;
                fields.require(
                    "max_brake",
                    holds,
                    "this cannot hold the vehicle on the road's steepest descent; raise it",
                )?;
                vehicles.push(setup);
            }
        }
        let platoon =
            PlatoonSetup { members: first..vehicles.len(), drive, lane: listing.lane, position: listing.position };
        let extent =
            |p: &PlatoonSetup| (vehicles[p.members.end - 1].position, p.position + vehicles[p.members.start].length);
        let (tail, head) = extent(&platoon);
        let clear =
            |other: &PlatoonSetup| other.lane != platoon.lane || extent(other).0 > head || extent(other).1 < tail;
        let overlap = "this platoon starts on top of another; change its position or lane";
        fields.require("position", scene.platoons.iter().all(clear), overlap)?;
        scene.platoons.push(platoon);
    }
    scene.vehicles = Arc::new(vehicles);
    Ok(())
}

/// Writes out every default of every vehicle. Counts and ranges stay, since the seed fixes their draws.
pub(super) fn fill(file: &mut SceneFile, speed: f64) {
    let controller = file.controller;
    file.speed = Some(speed);
    file.radio.timeout = Some(file.radio.timeout());
    let others = file.platoons.iter_mut().map(|platoon| {
        platoon.speed.get_or_insert(speed);
        platoon.controller.get_or_insert(controller);
        &mut platoon.vehicles
    });
    for spec in std::iter::once(&mut file.vehicles).chain(others).flatten() {
        let (presets, ranges) = (spec.preset_values(), spec.ranges());
        for ((value, preset), range) in spec.drawable().into_iter().zip(presets).zip(ranges) {
            if range.is_none() {
                value.get_or_insert(preset);
            }
        }
        spec.standstill.get_or_insert(2.0);
        spec.gap_error.get_or_insert(0.0);
    }
}

/// Replaces each entry that has a count or ranges by its vehicles, one by one.
pub fn list_each(file: &mut SceneFile) -> Result<()> {
    let (seed, mut number) = (file.seed, 0_usize);
    for vehicles in
        std::iter::once(&mut file.vehicles).chain(file.platoons.iter_mut().map(|platoon| &mut platoon.vehicles))
    {
        for spec in std::mem::take(vehicles) {
            let end = number.saturating_add(spec.count.unwrap_or(1));
            Fields::top().within("vehicles", end as f64, 0.0, MAX_VEHICLES as f64)?;
            vehicles.extend((std::mem::replace(&mut number, end)..end).map(|number| spec.single(seed, number)));
        }
    }
    Ok(())
}

/// Sets out a platoon's followers afresh, from the one at `first` back.
pub(super) fn line_up_from(platoon: &mut [VehicleSetup], first: usize, file: &SceneFile) {
    for place in first..platoon.len() {
        let (own, ahead) = (&platoon[place], &platoon[place - 1]);
        platoon[place].position =
            ahead.position - own.first_gap(file, own.starts_connected(ahead, &platoon[0])) - own.length;
    }
}
