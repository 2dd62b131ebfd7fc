//! What an event can do.
//!
//! A *polite* action asks a vehicle's own engine or driver, within the rules of the road, and can
//! fail. An *exact* one moves an actor just as it says, safe or not.

use super::actor::{Colour, Name, Who};
use super::preset::Preset;
use headway_model::control::Idm;
use headway_model::transition::Shape;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Action {
    /// Brakes at `decel`, or at the limit, for `duration`, or for good.
    Brake {
        #[serde(default)]
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        decel: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        duration: Option<f64>,
    },
    /// A stopped van, or the `preset`, appears `ahead` metres in front of `vehicle`, and goes after
    /// `duration`.
    Obstacle {
        #[serde(default)]
        vehicle: Who,
        ahead: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        preset: Option<Preset>,
        #[serde(skip_serializing_if = "Option::is_none")]
        name: Option<Name>,
        #[serde(skip_serializing_if = "Option::is_none")]
        colour: Option<Colour>,
        #[serde(skip_serializing_if = "Option::is_none")]
        duration: Option<f64>,
    },
    /// A stranger draws level for `approach` seconds, moves in just ahead of `vehicle`, and out
    /// again after `duration`.
    CutIn {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        approach: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        preset: Option<Preset>,
        #[serde(skip_serializing_if = "Option::is_none")]
        name: Option<Name>,
        #[serde(skip_serializing_if = "Option::is_none")]
        colour: Option<Colour>,
        #[serde(skip_serializing_if = "Option::is_none")]
        duration: Option<f64>,
    },
    /// Whatever is just ahead of `vehicle` moves to the next lane.
    CutOut { vehicle: Who },
    /// `vehicle` moves to the next lane and drives on alone at `speed`.
    Leave {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        speed: Option<f64>,
    },
    /// `vehicle` and those that follow it join the tail of the platoon that vehicle `with` is in,
    /// or go in `behind` a member of it.
    Join {
        vehicle: Who,
        #[serde(default)]
        with: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        behind: Option<Who>,
    },
    /// The whole platoon that `vehicle` is in moves to the lane `to`.
    ChangeLane {
        #[serde(default)]
        vehicle: Who,
        to: i32,
    },
    /// `vehicle` becomes the leader of those behind it.
    Split { vehicle: Who },
    /// Automation drives `vehicle` at `speed`, or slower behind a slower one, as the leader of
    /// those behind it.
    Cruise { vehicle: Who, speed: f64 },
    /// One vehicle's radio, or everyone's, neither sends nor receives.
    RadioOutage {
        #[serde(skip_serializing_if = "Option::is_none")]
        vehicle: Option<Who>,
        duration: f64,
    },
    /// Automation asks the driver of `vehicle` to take over within `budget` seconds. A model
    /// driver does so after `answer` seconds.
    TakeOver {
        vehicle: Who,
        budget: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        answer: Option<f64>,
    },
    /// The automation of `vehicle` stops heeding what is ahead, and does not tell its driver.
    Fail { vehicle: Who },
    /// Automation takes `vehicle` back from its driver.
    HandBack { vehicle: Who },
    /// The engine changes, as with a new load or fading brakes.
    Engine {
        vehicle: Who,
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
    /// Asks for `accel`, which may be negative, for `duration`, or for good.
    Accelerate {
        #[serde(default)]
        vehicle: Who,
        accel: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        duration: Option<f64>,
    },
    /// A new actor appears at `position`, or `ahead` metres in front of `relative_to`. It keeps its
    /// speed, whatever is ahead, unless `idm` gives it a model driver.
    Spawn {
        #[serde(skip_serializing_if = "Option::is_none")]
        preset: Option<Preset>,
        #[serde(skip_serializing_if = "Option::is_none")]
        name: Option<Name>,
        #[serde(skip_serializing_if = "Option::is_none")]
        colour: Option<Colour>,
        #[serde(skip_serializing_if = "Option::is_none")]
        position: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        relative_to: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        ahead: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        lane: Option<i32>,
        #[serde(skip_serializing_if = "Option::is_none")]
        offset: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        speed: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        idm: Option<Idm>,
    },
    /// It vanishes.
    Remove { vehicle: Who },
    /// Its speed goes exactly to `speed`, in `over` seconds or with `rate` as its greatest
    /// acceleration.
    ReachSpeed {
        #[serde(default)]
        vehicle: Who,
        speed: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        relative_to: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        over: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        rate: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        shape: Option<Shape>,
    },
    /// It goes exactly to the middle of the lane `to`, in `over` seconds.
    ReachLane {
        #[serde(default)]
        vehicle: Who,
        #[serde(default)]
        to: i32,
        #[serde(skip_serializing_if = "Option::is_none")]
        relative_to: Option<Who>,
        over: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        shape: Option<Shape>,
    },
    /// It goes exactly to `offset` metres from the middle of its lane, in `over` seconds, and
    /// stays.
    HoldOffset {
        #[serde(default)]
        vehicle: Who,
        offset: f64,
        over: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        shape: Option<Shape>,
    },
    /// It goes exactly to `ahead` metres in front of `relative_to`, in `over` seconds, and stays.
    HoldDistance { vehicle: Who, relative_to: Who, ahead: f64, over: f64 },
    /// It passes exactly through these (seconds, metres along, metres across), from where it is.
    FollowPath {
        vehicle: Who,
        points: Vec<(f64, f64, f64)>,
        #[serde(default)]
        smooth: bool,
    },
    /// Its controller or a model driver takes it back from any action.
    Release {
        #[serde(default)]
        vehicle: Who,
    },
    /// Its lamps show this, whatever it does. Those that are left out work as usual.
    Lights {
        #[serde(default)]
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        indicator: Option<Indicator>,
        #[serde(skip_serializing_if = "Option::is_none")]
        brake: Option<bool>,
        #[serde(skip_serializing_if = "Option::is_none")]
        duration: Option<f64>,
    },
    /// Logs `name`, and changes nothing.
    Mark {
        #[serde(skip_serializing_if = "Option::is_none")]
        vehicle: Option<Who>,
        name: Name,
    },
    /// Ends the run.
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Indicator {
    Off,
    Left,
    Right,
    Hazard,
}

impl Action {
    /// Each actor that it names, with the name of that field. The one that it concerns is first.
    pub fn actors_mut(&mut self) -> Vec<(&'static str, &mut Who)> {
        let fields = match self {
            Self::Brake { vehicle, .. }
            | Self::Obstacle { vehicle, .. }
            | Self::CutIn { vehicle, .. }
            | Self::CutOut { vehicle }
            | Self::Leave { vehicle, .. }
            | Self::ChangeLane { vehicle, .. }
            | Self::Split { vehicle }
            | Self::Cruise { vehicle, .. }
            | Self::TakeOver { vehicle, .. }
            | Self::Fail { vehicle }
            | Self::HandBack { vehicle }
            | Self::Engine { vehicle, .. }
            | Self::Accelerate { vehicle, .. }
            | Self::Remove { vehicle }
            | Self::HoldOffset { vehicle, .. }
            | Self::FollowPath { vehicle, .. }
            | Self::Release { vehicle }
            | Self::Lights { vehicle, .. } => vec![("vehicle", Some(vehicle))],
            Self::ReachSpeed { vehicle, relative_to, .. }
            | Self::ReachLane { vehicle, relative_to, .. } => {
                vec![("vehicle", Some(vehicle)), ("relative_to", relative_to.as_mut())]
            }
            Self::HoldDistance { vehicle, relative_to, .. } => {
                vec![("vehicle", Some(vehicle)), ("relative_to", Some(relative_to))]
            }
            Self::Join { vehicle, with, behind } => {
                vec![("vehicle", Some(vehicle)), ("with", Some(with)), ("behind", behind.as_mut())]
            }
            Self::RadioOutage { vehicle, .. } | Self::Mark { vehicle, .. } => {
                vec![("vehicle", vehicle.as_mut())]
            }
            Self::Spawn { relative_to, .. } => vec![("relative_to", relative_to.as_mut())],
            Self::End => Vec::new(),
        };
        fields.into_iter().filter_map(|(field, who)| Some((field, who?))).collect()
    }

    /// The actor that it concerns, if it has one.
    pub fn subject(&self) -> Option<Who> {
        self.clone().actors_mut().first().map(|field| *field.1)
    }

    /// Whether it brings a new actor on.
    pub fn brings_on(&self) -> bool {
        matches!(self, Self::Obstacle { .. } | Self::CutIn { .. } | Self::Spawn { .. })
    }

    /// The name that it gives that actor.
    pub fn name(&self) -> Option<Name> {
        match *self {
            Self::Obstacle { name, .. } | Self::CutIn { name, .. } | Self::Spawn { name, .. } => {
                name
            }
            _ => None,
        }
    }

    /// Whether it moves an actor, or puts it on the road or off it, with no regard for safety.
    pub fn is_exact(&self) -> bool {
        matches!(
            self,
            Self::Spawn { .. }
                | Self::Remove { .. }
                | Self::ReachSpeed { .. }
                | Self::ReachLane { .. }
                | Self::HoldOffset { .. }
                | Self::HoldDistance { .. }
                | Self::FollowPath { .. }
        )
    }
}
