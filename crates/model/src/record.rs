//! Structs of numbers, which can be moved into and out of lanes field by field.
//!
//! A `Reading<f64>` is one vehicle's, a `Reading<Column>` holds several in memory, and a
//! `Reading<T>` has them in the processor's vectors.

use super::real::{Column, Real};

pub trait Record<T> {
    /// The same struct, of other numbers.
    type Of<U>;

    fn map<U>(&self, each: impl Fn(&T) -> U + Copy) -> Self::Of<U>;
    fn zip<U>(&mut self, other: &Self::Of<U>, each: impl Fn(&mut T, &U) + Copy);
}

/// Implements [`Record`]. After the numbers come any records within it, and then any fields that
/// all lanes share.
macro_rules! record {
    ($Name:ident { $($number:ident),* $(; $($within:ident),* $(; $($shared:ident),*)?)? }) => {
        impl<T> $crate::record::Record<T> for $Name<T> {
            type Of<U> = $Name<U>;

            #[inline(always)]
            fn map<U>(&self, each: impl Fn(&T) -> U + Copy) -> $Name<U> {
                $Name {
                    $($number: each(&self.$number),)*
                    $($($within: $crate::record::Record::map(&self.$within, each),)*
                    $($($shared: Clone::clone(&self.$shared),)*)?)?
                }
            }

            #[inline(always)]
            fn zip<U>(&mut self, other: &$Name<U>, each: impl Fn(&mut T, &U) + Copy) {
                $(each(&mut self.$number, &other.$number);)*
                $($($crate::record::Record::zip(&mut self.$within, &other.$within, each);)*
                $($(self.$shared = Clone::clone(&other.$shared);)*)?)?
            }
        }
    };
}

pub(crate) use record;

impl<T> Record<T> for [T; 2] {
    type Of<U> = [U; 2];

    #[inline(always)]
    fn map<U>(&self, each: impl Fn(&T) -> U + Copy) -> [U; 2] {
        [each(&self[0]), each(&self[1])]
    }

    #[inline(always)]
    fn zip<U>(&mut self, other: &[U; 2], each: impl Fn(&mut T, &U) + Copy) {
        each(&mut self[0], &other[0]);
        each(&mut self[1], &other[1]);
    }
}

pub trait Columns: Record<Column> {
    #[inline(always)]
    fn put(&mut self, lane: usize, one: &Self::Of<f64>) {
        self.zip(one, #[inline(always)] |column, value| column[lane] = *value);
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> Self::Of<f64> {
        self.map(#[inline(always)] |column| column[lane])
    }

    /// As many lanes as `like` has, from the `first` on.
    #[inline(always)]
    fn load<T: Real>(&self, like: T, first: usize) -> Self::Of<T> {
        self.map(#[inline(always)] |column| like.load(&column[first..]))
    }

    #[inline(always)]
    fn store<T: Real>(&mut self, first: usize, lanes: &Self::Of<T>) {
        self.zip(lanes, #[inline(always)] |column, value: &T| value.store(&mut column[first..]));
    }
}

impl<R: Record<Column>> Columns for R {}
