//! Moves the vehicles that replay a recording.

use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::owners::{Along, Owners};
use crate::world::roster::ByNumber;
use crate::world::tracks::Tracks;
use crate::world::vehicle::{Actuator, Body, Output, Plant};
use bevy_ecs::prelude::*;
use headway_model::cubic::Cubic;
use headway_scene::controller::ControllerKind;

pub fn plugin(app: &mut Builder) {
    if app.plan.vehicles[0].controller == ControllerKind::Recorded {
        app.add(Step::Replay, due::always, place);
        app.add(Step::MoveReplayed, due::always, advance);
    }
}

pub fn place(plan: Res<Setup>, clock: Res<Clock>, mut owners: ByNumber<&'static mut Owners>) {
    let Some(recorded) = &plan.recorded else { return };
    let mut ahead = None;
    let replayed =
        plan.vehicles.iter().take_while(|setup| setup.controller == ControllerKind::Recorded);
    for (number, setup) in replayed.enumerate() {
        let motion = recorded.motion(number, clock.end(), setup.position, setup.length, ahead);
        owners.get_mut(number).along = Along::Recording(motion);
        ahead = Some(motion.position);
    }
}

type Replayed<'a> = (&'a Body, &'a Owners, &'a mut Plant, &'a mut Output, &'a mut Actuator);

fn advance(clock: Res<Clock>, mut tracks: ResMut<Tracks>, mut vehicles: Query<Replayed>) {
    for (body, owners, mut plant, mut output, mut actuator) in &mut vehicles {
        let Along::Recording(end) = owners.along else { continue };
        let input = Cubic::line(plant.motion.accel, end.accel, clock.span);
        plant.jerk = (end.accel - plant.motion.accel) / clock.span;
        plant.motion = end;
        *output = Output { input: end.accel, command: end.accel };
        actuator.announced = Cubic::constant(end.accel);
        tracks.0[body.number].arrive(end, input);
    }
}
