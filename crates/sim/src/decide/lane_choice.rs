//! How background drivers choose lanes: by the Lane change Model with Relaxation and Synchronisation
//! (Schakel, Knoop and van Arem, 2012).
//!
//! A driver's route, the speed to be gained and the rule to keep to the outside add up to one desire
//! for each side. The greater it is, the more they do for it.

use super::carriageway::{CarReadOnlyItem, Carriageway};
use super::lane_change::{Change, Hindrance, Purpose};
use super::population::may_use;
use super::wayfinding::{LOOK_AHEAD, NOTICE, desire};
use crate::plugin::Builder;
use crate::schedule::{Step, due, glances};
use crate::world::footprint::Footprint;
use crate::world::intent::Urge;
use crate::world::vehicle::Role;
use bevy_ecs::prelude::*;
use headway_model::real::With;
use headway_road::guide::Need;
use headway_road::route::Run;

/// Each driver thinks about lanes at one glance in this many.
pub const THINKING: u64 = 10;
/// From these desires on a driver takes a gap that is there, matches their speed to one, and asks
/// for one.
pub const FREE: f64 = 0.365;
pub const SYNCHRONISATION: f64 = 0.577;
pub const COOPERATION: f64 = 0.788;
/// The gain of speed that makes a desire of 1, and the speed under which traffic is congested and
/// may be passed on either side, m/s.
const FULL_GAIN: f64 = 69.6 / 3.6;
const CONGESTED: f64 = 60.0 / 3.6;
/// A driver who would lose less than this in the outer lane still goes there, m/s.
const NO_LOSS: f64 = 0.5;
/// Of their own accord, drivers do not go on to a third lane within the first of these, or back
/// within the second, s.
const DWELL: [f64; 2] = [6.0, 20.0];
/// So many vehicles ahead tell a lane's speed.
const MOST_HEEDED: usize = 5;
/// So many within this distance, m, make a queue, which no one passes faster than by this, m/s.
const QUEUE: (usize, f64) = (3, 120.0);
const PAST_A_QUEUE: f64 = 7.0;
/// The time gap that a driver who has the choice leaves to anyone but another driver, s.
const COURTESY: f64 = 1.5;

pub fn plugin(app: &mut Builder) {
    if app.plan.has_traffic() {
        app.add(Step::ChooseLanes, due::with_survey, choose.run_if(glances));
    }
}

/// The hardest that a driver with this desire will brake, or make another brake, m/s².
pub fn hardest_for(desire: f64) -> f64 {
    3.0 * desire.clamp(FREE, 1.0)
}

/// How one lane looks from a driver's seat.
#[derive(Clone, Copy)]
struct Prospect {
    /// The speed to be expected in it.
    speed: f64,
    /// That of a queue in it.
    queue: f64,
    /// The greatest desire of one ahead in it for the driver's own lane.
    pressure: f64,
}

impl Carriageway<'_, '_> {
    /// `wanted` is the speed at which the driver would go on an empty road with no limit.
    fn prospect(&self, own: &Footprint, lane: i32, wanted: f64) -> Prospect {
        let route = self.route(own);
        let limit = if route.has_limits() {
            route.allowed_in(lane, own.front, 1.0, self.clock.time)
        } else {
            wanted
        };
        let free = wanted.least(limit);
        let mut prospect = Prospect { speed: free, queue: f64::INFINITY, pressure: 0.0 };
        let mut fastest = 0.0_f64;
        let mut ahead = self.occupancy.ahead(lane, own);
        for count in 1..=MOST_HEEDED {
            let Some(other) = ahead.next() else { break };
            let distance = (other.rear - own.front).greatest(0.0);
            if distance > LOOK_AHEAD.0 {
                break;
            }
            let share = distance * (1.0 / LOOK_AHEAD.0);
            prospect.speed = prospect.speed.least(other.speed + share * (free - other.speed));
            fastest = fastest.greatest(other.speed);
            if count == QUEUE.0 && distance < QUEUE.1 && fastest < CONGESTED && !other.held {
                prospect.queue = fastest;
            }
            if other.is_busy && distance < QUEUE.1 {
                prospect.pressure =
                    prospect.pressure.greatest(self.desire_for(&{ other }, own.lane));
            }
        }
        prospect
    }

    /// What its route makes of a change on that `way`. `None` if it rules it out.
    fn route_desire(&self, own: &Footprint, car: &CarReadOnlyItem, way: i32) -> Option<f64> {
        let (route, to) = (self.route(own), own.lane + way);
        let urge = car.intent.urge;
        if let Some(urge) = urge.filter(|urge| urge.is_open && urge.way == way) {
            return Some(urge.desire);
        }
        let is_allowed = route.allows_change(own.lane, to, own.rear, LOOK_AHEAD.0)
            && (way < 0 || may_use(car.body.look, to))
            && self.block_ahead(own, to).is_none()
            && !self.occupancy.is_claimed(to, own);
        if !is_allowed || !self.plan.guides.has_needs {
            return is_allowed.then_some(0.0);
        }
        let advice =
            self.advice(own, to).filter(|advice| advice.cost.is_finite() && !advice.is_barred)?;
        Some(-advice.need.map_or(0.0, |need| desire(&need, own)))
            .filter(|desire| *desire > -SYNCHRONISATION)
    }

