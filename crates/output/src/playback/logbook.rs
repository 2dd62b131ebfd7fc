//! What is known of a whole run: its signals, its events, and keyframes from which any tick is
//! quickly reached.

use super::sightings::Sightings;
use crate::history::{History, channel_values, is_plotted};
use headway_scene::Scene;
use headway_scene::actor::Tag;
use headway_simulation::event::Entry;
use headway_simulation::{Role, Simulation, Snapshot, Summary, VehicleState};
use std::sync::Arc;

/// Vehicles over all keyframes, at about a kilobyte each.
const KEYFRAME_BUDGET: u64 = 150_000;
const MIN_KEYFRAME_TICKS: u64 = 100;
const MAX_EVENTS: usize = 20_000;

pub struct Logbook {
    pub history: History,
    /// Each with the tick by which it had happened.
    pub events: Vec<(u64, Entry)>,
    /// When each of the scene's events first fires, as far as is known.
    pub firings: Vec<Option<f64>>,
    pub sightings: Sightings,
    /// The last tick noted.
    pub tick: u64,
    /// When the run ends, once that is known to be early.
    pub ends_at: Option<f64>,
    /// Its measures, once it has been simulated to its end.
    pub summary: Option<Summary>,
    keyframes: Vec<Arc<Snapshot>>,
    keyframe_ticks: u64,
}

impl Logbook {
    /// One with nothing noted, and no keyframes.
    pub fn empty(scene: &Scene) -> Self {
        Self {
            history: History::new(scene.duration, scene.vehicles.len(), scene.file.dt),
            events: Vec::new(),
            firings: Vec::new(),
            sightings: Sightings::default(),
            tick: 0,
            ends_at: None,
            summary: None,
            keyframes: Vec::new(),
            keyframe_ticks: MIN_KEYFRAME_TICKS,
        }
    }

    pub fn new(simulation: &mut Simulation) -> Self {
        let cars = simulation.vehicles();
        let mut logbook = Self::empty(simulation.scene());
        let work = simulation.scene().ticks().saturating_mul(cars.len() as u64 + 10);
        logbook.keyframe_ticks = (work / KEYFRAME_BUDGET).max(MIN_KEYFRAME_TICKS);
        logbook.note(simulation, &cars);
        logbook
    }

    /// Notes the tick that `simulation` is at, in which its vehicles are `cars`.
    pub fn note(&mut self, simulation: &mut Simulation, cars: &[VehicleState]) {
        self.tick = simulation.ticks_done();
        self.ends_at = simulation.is_finished().then(|| simulation.time());
        self.summary = simulation.is_finished().then(|| simulation.summary());
        self.note_events(simulation.take_events());
        self.note_signals(simulation.time(), cars);
        self.sightings.note(simulation.time(), cars);
        self.firings.clear();
        self.firings.extend(simulation.first_firings());
        if self.tick.is_multiple_of(self.keyframe_ticks) {
            self.keyframes.push(Arc::new(simulation.snapshot()));
        }
    }

    pub fn note_events(&mut self, entries: Vec<Entry>) {
        let room = MAX_EVENTS.saturating_sub(self.events.len());
        self.events.extend(entries.into_iter().take(room).map(|entry| (self.tick, entry)));
    }

    pub fn note_signals(&mut self, time: f64, cars: &[VehicleState]) {
        for car in cars.iter().filter(|car| car.role != Role::Traffic && is_plotted(car)) {
            self.history.add(time, car.number, channel_values(car));
            if car.role == Role::Scripted && car.tag != Tag::default() {
                self.history.tags.insert(car.number, car.tag);
            }
        }
    }

    /// The latest keyframe at or before `tick`.
    pub fn keyframe(&self, tick: u64) -> Arc<Snapshot> {
        self.keyframes[((tick / self.keyframe_ticks) as usize).min(self.keyframes.len() - 1)]
            .clone()
    }

    /// Forgets everything from `tick` on, and a little before; returns the keyframe from which to
    /// note it again.
    pub fn rewind(&mut self, scene: &Scene, tick: u64) -> Arc<Snapshot> {
        let time = scene.time_at(tick);
        let keyframe = self
            .keyframe(((self.history.bucket_start(time) / scene.file.dt) as u64).saturating_sub(1));
        self.history.forget_from(time);
        self.tick = keyframe.tick();
        self.ends_at = None;
        self.summary = None;
        self.sightings.forget_after(scene.time_at(self.tick));
        self.keyframes.truncate((self.tick / self.keyframe_ticks) as usize + 1);
        self.events.retain(|event| event.0 <= self.tick);
        keyframe
    }
}
