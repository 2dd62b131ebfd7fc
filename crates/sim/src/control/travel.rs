//! What each vehicle's owner and its guard leave of its actuator's travel.

use super::brake_hold::HOLDING_BRAKE;
use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::clock::Clock;
use crate::world::owners::{Along, Request};
use headway_model::plant::{GRAVITY, Travel};
use headway_model::real::With;
use headway_scene::plan::Plan;

/// The deceleration of a minimum-risk stop, m/s².
const MINIMUM_RISK_BRAKE: f64 = 2.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() {
        app.add_in_groups(Step::NarrowTravel, due::always, narrow_travel);
    }
}

pub fn narrow_travel(Shared { plan, clock, platoons, .. }: &mut Shared, cars: &mut [Car]) {
    for car in cars.iter_mut().filter(|car| car.prescribed.is_none()) {
        let stands =
            car.following.leads && platoons.of(car.number).is_some_and(|platoon| platoon.stands);
        narrow(plan, clock, car, stands);
    }
}

/// `stands` says that it leads a platoon whose drive has come to a stand.
#[inline(always)]
fn narrow(plan: &Plan, clock: &Clock, car: &mut Car, stands: bool) {
    let Car { plant, owners, lane, actuator: Some(actuator), .. } = car else { return };
    let (guard, hold) = (car.guard.as_deref(), car.brake_hold.as_deref());
    let (road, mass) = (car.road_ahead.as_deref(), car.mass.as_deref());
    let ceiling = guard.map_or(f64::INFINITY, |guard| guard.ceiling);
    let for_the_road = road.map_or(f64::INFINITY, |road| road.ceiling + actuator.powertrain.load);
    let least = ceiling.least(for_the_road).least(lane.ceiling + actuator.powertrain.load);
    let below = |most: f64| Travel::between(f64::NEG_INFINITY, most.least(least));
    actuator.travel = match owners.along {
        // The pedals' own coasting stands for drag and rolling, which must not count twice.
        Along::Person(demand) => {
            Travel::held_at(for_the_road.least(demand + mass.map_or(0.0, |mass| mass.resistance)))
        }
        Along::Cruise(demand) => {
            Travel::held_at(for_the_road.least(demand + actuator.powertrain.load))
        }
        Along::StandIn(demand) => Travel::held_at(least.least(demand + actuator.powertrain.load)),
        Along::Exact(end) => Travel::held_at(end.accel + actuator.powertrain.load),
        Along::Pedal { accel, until } if clock.time < until => {
            Travel::held_at(ceiling.least(for_the_road).least(accel))
        }
        Along::Nobody => Travel::held_at(for_the_road.least(actuator.powertrain.load)),
        _ if owners.request == Request::Lapsed => below(-MINIMUM_RISK_BRAKE),
        _ if stands => below(
            -HOLDING_BRAKE
                + GRAVITY * plan.road.grade.slope(lane.position(plant.motion.position)).least(0.0),
        ),
        _ => below(hold.map_or(f64::INFINITY, |hold| hold.ceiling)),
    };
    if let Some(guard) = guard.filter(|_| owners.is_guardable()) {
        actuator.travel.most_slowing = guard.promise;
    }
    actuator.guarded = actuator.travel.highest == ceiling && actuator.travel.lowest < ceiling;
}
