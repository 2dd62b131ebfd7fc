//! A radar's range and latency.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::driver::Driver;
use crate::world::tracks::Tracks;
use crate::world::trail::Trail;
use crate::world::vehicle::{Body, Plant};
use bevy_ecs::prelude::*;

/// A radar keeps hold of a vehicle this far past its range, so that one at the edge does not come
/// and go, m.
const HOLD: f64 = 2.0;

pub fn plugin(app: &mut Builder) {
    let plan = app.plan;
    if plan.radar.latency > 0.0 && plan.on_road() && plan.has_unlisted() {
        app.add(Step::RecallDrivers, due::always, recall);
    }
    if !plan.radar.is_perfect() {
        app.add_in_groups(Step::AimRadars, due::always, aim);
    }
}

/// Shows where each model driver was a latency ago.
fn recall(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut tracks: ResMut<Tracks>,
    mut vehicles: Query<(&Body, &Plant, &Driver, &mut Trail)>,
) {
    for (body, plant, driver, mut trail) in &mut vehicles {
        if body.present && driver.moved_to >= clock.time {
            tracks.0[body.number].earlier =
                trail.pass(clock.time, plant.motion, plan.radar.latency);
        }
    }
}

/// Settles whether each radar sees the vehicle ahead, and how out of date its reading is.
fn aim(Shared { plan, clock, tracks, .. }: &mut Shared, cars: &mut [Car]) {
    for Car { body, law, following, sensors, prescribed, .. } in cars {
        let (Some(sensors), None) = (sensors, prescribed) else { continue };
        let by_eye = law.as_ref().is_some_and(|law| law.law.is_human());
        let Some(ahead) = following.ahead.filter(|_| !by_eye).map(|number| &tracks[number]) else {
            continue;
        };
        let own = &tracks[body.number];
        let apart = ahead.earlier.position - own.earlier.position;
        sensors.staleness = [
            apart - (ahead.start.position - own.start.position),
            ahead.earlier.speed - ahead.start.speed,
        ];
        if clock.samples || following.restart {
            let held = if sensors.out_of_range || following.restart { 0.0 } else { HOLD };
            let out = plan
                .radar
                .range
                .is_some_and(|range| apart + following.offset - body.length > range + held);
            following.restart |= std::mem::replace(&mut sensors.out_of_range, out) != out;
        }
    }
}
