//! Builds the world at time 0.

use super::assembly::Vehicle;
use super::decide::carriageway::{self};
use super::decide::{neighbours, survey, traffic};
use super::observe::{collisions, measures};
use super::pass::Lender;
use super::script;
use super::world::clock::Clock;
use super::world::journal::Journal;
use super::world::radio::Radio;
use super::world::roster::Roster;
use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;
use headway_scene::plan::Plan;

fn run<Marker>(world: &mut World, system: impl IntoSystem<(), (), Marker>) {
    world.run_system_once(system).expect("the world is complete");
}

/// Brings the first vehicles on.
pub fn start(world: &mut World, plan: &Plan, lender: &mut Lender) {
    for platoon in &plan.platoons {
        for number in platoon.members.clone() {
            Vehicle::listed(plan, platoon, number).enrol(world);
        }
    }
    let background = traffic::first_vehicles(plan);
    world.insert_resource(traffic::Stretch(
        plan.vehicles.len()..plan.vehicles.len() + background.len(),
    ));
    for vehicle in background {
        vehicle.enrol(world);
    }
    script::take_up(world);
    if plan.on_road() {
        run(world, survey::take);
        // Strangers choose their places first, and the background makes way for them.
        run(world, traffic::clear_lanes);
        run(world, script::put_out_first);
        carriageway::enrol(world);
        script::start(world);
        carriageway::enrol(world);
        run(world, survey::take);
        run(world, traffic::make_start_safe);
        carriageway::enrol(world);
        run(world, neighbours::find);
    }
    if let Some(missing) = plan.missing.clone() {
        world.resource_mut::<Journal>().fail(missing);
    }
    {
        let (mut shared, mut cars) = lender.lend(world);
        let cars = cars.all(&mut shared);
        measures::take(&mut shared, cars);
    }
    run(world, collisions::note);
    world.resource_mut::<Journal>().close_slice();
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
            let entity = vehicle.put_on(world.entity_mut(earlier));
            if let Some(mut radio) =
                world.get_mut::<Radio>(entity).filter(|_| handed_over.contains(&number))
            {
                // Its last controller may not have been listening.
                radio.from_leader.retune(&plan.radio, time);
            }
        }
    }
    world.resource_mut::<Clock>().add_beats(plan);
}
