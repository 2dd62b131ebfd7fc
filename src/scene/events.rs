//! Things that happen during a run, at a time or at a place.

use super::Scene;
use super::check::Fields;
use super::fleet::{DRAWABLE, Preset};
use super::validate::{MAX_POSITION, MAX_SPEED, MAX_TIME, NEEDS_ROAD};
use crate::error::Result;
use crate::model::plant::GRAVITY;
use serde::{Deserialize, Serialize};

const MAX_EVENTS: usize = 10_000;
/// How long before a timed cut-in the stranger starts to draw level, s.
const APPROACH_TIME: f64 = 8.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Event {
    /// Fires at the first tick at or after this time…
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// …or at the first at which the action's vehicle has reached this position.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<f64>,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Action {
    /// Brakes at `decel`, or at the limit, for `duration`, or for good.
    Brake {
        #[serde(default)]
        vehicle: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        decel: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        duration: Option<f64>,
    },
    /// A stopped car appears `ahead` metres in front of `vehicle`, and drives off after `duration`.
    Obstacle {
        #[serde(default)]
        vehicle: usize,
        ahead: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        duration: Option<f64>,
    },
    /// A stranger draws level for `approach` seconds, moves in just ahead of `vehicle`, and out again after `duration`.
    CutIn {
        vehicle: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        approach: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        preset: Option<Preset>,
        #[serde(skip_serializing_if = "Option::is_none")]
        duration: Option<f64>,
    },
    /// Whatever is just ahead of `vehicle` moves to the next lane.
    CutOut { vehicle: usize },
    /// `vehicle` moves to the next lane and drives on alone at `speed`.
    Leave {
        vehicle: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        speed: Option<f64>,
    },
    /// `vehicle` and those that follow it join the tail of the platoon that vehicle `with` is in.
    Join {
        vehicle: usize,
        #[serde(default)]
        with: usize,
    },
    /// `vehicle` becomes the leader of those behind it.
    Split { vehicle: usize },
    /// One vehicle's radio, or everyone's, neither sends nor receives.
    RadioOutage {
        #[serde(skip_serializing_if = "Option::is_none")]
        vehicle: Option<usize>,
        duration: f64,
    },
    /// Automation asks the driver of `vehicle` to take over within `budget` seconds.
    TakeOver { vehicle: usize, budget: f64 },
    /// Automation takes `vehicle` back from its driver.
    HandBack { vehicle: usize },
    /// The engine changes, as with a new load or fading brakes.
    Engine {
        vehicle: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        tau: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        efficiency: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_accel: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_brake: Option<f64>,
    },
}

impl Event {
    /// How long before its time it has to begin.
    pub fn lead_time(&self) -> f64 {
        match self.action {
            Action::CutIn { approach, .. } => approach.unwrap_or(APPROACH_TIME),
            _ => 0.0,
        }
    }
}

impl Action {
    /// The vehicle that it concerns.
    pub fn vehicle(&self) -> usize {
        match *self {
            Self::Brake { vehicle, .. }
            | Self::Obstacle { vehicle, .. }
            | Self::CutIn { vehicle, .. }
            | Self::CutOut { vehicle }
            | Self::Leave { vehicle, .. }
            | Self::Join { vehicle, .. }
            | Self::Split { vehicle }
            | Self::TakeOver { vehicle, .. }
            | Self::HandBack { vehicle }
            | Self::Engine { vehicle, .. } => vehicle,
            Self::RadioOutage { vehicle, .. } => vehicle.unwrap_or(0),
        }
    }

