//! `Robust`, this project's own controller. It keeps the paper's baseline, reference car and
//! barrier, takes its gains from estimates of the engine, and moves the barrier from the gains'
//! integrator into a damper:
//!
//! u_ad = k̂_a a + k̂_u u + θ̂₃ − g·x̃ᵀPB_u, with g = min(κ c ψ′(n), g_max).
//!
//! With no dead time, sampling or accelerometer noise, g has no cap, and the damper is part of the
//! continuous loop in [`super::paper`]. Otherwise all of it is worked out here at each sample.
//! `docs/robust.md` has the proof and the reasons.

use super::cadence::Cadence;
use super::engine_estimator::{EngineEstimator, Estimates, Prior};
use super::inner_signals::{Addition, InnerSeen, Learnt};
use super::reference_car::{Own, SampleDelay, Tracking};
use crate::design::Tunings;
use crate::real::{Column, Mask, Real, WIDTH};
use crate::record::{Columns, Row, gather, listed, named, record, scatter};
use crate::simd::{OnLanes, on_lanes};
use crate::state::StateVector;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Robust {
    /// κ, the damper's gain far from the barrier.
    pub damping: f64,
}

impl Default for Robust {
    fn default() -> Self {
        Self { damping: 0.7 }
    }
}

/// g_max for each role.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Caps {
    pub leader: f64,
    pub follower: f64,
}

/// What a loop carries from one sample to the next, apart from its delays.
#[derive(Clone, Copy, Default)]
struct Memory<T = f64> {
    damping: T,
    /// n, at the last sample.
    norm: T,
    estimator: EngineEstimator<T>,
    reference: Tracking<T>,
}

record!(Memory { damping, norm; estimator, reference });

/// How many numbers that is.
const MEMORY: usize = size_of::<Memory>() / size_of::<f64>();

/// What a loop is given at a sample, once its delays have been passed.
#[derive(Clone, Copy, Default)]
struct Fed<T = f64> {
    /// A flag.
    leads: T,
    cap: T,
    /// The acceleration that a nominal engine will have halfway to the next sample.
    coming: T,
    own: Own<T>,
    for_estimator: [T; 3],
    for_reference: [T; 2],
}

record!(Fed { leads, cap, coming; own, for_estimator, for_reference });

impl<T: Real> Memory<T> {
    /// k̂_a and k̂_u.
    #[inline(always)]
    fn gains(&self, tunings: &Tunings) -> [T; 2] {
        let [per_jerk, per_accel, _] = self.estimator.theta;
        let ratio = per_jerk * tunings.follower.per_tau;
        [per_accel - ratio, ratio - 1.0]
    }

    /// One sample under a capped damper. It gives what is added to the command besides k̂_u u.
    #[inline(always)]
    fn step(&mut self, fed: &Fed<T>, tunings: &Tunings, cadence: &Cadence) -> T {
        let (leads, like) = (fed.leads.is_set(), fed.cap);
        self.estimator.update(&fed.own, fed.for_estimator, cadence);
        self.reference.advance(&tunings.follower, leads, &fed.own, fed.for_reference, cadence);
        let tuning = tunings.follower.map(
            #[inline(always)]
            |value| like.like(*value),
        );
        let (mut norm, mut along_input) = tuning.weigh(self.reference.error);
        let gain = fed.cap.least(self.damping * tuning.c * tuning.barrier_slope(norm));
        if leads.any() {
            let tuning = tunings.leader.map(
                #[inline(always)]
                |value| like.like(*value),
            );
            let of_leader = tuning.weigh(self.reference.error);
            norm = norm.unless(leads, of_leader.0);
            along_input = along_input.unless(leads, of_leader.1);
        }
        self.norm = norm;
        // The leader does without A_c, which is too fast for a dead time, so the damper is all the
        // feedback that it has.
        let damped = gain.unless(leads, fed.cap) * along_input;
        // k̂_a acts on the model's acceleration and not on the measured one, which is late and
        // noisy. So the estimates close no loop, and only the damper needs a margin.
        self.gains(tunings)[0] * fed.coming + self.estimator.theta[2] - damped
    }
}

#[derive(Clone)]
#[repr(C)]
pub struct RobustLoop {
    memory: Row<MEMORY>,
    /// `None` where the damper is in the continuous loop.
    caps: Option<Caps>,
    /// The first two entries of the middle row of A_c.
    leader_feedback: [f64; 2],
    /// What a nominal engine with no dead time has made of u so far.
    model_accel: f64,
    /// Whether the model has to be put where the vehicle is.
    restarted: bool,
    to_estimator: SampleDelay<3>,
    to_reference: SampleDelay<2>,
}

impl RobustLoop {
    pub fn new(
        settings: Robust,
        prior: Prior,
        caps: Option<Caps>,
        [on_speed, on_accel, _]: [f64; 3],
        period: f64,
    ) -> Self {
        let (estimator, reference) = (EngineEstimator::new(prior), Tracking::new());
        Self {
            memory: Row(listed(
                &Memory { damping: settings.damping, norm: 0.0, estimator, reference },
                0.0,
            )),
            caps,
            leader_feedback: [on_speed, on_accel],
            model_accel: 0.0,
            restarted: false,
            to_estimator: SampleDelay::new(prior.dead_time, period),
            to_reference: SampleDelay::new(prior.dead_time, period),
        }
    }

    #[inline(always)]
    fn memory(&self) -> Memory {
        named::<_, Memory<()>>(&self.memory.0)
    }

