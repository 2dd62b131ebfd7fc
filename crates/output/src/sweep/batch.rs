//! Advances several runs of the paper's own case at once, one in each lane of the processor's
//! vectors.
//!
//! The equations and the integrator are the ones that a single run uses, with lanes for `f64`. A
//! lane that needs substeps takes that one slice alone. So each lane's result is, bit for bit, that
//! of `headway run`.

use super::outcome::Outcome;
use headway_base::error::{Error, Result};
use headway_model::control::baseline::{Baseline, Following, Leading};
use headway_model::control::paper::{Adaptation, ClosedLoop};
use headway_model::cubic::{Cubic, Track};
use headway_model::design::Tuning;
use headway_model::integrator::{self, Step, System, TOLERANCE};
use headway_model::plant::Unlimited;
use headway_model::real::{Column, Mask, Real, WIDTH};
use headway_model::simd::{OnLanes, on_lanes};
use headway_model::state::{ADAPTIVE, EXTENDED, LoopState, Motion};
use headway_scene::Scene;
use headway_simulation::APART;
use headway_simulation::STILL;
use headway_simulation::assembly::adaptation;
use headway_simulation::fault::{self, RUNAWAY_SPEED};
use headway_simulation::world::clock::Clock;
use std::cell::RefCell;

/// Of the rates at the end of a step, only those of the motion and of u are read.
const READ_RATES: usize = 4;

/// Whether two scenes can run in one batch: their slices must fall alike, and their strings be as
/// long.
pub fn go_together(a: &Scene, b: &Scene) -> bool {
    let shape = |scene: &Scene| {
        let jumps: Vec<f64> =
            std::iter::successors(Some(0.0), |time| scene.platoons[0].drive.next_jump(*time))
                .collect();
        (scene.vehicles.len(), scene.duration, scene.file.dt, Clock::new(scene).even_span(), jumps)
    };
    a.can_be_batched() && b.can_be_batched() && shape(a) == shape(b)
}

/// One place in the string, in every lane.
struct Car<T, const N: usize> {
    x: [T; N],
    adaptation: Adaptation<T>,
    actuator: Unlimited<T>,
    length: T,
    clearance: T,
    min_gap: T,
    min_ttc: T,
    /// 1 while it is in contact with the car ahead, and the greatest speed at which a contact began.
    touches: T,
    impact_speed: T,
    max_spacing_error: T,
    /// The largest n², which saves a root at every tick.
    max_norm: T,
    peak_command: T,
    squared_jerk: T,
}

struct Batch<'a, T> {
    scenes: [&'a Scene; WIDTH],
    /// For the leader and for the followers: in every lane, and for each lane alone.
    tunings: [(Tuning<T>, [Tuning; WIDTH]); 2],
    faults: [Option<Error>; WIDTH],
    clock: Clock,
}

#[inline(always)]
fn gather<T: Real, Part>(like: T, each: &[Part; WIDTH], value: impl Fn(&Part) -> f64) -> T {
    like.load(&each.each_ref().map(value))
}

/// For one role: in every lane, and for each lane alone.
#[inline(always)]
fn widen<T: Real>(like: T, each: [Tuning; WIDTH]) -> (Tuning<T>, [Tuning; WIDTH]) {
    let numbers = each.map(|own| {
        let numbers = RefCell::new(Vec::new());
        own.map(|number| numbers.borrow_mut().push(*number));
        numbers.into_inner().into_iter()
    });
    let numbers = RefCell::new(numbers);
    let next =
        |_: &f64| like.load(&numbers.borrow_mut().each_mut().map(|own| own.next().unwrap_or(0.0)));
    (each[0].map(next), each)
}

fn lane_of<T: Real>(cubic: &Cubic<T>, lane: usize) -> Cubic {
    Cubic(cubic.0.map(|coefficient| coefficient.column()[lane]))
}

fn set_lane<T: Real>(lanes: &mut T, lane: usize, value: f64) {
    let mut column = lanes.column();
    column[lane] = value;
    *lanes = column.read(*lanes, 0);
}

impl<T: Real, const N: usize> Car<T, N> {
    #[inline(always)]
    fn motion(&self) -> Motion<T> {
        LoopState::unpack(&self.x).motion
    }

