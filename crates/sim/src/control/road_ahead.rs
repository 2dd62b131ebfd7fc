//! Slows vehicles for speed limits, for the end of their lane, and for the end of the road.

use crate::event::EventKind;
use crate::plugin::Builder;
use crate::schedule::{Step, glances, samples};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::driver::Driver;
use crate::world::guard::Guard;
use crate::world::intent::Intent;
use crate::world::journal::Journal;
use crate::world::journey::{Journey, RoadAhead};
use crate::world::lane::Lane;
use crate::world::occupancy::Occupancy;
use crate::world::owners::{Across, Along, Owners};
use crate::world::platoons::Platoons;
use crate::world::vehicle::{Body, Following, Law, Plant, Role};
use bevy_ecs::prelude::*;
use bevy_ecs::query::{QueryData, QueryFilter};
use headway_road::Route;
use headway_road::place::Spot;
use headway_scene::plan::Plan;

/// The decelerations with which a limit is met, a leader pulls up, and anyone does at the latest,
/// m/s².
const FOR_A_LIMIT: f64 = 1.0;
const LEADER_STOP: f64 = 1.5;
const LATEST_STOP: f64 = 2.5;
/// It plans a stop with no more than this share of the braking that it has, looking this far, m.
const RESERVE: f64 = 0.7;
const FORESIGHT: f64 = 1000.0;
/// A vehicle means to stop this far short, m.
const MARGIN: f64 = 3.0;
/// The time in which a difference of speed is made good, s, besides the vehicle's own lags.
pub const SETTLING: f64 = 1.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() && app.plan.has_limits_or_ends() {
        let automated = look::<Without<Driver>>.run_if(samples);
        let driven = look::<With<Driver>>.run_if(glances);
        app.add(
            Step::LookAtRoad,
            |shared| shared.clock.samples || shared.clock.glances,
            (automated, driven).chain(),
        );
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Car {
    body: &'static Body,
    plant: &'static Plant,
    lane: &'static Lane,
    intent: &'static Intent,
    following: &'static Following,
    owners: &'static Owners,
    law: Option<&'static Law>,
    guard: Option<&'static Guard>,
    driver: Option<&'static Driver>,
    journey: Option<&'static mut Journey>,
    ahead: &'static mut RoadAhead,
}

impl CarItem<'_, '_> {
    /// The odometer that its front must not pass, and whether that is at the end of the road and not
    /// just of its lane.
    fn barrier(&self, route: &Route) -> (f64, bool) {
        let mut end = f64::INFINITY;
        if self.body.role != Role::Traffic {
            let position = self.lane.position(self.plant.motion.position);
            let lane = self.lane.bound_for();
            let run = route.run_at(lane, position).or_else(|| route.run_at(lane, position - 20.0));
            let by_hand = self.owners.across == Across::Person;
            let exit = run.filter(|run| run.exits && (by_hand || position > run.alongside.end));
            end = exit.map_or(route.end(), |run| run.span.end) - self.lane.site.shift;
        }
        // Which lane it is in is up to a script that has its wheel.
        let is_steered = self.owners.is_engaged && self.owners.across == Across::Exact;
        let stop_at = if is_steered { f64::INFINITY } else { self.intent.stop_at };
        (end.min(stop_at), end <= stop_at)
    }

    /// The speed that the limits allow at its front, and `reach` further on.
    fn limit(&self, plan: &Plan, reach: f64, time: f64) -> f64 {
        let site = &self.lane.site;
        let ahead = self.lane.position(self.plant.motion.position) + self.body.length
            - site.spot().position;
        let in_lane = |lane: i32| {
            let spot = Spot { lane, ..site.spot() };
            let allowed = |ahead: f64| {
                plan.guides.allowed_speed(site.guide, spot, ahead, (FOR_A_LIMIT, time))
            };
            allowed(ahead).min(allowed(ahead + reach))
        };
        let limit = in_lane(site.lane);
        if self.lane.is_changing() { limit.min(in_lane(self.lane.bound_for())) } else { limit }
    }
}

/// For each platoon, the lowest limit that holds where one of its members is.
fn platoon_limits(plan: &Plan, platoons: &Platoons, occupancy: &Occupancy, time: f64) -> Vec<f64> {
    let in_force = |member: &usize| {
        let own = occupancy.get(*member);
        plan.road.allowed_in(own.lane, own.rear, FOR_A_LIMIT, time)
    };
    let lowest = |members: &[usize]| members.iter().map(in_force).fold(f64::INFINITY, f64::min);
    platoons.all.iter().map(|platoon| lowest(&platoon.members)).collect()
}

fn stopping_speed(room: f64, decel: f64) -> f64 {
    (2.0 * decel * room.max(0.0)).sqrt()
}

/// The deceleration with which a vehicle at `position` plans to stop at the latest. It is less on a
/// slippery road, or under a `promise`.
#[inline(always)]
pub fn latest_stop(route: &Route, position: f64, promise: f64) -> f64 {
    let [grip, _] = route.told_grip.over(position..position + FORESIGHT);
    LATEST_STOP.min(RESERVE * grip.min(promise))
}

/// The most acceleration with which a vehicle that acts after `lag` stops within `room`, at no more
/// than `latest`.
fn to_stop_within(room: f64, speed: f64, lag: f64, latest: f64) -> f64 {
    let ceiling = (stopping_speed(room - speed * lag, latest) - speed) / lag;
    let needed = 0.5 * speed * speed / (room + 0.3 * MARGIN).max(0.3);
    if needed > latest || room < 0.0 { ceiling.min(-needed.max(0.3)) } else { ceiling }
}

/// The same for a driver on a road with no end and no limit, where only a block can be `distance`
/// ahead.
#[inline(always)]
pub fn to_stop_before(distance: f64, speed: f64, latest: f64) -> f64 {
    if distance.is_finite() {
        to_stop_within(distance - MARGIN, speed, 1.5 * SETTLING, latest)
    } else {
        f64::INFINITY
    }
}

/// Model drivers look at each glance and the others at each sample, so `Who` picks one kind.
pub fn look<Who: QueryFilter>(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut journal: ResMut<Journal>,
    platoons: Res<Platoons>,
    occupancy: Res<Occupancy>,
    mut vehicles: Query<Car, Who>,
) {
    let design = &plan.design;
    let has_limits = plan.guides.graph.has_limits;
    let of_members = if plan.platoon_limits {
        platoon_limits(&plan, &platoons, &occupancy, clock.time)
    } else {
        Vec::new()
    };
    let stopping = vehicles.iter().filter(|car| car.ahead.stopping && car.following.leads);
    let stopping_platoons: Vec<usize> =
        stopping.filter_map(|car| platoons.index_of(car.body.number)).collect();
    for mut car in vehicles.iter_mut().filter(|car| car.body.present) {
        let speed = car.plant.motion.speed;
        let front = car.plant.motion.position + car.body.length;
        let (barrier, is_road_end) = car.barrier(plan.way(car.lane.site.way));
        let mut room = barrier - MARGIN - front;
        let promise = car.guard.map_or(f64::INFINITY, |guard| guard.promise);
        let position = car.lane.position(car.plant.motion.position);
        let latest = latest_stop(plan.way(car.lane.site.way), position, promise);
        let late = car.guard.map_or(0.0, |guard| speed * (guard.told.lag + guard.told.dead_time));
        car.ahead.needed_brake = 0.5 * speed * speed / (barrier - front - late).max(MARGIN);
        let in_stop = platoons
            .index_of(car.body.number)
            .is_some_and(|index| stopping_platoons.contains(&index));
        if in_stop
            && !car.following.leads
            && car.following.ahead.is_some()
            && car.owners.along == Along::Own
        {
            // This stop is no part of the scene, so it must not end in a collision, whatever the
            // controller.
            let ahead_speed = speed - car.following.closing_speed;
            room = room
                .min(car.following.gap - 0.5 * MARGIN + 0.5 * ahead_speed * ahead_speed / latest);
        }
        let lag = SETTLING + design.tau + design.dead_time();
        let mut ceiling = to_stop_within(room, speed, lag, latest);
        let by_hand = matches!(car.owners.along, Along::Person(_) | Along::Cruise(_));
        let mut stopping = ceiling < 0.0 && by_hand;
        let reach = speed * (lag + design.h);
        let limit = |reach: f64| {
            if has_limits { car.limit(&plan, reach, clock.time) } else { f64::INFINITY }
        };
        let stands_in = matches!(car.owners.along, Along::StandIn(_));
        if car.following.leads && !stands_in {
            let pulling_up = stopping_speed(
                room - 1.0 - reach,
                if is_road_end { LEADER_STOP.min(0.8 * latest) } else { latest },
            );
            stopping |= pulling_up < speed && !by_hand;
            let platoon =
                platoons.index_of(car.body.number).and_then(|index| of_members.get(index));
            car.ahead.allowed_speed =
                limit(reach).min(pulling_up).min(*platoon.unwrap_or(&f64::INFINITY));
        } else {
            let is_driven = car.driver.is_some_and(|driver| !driver.hurries)
                || car.law.is_some_and(|law| law.law.is_human());
            let keeps_to_limits = plan.platoon_limits && car.driver.is_none();
            if (stands_in || is_driven || keeps_to_limits) && !by_hand {
                ceiling = ceiling.min(((limit(speed * lag) - speed) / lag).max(-LATEST_STOP));
            }
            if car.driver.is_none() {
                let allowed = limit(reach);
                if let Some(journey) = &mut car.journey {
                    journey.cruise = journey.set_speed.min(allowed);
                }
            }
        }
        car.ahead.ceiling = ceiling;
        if stopping && is_road_end && !std::mem::replace(&mut car.ahead.stopping, true) {
            journal.log(
                clock.time,
                car.body.number,
                EventKind::RoadEnd,
                "it brakes for the end of the road",
            );
        }
    }
}
