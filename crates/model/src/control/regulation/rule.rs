//! The driver who does the least that the regulation's rule for a cut-in asks: one must be avoided
//! if the time to collision is over (v − v_l)/12 + 0.35 s.

use super::Foot;
use crate::control::own::{Controller, Neighbour, Seen};
use crate::grade::interpolate;

/// They wait this long, s, and then brake at once at this, m/s².
const WAIT: f64 = 0.35;
const BRAKE: f64 = 6.0;
/// They act from this side gap on, m, and this long before the rule's limit, s.
const SIDE_GAP: f64 = 0.5;
const EARLY: f64 = 0.1;
/// The least time gap, s, by the speed in km/h, and the least gap, m.
const TIME_GAPS: [(f64, f64); 3] = [(7.2, 1.0), (10.0, 1.1), (60.0, 1.6)];
const LEAST_GAP: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Rule {
    foot: Foot,
}

fn least_gap(speed: f64) -> f64 {
    (speed * interpolate(&TIME_GAPS, 3.6 * speed)).max(LEAST_GAP)
}

impl Controller for Rule {
    fn step(&mut self, seen: &Seen, dt: f64) -> f64 {
        let is_due = |other: &Neighbour| {
            let limit = (seen.speed - other.speed) / (2.0 * BRAKE) + WAIT;
            other.side_gap <= SIDE_GAP && other.time_to_collision(seen.speed) <= limit + EARLY
        };
        if !seen.nearby.iter().any(is_due) {
            return self.foot.rest(seen, least_gap(seen.speed));
        }
        if self.foot.react([WAIT, 0.0], BRAKE, dt) < 0.0 { -BRAKE } else { 0.0 }
    }

    fn hears(&self) -> usize {
        0
    }

    fn steady_gap(&self, speed: f64, _standstill: f64, _radio: bool) -> Option<f64> {
        Some(least_gap(speed))
    }
}
