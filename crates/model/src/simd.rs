//! One number for each of several runs, so that the model's own code advances them all at once.

use super::real::Real;
use pulp::{Arch, Simd, WithSimd};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// How many runs go side by side. It is the same on every processor, and so are the results: only
/// operations that round alike in every instruction set are used.
pub const WIDTH: usize = 8;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Wide(pub [f64; WIDTH]);

impl Wide {
    #[inline(always)]
    fn each(of: impl Fn(usize) -> f64) -> Self {
        Self([of(0), of(1), of(2), of(3), of(4), of(5), of(6), of(7)])
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Wide {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::each(#[inline(always)] |lane| self.0[lane].$method(other.0[lane]))
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Wide {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::each(
            #[inline(always)]
            |lane| -self.0[lane],
        )
    }
}

impl Real for Wide {
    #[inline(always)]
    fn of(value: f64) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self::each(
            #[inline(always)]
            |lane| self.0[lane].sqrt(),
        )
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self::each(
            #[inline(always)]
            |lane| self.0[lane].abs(),
        )
    }

    #[inline(always)]
    fn if_below(self, bound: Self, yes: Self, no: Self) -> Self {
        Self::each(
            #[inline(always)]
            |lane| self.0[lane].if_below(bound.0[lane], yes.0[lane], no.0[lane]),
        )
    }
}

/// Runs `work`, and whatever is inlined into it, with the widest vector instructions that this
/// processor has.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    struct Work<F>(F);

    impl<R, F: FnOnce() -> R> WithSimd for Work<F> {
        type Output = R;

        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) -> R {
            self.0()
        }
    }

    Arch::new().dispatch(Work(work))
}
