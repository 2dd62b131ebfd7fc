//! Steps the inner loops that work on samples around a continuous baseline: those of `Robust` and
//! `Observer` in a scene with no `control_rate`.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use headway_model::control::inner_signals::InnerSeen;
use headway_model::control::reference_car::Own;
use headway_model::state::StateVector;

pub fn plugin(app: &mut Builder) {
    let plan = app.plan;
    let listed = plan.vehicles.iter().any(|setup| setup.has_inner_loop());
    if plan.control_rate.is_none() && (listed || plan.has_automated_flows()) {
        app.add_in_groups(Step::SampleInnerLoops, due::always, step);
    }
}

fn step(Shared { plan, clock, .. }: &mut Shared, cars: &mut [Car]) {
    let period = clock.period();
    for Car { plant, following, output, sensors, inner, estimator, .. } in cars {
        let (Some(inner), Some(sensors), Some(estimator)) = (inner, sensors, estimator) else {
            continue;
        };
        if following.restart {
            estimator.restart_samples();
        }
        if !clock.samples {
            continue;
        }
        let motion = sensors.misreading().of(plant.motion);
        let since = std::mem::take(&mut inner.since_sample);
        let accel = motion.accel;
        let seen = InnerSeen {
            own: Own {
                speed: motion.speed,
                accel,
                travelled: since.distance,
                limits: since.limits,
            },
            leads: following.leads,
            state: StateVector {
                spacing: following.spacing_error,
                speed: motion.speed,
                accel,
                input: output.input,
            },
            last_input: since.input / period,
            last_command: since.command / period,
        };
        inner.addition = estimator.sample(plan, &seen);
    }
}
