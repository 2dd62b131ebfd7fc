//! Vehicles that a recording or an event puts where they have to be.

use crate::world::clock::Clock;
use crate::world::tracks::Tracks;
use crate::world::vehicle::{Actuator, Body, Output, Override, Plant};
use bevy_ecs::prelude::*;
use headway_model::cubic::Cubic;

pub fn advance(
    clock: Res<Clock>,
    mut tracks: ResMut<Tracks>,
    mut vehicles: Query<(&Body, &Override, &mut Plant, &mut Output, &mut Actuator)>,
) {
    for (body, taken, mut plant, mut output, mut actuator) in &mut vehicles {
        let Override::Placed(end) = *taken else { continue };
        let input = Cubic::line(plant.motion.accel, end.accel, clock.span);
        plant.jerk = (end.accel - plant.motion.accel) / clock.span;
        plant.motion = end;
        *output = Output { input: end.accel, command: end.accel };
        actuator.announced = Cubic::constant(end.accel);
        tracks.0[body.number].arrive(end, input, clock.span);
    }
}
