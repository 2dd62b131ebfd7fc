//! Adds, moves and removes vehicles and platoons. Their places are those at time 0.

use super::{Change, Part, Spot};
use crate::workbench::things::Thing;
use crate::workbench::things::roster::{Line, Roster, Row};
use headway_scene::Scene;
use headway_scene::file::PlatoonSpec;
use headway_scene::fleet::VehicleSpec;
use headway_scene::preset::Preset;

/// A vehicle that is put this near a platoon in its lane joins that, m.
const JOINING: f64 = 70.0;

/// A further platoon at 0 would be placed by the road.
fn rounded(position: f64) -> Option<f64> {
    Some(position.round()).filter(|position| *position != 0.0).or(Some(0.1))
}

fn middle(scene: &Scene, number: usize) -> f64 {
    scene.vehicles[number].position + 0.5 * scene.vehicles[number].length
}

/// The platoon that a vehicle at `spot` joins, and the one that it goes in behind, if any. `moved`
/// does not count.
fn slot(scene: &Scene, spot: Spot, moved: Option<usize>) -> Option<(usize, Option<usize>)> {
    let mut best: Option<(f64, usize, Option<usize>)> = None;
    for (index, platoon) in scene.platoons.iter().enumerate().filter(|own| own.1.lane == spot.lane)
    {
        let mut members = platoon.members.clone().filter(|number| Some(*number) != moved);
        let (Some(first), Some(last)) = (members.clone().next(), members.clone().next_back())
        else {
            continue;
        };
        let (head, tail) = (middle(scene, first), middle(scene, last));
        let position = scene
            .road
            .ring()
            .map_or(spot.position, |lap| head - (head - spot.position).rem_euclid(lap));
        let apart = (position - head).max(tail - position);
        if (apart < JOINING || scene.road.ring().is_some())
            && best.is_none_or(|best| apart < best.0)
        {
            best = Some((apart, index, members.rfind(|number| middle(scene, *number) > position)));
        }
    }
    best.map(|(_, platoon, ahead)| (platoon, ahead))
}

/// Puts `row` into a platoon, or else makes one of it. Returns its number.
fn put(
    roster: &mut Roster,
    row: Row,
    slot: Option<(usize, Option<usize>)>,
    spot: Spot,
    length: f64,
) -> usize {
    let position = rounded(spot.position - 0.5 * length);
    let (line, place) = match slot {
        Some((line, ahead)) => {
            (line, ahead.and_then(|ahead| roster.isolate(ahead)).map_or(0, |ahead| ahead.1 + 1))
        }
        None => {
            let platoon = PlatoonSpec { lane: spot.lane, ..PlatoonSpec::default() };
            roster.lines.push(Line { platoon, position, rows: Vec::new() });
            (roster.lines.len() - 1, 0)
        }
    };
    if place == 0 {
        roster.lines[line].position = position;
    }
    roster.lines[line].rows.insert(place, row);
    roster.number_of(line, place)
}

/// Takes a row out. If it led, the next one leads from where it is.
fn take(roster: &mut Roster, scene: Option<&Scene>, (line, place): (usize, usize)) -> Row {
    let line = &mut roster.lines[line];
    let row = line.rows.remove(place);
    let next = line.rows.first().and_then(|next| next.was).filter(|_| place == 0);
    if let Some((next, scene)) = next.zip(scene) {
        line.position = rounded(scene.vehicles[next].position);
    }
    row
}

impl Change {
    pub(super) fn add_vehicles(&mut self, scene: &Scene, part: Part, spot: Spot) {
        let mut roster = Roster::of(&self.file);
        let (preset, count, slot) = match part {
            Part::Vehicle(preset) => (preset, None, slot(scene, spot, None)),
            _ => (Preset::Car, Some(3), None),
        };
        let row = Row {
            was: None,
            spec: VehicleSpec { preset: Some(preset), count, ..VehicleSpec::default() },
        };
        let number = put(&mut roster, row, slot, spot, preset.size().0);
        self.thing = Some(if count.is_some() {
            Thing::Platoon(roster.lines.len() - 1)
        } else {
            Thing::Vehicle(number)
        });
        self.line_up(roster);
    }

    pub(super) fn shift_platoon(&mut self, scene: &Scene, index: usize, spot: Spot) {
        let (mut roster, leader) = (Roster::of(&self.file), scene.platoons[index].members.start);
        roster.lines[index].platoon.lane = spot.lane;
        roster.lines[index].position = rounded(spot.position - 0.5 * scene.vehicles[leader].length);
        self.line_up(roster);
    }

    /// Between the same neighbours, a follower changes only its first gap.
    pub(super) fn shift_vehicle(&mut self, scene: &Scene, number: usize, spot: Spot) {
        let (mut roster, slot) = (Roster::of(&self.file), slot(scene, spot, Some(number)));
        let Some((line, place)) = roster.isolate(number) else { return };
        let setup = &scene.vehicles[number];
        if slot.is_none() && roster.lines[line].rows.len() == 1 {
            return self.shift_platoon(scene, line, spot);
        } else if place > 0 && slot == Some((line, Some(number - 1))) {
            let back = middle(scene, number) - spot.position;
            let back = scene.road.ring().map_or(back, |lap| back - (back / lap).round() * lap);
            let spec = &mut roster.lines[line].rows[place].spec;
            let error = if scene.road.ring().is_some() {
                spec.gap_error.unwrap_or(0.0)
            } else {
                setup.gap_error
            };
            spec.gap_error = Some((error + back).round()).filter(|error| *error != 0.0);
        } else {
            let mut row = take(&mut roster, Some(scene), (line, place));
            row.spec.gap_error = None;
            self.thing = Some(Thing::Vehicle(put(&mut roster, row, slot, spot, setup.length)));
        }
        self.line_up(roster);
    }

    pub(super) fn remove_vehicles(&mut self, scene: Option<&Scene>, thing: Thing) {
        let mut roster = Roster::of(&self.file);
        let row = match thing {
            Thing::Vehicle(number) => roster.isolate(number),
            Thing::Entry(line, place) => Some((line, place)),
            _ => None,
        };
        if let Some(row) = row {
            take(&mut roster, scene, row);
        } else if let Thing::Platoon(line) = thing {
            roster.lines[line].rows.clear();
        }
        if roster.lines.iter().all(|line| line.rows.is_empty()) && self.file.flows.is_empty() {
            return self
                .remarks
                .push("A scene needs a vehicle or a flow. Add another first.".into());
        }
        self.line_up(roster);
    }
}
