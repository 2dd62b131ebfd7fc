//! A simulation that can be shown at any time. A copy of it runs ahead on another thread and fills
//! the logbook.

use super::logbook::Logbook;
use super::stepper::{self, Errand, Shown};
use headway_base::error::Result;
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::events::Event;
use headway_scene::stimulus::Face;
use headway_simulation::{Simulation, Snapshot, VehicleState, blend};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// So many ticks of one vehicle are worth a thread of their own.
const HEAVY: u64 = 1000;

#[derive(Default)]
struct Shared {
    stop: AtomicBool,
    /// Set while a reader waits, so that the other thread lets go of the logbook.
    wanted: AtomicBool,
}

struct LookAhead {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl LookAhead {
    fn start(scene: &Scene, from: Arc<Snapshot>, logbook: &Arc<Mutex<Logbook>>) -> Self {
        let (scene, logbook, shared) = (scene.clone(), logbook.clone(), Arc::<Shared>::default());
        let flags = shared.clone();
        let thread = std::thread::spawn(move || {
            let mut simulation = Simulation::new(&scene);
            simulation.restore(&from);
            while !simulation.is_finished()
                && !flags.stop.load(Ordering::Relaxed)
                && simulation.tick().is_ok()
            {
                let cars = simulation.vehicles();
                while flags.wanted.load(Ordering::Relaxed) {
                    std::thread::yield_now();
                }
                logbook.lock().unwrap_or_else(PoisonError::into_inner).note(&mut simulation, &cars);
            }
        });
        Self { shared, thread: Some(thread) }
    }
}

impl Drop for LookAhead {
    fn drop(&mut self) {
        self.shared.stop.store(true, Ordering::Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

pub struct SimulatedRun {
    scene: Scene,
    /// One of these two has the simulation. It may be past the tick that is shown.
    simulation: Option<Simulation>,
    errand: Option<Errand>,
    shown: Shown,
    logbook: Arc<Mutex<Logbook>>,
    ahead: Option<LookAhead>,
}

impl SimulatedRun {
    pub fn new(scene: &Scene) -> Self {
        let mut simulation = Simulation::new(scene);
        let logbook = Logbook::new(&mut simulation);
        let (start, logbook) = (logbook.keyframe(0), Arc::new(Mutex::new(logbook)));
        Self {
            scene: scene.clone(),
            shown: stepper::step(&mut simulation, 0, || true),
            simulation: Some(simulation),
            errand: None,
            ahead: Some(LookAhead::start(scene, start, &logbook)),
            logbook,
        }
    }

    /// Takes the simulation back from any errand, with what that has got to within `patience`.
    fn recall(&mut self, patience: Duration) -> (Simulation, Option<Shown>) {
        match self.errand.take().map(|errand| errand.finish(patience)) {
            Some((simulation, shown)) => (simulation, Some(shown)),
            None => (self.simulation.take().expect("no errand has it"), None),
        }
    }

    fn tick_for(&self, time: f64) -> u64 {
        self.scene.tick_at(time).min(self.scene.ticks())
    }

    pub fn logbook(&self) -> MutexGuard<'_, Logbook> {
        let wanted = |wanted: bool| {
            self.ahead.iter().for_each(|ahead| ahead.shared.wanted.store(wanted, Ordering::Relaxed))
        };
        wanted(true);
        let logbook = self.logbook.lock().unwrap_or_else(PoisonError::into_inner);
        wanted(false);
        logbook
    }

    pub fn is_looking_ahead(&self) -> bool {
        self.ahead
            .as_ref()
            .and_then(|ahead| ahead.thread.as_ref())
            .is_some_and(|thread| !thread.is_finished())
    }

    /// The time of the next tick to be simulated, which is the first that a new event can change.
    pub fn latest_time(&self) -> f64 {
        self.shown.latest.0
    }

    pub fn shows(&self, time: f64) -> bool {
        let is_past_end = self.shown.is_last && time >= self.shown.latest.0;
        is_past_end || self.shown.latest.0 == self.scene.time_at(self.scene.tick_at(time))
    }

    pub fn can_take_up(&self, scene: &Scene, added: &[Event]) -> bool {
        // A first radio outage puts the run on other systems.
        self.scene.path == scene.path && added.iter().all(|event| self.can_still_fire(event))
    }

    /// Whether adding `event` to the scene leaves the run so far as it is.
    fn can_still_fire(&self, event: &Event) -> bool {
        let begins = event.time.map(|time| self.scene.tick_at((time - event.lead_time()).max(0.0)));
        // A stranger may have to be there from the start, traffic makes way for an obstacle, and a
        // take-over request can seat a driver.
        begins.is_some_and(|tick| tick >= self.shown.tick.max(u64::from(event.action.brings_on())))
            && !matches!(
                event.action,
                Action::Engine { .. }
                    | Action::Obstacle { .. }
                    | Action::Reveal { .. }
                    | Action::TakeOver { .. }
                    | Action::Fail { .. }
            )
    }

    /// Carries on under a scene whose added events can still fire.
    pub fn amend(&mut self, scene: &Scene) {
        self.ahead = None;
        let (mut simulation, _) = self.recall(Duration::ZERO);
        simulation.amend(scene);
        let from = self.logbook().rewind(scene, self.shown.tick);
        if simulation.ticks_done() > self.shown.tick {
            simulation.restore(&from);
        }
        self.simulation = Some(simulation);
        self.scene = scene.clone();
        self.ahead = Some(LookAhead::start(scene, from, &self.logbook));
    }

    /// Works towards showing `time`, for at most `budget`.
    pub fn show(&mut self, time: f64, budget: Duration) -> Result<()> {
        if !self.shows(time) {
            let (wanted, started) = (self.tick_for(time), Instant::now());
            let (mut simulation, prepared) = self.recall(budget);
            self.shown = prepared.filter(|shown| shown.tick == wanted).unwrap_or_else(|| {
                let keyframe = self.logbook().keyframe(wanted.saturating_sub(1));
                if wanted <= simulation.ticks_done() || keyframe.tick() > simulation.ticks_done() {
                    simulation.restore(&keyframe);
                }
                stepper::step(&mut simulation, wanted, || started.elapsed() > budget)
            });
            self.simulation = Some(simulation);
        }
        self.shown.fault.clone().map_or(Ok(()), Err)
    }

    /// Starts on the way to `time`, which is to be shown next. It says whether that is worth it.
    pub fn prepare(&mut self, time: f64) -> bool {
        let (wanted, vehicles) = (self.tick_for(time), self.shown.latest.1.len() as u64);
        let is_heavy = |simulation: &mut Simulation| {
            wanted.saturating_sub(simulation.ticks_done()) * vehicles >= HEAVY
        };
        if let Some(simulation) = self.simulation.take_if(is_heavy) {
            self.errand = Some(Errand::start(simulation, wanted));
        }
        self.errand.is_some()
    }

    pub fn faces(&self) -> Vec<Face> {
        self.shown.faces.clone()
    }

    /// The vehicles at `time`, between the two ticks around it.
    pub fn vehicles(&self, time: f64) -> Vec<VehicleState> {
        let share = (time - self.shown.previous.0) / (self.shown.latest.0 - self.shown.previous.0);
        let has_both = !self.shown.previous.1.is_empty();
        let between = has_both && self.shows(time) && (0.0..1.0 - 1e-6).contains(&share);
        blend(&self.shown.previous.1, &self.shown.latest.1, if between { share } else { 1.0 })
    }
}
