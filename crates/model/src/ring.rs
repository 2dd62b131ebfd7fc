//! A queue that keeps its first `N` values in place, so that a vehicle's state has no heap blocks
//! of its own unless a delay is unusually long.
//!
//! ```
//! let mut ring = headway_model::ring::Ring::<u8, 2>::default();
//! for value in [1, 2, 3] {
//!     ring.push_back(value);
//! }
//! assert_eq!(ring.pop_front_if(|first| *first < 2), Some(1));
//! assert!(ring.iter().eq(&[2, 3]));
//! ```

/// `N` is a power of two.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Ring<T, const N: usize> {
    /// How many values have been taken from the front.
    first: usize,
    len: usize,
    /// Takes the place of `slots` once there have been more than `N` values.
    spilled: Box<[T]>,
    slots: [T; N],
}

impl<T: Copy + Default, const N: usize> Default for Ring<T, N> {
    fn default() -> Self {
        const { assert!(N.is_power_of_two()) };
        Self { first: 0, len: 0, spilled: Box::default(), slots: [T::default(); N] }
    }
}

impl<T: Copy + Default, const N: usize> Ring<T, N> {
    #[inline(always)]
    fn slot(&self, index: usize) -> &T {
        match self.spilled.len() {
            0 => &self.slots[(self.first + index) % N],
            room => &self.spilled[(self.first + index) & (room - 1)],
        }
    }

    #[inline(always)]
    fn slot_mut(&mut self, index: usize) -> &mut T {
        match self.spilled.len() {
            0 => &mut self.slots[(self.first + index) % N],
            room => &mut self.spilled[(self.first + index) & (room - 1)],
        }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<&T> {
        if index < self.len { Some(self.slot(index)) } else { None }
    }

    #[inline(always)]
    pub fn front(&self) -> Option<&T> {
        self.get(0)
    }

    #[inline(always)]
    pub fn back(&self) -> Option<&T> {
        self.get(self.len.wrapping_sub(1))
    }

    #[inline(always)]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        (0..self.len).map(|index| self.slot(index))
    }

    /// Every value, and some that are no longer in it, in no order.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.slots.iter_mut().chain(&mut self.spilled)
    }

    #[cold]
    fn grow(&mut self) {
        let mut spilled: Vec<T> = self.iter().copied().collect();
        spilled.resize(2 * self.len, T::default());
        self.spilled = spilled.into();
        self.first = 0;
    }

    #[inline(always)]
    pub fn push_back(&mut self, value: T) {
        if self.len >= N && self.len >= self.spilled.len() {
            self.grow();
        }
        *self.slot_mut(self.len) = value;
        self.len += 1;
    }

    #[inline(always)]
    pub fn pop_front_if(&mut self, holds: impl FnOnce(&T) -> bool) -> Option<T> {
        let value = *self.front().filter(|value| holds(value))?;
        self.first += 1;
        self.len -= 1;
        Some(value)
    }

    #[inline(always)]
    pub fn pop_front(&mut self) -> Option<T> {
        self.pop_front_if(|_| true)
    }

    #[inline(always)]
    pub fn pop_back_if(&mut self, holds: impl FnOnce(&T) -> bool) -> Option<T> {
        let value = *self.back().filter(|value| holds(value))?;
        self.len -= 1;
        Some(value)
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::Ring;
    use crate::random::{Purpose, stream, uniform};
    use std::collections::VecDeque;

    #[test]
    fn it_does_what_the_standard_queue_does() {
        for seed in 0..50 {
            let mut draws = stream(seed, Purpose::Fleet, 0);
            let mut ring = Ring::<u32, 4>::default();
            let mut queue = VecDeque::new();
            for value in 0..200 {
                match uniform(&mut draws, (0.0, 1.0)) {
                    ..0.3 => assert_eq!(ring.pop_front(), queue.pop_front()),
                    ..0.45 => assert_eq!(ring.pop_back_if(|_| true), queue.pop_back()),
                    _ => {
                        ring.push_back(value);
                        queue.push_back(value);
                    }
                }
                assert!(ring.iter().eq(&queue) && ring.back() == queue.back());
            }
        }
    }
}
