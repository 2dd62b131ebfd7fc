//! Puts a controller of your own in a platoon, and compares it with the one that it replaces.
//!
//! `cargo run --example own_controller`

use headway::{ControlLaw, Scene, Simulation, Surroundings};

/// Helly's linear law, with the predecessor's input fed forward while the radio works.
struct Helly {
    time_gap: f64,
}

impl ControlLaw for Helly {
    fn command(&self, now: &Surroundings) -> f64 {
        let spacing_error =
            now.gap - self.steady_gap(now.speed, now.standstill, now.radio.is_some());
        let feed_forward = now.radio.map_or(0.0, |heard| heard.ahead_input);
        0.3 * spacing_error + 0.8 * (now.ahead_speed - now.speed) + 0.5 * feed_forward
    }

    fn steady_gap(&self, speed: f64, standstill: f64, _radio: bool) -> f64 {
        standstill + self.time_gap * speed
    }

    fn listens(&self) -> bool {
        true
    }
}

fn main() -> Result<(), headway::Error> {
    let baseline = Scene::load("baseline_collides")?;
    let mine = (1..6).try_fold(baseline.clone(), |scene, follower| {
        scene.with_law(follower, Helly { time_gap: 1.2 })
    })?;
    for (name, scene) in [("baseline", baseline), ("Helly", mine)] {
        let mut simulation = Simulation::new(&scene);
        while !simulation.is_finished() {
            simulation.tick()?;
        }
        let summary = simulation.summary();
        println!(
            "{name}: {} collisions, smallest gap {:.2} m",
            summary.collisions,
            summary.min_gap.unwrap_or(0.0)
        );
    }
    Ok(())
}
