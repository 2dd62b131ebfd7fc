//! What an actor is known by, and what its lamps are made to show.

use bevy_ecs::prelude::*;
use headway_scene::action::Indicator;
use headway_scene::actor::{Id, Name, Tag, Who};
use std::collections::BTreeMap;

#[derive(Component, Clone, Default)]
pub struct Looks {
    pub tag: Tag,
    pub lights: Lights,
    /// When its lamps work as usual again.
    pub lights_until: f64,
}

/// A lamp that is `None` works as usual.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lights {
    pub indicator: Option<Indicator>,
    pub brake: Option<bool>,
}

const INDICATORS: [(Indicator, &str); 4] = [
    (Indicator::Off, "indicator off"),
    (Indicator::Left, "indicator left"),
    (Indicator::Right, "indicator right"),
    (Indicator::Hazard, "hazard lights"),
];
const BRAKES: [(bool, &str); 2] = [(true, "brake lights on"), (false, "brake lights off")];

impl Lights {
    /// As the log has them.
    pub fn describe(self, duration: Option<f64>) -> String {
        let indicator = INDICATORS.iter().find(|entry| Some(entry.0) == self.indicator);
        let brake = BRAKES.iter().find(|entry| Some(entry.0) == self.brake);
        let set = indicator.map(|entry| entry.1).into_iter().chain(brake.map(|entry| entry.1));
        let set = set.collect::<Vec<&str>>().join(" and ");
        let set = if set.is_empty() { "as usual".into() } else { set };
        duration.map_or(set.clone(), |duration| format!("{set} for {duration} s"))
    }

    /// The reverse of [`Self::describe`].
    pub fn described(text: &str) -> (Self, Option<f64>) {
        let lights = Self {
            indicator: INDICATORS.iter().find(|entry| text.contains(entry.1)).map(|entry| entry.0),
            brake: BRAKES.iter().find(|entry| text.contains(entry.1)).map(|entry| entry.0),
        };
        let seconds = text.split_once(" for ").and_then(|(_, rest)| rest.strip_suffix(" s"));
        (lights, seconds.and_then(|seconds| seconds.parse().ok()))
    }
}

/// Whom each name stands for, of the actors that the scene does not list.
#[derive(Resource, Clone, Default)]
pub struct Cast(pub BTreeMap<Name, Id>);

impl Cast {
    pub fn id_of(&self, who: Who) -> Option<Id> {
        match who {
            Who::Id(id) => Some(id),
            Who::Name(name) => self.0.get(&name).copied(),
        }
    }
}

/// The numbers that events have set, by name.
#[derive(Resource, Clone, Default)]
pub struct Variables(pub BTreeMap<String, f64>);
