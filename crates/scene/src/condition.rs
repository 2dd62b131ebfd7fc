//! What an event can wait for.

use super::actor::Who;
use super::automation::Level;
use super::place::{Place, Ruler};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A measure has to be under `below` and over `above`, of which one may be left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub enum Condition {
    /// The clear distance along the road to the actor `to`, or else to whatever is ahead.
    Gap {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        to: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    /// That over the speed of the one behind.
    TimeGap {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        to: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    /// That over the speed at which they close.
    TimeToCollision {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        to: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    Speed {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        relative_to: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    /// The rear bumper's distance along the road.
    Position {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        relative_to: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    /// The distance from the middle of lane 0, towards the overtaking side.
    Lateral {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        relative_to: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    /// On the map, to the actor `to` or else to a `place`. With `per`, it is a time.
    Distance {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        to: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        place: Option<Place>,
        #[serde(default)]
        ruler: Ruler,
        #[serde(skip_serializing_if = "Option::is_none")]
        per: Option<Per>,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    Accel {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    /// The way that it has gone since it came on.
    Travelled {
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    Variable {
        name: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    /// It has come to the end of a road file's roads.
    AtRoadEnd {
        vehicle: Who,
    },
    /// It is in none of a road file's driving lanes.
    OffRoad {
        vehicle: Who,
    },
    /// Of the event with this index, which may be a later one.
    State {
        event: usize,
        is: State,
    },
    Lane {
        vehicle: Who,
        is: i32,
    },
    Time {
        #[serde(skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        above: Option<f64>,
    },
    /// That of the vehicle that a person sits in.
    Mode {
        is: Level,
    },
    /// It is on the road.
    Present {
        vehicle: Who,
    },
    /// These two have touched. One that is left out can be anyone.
    Collision {
        #[serde(skip_serializing_if = "Option::is_none")]
        vehicle: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        with: Option<Who>,
    },
    /// `delay` seconds after the event with this index in the scene's list has fired.
    After {
        event: usize,
        #[serde(default)]
        delay: f64,
    },
    /// The same after its action has finished.
    Finished {
        event: usize,
        #[serde(default)]
        delay: f64,
    },
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    /// It holds at this tick, and did not at the last.
    Rises(Box<Condition>),
    /// It held at the last tick, and does not at this one.
    Falls(Box<Condition>),
    /// It has held for so many seconds.
    Lasts {
        when: Box<Condition>,
        seconds: f64,
    },
    /// It held so many seconds ago.
    Delayed {
        when: Box<Condition>,
        seconds: f64,
    },
}

/// What a distance is divided by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Per {
    /// The first actor's speed. The other has to be ahead of it.
    Speed,
    /// The speed at which they close.
    Closing,
}

/// Where an event is in its life. The last four hold once, just after they have happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum State {
    Waiting,
    Running,
    /// It cannot fire again, unless its group does.
    Complete,
    Started,
    Ended,
    Stopped,
    Skipped,
}

impl Condition {
    /// Each actor that it names, in its parts too.
    pub fn actors_mut(&mut self) -> Vec<&mut Who> {
        match self {
            Self::Gap { vehicle, to: other, .. }
            | Self::TimeGap { vehicle, to: other, .. }
            | Self::TimeToCollision { vehicle, to: other, .. }
            | Self::Speed { vehicle, relative_to: other, .. }
            | Self::Position { vehicle, relative_to: other, .. }
            | Self::Lateral { vehicle, relative_to: other, .. } => {
                std::iter::once(vehicle).chain(other).collect()
            }
            Self::Distance { vehicle, to, place, .. } => {
                let of_place = place.as_mut().and_then(Place::actor_mut);
                std::iter::once(vehicle).chain(to).chain(of_place).collect()
            }
            Self::Lane { vehicle, .. }
            | Self::Present { vehicle }
            | Self::Accel { vehicle, .. }
            | Self::Travelled { vehicle, .. }
            | Self::AtRoadEnd { vehicle }
            | Self::OffRoad { vehicle } => vec![vehicle],
            Self::Collision { vehicle, with } => vehicle.iter_mut().chain(with).collect(),
            Self::Time { .. }
            | Self::Mode { .. }
            | Self::Variable { .. }
            | Self::State { .. }
            | Self::After { .. }
            | Self::Finished { .. } => Vec::new(),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter_mut().flat_map(Self::actors_mut).collect()
            }
            Self::Not(part)
            | Self::Rises(part)
            | Self::Falls(part)
            | Self::Lasts { when: part, .. }
            | Self::Delayed { when: part, .. } => part.actors_mut(),
        }
    }
}
