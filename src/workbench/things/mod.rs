//! The things in a scene that can be selected, and the changes that add, move and remove them.

mod change;
pub mod kinds;
mod references;
mod roster;

pub use change::{Change, Grip, Part, Spot, new_stimulus};
pub use roster::entry_of;

use bevy::prelude::{Event, Resource};
use headway_scene::actor::Who;
use headway_scene::file::SceneFile;
use headway_scene::fleet::VehicleSpec;
use headway_scene::preset::Preset;
use kinds::{KINDS, kind_of};

/// Each has its index in the scene's list of such things. The first platoon is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Thing {
    /// By its number.
    Vehicle(usize),
    /// An entry of a platoon's list, which may count several vehicles.
    Entry(usize, usize),
    Platoon(usize),
    OnRamp(usize),
    Exit(usize),
    LaneDrop(usize),
    Closure(usize),
    Limit(usize),
    Stimulus(usize),
    Flow(usize),
    Event(usize),
}

#[derive(Resource, Default)]
pub struct Selection(pub Option<Thing>);

/// Shows it in the editor.
#[derive(Event)]
pub struct Select(pub Thing);

#[derive(Event)]
pub struct Remove(pub Thing);

/// Starts to pick a route on the map: that of this flow, or else the scene's own.
#[derive(Event)]
pub struct PickRoute(pub Option<usize>);

/// The entries of a platoon.
pub fn entries(file: &SceneFile, platoon: usize) -> Option<&Vec<VehicleSpec>> {
    match platoon.checked_sub(1) {
        None => Some(&file.vehicles),
        Some(further) => Some(&file.platoons.get(further)?.vehicles),
    }
}

pub fn entries_mut(file: &mut SceneFile, platoon: usize) -> Option<&mut Vec<VehicleSpec>> {
    match platoon.checked_sub(1) {
        None => Some(&mut file.vehicles),
        Some(further) => Some(&mut file.platoons.get_mut(further)?.vehicles),
    }
}

pub fn event_title(event: &headway_scene::events::Event) -> String {
    if let Some(name) = &event.name {
        return name.clone();
    }
    let when = match (event.time, event.position) {
        _ if event.when.is_some() => "on a condition".into(),
        (Some(time), _) => format!("at {time} s"),
        (None, Some(position)) => format!("at {position} m"),
        (None, None) => "as its group starts".into(),
    };
    let who = event.action.name().map(Who::Name).or(event.action.subject());
    let named = who
        .filter(|who| matches!(who, Who::Name(_)))
        .map_or(String::new(), |name| format!(": {name}"));
    format!("{} {when}{named}", KINDS[kind_of(&event.action)].0)
}

impl Thing {
    /// `None` if the scene has no such thing.
    fn name(self, file: &SceneFile) -> Option<String> {
        let numbered = |kind: &str, index: usize, count: usize| {
            (index < count).then(|| format!("{kind} {index}"))
        };
        let road = &file.road;
        match self {
            Self::Vehicle(number) => {
                let (platoon, entry, index) = entry_of(file, number)?;
                let spec = &entries(file, platoon)?[entry];
                let kind = spec.preset.unwrap_or(Preset::of_length(spec.length.unwrap_or(4.5)));
                Some(
                    spec.name_of(index)
                        .map_or(format!("{kind:?} {number}"), |name| name.to_string()),
                )
            }
            Self::Entry(platoon, entry) => numbered("Entry", entry, entries(file, platoon)?.len()),
            Self::Platoon(index) => numbered("Platoon", index, 1 + file.platoons.len()),
            Self::OnRamp(index) => numbered("On-ramp", index, road.on_ramps.len()),
            Self::Exit(index) => numbered("Exit", index, road.exits.len()),
            Self::LaneDrop(index) => numbered("Lane drop", index, road.lane_drops.len()),
            Self::Closure(index) => numbered("Closure", index, road.closures.len()),
            Self::Limit(index) => {
                let limit = file.style.speed(road.speed_limits.get(index)?.1).round();
                Some(format!("Limit {limit} {}", file.style.unit()))
            }
            Self::Stimulus(index) => Some(file.stimuli.get(index)?.name.to_string()),
            Self::Flow(index) => numbered("Flow", index, file.flows.len()),
            Self::Event(index) => file.events.get(index).map(event_title),
        }
    }

    pub fn title(self, file: &SceneFile) -> String {
        self.name(file).unwrap_or_default()
    }

    pub fn is_in(self, file: &SceneFile) -> bool {
        self.name(file).is_some()
    }
}
