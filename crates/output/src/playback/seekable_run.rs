//! One run that can be shown at any time, whether it is simulated or played from a log.

use super::logbook::Logbook;
use super::logged_run::LoggedRun;
use super::look_ahead::Foresight;
use super::simulated_run::SimulatedRun;
use headway_base::error::{Error, Result};
use headway_certificate::{Verdict, warnings};
use headway_scene::Scene;
use headway_scene::events::Event;
use headway_scene::stimulus::Face;
use headway_simulation::VehicleState;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

enum Source {
    Simulated(Box<SimulatedRun>),
    Logged { run: Box<LoggedRun>, logbook: Box<Mutex<Logbook>>, time: f64 },
}

pub struct SeekableRun {
    pub verdict: Verdict,
    pub warnings: Vec<String>,
    scene: Scene,
    source: Source,
    fault: Option<Error>,
}

impl SeekableRun {
    pub fn simulated(scene: &Scene, foresight: Foresight) -> Self {
        Self::new(scene, Source::Simulated(Box::new(SimulatedRun::new(scene, foresight))))
    }

    pub fn logged(scene: &Scene, folder: &Path) -> Result<Self> {
        let (mut run, logbook) = LoggedRun::open(folder, scene)?;
        run.load(0.0)?;
        Ok(Self::new(
            scene,
            Source::Logged {
                run: Box::new(run),
                logbook: Box::new(Mutex::new(logbook)),
                time: 0.0,
            },
        ))
    }

    fn new(scene: &Scene, source: Source) -> Self {
        Self {
            verdict: Verdict::of(scene),
            warnings: warnings(scene),
            scene: scene.clone(),
            source,
            fault: None,
        }
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn logbook(&self) -> MutexGuard<'_, Logbook> {
        match &self.source {
            Source::Simulated(run) => run.logbook(),
            Source::Logged { logbook, .. } => {
                logbook.lock().unwrap_or_else(PoisonError::into_inner)
            }
        }
    }

    /// Whether the logbook holds the whole run.
    pub fn is_known(&self) -> bool {
        !matches!(&self.source, Source::Simulated(run) if run.is_looking_ahead())
    }

    pub fn is_logged(&self) -> bool {
        matches!(self.source, Source::Logged { .. })
    }

    pub fn fault(&self) -> Option<&Error> {
        self.fault.as_ref()
    }

    /// The time of the next tick to be simulated, which is the first that a new event can change.
    pub fn latest_time(&self) -> f64 {
        match &self.source {
            Source::Simulated(run) => run.latest_time(),
            Source::Logged { time, .. } => *time,
        }
    }

    pub fn shows(&self, wanted: f64) -> bool {
        match &self.source {
            Source::Simulated(run) => run.shows(wanted),
            Source::Logged { time, .. } => *time == wanted,
        }
    }

    /// Whether it can carry on under `scene`, which has these further events, and keep the run so
    /// far.
    pub fn can_take_up(&self, scene: &Scene, added: &[Event]) -> bool {
        matches!(&self.source, Source::Simulated(run) if run.can_take_up(scene, added))
    }

    /// Carries on under a scene that it [can take up](Self::can_take_up).
    pub fn amend(&mut self, scene: &Scene) {
        if let Source::Simulated(run) = &mut self.source {
            run.amend(scene);
            self.verdict = Verdict::of(scene);
            self.warnings = warnings(scene);
            self.scene = scene.clone();
        }
    }

    /// Takes a scene that differs only in how it is shown.
    pub fn restyle(&mut self, scene: &Scene) {
        self.scene = scene.clone();
    }

    /// Works towards showing `wanted`, for at most `budget`.
    pub fn show(&mut self, wanted: f64, budget: Duration) {
        self.fault = match &mut self.source {
            Source::Simulated(run) => run.show(wanted, budget),
            Source::Logged { run, time, .. } => run.load(wanted).map(|()| *time = wanted),
        }
        .err();
    }

    /// Starts on the way to `wanted` on another thread, if that is much work, and says so.
    pub fn prepare(&mut self, wanted: f64) -> bool {
        match &mut self.source {
            Source::Simulated(run) => run.prepare(wanted),
            Source::Logged { .. } => false,
        }
    }

    /// What each of the scene's stimuli shows.
    pub fn faces(&self, time: f64) -> Vec<Face> {
        match &self.source {
            Source::Simulated(run) => run.faces(),
            Source::Logged { run, .. } => run.faces(time),
        }
    }

    pub fn vehicles(&self, time: f64) -> Vec<VehicleState> {
        match &self.source {
            Source::Simulated(run) => run.vehicles(time),
            Source::Logged { run, .. } => run.vehicles(time),
        }
    }
}
