//! Gives two followers a controller that keeps state, and prints each vehicle's measures.
//!
//! `cargo run --example stateful_controller`

use headway::{Controller, Scene, Seen, Simulation};

/// Feedback on the spacing error, its rate and its integral.
#[derive(Clone, Default)]
struct Integrating {
    integral: f64,
}

const TIME_GAP: f64 = 1.2;

impl Controller for Integrating {
    fn step(&mut self, seen: &Seen, dt: f64) -> f64 {
        let error = seen.gap - seen.standstill - TIME_GAP * seen.speed;
        self.integral += error * dt;
        0.3 * error + 0.8 * (seen.ahead_speed - seen.speed) + 0.02 * self.integral
    }

    fn steady_gap(&self, speed: f64, standstill: f64, _radio: bool) -> Option<f64> {
        Some(standstill + TIME_GAP * speed)
    }
}

fn main() -> Result<(), headway::Error> {
    let scene = Scene::load("mixed_fleet")?
        .with_controller(4, Integrating::default())?
        .with_controller(5, Integrating::default())?;
    let mut simulation = Simulation::new(&scene);
    while !simulation.is_finished() {
        simulation.tick()?;
    }
    for car in &simulation.summary().vehicles[1..] {
        println!(
            "vehicle {}: smallest gap {:.2} m, RMS jerk {:.2} m/s³",
            car.vehicle,
            car.min_gap.unwrap_or(0.0),
            car.rms_jerk
        );
    }
    Ok(())
}
