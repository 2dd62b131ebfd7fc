//! A scene that is ready to run.

use super::controller::ControllerKind;
use super::file::{self, NoiseLevels, SceneFile};
use super::files::Files;
use super::outsider::Outsiders;
use super::platoon_setup::PlatoonSetup;
use super::vehicle_setup::VehicleSetup;
use super::{defaults, events, inputs, trace};
use headway_model::bounds::damper;
use headway_model::control::robust::Caps;
use headway_model::design::{Design, Tunings, Weights};
use headway_road::Route;
use std::path::PathBuf;
use std::sync::Arc;

/// A scene that has passed every check and is ready to run. Cloning it is cheap.
#[derive(Clone)]
pub struct Scene {
    pub file: Arc<SceneFile>,
    /// The folder against which the scene's paths are resolved.
    pub folder: PathBuf,
    pub files: &'static dyn Files,
    /// The file or the run's folder that it was read from.
    pub source: Option<PathBuf>,
    pub duration: f64,
    /// These three are the file's, with what its physics supplies.
    pub design: Design,
    pub noise: NoiseLevels,
    pub control_rate: Option<f64>,
    pub road: Arc<Route>,
    pub weights: Weights,
    pub tunings: Arc<Tunings>,
    /// Every platoon's vehicles, in the order of their numbers.
    pub vehicles: Arc<Vec<VehicleSetup>>,
    pub platoons: Vec<PlatoonSetup>,
    pub outsiders: Arc<Outsiders>,
    /// What the driver does, if a person drives or has driven.
    pub inputs: Option<inputs::Inputs>,
    /// The recording that its drive names.
    pub recorded: Option<Arc<trace::Recorded>>,
}

impl Scene {
    /// The vehicle that a person sits in.
    pub fn seat(&self) -> Option<usize> {
        let human =
            || self.vehicles.iter().position(|vehicle| vehicle.controller == ControllerKind::Human);
        let asked = |event: &events::Event| {
            matches!(event.action, events::Action::TakeOver { .. } | events::Action::Fail { .. })
                .then(|| event.action.vehicle())
        };
        self.file.seat.or_else(human).or_else(|| self.file.events.iter().find_map(asked))
    }

    /// The speed at time 0 of vehicles that have none of their own. A trace overrules the scene.
    pub fn first_speed(&self) -> f64 {
        self.recorded
            .as_ref()
            .map(|recorded| recorded.profiles[0].at(0.0).1)
            .or(self.file.speed)
            // The car that stands in for a list must not hold the flows up.
            .or(self
                .file
                .vehicles
                .is_empty()
                .then(|| self.file.traffic.speed.1.min(self.road.allowed_speed(20.0, 1.0))))
            .unwrap_or(file::DEFAULT_SPEED)
    }

    pub fn on_road(&self) -> bool {
        self.file.on_road()
    }

    /// Whether a vehicle can have to slow down for the road itself.
    pub fn has_limits_or_ends(&self) -> bool {
        self.road.is_finite() || !self.road.limits.is_empty()
    }

    /// Whether a descent or a noisy accelerometer could move a follower from rest.
    pub fn needs_brake_hold(&self) -> bool {
        self.on_road()
            && (self.noise.accel > 0.0 || self.road.grade.0.iter().any(|point| point.1 < 0.0))
    }

    /// The caps on `Robust`'s damper. `None` if no vehicle has it, or if it needs none.
    pub fn damper_caps(&self) -> Option<Caps> {
        // Under `Realistic` a flow's vehicles have their presets' dead times.
        let late = !self.is_instant_design() || self.file.physics == file::Physics::Realistic;
        let in_flows = late && self.file.flows.iter().any(|flow| flow.automated > 0.0);
        let capped = in_flows
            || self.vehicles.iter().any(|setup| {
                setup.has_barrier() && setup.has_inner_loop() && !self.is_prompt(setup)
            });
        capped.then(|| damper::caps(&self.design, &self.tunings, self.file.period()))
    }

    /// Whether this vehicle's inner loop can be built for a command that acts at once, on an exact
    /// reading.
    pub fn is_prompt(&self, setup: &VehicleSetup) -> bool {
        setup.dead_time == 0.0 && self.is_instant_design()
    }

    fn is_instant_design(&self) -> bool {
        self.design.dead_time() == 0.0 && self.reads_exactly()
    }

    /// Whether controllers read their acceleration continuously, and with no noise.
    pub fn reads_exactly(&self) -> bool {
        self.control_rate.is_none() && self.noise.accel == 0.0
    }

    /// Whether every command acts at once, on a continuous and exact reading of the acceleration.
    pub fn is_instant(&self) -> bool {
        let late = self.vehicles.iter().any(|vehicle| vehicle.dead_time > 0.0);
        !late && self.reads_exactly()
    }

    /// Unless the scene asks for it, a person in a seat is shown nothing that the experimenter did
    /// not put there.
    pub fn scenery(&self) -> super::presentation::Scenery {
        use super::presentation::Scenery::{Full, Plain};
        let is_laid = matches!(self.road.shape, headway_road::route::Shape::Laid(_));
        if is_laid {
            self.file.scenery.unwrap_or_else(|| self.seat().map_or(Full, |_| Plain))
        } else {
            Plain
        }
    }

    pub fn name(&self) -> &str {
        if self.file.name.is_empty() { "untitled" } else { &self.file.name }
    }

    /// The number of ticks. The last is shorter if the duration is not a whole number of them.
    pub fn ticks(&self) -> u64 {
        self.tick_at(self.duration).max(1)
    }

    /// The first tick at or after `time`.
    pub fn tick_at(&self, time: f64) -> u64 {
        (time / self.file.dt - 1e-6).ceil() as u64
    }

    pub fn time_at(&self, tick: u64) -> f64 {
        if tick >= self.ticks() { self.duration } else { tick as f64 * self.file.dt }
    }

    /// The scene's file with every default written out.
    pub fn filled(&self) -> SceneFile {
        let mut file = SceneFile::clone(&self.file);
        file.duration = Some(self.duration);
        defaults::fill(&mut file, self.first_speed());
        file
    }
}
