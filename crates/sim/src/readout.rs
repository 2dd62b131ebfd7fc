//! Reads each vehicle's state out of the world.

use super::decide::seat::Cockpit;
use super::integrate::virtual_platoon::VirtualPlatoon;
use super::state::{LinkState, VehicleState};
use super::world::Setup;
use super::world::clock::Clock;
use super::world::driver::{Background, Driver};
use super::world::guard::Guard;
use super::world::journey::Journey;
use super::world::lane::Lane;
use super::world::looks::{Lights, Looks};
use super::world::platoons::Platoons;
use super::world::radio::Radio;
use super::world::roster::Roster;
use super::world::stance::Stance;
use super::world::vehicle::{
    AdaptiveEstimator, Body, Following, GapKeeper, Law, Mass, Output, Plant, Role,
};
use bevy_ecs::prelude::*;
use headway_road::guide::Guides;
use headway_road::{LANE_WIDTH, Route};
use headway_scene::actor::{Id, Name};
use headway_scene::controller::ControllerKind;
use std::f64::consts::TAU;
use std::ops::Range;

/// How long a lost packet and a guard's cut are shown, s.
const LOSS_SHOWN: f64 = 0.12;
const CUT_SHOWN: f64 = 0.2;

fn link(vehicle: EntityRef, time: f64) -> LinkState {
    if vehicle.get::<GapKeeper>().is_some_and(|keeper| !keeper.connected) {
        LinkState::RadarOnly
    } else if vehicle
        .get::<Radio>()
        .is_some_and(|radio| time - radio.from_ahead.lost_at < LOSS_SHOWN)
    {
        LinkState::PacketLost
    } else {
        LinkState::Good
    }
}

fn on_map(route: &Route, position: f64, lane: &Lane) -> [f64; 3] {
    let point = route.point(position, lane.lateral);
    let heading = route.heading(position, lane.lateral) + route.side * lane.heading;
    [point.x, point.y, heading - TAU * (heading / TAU).round()]
}

/// The same for a vehicle on tyres, which turns about its middle and by any angle.
fn rolled_on_map(guides: &Guides, lane: &Lane, length: f64) -> [f64; 3] {
    let pose = lane.site.pose(guides, length, lane.lateral, lane.heading);
    let rear = pose.middle - 0.5 * length * pose.direction;
    [rear.x, rear.y, libm::atan2(pose.direction.y, pose.direction.x)]
}

/// How far its front, which has already taken a link, turns it from the way that its rear is on.
fn veer(guides: &Guides, lane: &Lane, length: f64) -> f64 {
    let spot = lane.site.spot();
    let link = guides.turn(lane.site.guide, spot).map(|turn| &guides.graph.links[turn]);
    let Some(link) = link.filter(|link| link.from.position < spot.position + length) else {
        return 0.0;
    };
    let route = guides.graph.route(spot.way);
    let lateral = lane.lateral + f64::from(link.to.lane - link.from.lane) * LANE_WIDTH;
    let front =
        guides.graph.route(link.to.way).point(spot.position + length + link.offset(), lateral);
    let [rear, straight_on] =
        [0.0, length].map(|ahead| route.point(spot.position + ahead, lane.lateral));
    let [from, to] = [straight_on, front].map(|front| (front - rear).xy());
    route.side * libm::atan2(from.perp(&to), from.dot(&to))
}

