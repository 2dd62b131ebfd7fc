//! Moves a follower smoothly from the gap it has to the gap it wants.

use super::cubic::Track;

/// Natural frequencies at which slack and squeeze fade, rad/s.
const SLACK_RATE: f64 = 0.35;
const SQUEEZE_RATE: f64 = 0.25;
/// The most that closing up adds to acceleration, and to braking unless there is no room, m/s².
const CLOSING_ACCEL: f64 = 0.8;
const CLOSING_BRAKE: f64 = 3.0;
const MOST_SQUEEZE: f64 = 0.9;

#[derive(Clone, Copy, Debug, Default)]
pub struct Spacing {
    /// Extra distance, m: the law follows a phantom this far behind the car ahead.
    slack: f64,
    slack_rate: f64,
    /// The share of the wanted gap beyond r that is waived for now.
    pub squeeze: f64,
    squeeze_rate: f64,
}

impl Spacing {
    /// Takes the present gap as the wanted one. `room` is the gap beyond r, and `wanted` what the law asks beyond r.
    pub fn from_present(room: f64, wanted: f64, relative_speed: f64) -> Self {
        if room > wanted {
            Self { slack: room - wanted, slack_rate: relative_speed, ..Self::default() }
        } else {
            Self { squeeze: (1.0 - room / wanted.max(1e-3)).clamp(0.0, MOST_SQUEEZE), ..Self::default() }
        }
    }

    /// Keeps the gap in force unchanged while the law's own changes from `before` to `after` (both beyond r).
    pub fn carry_over(&mut self, before: f64, after: f64) {
        let present = Self::from_present(before * (1.0 - self.squeeze), after, 0.0);
        *self = Self { slack: self.slack + present.slack, slack_rate: self.slack_rate, ..present };
    }

    pub fn slack(&self) -> f64 {
        self.slack
    }

    /// Advances by `span`, and returns the phantom to follow over it. The phantom speeds up no further than
    /// `top_speed`; `may_lose` lets it fall back from a car that drives faster than that.
    pub fn advance(&mut self, ahead: &Track, top_speed: f64, may_lose: bool, span: f64) -> Track {
        if self.squeeze != 0.0 {
            self.squeeze_rate -= span * SQUEEZE_RATE * (SQUEEZE_RATE * self.squeeze + 2.0 * self.squeeze_rate);
            self.squeeze += span * self.squeeze_rate;
            if self.squeeze.abs() + self.squeeze_rate.abs() < 1e-6 {
                (self.squeeze, self.squeeze_rate) = (0.0, 0.0);
            }
        }
        let (slack, rate) = (self.slack, self.slack_rate);
        let (speed, accel) = ahead.speed.tangent(0.0);
        if slack == 0.0 && rate == 0.0 && !(may_lose && speed > top_speed) {
            return *ahead;
        }
        let mut change = (-SLACK_RATE * (SLACK_RATE * slack + 2.0 * rate)).clamp(-CLOSING_ACCEL, CLOSING_BRAKE);
        let needed = 0.5 * rate * rate / slack.max(1e-3);
        if rate < 0.0 && needed > 0.5 * CLOSING_BRAKE {
            change = change.max(needed.min(4.0 * CLOSING_BRAKE));
        }
        let top_speed = if may_lose { top_speed } else { top_speed.max(speed + 2.0) };
        change = change.max(accel - (0.5 * (top_speed - (speed - rate))).max(-1.0));
        self.slack += span * (rate + 0.5 * span * change);
        self.slack_rate += span * change;
        if self.slack < 1e-4 && self.slack_rate <= 0.0 {
            (self.slack, self.slack_rate) = (0.0, 0.0);
        }
        Track {
            position: ahead.position.plus([-slack, -rate, -0.5 * change]),
            speed: ahead.speed.plus([-rate, -change, 0.0]),
            input: ahead.input.plus([-change, 0.0, 0.0]),
        }
    }
}
