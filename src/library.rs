//! The scene and the run as users of the library have them. The crates below show each other much
//! more of both, and are free to change it.

use headway_base::error::Result;
use headway_data::OnDisk;
use headway_model::control::ControlLaw;
use headway_model::control::own::Controller;
use headway_simulation::{Summary, VehicleState};
use std::path::Path;

/// A scene that has passed every check and is ready to run. Cloning it is cheap.
#[derive(Clone)]
pub struct Scene(headway_scene::Scene);

impl Scene {
    /// Loads the file at `source` or, if there is none, the built-in scene of that name.
    pub fn load(source: impl AsRef<Path>) -> Result<Self> {
        headway_scene::Scene::load(source).map(Self)
    }

    /// Reads a scene from RON text. Paths in it are relative to the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        headway_scene::Scene::from_text(text, Path::new(".")).map(Self)
    }

    /// The same scene with follower number `vehicle` driven by a law of your own. It starts at that
    /// law's steady gap.
    pub fn with_law(self, vehicle: usize, law: impl ControlLaw) -> Result<Self> {
        self.0.with_law(vehicle, law).map(Self)
    }

    /// The same scene with the listed vehicle number `vehicle`, which may be a leader, driven by a
    /// controller of your own.
    pub fn with_controller(self, vehicle: usize, controller: impl Controller) -> Result<Self> {
        self.0.with_controller(vehicle, controller).map(Self)
    }
}

/// One run of a scene.
pub struct Simulation(headway_simulation::Simulation);

impl Simulation {
    /// A run at time 0.
    pub fn new(scene: &Scene) -> Self {
        Self(headway_simulation::Simulation::new(&scene.0))
    }

    /// Advances one tick; at the run's end it does nothing. It fails if the equations cannot be
    /// integrated to the tolerance, and then so does every later call.
    pub fn tick(&mut self) -> Result<()> {
        self.0.tick()
    }

    /// Simulated seconds since the start.
    pub fn time(&self) -> f64 {
        self.0.time()
    }

    /// Whether the scene's duration has passed.
    pub fn is_finished(&self) -> bool {
        self.0.is_finished()
    }

    /// Every vehicle on the road now, in the order of their numbers.
    pub fn vehicles(&self) -> Vec<VehicleState> {
        self.0.vehicles()
    }

    /// Safety and comfort measures over every tick so far.
    pub fn summary(&self) -> Summary {
        self.0.summary()
    }
}
