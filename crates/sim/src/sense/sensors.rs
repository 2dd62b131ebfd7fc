//! Draws the errors of sensors and of model drivers. A prescribed leader has none.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due, glances};
use crate::world::Setup;
use crate::world::misjudgement::Misjudgement;
use bevy_ecs::prelude::*;
use headway_scene::equipment::NoiseLevels;

pub fn plugin(app: &mut Builder) {
    if app.plan.noise != NoiseLevels::default() {
        app.add_in_groups(Step::Scan, due::always, scan);
    }
    if app.plan.on_road() && app.plan.driver_noise != NoiseLevels::default() {
        app.add(Step::ShowDrivers, due::at_glances, misjudge.run_if(glances));
    }
}

pub fn scan(shared: &mut Shared, cars: &mut [Car]) {
    let (noise, clock) = (&shared.plan.noise, &*shared.clock);
    for car in cars.iter_mut().filter(|car| car.prescribed.is_none()) {
        let Some(sensors) = &mut car.sensors else { continue };
        sensors.scan(noise, clock.time);
        if clock.samples {
            sensors.read_accelerometer(noise);
        }
    }
}

fn misjudge(plan: Res<Setup>, mut drivers: Query<&mut Misjudgement>) {
    for mut errors in &mut drivers {
        errors.wander(&plan.driver_noise);
    }
}
