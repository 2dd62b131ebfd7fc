//! What an event can do.
//!
//! A *polite* action asks a vehicle's own engine or driver, within the rules of the road, and can
//! fail. An *exact* one moves an actor just as it says, safe or not.

use super::actor::{Colour, Name, Who};
use super::automation::Level;
use super::fault::{Fault, Signal};
use super::manoeuvre::{Arrival, Hull, Pace, Target};
use super::place::{Bend, Place, Ruler, Vertex};
use super::preset::Preset;
use headway_model::control::Idm;
use headway_model::speed_profile::Limits;
use headway_model::transition::Shape;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    /// A stopped van, or the `preset`, is put `ahead` metres beyond whatever is in front of `vehicle`.
    /// That keeps its speed, and moves aside in `over` seconds once `vehicle` is `seconds` away.
    Reveal {
        vehicle: Who,
        seconds: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        ahead: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        over: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        preset: Option<Preset>,
        #[serde(skip_serializing_if = "Option::is_none")]
        name: Option<Name>,
        #[serde(skip_serializing_if = "Option::is_none")]
        colour: Option<Colour>,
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
    CutOut {
        vehicle: Who,
    },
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
    Split {
        vehicle: Who,
    },
    /// Automation drives `vehicle` at `speed`, or slower behind a slower one, as the leader of
    /// those behind it.
    Cruise {
        vehicle: Who,
        speed: f64,
    },
    /// One vehicle's radio, or everyone's, neither sends nor receives.
    RadioOutage {
        #[serde(skip_serializing_if = "Option::is_none")]
        vehicle: Option<Who>,
        duration: f64,
    },
    /// A sensor of `vehicle`, or what it sends, goes wrong for `duration`, or for good.
    Fault {
        #[serde(default)]
        vehicle: Who,
        on: Signal,
        kind: Fault,
        #[serde(skip_serializing_if = "Option::is_none")]
        duration: Option<f64>,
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
    Fail {
        vehicle: Who,
    },
    /// Automation takes `vehicle` back from its driver.
    HandBack {
        vehicle: Who,
    },
    /// Sets the automation of the vehicle that a person sits in. What is left out stays as it is.
    SetAutomation {
        #[serde(skip_serializing_if = "Option::is_none")]
        mode: Option<Level>,
        #[serde(skip_serializing_if = "Option::is_none")]
        set_speed: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        time_gap: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        hardest_brake: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        forbid: Option<Vec<(Level, Level)>>,
    },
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
        /// On a road file, in place of `position`, `relative_to`, `lane` and `offset`.
        #[serde(skip_serializing_if = "Option::is_none")]
        place: Option<Place>,
        #[serde(skip_serializing_if = "Option::is_none")]
        hull: Option<Hull>,
    },
    /// It vanishes.
    Remove {
        vehicle: Who,
    },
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
        /// The metres that it takes, in place of `over` or `rate`.
        #[serde(skip_serializing_if = "Option::is_none")]
        within: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        shape: Option<Shape>,
        /// What the other actor's speed is multiplied by.
        #[serde(skip_serializing_if = "Option::is_none")]
        times: Option<f64>,
        /// Whether it goes on following that speed, and so never finishes.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        tracks: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        limits: Option<Limits>,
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
    HoldDistance {
        vehicle: Who,
        relative_to: Who,
        ahead: f64,
        over: f64,
    },
    /// It passes exactly through these (seconds, metres along, metres across), from where it is.
    FollowPath {
        vehicle: Who,
        points: Vec<(f64, f64, f64)>,
        #[serde(default)]
        smooth: bool,
    },
    /// Its speed goes exactly through these (seconds since the last, speed).
    FollowSpeeds {
        vehicle: Who,
        points: Vec<(f64, f64)>,
        #[serde(skip_serializing_if = "Option::is_none")]
        relative_to: Option<Who>,
        #[serde(skip_serializing_if = "Option::is_none")]
        limits: Option<Limits>,
    },
    /// It is at that place of a road file at once.
    MoveTo {
        vehicle: Who,
        place: Place,
    },
    /// It goes exactly to `offset` metres left of a line along a road file's lanes.
    MoveAcross {
        vehicle: Who,
        #[serde(default)]
        to: Target,
        #[serde(default)]
        offset: f64,
        pace: Pace,
        #[serde(skip_serializing_if = "Option::is_none")]
        shape: Option<Shape>,
        /// Whether it goes on following that line, and so never finishes.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        tracks: bool,
    },
    /// It passes exactly through `points` on the map, and then along `bends`, starting `from` so
    /// many metres along all that.
    FollowLine {
        vehicle: Who,
        #[serde(default)]
        points: Vec<Vertex>,
        #[serde(default)]
        bends: Vec<Bend>,
        #[serde(default)]
        from: f64,
        /// Whether the points' times count from the start of the run, and not of the action.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        by_the_clock: bool,
    },
    /// At forks it makes for the roads of these places, one after the other.
    TakeRoute {
        vehicle: Who,
        places: Vec<Place>,
    },
    /// It gets `metres` and `seconds` away from `relative_to`: at once, or else within `limits`.
    KeepDistance {
        vehicle: Who,
        relative_to: Who,
        #[serde(default)]
        metres: f64,
        #[serde(default)]
        seconds: f64,
        /// Without it, on the side that it is on.
        #[serde(skip_serializing_if = "Option::is_none")]
        in_front: Option<bool>,
        #[serde(default)]
        ruler: Ruler,
        #[serde(skip_serializing_if = "Option::is_none")]
        limits: Option<Limits>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        tracks: bool,
    },
    /// It gets to `place` just as the actor `with` gets to `at`.
    Meet {
        vehicle: Who,
        place: Place,
        with: Who,
        at: Place,
        #[serde(skip_serializing_if = "Option::is_none")]
        arrival: Option<Arrival>,
    },
    /// With `along`, its controller has the pedals from now on, whatever an exact action says. With
    /// `across` it has the wheel. `false` takes either away.
    Engage {
        #[serde(default)]
        vehicle: Who,
        #[serde(skip_serializing_if = "Option::is_none")]
        along: Option<bool>,
        #[serde(skip_serializing_if = "Option::is_none")]
        across: Option<bool>,
    },
    /// A variable becomes `times` what it was, `plus` so much. Each starts at 0.
    Set {
        variable: String,
        #[serde(default)]
        times: f64,
        #[serde(default)]
        plus: f64,
    },
    /// Lasts until every event that is `within` this one is complete.
    Group,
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
    /// Switches a stimulus on, with its own text and image or with these, for `duration` or for good.
    Show {
        stimulus: Name,
        #[serde(skip_serializing_if = "Option::is_none")]
        text: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        image: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        duration: Option<f64>,
    },
    Hide {
        stimulus: Name,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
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
            | Self::Reveal { vehicle, .. }
            | Self::CutIn { vehicle, .. }
            | Self::CutOut { vehicle }
            | Self::Leave { vehicle, .. }
            | Self::ChangeLane { vehicle, .. }
            | Self::Split { vehicle }
            | Self::Cruise { vehicle, .. }
            | Self::TakeOver { vehicle, .. }
            | Self::Fail { vehicle }
            | Self::HandBack { vehicle }
            | Self::Fault { vehicle, .. }
            | Self::Engine { vehicle, .. }
            | Self::Accelerate { vehicle, .. }
            | Self::Remove { vehicle }
            | Self::HoldOffset { vehicle, .. }
            | Self::FollowPath { vehicle, .. }
            | Self::Release { vehicle }
            | Self::Engage { vehicle, .. }
            | Self::Lights { vehicle, .. } => vec![("vehicle", Some(vehicle))],
            Self::ReachSpeed { vehicle, relative_to, .. }
            | Self::FollowSpeeds { vehicle, relative_to, .. }
            | Self::ReachLane { vehicle, relative_to, .. } => {
                vec![("vehicle", Some(vehicle)), ("relative_to", relative_to.as_mut())]
            }
            Self::HoldDistance { vehicle, relative_to, .. }
            | Self::KeepDistance { vehicle, relative_to, .. } => {
                vec![("vehicle", Some(vehicle)), ("relative_to", Some(relative_to))]
            }
            Self::Join { vehicle, with, behind } => {
                vec![("vehicle", Some(vehicle)), ("with", Some(with)), ("behind", behind.as_mut())]
            }
            Self::RadioOutage { vehicle, .. } | Self::Mark { vehicle, .. } => {
                vec![("vehicle", vehicle.as_mut())]
            }
            Self::Spawn { relative_to, place, .. } => vec![
                ("relative_to", relative_to.as_mut()),
                ("place", place.as_mut().and_then(Place::actor_mut)),
            ],
            Self::MoveTo { vehicle, place } => {
                vec![("vehicle", Some(vehicle)), ("place", place.actor_mut())]
            }
            Self::MoveAcross { vehicle, to, .. } => {
                vec![("vehicle", Some(vehicle)), ("to", to.actor_mut())]
            }
            Self::FollowLine { vehicle, points, .. } => {
                let others = points.iter_mut().map(|point| ("points", point.place.actor_mut()));
                std::iter::once(("vehicle", Some(vehicle))).chain(others).collect()
            }
            Self::TakeRoute { vehicle, places } => {
                let others = places.iter_mut().map(|place| ("places", place.actor_mut()));
                std::iter::once(("vehicle", Some(vehicle))).chain(others).collect()
            }
            Self::Meet { vehicle, place, with, at, .. } => vec![
                ("vehicle", Some(vehicle)),
                ("with", Some(with)),
                ("place", place.actor_mut()),
                ("at", at.actor_mut()),
            ],
            Self::Set { .. }
            | Self::SetAutomation { .. }
            | Self::Show { .. }
            | Self::Hide { .. }
            | Self::Group
            | Self::End => Vec::new(),
        };
        fields.into_iter().filter_map(|(field, who)| Some((field, who?))).collect()
    }

    /// The actor that it concerns, if it has one.
    pub fn subject(&self) -> Option<Who> {
        self.clone().actors_mut().first().map(|field| *field.1)
    }

    /// Whether it brings a new actor on.
    pub fn brings_on(&self) -> bool {
        matches!(
            self,
            Self::Obstacle { .. } | Self::Reveal { .. } | Self::CutIn { .. } | Self::Spawn { .. }
        )
    }

    /// The name that it gives that actor.
    pub fn name(&self) -> Option<Name> {
        match *self {
            Self::Obstacle { name, .. }
            | Self::Reveal { name, .. }
            | Self::CutIn { name, .. }
            | Self::Spawn { name, .. } => name,
            _ => None,
        }
    }

    /// Whether it moves an actor, or puts it on the road or off it, with no regard for safety.
    pub fn is_exact(&self) -> bool {
        matches!(
            self,
            Self::Spawn { .. }
                | Self::Reveal { .. }
                | Self::Remove { .. }
                | Self::ReachSpeed { .. }
                | Self::ReachLane { .. }
                | Self::HoldOffset { .. }
                | Self::HoldDistance { .. }
                | Self::FollowPath { .. }
                | Self::FollowSpeeds { .. }
                | Self::Engage { .. }
        ) || self.needs_road_file()
    }

    /// Whether it speaks of a road file's own roads and lanes, or of its map.
    pub fn needs_road_file(&self) -> bool {
        matches!(
            self,
            Self::Spawn { place: Some(_), .. }
                | Self::MoveTo { .. }
                | Self::MoveAcross { .. }
                | Self::FollowLine { .. }
                | Self::TakeRoute { .. }
                | Self::KeepDistance { .. }
                | Self::Meet { .. }
        )
    }
}
