//! Finds the pairs of vehicles that could touch before the next survey.

use super::boxes::{Outline, Parts, depth};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::Setup;
use crate::world::contacts::{APART, Contacts, Pair};
use crate::world::courses::Courses;
use crate::world::footprint::Footprint;
use crate::world::lane::Lane;
use crate::world::occupancy::Occupancy;
use crate::world::owners::Owners;
use crate::world::roster::{Order, Roster};
use crate::world::vehicle::{Body, Plant};
use bevy_ecs::prelude::*;
use headway_model::real::With;
use headway_model::time::GLANCE;
use headway_road::Route;
use headway_road::route::Shape;
use headway_scene::check::MAX_SPEED;
use headway_scene::plan::Plan;

/// No vehicle moves across the road by more than this share of the way that it goes along it.
const MOST_SLOPE: f64 = 0.5;
/// A lane from a file may be this much narrower than the others, or a long vehicle cut its curve by
/// this much, m.
const NARROWER: f64 = 1.2;
/// Lanes cross, and do not merge, if the cosine of the angle between them is under this.
const CROSSING: f64 = 0.7;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() {
        app.add(Step::FindContacts, due::with_survey, find_pairs);
    }
}

/// How far a vehicle can get before the next survey, with something to spare.
fn reach(own: &Footprint) -> f64 {
    let speed = if own.exact { MAX_SPEED } else { own.speed + own.accel.greatest(0.0) };
    // On tyres it can go any way.
    let speed =
        if own.by_hand { speed.abs().greatest(own.drift.abs() / MOST_SLOPE) } else { speed };
    2.0 * APART + GLANCE * (speed + 3.0)
}

/// How far beyond its footprint a vehicle can get across the road, by moving and by being turned.
fn swerve(own: &Footprint) -> f64 {
    if own.settled { 0.0 } else { MOST_SLOPE * (reach(own) + 0.5 * own.length()) }
}

/// Two vehicles, the one ahead first, with the offset of a [`Pair`].
type Candidate = (usize, usize, Option<f64>);

/// Among the vehicles with these `numbers`, which are on one way, from its front to its back.
fn along_way(route: &Route, occupancy: &Occupancy, numbers: &[usize], found: &mut Vec<Candidate>) {
    let cars = || numbers.iter().map(|number| occupancy.get(*number));
    let (mut longest, mut wrong_way) = (0.0_f64, 0.0_f64);
    for own in cars() {
        longest = longest.greatest(own.length());
        if own.by_hand {
            wrong_way = wrong_way.greatest(-GLANCE * own.speed);
        }
    }
    let slack = if matches!(route.shape, Shape::Surveyed) { NARROWER } else { 0.0 };
    // In a tight curve a length along an inner lane spans more positions.
    let stretch = if route.is_straight() { 1.0 } else { 1.5 };
    let lap = route.lap();
    for (place, back) in cars().enumerate().filter(|(_, back)| back.present) {
        let ahead = numbers[..place].iter().rev().map(|number| (number, 0.0));
        let round = lap
            .into_iter()
            .flat_map(|lap| numbers[place + 1..].iter().rev().map(move |number| (number, lap)));
        let furthest =
            back.rear + wrong_way + stretch * (back.length() + reach(back) + 0.3 * swerve(back));
        for (number, lap) in ahead.chain(round) {
            let front = occupancy.get(*number);
            if front.middle() + lap - 0.5 * longest > furthest + 1.0 {
                break;
            }
            let apart = (front.lateral - back.lateral).abs() - 0.5 * (front.width + back.width);
            if !front.present
                || apart > APART + slack + swerve(front) + swerve(back)
                || front.rear + lap - 0.3 * swerve(front) > furthest
            {
                continue;
            }
            let lead = |own: &Footprint, lap: f64| {
                own.shift + lap + route.excess(back.lane, own.rear) + route.excess(back.lane, lap)
                    - route.excess(back.lane, 0.0)
            };
            let is_in_lane =
                route.is_straight() || (front.lane == back.lane && front.settled && back.settled);
            found.push((
                front.number,
                back.number,
                is_in_lane.then(|| lead(front, lap) - lead(back, 0.0)),
            ));
        }
    }
}

