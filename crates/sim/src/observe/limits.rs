//! Logs when a guard or a vehicle's own limits cut a command.

use crate::event::EventKind;
use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::vehicle::Role;

/// An intervention is over when the guard has cut no command for this long, s.
const QUIET: f64 = 1.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() {
        app.add_in_groups(Step::NoteLimits, due::always, note);
    }
}

fn note(Shared { clock, journal, .. }: &mut Shared, cars: &mut [Car]) {
    let time = clock.time;
    for Car { body, following, owners, actuator, output, guard, .. } in cars {
        let Some(actuator) = actuator else { continue };
        if body.role != Role::Listed || !body.present || owners.is_placed() {
            continue;
        }
        let by_hand = owners.demand().is_some();
        let free = actuator.powertrain.travel;
        let left = actuator.powertrain.within(actuator.travel);
        let held =
            actuator.travel.lowest == actuator.travel.highest && actuator.travel.lowest.is_finite();
        let asked =
            if held { actuator.travel.highest } else { actuator.powertrain.asked(output.command) };
        let capped = asked > left.highest && left.highest < free.highest;
        if (capped || held) && !by_hand {
            output.command = actuator.powertrain.command_for(left.highest);
        } else if asked < left.lowest && left.lowest > free.lowest && !by_hand {
            output.command = actuator.powertrain.command_for(left.lowest);
        }
        if !actuator.has_saturated && !by_hand && !(free.lowest..=free.highest).contains(&asked) {
            actuator.has_saturated = true;
            journal.log(
                time,
                body.number,
                EventKind::Saturation,
                "its actuator first fails to deliver a command",
            );
        }
        let Some(guard) = guard else { continue };
        if capped && actuator.guarded {
            if guard.last_cut.replace(time).is_none() {
                guard.interventions += 1;
                journal.log(
                    time,
                    body.number,
                    EventKind::GuardOn,
                    format!("gap {:.2} m", following.gap),
                );
            }
        } else if let Some(last) = guard.last_cut.take_if(|last| time - *last > QUIET) {
            journal.log(
                time,
                body.number,
                EventKind::GuardOff,
                format!("last acted at {last:.2} s"),
            );
        }
    }
}
