//! Controllers that read their sensors at a fixed rate, may keep state, and hold their command in
//! between.

use super::engine_estimator::Estimates;
use super::law::{ControlLaw, Surroundings};
use super::reaction::Reaction;
use super::reference_car::Own;
use crate::design::{Tunings, dot};
use crate::lag::lag_share;
use crate::state::{AdaptiveState, StateVector};
use std::sync::Arc;

/// All that a sampled controller is given.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub time: f64,
    pub own: Own,
    pub task: Task,
}

#[derive(Clone, Copy, Debug)]
pub enum Task {
    /// It leads a platoon, and is asked for this acceleration, u_in.
    Lead(f64),
    Follow {
        surroundings: Surroundings,
        /// The input of the car ahead: by radio, or failing that as radar estimates it.
        ahead_input: f64,
        /// The baseline's time gap in force.
        time_gap: f64,
    },
}

/// What an adaptive controller shows of its inside.
#[derive(Clone, Copy, Debug, Default)]
pub struct Insight {
    pub state: AdaptiveState,
    /// n.
    pub norm: f64,
    /// Whether n reached the barrier at the last sample, so that the reference car had to restart.
    pub reached_barrier: bool,
    pub estimates: Option<Estimates>,
}

pub trait SampledController: Send + Sync {
    /// The command to hold for the next `period` seconds.
    fn step(&mut self, seen: &Sample, period: f64) -> f64;

    /// The acceleration that it means to have, which it broadcasts.
    fn input(&self) -> f64;

    /// It has a new predecessor or a new role. What it has learnt of the vehicle still holds.
    fn restart(&mut self) {}

    /// It takes the vehicle back from a driver who left it at this acceleration.
    fn take_over(&mut self, accel: f64);

    fn insight(&self) -> Option<Insight> {
        None
    }

    /// A copy with the same state, from which a run can be rewound.
    fn duplicate(&self) -> Box<dyn SampledController>;
}

impl Clone for Box<dyn SampledController> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

/// A [`ControlLaw`] that is read once a period. As a leader it follows its drive through the
/// baseline's lag.
#[derive(Clone)]
pub struct SampledLaw {
    law: Arc<dyn ControlLaw>,
    leader_lag: f64,
    reaction: Reaction,
    command: f64,
}

impl SampledLaw {
    pub fn new(law: Arc<dyn ControlLaw>, leader_lag: f64) -> Self {
        Self { law, leader_lag, reaction: Reaction::default(), command: 0.0 }
    }
}

impl SampledController for SampledLaw {
    fn step(&mut self, seen: &Sample, period: f64) -> f64 {
        match &seen.task {
            Task::Lead(asked) => {
                self.command += lag_share(period, self.leader_lag) * (asked - self.command)
            }
            Task::Follow { surroundings, .. } => {
                let decided = self.reaction.fade(period).blend(self.law.command(surroundings));
                self.command = self
                    .reaction
                    .delay(seen.time, decided, self.law.reaction_time(), period)
                    .at(0.0);
            }
        }
        self.command
    }

    fn input(&self) -> f64 {
        self.command
    }

    fn take_over(&mut self, accel: f64) {
        self.reaction = Reaction::after_driver(accel);
        self.command = accel;
    }

    fn duplicate(&self) -> Box<dyn SampledController> {
        Box::new(self.clone())
    }
}

/// What an inner loop is given at a sample.
#[derive(Clone, Copy, Debug)]
pub struct InnerSeen {
    pub own: Own,
    pub leads: bool,
    /// x = (e, v, a, u), with the u that holds from now.
    pub state: StateVector,
    /// The means of u and of the command over the period just past.
    pub last_input: f64,
    pub last_command: f64,
}

/// What an inner loop adds to the baseline's command until its next sample: u_ad = gainsᵀx +
/// offset.
#[derive(Clone, Copy, Debug, Default)]
pub struct Addition {
    pub gains: StateVector,
    pub offset: f64,
    /// A leader's gains on ṽ and ã, for a continuous loop that carries x̃ itself.
    pub feedback: [f64; 2],
}

/// Makes an unknown vehicle answer the baseline as the nominal one would.
pub trait InnerLoop: Send + Sync {
    fn step(&mut self, tunings: &Tunings, seen: &InnerSeen, period: f64) -> Addition;

    /// Puts the reference car where the real one is.
    fn restart(&mut self);

    fn insight(&self) -> Insight;

    fn duplicate(&self) -> Box<dyn InnerLoop>;
}

impl Clone for Box<dyn InnerLoop> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

/// Ploeg's baseline at a fixed rate, around an inner loop.
#[derive(Clone)]
pub struct SampledBaseline {
    tunings: Arc<Tunings>,
    inner: Box<dyn InnerLoop>,
    input: f64,
    command: f64,
}

impl SampledBaseline {
    pub fn new(tunings: Arc<Tunings>, inner: Box<dyn InnerLoop>) -> Self {
        Self { tunings, inner, input: 0.0, command: 0.0 }
    }
}

impl SampledController for SampledBaseline {
    fn step(&mut self, seen: &Sample, period: f64) -> f64 {
        let tuning = &self.tunings.follower;
        let Own { speed, accel, .. } = seen.own;
        let (spacing, target, lag) = match seen.task {
            Task::Lead(asked) => (0.0, asked, tuning.h),
            Task::Follow { surroundings, ahead_input, time_gap } => {
                let error = surroundings.gap - surroundings.standstill - time_gap * speed;
                let error_rate = surroundings.ahead_speed - speed - time_gap * accel;
                (error, tuning.kp * error + tuning.kd * error_rate + ahead_input, time_gap)
            }
        };
        let last_input = self.input;
        self.input += lag_share(period, lag) * (target - last_input);
        let state = StateVector { spacing, speed, accel, input: self.input };
        let inner = InnerSeen {
            own: seen.own,
            leads: matches!(seen.task, Task::Lead(_)),
            state,
            last_input,
            last_command: self.command,
        };
        let Addition { gains, offset, .. } = self.inner.step(&self.tunings, &inner, period);
        self.command = self.input + dot(gains.to_array(), state.to_array()) + offset;
        self.command
    }

    fn input(&self) -> f64 {
        self.input
    }

    fn restart(&mut self) {
        self.inner.restart();
    }

    fn take_over(&mut self, accel: f64) {
        self.input = accel;
    }

    fn insight(&self) -> Option<Insight> {
        Some(self.inner.insight())
    }

    fn duplicate(&self) -> Box<dyn SampledController> {
        Box::new(self.clone())
    }
}
