//! A simulation that can be shown at any time. A copy of it runs ahead on another thread and fills
//! the logbook.

use super::logbook::Logbook;
use headway_base::error::{Error, Result};
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::events::Event;
use headway_scene::stimulus::Face;
use headway_simulation::{Simulation, Snapshot, VehicleState, blend};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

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
    simulation: Simulation,
    /// The vehicles at the simulation's tick and at the one before, each with its time.
    latest: (f64, Vec<VehicleState>),
    previous: (f64, Vec<VehicleState>),
    fault: Option<Error>,
    logbook: Arc<Mutex<Logbook>>,
    ahead: Option<LookAhead>,
}

impl SimulatedRun {
    pub fn new(scene: &Scene) -> Self {
        let mut simulation = Simulation::new(scene);
        let logbook = Logbook::new(&mut simulation);
        let (start, logbook) = (logbook.keyframe(0), Arc::new(Mutex::new(logbook)));
        let latest = (0.0, simulation.vehicles());
        Self {
            simulation,
            previous: latest.clone(),
            latest,
            fault: None,
            ahead: Some(LookAhead::start(scene, start, &logbook)),
            logbook,
        }
    }

    fn scene(&self) -> &Scene {
        self.simulation.scene()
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
        self.simulation.time()
    }

    pub fn shows(&self, time: f64) -> bool {
        let is_past_end = self.simulation.is_finished() && time >= self.latest.0;
        is_past_end || self.latest.0 == self.scene().time_at(self.scene().tick_at(time))
    }

    pub fn can_take_up(&self, scene: &Scene, added: &[Event]) -> bool {
        // A first radio outage puts the run on other systems.
        self.scene().path == scene.path && added.iter().all(|event| self.can_still_fire(event))
    }

    /// Whether adding `event` to the scene leaves the run so far as it is.
    fn can_still_fire(&self, event: &Event) -> bool {
        let begins =
            event.time.map(|time| self.scene().tick_at((time - event.lead_time()).max(0.0)));
        // A stranger may have to be there from the start, traffic makes way for an obstacle, and a
        // take-over request can seat a driver.
        begins.is_some_and(|tick| {
            tick >= self.simulation.ticks_done().max(u64::from(event.action.brings_on()))
        }) && !matches!(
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
        self.simulation.amend(scene);
        let from = self.logbook().rewind(scene, self.simulation.ticks_done());
        self.ahead = Some(LookAhead::start(scene, from, &self.logbook));
    }

    /// Works towards showing `time`, for at most `budget`.
    pub fn show(&mut self, time: f64, budget: Duration) -> Result<()> {
        if self.shows(time) {
            return self.fault.clone().map_or(Ok(()), Err);
        }
        let (wanted, started) =
            (self.scene().tick_at(time).min(self.scene().ticks()), Instant::now());
        let keyframe = self.logbook().keyframe(wanted.saturating_sub(1));
        if wanted <= self.simulation.ticks_done() || keyframe.tick() > self.simulation.ticks_done()
        {
            self.simulation.restore(&keyframe);
            self.fault = None;
        }
        let read = |simulation: &Simulation| (simulation.time(), simulation.vehicles());
        while self.simulation.ticks_done() < wanted
            && !self.simulation.is_finished()
            && self.fault.is_none()
        {
            let before_last = wanted - 1 - self.simulation.ticks_done();
            if before_last == 0 {
                self.previous = read(&self.simulation);
            }
            self.fault =
                self.simulation.advance(before_last.clamp(1, self.simulation.stride())).err();
            self.simulation.take_events();
            if started.elapsed() > budget {
                break;
            }
        }
        self.latest = read(&self.simulation);
        self.fault.clone().map_or(Ok(()), Err)
    }

    pub fn faces(&self) -> Vec<Face> {
        self.simulation.faces().into()
    }

    /// The vehicles at `time`, between the two ticks around it.
    pub fn vehicles(&self, time: f64) -> Vec<VehicleState> {
        let share = (time - self.previous.0) / (self.latest.0 - self.previous.0);
        let between = self.shows(time) && (0.0..1.0 - 1e-6).contains(&share);
        blend(&self.previous.1, &self.latest.1, if between { share } else { 1.0 })
    }
}