    /// What [`headway_simulation::Exposure`] does for the smallest gap and time to collision, in
    /// every lane.
    #[inline(always)]
    fn note_gap(&mut self, ahead: Motion<T>) {
        let own = self.motion();
        let zero = own.speed.like(0.0);
        let gap = ahead.position - own.position - self.length;
        let closing = own.speed - ahead.speed;
        self.min_gap = self.min_gap.least(gap);
        let hardest = self.impact_speed.if_below(closing, closing, self.impact_speed);
        self.impact_speed = zero.if_below(
            gap,
            self.impact_speed,
            zero.if_below(self.touches, self.impact_speed, hardest),
        );
        self.touches =
            zero.if_below(gap, gap.if_below(zero.like(APART), self.touches, zero), zero.like(1.0));
        let sooner = gap.if_below(self.min_ttc * closing, gap / closing, self.min_ttc);
        self.min_ttc =
            zero.if_below(gap, zero.like(STILL).if_below(closing, sooner, self.min_ttc), zero);
    }

    #[inline(always)]
    fn new(zero: T, scenes: &[&Scene; WIDTH], number: usize) -> Self {
        let setups = scenes.map(|scene| &scene.vehicles[number]);
        let adapts = scenes.map(|scene| adaptation(scene, &scene.vehicles[number]));
        let engines = setups.map(|setup| Unlimited::new(&setup.engine));
        let mut start = LoopState::unpack(&[zero; N]);
        start.motion.position = gather(zero, &setups, |setup| setup.position);
        start.motion.speed = gather(zero, &setups, |setup| setup.speed);
        Self {
            x: start.pack(),
            adaptation: Adaptation {
                barrier: gather(zero, &adapts, |own| own.barrier),
                rate: gather(zero, &adapts, |own| own.rate),
                bias_rate: zero,
                damping: None,
                gain_limit: None,
            },
            actuator: Unlimited {
                per_tau: gather(zero, &engines, |own| own.per_tau),
                efficiency: gather(zero, &engines, |own| own.efficiency),
            },
            length: gather(zero, &setups, |setup| setup.length),
            clearance: gather(zero, &setups, |setup| setup.length + setup.standstill),
            min_gap: zero.like(f64::INFINITY),
            touches: zero,
            impact_speed: zero.like(f64::NEG_INFINITY),
            min_ttc: zero.like(f64::INFINITY),
            max_spacing_error: gather(zero, &setups, |setup| setup.gap_error.abs()),
            max_norm: zero,
            peak_command: zero,
            squared_jerk: zero,
        }
    }
}

