//! A speed that goes through given points, within limits on its acceleration and its jerk.

use crate::grade::interpolate;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What an exact action keeps within. Each is a size, in SI units, and is unlimited if left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accel: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub brake: Option<f64>,
    /// How fast the acceleration may rise, and fall.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rise: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fall: Option<f64>,
}

impl Limits {
    pub fn cap(&self, speed: f64) -> f64 {
        speed.min(self.speed.unwrap_or(f64::INFINITY)).max(0.0)
    }

    /// The shortest time for this change of speed.
    pub fn time_for(&self, change: f64) -> f64 {
        (if change > 0.0 { self.accel } else { self.brake }).map_or(0.0, |most| change.abs() / most)
    }

    /// Half the shortest time for this change of acceleration.
    fn half_turn(&self, change: f64) -> f64 {
        let jerk = if change > 0.0 { self.rise } else { self.fall };
        jerk.map_or(0.0, |jerk| 0.5 * change.abs() / jerk)
    }
}

#[derive(Clone, Debug)]
pub struct SpeedProfile {
    /// Times and speeds, joined by straight lines.
    knots: Vec<(f64, f64)>,
    /// Each corner that is rounded: its time, its change of slope, and half of how long it lasts.
    corners: Vec<[f64; 3]>,
    pub span: f64,
}

fn slope(knots: &[(f64, f64)], after: usize) -> f64 {
    let pair = knots.get(after..after + 2).filter(|pair| pair[1].0 > pair[0].0);
    pair.map_or(0.0, |pair| (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0))
}

/// The first line cannot begin at once, so it is put back until it meets the second.
fn delay_first(knots: &mut [(f64, f64)], delay: f64) {
    let [first, second] = [0, 1].map(|after| slope(knots, after));
    let later = delay * first / (first - second);
    let room = knots.get(2).map_or(f64::INFINITY, |next| next.0 - knots[1].0);
    if (0.0..room).contains(&later) {
        knots[0].0 += delay;
        knots[1] = (knots[1].0 + later, knots[1].1 + later * second);
    } else {
        knots.iter_mut().for_each(|knot| knot.0 += delay);
    }
}

impl SpeedProfile {
    /// From `speed` through `points`, each a speed with the seconds since the last.
    pub fn new(speed: f64, points: impl Iterator<Item = (f64, f64)>, limits: &Limits) -> Self {
        let mut knots = vec![(0.0, speed)];
        for (seconds, speed) in points {
            let ((time, before), speed) = (knots[knots.len() - 1], limits.cap(speed));
            let seconds = seconds.max(limits.time_for(speed - before));
            if seconds == 0.0 && knots.len() == 1 {
                knots.clear();
            }
            knots.push((time + seconds, speed));
        }
        if knots.len() > 1 {
            let delay = limits.half_turn(slope(&knots, 0));
            delay_first(&mut knots, delay);
        }
        let (mut corners, mut span) = (Vec::new(), 0.0_f64);
        for (index, (time, _)) in knots.iter().enumerate() {
            let before = index.checked_sub(1).map_or(0.0, |before| slope(&knots, before));
            let change = slope(&knots, index) - before;
            let half = limits.half_turn(change);
            span = span.max(time + half);
            if half > 0.0 {
                corners.push([*time, change, half]);
            }
        }
        Self { knots, corners, span }
    }

    pub fn at(&self, time: f64) -> f64 {
        let rounding = self.corners.iter().map(|[at, change, half]| {
            let within = (half - (time - at).abs()).max(0.0);
            change * within * within / (4.0 * half)
        });
        (interpolate(&self.knots, time) + rounding.sum::<f64>()).max(0.0)
    }
}
