//! Background traffic, in a stretch of road that travels with the first platoon. One who leaves it
//! at one end comes back at the other, so the cost never grows. Both ends are out of sight of every
//! listed vehicle.

use super::carriageway::{Carriageway, SIGHT};
use super::lane_choice::THINKING;
use super::population::{draw_driver, draw_look, may_use};
use super::safety::in_view;
use crate::assembly::{Place, Vehicle};
use crate::plugin::Builder;
use crate::schedule::{Step, due, glances};
use crate::world::footprint::Footprint;
use crate::world::occupancy::Occupancy;
use crate::world::vehicle::Role;
use bevy_ecs::prelude::*;
use headway_model::random::{self, Purpose, uniform};
use headway_model::state::Motion;
use headway_road::guide::{Advice, Guides};
use headway_road::place::Spot;
use headway_scene::fleet::MAX_VEHICLES;
use headway_scene::plan::Plan;
use headway_scene::platoon_setup::PlatoonSetup;
use std::ops::Range;

/// A vehicle goes this far past an end before it is taken off, m.
const OVERRUN: f64 = 50.0;
/// The hardest that a vehicle's coming may make anyone brake, m/s².
const HARDEST: f64 = 1.5;

pub fn plugin(app: &mut Builder) {
    app.scratch(|_| Stretch::default());
    if app.plan.traffic.density > 0.0 {
        app.add(Step::RecycleTraffic, due::with_survey, recycle.run_if(glances));
    }
}

/// The numbers of the stretch's vehicles.
#[derive(Resource, Default)]
pub struct Stretch(pub Range<usize>);

/// How far the stretch reaches ahead of the first platoon and behind it.
fn reach(plan: &Plan) -> f64 {
    plan.traffic.range.max(SIGHT)
}

/// Whether a vehicle can be put there, with some way to go.
fn has_road(plan: &Plan, lane: i32, position: f64) -> bool {
    let route = &plan.road;
    let spot = Spot { way: 0, lane, position: route.wrapped(position) };
    let lasts =
        |advice: Advice| !advice.is_barred && advice.need.is_none_or(|need| need.room > 100.0);
    (route.lap().is_some() || position < route.sink() - 100.0)
        && route.open_run(lane, position).is_some()
        && plan.guides.advice(Guides::OWN_WAY_DRIVEN, spot).is_some_and(lasts)
}

pub fn first_vehicles(plan: &Plan) -> Vec<Vehicle> {
    let (spec, mut vehicles) = (&plan.traffic, Vec::new());
    if spec.density == 0.0 {
        return vehicles;
    }
    let tail_of = |platoon: &PlatoonSetup| plan.vehicles[platoon.members.end - 1].position;
    let spacing = 1000.0 / spec.density;
    let head = plan.platoons[0].position;
    for lane in 0..=plan.road.lane_bounds()[1] {
        let mut stream = random::stream(plan.seed, Purpose::Traffic, lane as u64);
        let tail = tail_of(&plan.platoons[0]);
        // It fills a loop once round, and leaves room where its two ends meet.
        let reach = plan
            .road
            .lap()
            .map_or(reach(plan), |lap| 0.5 * (lap - (head - tail)) - 1.5 * spacing - 20.0);
        let mut ahead_rear = head + reach + 0.5 * spacing;
        while ahead_rear > tail - reach && vehicles.len() < MAX_VEHICLES {
            let look = draw_look(&mut stream, if lane < 2 { spec.heavy } else { 0.0 });
            let driver = draw_driver(&mut stream, spec, look);
            let gap = (spacing * uniform(&mut stream, (0.7, 1.3)) - 6.0).max(driver.min_gap + 1.0);
            let rear = ahead_rear - gap - look.size().0;
            let speed =
                driver.steady_speed(gap).min(spec.speed.0).min(plan.road.allowed_speed(rear, 1.0));
            ahead_rear = rear;
            let near = |platoon: &PlatoonSetup| {
                let theirs = plan.vehicles[platoon.members.start].speed;
                let room = 40.0 + speed.max(theirs) + (speed * speed - theirs * theirs).abs() / 4.0;
                platoon.lane == lane
                    && rear > tail_of(platoon) - room
                    && rear < platoon.position + room
            };
            if !plan.platoons.iter().any(near) && has_road(plan, lane, rear) {
                let number = plan.vehicles.len() + vehicles.len();
                let place =
                    Place { number, way: 0, lane, motion: Motion::steady(rear, speed), time: 0.0 };
                vehicles.push(Vehicle::driven(plan, Role::Traffic, look, driver, place));
            }
        }
    }
    vehicles
}

/// Leaves the background out of the present survey.
pub fn clear_lanes(stretch: Res<Stretch>, mut occupancy: ResMut<Occupancy>) {
    occupancy.keep_only(|number| !stretch.0.contains(&number));
}