impl<T: Real> Batch<'_, T> {
    /// One slice of one car in every lane. `alone` takes it in a single lane, for the lanes that
    /// need substeps.
    #[inline(always)]
    fn step<const N: usize, B: Baseline<T>>(
        (clock, faults): (&Clock, &mut [Option<Error>; WIDTH]),
        (number, car): (usize, &mut Car<T, N>),
        (tuning, baseline): (&Tuning<T>, B),
        alone: impl Fn(usize, Adaptation, Unlimited, &[f64; N]) -> Option<Step<f64, N>>,
    ) -> Track<T> {
        let (system, span) = (
            ClosedLoop { tuning, adaptation: car.adaptation, baseline, actuator: car.actuator },
            clock.span,
        );
        let (mut step, error) =
            integrator::attempt(&system, 0.0, span, &car.x, system.rates(0.0, &car.x));
        let speed = LoopState::unpack(&step.x).motion.speed;
        let is_unsound = !(speed.abs().below(RUNAWAY_SPEED) & error.below(TOLERANCE));
        if is_unsound.any() {
            // Through copies, so that in the usual case the step need never leave the registers.
            let (mut mended, lanes) = (
                Step { x: step.x, first: step.first, last: step.last },
                error.flag(is_unsound).column(),
            );
            Self::mend(clock, faults, (number, car), &lanes, &mut mended, &alone);
            step.x = mended.x;
            step.last[..READ_RATES].copy_from_slice(&mended.last[..READ_RATES]);
        }
        let before = LoopState::unpack(&car.x);
        let after = LoopState::unpack(&step.x);
        let last_rates = LoopState::unpack(&step.last);
        let first_rate = LoopState::unpack(&step.first).input;
        let input =
            Cubic::hermite((before.input, first_rate), (after.input, last_rates.input), span);
        let track = Track::between(before.motion, after.motion, input, span);
        if clock.measures {
            let jerk = last_rates.motion.accel;
            car.max_norm = car.max_norm.greatest(tuning.squared_norm(after.adaptive.error).0);
            let signals = system.signals(span, &step.x);
            car.peak_command = car.peak_command.greatest(signals.command.abs());
            car.max_spacing_error = car.max_spacing_error.greatest(signals.measured.spacing.abs());
            car.squared_jerk = car.squared_jerk + jerk * jerk * clock.measured_span;
        }
        car.x = step.x;
        track
    }

    #[inline(never)]
    fn mend<const N: usize>(
        clock: &Clock,
        faults: &mut [Option<Error>; WIDTH],
        (number, car): (usize, &Car<T, N>),
        unsound: &Column,
        step: &mut Step<T, N>,
        alone: &impl Fn(usize, Adaptation, Unlimited, &[f64; N]) -> Option<Step<f64, N>>,
    ) {
        for lane in (0..T::LANES).filter(|lane| unsound[*lane].is_set()) {
            if faults[lane].is_some() {
                continue;
            }
            let adaptation = Adaptation {
                barrier: car.adaptation.barrier.column()[lane],
                rate: car.adaptation.rate.column()[lane],
                bias_rate: 0.0,
                damping: None,
                gain_limit: None,
            };
            let actuator = Unlimited {
                per_tau: car.actuator.per_tau.column()[lane],
                efficiency: car.actuator.efficiency.column()[lane],
            };
            match alone(lane, adaptation, actuator, &car.x.map(|state| state.column()[lane])) {
                Some(own) if fault::is_sane(LoopState::unpack(&own.x).motion.speed) => {
                    (0..N).for_each(|i| set_lane(&mut step.x[i], lane, own.x[i]));
                    (0..READ_RATES).for_each(|i| set_lane(&mut step.last[i], lane, own.last[i]));
                }
                Some(_) => faults[lane] = Some(fault::diverged(number, clock.time)),
                None => faults[lane] = Some(fault::too_stiff(number, clock.time)),
            }
        }
    }

    #[inline(always)]
    fn slice(&mut self, leader: &mut Car<T, EXTENDED>, followers: &mut [Car<T, ADAPTIVE>]) {
        let (clock, [(wide_leading, leading), (wide, tunings)]) = (&self.clock, &self.tunings);
        let inputs = self.scenes.map(|scene| scene.platoons[0].drive.over(clock.time, clock.span));
        let input =
            Cubic([0, 1, 2, 3].map(|power| gather(wide.h, &inputs, |input| input.0[power])));
        let mut track = Self::step(
            (clock, &mut self.faults),
            (0, leader),
            (wide_leading, Leading(input)),
            |lane, adaptation, actuator, x| {
                integrator::advance(
                    &ClosedLoop {
                        tuning: &leading[lane],
                        adaptation,
                        baseline: Leading(inputs[lane]),
                        actuator,
                    },
                    0.0,
                    clock.span,
                    x,
                )
                .ok()
            },
        );
        let mut ahead_motion = leader.motion();
        for (number, car) in (1..).zip(followers) {
            let (ahead, clearance) = (track, car.clearance);
            let baseline =
                Following { ahead: &ahead, clearance, time_gap: wide.h, per_time_gap: wide.per_h };
            track = Self::step(
                (clock, &mut self.faults),
                (number, car),
                (wide, baseline),
                |lane, adaptation, actuator, x| {
                    let ahead = Track {
                        position: lane_of(&ahead.position, lane),
                        speed: lane_of(&ahead.speed, lane),
                        input: lane_of(&ahead.input, lane),
                    };
                    let tuning = &tunings[lane];
                    let baseline = Following {
                        ahead: &ahead,
                        clearance: clearance.column()[lane],
                        time_gap: tuning.h,
                        per_time_gap: tuning.per_h,
                    };
                    integrator::advance(
                        &ClosedLoop { tuning, adaptation, baseline, actuator },
                        0.0,
                        clock.span,
                        x,
                    )
                    .ok()
                },
            );
            if clock.measures {
                car.note_gap(ahead_motion);
            }
            ahead_motion = car.motion();
        }
    }
}

