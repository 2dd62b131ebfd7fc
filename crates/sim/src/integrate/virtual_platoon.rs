//! The virtual platoon: nominal cars that follow each other. It reads u_in, and no controller reads
//! it.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::clock::Clock;
use crate::world::platoons::Platoon;
use bevy_ecs::prelude::*;
use headway_model::cubic::Cubic;
use headway_model::design::Design;
use headway_model::nominal::{Feed, Propagator};
use headway_model::simd::vectorised;
use headway_model::state::StateVector;
use headway_scene::plan::Plan;

/// A cut slice is rounded to this, so that the same few lengths come round again, s.
const GRAIN: f64 = 1e-11;
const MOST_CUT_LENGTHS: usize = 64;

pub fn plugin(app: &mut Builder) {
    app.keep(|plan| VirtualPlatoon::new(plan, Clock::new(plan).even_span()));
    let mut cut = Vec::new();
    app.add_on_all(Step::MoveVirtual, due::always, move |shared, cars| {
        advance(shared, cars, &mut cut)
    });
}

#[derive(Resource, Clone, Default)]
pub struct VirtualPlatoon {
    /// x_v of each listed vehicle. A leader has its position in the place of e.
    /// It is empty once no one is to see them.
    pub cars: Vec<StateVector>,
    /// The edition of each platoon that its cars were started from.
    editions: Vec<u32>,
    /// For the leader and for a follower, over a slice of the usual length.
    usual: [Propagator; 2],
}

fn propagators(design: &Design, span: f64) -> [Propagator; 2] {
    [Propagator::leader(design, span), Propagator::follower(design, span)]
}

impl VirtualPlatoon {
    pub fn new(plan: &Plan, span: f64) -> Self {
        let mut cars: Vec<StateVector> =
            plan.vehicles.iter().map(|car| [car.gap_error, car.speed, 0.0, 0.0].into()).collect();
        for platoon in &plan.platoons {
            cars[platoon.members.start].spacing = platoon.position;
        }
        Self {
            cars,
            editions: vec![0; plan.platoons.len()],
            usual: propagators(&plan.design, span),
        }
    }

    /// Starts again from the actual platoon, whose members have changed.
    fn restart(
        &mut self,
        platoon: &mut Platoon,
        design: &Design,
        (cars, places): (&[Car], &[usize]),
    ) {
        let mut ahead_rear = None;
        for &number in &platoon.members {
            let Car { body, plant, following, output, prescribed, .. } = &cars[places[number]];
            let motion = plant.motion;
            // A real vehicle's u also carries its load, which a virtual one does not have.
            let input = if prescribed.is_some() { output.input } else { motion.accel };
            let clearance = body.length + following.standstill + design.h * motion.speed;
            let spacing = match ahead_rear.replace(motion.position) {
                Some(rear) => rear - motion.position - clearance,
                None => {
                    platoon.virtual_settling_speed =
                        motion.speed + design.tau * motion.accel + design.h * input;
                    motion.position
                }
            };
            if let Some(car) = self.cars.get_mut(number) {
                *car = StateVector { spacing, speed: motion.speed, accel: motion.accel, input };
            }
        }
    }
}

/// `cut` keeps the propagators of the slices that are not of the usual length.
fn advance(shared: &mut Shared, cars: &[Car], cut: &mut Vec<[Propagator; 2]>) {
    let Shared { plan, clock, platoons, places, ghosts, .. } = shared;
    let ghosts = &mut **ghosts;
    let is_shown = !ghosts.cars.is_empty();
    let span = || (clock.span / GRAIN).round() * GRAIN;
    let [leader, follower] = if clock.span == ghosts.usual[0].span || !is_shown {
        &ghosts.usual
    } else if let Some(known) = cut.iter().find(|known| known[0].span == span()) {
        known
    } else {
        cut.truncate(MOST_CUT_LENGTHS);
        cut.push(propagators(&plan.design, span()));
        &cut[cut.len() - 1]
    };
    for platoon in platoons.all.iter().filter(|_| is_shown) {
        let Some((&first, rest)) = platoon.members.split_first() else { continue };
        let asked = Feed::of(&Cubic::default(), &platoon.virtual_input, clock.span);
        let mut feed = leader.advance(&mut ghosts.cars[first], asked);
        vectorised(
            #[inline(always)]
            || {
                for &number in rest {
                    feed = follower.advance(&mut ghosts.cars[number], feed);
                }
            },
        );
    }
    ghosts.editions.resize(platoons.all.len(), 0);
    for (index, platoon) in platoons.all.iter_mut().enumerate() {
        if std::mem::replace(&mut ghosts.editions[index], platoon.edition) != platoon.edition {
            ghosts.restart(platoon, &plan.design, (cars, places));
        }
    }
}
