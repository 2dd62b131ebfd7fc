//! The values that exact actions on a road file are given.

use super::actor::Who;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An actor's box, where it is not its preset's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Hull {
    pub length: f64,
    pub width: f64,
    /// How far its middle is ahead of its reference point, and to the left.
    #[serde(default)]
    pub centre: (f64, f64),
    /// What guards are told of its brakes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_brake: Option<f64>,
}

/// The line that a move across the road ends on, before its offset is added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Target {
    /// The middle of the lane that the actor is in.
    #[default]
    Own,
    /// That of the lane with this id in the file.
    Lane(i32),
    /// That of the lane so many to the left of another actor's, as that one faces.
    LaneFrom(Who, i32),
    /// The line that another actor is on.
    Level(Who),
    /// The same, with the offset on whichever side the actor is.
    Apart(Who),
}

impl Target {
    pub fn actor_mut(&mut self) -> Option<&mut Who> {
        match self {
            Self::Own | Self::Lane(_) => None,
            Self::LaneFrom(who, _) | Self::Level(who) | Self::Apart(who) => Some(who),
        }
    }
}

/// How long a change takes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Pace {
    Seconds(f64),
    Metres(f64),
    /// Its greatest speed, or its greatest acceleration.
    Speed(f64),
    Accel(f64),
}

/// The speed at which an actor is to arrive: `times` that of the other actor, `plus` so much. It
/// has that speed for the last `seconds` and `metres`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Arrival {
    pub times: f64,
    pub plus: f64,
    pub seconds: f64,
    pub metres: f64,
}
