//! A scene's platoons while vehicles are put into them and taken out.

use super::entries;
use headway_scene::actor::{Id, MAX_NUMBERS, Who};
use headway_scene::controller::ControllerKind;
use headway_scene::file::{PlatoonSpec, SceneFile};
use headway_scene::fleet::VehicleSpec;

/// An entry of a platoon, with the number that its first vehicle had.
pub struct Row {
    pub was: Option<usize>,
    pub spec: VehicleSpec,
}

pub struct Line {
    /// With no vehicles.
    pub platoon: PlatoonSpec,
    /// `None` leaves it to the road.
    pub position: Option<f64>,
    pub rows: Vec<Row>,
}

pub struct Roster {
    pub lines: Vec<Line>,
    count: usize,
}

/// What has become of each actor's number.
#[derive(Clone, Default)]
pub struct Renumbering {
    /// An entry's first number before and after, and its count.
    entries: Vec<(usize, usize, usize)>,
    /// How many were listed before, and after.
    counts: (usize, usize),
}

fn count(spec: &VehicleSpec) -> usize {
    spec.count.unwrap_or(1)
}

/// The platoon and the entry that list a vehicle, and its place in that.
pub fn entry_of(file: &SceneFile, number: usize) -> Option<(usize, usize, usize)> {
    // The car that stands in for an empty list has a number too.
    let mut left = number.checked_sub(usize::from(file.vehicles.is_empty()))?;
    for platoon in 0..=file.platoons.len() {
        for (entry, spec) in entries(file, platoon)?.iter().enumerate() {
            if left < count(spec) {
                return Some((platoon, entry, left));
            }
            left -= count(spec);
        }
    }
    None
}

impl Renumbering {
    /// After entries have been added at the ends of lists, or their counts changed. `None` if that
    /// moves nobody.
    pub fn between(before: &SceneFile, after: &SceneFile) -> Option<Self> {
        let [old, new] = [before, after].map(Roster::of);
        let lines = old.lines.iter().zip(&new.lines);
        let rows = lines.flat_map(|(old, new)| old.rows.iter().zip(&new.rows));
        let entry = |(old, new): (&Row, &Row)| {
            Some((old.was?, new.was?, count(&old.spec).min(count(&new.spec))))
        };
        (old.count != new.count).then(|| Self {
            entries: rows.filter_map(entry).collect(),
            counts: (old.count, new.count),
        })
    }

    /// `None` for a vehicle that is gone.
    pub fn number(&self, old: usize) -> Option<usize> {
        if old >= self.counts.0 {
            return (old - self.counts.0).checked_add(self.counts.1);
        }
        let own =
            self.entries.iter().find(|(first, _, count)| (*first..first + count).contains(&old))?;
        Some(own.1 + old - own.0)
    }

    pub fn who(&self, who: Who) -> Option<Who> {
        let Who::Id(id) = who else { return Some(who) };
        let number = self.number(id.number()).filter(|number| *number < MAX_NUMBERS)?;
        Some(Who::Id(Id::new(number, (id.0 / MAX_NUMBERS as u64) as u32)))
    }
}

impl Row {
    /// Those of its vehicles from the `first` on, so many of them.
    fn part(&self, first: usize, count: usize) -> Vec<Self> {
        let row = |index: usize, count: usize| Self {
            was: self.was.map(|was| was + index),
            spec: VehicleSpec {
                count: Some(count).filter(|count| *count > 1),
                name: self.spec.name_of(index),
                ..self.spec.clone()
            },
        };
        match self.spec.name {
            // Each keeps the name that it was counted off with.
            Some(_) => (first..first + count).map(|index| row(index, 1)).collect(),
            None => (count > 0).then(|| row(first, count)).into_iter().collect(),
        }
    }
}

impl Roster {
    pub fn of(file: &SceneFile) -> Self {
        let stand_in =
            VehicleSpec { controller: Some(ControllerKind::Idm), ..VehicleSpec::default() };
        let vehicles =
            if file.vehicles.is_empty() { vec![stand_in] } else { file.vehicles.clone() };
        let first = PlatoonSpec {
            lane: file.lane,
            drive: file.drive.clone(),
            vehicles,
            ..PlatoonSpec::default()
        };
        let further = file.platoons.iter().map(|platoon| (platoon.clone(), Some(platoon.position)));
        let mut roster = Self { lines: Vec::new(), count: 0 };
        for (mut platoon, position) in std::iter::once((first, file.position)).chain(further) {
            let mut rows = Vec::new();
            for spec in std::mem::take(&mut platoon.vehicles) {
                let was = roster.count;
                roster.count = was.saturating_add(count(&spec));
                rows.push(Row { was: Some(was), spec });
            }
            roster.lines.push(Line { platoon, position, rows });
        }
        roster
    }

    /// Gives the vehicle that had this number a row of its own, and says where that is.
    pub fn isolate(&mut self, number: usize) -> Option<(usize, usize)> {
        let holds =
            |row: &Row| row.was.is_some_and(|was| (was..was + count(&row.spec)).contains(&number));
        let line = self.lines.iter().position(|line| line.rows.iter().any(holds))?;
        let rows = &mut self.lines[line].rows;
        let place = rows.iter().position(holds)?;
        let (whole, index) = (&rows[place], number - rows[place].was?);
        let parts = [(0, index), (index, 1), (index + 1, count(&whole.spec) - index - 1)];
        let parts: Vec<Row> =
            parts.into_iter().flat_map(|(first, count)| whole.part(first, count)).collect();
        rows.splice(place..=place, parts);
        Some((line, rows.iter().position(holds)?))
    }

    /// The number that a row's first vehicle has now.
    pub fn number_of(&self, line: usize, row: usize) -> usize {
        let before = self.lines[..line]
            .iter()
            .flat_map(|line| &line.rows)
            .chain(&self.lines[line].rows[..row]);
        before.map(|row| count(&row.spec)).sum()
    }

    /// A platoon with no vehicle goes. If that is the first, the next takes its place.
    pub fn put_in(mut self, file: &mut SceneFile) -> Renumbering {
        self.lines.retain(|line| !line.rows.is_empty());
        let mut renumbering = Renumbering { entries: Vec::new(), counts: (self.count, 0) };
        file.vehicles.clear();
        file.platoons.clear();
        for (index, Line { mut platoon, position, rows }) in self.lines.into_iter().enumerate() {
            for Row { was, spec } in rows {
                renumbering
                    .entries
                    .extend(was.map(|was| (was, renumbering.counts.1, count(&spec))));
                renumbering.counts.1 = renumbering.counts.1.saturating_add(count(&spec));
                platoon.vehicles.push(spec);
            }
            if index > 0 {
                file.platoons
                    .push(PlatoonSpec { position: position.unwrap_or_default(), ..platoon });
                continue;
            }
            for spec in &mut platoon.vehicles {
                spec.speed = spec.speed.or(platoon.speed);
                spec.controller = spec.controller.or(platoon.controller);
            }
            file.lane = platoon.lane;
            file.position = position;
            file.drive = platoon.drive;
            file.vehicles = platoon.vehicles;
        }
        renumbering.counts.1 = renumbering.counts.1.max(1);
        renumbering
    }
}