    fn change_memory<R>(
        &mut self,
        change: impl FnOnce(&mut Memory, &mut SampleDelay<2>) -> R,
    ) -> R {
        let mut memory = self.memory();
        let outcome = change(&mut memory, &mut self.to_reference);
        self.memory = Row(listed(&memory, 0.0));
        outcome
    }

    /// Advances the nominal engine and the delays over the period just past.
    #[inline(always)]
    fn feed(&mut self, seen: &InnerSeen, cadence: &Cadence) -> Fed {
        if std::mem::take(&mut self.restarted) {
            self.model_accel = seen.own.accel;
        }
        let change = cadence.engine * (seen.last_input - self.model_accel);
        self.model_accel += change;
        let asked = [seen.last_command, change * cadence.rate, self.model_accel - 0.5 * change];
        let error_input = self.memory().reference.error.input;
        Fed {
            leads: f64::from(seen.leads),
            cap: self.caps.map_or(0.0, |caps| if seen.leads { caps.leader } else { caps.follower }),
            coming: self.model_accel
                + cadence.engine_by_half * (seen.state.input - self.model_accel),
            own: seen.own,
            for_estimator: self.to_estimator.pass(asked),
            for_reference: self.to_reference.pass([seen.last_input, error_input]),
        }
    }

    /// What follows from a step under a capped damper that gave this `offset`.
    #[inline(always)]
    fn conclude(&self, offset: f64, learnt: &mut Learnt, tunings: &Tunings) -> Addition {
        let [accel, input] = self.memory().gains(tunings);
        let gains = StateVector { input, ..StateVector::default() };
        learnt.state.gains = StateVector { accel, ..gains };
        learnt.state.error = self.memory().reference.error;
        learnt.norm = self.memory().norm;
        Addition { gains, offset, ..Addition::default() }
    }

    pub fn step(
        &mut self,
        learnt: &mut Learnt,
        tunings: &Tunings,
        seen: &InnerSeen,
        cadence: &Cadence,
    ) -> Addition {
        let fed = self.feed(seen, cadence);
        if self.caps.is_some() {
            let offset = self.change_memory(|memory, _| memory.step(&fed, tunings, cadence));
            return self.conclude(offset, learnt, tunings);
        }
        self.change_memory(|memory, _| {
            memory.estimator.update(&fed.own, fed.for_estimator, cadence)
        });
        let ([per_jerk, _, load], [accel, input]) =
            (self.memory().estimator.theta, self.memory().gains(tunings));
        let [on_speed, on_accel] = self.leader_feedback;
        learnt.state.gains = StateVector { accel, input, ..StateVector::default() };
        Addition {
            gains: learnt.state.gains,
            offset: load,
            feedback: [on_speed, on_accel + tunings.leader.per_tau].map(|gain| per_jerk * gain),
            reached_barrier: false,
        }
    }

    pub fn restart(&mut self) {
        self.change_memory(|memory, inputs| {
            memory.reference.restart(inputs);
            memory.estimator.interrupt();
        });
        self.restarted = true;
    }

    pub fn estimates(&self) -> Estimates {
        self.memory().estimator.estimates()
    }
}

/// Steps up to [`WIDTH`] loops with a capped damper at once, each in a lane.
#[derive(Default)]
pub struct RobustLanes {
    fed: Fed<Column>,
    offsets: Column,
}

impl RobustLanes {
    /// Puts a loop in a lane, unless its damper has no cap.
    #[inline(always)]
    pub fn add(
        &mut self,
        lane: usize,
        own: &mut RobustLoop,
        seen: &InnerSeen,
        cadence: &Cadence,
    ) -> bool {
        if own.caps.is_some() {
            self.fed.put(lane, &own.feed(seen, cadence));
        }
        own.caps.is_some()
    }

    /// `loops` are those that were added, lane by lane.
    #[inline]
    pub fn step<'a>(
        &mut self,
        loops: impl Iterator<Item = &'a mut RobustLoop>,
        tunings: &Tunings,
        cadence: &Cadence,
    ) {
        let mut rows = SmallVec::<[_; WIDTH]>::new();
        for own in loops {
            rows.push(&mut own.memory);
        }
        self.step_rows(&mut rows, tunings, cadence);
    }

    fn step_rows(&mut self, rows: &mut [&mut Row<MEMORY>], tunings: &Tunings, cadence: &Cadence) {
        on_lanes(rows.len(), Work { lanes: self, rows, tunings, cadence });
    }

    /// What [`RobustLoop::step`] would have given.
    #[inline(always)]
    pub fn addition(
        &self,
        lane: usize,
        own: &RobustLoop,
        learnt: &mut Learnt,
        tunings: &Tunings,
    ) -> Addition {
        own.conclude(self.offsets[lane], learnt, tunings)
    }
}

struct Work<'a, 'b> {
    lanes: &'a mut RobustLanes,
    rows: &'a mut [&'b mut Row<MEMORY>],
    tunings: &'a Tunings,
    cadence: &'a Cadence,
}

impl OnLanes for Work<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<T: Real>(self, zero: T) {
        let Work { lanes, rows, tunings, cadence } = self;
        for (first, rows) in (0..).step_by(T::LANES).zip(rows.chunks_mut(T::LANES)) {
            let mut memory = named::<T, Memory<()>>(&gather(zero, rows));
            lanes.offsets.write(first, memory.step(&lanes.fed.load(zero, first), tunings, cadence));
            scatter(&mut listed(&memory, zero), rows);
        }
    }
}
