//! Builds the world at time 0.

use super::assembly::Vehicle;
use super::decide::carriageway::{self, Arrivals};
use super::decide::cut_ins::{self, CutIns};
use super::decide::flows::Flows;
use super::decide::manoeuvres::Manoeuvres;
use super::decide::obstacles::Obstacles;
use super::decide::script::Script;
use super::decide::seat::Seat;
use super::decide::{neighbours, survey, traffic};
use super::fast::linear::Matrices;
use super::integrate::virtual_platoon::VirtualPlatoon;
use super::observe::detectors::Detectors;
use super::observe::{collisions, measures};
use super::world::Setup;
use super::world::clock::Clock;
use super::world::contacts::Contacts;
use super::world::journal::Journal;
use super::world::occupancy::Occupancy;
use super::world::platoons::Platoons;
use super::world::radio::Radio;
use super::world::roster::{Order, Roster};
use super::world::tracks::Tracks;
use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;
use headway_road::route::Extent;
use headway_scene::plan::{Plan, StepPath};

fn run<Marker>(world: &mut World, system: impl IntoSystem<(), (), Marker>) {
    world.run_system_once(system).expect("the world is complete");
}

pub fn world_of(plan: &Plan) -> World {
    let mut world = World::new();
    let clock = Clock::new(plan);
    world.insert_resource(Setup(plan.clone()));
    world.insert_resource(VirtualPlatoon::new(plan, clock.even_span()));
    if plan.path == StepPath::Linear {
        world.insert_resource(Matrices::new(plan, clock.even_span()));
    }
    world.insert_resource(clock);
    world.insert_resource(Platoons::new(plan));
    world.insert_resource(Script::new(plan));
    if let Some(seat) = Seat::new(plan) {
        world.insert_resource(seat);
    }
    world.insert_resource(Journal::new(plan.vehicles.len()));
    world.insert_resource(Detectors::new(plan));
    world.init_resource::<Tracks>();
    world.init_resource::<Manoeuvres>();
    world.init_resource::<CutIns>();
    world.init_resource::<Obstacles>();
    world.init_resource::<Arrivals>();
    world.init_resource::<Occupancy>();
    world.init_resource::<Contacts>();

    world.init_resource::<Roster>();
    let mixing =
        plan.platoons.len() > 1 || plan.has_traffic() || plan.road.extent != Extent::Endless;
    world.insert_resource(Order { mixing, ..Order::default() });
    for platoon in &plan.platoons {
        for number in platoon.members.clone() {
            Vehicle::listed(plan, platoon, number).enrol(&mut world);
        }
    }
    let background = traffic::first_vehicles(plan);
    world.insert_resource(traffic::Stretch(
        plan.vehicles.len()..plan.vehicles.len() + background.len(),
    ));
    world.insert_resource(Flows::new(plan));
    for vehicle in background {
        vehicle.enrol(&mut world);
    }
    if plan.on_road() {
        run(&mut world, survey::take);
        // Strangers choose their places first, and the background makes way for them.
        run(&mut world, traffic::clear_lanes);
        run(&mut world, cut_ins::summon);
        carriageway::enrol(&mut world);
        run(&mut world, survey::take);
        run(&mut world, traffic::make_start_safe);
        carriageway::enrol(&mut world);
        run(&mut world, neighbours::find);
    }
    if let Some(missing) = plan.missing.clone() {
        world.resource_mut::<Journal>().fail(missing);
    }
    run(&mut world, measures::take);
    run(&mut world, collisions::note);
    world.resource_mut::<Journal>().close_slice();
    world
}

/// Fits the listed vehicles out for the general path under `scene`, which gives those in
/// `handed_over` another controller.
pub fn refit(world: &mut World, plan: &Plan, handed_over: &[usize]) {
    let time = world.resource::<Clock>().time;
    for platoon in &plan.platoons {
        for number in platoon.members.clone() {
            let earlier = world.resource::<Roster>().0[number];
            let fresh = Vehicle::listed(plan, platoon, number);
            let vehicle = Vehicle::copy_of(world.entity(earlier))
                .refitted(fresh, handed_over.contains(&number));
            world.despawn(earlier);
            let entity = vehicle.spawn(world);
            if let Some(mut radio) =
                world.get_mut::<Radio>(entity).filter(|_| handed_over.contains(&number))
            {
                // Its last controller may not have been listening.
                radio.from_leader.retune(&plan.radio, time);
            }
            world.resource_mut::<Roster>().0[number] = entity;
        }
    }
    world.resource_mut::<Clock>().add_beats(plan);
}
