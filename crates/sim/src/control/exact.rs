//! Puts each actor that is on a course where that has it at the end of the slice.

use crate::pass::Shared;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::contacts::Contacts;
use crate::world::courses::{Course, Courses, Lengthways, Sideways};
use crate::world::driver::Driver;
use crate::world::lane::Lane;
use crate::world::owners::{Across, Along, Owners};
use crate::world::ride::Ride;
use crate::world::roster::ByNumber;
use crate::world::vehicle::{Body, Plant};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use headway_model::state::Motion;
use headway_model::transition::settle;
use headway_scene::actor::Id;
use headway_scene::plan::Plan;
use smallvec::SmallVec;

/// However it is moved, a vehicle is drawn at no more than this to the road, rad.
const MOST_HEADING: f64 = 0.6;

pub fn plugin(app: &mut Builder) {
    app.keep(|_| Courses::default());
    if app.plan.events.iter().any(|event| event.action.is_exact()) {
        let due = |shared: &Shared| !shared.courses.is_empty();
        app.add(Step::FollowCourses, due, (follow_along, follow_across).chain());
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
struct Actor {
    body: &'static Body,
    plant: &'static Plant,
    driver: Option<&'static Driver>,
    owners: &'static mut Owners,
    lane: &'static mut Lane,
}

/// Where the actor with this id will be at the end of the slice, if it is on the road.
fn foreseen(actors: &ByNumber<Actor>, id: Id, clock: &Clock) -> Option<Motion> {
    let actor = Some(actors.get(id.number())).filter(|actor| actor.body.is(id))?;
    if let Along::Exact(end) = actor.owners.along {
        return Some(end);
    }
    let Motion { position, speed, accel } = actor.plant.motion;
    let span = clock.end() - actor.driver.map_or(clock.time, |driver| driver.moved_to);
    let moving = if accel < 0.0 { span.min(-speed / accel) } else { span };
    let position = position + moving * (speed + 0.5 * accel * moving);
    Some(Motion { position, speed: speed + accel * moving, accel })
}

/// `None` if it keeps its distance from an actor that has left the road.
fn end_of(
    course: &Course<Lengthways>,
    own: &Lane,
    actors: &ByNumber<Actor>,
    clock: &Clock,
) -> Option<Motion> {
    let time = clock.end() - course.since;
    let (base, motion) = match &course.way {
        Lengthways::Speed(speed) => {
            let [position, speed, accel] = speed.at(time);
            (Motion::steady(course.from, 0.0), Motion { position, speed, accel })
        }
        Lengthways::Path(path) => (Motion::steady(course.from, 0.0), path.at(time)),
        Lengthways::Beside { other, start, to, span } => {
            let mut base = foreseen(actors, *other, clock)?;
            // From the other's odometer to its own.
            base.position += actors.get(other.number()).lane.unwrapped(0.0) - own.unwrapped(0.0);
            (base, settle(*start, *to, *span, time))
        }
    };
    Some(Motion {
        position: base.position + motion.position,
        speed: base.speed + motion.speed,
        accel: base.accel + motion.accel,
    })
}

/// Ends the rides of those that have been given another way across the road.
fn dismount(courses: &mut Courses, actors: &ByNumber<Actor>, time: f64) {
    let Courses { along, across, rides } = courses;
    rides.retain(|number, _| {
        let actor = actors.get(*number);
        let goes_on = actor.owners.across == Across::Exact && !across.contains_key(number);
        if !goes_on && actor.owners.is_placed() {
            let Motion { position, speed, .. } = actor.plant.motion;
            along.insert(*number, Course::steady(time, Motion::steady(position, speed.max(0.0))));
        }
        goes_on
    });
}

/// Takes a ride on to the `end` of its own path, and returns the motion along the road that goes
/// with that.
fn carry(ride: &mut Ride, end: Motion, mut actor: ActorItem, plan: &Plan, clock: &Clock) -> Motion {
    let start = actor.plant.motion;
    if std::mem::take(&mut ride.is_landing) {
        ride.motion = end;
        return start;
    }
    let distance = end.position - ride.motion.position;
    let Some(network) =
        plan.road.network.as_ref().filter(|_| distance > 0.0 || ride.shift.is_some())
    else {
        ride.motion = end;
        actor.lane.drift = 0.0;
        return Motion::steady(start.position, 0.0);
    };
    ride.advance(network, end, clock.end());
    ride.put(&plan.guides.graph, actor.body, &mut actor.lane, |share| {
        start.position + share * distance
    })
}

/// Keeps an actor that drives itself where its ride has it across the road.
fn steer(ride: &mut Ride, mut actor: ActorItem, plan: &Plan, clock: &Clock) {
    let Some(network) = &plan.road.network else { return };
    let (motion, lane) = (actor.plant.motion, &mut *actor.lane);
    ride.leave_line(network);

    ride.advance(network, motion, clock.end());
    let seat = ride.seat(&plan.guides.graph, actor.body);
    if seat.way == lane.site.way {
        lane.lateral = seat.lateral;
        lane.heading = seat.heading;
        lane.drift = seat.across * motion.speed;
    }
}

fn follow_along(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut courses: ResMut<Courses>,
    mut contacts: ResMut<Contacts>,
    mut actors: ByNumber<Actor>,
) {
    dismount(&mut courses, &actors, clock.time);
    // A pedal only interrupts a course.
    courses.along.retain(|number, _| {
        let actor = actors.get(*number);
        matches!(actor.owners.along, Along::Exact(_) | Along::Pedal { .. })
    });
    let mut numbers: SmallVec<[usize; 8]> = courses.along.keys().copied().collect();
    numbers.sort_by_cached_key(|number| courses.chain(*number).count());
    for number in numbers {
        let actor = actors.get(number);
        let (mut start, hardest_brake) =
            (courses.own_motion(number, actor.owners, actor.plant), actor.body.hardest_brake);
        if actor.owners.pedal(clock.time).is_some() {
            continue;
        }
        // A ride that has come to the road's end stands there.
        let is_stuck =
            courses.rides.get(&number).is_some_and(|ride| ride.is_at_end) && start.speed > 0.0;
        if is_stuck {
            start.speed = 0.0;
        }
        let goes_on = actor.owners.is_placed() && !is_stuck;
        let end = end_of(&courses.along[&number], actor.lane, &actors, &clock).filter(|_| goes_on);
        let mut end = end.unwrap_or_else(|| {
            courses.along.insert(number, Course::steady(clock.time, start));
            Motion::steady(start.position + start.speed * clock.span, start.speed)
        });
        if end.position < start.position || end.speed < 0.0 {
            end = Motion::steady(start.position.max(end.position), 0.0);
        }
        let mut is_jolted =
            is_stuck || start.speed - end.speed > (hardest_brake + 1e-6) * clock.span;
        if let Some(ride) = courses.rides.get_mut(&number) {
            is_jolted |= std::mem::take(&mut ride.has_leapt);
            ride.motion = start;
            end = carry(ride, end, actors.get_mut(number), &plan, &clock);
        }
        if is_jolted {
            contacts.jolted.push((number, clock.end()));
        }
        actors.get_mut(number).owners.along = Along::Exact(end);
    }
}

fn follow_across(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut courses: ResMut<Courses>,
    mut actors: ByNumber<Actor>,
) {
    for (number, ride) in &mut courses.rides {
        if !actors.get(*number).owners.is_placed() {
            steer(ride, actors.get_mut(*number), &plan, &clock);
        }
    }
    courses.across.retain(|number, course| {
        let mut actor = actors.get_mut(*number);
        if actor.owners.across != Across::Exact {
            return false;
        }
        let time = clock.end() - course.since;
        let (moved, rate) = match &course.way {
            Sideways::Shift(shift) => (shift.at(time)[1], shift.at(time)[2]),
            Sideways::Path(path) => (path.at(time).position, path.at(time).speed),
        };
        let speed = actor.owners.settle(actor.plant.motion).speed;
        actor.lane.lateral = course.from + moved;
        actor.lane.drift = rate;
        let heading = libm::atan2(rate, speed);
        if actor.body.look.is_vehicle() {
            actor.lane.heading = heading.clamp(-MOST_HEADING, MOST_HEADING);
        } else if rate != 0.0 || speed != 0.0 {
            actor.lane.heading = heading;
        }
        true
    });
}
