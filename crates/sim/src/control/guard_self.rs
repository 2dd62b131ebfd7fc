//! What a guard knows of its own vehicle: its acceleration, and the commands on their way.

use super::guard::{Guarded, Scope};
use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::clock::Clock;
use headway_model::guard::{Announcement, HARDEST, Own, hardest_braking};
use headway_model::real::With;
use headway_scene::guard_start::DEVIATIONS;

pub fn plugin(app: &mut Builder) {
    if app.plan.has_guards() {
        app.add_in_groups(Step::RememberCommands, due::always, remember_commands);
    }
}

impl Guarded<'_> {
    /// Its own state at this look. An announcer also notes what it has to say of that.
    #[inline(always)]
    pub(super) fn feel(&mut self, scope: &Scope) -> Own {
        let (time, period) = (scope.clock.time, scope.clock.period());
        let (guard, shown) = (&mut *self.guard, &scope.tracks[self.number]);
        let measured = self.sensors.misreading().of(shown.start);
        let (told, speed) = (guard.told, shown.start.speed.least(0.0).greatest(measured.speed));
        let wanted = self.announcer.as_ref().map_or(f64::INFINITY, |own| own.wanted.brake);
        let promise = guard.promises.at(time).least(wanted);
        let (surface, place) = (scope.plan.way(shown.way).surface(), shown.position());
        let local = told.at(surface, [place, self.body.length], speed, period, promise);

        let read = measured.accel;
        let doubt = DEVIATIONS * scope.plan.noise.accel;
        let [mut least, mut likely, mut most] = [read - doubt, read, read + doubt];
        // Its speed is exact, and so is its mean acceleration since the last look. Through its lag,
        // the acceleration has since gone only so far from that mean towards any command.
        let last = guard.last_look.replace((time, speed));
        let is_smooth = doubt > 0.0 && guard.knows_commands && local.patches.is_none();
        if let Some((span, before)) = last.map(|(then, before)| (time - then, before))
            && is_smooth
            && span > 1e-6
            && before > HARDEST * span
        {
            let (mean, gone) = ((speed - before) / span, (0.5 * span / told.least_lag).least(1.0));
            let asked = guard.on_the_way.most().greatest(-local.limits.brake);
            most = most.least(mean + gone * (asked - mean).greatest(0.0));
            if let Some(announcer) = &self.announcer {
                least =
                    least.greatest(mean - gone * (mean + announcer.slowing.most()).greatest(0.0));
            }
            likely = mean;
        }
        guard.on_the_way.forget_until(time - told.dead_time);
        guard.least_load = local.least_load;
        if told.dead_time == 0.0 {
            guard.coming = likely;
        }

        if let Some(announcer) = &mut self.announcer {
            let load = self.mass.map(|mass| &mass.load);
            let fastest = speed + local.limits.accel * (told.dead_time + period);
            announcer.most_load =
                local.most_climb + load.map_or(0.0, |load| load.resistance(fastest, None));
            announcer.slowing.forget_until(time - told.dead_time);
            announcer.said = Announcement {
                time,
                speed,
                accel: least,
                coming: -announcer.slowing.most().greatest(0.0),
                resistance: hardest_braking(0.0, load, speed),
                ..announcer.said
            };
        }
        let likely = [likely, guard.coming];
        Own {
            time,
            senses: scope.senses,
            local,
            speed,
            most_accel: most,
            most_asked: guard.on_the_way.most(),
            likely,
        }
    }
}

/// Notes what the commands of this slice can do when they come to act. A guard sits at the actuator,
/// so it knows the travel that it has let through, and needs no Λ.
pub fn remember_commands(shared: &mut Shared, cars: &mut [Car]) {
    for car in cars {
        remember(shared.clock, car);
    }
}

#[inline(always)]
fn remember(clock: &Clock, car: &mut Car) {
    let Car { guard: Some(guard), actuator: Some(actuator), announcer, plant, output, .. } = car
    else {
        return;
    };
    let (is_held, late) = (car.sampled.is_some(), car.late.as_deref());
    let guard = &mut **guard;
    let (told, left, powertrain) = (&guard.told, actuator.travel, &actuator.powertrain);
    let commands = match late {
        Some(late) => late.0.commanded(clock.time, clock.end()),
        None => [output.command; 2],
    };
    let travel = |command: f64| powertrain.asked(command).greatest(left.lowest).least(left.highest);
    let [least, most] = [travel(commands[0]), travel(commands[1])];
    guard.knows_commands = is_held || late.is_some();
    let bound = (most.least(told.accel) - guard.least_load).greatest(-left.most_slowing);
    guard.on_the_way.note(clock.end(), bound);
    if let Some(announcer) = announcer {
        // Its engine may give out at any time, so no pull is counted on.
        let load = announcer.most_load;
        let slowing = (load - least.least(0.0)).least(left.most_slowing.greatest(load));
        announcer.slowing.note(clock.end(), slowing.least(HARDEST));
    }
    if told.dead_time > 0.0 {
        let given = powertrain.within(left);
        let net = powertrain.asked(output.command).greatest(given.lowest).least(given.highest)
            - powertrain.load;
        guard.coming += guard.settling.share(clock.span, told.lag) * (net - guard.coming);
        if plant.motion.speed == 0.0 {
            guard.coming = guard.coming.greatest(0.0);
        }
    }
}
