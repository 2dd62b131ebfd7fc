//! Steps the controllers that run at a fixed rate, from the front of the road to the back.

use crate::fault;
use crate::pass::{Car, Shared, fitted};
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::sense::perception::{Scope, View};
use crate::world::airwaves::Airwaves;
use crate::world::journal::Journal;
use crate::world::occupancy::Occupancy;
use crate::world::vehicle::Decider;
use headway_model::control::inner_signals::InnerSeen;
use headway_model::control::reference_car::Own;
use headway_model::control::robust::RobustLanes;
use headway_model::control::sampled::{Sample, SampledBaseline, Task};
use headway_model::cubic::Cubic;
use headway_model::real::WIDTH;
use headway_model::state::{Motion, StateVector};
use headway_scene::plan::Plan;

pub fn plugin(app: &mut Builder) {
    if app.plan.has_sampled() {
        let mut waiting = Waiting::default();
        app.add_in_groups(Step::Sample, is_due, move |shared, cars| {
            step(shared, cars, &mut waiting)
        });
    }
}

impl Car<'_> {
    /// What it measures of itself, with its motion as measured, and what it perceives.
    #[inline(always)]
    fn see(&mut self, scope: &Scope<true>, journal: &mut Journal) -> (Own, Motion, View) {
        let motion = self.misreading().of(self.plant.motion);
        let report = std::mem::take(&mut fitted(&mut self.actuator).report);
        let travelled = motion.position
            - std::mem::replace(&mut fitted(&mut self.sampled).last_position, motion.position);
        let own = Own { speed: motion.speed, accel: motion.accel, travelled, limits: report };
        (own, motion, self.view(scope, motion, report.upper, journal))
    }

    #[inline(always)]
    fn task(&self, scope: &Scope<true>, view: &View, motion: Motion) -> Task {
        if let Some(platoon) = scope.platoons.of(self.number).filter(|_| self.following.leads) {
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

    /// Steps the baseline and its inner loop. It says whether that one is `waiting` instead.
    #[inline(always)]
    fn sample_baseline(
        &mut self,
        scope: &Scope<true>,
        waiting: &mut Waiting,
        journal: &mut Journal,
    ) -> bool {
        let (plan, time, restarts) = (scope.plan, scope.clock.time, self.following.restart);
        let (own, motion, view) = self.see(scope, journal);
        let sample = Sample { time, own, task: self.task(scope, &view, motion) };
        let seen = self.baseline().step(&sample, &plan.tunings.follower, &plan.cadence);
        self.output.input = seen.state.input;
        self.announce(plan, &own);
        let estimator = fitted(&mut self.estimator);
        if restarts {
            estimator.restart_samples();
        }
        if let Some((inner, _)) = estimator.robust_loop()
            && waiting.lanes.add(waiting.places.len(), inner, &seen, &plan.cadence)
        {
            return true;
        }
        let addition = estimator.sample(plan, &InnerSeen { ..seen });
        if addition.reached_barrier {
            journal.barrier_reached(time, self.number, &mut estimator.last_barrier);
        }
        let command = self.baseline().command(&addition, seen.state);
        self.hold(command, time, journal);
        false
    }

    #[inline(always)]
    fn baseline(&mut self) -> &mut SampledBaseline {
        match &mut fitted(&mut self.sampled).controller {
            Decider::Baseline(baseline) => baseline,
            _ => unreachable!("only a baseline has an inner loop"),
        }
    }

    /// Steps a law, or a controller of the user's own.
    #[inline(never)]
    fn sample_other(
        &mut self,
        scope: &Scope<true>,
        around: (&Occupancy, &mut Airwaves),
        journal: &mut Journal,
    ) {
        let (own, motion, view) = self.see(scope, journal);
        // It is lent out, so that an own controller can be shown the rest of the vehicle.
        let Some(sampled) = self.sampled.take() else { return };
        let command = match &mut sampled.controller {
            Decider::Law(law) => {
                let task = self.task(scope, &view, motion);
                Ok(law.step(&Sample { time: scope.clock.time, own, task }, &scope.plan.cadence))
            }
            // Once the run has failed, no further controller is asked.
            Decider::Own(decider) if journal.fault.is_none() => {
                decider.decide(self, scope, &view, (motion, own), around)
            }
            _ => Ok(sampled.held),
        };
        self.output.input = command.unwrap_or_else(|error| {
            journal.fail(error);
            sampled.held
        });
        self.sampled = Some(sampled);
        self.hold(self.output.input, scope.clock.time, journal);
        self.announce(scope.plan, &own);
    }

    #[inline(always)]
    fn hold(&mut self, command: f64, time: f64, journal: &mut Journal) {
        fitted(&mut self.sampled).held = command;
        if !command.is_finite() {
            journal.fail(fault::unstable(self.number, time));
        }
    }

    /// At a limit it announces the input that explains its motion, so that those behind do not
    /// follow a wish.
    #[inline(always)]
    fn announce(&mut self, plan: &Plan, own: &Own) {
        let (sampled, actuator) = (fitted(&mut self.sampled), fitted(&mut self.actuator));
        let change = plan.cadence.filter * (own.accel - sampled.lagged_accel);
        sampled.lagged_accel += change;
        let explained = own.accel + plan.design.tau * plan.cadence.rate * change;
        let hedged = own.limits.hedge(self.output.input, explained);
        actuator.announced = Cubic::constant(actuator.foreseen(hedged, self.plant));
    }
}

/// The cars whose inner loops are to be stepped together. No other car reads what those give.
#[derive(Default)]
pub struct Waiting {
    lanes: RobustLanes,
    /// Each lane's car, in their order.
    places: Vec<usize>,
}

impl Waiting {
    fn finish(&mut self, plan: &Plan, time: f64, cars: &mut [Car], journal: &mut Journal) {
        let (tunings, mut rest, mut next) = (&*plan.tunings, cars.iter_mut(), 0);
        let loops = self.places.iter().filter_map(|place| {
            let car = rest.nth(place - std::mem::replace(&mut next, place + 1))?;
            Some(car.estimator.as_mut()?.robust_loop()?.0)
        });
        self.lanes.step(loops, tunings, &plan.cadence);
        for (lane, place) in self.places.drain(..).enumerate() {
            let car = &mut cars[place];
            let Some((inner, learnt)) = fitted(&mut car.estimator).robust_loop() else { continue };
            let addition = self.lanes.addition(lane, inner, learnt, tunings);
            let state = StateVector { input: car.output.input, ..StateVector::default() };
            let command = car.baseline().command(&addition, state);
            car.hold(command, time, journal);
        }
    }
}

/// Between samples there are still beacons to take in, and pedals that may change.
fn is_due(Shared { plan, clock, .. }: &Shared) -> bool {
    let on_the_air = plan.radio.rate.is_none() || !clock.beacons.is_empty();
    clock.samples || on_the_air || plan.inputs.is_some() || !plan.events.is_empty()
}

pub fn step(shared: &mut Shared, cars: &mut [Car], waiting: &mut Waiting) {
    let Shared { plan, clock, platoons, faults, occupancy, tracks, airwaves, journal, .. } = shared;
    for place in 0..cars.len() {
        let (car, scope) = (&mut cars[place], Scope { plan, clock, platoons, tracks, faults });
        let Some(sampled) = &mut car.sampled else { continue };
        if let Some(demand) = car.owners.demand() {
            sampled.held = demand;
            car.output.input = demand;
            fitted(&mut car.actuator).announce_pedals(demand, car.plant);
        } else if !clock.samples {
            if let Decider::Own(decider) = &mut sampled.controller {
                decider.receive(car.number, &scope);
            }
            car.receive(&scope);
        } else if !matches!(sampled.controller, Decider::Baseline(_)) {
            car.sample_other(&scope, (occupancy, airwaves), journal);
        } else if car.sample_baseline(&scope, waiting, journal) {
            waiting.places.push(place);
        }
        tracks[car.number].input = fitted(&mut car.actuator).announced;
        if waiting.places.len() == WIDTH {
            waiting.finish(plan, clock.time, cars, journal);
        }
    }
    if !waiting.places.is_empty() {
        waiting.finish(plan, clock.time, cars, journal);
    }
}
