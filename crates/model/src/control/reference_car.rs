//! The reference car of a sampled controller, carried as the tracking error x̃.

use crate::design::Tuning;
use crate::lag::lag_share;
use crate::limit_report::{LimitGate, LimitReport};
use crate::state::{Motion, StateVector};
use std::collections::VecDeque;

/// Delays `N` signals that are held from one sample to the next.
#[derive(Clone, Debug, Default)]
pub struct SampleDelay<const N: usize>(VecDeque<[f64; N]>);

impl<const N: usize> SampleDelay<N> {
    /// Takes the values of the period just past, and returns the delayed signals' means over that
    /// period.
    #[inline]
    pub fn pass(&mut self, values: [f64; N], delay: f64, period: f64) -> [f64; N] {
        let periods = delay / period;
        let whole = periods as u32;
        let length = whole as usize + 2;
        if self.0.len() != length {
            self.0.resize(length, [0.0; N]);
        }
        self.0.pop_back();
        self.0.push_front(values);
        let [late, early] = [self.0[length - 2], self.0[length - 1]];
        std::array::from_fn(|i| late[i] + (periods - f64::from(whole)) * (early[i] - late[i]))
    }

    /// Makes one signal's past all zero.
    pub fn clear(&mut self, signal: usize) {
        self.0.iter_mut().for_each(|values| values[signal] = 0.0);
    }
}

/// What a controller measures of its own vehicle at a sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct Own {
    pub speed: f64,
    pub accel: f64,
    /// The distance since the last sample, by the odometer.
    pub travelled: f64,
    /// What the actuator has reported of its limits since then.
    pub limits: LimitReport,
}

#[derive(Clone, Debug, Default)]
pub struct ReferenceCar {
    pub error: StateVector,
    /// Seconds by which it takes its input late.
    dead_time: f64,
    last: Option<Own>,
    gate: LimitGate,
    /// The real car's u, and ũ, on their way.
    inputs: SampleDelay<2>,
}

impl ReferenceCar {
    pub fn new(dead_time: f64) -> Self {
        Self { dead_time, ..Self::default() }
    }

    /// Puts it where the real car is at the next sample.
    pub fn restart(&mut self) {
        self.error = StateVector::default();
        self.last = None;
        self.inputs.clear(1);
    }

    /// Advances by one period, over which the real car's baseline input was `input`.
    pub fn advance(&mut self, tuning: &Tuning, leads: bool, own: Own, input: f64, period: f64) {
        let [input, error_input] =
            self.inputs.pass([input, self.error.input], self.dead_time, period);
        let Some(last) = self.last.replace(own) else { return };
        // x̃ moves as a nominal car does, and by however much the real one has departed from
        // nominal.
        let nominal = Motion { position: 0.0, speed: last.speed, accel: last.accel }
            .lagging(input, tuning.tau, period);
        let before = self.error;
        let position = -(before.spacing + tuning.h * before.speed);
        let free = Motion { position, speed: before.speed, accel: before.accel }.lagging(
            error_input,
            tuning.tau,
            period,
        );
        let surplus = (own.accel - nominal.accel) * (tuning.tau / period + 0.5);
        let counted = self.gate.counted(own.limits, surplus, period);
        self.error.speed = free.speed + counted * (own.speed - nominal.speed);
        self.error.accel = free.accel + counted * (own.accel - nominal.accel);
        if !leads {
            let error = &mut self.error;
            let position = free.position + counted * (own.travelled - nominal.position);
            error.spacing = -(position + tuning.h * error.speed);
            let drive =
                tuning.kp * error.spacing - tuning.kd * (error.speed + tuning.h * error.accel);
            error.input += lag_share(period, tuning.h) * (drive - error.input);
        }
    }
}
