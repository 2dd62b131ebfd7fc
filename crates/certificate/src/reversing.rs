//! Whether the ideal model's cars can come to reverse, which the per-car certificate cannot allow.

use headway_base::words::name_vehicles;
use headway_model::bounds::virtual_speed::{Start, least_speeds};
use headway_scene::Scene;
use headway_scene::action::Action;
use serde::Serialize;

/// A virtual car that backs away no faster than this is taken to stand, m/s.
const STANDING: f64 = 1e-3;

#[derive(Clone, Debug, Serialize)]
pub struct Reversing {
    /// Whether every car's speed is sure to stay positive, whatever its engine.
    pub ruled_out: bool,
    /// The least speed in the virtual platoon, and the most by which a car can differ from its
    /// virtual twin.
    pub least_virtual_speed: f64,
    pub speed_error_bound: f64,
    /// The followers whose virtual twins reverse, where their leader's does not.
    #[serde(skip)]
    backing: Vec<usize>,
}

impl Reversing {
    /// For the first platoon, which under `physics: Ideal` is the only one.
    pub fn of(scene: &Scene, speed_error_bound: f64) -> Self {
        let platoon = &scene.platoons[0];
        let cars = &scene.vehicles[platoon.members.clone()];
        let starts =
            cars[1..].iter().map(|own| Start { speed: own.speed, spacing_error: own.gap_error });
        let starts: Vec<Start> = starts.collect();
        let speeds =
            least_speeds(&scene.design, (&platoon.drive, scene.duration), cars[0].speed, &starts);
        let backs = |number: &usize| speeds[*number] < -STANDING && speeds[0] >= -STANDING;
        // A script or a trace can take the leader down to rest.
        let is_steered = scene.recorded.is_some()
            || scene.events.iter().any(|event| matches!(event.action, Action::Brake { .. }));
        let least =
            speeds.iter().copied().fold(if is_steered { 0.0 } else { f64::INFINITY }, f64::min);
        Self {
            ruled_out: least > speed_error_bound,
            least_virtual_speed: least,
            speed_error_bound,
            backing: (0..speeds.len()).filter(backs).collect(),
        }
    }

    /// Why there is no certificate, if even nominal cars would reverse.
    pub fn reason(&self) -> Option<String> {
        let who = name_vehicles(self.backing.iter().copied())?;
        Some(format!(
            "the start makes {who} reverse even with nominal engines, at up to {:.2} m/s",
            -self.least_virtual_speed
        ))
    }
}
