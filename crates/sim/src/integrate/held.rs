//! Vehicles whose command is constant over the slice. Their motion has a closed form.

use crate::world::vehicle::Actuator;
use headway_model::actuation::Actuation;
use headway_model::plant::Held;
use crate::pass::{Car, Shared};
use crate::fault;
use crate::plugin::Builder;
use crate::schedule::{Step, due};

pub fn plugin(app: &mut Builder) {
    if app.plan.has_sampled() {
        app.add_in_groups(Step::MoveHeld, due::always, advance);
    }
}

fn advance(Shared { clock, tracks, journal, .. }: &mut Shared, cars: &mut [Car]) {
    let (time, span, share) = (clock.time, clock.span, clock.span / clock.period());
    for Car { number, sampled, owners, plant, actuator, output, held_late, .. } in cars {
        let (Some(sampled), Some(actuator)) = (sampled, actuator) else { continue };
        let Actuator { powertrain, travel, settling, .. } = &mut **actuator;
        let line = held_late.as_mut().map(|late| &mut late.0);
        let Held { motion, jerk, report } = Actuation { free: powertrain, travel: *travel, line, time, span }
            .hold(sampled.held, plant.motion, settling);
        plant.motion = owners.settle(motion);
        plant.jerk = jerk;
        actuator.report = actuator.report.with_share(report, share);
        if !fault::is_sane(plant.motion.speed) {
            journal.fail(fault::unstable(*number, clock.time));
        }
        output.command = sampled.held;
        tracks[*number].arrive(plant.motion, actuator.announced);
    }
}
