//! Slows vehicles for speed limits, for the end of their lane, and for the end of the road.

use crate::event::EventKind;
use crate::plugin::Builder;
use crate::schedule::{Step, glances, samples};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::driver::Driver;
use crate::world::journal::Journal;
use crate::world::journey::{Journey, RoadAhead};
use crate::world::lane::Lane;
use crate::world::owners::{Across, Along, Owners};
use crate::world::platoons::Platoons;
use crate::world::vehicle::{Body, Following, Law, Plant, Role};
use bevy_ecs::prelude::*;
use bevy_ecs::query::{QueryData, QueryFilter};
use headway_road::Route;

/// The decelerations with which a limit is met, a leader pulls up, and anyone does at the latest,
/// m/s².
const FOR_A_LIMIT: f64 = 1.0;
const LEADER_STOP: f64 = 1.5;
const LATEST_STOP: f64 = 2.5;
/// A vehicle means to stop this far short, m.
const MARGIN: f64 = 3.0;
/// The time in which a difference of speed is made good, s, besides the vehicle's own lags.
pub const SETTLING: f64 = 1.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() && app.plan.has_limits_or_ends() {
        let automated = look::<Without<Driver>>.run_if(samples);
        let driven = look::<With<Driver>>.run_if(glances);
        app.add(Step::LookAtRoad, (automated, driven).chain());
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Car {
    body: &'static Body,
    plant: &'static Plant,
    lane: &'static Lane,
    following: &'static Following,
    owners: &'static Owners,
    law: Option<&'static Law>,
    driver: Option<&'static Driver>,
    journey: Option<&'static mut Journey>,
    ahead: &'static mut RoadAhead,
}

impl CarItem<'_, '_> {
    /// The position that its front must not pass, and whether that is the end of the road and not
    /// just of its lane.
    fn barrier(&self, route: &Route) -> (f64, bool) {
        let position = self.plant.motion.position;
        let listed = self.body.role != Role::Traffic;
        let road_end = if listed { route.end() } else { f64::INFINITY };
        let lane = self.lane.bound_for();
        let Some(run) =
            route.run_at(lane, position).or_else(|| route.run_at(lane, position - 20.0))
        else {
            return (road_end, true);
        };
        let by_hand = self.owners.across == Across::Person;
        if run.exits && (by_hand || !listed || position > run.alongside.end) {
            (if listed { run.span.end } else { f64::INFINITY }, true)
        } else if by_hand || run.alongside.end >= route.sink() {
            // The crash barrier steers a person out of a lane that ends.
            (road_end, true)
        } else if run.exits {
            // It stops where it still has room to pull out before the exit turns away.
            (run.alongside.end - self.lane.pull_out(), false)
        } else {
            (run.alongside.end, false)
        }
    }
}

fn stopping_speed(room: f64, decel: f64) -> f64 {
    (2.0 * decel * room.max(0.0)).sqrt()
}

/// Model drivers look at each glance and the others at each sample, so `Who` picks one kind.
pub fn look<Who: QueryFilter>(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut journal: ResMut<Journal>,
    platoons: Res<Platoons>,
    mut vehicles: Query<Car, Who>,
) {
    let (route, design) = (&*plan.road, &plan.design);
    let stopping = vehicles.iter().filter(|car| car.ahead.stopping && car.following.leads);
    let stopping_platoons: Vec<usize> =
        stopping.filter_map(|car| platoons.index_of(car.body.number)).collect();
    for mut car in vehicles.iter_mut().filter(|car| car.body.present) {
        let speed = car.plant.motion.speed;
        let front = car.plant.motion.position + car.body.length;
        let (barrier, is_road_end) = car.barrier(route);
        let mut room = barrier - MARGIN - front;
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
            room = room.min(
                car.following.gap - 0.5 * MARGIN + 0.5 * ahead_speed * ahead_speed / LATEST_STOP,
            );
        }
        let lag = SETTLING + design.tau + design.dead_time();
        let mut ceiling = (stopping_speed(room - speed * lag, LATEST_STOP) - speed) / lag;
        let needed = 0.5 * speed * speed / (room + 0.3 * MARGIN).max(0.3);
        if needed > LATEST_STOP || room < 0.0 {
            ceiling = ceiling.min(-needed.max(0.3));
        }
        let by_hand = matches!(car.owners.along, Along::Person(_));
        let mut stopping = ceiling < 0.0 && by_hand;
        let reach = speed * (lag + design.h);
        let limit = |reach: f64| {
            route
                .allowed_speed(front + reach, FOR_A_LIMIT)
                .min(route.allowed_speed(front, FOR_A_LIMIT))
        };
        let stands_in = matches!(car.owners.along, Along::StandIn(_));
        if car.following.leads && !stands_in {
            let pulling_up = stopping_speed(
                room - 1.0 - reach,
                if is_road_end { LEADER_STOP } else { LATEST_STOP },
            );
            stopping |= pulling_up < speed && !by_hand;
            car.ahead.allowed_speed = limit(reach).min(pulling_up);
        } else if (stands_in
            || car.driver.is_some_and(|driver| !driver.hurries)
            || car.law.is_some_and(|law| law.law.is_human()))
            && !by_hand
        {
            ceiling = ceiling.min(((limit(speed * lag) - speed) / lag).max(-LATEST_STOP));
        } else if let Some(journey) = &mut car.journey {
            journey.cruise = journey.set_speed.min(limit(reach));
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
