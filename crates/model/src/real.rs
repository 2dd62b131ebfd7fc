//! The number type of the model: one `f64`, or one per run of a batch.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// Arithmetic that rounds the same way for one run and for several side by side.
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    fn of(value: f64) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// `yes` where `self < bound`, and `no` elsewhere (so also where either is NaN).
    fn if_below(self, bound: Self, yes: Self, no: Self) -> Self;

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        other.if_below(self, other, self)
    }

    #[inline(always)]
    fn greatest(self, other: Self) -> Self {
        self.if_below(other, other, self)
    }
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }

    #[inline(always)]
    fn if_below(self, bound: Self, yes: Self, no: Self) -> Self {
        if self < bound { yes } else { no }
    }
}