/// Those on different ways. Vehicles whose lanes cross pass through each other.
fn across_ways<'a>(
    plan: &Plan,
    occupancy: &Occupancy,
    parts: impl Fn(usize) -> Parts<'a>,
    found: &mut Vec<Candidate>,
) {
    let place =
        |own: &Footprint| (plan.way(own.way as usize).point(own.middle(), own.lateral), own.number);
    let mut cars: Vec<_> = occupancy.all().map(place).collect();
    cars.sort_by(|a, b| a.0.x.total_cmp(&b.0.x).then(a.1.cmp(&b.1)));
    let radius = |own: &Footprint| 0.5 * (own.length() + own.width) + reach(own);
    let widest = occupancy.all().map(radius).fold(0.0, f64::max);
    let outline = |number: usize| {
        let (body, plant, lane) = parts(number);
        Outline::of(&plan.guides, body, plant.motion.position, lane)
    };
    for (index, (here, number)) in cars.iter().enumerate() {
        let own = occupancy.get(*number);
        for (there, other) in
            cars[index + 1..].iter().take_while(|car| car.0.x - here.x < radius(own) + widest)
        {
            let other = occupancy.get(*other);
            if other.way == own.way || (there - here).norm() > radius(own) + radius(other) {
                continue;
            }
            let [first, second] = [own.number, other.number].map(outline);
            let alignment = first.alignment(&second);
            if alignment > CROSSING || (alignment < -CROSSING && !(own.settled && other.settled)) {
                let [front, back] =
                    if first.is_behind(&second) { [other, own] } else { [own, other] };
                found.push((front.number, back.number, None));
            }
        }
    }
}

/// Whether each keeps to the middle of a lane of its own. Their drivers then steer clear of each
/// other, even where a file's lanes are narrow or step sideways.
fn keep_to_own_lanes(plan: &Plan, occupancy: &Occupancy, [first, second]: [&Footprint; 2]) -> bool {
    let follows = |own: &Footprint, other: &Footprint| {
        occupancy.ahead(own.lane, own).take(3).any(|ahead| ahead.number == other.number)
    };
    plan.road.network.is_some()
        && first.settled
        && second.settled
        && !follows(first, second)
        && !follows(second, first)
}

fn find_pairs(
    plan: Res<Setup>,
    occupancy: Res<Occupancy>,
    roster: Res<Roster>,
    mut order: ResMut<Order>,
    mut contacts: ResMut<Contacts>,
    vehicles: Query<(&Body, &Plant, &Lane)>,
    (courses, owners): (Res<Courses>, Query<&Owners>),
) {
    let parts =
        |number: usize| vehicles.get(roster.0[number]).expect("every vehicle has these parts");
    let mut found = Vec::new();
    let way_of = |number: &usize| occupancy.get(*number).way;
    let mut rest = occupancy.order();
    while let Some(way) = rest.first().map(way_of) {
        let (numbers, later) = rest.split_at(rest.partition_point(|number| way_of(number) == way));
        along_way(plan.way(way as usize), &occupancy, numbers, &mut found);
        rest = later;
    }
    let graph = &plan.guides.graph;
    let can_meet =
        graph.ways.len() > 1 && (!graph.links.is_empty() || !plan.road.facing.is_empty());
    if can_meet && occupancy.all().next_back().is_some_and(|last| last.way > 0) {
        across_ways(&plan, &occupancy, parts, &mut found);
    }
    let Contacts { near, touching, .. } = &mut *contacts;
    near.clear();
    for (front, back, offset) in found {
        // A listed vehicle's contacts count, even where they hold nothing up.
        let is_extra = |number: usize| {
            let rides = |owners| courses.is_unstoppable(number, owners);
            number >= plan.vehicles.len() && owners.get(roster.0[number]).is_ok_and(rides)
        };
        if is_extra(front) && is_extra(back) {
            continue;
        }
        let depth = depth(&plan.guides, parts(front), parts(back), offset);
        let cars = [front, back].map(|number| occupancy.get(number));
        let turning =
            |own: &Footprint| if own.settled { 0.05 * reach(own) } else { MOST_SLOPE * reach(own) };
        if depth[1] < -APART - turning(cars[0]) - turning(cars[1]) {
            continue;
        }
        if keep_to_own_lanes(&plan, &occupancy, cars) {
            continue;
        }
        near.push(Pair { front, back, offset, depth });
        order.attended.extend(cars.iter().filter(|own| own.is_background()).map(|own| own.number));
    }
    touching.retain(|numbers| near.iter().any(|pair| pair.numbers() == *numbers));
    order.attended.sort_unstable();
    order.attended.dedup();
}
