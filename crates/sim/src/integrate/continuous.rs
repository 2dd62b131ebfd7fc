//! Vehicles under a continuous controller. Each is integrated with its controller as one set of
//! equations.

use crate::assembly;
use crate::fault;
use crate::pass::{Car, Shared, fitted};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::sense::perception::{Scope, View};
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::owners::Along;
use crate::world::vehicle::Law;
use headway_base::error::Error;
use headway_model::actuation::{Integrated, Loop};
use headway_model::control::baseline::{self, Baseline, Leading};
use headway_model::control::inner_signals::Addition;
use headway_model::control::law::{self, Commanded};
use headway_model::control::paper::{AT_BARRIER, Adaptation, ClosedLoop};
use headway_model::cubic::Cubic;
use headway_model::integrator::TooStiff;
use headway_model::lag::lag_share;
use headway_model::plant::{Actuator as _, Powertrain};
use headway_model::state::{ADAPTIVE, AdaptiveState, EXTENDED, FIXED, LoopState, Motion};

pub fn plugin(app: &mut Builder) {
    let (plan, is_held) = (app.plan, |setup| assembly::holds_commands(app.plan, setup));
    let of_flows = plan.has_automated_flows() && plan.control_rate.is_none();
    if app.is_general() && (of_flows || !plan.vehicles.iter().all(is_held)) {
        app.add_on_all(Step::MoveContinuous, due::always, advance);
    }
}

fn advance(shared: &mut Shared, cars: &mut [Car]) {
    let Shared { plan, clock, platoons, faults, tracks, journal, .. } = shared;
    for car in cars.iter_mut().filter(|car| car.sampled.is_none() && !car.is_driven) {
        if !car.body.present || matches!(car.owners.along, Along::Recording(_)) {
            continue;
        }
        let scope = Scope { plan, clock, platoons, tracks, faults };
        match car.step(&scope, journal) {
            Ok(input) if fault::is_sane(car.plant.motion.speed) => {
                let (value, slope) = input.tangent(clock.span);
                fitted(&mut car.actuator).announced = Cubic([value, slope, 0.0, 0.0]);
                tracks[car.number].arrive(car.plant.motion, input);
            }
            outcome => return journal.fail(car.fault(clock.time, outcome.is_ok())),
        }
    }
}

