//! The careful and competent human driver.

use super::{FULL_BRAKE, Foot, REACTION, WANDERING};
use crate::control::own::{Controller, Neighbour, Seen};

/// The time gap at which they follow, s, and the least gap, m.
const FOLLOWING: (f64, f64) = (2.0, 2.0);
/// Their deceleration with the foot between the pedals, and that of another which alarms them, m/s².
const COASTING: f64 = 0.4;
const ALARMING: f64 = 5.0;
/// The gains with which they follow, on the difference of speeds and on that of gaps.
const GAINS: (f64, f64) = (0.6, 0.1);

#[derive(Clone, Copy, Debug, Default)]
pub struct Careful {
    foot: Foot,
    /// Set by hard braking ahead or by a cut-out, until they are no longer closing in.
    is_stopping: bool,
}

impl Careful {
    /// They see danger in a vehicle that is in line with this time to collision or less, s.
    pub const LAST_MOMENT: f64 = 2.0;

    fn wanted_gap(speed: f64) -> f64 {
        (FOLLOWING.0 * speed).max(FOLLOWING.1)
    }

    fn follow(speed: f64, ahead: &Neighbour) -> f64 {
        let (wanted, closing) = (Self::wanted_gap(speed), speed - ahead.speed);
        let heeded = ahead.accel.min(0.0) * (wanted / ahead.gap.max(0.1)).min(1.0);
        (GAINS.1 * (ahead.gap - wanted) - GAINS.0 * closing + heeded).max(-FULL_BRAKE)
    }
}

impl Controller for Careful {
    fn step(&mut self, seen: &Seen, dt: f64) -> f64 {
        let in_line = || seen.nearby.iter().filter(|other| other.is_in_line());
        let is_slower = |other: &Neighbour| other.speed < seen.speed;
        let reveals = |leaving: &Neighbour| {
            let is_beyond = |other: &Neighbour| other.gap > leaving.gap && is_slower(other);
            leaving.offset.abs() >= WANDERING
                && leaving.side_speed < 0.0
                && in_line().any(is_beyond)
        };
        self.is_stopping = in_line().any(|other| other.accel < -ALARMING || reveals(other))
            || (self.is_stopping && in_line().any(is_slower));
        let is_late = |other: &Neighbour| other.time_to_collision(seen.speed) <= Self::LAST_MOMENT;
        if self.is_stopping || in_line().any(is_late) {
            return self.foot.react([REACTION, COASTING], FULL_BRAKE, dt);
        }
        let resting = self.foot.rest(seen, Self::wanted_gap(seen.speed));
        let free = (seen.wanted_speed - seen.speed).clamp(-super::RESUMING, super::RESUMING);
        in_line().next().map_or(resting, |ahead| Self::follow(seen.speed, ahead).min(free))
    }

    fn hears(&self) -> usize {
        0
    }

    fn steady_gap(&self, speed: f64, _standstill: f64, _radio: bool) -> Option<f64> {
        Some(Self::wanted_gap(speed))
    }
}