/// Before the start, slows each background vehicle until it is safe. One that is in another's way
/// waits off the road.
pub fn make_start_safe(mut road: Carriageway) {
    for number in road.occupancy.order().to_vec() {
        let mut own = road.footprint(number);
        while own.present {
            let ahead = in_view(road.occupancy.ahead(own.lane, &own)).next();
            let Some(ahead) = ahead.filter(|ahead| road.lacking(&own, ahead, 2.0 * HARDEST) > 0.0)
            else {
                break;
            };
            if !own.is_background() && !ahead.is_background() {
                break;
            } else if !own.is_background() {
                road.take_off(ahead.number);
            } else if own.speed <= (ahead.speed - 5.0).max(0.0) {
                road.take_off(number);
            } else {
                road.slow_to(number, (own.speed - 0.5).max(0.0));
            }
            own = road.footprint(number);
        }
    }
}

/// Its back end and its front end.
fn ends(road: &Carriageway) -> [f64; 2] {
    let on_road = |numbers: Range<usize>| {
        numbers.map(|number| road.occupancy.get(number)).filter(|own| own.present)
    };
    let mut listed: Vec<&Footprint> = on_road(0..road.plan.vehicles.len()).collect();
    let first = || on_road(road.plan.platoons[0].members.clone());
    let [head, tail] = [first().next(), first().next_back()].map(|end| end.unwrap_or(listed[0]));
    let mut back = head.rear.min(tail.rear) - reach(&road.plan);
    let mut front = head.front.max(tail.front) + reach(&road.plan);
    listed.sort_by(|a, b| a.rear.total_cmp(&b.rear));
    // A vehicle that comes on may be as long as the overrun.
    for other in &listed {
        front = if other.rear - SIGHT - OVERRUN < front {
            front.max(other.front + SIGHT)
        } else {
            front
        };
    }
    for other in listed.iter().rev() {
        back = if other.front + SIGHT > back - OVERRUN {
            back.min(other.rear - SIGHT - OVERRUN)
        } else {
            back
        };
    }
    [back, front]
}

/// Puts a vehicle back at `position`, in the first lane that has room there.
fn come_back(road: &mut Carriageway, number: usize, position: f64) -> bool {
    let car = road.vehicles.get(number);
    let Some((driver, top_speed)) = car.driver.map(|driver| (driver.idm, driver.top_speed)) else {
        return false;
    };
    let (look, ability) = (car.body.look, road.ability(number));
    let lanes = (0..=road.plan.road.lane_bounds()[1]).filter(|lane| may_use(look, *lane)).count();
    let top_speed =
        driver.desired_speed.min(top_speed).min(road.plan.road.allowed_speed(position, 1.0));
    let gone = road.footprint(number);
    let lanes = (0..lanes).map(|turn| ((number + car.body.trip as usize + turn) % lanes) as i32);
    let room = lanes.filter(|lane| has_road(&road.plan, *lane, position)).find_map(|lane| {
        let mut own = gone.moved(position - gone.rear);
        own = Footprint { lane, accel: 0.0, ..own };

        let near = road.occupancy.around(lane, &own).into_iter().flatten();
        // It falls in with those near it, ahead or behind.
        let pace = |other: Footprint| other.speed + 0.02 * (other.rear - own.rear).abs();
        own.speed = near.clone().map(pace).fold(top_speed, f64::min);
        let apart = |other: Footprint| {
            (other.rear - own.front).max(own.rear - other.front)
                > 3.0 + 1.1 * own.speed.max(other.speed)
        };
        (near.clone().all(apart) && road.has_room_for(&own, &ability, HARDEST))
            .then_some((lane, own.speed))
    });
    let Some((lane, speed)) = room else { return false };
    let place = Place {
        number,
        way: 0,
        lane,
        motion: Motion::steady(position, speed),
        time: road.clock.time,
    };
    road.bring_on(Vehicle::driven(&road.plan, Role::Traffic, look, driver, place));
    true
}

pub fn recycle(stretch: Res<Stretch>, mut road: Carriageway) {
    // On a loop it goes round with the platoon.
    if road.plan.road.lap().is_some() {
        return;
    }
    let [back_end, front_end] = ends(&road);
    if road.plan.road.is_finite() {
        for number in stretch.0.clone() {
            let own = road.occupancy.get(number);
            let is_past =
                own.present && own.rear >= road.plan.road.sink() && !road.is_in_sight(own);
            if is_past || road.is_at_dead_end(own) {
                road.take_off(number);
            }
        }
    }
    for number in
        road.clock.turns(THINKING, stretch.0.end).filter(|number| stretch.0.contains(number))
    {
        let own = road.footprint(number);
        if own.present {
            let sees = |listed: usize| {
                let other = road.occupancy.get(listed);
                other.present && own.rear < other.front + SIGHT && own.front > other.rear - SIGHT
            };
            if (back_end - OVERRUN..front_end + OVERRUN).contains(&own.rear)
                || (0..road.plan.vehicles.len()).any(sees)
            {
                continue;
            }
            road.take_off(number);
            // Everyone loses sight of it before it comes back.
            continue;
        }
        let ends = if own.rear < back_end { [front_end, back_end] } else { [back_end, front_end] };
        let _ = ends.into_iter().any(|end| come_back(&mut road, number, end));
    }
}
