//! Draws the errors of sensors and of model drivers. A prescribed leader has none.

use crate::plugin::Builder;
use crate::schedule::{Step, glances};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::misjudgement::Misjudgement;
use crate::world::sensors::Sensors;
use crate::world::vehicle::Prescribed;
use bevy_ecs::prelude::*;
use headway_scene::equipment::NoiseLevels;

pub fn plugin(app: &mut Builder) {
    if app.plan.noise != NoiseLevels::default() {
        app.add(Step::Show, scan);
    }
    if app.plan.on_road() && app.plan.driver_noise != NoiseLevels::default() {
        app.add(Step::Show, misjudge.run_if(glances));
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

fn misjudge(plan: Res<Setup>, mut drivers: Query<&mut Misjudgement>) {
    for mut errors in &mut drivers {
        errors.wander(&plan.driver_noise);
    }
}
