//! Steps the controllers that run at a fixed rate, from the front of the road to the back.

use crate::pass::{Car, Shared, fitted};
use crate::world::vehicle::Decider;
use crate::fault;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::sense::perception::{Scope, View};
use crate::world::airwaves::Airwaves;
use crate::world::journal::Journal;
use crate::world::occupancy::Occupancy;
use headway_model::control::inner_signals::InnerSeen;
use headway_model::control::reference_car::Own;
use headway_model::control::sampled::{Sample, Task};
use headway_model::cubic::Cubic;
use headway_model::state::Motion;

pub fn plugin(app: &mut Builder) {
    if app.plan.has_sampled() {
        app.add_in_groups(Step::Sample, is_due, step);
    }
}

impl Car<'_> {
    /// What it measures of itself, with its motion as measured, and what it perceives.
    fn see(&mut self, scope: &Scope, journal: &mut Journal) -> (Own, Motion, View) {
        let motion = self.misreading().of(self.plant.motion);
        let report = std::mem::take(&mut fitted(&mut self.actuator).report);
        let travelled =
            motion.position - std::mem::replace(&mut fitted(&mut self.sampled).last_position, motion.position);
        let own = Own { speed: motion.speed, accel: motion.accel, travelled, limits: report };
        (own, motion, self.view(scope, motion, report.upper, journal))
    }

    fn task(&self, scope: &Scope, view: &View, motion: Motion) -> Task {
        if let Some(platoon) =
            scope.platoons.of(self.number).filter(|_| self.following.leads)
        {
            return Task::Lead(platoon.input.at(0.0));
        }
        let mut sensed = self.sensed(scope.plan, view, motion.speed);
        if self.law.is_none() {
            // The baseline is squeezed through its time gap.
            sensed.length = self.body.length;
        }
        let time_gap = self.wanted_gap(scope.plan).time_gap();
        Task::Follow {
            surroundings: sensed.at(0.0, motion),
            ahead_input: view.ahead.input.at(0.0),
            time_gap,
        }
    }

    fn sample(
        &mut self,
        scope: &Scope,
        around: (&Occupancy, &mut Airwaves),
        journal: &mut Journal,
    ) {
        let plan = scope.plan;
        let number = self.number;
        let time = scope.clock.time;
        let restarts = self.following.restart;
        let (own, motion, view) = self.see(scope, journal);
        let sample = Sample { time, own, task: self.task(scope, &view, motion) };
        // It is lent out, so that an own controller can be shown the rest of the vehicle.
        let Some(sampled) = self.sampled.take() else { return };
        match &mut sampled.controller {
            Decider::Baseline(baseline) => {
                let estimator = fitted(&mut self.estimator);
                if restarts {
                    estimator.restart_samples();
                }
                let inner = |seen: &InnerSeen| {
                    let addition = estimator.sample(plan, seen);
                    if addition.reached_barrier {
                        journal.barrier_reached(time, number, &mut estimator.last_barrier);
                    }
                    addition
                };
                sampled.held = baseline.step(&sample, &plan.tunings.follower, &plan.cadence, inner);
                self.output.input = baseline.input;
            }
            Decider::Law(law) => {
                sampled.held = law.step(&sample, &plan.cadence);
                self.output.input = sampled.held;
            }
            // Once the run has failed, no further controller is asked.
            Decider::Own(_) if journal.fault.is_some() => {}
            Decider::Own(decider) => {
                match decider.decide(self, scope, &view, (motion, own), around) {
                    Ok(command) => sampled.held = command,
                    Err(error) => journal.fail(error),
                }
                self.output.input = sampled.held;
            }
        }
        if !sampled.held.is_finite() {
            journal.fail(fault::unstable(number, time));
        }
        // At a limit it announces the input that explains its motion, so that those behind do not
        // follow a wish.
        let change = plan.cadence.filter * (own.accel - sampled.lagged_accel);
        sampled.lagged_accel += change;
        let explained = own.accel + plan.design.tau * change / plan.cadence.period;
        let hedged = own.limits.hedge(self.output.input, explained);
        let actuator = fitted(&mut self.actuator);
        actuator.announced = Cubic::constant(actuator.foreseen(hedged, self.plant));
        self.sampled = Some(sampled);
    }
}

/// Between samples there are still beacons to take in, and pedals that may change.
fn is_due(Shared { plan, clock, .. }: &Shared) -> bool {
    let on_the_air = plan.radio.rate.is_none() || !clock.beacons.is_empty();
    clock.samples || on_the_air || plan.inputs.is_some() || !plan.events.is_empty()
}

fn step(shared: &mut Shared, cars: &mut [Car]) {
    let Shared { plan, clock, platoons, faults, occupancy, tracks, airwaves, journal, .. } = shared;
    for car in cars.iter_mut().filter(|car| car.sampled.is_some()) {
        let scope = Scope { plan, clock, platoons, tracks, faults, sampled: true };
        if let Some(demand) = car.owners.demand() {
            fitted(&mut car.sampled).held = demand;
            car.output.input = demand;
            fitted(&mut car.actuator).announce_pedals(demand, car.plant);
        } else if clock.samples {
            car.sample(&scope, (occupancy, airwaves), journal);
        } else {
            car.receive(&scope);
            if let Decider::Own(decider) = &mut fitted(&mut car.sampled).controller {
                decider.receive(car.number, &scope);
            }
        }
        tracks[car.number].input = fitted(&mut car.actuator).announced;
    }
}
