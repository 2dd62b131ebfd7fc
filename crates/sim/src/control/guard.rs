//! Feeds each guard from its vehicle's sensors.

use crate::event::EventKind;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::occupancy::Occupancy;
use crate::world::owners::Owners;
use crate::world::sensors::Sensors;
use crate::world::tracks::{Tracks, Visible};
use crate::world::vehicle::{Actuator, Body, DeadTime, Following, Guard, Output};
use bevy_ecs::prelude::*;
use headway_model::cubic::Cubic;
use headway_model::guard::{Filter, Situation};
use headway_model::state::Motion;
use headway_scene::equipment::Radar;

pub fn plugin(app: &mut Builder) {
    if app.is_general() && (app.plan.guard || app.plan.has_automated_flows()) {
        app.add(Step::Guard, set_ceilings);
        app.add(Step::RememberCommands, remember_commands);
    }
}

type Guarded<'a> = (&'a Body, &'a Following, &'a Sensors, &'a Owners, &'a mut Guard);

/// Brings the list of watched vehicles up to date, and says whether it has changed.
fn watch(guard: &mut Guard, numbers: impl Iterator<Item = usize> + Clone) -> bool {
    if guard.watched.iter().map(|watched| watched.0).eq(numbers.clone()) {
        return false;
    }
    let known = |number: usize| guard.watched.iter().find(|watched| watched.0 == number).copied();
    guard.watched =
        numbers.map(|number| known(number).unwrap_or((number, Filter::default()))).collect();
    true
}

/// Each guard looks at every sample, and at once when it has a new vehicle to watch. Its ceiling is
/// the lowest that any vehicle in its way calls for.
pub fn set_ceilings(
    plan: Res<Setup>,
    clock: Res<Clock>,
    occupancy: Res<Occupancy>,
    tracks: Res<Tracks>,
    mut journal: ResMut<Journal>,
    mut vehicles: Query<Guarded>,
) {
    if !clock.samples && !occupancy.fresh {
        return;
    }
    for (body, following, sensors, owners, mut guard) in
        vehicles.iter_mut().filter(|car| car.0.present)
    {
        let guard = &mut *guard;
        let is_off = !owners.is_guardable();
        let in_the_way = following.in_the_way().filter(|_| !is_off);
        if !watch(guard, in_the_way.clone().map(|ahead| ahead.number)) && !clock.samples {
            continue;
        }
        let own = tracks.0[body.number].start;
        let shown = &tracks.0[body.number];
        let local = guard.told.at(
            &plan.way(shown.way).grade,
            shown.position(),
            body.length,
            own.speed,
            clock.period(),
        );
        let on_the_way = guard.on_the_way.most_since(clock.time - guard.told.dead_time);
        let mut ceiling = f64::INFINITY;
        let mut secured = true;
        let Radar { range, latency } = plan.radar;
        let mut heed = |filter: &mut Filter, ahead: Motion, ahead_brake: f64, seen_accel: f64| {
            // Errors are cut off at three standard deviations, so these readings are never
            // optimistic.
            let read = Situation {
                gap: ahead.position - own.position - body.length + sensors.gap_error
                    - 3.0 * plan.noise.gap,
                speed: own.speed,
                accel: on_the_way.max(own.accel + sensors.accel_error + 3.0 * plan.noise.accel),
                ahead_speed: (ahead.speed + sensors.speed_error - 3.0 * plan.noise.speed).max(0.0),
                ahead_brake,
            };
            ceiling = ceiling.min(filter.ceiling(
                &local.limits,
                &read.after(latency),
                -seen_accel,
                clock.period(),
            ));
            secured &= filter.secured;
        };
        for (link, (_, filter)) in in_the_way.zip(&mut guard.watched) {
            let Visible { earlier, hardest_brake, .. } = tracks.0[link.number];
            let seen_accel = if following.ahead == Some(link.number) {
                sensors.ahead_accel
            } else {
                earlier.accel
            };
            let ahead = Motion { position: earlier.position + link.offset, ..earlier };
            if range.is_none_or(|range| {
                ahead.position - tracks.0[body.number].earlier.position - body.length <= range
            }) {
                heed(filter, ahead, hardest_brake + local.most_climb, seen_accel);
            } else {
                *filter = Filter::default();
            }
        }
        if let Some(range) = range.filter(|_| !is_off) {
            // The edge moves on with the vehicle, so a vehicle that comes into range is never
            // nearer than it was.
            let edge = tracks.0[body.number].earlier.position + body.length + range;
            heed(&mut guard.horizon, Motion::steady(edge, 0.0), local.limits.brake, 0.0);
        }
        guard.least_climb = local.least_climb;
        guard.ceiling = ceiling + local.least_climb;
        if std::mem::replace(&mut guard.secured, secured) != secured && !is_off {
            let (event, detail) = match secured {
                true => (EventKind::GuardSafe, "the guarantee holds from here"),
                false => (EventKind::GuardUnsafe, "too close for the guarantee; opening the gap"),
            };
            journal.log(clock.time, body.number, event, detail);
        }
    }
}

/// Notes the most that the commands of this slice can ask for when they come to act. A guard does
/// not know Λ, only a bound on it, so of a command to brake it knows no more than that it does not
/// accelerate.
pub fn remember_commands(
    clock: Res<Clock>,
    mut vehicles: Query<(&Actuator, &Output, Option<&DeadTime<Cubic>>, &mut Guard)>,
) {
    for (actuator, output, late, mut guard) in &mut vehicles {
        let told = guard.told;
        if told.dead_time == 0.0 {
            continue;
        }
        let command =
            late.map_or(output.command, |late| late.0.most_commanded(clock.time, clock.end()));
        let travel = (told.efficiency * command.max(0.0))
            .max(actuator.travel.lowest)
            .min(actuator.travel.highest);
        let bound = travel.clamp(-told.brake, told.accel) - guard.least_climb;
        guard.on_the_way.note(clock.end(), bound);
    }
}
