//! Overtaking on a two-way road, in the oncoming lane.
//!
//! A driver sets out only if they can pass the whole row ahead, up to a gap that takes them, well
//! before they meet anyone. They work that out again at each glance, and give up if it no longer
//! holds. Automation does the same only to get round a vehicle that stands.

use super::carriageway::Carriageway;
use super::lane_change::{Change, Hindrance, Purpose};
use super::lane_choice::THINKING;
use crate::plugin::Builder;
use crate::schedule::{Step, due, glances};
use crate::world::footprint::Footprint;
use crate::world::intent::Pass;
use crate::world::lane::{CHANGE_TIME, bit};
use crate::world::vehicle::Role;
use bevy_ecs::prelude::*;
use headway_model::control::Idm;
use headway_road::route::{Facing, meets};

/// A vehicle has to be this much slower to be worth passing, m/s.
const SLOWER: f64 = 2.5;
/// The most vehicles that are passed at once, and the longest that it may take, s.
const LONGEST_ROW: usize = 12;
const LONGEST: f64 = 45.0;
/// The time to be left before meeting the oncoming vehicle, s: on setting out, and to carry on.
const MARGINS: [f64; 2] = [3.0, 0.5];
/// The gap that takes a vehicle back in, besides its length: seconds ahead of a driver, and ahead
/// of anyone else. The second keeps it out of a platoon.
const RETURN_GAPS: [f64; 2] = [2.5, 3.5];
/// The hardest that setting out may make anyone brake, and coming back, m/s².
const HARDEST: [f64; 2] = [1.5, 3.0];
/// Two that have to stop head to head leave this between them, m, to pull out in.
const HEAD_TO_HEAD: f64 = 30.0;
/// The step in which an overtaking is imagined, s.
const STEP: f64 = 0.5;

pub fn plugin(app: &mut Builder) {
    let is_two_way = app.plan.guides.graph.ways.iter().any(|way| !way.route.facing.is_empty());
    if app.plan.has_traffic() && is_two_way {
        app.add(Step::Pass, due::with_survey, pass.run_if(glances));
    }
}

/// How a driver goes while they overtake.
pub fn brisk(idm: Idm) -> Idm {
    Idm { desired_speed: 1.15 * idm.desired_speed, accel: 1.5 * idm.accel, ..idm }
}

impl Carriageway<'_, '_> {
    /// The nearest vehicle that comes towards `own` in this lane of the oncoming way, and the clear
    /// distance to it.
    fn oncoming(&self, own: &Footprint, facing: &Facing, lane: i32) -> Option<(Footprint, f64)> {
        let queue = self.occupancy.queue(facing.other_way, lane);
        let [front, rear] = [own.front, own.rear].map(|position| facing.mirrored(position));
        let slot = queue.get(queue.partition_point(|slot| slot.middle > rear + 10.0))?;
        let other = *self.occupancy.get(slot.number as usize);
        Some((other, front - other.front - slot.offset))
    }

    /// The speed at which `own` would go if nothing were in its way.
    fn wanted_speed(&self, own: &Footprint) -> f64 {
        let car = self.vehicles.get(own.number);
        let wish = match (car.driver, car.journey) {
            (Some(driver), _) => driver.idm.desired_speed.min(driver.top_speed),
            (None, journey) => journey.map_or(0.0, |journey| journey.set_speed),
        };
        wish.min(self.route(own).allowed_in(own.lane, own.front, 1.0, self.clock.time))
    }

