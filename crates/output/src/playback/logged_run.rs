//! A run played from its folder's logs, with no simulation. Only the two moments on show are in
//! memory.

use super::logbook::Logbook;
use crate::log_reader::{Frame, LogReader};
use crate::{stored, trips};
use headway_base::error::{Error, Result};
use headway_road::LANE_WIDTH;
use headway_scene::Scene;
use headway_scene::actor::{Id, Tag};
use headway_scene::preset::Preset;
use headway_scene::stimulus::{Face, Stimulus};
use headway_simulation::event::{Entry, EventKind};
use headway_simulation::{Lights, LinkState, Role, VehicleState, blend};
use std::collections::{BTreeMap, HashMap};
use std::f64::consts::TAU;
use std::ops::Range;
use std::path::Path;

/// A vehicle that moves sideways faster than this is shown indicating, m/s.
const INDICATES_FROM: f64 = 0.4;

/// One log, and where each of its moments starts.
struct Indexed {
    reader: LogReader,
    of_traffic: bool,
    moments: Vec<(f64, csv::Position)>,
    /// The moments before and after the time on show, and the index of the first.
    loaded: Option<(usize, [Frame; 2])>,
}

pub struct LoggedRun {
    scene: Scene,
    logs: Vec<Indexed>,
    /// Each vehicle's events, in order of time.
    events: HashMap<usize, Vec<(f64, EventKind)>>,
    /// The lengths of the vehicles that the scene does not list.
    lengths: HashMap<usize, f64>,
    looks: BTreeMap<Id, (Tag, Preset)>,
    /// What each vehicle's lamps were set to, from and until when.
    lights: HashMap<usize, Vec<(Range<f64>, Lights)>>,
    /// Each switching of a stimulus, by its index, in order of time.
    switches: Vec<(f64, usize, Face)>,
}

/// Notes the length of each vehicle in the moment `cars`. A log that has none gives it away by a
/// gap.
fn note_lengths(lengths: &mut HashMap<usize, f64>, cars: &[VehicleState]) {
    for car in cars {
        let from_gap = || {
            let ahead = cars.binary_search_by_key(&car.ahead?, |ahead| ahead.number).ok()?;
            let length = cars[ahead].position - car.position - car.gap.filter(|gap| *gap > 0.0)?;
            Some(length).filter(|length| (1.0..30.0).contains(length))
        };
        if !lengths.contains_key(&car.number) {
            lengths.extend(
                (car.length > 0.0)
                    .then_some(car.length)
                    .or_else(from_gap)
                    .map(|own| (car.number, own)),
            );
        }
    }
}

fn switch_in(entry: &Entry, scene: &Scene) -> Option<(f64, usize, Face)> {
    let face = |stimulus: &Stimulus| match entry.event {
        EventKind::StimulusOn => stimulus.described(&entry.detail),
        EventKind::StimulusOff => (entry.detail == stimulus.name.as_str()).then_some(Face::Blank),
        _ => None,
    };
    scene
        .stimuli
        .iter()
        .enumerate()
        .find_map(|(index, stimulus)| Some((entry.time, index, face(stimulus)?)))
}

/// A vehicle on tyres can face any way, which its heading on the map gives.
fn turned(mut frame: Frame, scene: &Scene) -> Frame {
    for car in frame.cars.iter_mut().filter(|car| car.rolling().is_some()) {
        let Some(route) = scene.guides.graph.ways.get(car.carriageway).map(|way| &way.route) else {
            continue;
        };
        let turn = car.on_map[2] - route.heading(car.position + 0.5 * car.length, car.lateral);
        car.heading = route.side * (turn - TAU * (turn / TAU).round());
    }
    frame
}

