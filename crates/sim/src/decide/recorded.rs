//! Moves the vehicles that replay a recording.

use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::roster::ByNumber;
use crate::world::vehicle::Override;
use bevy_ecs::prelude::*;
use headway_scene::controller::ControllerKind;

pub fn place(plan: Res<Setup>, clock: Res<Clock>, mut overrides: ByNumber<&'static mut Override>) {
    let Some(recorded) = &plan.recorded else { return };
    let mut ahead = None;
    let replayed =
        plan.vehicles.iter().take_while(|setup| setup.controller == ControllerKind::Recorded);
    for (number, setup) in replayed.enumerate() {
        let motion = recorded.motion(number, clock.end(), setup.position, setup.length, ahead);
        *overrides.get_mut(number) = Override::Placed(motion);
        ahead = Some(motion.position);
    }
}
