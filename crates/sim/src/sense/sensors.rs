//! Draws the sensors' errors. A prescribed leader has none.

use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::sensors::Sensors;
use crate::world::vehicle::Prescribed;
use bevy_ecs::prelude::*;
use headway_scene::file::NoiseLevels;

pub fn plugin(app: &mut Builder) {
    if app.plan.noise != NoiseLevels::default() {
        app.add(Step::Show, scan);
    }
}

pub fn scan(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut vehicles: Query<&mut Sensors, Without<Prescribed>>,
) {
    for mut sensors in &mut vehicles {
        sensors.scan(&plan.noise, clock.time);
        if clock.samples {
            sensors.read_accelerometer(&plan.noise);
        }
    }
}