impl LoggedRun {
    /// Reads the folder through once. Returns the run, and its signals and events for the plots.
    pub fn open(folder: &Path, scene: &Scene) -> Result<(Self, Logbook)> {
        let index = |(reader, of_traffic)| Indexed {
            reader,
            of_traffic,
            moments: Vec::new(),
            loaded: None,
        };
        let mut logs: Vec<Indexed> = stored::logs(folder, scene)?.into_iter().map(index).collect();
        let mut logbook = Logbook::empty(scene);
        let mut lengths = HashMap::new();
        while let Some((_, time)) = logs[0].reader.peek()? {
            let mut cars = Vec::new();
            for log in &mut logs {
                while let Some((start, next)) = log.reader.peek()?.filter(|(_, next)| *next <= time)
                {
                    let frame = log.reader.next_frame()?.unwrap_or_default();
                    if !log.of_traffic {
                        logbook
                            .history
                            .allow_holes(time - log.moments.last().map_or(0.0, |last| last.0));
                        logbook.note_signals(time, &frame.cars);
                    }
                    log.moments.push((next, start));
                    cars.extend(frame.cars);
                }
            }
            cars.sort_by_key(|car| car.number);
            logbook.sightings.note(time, &cars);
            note_lengths(&mut lengths, &cars);
        }
        if logs[0].moments.is_empty() {
            let empty = Error::input("there are no rows under the headings").on_line(2);
            return Err(empty.in_file(folder.join("trajectory.csv")));
        }
        let entries: Vec<Entry> = headway_files::text::read_rows(&folder.join("events.csv"))?;
        let mut events = HashMap::<usize, Vec<(f64, EventKind)>>::new();
        let mut lights = HashMap::<usize, Vec<(Range<f64>, Lights)>>::new();
        for entry in &entries {
            if entry.event == EventKind::Lights {
                let (set, duration) = Lights::described(&entry.detail);
                let until = entry.time + duration.unwrap_or(f64::INFINITY);
                lights.entry(entry.vehicle).or_default().push((entry.time..until, set));
            }
            events.entry(entry.vehicle).or_default().push((entry.time, entry.event));
            // An obstacle may never have had a vehicle ahead.
            let stands =
                entry.detail.split(' ').nth(1).filter(|_| entry.event == EventKind::Obstacle);
            if let Some(number) = stands.and_then(|number| number.parse().ok()) {
                lengths.entry(number).or_insert(Preset::Van.size().0);
            }
        }
        let switches = entries.iter().filter_map(|entry| switch_in(entry, scene)).collect();
        logbook.note_events(entries);
        logbook.history.read_tags(folder);
        logbook.ends_at = Some(stored::length(folder, scene));
        let looks = trips::looks(folder);
        Ok((Self { scene: scene.clone(), logs, events, lengths, looks, lights, switches }, logbook))
    }

    /// The last time that was logged.
    pub fn end(&self) -> f64 {
        self.logs[0].moments.last().map_or(0.0, |last| last.0)
    }

    /// Reads the moments around `time`.
    pub fn load(&mut self, time: f64) -> Result<()> {
        for log in self.logs.iter_mut().filter(|log| !log.moments.is_empty()) {
            let last = log.moments.len() - 1;
            let first = log.moments.partition_point(|moment| moment.0 <= time).saturating_sub(1);
            let first = first.min(last.saturating_sub(1));
            if log.loaded.as_ref().is_none_or(|loaded| loaded.0 != first) {
                let before = log.reader.frame_at(&log.moments[first].1)?;
                let after = log.reader.frame_at(&log.moments[last.min(first + 1)].1)?;
                log.loaded = Some((first, [before, after].map(|frame| turned(frame, &self.scene))));
            }
        }
        Ok(())
    }

    pub fn faces(&self, time: f64) -> Vec<Face> {
        let mut faces: Vec<Face> = self.scene.stimuli.iter().map(Stimulus::first_face).collect();
        for (_, index, face) in self.switches.iter().take_while(|switch| switch.0 < time) {
            faces[*index] = *face;
        }
        faces
    }