    /// The time and the distance that `own` takes to get past `last` and back out of the oncoming
    /// lane, if it starts to speed up after `delay`.
    fn imagine(&self, own: &Footprint, last: &Footprint, delay: f64) -> Option<(f64, f64)> {
        let (car, route) = (self.vehicles.get(own.number), self.route(own));
        let gentle = Idm { desired_speed: self.wanted_speed(own), accel: 0.7, ..Idm::default() };
        let idm = car.driver.map_or(gentle, |driver| brisk(driver.idm));
        let home = route.facing_at(own.rear)?.lane;
        let (mut time, mut distance, mut speed) = (0.0, 0.0, own.speed);
        let to_gain = last.front + 3.0 + 0.7 * last.speed - own.rear;
        let theirs = last.speed + 2.0 * last.accel.max(0.0);
        while distance - theirs * time < to_gain {
            let mut accel = idm.acceleration(speed, 1e4, speed);
            let mut top = route.allowed_in(home, own.front + distance, 1.0, self.clock.time);
            if let Some(driver) = car.driver {
                let pull = driver.load.map_or(f64::INFINITY, |load| load.most_pull(speed, 0.0));
                accel = accel.min(pull.min(driver.limits.accel) - driver.drag);
                top = top.min(driver.top_speed);
            }
            if time >= delay {
                speed = (speed + 0.9 * accel * STEP).min(top);
            }
            distance += speed * STEP;
            time += STEP;
            if time > LONGEST {
                return None;
            }
        }
        let back = 0.7 * CHANGE_TIME;
        Some((time + back, distance + (speed * back).max(car.lane.shortest())))
    }

    /// Whether `own` can go for so long and so far in the oncoming lane, with `margin` to spare.
    fn is_clear(
        &self,
        own: &Footprint,
        facing: &Facing,
        (time, distance): (f64, f64),
        margin: f64,
    ) -> bool {
        let other_way = self.plan.way(facing.other_way);
        let there = facing.mirrored(own.front + distance);
        // Whoever comes may speed up, and one may come onto the road at its far end at any time.
        let limit = other_way.allowed_in(facing.other_lane, there, 1.0, self.clock.time);
        let usual = self.plan.traffic.speed.1.min(limit);
        let lanes = [facing.other_lane, facing.other_lane + 1].into_iter();
        let coming = lanes.filter_map(|lane| self.oncoming(own, facing, lane));
        let coming = coming.map(|(other, apart)| {
            (if other.held { other.speed } else { usual.max(other.speed) }, apart)
        });
        let mut all = coming.chain([(usual, facing.span.end - own.front)]);
        all.all(|(speed, apart)| {
            apart > distance + speed * time + margin * (speed + distance / time)
        })
    }

    /// The foremost of the row that `own` has to pass to be rid of the vehicle ahead.
    fn row_ahead(&self, own: &Footprint) -> Option<Footprint> {
        let mut ahead = self.occupancy.ahead(own.lane, own).take(LONGEST_ROW + 1);
        let wanted = self.wanted_speed(own);
        let mut last =
            ahead.next().filter(|first| first.rear - own.front < 25.0 + 2.5 * own.speed)?;
        for count in 1.. {
            // One that stands in a queue is not to be passed.
            let is_slow =
                own.driven && last.settled && (3.0..wanted - SLOWER).contains(&last.speed);
            // A listed vehicle waits behind a blockage, and so is a part of it.
            let waits = last.role == Role::Listed && last.speed < 0.1;
            if !(is_slow || last.held || waits) || count > LONGEST_ROW {
                return None;
            }
            let needed = 25.0 + own.length() + RETURN_GAPS[usize::from(!last.driven)] * last.speed;
            match ahead.next() {
                Some(next) if next.rear - last.front < needed => last = next,
                _ => break,
            }
        }
        Some(last).filter(|last| last.held || last.speed > 0.1)
    }

    fn consider_passing(&mut self, own: &Footprint) -> Option<()> {
        let route = self.route(own);
        let facing = route.facing_at(own.rear).filter(|facing| facing.lane == own.lane)?;
        let last = self
            .row_ahead(own)
            .filter(|last| last.held || route.lanes_at(own.rear).count() == 1)?;
        let (time, distance) = self.imagine(own, &last, 0.6 * CHANGE_TIME)?;
        let run = route.run_at(own.lane, own.rear)?;
        let advice = self.advice(own, own.lane)?;
        let next_link = advice.turn.map(|turn| self.plan.guides.graph.links[turn].from.position);
        let ends =
            [next_link, advice.need.map(|need| own.rear + need.within - 100.0), Some(route.sink())];
        let [before, after] = self.occupancy.around(own.lane + 1, own);
        let is_free = ends.into_iter().flatten().all(|end| own.front + distance < end)
            && (last.held || !meets(&run.lined[1], own.rear, own.front + distance))
            && before.is_none_or(|other| other.rear > last.front + 100.0)
            && after.is_none_or(|other| other.front < own.rear - 200.0)
            && self.is_clear(own, facing, (time, distance), MARGINS[0]);
        let change = Change {
            movers: &[own.number],
            to: own.lane + 1,
            hardest: HARDEST[0],
            purpose: Purpose::Pass,
        };
        if is_free && self.try_change(&change).is_ok() {
            self.vehicles.get_mut(own.number).intent.pass =
                Some(Pass { last: last.number, is_given_up: false });
        }
        Some(())
    }