/// Those on the road of the vehicles with these numbers.
pub fn vehicles(world: &World, numbers: Range<usize>) -> Vec<VehicleState> {
    let plan = world.resource::<Setup>();
    let time = world.resource::<Clock>().time;
    let platoons = world.resource::<Platoons>();
    let ghosts = Some(world.resource::<VirtualPlatoon>()).filter(|_| plan.road.ring().is_none());
    let (h, roster) = (plan.design.h, &world.resource::<Roster>().0);
    let state = |entity: &Entity| {
        let vehicle = world.entity(*entity);
        let (body, plant, following, output, lane, looks) =
            vehicle.components::<(&Body, &Plant, &Following, &Output, &Lane, &Looks)>();
        let estimator = vehicle.get::<AdaptiveEstimator>();
        let estimates = estimator.and_then(|estimator| estimator.estimates());
        let is_led = platoons.of(body.number).is_some_and(|platoon| platoon.has_leader);
        let ghost = ghosts.and_then(|ghosts| ghosts.cars.get(body.number)).filter(|_| is_led);
        let following_ghost = ghost.filter(|_| !following.leads);
        let ahead = following.ahead.filter(|_| body.look.is_vehicle());
        let follows = ahead.is_some() && !following.leads;
        let replayed = plan
            .vehicles
            .get(body.number)
            .is_some_and(|setup| setup.controller == ControllerKind::Recorded);
        let driven = vehicle.contains::<Driver>();
        let listens =
            follows && !driven && vehicle.get::<Law>().is_none_or(|law| law.law.listens());
        let guard = vehicle.get::<Guard>();
        let mut watched =
            guard.filter(|_| plan.promises.is_some()).into_iter().flat_map(|guard| &guard.watched);
        let needed_gap =
            watched.find(|watched| Some(watched.0) == ahead).map(|watched| watched.1.needed_gap);
        let motion = plant.motion;
        let lane = &if plan.on_road() {
            lane.located(&plan.guides, motion.position)
        } else {
            lane.clone()
        };
        let (route, position) = (plan.way(lane.site.way), lane.unwrapped(motion.position));
        // Nothing in the simulation keeps a background vehicle's gap up to date.
        let gap = |ahead: usize| match world
            .get::<Plant>(roster[ahead])
            .filter(|_| vehicle.contains::<Background>())
        {
            Some(ahead) => {
                (ahead.motion.position + following.offset - motion.position - body.length).max(0.0)
            }
            None => following.gap,
        };
        let cockpit = (plan.seat == Some(body.number)).then(|| world.resource::<Cockpit>());
        let seat = cockpit.map(|cockpit| Box::new(cockpit.state(plan, vehicle)));
        let by_stalk = cockpit.map(|cockpit| cockpit.indicator() * route.side as i8);
        body.present.then(|| VehicleState {
            number: body.number,
            position,
            carriageway: lane.site.way,
            veer: veer(&plan.guides, lane, body.length),
            speed: motion.speed,
            accel: motion.accel,
            gap: ahead.map(gap),
            spacing_error: (follows && !replayed && !driven).then_some(following.spacing_error),
            command: output.command,
            tracking_error: estimator.map(|estimator| estimator.learnt.norm),
            follows,
            baseline: output.input,
            reference_speed: estimator
                .map(|estimator| motion.speed - estimator.learnt.state.error.speed),
            reference_lead: estimator.map(|estimator| {
                estimator.learnt.state.error.spacing + h * estimator.learnt.state.error.speed
            }),
            gains: estimator.map(|estimator| estimator.learnt.state.gains),
            tau_estimate: estimates.map(|estimates| estimates.tau),
            efficiency_estimate: estimates.map(|estimates| estimates.efficiency),
            wheel_power: vehicle
                .get::<Mass>()
                .map(|mass| mass.load.mass * (motion.accel + mass.total) * motion.speed),
            virtual_speed: ghost.map(|ghost| ghost.speed),
            virtual_gap: following_ghost
                .map(|ghost| following.standstill + h * ghost.speed + ghost.spacing),
            virtual_error: following_ghost.map(|ghost| ghost.spacing),
            ahead,
            platoon: platoons.index_of(body.number),
            role: body.role,
            trip: body.trip,
            look: body.look,
            length: body.length,
            width: body.width,
            lane: if route.is_finite() {
                route.nearest_lane(position, lane.lateral)
            } else {
                lane.nearest()
            },
            on_map: match seat.as_ref().and_then(|seat| seat.rolling) {
                Some(_) => rolled_on_map(&plan.guides, lane, body.length),
                None => on_map(route, position, lane),
            },
            automated: vehicle
                .get::<Journey>()
                .is_some_and(|journey| journey.platoon_size.is_some()),
            lateral: lane.lateral,
            heading: lane.heading,
            indicator: by_stalk.filter(|way| *way != 0).unwrap_or_else(|| lane.indicator()),
            link: listens.then(|| link(vehicle, time)),
            promise: guard.map(|guard| guard.promise).filter(|promise| promise.is_finite()),
            needed_gap,
            guarding: guard
                .and_then(|guard| guard.last_cut)
                .is_some_and(|last| time - last < CUT_SHOWN),
            collided: body.collided || body.struck,
            tag: looks.tag,
            lights: if time < looks.lights_until { looks.lights } else { Lights::default() },
            seat,
        })
    };
    let wanted = roster.get(numbers.start..numbers.end.min(roster.len())).unwrap_or_default();
    let mut states = Vec::with_capacity(wanted.len());
    states.extend(wanted.iter().filter_map(state));
    states
}

/// An actor's reference point on the map, how it faces, and its speed along its own path.
pub struct Whereabouts {
    pub id: Id,
    pub name: Option<Name>,
    pub x: f64,
    pub y: f64,
    /// From 0 to 2π.
    pub heading: f64,
    pub speed: f64,
}

/// Of each actor on the road that is not background traffic.
pub fn whereabouts(world: &World) -> Vec<Whereabouts> {
    let actors = world.resource::<Roster>().0.iter().map(|entity| world.entity(*entity));
    let of_actor = |actor: EntityRef| {
        let (body, looks) = actor.components::<(&Body, &Looks)>();
        let Stance { foot, motion, .. } =
            (body.present && body.role != Role::Traffic).then(|| Stance::in_world(world, actor))?;
        Some(Whereabouts {
            id: body.id(),
            name: looks.tag.name,
            x: foot.point.x,
            y: foot.point.y,
            heading: ((foot.heading + 1e-9).rem_euclid(TAU) - 1e-9).max(0.0),
            speed: motion.speed,
        })
    };
    actors.filter_map(of_actor).collect()
}
