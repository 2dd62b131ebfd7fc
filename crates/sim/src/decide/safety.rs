//! The one question that every lane change, entry and appearance asks: is this vehicle safe behind
//! that one?
//!
//! It is, if it could stop behind it whatever that one does within its brakes. That is the guard's
//! test, and a guarded vehicle is asked just what its guard will ask, on the worst readings that
//! its sensors can give. The same test serves for everyone else, with a reaction time. Besides, no
//! one is to be made to brake hard merely to fall in behind.

use crate::world::driver::Driver;
use crate::world::footprint::Footprint;
use headway_model::control::Idm;
use headway_model::guard::{Situation, buffer};
use headway_model::guard_knowledge::Told;
use headway_model::time::GLANCE;
use headway_scene::guard_start::read_at_worst;
use headway_scene::plan::Plan;

/// The reaction time that is allowed for a person, s.
const PERSON: f64 = 1.0;
/// What has to be left after the worst stop: of a guard's buffer, or else in metres.
const BUFFER_LEFT: f64 = 0.4;
const GAP_LEFT: f64 = 0.5;
/// Even a much faster vehicle leaves this time gap behind it, s.
const COURTESY: f64 = 0.3;

/// Within a radar's latency, the vehicle ahead may have sped up by this much more than it does now,
/// m/s².
const LATELY: f64 = 0.5;

/// How well a vehicle can stop.
#[derive(Clone, Copy)]
pub struct Ability {
    told: Told,
    /// The time until it has noticed that it must.
    reaction: f64,
    /// With a guard, the most that the commands on their way can ask for.
    guard: Option<f64>,
    driver: Option<Idm>,
}

impl Ability {
    pub fn guarded(plan: &Plan, told: Told, on_the_way: f64) -> Self {
        Self { told, reaction: plan.cadence.period, guard: Some(on_the_way), driver: None }
    }

    /// Of a controller or a listed model driver.
    pub fn unguarded(plan: &Plan, told: Told, reaction_time: f64) -> Self {
        Self {
            told,
            reaction: reaction_time + plan.cadence.period.max(GLANCE),
            guard: None,
            driver: None,
        }
    }

    pub fn of_person(told: Told) -> Self {
        Self { told, reaction: PERSON, guard: None, driver: None }
    }

    pub fn of_driver(driver: &Driver) -> Self {
        let reaction = Driver::REACTION + driver.idm.reaction_time;
        Self {
            told: driver.limits,
            reaction,
            guard: None,
            driver: Some(driver.content_with(Driver::RELAXATION.0)),
        }
    }

    pub fn is_guarded(&self) -> bool {
        self.guard.is_some()
    }

    /// The gap that `own` needs behind `ahead`, if falling in may take braking of up to `hardest`.
    pub fn needed_gap(&self, plan: &Plan, own: &Footprint, ahead: &Footprint, hardest: f64) -> f64 {
        let local = self.told.at(
            &plan.way(own.way as usize).grade,
            own.rear,
            own.length(),
            own.speed,
            self.reaction,
        );
        let truth = Situation {
            gap: 0.0,
            speed: own.speed,
            accel: own.accel.max(0.0),
            ahead_speed: ahead.speed,
            ahead_brake: ahead.hardest_brake + local.most_climb,
        };
        let (now, left) = match self.guard {
            Some(on_the_way) => (
                read_at_worst(
                    (plan.noise, plan.radar.latency),
                    truth,
                    on_the_way,
                    ahead.accel.max(0.0) + LATELY,
                ),
                BUFFER_LEFT * buffer(&local.limits, own.speed, truth.ahead_brake),
            ),
            None => (truth, GAP_LEFT),
        };
        let to_stop =
            left - now.margin(now.accel, local.limits.lag + self.reaction, local.limits.brake).0;
        let closing = (own.speed - ahead.speed).max(0.0);
        let to_fall_in = match self.driver {
            Some(driver) => driver.gap_for_braking(own.speed, ahead.speed, hardest),
            None => 1.0 + closing * (0.8 + closing / (2.0 * hardest)),
        };
        to_stop.max(to_fall_in).max(if hardest.is_finite() { COURTESY * own.speed } else { 0.0 })
    }

    /// By how much the gap from `own` to `ahead` is too short, m. It is safe if this is not
    /// positive.
    pub fn lacking(&self, plan: &Plan, own: &Footprint, ahead: &Footprint, hardest: f64) -> f64 {
        self.needed_gap(plan, own, ahead, hardest) - (ahead.rear - own.front)
    }
}

/// Of vehicles in one lane, the nearest first, those up to the first that is sure to stay there. It
/// hides the rest.
pub fn in_view(vehicles: impl Iterator<Item = Footprint>) -> impl Iterator<Item = Footprint> {
    let mut hidden = false;
    vehicles.take_while(move |vehicle| !std::mem::replace(&mut hidden, vehicle.hides))
}
