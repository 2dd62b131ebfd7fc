//! The driver of responsibility-sensitive safety (Shalev-Shwartz, Shammah and Shashua, 2017), who
//! brakes once another is too near both along the road and across it.

use super::{FULL_BRAKE, Foot, REACTION};
use crate::control::own::{Controller, Neighbour, Seen};

/// What either vehicle is taken to be able to do, m/s²: speed up, brake, and move sideways.
const ACCEL: f64 = 3.0;
const BRAKE: f64 = 6.0;
const SWERVE: f64 = 1.0;
/// The least side gap, m.
const MARGIN: f64 = 0.3;

#[derive(Clone, Copy, Debug, Default)]
pub struct Rss {
    foot: Foot,
}

/// The way gone from `speed`, if that rises by `accel` for the reaction time and then falls by `brake`.
fn way_to_stop(speed: f64, accel: f64, brake: f64) -> f64 {
    let peak = speed + accel * REACTION;
    0.5 * (speed + peak) * REACTION + 0.5 * peak * peak / brake
}

fn safe_gap(speed: f64, ahead_speed: f64) -> f64 {
    way_to_stop(speed, ACCEL, BRAKE) - 0.5 * ahead_speed * ahead_speed.abs() / BRAKE
}

/// The gap that is still safe after the one ahead has braked for the reaction time.
fn following_gap(speed: f64) -> f64 {
    safe_gap(speed, (speed - BRAKE * REACTION).max(0.0)) + 0.5 * BRAKE * REACTION * REACTION
}

impl Controller for Rss {
    fn step(&mut self, seen: &Seen, dt: f64) -> f64 {
        let is_too_near = |other: &Neighbour| {
            other.gap < safe_gap(seen.speed, other.speed)
                && other.side_gap < MARGIN + way_to_stop(other.side_speed.abs(), SWERVE, SWERVE)
        };
        if seen.nearby.iter().any(is_too_near) {
            self.foot.react([REACTION, 0.0], FULL_BRAKE, dt)
        } else {
            self.foot.rest(seen, following_gap(seen.speed))
        }
    }

    fn hears(&self) -> usize {
        0
    }

    fn steady_gap(&self, speed: f64, _standstill: f64, _radio: bool) -> Option<f64> {
        Some(following_gap(speed))
    }
}