/// Each step returns the input that the vehicle announces over the slice.
impl Car<'_> {
    fn fault(&self, time: f64, integrated: bool) -> Error {
        let number = self.number;
        match (self.late.is_some(), integrated) {
            (true, _) => fault::unstable(number, time),
            (false, true) => fault::diverged(number, time),
            (false, false) => fault::too_stiff(number, time),
        }
    }

    fn step(&mut self, scope: &Scope<false>, journal: &mut Journal) -> Result<Cubic, TooStiff> {
        let misreading = self.misreading();
        let by_hand = self.owners.demand().is_some();
        if let Some(estimator) =
            self.estimator.as_mut().filter(|_| self.following.restart || by_hand)
        {
            estimator.restart_reference(misreading);
        }
        let own = misreading.of(self.plant.motion);
        let held_back = fitted(&mut self.actuator).report.upper;
        let view = self.view(scope, own, held_back, journal);
        if let Some(demand) = self.owners.demand() {
            self.commanded(scope, |_, _| demand)?;
            self.plant.motion = self.owners.settle(self.plant.motion);
            // What the pedals do is no lesson in what a command does.
            if let Some(estimator) = &mut self.estimator {
                estimator.restart_samples();
            }
            fitted(&mut self.actuator).announce_pedals(demand, self.plant);
            return Ok(fitted(&mut self.actuator).announced);
        }
        if self.law.is_some() && !self.following.leads {
            return self.under_law(scope, &view);
        }
        let mut outcome = self.under_baseline(scope, &view);
        if let Some(estimator) = &mut self.estimator
            && estimator.adaptation.barrier > 0.0
            && estimator.adaptation.gain_limit.is_some()
            && (outcome.is_err() || estimator.learnt.norm >= AT_BARRIER * scope.plan.design.c)
        {
            journal.barrier_reached(scope.clock.time, self.number, &mut estimator.last_barrier);
            estimator.restart_reference(misreading);
            outcome = outcome.or_else(|_| self.under_baseline(scope, &view));
        }
        outcome
    }

    fn under_law(&mut self, scope: &Scope<false>, view: &View) -> Result<Cubic, TooStiff> {
        let Clock { time, span, .. } = *scope.clock;
        let own = self.misreading().of(self.plant.motion);
        let sensed = self.sensed(scope.plan, view, own.speed);
        // The law is lent out, so that the rest of the vehicle can be moved while it is being
        // asked.
        let Some(driver) = self.law.take() else { return Err(TooStiff) };
        let Law { law, reaction } = &mut *driver;
        let fade = reaction.fade(span);
        let command = |time: f64, motion: Motion| fade.blend(law.command(&sensed.at(time, motion)));
        let outcome = if law.reaction_time() > 0.0 {
            let made = reaction.delay(time, command(0.0, own), law.reaction_time(), span);
            self.commanded(scope, |time, _| made.at(time))
        } else {
            self.commanded(scope, command)
        };
        self.law = Some(driver);
        outcome
    }

    fn commanded(
        &mut self,
        scope: &Scope<false>,
        command: impl Fn(f64, Motion) -> f64,
    ) -> Result<Cubic, TooStiff> {
        let span = scope.clock.span;
        let start = law::pack(self.plant.motion);
        let close = |actuator: Powertrain| Commanded { command: &command, actuator };
        let Integrated { step, ends } = fitted(&mut self.actuator)
            .over(scope.clock, self.late.as_deref_mut())
            .integrate(close, &start)?;
        let [first, last] =
            [(ends[0], 0.0, start), (ends[1], span, step.x)].map(|(powertrain, time, x)| {
                let command = close(powertrain).command(time, &x);
                let motion = law::unpack(x);
                let response = powertrain.respond(time, command, motion);
                let explained = scope.plan.design.tau * response.jerk + motion.accel;
                (command, response.limits.hedge(command, explained))
            });
        self.arrive(law::unpack(step.x), law::unpack(step.last).accel, &ends[1], last.0, span);
        self.output.input = last.0;
        let [first, last] = [first.1, last.1].map(|hedged| self.announceable(hedged));
        Ok(Cubic::line(first, last, span))
    }

    fn under_baseline(&mut self, scope: &Scope<false>, view: &View) -> Result<Cubic, TooStiff> {
        let following = &self.following;
        if let Some(platoon) = scope.platoons.of(self.number).filter(|_| following.leads) {
            let input = self.adaptive::<EXTENDED, _>(scope, Leading(platoon.input))?;
            let Some(prescribed) = &mut self.prescribed else { return Ok(input) };
            let span = scope.clock.span;
            let change =
                lag_share(span, scope.plan.design.h) * (platoon.coming_change - prescribed.advance);
            prescribed.advance += change;
            return Ok(input.plus([prescribed.advance - change, change / span, 0.0]));
        }
        let time_gap = self.wanted_gap(scope.plan).time_gap();
        let clearance = self.body.length + following.standstill;
        let baseline = baseline::Following {
            ahead: &view.ahead,
            clearance,
            time_gap,
            per_time_gap: 1.0 / time_gap,
        };
        match self.estimator.as_ref().map_or(Adaptation::NONE, |estimator| estimator.adaptation) {
            _ if self.inner.is_some() => self.adaptive::<EXTENDED, _>(scope, baseline),
            Adaptation { rate: 0.0, .. } => self.adaptive::<FIXED, _>(scope, baseline),
            Adaptation { bias_rate: 0.0, .. } => self.adaptive::<ADAPTIVE, _>(scope, baseline),
            _ => self.adaptive::<EXTENDED, _>(scope, baseline),
        }
    }

    /// What the continuous loop holds besides the baseline.
    fn in_the_loop(&self) -> (Adaptation, AdaptiveState) {
        // A leader under another law drives as a `Ploeg` one does, with no reference car to keep.
        let Some(estimator) = &self.estimator else {
            return (Adaptation::NONE, AdaptiveState::default());
        };
        let Some(inner) = &self.inner else {
            return (estimator.adaptation, estimator.learnt.state);
        };
        let [speed_feedback, accel_feedback] = inner.addition.feedback;
        let Addition { gains, offset: bias, .. } = inner.addition;
        let adaptation = if estimator.adaptation.barrier > 0.0 {
            estimator.adaptation
        } else {
            Adaptation::NONE
        };
        (
            adaptation,
            AdaptiveState {
                error: estimator.learnt.state.error,
                gains,
                speed_feedback,
                accel_feedback,
                bias,
            },
        )
    }

    /// Integrates the first `N` states of the paper's loop. On failure nothing has changed.
    fn adaptive<const N: usize, B: Baseline<f64> + Copy>(
        &mut self,
        scope: &Scope<false>,
        baseline: B,
    ) -> Result<Cubic, TooStiff> {
        let span = scope.clock.span;
        let tuning = scope.plan.tunings.of(B::LEADER);
        let (adaptation, adaptive) = self.in_the_loop();
        let before = LoopState { motion: self.plant.motion, input: self.output.input, adaptive };
        let close = |actuator: Powertrain| ClosedLoop { tuning, adaptation, baseline, actuator };
        let start = before.pack::<N>();
        let Integrated { step, ends } = fitted(&mut self.actuator)
            .over(scope.clock, self.late.as_deref_mut())
            .integrate(close, &start)?;
        let after = LoopState::unpack(&step.x);
        let [first_rates, last_rates] = [&step.first, &step.last].map(LoopState::unpack);
        let signals = close(ends[1]).signals(span, &step.x);
        self.arrive(after.motion, last_rates.motion.accel, &ends[1], signals.command, span);
        self.output.input = after.input;
        let at_start = close(ends[0]).signals(0.0, &start);
        if let Some(inner) = &mut self.inner {
            let since = &mut inner.since_sample;
            since.input += 0.5 * span * (before.input + after.input);
            since.command += 0.5 * span * (at_start.command + signals.command);
            since.distance += after.motion.position - before.motion.position;
            since.limits = since.limits.merged(fitted(&mut self.actuator).report);
        }
        // An inner loop with no barrier in this loop has a reference car of its own.
        if let Some(estimator) =
            self.estimator.as_mut().filter(|_| self.inner.is_none() || adaptation.barrier > 0.0)
        {
            estimator.learnt.state.keep::<N>(&after.adaptive);
            estimator.learnt.norm = tuning.weigh(signals.measured_error).0;
        }
        let hedged = [at_start.hedged_input, signals.hedged_input];
        let [first, last] = hedged.map(|hedged| self.announceable(hedged));
        Ok(if [first, last] == [before.input, after.input] {
            Cubic::hermite((before.input, first_rates.input), (after.input, last_rates.input), span)
        } else {
            Cubic::line(first, last, span)
        })
    }

    fn arrive(
        &mut self,
        motion: Motion,
        jerk: f64,
        powertrain: &Powertrain,
        command: f64,
        span: f64,
    ) {
        self.plant.motion = motion;
        self.plant.jerk = jerk;
        self.output.command = command;
        fitted(&mut self.actuator).report = powertrain.deliver(span, command, motion).1;
    }

    /// With a dead time, an override shows in the motion only later, so it is announced as it is
    /// given.
    fn announceable(&mut self, hedged: f64) -> f64 {
        if self.late.is_some() {
            fitted(&mut self.actuator).foreseen(hedged, self.plant)
        } else {
            hedged
        }
    }
}
