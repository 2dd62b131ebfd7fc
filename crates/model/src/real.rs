//! The number type of the model: one `f64`, or several side by side in a processor's vector. Each
//! of those is a *lane*, and belongs to one vehicle or to one run.
//!
//! Lanes cannot branch, so a comparison gives a [`Mask`], and both ways are worked out.
//!
//! ```
//! use headway_model::real::Real;
//!
//! fn time_to_collision<T: Real>(gap: T, closing: T) -> T {
//!     (gap / closing).unless(closing.at_most(0.0), f64::INFINITY)
//! }
//! assert_eq!(time_to_collision(10.0, 4.0), 2.5);
//! ```
//!
//! No lane's result may depend on its neighbours. So [`Mask::any`] may only skip work whose result
//! no lane would take.

use std::ops::{Add, BitAnd, BitOr, Div, Index, IndexMut, Mul, Neg, Not, Sub};

/// The most lanes of any processor.
pub const WIDTH: usize = 8;

/// A value for each lane, in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Column(pub [f64; WIDTH]);

impl Column {
    /// As many lanes as `like` has, from the `first` on, which is a multiple of that many.
    #[inline(always)]
    pub fn read<T: Lanes>(&self, like: T, first: usize) -> T {
        like.load(&self.0[first & (WIDTH - T::LANES)..])
    }

    #[inline(always)]
    pub fn write<T: Lanes>(&mut self, first: usize, lanes: T) {
        lanes.store(&mut self.0[first & (WIDTH - T::LANES)..]);
    }
}

impl Index<usize> for Column {
    type Output = f64;

    #[inline(always)]
    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane % WIDTH]
    }
}

impl IndexMut<usize> for Column {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane % WIDTH]
    }
}

/// A yes or a no for each lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    fn any(self) -> bool;
}

pub trait Lanes: Copy {
    type Mask: Mask;
    const LANES: usize;

    /// `value` in every lane. It takes a number of the kind, as proof that the processor has it.
    fn like(self, value: f64) -> Self;
    /// The first of `values`.
    fn load(self, values: &[f64]) -> Self;
    fn store(self, values: &mut [f64]);
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// The even lanes of both, and the odd ones.
    fn unzip(self, other: Self) -> [Self; 2];
    /// Runs `work` as a function of its own, with this kind's instructions. Whatever else works on
    /// lanes has to be `#[inline(always)]`, closures too, to get those.
    fn apart<R>(self, work: impl FnOnce() -> R) -> R;
}

/// What can be done with another number, or with a plain `f64`. Every comparison with NaN is false.
pub trait With<R>:
    Lanes
    + Add<R, Output = Self>
    + Sub<R, Output = Self>
    + Mul<R, Output = Self>
    + Div<R, Output = Self>
{
    fn below(self, other: R) -> Self::Mask;
    fn above(self, other: R) -> Self::Mask;
    fn at_most(self, other: R) -> Self::Mask;
    fn at_least(self, other: R) -> Self::Mask;
    fn equals(self, other: R) -> Self::Mask;
    /// `other` where `mask` holds, and itself elsewhere.
    fn unless(self, mask: Self::Mask, other: R) -> Self;
    /// These two pass over a NaN in `other`, and keep one in `self`.
    fn least(self, other: R) -> Self;
    fn greatest(self, other: R) -> Self;
}

/// Arithmetic that rounds the same way at any width.
pub trait Real: With<Self> + With<f64> + Neg<Output = Self> {
    /// `yes` where `self < bound`, and `no` elsewhere.
    #[inline(always)]
    fn if_below(self, bound: Self, yes: Self, no: Self) -> Self {
        no.unless(self.below(bound), yes)
    }

    /// 0 for a negative number, and for NaN.
    #[inline(always)]
    fn positive(self) -> Self {
        self.like(0.0).greatest(self)
    }

    /// 1 where `mask` holds, and else 0. That is how a mask is kept among numbers.
    #[inline(always)]
    fn flag(self, mask: Self::Mask) -> Self {
        self.like(0.0).unless(mask, 1.0)
    }

    #[inline(always)]
    fn is_set(self) -> Self::Mask {
        self.above(0.0)
    }

    /// Any lanes that it lacks are 0.
    #[inline(always)]
    fn column(self) -> Column {
        let mut values = [0.0; WIDTH];
        self.store(&mut values);
        Column(values)
    }
}

impl<T: With<T> + With<f64> + Neg<Output = T>> Real for T {}

impl Mask for bool {
    #[inline(always)]
    fn any(self) -> bool {
        self
    }
}

impl Lanes for f64 {
    type Mask = bool;
    const LANES: usize = 1;

    #[inline(always)]
    fn like(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        values[0]
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[0] = self;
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
    fn unzip(self, other: Self) -> [Self; 2] {
        [self, other]
    }

    #[inline]
    fn apart<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

macro_rules! comparisons {
    ($($name:ident $operator:tt),*) => {$(
        #[inline(always)]
        fn $name(self, other: f64) -> bool {
            self $operator other
        }
    )*};
}

impl With<f64> for f64 {
    comparisons!(below <, above >, at_most <=, at_least >=, equals ==);

    #[inline(always)]
    fn unless(self, mask: bool, other: f64) -> Self {
        if mask { other } else { self }
    }

    #[inline(always)]
    fn least(self, other: f64) -> Self {
        if other < self { other } else { self }
    }

    #[inline(always)]
    fn greatest(self, other: f64) -> Self {
        if self < other { other } else { self }
    }
}