    /// The vehicles at `time`, which has been loaded.
    pub fn vehicles(&self, time: f64) -> Vec<VehicleState> {
        let mut cars = Vec::new();
        for log in &self.logs {
            let Some((_, frames)) = &log.loaded else { continue };
            cars.extend(
                between(frames, time)
                    .into_iter()
                    .map(|car| self.completed(car, log.of_traffic, time)),
            );
        }
        cars.sort_by_key(|car| car.number);
        cars
    }

    /// Adds what the rows do not hold, from the scene and the events.
    fn completed(&self, mut car: VehicleState, is_traffic: bool, time: f64) -> VehicleState {
        let events = self.events.get(&car.number).map_or(&[][..], Vec::as_slice);
        let so_far = &events[..events.partition_point(|event| event.0 <= time)];
        let since = |start: EventKind, end: EventKind| {
            so_far
                .iter()
                .rev()
                .find(|event| [start, end].contains(&event.1))
                .is_some_and(|event| event.1 == start)
        };
        if let Some(setup) = self.scene.vehicles.get(car.number) {
            car.look = setup.look;
            car.tag = setup.tag;
            car.length = setup.length;
            car.width = setup.width;
            car.platoon = self
                .scene
                .platoons
                .iter()
                .position(|platoon| platoon.members.contains(&car.number));
            let listens = car.follows && setup.law.as_ref().is_none_or(|law| law.listens());
            let down = since(EventKind::RadioFallback, EventKind::RadioRestored);
            car.link = listens.then_some(if down { LinkState::RadarOnly } else { LinkState::Good });
        } else {
            car.role = if is_traffic { Role::Traffic } else { Role::Scripted };
            car.length = self.lengths.get(&car.number).copied().unwrap_or(Preset::Car.size().0);
            car.look = Preset::of_length(car.length);
            if let Some(&(tag, look)) = self.looks.get(&Id(car.id())) {
                car.tag = tag;
                car.look = look;
                car.length = self
                    .lengths
                    .get(&car.number)
                    .copied()
                    .filter(|_| !is_traffic)
                    .unwrap_or(look.size().0);
            }
        }
        let mut set = self.lights.get(&car.number).into_iter().flatten();
        let latest = set.rfind(|set| set.0.start <= time).filter(|set| time < set.0.end);
        car.lights = latest.map(|set| set.1).unwrap_or_default();
        car.collided =
            so_far.iter().any(|event| event.1 == EventKind::Struck || event.1.is_crash());
        if let Some(seat) = &mut car.seat {
            seat.is_overridden = since(EventKind::Override, EventKind::OverrideEnd);
        }
        car.guarding = since(EventKind::GuardOn, EventKind::GuardOff);
        car
    }
}

/// The vehicles at `time`, between two logged moments.
fn between([before, after]: &[Frame; 2], time: f64) -> Vec<VehicleState> {
    let span = after.time - before.time;
    let share = if span > 0.0 { ((time - before.time) / span).clamp(0.0, 1.0) } else { 1.0 };
    // What cannot be blended is as in the nearer moment.
    let (nearer, other, weight) =
        if share < 0.5 { (before, after, 1.0 - share) } else { (after, before, share) };
    let mut cars = blend(&other.cars, &nearer.cars, weight);
    for car in &mut cars {
        let find = |frame: &'_ Frame| {
            let index =
                frame.cars.binary_search_by_key(&car.number, |logged| logged.number).ok()?;
            Some(frame.cars[index].clone()).filter(|logged| logged.trip == car.trip && span > 0.0)
        };
        let (Some(from), Some(to)) = (find(before), find(after)) else { continue };
        // A straight line between two rows misses the bend that a change of speed puts in the path.
        car.position -= 0.5 * (to.speed - from.speed) * span * share * (1.0 - share);
        if from.carriageway != to.carriageway || car.rolling().is_some() {
            continue;
        }
        let sideways = ((to.lateral - from.lateral) / span).clamp(-LANE_WIDTH, LANE_WIDTH);
        car.heading = sideways.atan2(car.speed.max(0.1));
        car.indicator = if sideways.abs() > INDICATES_FROM { sideways.signum() as i8 } else { 0 };
    }
    cars
}
