//! The reference car of a sampled controller, carried as the tracking error x̃.

use super::cadence::Cadence;
use crate::design::Tuning;
use crate::limit_report::{LimitGate, LimitReport};
use crate::real::Real;
use crate::record::{record, undo};
use crate::ring::Ring;
use crate::state::{Motion, StateVector};

/// Delays `N` signals that are held from one sample to the next.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct SampleDelay<const N: usize> {
    /// What the delay has beyond whole periods, as a share of one.
    fraction: f64,
    /// The oldest first. The usual dead time is ten of the usual periods.
    values: Ring<Signals<N>, 16>,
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
    #[inline(always)]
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
pub struct Own<T = f64> {
    pub speed: T,
    pub accel: T,
    /// The distance since the last sample, by the odometer.
    pub travelled: T,
    /// What the actuator has reported of its limits since then.
    pub limits: LimitReport<T>,
}

record!(Own { speed, accel, travelled; limits });

/// Stands for a measurement that has not been made.
pub const UNMEASURED: f64 = f64::INFINITY;

/// All of a reference car but its inputs on their way.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tracking<T = f64> {
    /// As measured at the last sample.
    last_speed: T,
    last_accel: T,
    pub error: StateVector<T>,
    gate: LimitGate<T>,
}

record!(Tracking { last_speed, last_accel; error, gate });

impl Tracking {
    pub fn new() -> Self {
        Self { last_speed: UNMEASURED, ..Self::default() }
    }

    /// Puts it where the real car is at the next sample.
    pub fn restart(&mut self, inputs: &mut SampleDelay<2>) {
        *self = Self { gate: self.gate, ..Self::new() };
        inputs.clear(1);
    }
}

impl<T: Real> Tracking<T> {
    /// Advances by one period, over which the real car's u and ũ, both delayed, were these.
    #[inline(always)]
    pub fn advance(
        &mut self,
        tuning: &Tuning,
        leads: T::Mask,
        own: &Own<T>,
        [input, error_input]: [T; 2],
        cadence: &Cadence,
    ) {
        let (before, is_first) = (*self, self.last_speed.equals(UNMEASURED));
        let (tau, period) = (input.like(tuning.tau), input.like(cadence.period));
        let settled = input.like(cadence.engine);
        // x̃ moves as a nominal car does, and by however much the real one has departed from
        // nominal.
        let last =
            Motion { position: input.like(0.0), speed: self.last_speed, accel: self.last_accel };
        let nominal = last.lagging_by(input, tau, period, settled);
        let error = &mut self.error;
        let position = -(error.spacing + error.speed * tuning.h);
        let free = Motion { position, speed: error.speed, accel: error.accel };
        let free = free.lagging_by(error_input, tau, period, settled);
        let surplus = (own.accel - nominal.accel) * (tuning.tau * cadence.rate + 0.5);
        let counted = self.gate.counted(own.limits, surplus, cadence.period);
        error.speed = free.speed + counted * (own.speed - nominal.speed);
        error.accel = free.accel + counted * (own.accel - nominal.accel);
        let position = free.position + counted * (own.travelled - nominal.position);
        let spacing = -(position + error.speed * tuning.h);
        let drive = spacing * tuning.kp - (error.speed + error.accel * tuning.h) * tuning.kd;
        error.spacing = spacing.unless(leads, error.spacing);
        error.input =
            (error.input + (drive - error.input) * cadence.time_gap).unless(leads, error.input);
        undo(self, is_first, &before);
        self.last_speed = own.speed;
        self.last_accel = own.accel;
    }
}

#[derive(Clone, Debug)]
pub struct ReferenceCar {
    pub tracking: Tracking,
    /// The real car's u, and ũ, on their way.
    inputs: SampleDelay<2>,
}

impl ReferenceCar {
    /// It takes its input `dead_time` late.
    pub fn new(dead_time: f64, period: f64) -> Self {
        Self { tracking: Tracking::new(), inputs: SampleDelay::new(dead_time, period) }
    }

    pub fn restart(&mut self) {
        self.tracking.restart(&mut self.inputs);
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
        let inputs = self.inputs.pass([input, self.tracking.error.input]);
        self.tracking.advance(tuning, leads, &own, inputs, cadence);
    }
}
