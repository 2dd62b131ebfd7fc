//! Moves the vehicles that replay a recording.

use crate::scene::controller::ControllerKind;
use crate::sim::world::Setup;
use crate::sim::world::clock::Clock;
use crate::sim::world::roster::ByNumber;
use crate::sim::world::vehicle::Override;
use bevy::ecs::prelude::*;

pub fn place(scene: Res<Setup>, clock: Res<Clock>, mut overrides: ByNumber<&'static mut Override>) {
    let Some(recorded) = &scene.recorded else { return };
    let mut ahead = None;
    let replayed =
        scene.vehicles.iter().take_while(|setup| setup.controller == ControllerKind::Recorded);
    for (number, setup) in replayed.enumerate() {
        let motion = recorded.motion(number, clock.end(), setup.position, setup.length, ahead);
        *overrides.get_mut(number) = Override::Placed(motion);
        ahead = Some(motion.position);
    }
}
