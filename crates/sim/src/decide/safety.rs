//! The one question that every lane change, entry and appearance asks: is this vehicle safe behind
//! that one?
//!
//! It is, if it could stop behind it whatever that one does within its brakes. That is the guard's
//! test, and a guarded vehicle is asked just what its guard will ask, on the worst readings that
//! its sensors can give. The same test serves for everyone else, with a reaction time. Besides, no
//! one is to be made to brake hard merely to fall in behind.

use crate::world::driver::Driver;
use crate::world::footprint::Footprint;
use crate::world::guard::Guard;
use headway_model::control::Idm;
use headway_model::guard::{Announcement, Local, Outlook, Own, Promises, Situation, Told, buffer};
use headway_model::time::GLANCE;
use headway_scene::guard_start::{DEVIATIONS, Truth};
use headway_scene::plan::Plan;

/// The reaction time that is allowed for a person, s.
const PERSON: f64 = 1.0;
/// What has to be left after the worst stop: of a guard's buffer, or else in metres.
const BUFFER_LEFT: f64 = 0.4;
const GAP_LEFT: f64 = 0.5;
/// Even a much faster vehicle leaves this time gap behind it, s.
const COURTESY: f64 = 0.3;

/// How well a vehicle can stop.
#[derive(Clone, Copy)]
pub struct Ability {
    told: Told,
    /// The time until it has noticed that it must.
    reaction: f64,
    /// With a guard, the most that the commands on their way can ask for, and what it has promised.
    guard: Option<(f64, Promises)>,
    driver: Option<Idm>,
}

/// One vehicle behind another at `time`, with the last announcement that it has heard from that one.
pub struct Pair<'a> {
    pub own: &'a Footprint,
    pub ahead: &'a Footprint,
    pub time: f64,
    pub heard: Option<&'a Announcement>,
    /// As in [`Truth`].
    pub gained: [f64; 2],
}

impl Ability {
    pub fn guarded(plan: &Plan, guard: &Guard) -> Self {
        let (told, guard) = (guard.told, Some((guard.on_the_way.most(), guard.promises)));
        Self { told, reaction: plan.cadence.period, guard, driver: None }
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

    /// The gap that it needs to stop in, with something left.
    fn stopping_gap(&self, plan: &Plan, pair: Pair) -> f64 {
        let Pair { own, ahead, time, .. } = pair;
        let local = self.local(plan, own, time);
        let accel = own.accel.max(0.0);
        let Some((on_the_way, promises)) = self.guard else {
            let ahead_brake = local.hardest(ahead.hardest_brake);
            let now =
                Situation { gap: 0.0, speed: own.speed, ahead_speed: ahead.speed, ahead_brake };
            let limits = local.limits;
            return GAP_LEFT - now.margin(accel, limits.delay() + self.reaction, limits.brake);
        };
        let gap = (ahead.rear - own.front).max(0.0);
        let (own, ahead) = Self::outlook(plan, pair, local, on_the_way, DEVIATIONS);
        let accel = Some(own.most_accel);
        gap - own.margin(&ahead, &promises, accel) + BUFFER_LEFT * buffer(&own, &ahead)
    }

    /// Both as a guard takes them, if its readings are `off` by so many standard deviations to the
    /// worse side.
    fn outlook(plan: &Plan, pair: Pair, local: Local, on_the_way: f64, off: f64) -> (Own, Outlook) {
        let Pair { own, ahead, time, heard, gained } = pair;
        let gap = (ahead.rear - own.front).max(0.0) - (own.overhang + ahead.overhang);
        let truth = Truth { gap, speed: ahead.speed, gained, brake: ahead.hardest_brake };
        let ahead = Outlook::new(time, &truth.read(plan, time, off), heard, &local);
        let accel = on_the_way.max(own.accel.max(0.0) + (off + DEVIATIONS) * plan.noise.accel);
        (Own::within(time, plan.senses(), local, own.speed, accel), ahead)
    }

    fn local(&self, plan: &Plan, own: &Footprint, time: f64) -> Local {
        let promise = self.guard.map_or(f64::INFINITY, |(_, promises)| promises.at(time));
        let (surface, place) = (plan.way(own.way as usize).surface(), [own.rear, own.length()]);
        self.told.at(surface, place, own.speed, self.reaction, promise)
    }

    /// Whether its guard, if it has one, can in truth still stop it, though with nothing to spare.
    pub fn can_just_stop(&self, plan: &Plan, pair: Pair) -> bool {
        self.guard.is_none_or(|(on_the_way, promises)| {
            let local = self.local(plan, pair.own, pair.time);
            let (own, ahead) = Self::outlook(plan, pair, local, on_the_way, -DEVIATIONS);
            own.margin(&ahead, &promises, Some(own.most_accel)) > 0.0
        })
    }

    /// The gap that one of a pair needs behind the other, if falling in may take braking of up to
    /// `hardest`.
    pub fn needed_gap(&self, plan: &Plan, pair: Pair, hardest: f64) -> f64 {
        let Pair { own, ahead, .. } = pair;
        let to_stop = self.stopping_gap(plan, pair);
        let closing = (own.speed - ahead.speed).max(0.0);
        let to_fall_in = match self.driver {
            Some(driver) => driver.gap_for_braking(own.speed, ahead.speed, hardest),
            None => 1.0 + closing * (0.8 + closing / (2.0 * hardest)),
        };
        to_stop.max(to_fall_in).max(if hardest.is_finite() { COURTESY * own.speed } else { 0.0 })
    }
}

/// Of vehicles in one lane, the nearest first, those up to the first that is sure to stay there. It
/// hides the rest.
pub fn in_view(vehicles: impl Iterator<Item = Footprint>) -> impl Iterator<Item = Footprint> {
    let mut hidden = false;
    vehicles.take_while(move |vehicle| !std::mem::replace(&mut hidden, vehicle.hides))
}
