//! Vehicles whose command is constant over the slice. Their motion has a closed form.

use crate::fault;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::owners::Owners;
use crate::world::tracks::Tracks;
use crate::world::vehicle::{Actuator, Body, DeadTime, Output, Plant, Sampled};
use bevy_ecs::prelude::*;

pub fn plugin(app: &mut Builder) {
    if app.plan.has_sampled() {
        app.add(Step::MoveHeld, advance);
    }
}

type Held<'a> = (
    &'a Body,
    &'a Sampled,
    &'a Owners,
    &'a mut Plant,
    &'a mut Actuator,
    &'a mut Output,
    Option<&'a mut DeadTime<f64>>,
);

pub fn advance(
    clock: Res<Clock>,
    mut tracks: ResMut<Tracks>,
    mut journal: ResMut<Journal>,
    mut vehicles: Query<Held>,
) {
    for (body, sampled, owners, mut plant, mut actuator, mut output, mut late) in &mut vehicles {
        let (motion, jerk, report) =
            actuator.over(&clock, late.as_deref_mut()).hold(sampled.held, plant.motion);
        let motion = owners.settle(motion);
        if !fault::is_sane(motion.speed) {
            journal.fail(fault::unstable(body.number, clock.time));
        }
        plant.motion = motion;
        plant.jerk = jerk;
        output.command = sampled.held;
        actuator.report = actuator.report.with_share(report, clock.span / clock.period());
        tracks.0[body.number].arrive(motion, actuator.announced, clock.span);
    }
}
