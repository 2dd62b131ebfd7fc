//! Feeds each guard from its vehicle's sensors.

use crate::model::guard::{Filter, Situation};
use crate::sim::event::EventKind;
use crate::sim::world::Setup;
use crate::sim::world::clock::Clock;
use crate::sim::world::journal::Journal;
use crate::sim::world::occupancy::Occupancy;
use crate::sim::world::sensors::Sensors;
use crate::sim::world::tracks::Tracks;
use crate::sim::world::vehicle::{Actuator, Body, DeadTime, Following, Guard, Output, Override};
use bevy::ecs::prelude::*;

type Guarded<'a> = (&'a Body, &'a Following, &'a Sensors, &'a Override, &'a mut Guard);

/// Brings the list of watched vehicles up to date, and says whether it has changed.
fn watch(guard: &mut Guard, numbers: impl Iterator<Item = usize> + Clone) -> bool {
    if guard.watched.iter().map(|watched| watched.0).eq(numbers.clone()) {
        return false;
    }
    let known = |number: usize| guard.watched.iter().find(|watched| watched.0 == number).copied();
    guard.watched = numbers.map(|number| known(number).unwrap_or((number, Filter::default()))).collect();
    true
}

/// Each guard looks at every sample, and at once when it has a new vehicle to watch. Its ceiling is the lowest that any
/// vehicle in its way calls for.
pub fn set_ceilings(
    scene: Res<Setup>,
    clock: Res<Clock>,
    occupancy: Res<Occupancy>,
    tracks: Res<Tracks>,
    mut journal: ResMut<Journal>,
    mut vehicles: Query<Guarded>,
) {
    if !clock.samples && !occupancy.fresh {
        return;
    }
    for (body, following, sensors, taken, mut guard) in &mut vehicles {
        let guard = &mut *guard;
        let by_hand = matches!(taken, Override::Manual(_));
        let in_the_way = following.in_the_way().filter(|_| !by_hand);
        if !watch(guard, in_the_way.clone().map(|ahead| ahead.number)) && !clock.samples {
            continue;
        }
        let own = tracks.0[body.number].start;
        let local = guard.told.at(&scene.road.grade, own.position, body.length, own.speed, clock.period());
        let on_the_way = guard.on_the_way.most_since(clock.time - guard.told.dead_time);
        let mut ceiling = f64::INFINITY;
        let mut secured = true;
        for (link, (_, filter)) in in_the_way.zip(&mut guard.watched) {
            let ahead = &tracks.0[link.number];
            // Errors are cut off at three standard deviations, so these readings are never optimistic.
            let gap = ahead.start.position + link.laps - own.position - body.length;
            let now = Situation {
                gap: gap + sensors.gap_error - 3.0 * scene.noise.gap,
                speed: own.speed,
                accel: on_the_way.max(own.accel + sensors.accel_error + 3.0 * scene.noise.accel),
                ahead_speed: (ahead.start.speed + sensors.speed_error - 3.0 * scene.noise.speed).max(0.0),
                ahead_brake: ahead.hardest_brake + local.most_climb,
            };
            let seen_accel = if following.ahead == Some(link.number) { sensors.ahead_accel } else { ahead.start.accel };
            ceiling = ceiling.min(filter.ceiling(&local.limits, &now, -seen_accel, clock.period()));
            secured &= filter.secured;
        }
        guard.least_climb = local.least_climb;
        guard.ceiling = ceiling + local.least_climb;
        if std::mem::replace(&mut guard.secured, secured) != secured && !by_hand {
            let (event, detail) = match secured {
                true => (EventKind::GuardSafe, "the guarantee holds from here"),
                false => (EventKind::GuardUnsafe, "too close for the guarantee; opening the gap"),
            };
            journal.log(clock.time, body.number, event, detail);
        }
    }
}

/// Notes the most that the commands of this slice can ask for when they come to act. A guard does not know Λ, only a
/// bound on it, so of a command to brake it knows no more than that it does not accelerate.
pub fn remember_commands(clock: Res<Clock>, mut vehicles: Query<(&Actuator, &Output, Option<&DeadTime>, &mut Guard)>) {
    for (actuator, output, late, mut guard) in &mut vehicles {
        let told = guard.told;
        if told.dead_time == 0.0 {
            continue;
        }
        let command = late.map_or(output.command, |late| late.0.most_commanded(clock.time, clock.end()));
        let travel = (told.efficiency * command.max(0.0)).max(actuator.travel.lowest).min(actuator.travel.highest);
        let bound = travel.clamp(-told.brake, told.accel) - guard.least_climb;
        guard.on_the_way.note(clock.end(), bound);
    }
}
