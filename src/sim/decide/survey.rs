//! Surveys the lanes: at each glance, and whenever an event has fired.

use crate::model::guard_knowledge::hardest_braking;
use crate::sim::world::Setup;
use crate::sim::world::clock::Clock;
use crate::sim::world::driver::Driver;
use crate::sim::world::lane::Lane;
use crate::sim::world::occupancy::{Footprint, Occupancy};
use crate::sim::world::roster::{Order, Roster};
use crate::sim::world::vehicle::{Body, Mass, Override, Plant};
use bevy::ecs::prelude::*;

type Surveyed<'a> =
    (&'a Body, &'a Plant, &'a Override, Option<&'a Mass>, Has<Driver>, &'a mut Lane);

pub fn take(
    scene: Res<Setup>,
    clock: Res<Clock>,
    roster: Res<Roster>,
    mut order: ResMut<Order>,
    mut occupancy: ResMut<Occupancy>,
    mut vehicles: Query<Surveyed>,
) {
    occupancy.fresh = std::mem::take(&mut order.stale) || clock.glances;
    if !occupancy.fresh {
        return;
    }
    let ring = scene.road.ring();
    let footprints = vehicles.iter_mut().map(|(body, plant, taken, mass, driven, mut lane)| {
        // Whoever still wants these sets them again.
        lane.waits_for = None;
        lane.ceiling = f64::INFINITY;
        let mut own = Footprint::of(body, plant.motion, &lane);
        own.driven = driven;
        own.by_hand = matches!(taken, Override::Manual(_));
        own.settled &= !own.by_hand;
        own.hardest_brake =
            hardest_braking(body.hardest_brake, mass.map(|mass| &mass.load), own.speed);
        own.within_first_lap(ring)
    });
    occupancy.survey(ring, roster.0.len(), footprints);
}
