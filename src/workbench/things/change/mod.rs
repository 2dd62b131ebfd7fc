//! One change by hand: a thing added, moved or removed, with all that has to follow from it.

mod road;
#[cfg(test)]
mod tests;
mod vehicles;

pub use road::new_stimulus;

use super::kinds::KINDS;
use super::roster::{Renumbering, Roster};
use super::{Thing, references};
use headway_road::Point;
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::actor::Who;
use headway_scene::events::Event;
use headway_scene::file::{Physics, SceneFile};
use headway_scene::preset::Preset;

/// A place on the scene's route, and the point of the map that it is the nearest to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub position: f64,
    pub lane: i32,
    pub point: Point,
}

/// What can be put on the road.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Vehicle(Preset),
    Platoon,
    OnRamp,
    Exit,
    LaneDrop,
    Closure,
    Limit,
    Sign,
    Flow,
}

/// Where a thing is held: it moves as a whole, or its far end does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Grip {
    Whole,
    End,
}

#[derive(Clone)]
pub struct Change {
    pub file: SceneFile,
    /// What was added or moved, as it is now known.
    pub thing: Option<Thing>,
    pub numbers: Renumbering,
    /// What has been changed besides.
    pub remarks: Vec<String>,
}

impl Change {
    pub fn of(file: &SceneFile) -> Self {
        Self {
            file: file.clone(),
            thing: None,
            numbers: Renumbering::default(),
            remarks: Vec::new(),
        }
    }

    pub fn add(scene: &Scene, part: Part, spot: Spot) -> Self {
        let mut change = Self::of(&scene.file);
        match part {
            Part::Vehicle(_) | Part::Platoon => change.add_vehicles(scene, part, spot),
            _ => change.add_to_road(scene, part, spot),
        }
        change
    }

    /// `kind` is its place among [`KINDS`].
    pub fn add_event(scene: &Scene, kind: usize, who: Who, time: f64) -> Self {
        let (mut change, mut action) = (Self::of(&scene.file), KINDS[kind].1.clone());
        if let Some((_, subject)) = action.actors_mut().into_iter().next() {
            *subject = who;
        }
        if let Action::RadioOutage { vehicle, .. } = &mut action {
            *vehicle = Some(who);
        }
        change.thing = Some(Thing::Event(change.file.events.len()));
        change.file.events.push(Event::at(time, action));
        if scene.changed(|file| file.clone_from(&change.file)).is_err() {
            change.put_on_road();
        }
        change
    }

    /// `spot` is where the thing's middle, or for a stretch of road the end that is held, is to be.
    pub fn shift(scene: &Scene, thing: Thing, grip: Grip, spot: Spot) -> Self {
        let mut change = Self::of(&scene.file);
        change.thing = Some(thing);
        match thing {
            Thing::Vehicle(number) => change.shift_vehicle(scene, number, spot),
            Thing::Platoon(index) => change.shift_platoon(scene, index, spot),
            _ => change.shift_on_road(thing, grip, spot),
        }
        change
    }

    /// `scene` is that of `file`, unless that is at fault.
    pub fn remove(file: &SceneFile, scene: Option<&Scene>, thing: Thing) -> Self {
        let mut change = Self::of(file);
        match thing {
            Thing::Vehicle(_) | Thing::Entry(..) | Thing::Platoon(_) => {
                change.remove_vehicles(scene, thing)
            }
            Thing::Event(index) => change.mend(file, Some(index)),
            _ => {
                change.remove_from_road(thing);
                change.mend(file, None);
            }
        }
        change
    }

    /// What has to follow if a form has made `file` of `before`, and that has other numbers.
    pub fn recount(file: &SceneFile, before: &SceneFile) -> Option<Self> {
        let mut change = Self { numbers: Renumbering::between(before, file)?, ..Self::of(file) };
        change.mend(before, None);
        Some(change)
    }

    /// Gives a vehicle an entry of its own.
    pub fn isolate(file: &SceneFile, number: usize) -> Self {
        let (mut change, mut roster) = (Self::of(file), Roster::of(file));
        roster.isolate(number);
        change.line_up(roster);
        Self { thing: Some(Thing::Vehicle(number)), ..change }
    }

    fn line_up(&mut self, roster: Roster) {
        let before = self.file.clone();
        self.numbers = roster.put_in(&mut self.file);
        self.mend(&before, None);
    }

    fn mend(&mut self, before: &SceneFile, removed: Option<usize>) {
        match references::mend(&mut self.file, before, &self.numbers, removed) {
            0 => {}
            1 => self.remarks.push("An event that needed it has gone too.".into()),
            count => self.remarks.push(format!("{count} events that needed it have gone too.")),
        }
    }

    fn put_on_road(&mut self) {
        if !self.file.on_road() {
            self.file.physics = Physics::Road;
            self.remarks.push("The physics is now Road, which this needs.".into());
        }
    }
}