    /// The desire to go outwards and inwards, and the most speed beside a queue.
    fn desires(&self, own: &Footprint) -> ([f64; 2], f64) {
        let car = self.vehicles.get(own.number);
        let Some(driver) = car.driver else { return ([0.0; 2], f64::INFINITY) };
        let wanted = driver.idm.desired_speed.min(driver.top_speed);
        let here = self.prospect(own, own.lane, wanted);
        let route = self.route(own);
        let beside = [-1, 1].map(|way| {
            let is_there = route.allows_change(own.lane, own.lane + way, own.rear, 0.0);
            is_there.then(|| self.prospect(own, own.lane + way, wanted))
        });
        // One who can still speed up is in no hurry.
        let urgency = (1.0 - own.accel / driver.idm.accel).clamp(0.0, 1.0);
        let (changed_at, came) = car.intent.last_change;
        let claimed = f64::from(self.occupancy.is_claimed(own.lane, own));
        let desires = [-1, 1].map(|way| {
            let [outer, inner] = beside;
            let (there, far_side) = if way < 0 { (outer, inner) } else { (inner, outer) };
            let (Some(there), Some(for_route)) = (there, self.route_desire(own, &car, way)) else {
                return 0.0;
            };
            if self.clock.time < changed_at + DWELL[usize::from(way == -came)] {
                return for_route.max(0.0);
            }
            let gain = there.speed - here.speed;
            let may_pass = way > 0 || here.speed < CONGESTED;
            let for_speed = if may_pass { urgency * gain } else { gain.min(0.0) } / FULL_GAIN;
            let keeps_out = way < 0
                && for_route >= 0.0
                && gain > -NO_LOSS
                && there.speed > CONGESTED.min(wanted - 1.0);
            let voluntary = if keeps_out { FREE + for_speed.max(0.0) } else { for_speed }
                + self.plan.traffic.politeness
                    * (far_side.map_or(0.0, |lane| lane.pressure) - there.pressure)
                + claimed * SYNCHRONISATION;
            for_route + voluntary
        });
        let queue = beside.iter().flatten().map(|lane| lane.queue).fold(f64::INFINITY, f64::min);
        (desires, queue + PAST_A_QUEUE)
    }

    /// Whether the one behind `own` in `lane` is a driver, or else far enough back and not following
    /// a member of its own platoon.
    pub fn leaves_room(&self, own: &Footprint, lane: i32) -> bool {
        let [ahead, behind] = self.occupancy.around(lane, own);
        let Some(behind) = behind.filter(|behind| !behind.driven) else { return true };
        let is_within_platoon = ahead.is_some_and(|ahead| {
            let follows =
                behind.role == Role::Listed && !self.vehicles.get(behind.number).following.leads;
            follows && ahead.role == Role::Listed && ahead.rear - behind.front < QUEUE.1
        });
        !is_within_platoon && own.rear - behind.front > COURTESY * behind.speed
    }

    /// An automated vehicle makes for a lane that is kept for it, while its route leaves time for that.
    fn seek_reserved_lane(&mut self, own: &Footprint) {
        let is_kept = |run: &&Run| {
            run.reserved
                .iter()
                .any(|span| span.start < own.rear + NOTICE && span.end > own.rear + NOTICE)
        };
        let kept = self.route(own).lanes_at(own.rear).filter(is_kept);
        let Some(lanes) = kept.map(|run| run.lane - own.lane).min_by_key(|lanes| lanes.abs())
        else {
            return;
        };
        let to = own.lane + lanes.signum();
        let has_time =
            |need: Need| need.room.min(need.within) > NOTICE * f64::from(need.changes + 2);
        let is_open = self
            .advice(own, to)
            .is_some_and(|advice| advice.cost.is_finite() && advice.need.is_none_or(has_time));
        let has_stayed =
            self.clock.time > self.vehicles.get(own.number).intent.last_change.0 + DWELL[0];
        if lanes != 0 && is_open && has_stayed && self.block_ahead(own, to).is_none() {
            let hardest = hardest_for(SYNCHRONISATION);
            _ = self.try_change(&Change {
                movers: &[own.number],
                to,
                hardest,
                purpose: Purpose::Choice,
            });
        }
    }

    fn think(&mut self, own: &Footprint) {
        let ([outwards, inwards], most_speed) = self.desires(own);
        let (way, desire) = if inwards > outwards { (1, inwards) } else { (-1, outwards) };
        let mut wish = None;
        if desire >= FREE && own.settled {
            let (to, hardest) = (own.lane + way, hardest_for(desire));
            let outcome = self.try_change(&Change {
                movers: &[own.number],
                to,
                hardest,
                purpose: Purpose::Choice,
            });
            if outcome == Err(Hindrance::NoGap) && desire >= SYNCHRONISATION {
                wish = Some(Urge { way, desire, is_open: true, is_due: true });
            }
        }
        let mut intent = self.vehicles.get_mut(own.number).intent;
        intent.wish = wish;
        intent.most_speed = most_speed;
    }
}

pub fn choose(mut road: Carriageway) {
    for number in road.clock.turns(THINKING, road.occupancy.next_number()) {
        let own = road.footprint(number);
        if own.role == Role::Traffic && own.present && !road.is_arriving(number) {
            let car = road.vehicles.get(number);
            if !car.owners.chooses_lanes() || car.intent.pass.is_some() {
                continue;
            }
            if own.is_background() {
                road.think(&own);
            } else if !own.is_busy {
                road.seek_reserved_lane(&own);
            }
        }
    }
}
