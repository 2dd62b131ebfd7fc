//! Whether the condition that an event waits for holds.

use crate::world::clock::Clock;
use crate::world::lane::Lane;
use crate::world::roster::Roster;
use crate::world::vehicle::{Following, Plant};
use bevy_ecs::prelude::*;
use headway_model::time::INSTANT;
use headway_scene::events::Condition;

/// `fired` has the time at which each of the scene's events fired.
pub fn holds(condition: Condition, world: &World, fired: &[Option<f64>]) -> bool {
    let vehicle = |number: usize| world.entity(world.resource::<Roster>().0[number]);
    let speed = |number: usize| vehicle(number).components::<&Plant>().motion.speed;
    let following = |number: usize| {
        vehicle(number).get::<Following>().filter(|following| following.ahead.is_some())
    };
    let time_to_cover =
        |gap: f64, speed: f64| if speed > 0.0 { gap / speed } else { f64::INFINITY };
    let (value, below, above) = match condition {
        Condition::Gap { vehicle, below, above } => {
            (following(vehicle).map(|own| own.gap), below, above)
        }
        Condition::TimeGap { vehicle, below, above } => {
            (following(vehicle).map(|own| time_to_cover(own.gap, speed(vehicle))), below, above)
        }
        Condition::TimeToCollision { vehicle, below, above } => {
            (following(vehicle).map(|own| time_to_cover(own.gap, own.closing_speed)), below, above)
        }
        Condition::Speed { vehicle, below, above } => (Some(speed(vehicle)), below, above),
        Condition::Lane { vehicle: number, is } => {
            return vehicle(number).components::<&Lane>().nearest() == is;
        }
        Condition::After { event, delay } => {
            return fired[event]
                .is_some_and(|time| world.resource::<Clock>().time + INSTANT >= time + delay);
        }
    };
    // With nothing ahead, a gap is as long as any.
    let value = value.unwrap_or(f64::INFINITY);
    below.is_none_or(|below| value < below) && above.is_none_or(|above| value > above)
}
