//! The driver of the fuzzy safety model (Mattas and others, 2020), who brakes by degrees.

use super::{Foot, REACTION};
use crate::control::own::{Controller, Neighbour, Seen};

/// Their comfortable and their hardest braking, and that of the vehicle ahead, m/s².
const COMFORTABLE: f64 = 4.0;
const HARDEST: f64 = 6.0;
const AHEAD: f64 = 7.0;
/// Kept clear at a stop, and again before they are at ease, m.
const MARGIN: f64 = 2.0;
/// A vehicle that moves in counts if it would arrive no later than this after they have passed, s.
const PASSING: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default)]
pub struct Fuzzy {
    foot: Foot,
}

/// 0 from the `safe` gap on, and 1 up to the `perilous` one.
fn ramp(gap: f64, safe: f64, perilous: f64) -> f64 {
    if gap >= safe { 0.0 } else { ((gap - safe) / (perilous - safe)).min(1.0) }
}

/// The gap that they need if the one ahead brakes at its hardest, and they at `brake`.
fn needed(speed: f64, ahead_speed: f64, brake: f64) -> f64 {
    speed * REACTION + 0.5 * (speed * speed / brake - ahead_speed * ahead_speed.abs() / AHEAD)
}

fn following_gap(speed: f64) -> f64 {
    needed(speed, speed, COMFORTABLE) + 2.0 * MARGIN
}

/// How unsafe it would be if the other braked.
fn proactive(speed: f64, other: &Neighbour) -> f64 {
    let [safe, perilous] = [COMFORTABLE, HARDEST].map(|brake| needed(speed, other.speed, brake));
    ramp(other.gap - MARGIN, safe + MARGIN, perilous)
}

/// How unsafe it is as the other drives now.
fn critical(seen: &Seen, other: &Neighbour) -> f64 {
    let (closing, accel) = (seen.speed - other.speed, seen.accel.max(-COMFORTABLE));
    let later = closing + accel * REACTION;
    if closing <= 0.0 {
        0.0
    } else if later < 0.0 {
        f64::from(other.gap < 0.5 * closing * closing / seen.accel.abs())
    } else {
        let way = |brake: f64| 0.5 * ((closing + later) * REACTION + later * later / brake);
        ramp(other.gap, way(COMFORTABLE), way(HARDEST))
    }
}

fn matters(speed: f64, other: &Neighbour) -> bool {
    let to_pass = (other.gap + 2.0 * other.length) / (speed - other.speed);
    other.is_in_line()
        || (other.side_speed > 0.0 && other.side_gap / other.side_speed <= to_pass + PASSING)
}

impl Controller for Fuzzy {
    fn step(&mut self, seen: &Seen, dt: f64) -> f64 {
        let braking = |other: &Neighbour| match critical(seen, other) {
            0.0 => proactive(seen.speed, other) * COMFORTABLE,
            degree => COMFORTABLE + degree * (HARDEST - COMFORTABLE),
        };
        let heeded = seen.nearby.iter().filter(|other| matters(seen.speed, other));
        // Rounding at the steady gap is no alarm.
        match heeded.map(braking).fold(0.0, f64::max) {
            ..1e-9 => self.foot.rest(seen, following_gap(seen.speed)),
            wanted => self.foot.react([REACTION, 0.0], wanted, dt),
        }
    }

    fn hears(&self) -> usize {
        0
    }

    fn steady_gap(&self, speed: f64, _standstill: f64, _radio: bool) -> Option<f64> {
        Some(following_gap(speed))
    }
}
