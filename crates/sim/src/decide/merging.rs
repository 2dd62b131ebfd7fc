//! The lane changes that a vehicle has to make: out of a lane that ends or leaves, and towards its
//! exit.

use super::carriageway::Carriageway;
use super::lane_change::{Change, Hindrance, Purpose};
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::journey::Journey;
use crate::world::owners::Across;
use crate::world::vehicle::{Body, Role};
use headway_road::Route;
use headway_road::route::Run;

/// A vehicle starts to leave a lane this far from its end, and as much again for each lane up to
/// its exit, m.
pub const NOTICE: f64 = 400.0;
/// A ramp is in view of the road from this far before it comes alongside, m.
const PREVIEW: f64 = 80.0;
/// The hardest that a merge may make anyone brake, m/s².
const HARDEST: f64 = 3.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() && app.plan.road.is_finite() {
        app.add(Step::Merge, merge);
    }
}

/// The way that a vehicle has to go, ±1, if it has to leave its lane.
pub fn urge(
    route: &Route,
    body: &Body,
    journey: Option<&Journey>,
    lane: i32,
    position: f64,
) -> Option<i32> {
    let exit = journey.and_then(|journey| journey.exit).map(|index| &route.runs[index]);
    if let Some(exit) = exit.filter(|exit| position < exit.alongside.end) {
        let lanes = exit.lane - lane;
        let near = position > exit.alongside.end - NOTICE * f64::from(lanes.abs() + 1);
        // An on-ramp's lane on the way is no step towards the exit.
        let leads_there = |to: i32| {
            route.open_run(to, position).is_some_and(|run| run.alongside.end > exit.alongside.start)
        };
        if lanes == 0 && exit.span.contains(&position) {
            return None;
        } else if near && lanes != 0 && leads_there(lane + lanes.signum()) {
            return Some(lanes.signum());
        }
    }
    let (last, way) = route.way_out(lane, position)?;
    let matters = body.role != Role::Traffic || last < route.sink();
    (matters && position > last - NOTICE).then_some(way)
}

pub fn merge(mut road: Carriageway) {
    for place in 0..road.occupancy.order().len() {
        let number = road.occupancy.order()[place];
        let (own, car) = (road.occupancy.get(number), road.vehicles.get(number));
        let is_free = matches!(car.owners.across, Across::Own | Across::Manoeuvre);
        if !own.present || !is_free || car.owners.is_placed() {
            continue;
        }
        if let Some(way) = urge(&road.plan.road, car.body, car.journey, own.lane, own.rear) {
            work_across(&mut road, number, way);
        }
    }
}

/// Starts a vehicle into the next lane on that `way`, or has it press for a gap there.
pub fn work_across(road: &mut Carriageway, number: usize, way: i32) {
    let own = road.footprint(number);
    let change =
        Change { movers: &[number], to: own.lane + way, hardest: HARDEST, purpose: Purpose::Merge };
    // On a ramp it looks for its gap, and is seen, before the lanes meet.
    let nearly_there =
        |run: &Run| run.enters && (0.0..PREVIEW).contains(&(run.alongside.start - own.rear));
    let nearly_there = road.plan.road.run_at(own.lane, own.rear).is_some_and(nearly_there);
    match road.try_change(&change) {
        Err(Hindrance::NoGap) => road.press(&change),
        Err(Hindrance::NoLane) if nearly_there => road.press(&change),
        _ => {}
    }
}