/// Runs up to [`WIDTH`] scenes that all [`go_together`]. Once `stops` says so, the outcomes are not
/// to be used.
pub fn run(together: &[&Scene], stops: impl Fn() -> bool) -> Vec<Result<Outcome>> {
    on_lanes(together.len(), Runs { together, stops })
}

struct Runs<'a, F> {
    together: &'a [&'a Scene],
    stops: F,
}

impl<F: Fn() -> bool> OnLanes for Runs<'_, F> {
    type Output = Vec<Result<Outcome>>;

    #[inline(always)]
    fn run<T: Real>(self, zero: T) -> Self::Output {
        let mut outcomes = Vec::new();
        for together in self.together.chunks(T::LANES) {
            outcomes.extend(run_in_lanes(zero, together, &self.stops));
        }
        outcomes
    }
}

#[inline(always)]
fn run_in_lanes<T: Real>(
    zero: T,
    together: &[&Scene],
    stops: &impl Fn() -> bool,
) -> Vec<Result<Outcome>> {
    let scenes: [&Scene; WIDTH] = std::array::from_fn(|lane| together[lane % together.len()]);
    let tunings =
        [true, false].map(|leads| widen(zero, scenes.map(|scene| *scene.tunings.of(leads))));
    // A spare lane counts as failed from the start, so no substep is spent on it.
    let faults =
        std::array::from_fn(|lane| (lane >= together.len()).then(|| Error::failure("spare")));
    let mut batch = Batch { scenes, tunings, faults, clock: Clock::new(scenes[0]) };
    let (mut leader, mut elapsed) = (Car::new(zero, &scenes, 0), 0.0);
    let mut followers: Vec<Car<T, ADAPTIVE>> =
        (1..scenes[0].vehicles.len()).map(|number| Car::new(zero, &scenes, number)).collect();
    followers.iter_mut().fold(leader.motion(), |ahead, car| {
        car.note_gap(ahead);
        car.motion()
    });
    while batch.clock.tick < batch.clock.ticks
        && batch.faults.iter().any(Option::is_none)
        && !stops()
    {
        batch.clock.begin_slice();
        if batch.clock.measures {
            elapsed += batch.clock.measured_span;
        }
        batch.slice(&mut leader, &mut followers);
        batch.clock.end_slice();
    }
    let outcome = |(lane, fault): (usize, Option<Error>)| {
        let largest = |value: fn(&Car<T, ADAPTIVE>) -> T| {
            followers.iter().map(|car| value(car).column()[lane]).reduce(f64::max)
        };
        let collisions = followers.iter().filter(|car| car.min_gap.column()[lane] <= 0.0).count();
        fault.map_or(Ok(()), Err).map(|()| Outcome {
            collisions,
            // Each has hit the one ahead of it.
            struck: collisions,
            min_gap: followers.iter().map(|car| car.min_gap.column()[lane]).reduce(f64::min),
            max_tracking_error: Some(
                largest(|car| car.max_norm)
                    .unwrap_or(0.0)
                    .max(leader.max_norm.column()[lane])
                    .sqrt(),
            ),
            max_spacing_error: largest(|car| car.max_spacing_error),
            min_ttc: followers
                .iter()
                .map(|car| car.min_ttc.column()[lane])
                .filter(|ttc| ttc.is_finite())
                .reduce(f64::min),
            energy: None,
            fuel: None,
            battery: None,
            channel: None,
            detected: [None; 3],
            traffic_collisions: 0,
            impact_speed: largest(|car| car.impact_speed).filter(|speed| speed.is_finite()),
            stuck: 0,
            peak_command: largest(|car| car.peak_command),
            rms_jerk: largest(|car| car.squared_jerk).map(|squared| (squared / elapsed).sqrt()),
        })
    };
    batch.faults.into_iter().enumerate().take(together.len()).map(outcome).collect()
}
