//! Things that happen during a run, at a time, at a place or on a condition.

use super::preset::Preset;
use serde::{Deserialize, Serialize};

/// How long before a cut-in the stranger comes on, unless the event says, s. It is then well out of
/// sight.
const APPROACH_TIME: f64 = 60.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Event {
    /// Fires at the first tick at or after this time…
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// …or at the first at which the action's vehicle has reached this position.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<f64>,
    /// …or at the first at which this holds. With one of the others too, both must have come.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub when: Option<Condition>,
    pub action: Action,
}

/// What an event can wait for. A measure has to be under `below` and over `above`, of which one may
/// be left out.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Condition {
    Gap {
        vehicle: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    TimeGap {
        vehicle: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    TimeToCollision {
        vehicle: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    Speed {
        vehicle: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    Lane {
        vehicle: usize,
        is: i32,
    },
    /// `delay` seconds after the event with this index in the scene's list.
    After {
        event: usize,
        #[serde(default)]
        delay: f64,
    },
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
    /// A stranger draws level for `approach` seconds, moves in just ahead of `vehicle`, and out
    /// again after `duration`.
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
    /// `vehicle` and those that follow it join the tail of the platoon that vehicle `with` is in,
    /// or go in `behind` a member of it.
    Join {
        vehicle: usize,
        #[serde(default)]
        with: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        behind: Option<usize>,
    },
    /// The whole platoon that `vehicle` is in moves to the lane `to`.
    ChangeLane {
        #[serde(default)]
        vehicle: usize,
        to: i32,
    },
    /// `vehicle` becomes the leader of those behind it.
    Split { vehicle: usize },
    /// Automation drives `vehicle` at `speed`, or slower behind a slower one, as the leader of
    /// those behind it.
    Cruise { vehicle: usize, speed: f64 },
    /// One vehicle's radio, or everyone's, neither sends nor receives.
    RadioOutage {
        #[serde(skip_serializing_if = "Option::is_none")]
        vehicle: Option<usize>,
        duration: f64,
    },
    /// Automation asks the driver of `vehicle` to take over within `budget` seconds.
    TakeOver { vehicle: usize, budget: f64 },
    /// The automation of `vehicle` stops heeding what is ahead, and does not tell its driver.
    Fail { vehicle: usize },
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
        #[serde(skip_serializing_if = "Option::is_none")]
        mass: Option<f64>,
    },
}

impl Event {
    /// Whether its time alone fires it.
    pub fn is_timed(&self) -> bool {
        self.time.is_some() && self.when.is_none()
    }

    /// The approach that is written for a cut-in.
    pub fn approach(&self) -> Option<f64> {
        if let Action::CutIn { approach, .. } = self.action { approach } else { None }
    }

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
            | Self::ChangeLane { vehicle, .. }
            | Self::Split { vehicle }
            | Self::Cruise { vehicle, .. }
            | Self::TakeOver { vehicle, .. }
            | Self::Fail { vehicle }
            | Self::HandBack { vehicle }
            | Self::Engine { vehicle, .. } => vehicle,
            Self::RadioOutage { vehicle, .. } => vehicle.unwrap_or(0),
        }
    }
}
