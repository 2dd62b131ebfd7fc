//! One string on the ideal plant, with a perfect radio and exact sensors: each car's track goes
//! straight to the next.

use crate::fault;
use crate::pass::{Car, Shared, fitted};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::vehicle::Output;
use headway_model::control::baseline::{self, Baseline, Leading};
use headway_model::control::paper::ClosedLoop;
use headway_model::cubic::{Cubic, Track};
use headway_model::design::Tuning;
use headway_model::integrator::{self, TooStiff};
use headway_model::plant::Unlimited;
use headway_model::simd::vectorised;
use headway_model::state::{ADAPTIVE, EXTENDED, FIXED, LoopState, USUAL};
use headway_scene::plan::StepPath;

pub fn plugin(app: &mut Builder) {
    if app.plan.path == StepPath::Direct {
        app.add_on_all(Step::MoveContinuous, due::always, advance);
    }
}

impl Car<'_> {
    /// Integrates the first `N` states of the closed loop.
    #[inline(always)]
    fn integrate<const N: usize>(
        &mut self,
        tuning: &Tuning,
        baseline: impl Baseline<f64>,
        span: f64,
    ) -> Result<Track, TooStiff> {
        let Self { plant, output, .. } = self;
        let estimator = fitted(&mut self.estimator);
        let system = ClosedLoop {
            tuning,
            adaptation: estimator.adaptation,
            baseline,
            actuator: Unlimited::new(&plant.engine),
        };
        let before = LoopState {
            motion: plant.motion,
            input: output.input,
            adaptive: estimator.learnt.state,
        };
        let step = integrator::advance(&system, 0.0, span, &before.pack::<N>())?;
        let after = LoopState::unpack(&step.x);
        let last_rates = LoopState::unpack(&step.last);
        let signals = system.signals(span, &step.x);
        plant.motion = after.motion;
        plant.jerk = last_rates.motion.accel;
        **output = Output { input: after.input, command: signals.command };
        self.following.spacing_error = signals.measured.spacing;
        estimator.learnt.state.keep::<N>(&after.adaptive);
        estimator.learnt.norm = tuning.weigh(after.adaptive.error).0;
        let first_rate = LoopState::unpack(&step.first).input;
        let input =
            Cubic::hermite((before.input, first_rate), (after.input, last_rates.input), span);
        Ok(Track::between(before.motion, after.motion, input, span))
    }

    /// Keeps a sound track, and reports any other outcome.
    #[inline(always)]
    fn check(
        &self,
        outcome: Result<Track, TooStiff>,
        time: f64,
        journal: &mut Journal,
    ) -> Option<Track> {
        match outcome {
            Ok(track) if fault::is_sane(self.plant.motion.speed) => return Some(track),
            Ok(_) => journal.fail(fault::diverged(self.body.number, time)),
            Err(TooStiff) => journal.fail(fault::too_stiff(self.body.number, time)),
        }
        None
    }

    /// Moves the leader.
    pub fn lead(
        &mut self,
        tuning: &Tuning,
        input: Cubic,
        clock: &Clock,
        journal: &mut Journal,
    ) -> Option<Track> {
        let outcome = self.integrate::<EXTENDED>(tuning, Leading(input), clock.span);
        self.check(outcome, clock.time, journal)
    }
}

pub fn advance(Shared { plan, clock, platoons, journal, .. }: &mut Shared, cars: &mut [Car]) {
    let mut cars = cars.iter_mut();
    let Some(leader) = cars.next() else { return };
    let Some(mut track) = leader.lead(&plan.tunings.leader, platoons.all[0].input, clock, journal)
    else {
        return;
    };
    let mut ahead = leader.plant.motion;
    let tuning = &plan.tunings.follower;
    let span = clock.span;
    let usual_rates = tuning.gamma.spacing == 0.0 && tuning.gamma.speed == 0.0;
    vectorised(
        #[inline(always)]
        || {
            for car in cars {
                let clearance = car.body.length + car.following.standstill;
                let baseline = baseline::Following {
                    ahead: &track,
                    clearance,
                    time_gap: tuning.h,
                    per_time_gap: tuning.per_h,
                };
                let outcome = if fitted(&mut car.estimator).adaptation.rate == 0.0 {
                    car.integrate::<FIXED>(tuning, baseline, span)
                } else if usual_rates {
                    car.integrate::<USUAL>(tuning, baseline, span)
                } else {
                    car.integrate::<ADAPTIVE>(tuning, baseline, span)
                };
                let Some(own) = car.check(outcome, clock.time, journal) else { return };
                let motion = car.plant.motion;
                let following = &mut *car.following;
                following.gap = ahead.position - motion.position - car.body.length;
                following.closing_speed = motion.speed - ahead.speed;
                track = own;
                ahead = motion;
            }
        },
    );
}
