//! A simulation that can be shown at any time.

use super::logbook::Logbook;
use super::look_ahead::{Foresight, LookAhead};
use super::stepper::{self, Errand, Shown};
use headway_base::error::Result;
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::events::Event;
use headway_scene::stimulus::Face;
use headway_simulation::{Simulation, VehicleState, blend};
use std::sync::MutexGuard;
use std::time::Duration;
use web_time::Instant;

/// So many ticks of one vehicle are worth a thread of their own.
const HEAVY: u64 = 1000;

pub struct SimulatedRun {
    scene: Scene,
    /// One of these two has the simulation. It may be past the tick that is shown.
    simulation: Option<Simulation>,
    errand: Option<Errand>,
    shown: Shown,
    ahead: LookAhead,
}

impl SimulatedRun {
    pub fn new(scene: &Scene, foresight: Foresight) -> Self {
        let mut simulation = Simulation::new(scene);
        Self {
            scene: scene.clone(),
            ahead: LookAhead::new(&mut simulation, foresight),
            shown: stepper::step(&mut simulation, 0, || true),
            simulation: Some(simulation),
            errand: None,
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
        self.ahead.logbook()
    }

    pub fn is_looking_ahead(&self) -> bool {
        self.ahead.is_busy()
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
        let (mut simulation, _) = self.recall(Duration::ZERO);
        simulation.amend(scene);
        let from = self.ahead.start_again(scene, self.shown.tick);
        if simulation.ticks_done() > self.shown.tick {
            simulation.restore(&from);
        }
        self.simulation = Some(simulation);
        self.scene = scene.clone();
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
        self.ahead.take_turn(self.shown.tick);
        self.shown.fault.clone().map_or(Ok(()), Err)
    }

    /// Starts on the way to `time`, which is to be shown next. It says whether that is worth it.
    pub fn prepare(&mut self, time: f64) -> bool {
        let (wanted, vehicles) = (self.tick_for(time), self.shown.latest.1.len() as u64);
        let is_heavy = |simulation: &mut Simulation| {
            self.ahead.has_thread()
                && wanted.saturating_sub(simulation.ticks_done()) * vehicles >= HEAVY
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
