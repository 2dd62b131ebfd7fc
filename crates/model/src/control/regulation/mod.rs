//! The reference drivers against which UN Regulation 157 measures a controller, one to a file.
//!
//! They follow the figures of the Joint Research Centre's study, and not the regulation's own text.
//! That study has them only brake, so how they speed up again is this project's own.

mod careful;
mod fuzzy;
mod rss;
mod rule;

use super::own::{Neighbour, Seen};
pub use careful::Careful;
pub use fuzzy::Fuzzy;
pub use rss::Rss;
pub use rule::Rule;

/// A vehicle has begun to leave its lane once it is this far off the middle, m.
pub const WANDERING: f64 = 0.375;
/// The time that a driver takes to react, s.
const REACTION: f64 = 0.75;
/// Their brakes build up at this rate, m/s³, to this, m/s².
const JERK: f64 = 12.65;
const FULL_BRAKE: f64 = 0.774 * 9.81;
/// With a clear road they speed up at this, m/s².
const RESUMING: f64 = 1.0;
/// The road is clear of a vehicle that is this many steady gaps ahead, and this much faster, m/s.
const CLEAR: (f64, f64) = (1.2, 0.5);

impl Neighbour {
    fn is_in_line(&self) -> bool {
        self.side_gap <= 0.0
    }

    /// Infinite unless an observer at `speed` is closing in.
    pub fn time_to_collision(&self, speed: f64) -> f64 {
        if speed > self.speed { self.gap.abs() / (speed - self.speed) } else { f64::INFINITY }
    }
}

/// A driver's right foot.
#[derive(Clone, Copy, Debug, Default)]
struct Foot {
    /// For how long they have seen danger, and how hard they last braked.
    alarmed_for: f64,
    braking: f64,
}

impl Foot {
    /// In danger: they slow by `coasting` until `wait` has passed, and then build up to `wanted`.
    fn react(&mut self, [wait, coasting]: [f64; 2], wanted: f64, dt: f64) -> f64 {
        let is_waiting = self.alarmed_for < wait - 1e-9;
        self.alarmed_for += dt;
        self.braking = if is_waiting { coasting } else { wanted.min(self.braking + JERK * dt) };
        -self.braking
    }

    /// Out of danger: they hold their speed until the road is clear, and then relax.
    fn rest(&mut self, seen: &Seen, steady_gap: f64) -> f64 {
        let is_in_the_way = |other: &Neighbour| {
            let is_close = other.gap < CLEAR.0 * steady_gap || other.speed < seen.speed + CLEAR.1;
            is_close && (other.is_in_line() || other.side_speed > 0.0)
        };
        let lacking = (seen.wanted_speed - seen.speed).clamp(-RESUMING, RESUMING);
        if seen.nearby.iter().any(is_in_the_way) {
            return lacking.min(0.0);
        }
        *self = Self::default();
        lacking
    }
}
