//! Surveys the lanes: at each glance, and whenever an event has fired.

use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::driver::Driver;
use crate::world::lane::Lane;
use crate::world::occupancy::{Footprint, Occupancy};
use crate::world::roster::{Order, Roster};
use crate::world::vehicle::{Body, Mass, Override, Plant};
use bevy_ecs::prelude::*;
use headway_model::guard_knowledge::hardest_braking;

type Surveyed<'a> =
    (&'a Body, &'a Plant, &'a Override, Option<&'a Mass>, Has<Driver>, &'a mut Lane);

pub fn take(
    plan: Res<Setup>,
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
    let ring = plan.road.ring();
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
