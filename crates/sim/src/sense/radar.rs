//! A radar's range and latency.

use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::driver::Driver;
use crate::world::sensors::Sensors;
use crate::world::tracks::Tracks;
use crate::world::trail::Trail;
use crate::world::vehicle::{Body, Following, Law, Plant, Prescribed};
use bevy_ecs::prelude::*;

/// A radar keeps hold of a vehicle this far past its range, so that one at the edge does not come
/// and go, m.
const HOLD: f64 = 2.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.radar.latency > 0.0 {
        app.add(Step::AimRadars, (recall, aim).chain());
    } else if !app.plan.radar.is_perfect() {
        app.add(Step::AimRadars, aim);
    }
}

/// Shows where each vehicle was a latency ago.
pub fn recall(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut tracks: ResMut<Tracks>,
    mut vehicles: Query<(&Body, &Plant, Option<&Driver>, &mut Trail)>,
) {
    for (body, plant, driver, mut trail) in &mut vehicles {
        if body.present && driver.is_none_or(|driver| driver.moved_to >= clock.time) {
            tracks.0[body.number].earlier =
                trail.pass(clock.time, plant.motion, plan.radar.latency);
        }
    }
}

type Seeing<'a> = (&'a Body, Option<&'a Law>, &'a mut Following, &'a mut Sensors);

/// Settles whether each radar sees the vehicle ahead, and how out of date its reading is.
pub fn aim(
    plan: Res<Setup>,
    clock: Res<Clock>,
    tracks: Res<Tracks>,
    mut vehicles: Query<Seeing, Without<Prescribed>>,
) {
    for (body, law, mut following, mut sensors) in &mut vehicles {
        let by_eye = law.is_some_and(|law| law.law.is_human());
        let Some(ahead) = following.ahead.filter(|_| !by_eye).map(|number| &tracks.0[number])
        else {
            continue;
        };
        let own = &tracks.0[body.number];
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
