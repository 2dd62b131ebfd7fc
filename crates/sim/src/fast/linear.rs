//! The paper's own case when no follower adapts. Every follower is then linear, so a matrix of its
//! own advances it exactly, as one does the virtual platoon's cars, in a fraction of the
//! integrator's time.

use super::direct;
use crate::fault;
use crate::pass::{Car, Shared, fitted};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::clock::Clock;
use crate::world::vehicle::Output;
use headway_model::nominal::{Feed, Propagator};
use headway_model::simd::vectorised;
use headway_model::state::{Motion, StateVector};
use headway_scene::plan::{Plan, StepPath};

pub fn plugin(app: &mut Builder) {
    if app.plan.path == StepPath::Linear {
        let matrices = Matrices::new(app.plan, Clock::new(app.plan).even_span());
        app.add_on_all(Step::MoveContinuous, due::always, move |shared, cars| {
            if shared.clock.span == matrices.reference.span {
                advance(shared, cars, &matrices);
            } else {
                direct::advance(shared, cars);
            }
        });
    }
}

/// For a slice of the usual length: the reference car's matrix, and each follower's own.
struct Matrices {
    reference: Propagator,
    followers: Vec<Propagator>,
}

impl Matrices {
    fn new(plan: &Plan, span: f64) -> Self {
        let design = &plan.design;
        let followers = plan.vehicles[1..]
            .iter()
            .map(|setup| Propagator::with_engine(design, &setup.engine, span))
            .collect();
        Self { reference: Propagator::follower(design, span), followers }
    }
}

#[inline(always)]
fn less(a: StateVector, b: StateVector) -> StateVector {
    [a.spacing - b.spacing, a.speed - b.speed, a.accel - b.accel, a.input - b.input].into()
}

fn advance(shared: &mut Shared, cars: &mut [Car], matrices: &Matrices) {
    let Shared { plan, clock, platoons, journal, .. } = shared;
    let mut cars = cars.iter_mut();
    let Some(leader) = cars.next() else { return };
    let Some(track) = leader.lead(&plan.tunings.leader, platoons.all[0].input, clock, journal)
    else {
        return;
    };
    let mut feed = Feed::of(&track.speed, &track.input, clock.span);
    let mut ahead = leader.plant.motion;
    let tuning = &plan.tunings.follower;
    vectorised(
        #[inline(always)]
        || {
            for (car, own) in cars.zip(&matrices.followers) {
                let Car { plant, following, output, .. } = car;
                let estimator = fitted(&mut car.estimator);
                let Motion { speed, accel, .. } = plant.motion;
                let mut state = StateVector {
                    spacing: following.spacing_error,
                    speed,
                    accel,
                    input: output.input,
                };
                let mut reference = less(state, estimator.learnt.state.error);
                matrices.reference.advance(&mut reference, feed);
                feed = own.advance(&mut state, feed);
                let StateVector { spacing, speed, accel, input } = state;
                if !fault::is_sane(speed) {
                    return journal.fail(fault::diverged(car.body.number, clock.time));
                }
                estimator.learnt.state.error = less(state, reference);
                estimator.learnt.norm = tuning.weigh(estimator.learnt.state.error).0;
                **output = Output { input, command: input };
                following.spacing_error = spacing;
                following.gap = spacing + following.standstill + tuning.h * speed;
                following.closing_speed = speed - ahead.speed;
                plant.jerk = (plant.engine.efficiency * input - accel) / plant.engine.tau;
                plant.motion = Motion {
                    position: ahead.position - (following.gap + car.body.length),
                    speed,
                    accel,
                };
                ahead = plant.motion;
            }
        },
    );
}
