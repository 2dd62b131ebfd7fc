//! The processor's vectors as a [`Real`], chosen when the program runs.
//!
//! Only operations that round alike in every instruction set are used, so a result has the same
//! bits at any width.

use super::real::{Lanes, Mask, Real, WIDTH, With};
use pulp::bytemuck::{Zeroable, bytes_of, cast_slice, pod_read_unaligned};
use pulp::{Arch, Simd, WithSimd};
use std::cell::Cell;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// It fills a line of the cache, and never straddles two.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Wide<S: Simd>(S::f64s, S);

#[derive(Clone, Copy)]
struct WideMask<S: Simd>(S::m64s, S);

macro_rules! operators {
    ($($Operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $Operator for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.1.$instruction(self.0, other.0), self.1)
            }
        }

        impl<S: Simd> $Operator<f64> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.like(other))
            }
        }
    )*};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Neg for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.1.neg_f64s(self.0), self.1)
    }
}

impl<S: Simd> BitAnd for WideMask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.1.and_m64s(self.0, other.0), self.1)
    }
}

impl<S: Simd> BitOr for WideMask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.1.or_m64s(self.0, other.0), self.1)
    }
}

impl<S: Simd> Not for WideMask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.1.not_m64s(self.0), self.1)
    }
}

impl<S: Simd> Mask for WideMask<S> {
    #[inline(always)]
    fn any(self) -> bool {
        bytes_of(&self.0) != bytes_of(&S::m64s::zeroed())
    }
}

impl<S: Simd> Lanes for Wide<S> {
    type Mask = WideMask<S>;
    const LANES: usize = S::F64_LANES;

    #[inline(always)]
    fn like(self, value: f64) -> Self {
        Self(self.1.splat_f64s(value), self.1)
    }

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        Self(pod_read_unaligned(cast_slice(&values[..Self::LANES])), self.1)
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[..Self::LANES].copy_from_slice(cast_slice(&[self.0]));
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.1.sqrt_f64s(self.0), self.1)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.1.abs_f64s(self.0), self.1)
    }

    #[inline(always)]
    fn unzip(self, other: Self) -> [Self; 2] {
        #[cfg(target_arch = "x86_64")]
        if let Some(halves) = x86::unzip(self.1, [self.0, other.0]) {
            return [Self(halves[0], self.1), Self(halves[1], self.1)];
        }
        let mut both = [0.0; 2 * WIDTH];
        self.store(&mut both);
        other.store(&mut both[Self::LANES..]);
        let [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] = both;
        [self.load(&[a, c, e, g, i, k, m, o]), self.load(&[b, d, f, h, j, l, n, p])]
    }

    #[inline(always)]
    fn apart<R>(self, work: impl FnOnce() -> R) -> R {
        self.1.vectorize(Plain(work))
    }
}

macro_rules! with {
    ($Other:ty, $widen:expr) => {
        impl<S: Simd> With<$Other> for Wide<S> {
            with!(@compare $Other, $widen, below less_than_f64s, above greater_than_f64s,
                at_most less_than_or_equal_f64s, at_least greater_than_or_equal_f64s,
                equals equal_f64s);

            #[inline(always)]
            fn unless(self, mask: WideMask<S>, other: $Other) -> Self {
                Self(self.1.select_f64s(mask.0, $widen(self, other).0, self.0), self.1)
            }

            #[inline(always)]
            fn least(self, other: $Other) -> Self {
                self.unless($widen(self, other).below(self), other)
            }

            #[inline(always)]
            fn greatest(self, other: $Other) -> Self {
                self.unless(self.below(other), other)
            }
        }
    };
    (@compare $Other:ty, $widen:expr, $($name:ident $instruction:ident),*) => {$(
        #[inline(always)]
        fn $name(self, other: $Other) -> WideMask<S> {
            WideMask(self.1.$instruction(self.0, $widen(self, other).0), self.1)
        }
    )*};
}

#[inline(always)]
fn second<T>(_: T, other: T) -> T {
    other
}

with!(Self, second);
with!(f64, Self::like);

/// What the compiler does not find by itself.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use pulp::Simd;
    use pulp::bytemuck::cast;
    use pulp::x86::{V3, V4};
    use std::any::Any;

    #[inline(always)]
    pub fn unzip<S: Simd>(simd: S, [a, b]: [S::f64s; 2]) -> Option<[S::f64s; 2]> {
        if let Some(V4 { avx512f, .. }) = (&simd as &dyn Any).downcast_ref() {
            let even = cast([0_u64, 2, 4, 6, 8, 10, 12, 14]);
            let odd = cast([1_u64, 3, 5, 7, 9, 11, 13, 15]);
            return Some([
                cast(avx512f._mm512_permutex2var_pd(cast(a), even, cast(b))),
                cast(avx512f._mm512_permutex2var_pd(cast(a), odd, cast(b))),
            ]);
        }
        const SWAP_MIDDLE: i32 = 0b11_01_10_00;
        let V3 { avx, avx2, .. } = (&simd as &dyn Any).downcast_ref()?;
        Some([
            cast(
                avx2._mm256_permute4x64_pd::<SWAP_MIDDLE>(avx._mm256_unpacklo_pd(cast(a), cast(b))),
            ),
            cast(
                avx2._mm256_permute4x64_pd::<SWAP_MIDDLE>(avx._mm256_unpackhi_pd(cast(a), cast(b))),
            ),
        ])
    }
}

struct Plain<F>(F);

impl<R, F: FnOnce() -> R> WithSimd for Plain<F> {
    type Output = R;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> R {
        self.0()
    }
}

/// Runs `work`, and whatever is inlined into it, with the newest instructions that this processor
/// has.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(Plain(work))
}

/// Work that can be done at any width.
pub trait OnLanes {
    type Output;

    /// `zero` is 0 in each of the lanes that there are.
    fn run<T: Real>(self, zero: T) -> Self::Output;
}

struct AtWidth<W>(W);

impl<W: OnLanes> WithSimd for AtWidth<W> {
    type Output = W::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> W::Output {
        if const { S::F64_LANES == 1 } {
            self.0.run(0.0)
        } else {
            self.0.run(Wide(simd.splat_f64s(0.0), simd))
        }
    }
}

thread_local!(static MOST_LANES: Cell<usize> = const { Cell::new(WIDTH) });

/// Has this thread do without wider vectors, as a lesser processor would.
pub fn limit_lanes(most: usize) {
    MOST_LANES.set(most);
}

/// Does `work` on the widest vectors that there are, unless it has only `count` = 1 for them.
#[inline(always)]
pub fn on_lanes<W: OnLanes>(count: usize, work: W) -> W::Output {
    let most = MOST_LANES.get();
    if cfg!(unoptimised) {
        return work.run(0.0);
    }
    let instructions = match Arch::new() {
        _ if count == 1 || most == 1 => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        Arch::V4(widest) if most < WIDTH => Arch::V3(*widest),
        widest => widest,
    };
    instructions.dispatch(AtWidth(work))
}
