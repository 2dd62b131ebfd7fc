//! The Intelligent Driver Model of a human driver.

use super::law::{ControlLaw, Surroundings};
use crate::real::With;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The model asks for unbounded braking as the gap closes; no driver brakes harder than this, m/s².
const HARDEST_BRAKING: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Idm {
    /// v₀, m/s.
    pub desired_speed: f64,
    /// T, s.
    pub time_gap: f64,
    /// s₀, m.
    pub min_gap: f64,
    /// a, m/s².
    pub accel: f64,
    /// b, the comfortable deceleration, m/s².
    pub decel: f64,
    pub reaction_time: f64,
}

impl Default for Idm {
    fn default() -> Self {
        Self {
            desired_speed: 36.0,
            time_gap: 1.5,
            min_gap: 2.0,
            accel: 1.0,
            decel: 2.0,
            reaction_time: 0.0,
        }
    }
}

impl Idm {
    /// s*, the gap that the driver wants.
    #[inline(always)]
    fn wanted_gap(&self, speed: f64, ahead_speed: f64) -> f64 {
        let dynamic = speed
            * (self.time_gap + (speed - ahead_speed) * (0.5 / (self.accel * self.decel).sqrt()));
        self.min_gap + dynamic.greatest(0.0)
    }

    #[inline(always)]
    pub fn acceleration(&self, speed: f64, gap: f64, ahead_speed: f64) -> f64 {
        let crowding = self.wanted_gap(speed, ahead_speed) * (1.0 / gap.greatest(0.01));
        (self.accel * (self.freedom(speed) - crowding * crowding)).greatest(-HARDEST_BRAKING)
    }

    /// The gap at which the vehicle ahead makes the driver brake at `decel`.
    #[inline]
    pub fn gap_for_braking(&self, speed: f64, ahead_speed: f64, decel: f64) -> f64 {
        self.wanted_gap(speed, ahead_speed)
            / (self.freedom(speed).greatest(0.0) + decel / self.accel).sqrt()
    }

    /// The speed at which the driver rests with this `gap`.
    #[inline]
    pub fn steady_speed(&self, gap: f64) -> f64 {
        (1..=20).fold(0.0, |speed, halving| {
            let faster = speed + self.desired_speed / f64::from(1 << halving);
            if self.acceleration(faster, gap, faster) > 0.0 { faster } else { speed }
        })
    }

    #[inline(always)]
    fn freedom(&self, speed: f64) -> f64 {
        let squared = (speed / self.desired_speed) * (speed / self.desired_speed);
        1.0 - squared * squared
    }
}

impl ControlLaw for Idm {
    fn command(&self, now: &Surroundings) -> f64 {
        self.acceleration(now.speed, now.gap, now.ahead_speed)
    }

    fn steady_gap(&self, speed: f64, _standstill: f64, _radio: bool) -> f64 {
        // At the desired speed the true steady gap is infinite.
        (self.min_gap + speed * self.time_gap) / self.freedom(speed).greatest(0.04).sqrt()
    }

    fn reaction_time(&self) -> f64 {
        self.reaction_time
    }

    fn is_human(&self) -> bool {
        true
    }
}