    pub fn validate(&self, fields: &Fields, scene: &Scene) -> Result<()> {
        let last = (scene.vehicles.len() - 1) as f64;
        fields.within("action.vehicle", self.vehicle() as f64, 0.0, last)?;
        let ideal = matches!(self, Self::Brake { vehicle: 0, .. } | Self::RadioOutage { .. } | Self::Engine { .. });
        fields.require("action", ideal || scene.on_road(), NEEDS_ROAD)?;
        let sideways = matches!(self, Self::CutIn { .. } | Self::CutOut { .. } | Self::Leave { .. });
        fields.require(
            "action",
            !sideways || scene.file.road.lanes > 1,
            "this needs a second lane; raise road.lanes",
        )?;
        let lasts = |duration: Option<f64>| fields.within("action.duration", duration, 0.0, MAX_TIME);
        match *self {
            Self::Brake { decel, duration, .. } => {
                fields.within("action.decel", decel, 0.01, 100.0).and(lasts(duration))
            }
            Self::Obstacle { ahead, duration, .. } => {
                fields.within("action.ahead", ahead, 0.1, 1e6).and(lasts(duration))
            }
            Self::CutIn { approach, duration, .. } => {
                fields.within("action.approach", approach, 0.0, 20.0).and(lasts(duration))
            }
            Self::RadioOutage { duration, .. } => lasts(Some(duration)),
            Self::Leave { speed, .. } => fields.within("action.speed", speed, 0.0, MAX_SPEED),
            Self::Join { with, .. } => fields.within("action.with", with as f64, 0.0, last),
            Self::CutOut { .. } | Self::Split { .. } => Ok(()),
            Self::TakeOver { vehicle, .. } | Self::HandBack { vehicle }
                if scene.seat() != Some(vehicle) || scene.vehicles[vehicle].is_human() =>
            {
                Err(fields.error(
                    "action.vehicle",
                    "this must be an automated vehicle with the scene's one driver in it; see `seat`",
                ))
            }
            Self::TakeOver { budget, .. } => fields.within("action.budget", budget, 0.0, 600.0),
            Self::HandBack { .. } => Ok(()),
            Self::Engine { tau, efficiency, max_accel, max_brake, .. } => {
                for ((name, low, high), value) in
                    DRAWABLE.into_iter().zip([tau, efficiency, None, max_accel, max_brake])
                {
                    fields.within(format_args!("action.{name}"), value, low, high)?;
                }
                fields.within("action.max_brake", max_brake, GRAVITY * scene.file.road.steepest().0 + 0.05, 1e6)
            }
        }
    }
}

pub(super) fn validate(scene: &Scene) -> Result<()> {
    let events = &scene.file.events;
    Fields::top().require("events", events.len() <= MAX_EVENTS, format_args!("use at most {MAX_EVENTS} events"))?;
    let (top, last) = (Fields::top(), (scene.vehicles.len() - 1) as f64);
    top.within("seat", scene.file.seat.map(|seat| seat as f64), 0.0, last)?;
    top.require(
        "inputs",
        scene.file.inputs.is_none() || scene.seat().is_some(),
        "no vehicle has a driver; set `seat`",
    )?;
    for (i, event) in events.iter().enumerate() {
        let fields = Fields::under(format!("events.{i}"));
        fields.require("time", event.time.is_some() != event.position.is_some(), "give either `time` or `position`")?;
        fields.within("time", event.time, 0.0, MAX_TIME)?;
        fields.within("position", event.position, -MAX_POSITION, MAX_POSITION)?;
        event.action.validate(&fields, scene)?;
    }
    Ok(())
}

/// The extremes of a vehicle's engine over a whole run.
pub struct EngineRange {
    pub longest_lag: f64,
    pub weakest_brake: f64,
    pub strongest_brake: f64,
    pub strongest_accel: f64,
}

pub fn engine_range(scene: &Scene, number: usize) -> EngineRange {
    let engine = scene.vehicles[number].engine;
    let mut range = EngineRange {
        longest_lag: engine.tau,
        weakest_brake: engine.max_brake,
        strongest_brake: engine.max_brake,
        strongest_accel: engine.max_accel,
    };
    for event in scene.file.events.iter().filter(|event| event.action.vehicle() == number) {
        if let Action::Engine { tau, max_accel, max_brake, .. } = event.action {
            range.longest_lag = range.longest_lag.max(tau.unwrap_or(0.0));
            range.weakest_brake = range.weakest_brake.min(max_brake.unwrap_or(f64::INFINITY));
            range.strongest_brake = range.strongest_brake.max(max_brake.unwrap_or(0.0));
            range.strongest_accel = range.strongest_accel.max(max_accel.unwrap_or(0.0));
        }
    }
    range
}

/// What vehicle `number`'s guard is told, and the hardest it can brake, which the guard behind it is told.
pub fn guard_limits(scene: &Scene, number: usize) -> (crate::model::guard::Limits, f64) {
    let (setup, range) = (&scene.vehicles[number], engine_range(scene, number));
    let (down, up) = scene.file.road.steepest();
    let limits = crate::model::guard::Limits {
        brake: range.weakest_brake - GRAVITY * down,
        accel: range.strongest_accel + GRAVITY * down,
        lag: setup.lag_bound.unwrap_or(range.longest_lag),
        standstill: setup.standstill,
    };
    (limits, range.strongest_brake + GRAVITY * up)
}
