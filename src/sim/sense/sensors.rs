//! Draws the sensors' errors. A prescribed leader has none.

use crate::sim::world::Setup;
use crate::sim::world::clock::Clock;
use crate::sim::world::sensors::Sensors;
use crate::sim::world::vehicle::Prescribed;
use bevy::ecs::prelude::*;

pub fn scan(
    scene: Res<Setup>,
    clock: Res<Clock>,
    mut vehicles: Query<&mut Sensors, Without<Prescribed>>,
) {
    for mut sensors in &mut vehicles {
        sensors.scan(&scene.noise, clock.time);
        if clock.samples {
            sensors.read_accelerometer(&scene.noise);
        }
    }
}
