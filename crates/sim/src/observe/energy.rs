//! The work done at the wheels, and what it takes from a tank or a battery.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::vehicle::Mass;
use headway_scene::file::Physics;
use headway_scene::vehicle_setup::VehicleSetup;

pub fn plugin(app: &mut Builder) {
    let plan = app.plan;
    let weighs = |setup: &VehicleSetup| setup.road_load.is_some();
    if plan.physics == Physics::Realistic || plan.vehicles.iter().any(weighs) {
        app.add_in_groups(Step::CountEnergy, due::always, count);
    }
}

fn count(Shared { clock, tracks, .. }: &mut Shared, cars: &mut [Car]) {
    for car in cars.iter_mut().filter(|car| car.body.present) {
        let Some(mass) = car.mass.as_deref_mut() else { continue };
        let visible = &tracks[car.number];
        let [before, after] = [visible.start.speed, visible.end.speed];
        let distance = 0.5 * (before + after).abs() * clock.span;
        let for_each_kilogram = 0.5 * (after * after - before * before) + mass.total * distance;
        let Mass { load, spent, store, .. } = &mut *mass;
        spent.add(load.mass * for_each_kilogram, clock.span, store.as_ref());
        mass.distance += distance;
    }
}
