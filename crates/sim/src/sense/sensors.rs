//! Draws the sensors' errors. A prescribed leader has none.

use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::sensors::Sensors;
use crate::world::vehicle::Prescribed;
use bevy_ecs::prelude::*;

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
