//! Classical Runge–Kutta with an embedded error estimate and error-controlled substeps.

use super::real::Real;
use std::ops::Range;

/// Largest error estimate of a substep, summed over the states in their SI units.
pub const TOLERANCE: f64 = 1e-6;
/// The most of an oscillation that one substep may span, rad. An oscillation too small for the
/// error estimate to notice can grow later, so its phase has to be right all along.
const MAX_ANGLE: f64 = 0.1;
/// Most substeps, rejected ones included, that one vehicle may try in one slice of a tick.
pub const MAX_SUBSTEPS: u32 = 10_000;

pub trait System<T: Real, const N: usize> {
    /// dx/dt. NaN marks a state outside the system's domain, and rejects the substep.
    fn rates(&self, time: f64, x: &[T; N]) -> [T; N];

    /// The squared frequency of the fastest oscillation near `x`, where the system knows it.
    #[inline(always)]
    fn squared_frequency(&self, x: &[T; N]) -> T {
        x[0].like(0.0)
    }

    /// Applies the system's jumps after an accepted substep from `before`; true if `x` changed.
    #[inline(always)]
    fn settle(&self, _before: &[T; N], _x: &mut [T; N]) -> bool {
        false
    }
}

/// The state at the end of a step, and the rates at both its ends.
pub struct Step<T, const N: usize> {
    pub x: [T; N],
    pub first: [T; N],
    pub last: [T; N],
}

/// The tolerance could not be met within [`MAX_SUBSTEPS`].
#[derive(Debug)]
pub struct TooStiff;

#[inline(always)]
fn towards<T: Real, const N: usize>(x: &[T; N], rates: &[T; N], span: f64) -> [T; N] {
    let mut next = *x;
    for i in 0..N {
        next[i] = x[i] + rates[i] * span;
    }
    next
}

/// One step and its error estimate: the difference from the third-order rule that uses the rates at
/// the new state in place of the fourth stage.
#[inline(always)]
pub fn attempt<T: Real, const N: usize>(
    system: &impl System<T, N>,
    time: f64,
    span: f64,
    x: &[T; N],
    first: [T; N],
) -> (Step<T, N>, T) {
    let half = 0.5 * span;
    let second = system.rates(time + half, &towards(x, &first, half));
    let third = system.rates(time + half, &towards(x, &second, half));
    let fourth = system.rates(time + span, &towards(x, &third, span));
    let mut sum = first;
    for i in 0..N {
        let middle = second[i] + third[i];
        sum[i] = (first[i] + (middle + middle)) + fourth[i];
    }
    let next = towards(x, &sum, span / 6.0);
    let last = system.rates(time + span, &next);
    let mut error = [x[0].like(0.0); 4];
    for i in 0..N {
        error[i % 4] = error[i % 4] + (fourth[i] - last[i]).abs();
    }
    let error = ((error[0] + error[2]) + (error[1] + error[3])) * (span / 6.0);
    let angle = system.squared_frequency(x) * (span * span * (1.0 / (MAX_ANGLE * MAX_ANGLE)));
    (Step { x: next, first, last }, error.greatest(angle * angle * TOLERANCE))
}

/// Integrates for `span` seconds from the time `start`.
#[inline(always)]
pub fn advance<const N: usize>(
    system: &impl System<f64, N>,
    start: f64,
    span: f64,
    x: &[f64; N],
) -> Result<Step<f64, N>, TooStiff> {
    let first = system.rates(start, x);
    let (mut step, error) = attempt(system, start, span, x, first);
    if error <= TOLERANCE {
        if system.settle(x, &mut step.x) {
            step.last = system.rates(start + span, &step.x);
        }
        return Ok(step);
    }
    in_substeps(system, start..start + span, *x, first, span * resize(error))
}

fn resize(error: f64) -> f64 {
    if error.is_nan() { 0.5 } else { (0.85 * (TOLERANCE / error).sqrt().sqrt()).clamp(0.2, 4.0) }
}

#[inline(never)]
fn in_substeps<const N: usize>(
    system: &impl System<f64, N>,
    times: Range<f64>,
    mut x: [f64; N],
    first: [f64; N],
    mut length: f64,
) -> Result<Step<f64, N>, TooStiff> {
    let mut time = times.start;
    let mut rates = first;
    for _ in 0..MAX_SUBSTEPS {
        let remaining = times.end - time;
        let closing = length >= remaining;
        // Two even substeps are better than a long one and a sliver.
        length = if closing { remaining } else { length.min(0.5 * remaining) };
        let (mut step, error) = attempt(system, time, length, &x, rates);
        if error <= TOLERANCE {
            time += length;
            rates = if system.settle(&x, &mut step.x) {
                system.rates(time, &step.x)
            } else {
                step.last
            };
            x = step.x;
            if closing {
                return Ok(Step { x, first, last: rates });
            }
        }
        length *= resize(error);
    }
    Err(TooStiff)
}
