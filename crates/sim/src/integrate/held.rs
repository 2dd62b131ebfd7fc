//! Vehicles whose command is constant over the slice. Their motion has a closed form.

use crate::fault;
use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::vehicle::{Actuator, Plant};
use headway_model::actuation::Actuation;
use headway_model::limit_report::LimitReport;

pub fn plugin(app: &mut Builder) {
    if app.plan.has_sampled() {
        app.add_in_groups(Step::MoveHeld, due::always, advance);
    }
}

pub fn advance(Shared { clock, tracks, journal, .. }: &mut Shared, cars: &mut [Car]) {
    let (time, span, rate) = (clock.time, clock.span, 1.0 / clock.period());
    for Car { number, sampled, owners, plant, actuator, output, held_late, .. } in cars {
        let (Some(sampled), Some(actuator)) = (sampled, actuator) else { continue };
        let Actuator { powertrain, travel, settling, report, .. } = &mut **actuator;
        let Plant { motion, jerk, .. } = &mut **plant;
        let line = held_late.as_mut().map(|late| &mut late.0);
        let note = |new: LimitReport, span: f64| *report = report.with_share(new, span * rate);
        Actuation { free: powertrain, travel: *travel, line, time, span }.hold(
            sampled.held,
            (motion, jerk),
            settling,
            note,
        );
        owners.overrule(motion);
        if !fault::is_sane(plant.motion.speed) {
            journal.fail(fault::unstable(*number, clock.time));
        }
        output.command = sampled.held;
        tracks[*number].arrive(plant.motion, actuator.announced);
    }
}
