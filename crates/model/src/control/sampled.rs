//! Controllers that read their sensors at a fixed rate, may keep state, and hold their command in
//! between.

use super::cadence::Cadence;
use super::inner_signals::{Addition, InnerSeen};
use super::law::{ControlLaw, Surroundings};
use super::reaction::Reaction;
use super::reference_car::Own;
use crate::design::{Tuning, dot};
use crate::lag::lag_share;
use crate::state::StateVector;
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

/// A [`ControlLaw`] that is read once a period. As a leader it follows its drive through the
/// baseline's lag.
#[derive(Clone)]
pub struct SampledLaw {
    law: Arc<dyn ControlLaw>,
    reaction: Reaction,
    command: f64,
}

impl SampledLaw {
    pub fn new(law: Arc<dyn ControlLaw>) -> Self {
        Self { law, reaction: Reaction::default(), command: 0.0 }
    }

    /// The command to hold until the next sample.
    pub fn step(&mut self, seen: &Sample, cadence: &Cadence) -> f64 {
        match seen.task {
            Task::Lead(asked) => self.command += cadence.time_gap * (asked - self.command),
            Task::Follow { surroundings, .. } => {
                let period = cadence.period;
                let decided = self.reaction.fade(period).blend(self.law.command(&surroundings));
                let delayed =
                    self.reaction.delay(seen.time, decided, self.law.reaction_time(), period);
                self.command = delayed.at(0.0);
            }
        }
        self.command
    }

    /// Goes on from a driver who left the vehicle at this acceleration.
    pub fn take_over(&mut self, accel: f64) {
        self.reaction = Reaction::after_driver(accel);
        self.command = accel;
    }
}

/// Ploeg's baseline at a fixed rate, around an inner loop.
#[derive(Clone, Default)]
pub struct SampledBaseline {
    /// u, which it broadcasts.
    pub input: f64,
    command: f64,
}

impl SampledBaseline {
    /// Moves u on, and gives what the inner loop is to be shown.
    #[inline(always)]
    pub fn step(&mut self, seen: &Sample, tuning: &Tuning, cadence: &Cadence) -> InnerSeen {
        let Own { speed, accel, .. } = seen.own;
        let (spacing, target, lag) = match seen.task {
            Task::Lead(asked) => (0.0, asked, tuning.h),
            Task::Follow { surroundings, ahead_input, time_gap } => {
                let error = surroundings.gap - surroundings.standstill - time_gap * speed;
                let error_rate = surroundings.ahead_speed - speed - time_gap * accel;
                (error, tuning.kp * error + tuning.kd * error_rate + ahead_input, time_gap)
            }
        };
        let share = if lag == tuning.h { cadence.time_gap } else { lag_share(cadence.period, lag) };
        let last_input = self.input;
        self.input += share * (target - last_input);
        let state = StateVector { spacing, speed, accel, input: self.input };
        InnerSeen {
            own: seen.own,
            leads: matches!(seen.task, Task::Lead(_)),
            state,
            last_input,
            last_command: self.command,
        }
    }

    /// The command to hold until the next sample, with the inner loop's `addition` on this `state`.
    #[inline(always)]
    pub fn command(&mut self, addition: &Addition, state: StateVector) -> f64 {
        self.command =
            self.input + dot(addition.gains.to_array(), state.to_array()) + addition.offset;
        self.command
    }
}
