//! Surveys the lanes: at each glance, and whenever an event has fired.

use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::driver::Driver;
use crate::world::lane::Lane;
use crate::world::occupancy::{Footprint, Occupancy};
use crate::world::owners::{Across, Along, Owners};
use crate::world::roster::{Order, Roster};
use crate::world::vehicle::{Body, Mass, Plant};
use bevy_ecs::prelude::*;
use headway_model::guard_knowledge::hardest_braking;

pub fn plugin(app: &mut Builder) {
    app.keep(|_| Occupancy::default());
    if app.plan.on_road() {
        app.add(Step::Survey, take);
    }
}

type Surveyed<'a> = (&'a Body, &'a Plant, &'a Owners, Option<&'a Mass>, Has<Driver>, &'a mut Lane);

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
    let footprints = vehicles.iter_mut().map(|(body, plant, owners, mass, driven, mut lane)| {
        // Whoever still wants these sets them again.
        lane.waits_for = None;
        lane.ceiling = f64::INFINITY;
        let mut own = Footprint::of(body, plant.motion, &lane);
        own.driven = driven;
        own.by_hand = owners.across == Across::Person;
        own.exact = owners.across == Across::Exact || matches!(owners.along, Along::Exact(_));
        own.settled &= !matches!(owners.across, Across::Person | Across::Exact);
        own.hardest_brake =
            hardest_braking(body.hardest_brake, mass.map(|mass| &mass.load), own.speed);
        own.within_first_lap(ring)
    });
    occupancy.survey(ring, roster.0.len(), footprints);
}