    /// Has the nearest oncoming vehicle, and `own` if it heeds that, stop before they meet.
    fn avert(&mut self, own: &Footprint, facing: &Facing) {
        let Some((other, apart)) = self.oncoming(own, facing, facing.other_lane) else { return };
        let squares = own.speed * own.speed + other.speed * other.speed;
        let needed =
            0.5 * squares / (apart - HEAD_TO_HEAD - 0.5 * (own.speed + other.speed)).max(0.1);
        if apart > 0.0 && (needed > 1.5 || apart < HEAD_TO_HEAD + 2.0) {
            self.hold_back(other.number, -needed.clamp(1.0, 10.0));
            if own.lane > facing.lane {
                self.hold_back(own.number, -needed.clamp(1.0, 10.0));
            }
        }
    }

    fn carry_on(&mut self, own: &Footprint, mut pass: Pass) -> Option<Pass> {
        let guides = self.plan.guides.clone();
        let Some(facing) = guides.graph.route(own.way as usize).facing_at(own.rear) else {
            self.vehicles.get_mut(own.number).lane.move_to(own.lane - 1);
            return None;
        };
        let last =
            Some(self.footprint(pass.last)).filter(|last| last.present && last.way == own.way);
        if own.lane <= facing.lane {
            if pass.is_given_up {
                self.avert(own, facing);
            }
            return (!own.settled).then_some(pass);
        }
        let is_past = last.is_none_or(|last| own.rear > last.front);
        if let Some(last) = last.filter(|_| !pass.is_given_up) {
            let rest = self.imagine(own, &last, 0.0);
            pass.is_given_up =
                !rest.is_some_and(|rest| self.is_clear(own, facing, rest, MARGINS[1]));
        }
        if !is_past && !pass.is_given_up {
            return Some(pass);
        }
        let hardest = HARDEST[usize::from(pass.is_given_up)];
        let change =
            Change { movers: &[own.number], to: facing.lane, hardest, purpose: Purpose::Merge };
        let outcome = self.try_change(&change);
        if pass.is_given_up {
            self.avert(own, facing);
            let mut lane = self.vehicles.get_mut(own.number).lane;
            if outcome == Err(Hindrance::Changing) && lane.can_turn_back() {
                lane.turn_back();
            } else if outcome.is_err() {
                self.press(&change);
            }
            if outcome.is_err()
                && last.is_some_and(|last| {
                    own.front < last.front && own.speed > last.speed - 6.0 && own.speed > 2.0
                })
            {
                self.hold_back(own.number, -HARDEST[1]);
            }
        }
        Some(pass)
    }
}

fn pass(mut road: Carriageway) {
    let guides = road.plan.guides.clone();
    for number in 0..road.occupancy.next_number() {
        let own = road.footprint(number);
        if !own.present || road.is_arriving(number) {
            continue;
        }
        if let Some(pass) = road.vehicles.get(number).intent.pass {
            let pass = road.carry_on(&own, pass);
            road.vehicles.get_mut(number).intent.pass = pass;
        } else if let Some(facing) = guides.graph.route(own.way as usize).facing_at(own.rear)
            && own.lanes & (1 << bit(facing.lane + 1)) != 0
        {
            // A person or a script has put it in the oncoming lane.
            road.avert(&own, facing);
        }
    }
    for number in road.clock.turns(THINKING, road.occupancy.next_number()) {
        let own = road.footprint(number);
        if own.present && own.settled && own.role == Role::Traffic && !road.is_arriving(number) {
            let car = road.vehicles.get(number);
            if car.owners.chooses_lanes() && car.intent.pass.is_none() {
                road.consider_passing(&own);
            }
        }
    }
}
