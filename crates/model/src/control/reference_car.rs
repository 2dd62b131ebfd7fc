//! The reference car of a sampled controller, carried as the tracking error x̃.

use super::cadence::Cadence;
use crate::design::Tuning;
use crate::limit_report::{LimitGate, LimitReport};
use crate::ring::Ring;
use crate::state::{Motion, StateVector};

/// Delays `N` signals that are held from one sample to the next.
#[derive(Clone, Debug)]
pub struct SampleDelay<const N: usize> {
    /// What the delay has beyond whole periods, as a share of one.
    fraction: f64,
    /// The oldest first. The usual dead time is ten of the usual periods.
    values: Ring<Signals<N>, 12>,
}

#[derive(Clone, Copy, Debug)]
struct Signals<const N: usize>([f64; N]);

impl<const N: usize> Default for Signals<N> {
    fn default() -> Self {
        Self([0.0; N])
    }
}

impl<const N: usize> SampleDelay<N> {
    pub fn new(delay: f64, period: f64) -> Self {
        let periods = delay / period;
        let whole = periods as u32;
        let mut values = Ring::default();
        for _ in 0..=whole {
            values.push_back(Signals::default());
        }
        Self { fraction: periods - f64::from(whole), values }
    }

    /// Takes the values of the period just past, and returns the delayed signals' means over that
    /// period.
    #[inline]
    pub fn pass(&mut self, values: [f64; N]) -> [f64; N] {
        let Signals(early) = self.values.pop_front().unwrap_or_default();
        self.values.push_back(Signals(values));
        let Signals(late) = self.values.front().copied().unwrap_or_default();
        std::array::from_fn(|i| late[i] + self.fraction * (early[i] - late[i]))
    }

    /// Makes one signal's past all zero.
    #[inline]
    pub fn clear(&mut self, signal: usize) {
        for values in self.values.values_mut() {
            values.0[signal] = 0.0;
        }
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

#[derive(Clone, Debug)]
pub struct ReferenceCar {
    pub error: StateVector,
    last: Option<Own>,
    gate: LimitGate,
    /// The real car's u, and ũ, on their way.
    inputs: SampleDelay<2>,
}

impl ReferenceCar {
    /// It takes its input `dead_time` late.
    pub fn new(dead_time: f64, period: f64) -> Self {
        let inputs = SampleDelay::new(dead_time, period);
        Self { error: StateVector::default(), last: None, gate: LimitGate::default(), inputs }
    }

    /// Puts it where the real car is at the next sample.
    #[inline]
    pub fn restart(&mut self) {
        self.error = StateVector::default();
        self.last = None;
        self.inputs.clear(1);
    }

    /// Advances by one period, over which the real car's baseline input was `input`.
    pub fn advance(
        &mut self,
        tuning: &Tuning,
        leads: bool,
        own: Own,
        input: f64,
        cadence: &Cadence,
    ) {
        let period = cadence.period;
        let [input, error_input] = self.inputs.pass([input, self.error.input]);
        let Some(last) = self.last.replace(own) else { return };
        // x̃ moves as a nominal car does, and by however much the real one has departed from
        // nominal.
        let nominal = Motion { position: 0.0, speed: last.speed, accel: last.accel }.lagging_by(
            input,
            tuning.tau,
            period,
            cadence.engine,
        );
        let before = self.error;
        let position = -(before.spacing + tuning.h * before.speed);
        let free = Motion { position, speed: before.speed, accel: before.accel }.lagging_by(
            error_input,
            tuning.tau,
            period,
            cadence.engine,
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
            error.input += cadence.time_gap * (drive - error.input);
        }
    }
}
