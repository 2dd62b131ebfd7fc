//! Structs of numbers, which can be moved into and out of lanes field by field.
//!
//! A `Reading<f64>` is one vehicle's, a `Reading<Column>` holds several in memory, and a
//! `Reading<T>` has them in the processor's vectors.

use super::real::{Column, Mask, Real, WIDTH};
use std::cell::Cell;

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

macro_rules! arrays {
    ($($length:literal: $($index:literal)*),*) => {$(
        impl<T> Record<T> for [T; $length] {
            type Of<U> = [U; $length];

            #[inline(always)]
            fn map<U>(&self, each: impl Fn(&T) -> U + Copy) -> [U; $length] {
                [$(each(&self[$index])),*]
            }

            #[inline(always)]
            fn zip<U>(&mut self, other: &[U; $length], each: impl Fn(&mut T, &U) + Copy) {
                $(each(&mut self[$index], &other[$index]);)*
            }
        }
    )*};
}

arrays!(2: 0 1, 3: 0 1 2, 4: 0 1 2 3, 5: 0 1 2 3 4);

/// Puts the lanes of `mask` back as they were `before`.
#[inline(always)]
pub fn undo<T: Real, R: Record<T, Of<T> = R>>(now: &mut R, mask: T::Mask, before: &R) {
    if mask.any() {
        now.zip(
            before,
            #[inline(always)]
            |now, before: &T| *now = now.unless(mask, *before),
        );
    }
}

/// The `N` numbers of a record, in their order.
#[inline(always)]
pub fn listed<T: Copy, R: Record<T>, const N: usize>(record: &R, blank: T) -> [T; N] {
    let mut numbers = [blank; N];
    let (cells, next) = (Cell::from_mut(&mut numbers[..]).as_slice_of_cells(), Cell::new(0));
    record.map(
        #[inline(always)]
        |number| cells[next.replace(next.get() + 1)].set(*number),
    );
    numbers
}

/// The reverse, for a record of the kind `R`.
#[inline(always)]
pub fn named<T: Copy, R: Record<()> + Default>(numbers: &[T]) -> R::Of<T> {
    let next = Cell::new(0);
    R::default().map(
        #[inline(always)]
        |()| numbers[next.replace(next.get() + 1)],
    )
}

/// Turns a square of numbers over, so that its rows become its columns.
#[inline(always)]
fn transpose<T: Real>(square: &mut [T]) {
    for _ in 0..T::LANES.ilog2() {
        let mut before = [square[0]; WIDTH];
        before[..T::LANES].copy_from_slice(&square[..T::LANES]);
        for pair in 0..T::LANES / 2 {
            [square[pair], square[pair + T::LANES / 2]] =
                before[2 * pair].unzip(before[2 * pair + 1]);
        }
    }
}

/// One vehicle's [`listed`] numbers. `N` is a multiple of [`WIDTH`]. Rows go into lanes and out of
/// them several times as fast as [`Columns`] do.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Row<const N: usize>(pub [f64; N]);

/// Each of the rows' numbers, in lanes. The last row also fills any lanes that are left.
#[inline(always)]
pub fn gather<T: Real, const N: usize>(like: T, rows: &[&mut Row<N>]) -> [T; N] {
    let mut numbers = [like; N];
    for (place, square) in numbers.chunks_exact_mut(T::LANES).enumerate() {
        for (lane, part) in square.iter_mut().enumerate() {
            *part = like.load(&rows[lane.min(rows.len() - 1)].0[place * T::LANES..]);
        }
        transpose(square);
    }
    numbers
}

/// The reverse of [`gather`].
#[inline(always)]
pub fn scatter<T: Real, const N: usize>(numbers: &mut [T; N], rows: &mut [&mut Row<N>]) {
    for (place, square) in numbers.chunks_exact_mut(T::LANES).enumerate() {
        transpose(square);
        for (row, part) in rows.iter_mut().zip(square) {
            part.store(&mut row.0[place * T::LANES..]);
        }
    }
}

pub trait Columns: Record<Column> {
    #[inline(always)]
    fn put(&mut self, lane: usize, one: &Self::Of<f64>) {
        self.zip(
            one,
            #[inline(always)]
            |column, value| column[lane] = *value,
        );
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> Self::Of<f64> {
        self.map(
            #[inline(always)]
            |column| column[lane],
        )
    }

    /// As many lanes as `like` has, from the `first` on.
    #[inline(always)]
    fn load<T: Real>(&self, like: T, first: usize) -> Self::Of<T> {
        self.map(
            #[inline(always)]
            |column| column.read(like, first),
        )
    }

    #[inline(always)]
    fn store<T: Real>(&mut self, first: usize, lanes: &Self::Of<T>) {
        self.zip(
            lanes,
            #[inline(always)]
            |column, value: &T| column.write(first, *value),
        );
    }
}

impl<R: Record<Column>> Columns for R {}
