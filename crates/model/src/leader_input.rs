//! u_in, the acceleration that a platoon's leader is asked for.

use super::cubic::Cubic;
use super::time::INSTANT;
use super::trace::Trace;
use std::f64::consts::TAU;

#[derive(Clone, Debug)]
pub enum Drive {
    /// `(from_time, value)`, in order of time.
    Steps(Vec<(f64, f64)>),
    Sine {
        amplitude: f64,
        frequency: f64,
    },
    Trace(Trace),
}

impl Drive {
    /// u_in over a slice in which it does not jump.
    #[inline(always)]
    pub fn over(&self, start: f64, span: f64) -> Cubic {
        match self {
            Self::Trace(trace) => Cubic::constant(
                (trace.settling_speed(start + span) - trace.settling_speed(start)) / span,
            ),
            Self::Steps(steps) => {
                let begun = steps.partition_point(|step| step.0 <= start + 0.5 * span);
                Cubic::constant(begun.checked_sub(1).map_or(0.0, |last| steps[last].1))
            }
            Self::Sine { amplitude, frequency } => {
                let omega = TAU * frequency;
                let tangent = |time: f64| {
                    let (sin, cos) = libm::sincos(omega * time);
                    (amplitude * sin, amplitude * omega * cos)
                };
                Cubic::hermite(tangent(start), tangent(start + span), span)
            }
        }
    }

    /// The mean of u_in over any stretch of time.
    #[inline]
    pub fn mean(&self, start: f64, span: f64) -> f64 {
        let end = start + span;
        let mut change = 0.0;
        let mut time = start;
        while time < end - INSTANT {
            let until =
                self.next_jump(time).unwrap_or(end).min(end).min(time + self.longest_slice());
            change += self.over(time, until - time).mean(until - time) * (until - time);
            time = until;
        }
        change / span
    }

    /// The first time after `time` at which u_in jumps.
    #[inline]
    pub fn next_jump(&self, time: f64) -> Option<f64> {
        let Self::Steps(steps) = self else { return None };
        steps.get(steps.partition_point(|step| step.0 <= time + INSTANT)).map(|step| step.0)
    }

    /// Whether it is a trace that stands still from `time` until just after.
    #[inline]
    pub fn stands_at(&self, time: f64) -> bool {
        matches!(self, Self::Trace(trace) if trace.smoothed(time)[0].max(trace.smoothed(time + 0.5)[0]) < 1e-3)
    }

    /// The least value of ∫u_in up to `duration`.
    pub fn deepest_slowing(&self, duration: f64) -> f64 {
        match self {
            // Its speed is never below zero, which is all that this is asked for.
            Self::Trace(_) => 0.0,
            Self::Steps(steps) => {
                let (mut change, mut deepest) = (0.0, 0.0_f64);
                for (i, (from, value)) in steps.iter().enumerate() {
                    change += value
                        * (steps.get(i + 1).map_or(duration, |next| next.0.min(duration)) - from)
                            .max(0.0);
                    deepest = deepest.min(change);
                }
                deepest
            }
            Self::Sine { amplitude, frequency } => {
                let angle = TAU * (frequency * duration).min(0.5);
                (amplitude * (1.0 - angle.cos()) / (TAU * frequency).max(1e-300)).min(0.0)
            }
        }
    }

    /// The hardest that a nominal leader brakes under it before `end`.
    #[inline]
    pub fn hardest_braking(&self, end: f64) -> f64 {
        match self {
            Self::Steps(steps) => {
                steps.iter().filter(|step| step.0 < end).map(|step| -step.1).fold(0.0, f64::max)
            }
            Self::Sine { amplitude, .. } => amplitude.abs(),
            Self::Trace(trace) => trace.hardest_braking(),
        }
    }

    /// The longest slice over which a cubic describes u_in well.
    #[inline]
    pub fn longest_slice(&self) -> f64 {
        match self {
            Self::Sine { frequency, .. } => 0.03 / frequency,
            _ => f64::INFINITY,
        }
    }
}
