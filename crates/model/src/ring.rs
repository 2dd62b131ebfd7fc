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

#[derive(Clone, Debug)]
pub struct Ring<T, const N: usize> {
    first: usize,
    len: usize,
    /// Takes the place of `slots` once there have been more than `N` values.
    spilled: Vec<T>,
    slots: [T; N],
}

impl<T: Copy + Default, const N: usize> Default for Ring<T, N> {
    fn default() -> Self {
        Self { first: 0, len: 0, spilled: Vec::new(), slots: [T::default(); N] }
    }
}

impl<T: Copy + Default, const N: usize> Ring<T, N> {
    #[inline(always)]
    fn slots(&self) -> &[T] {
        if self.spilled.is_empty() { &self.slots } else { &self.spilled }
    }

    #[inline(always)]
    fn slots_mut(&mut self) -> &mut [T] {
        if self.spilled.is_empty() { &mut self.slots } else { &mut self.spilled }
    }

    #[inline(always)]
    fn slot_of(&self, index: usize) -> usize {
        let slot = self.first + index;
        slot.checked_sub(self.slots().len()).unwrap_or(slot)
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<&T> {
        (index < self.len).then(|| &self.slots()[self.slot_of(index)])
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
        (0..self.len).map(|index| &self.slots()[self.slot_of(index)])
    }

    /// Every value, and some that are no longer in it, in no order.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.slots_mut().iter_mut()
    }

    #[cold]
    fn grow(&mut self) {
        let mut spilled: Vec<T> = self.iter().copied().collect();
        spilled.resize(2 * self.len, T::default());
        self.spilled = spilled;
        self.first = 0;
    }

    #[inline(always)]
    pub fn push_back(&mut self, value: T) {
        if self.len == self.slots().len() {
            self.grow();
        }
        let slot = self.slot_of(self.len);
        self.slots_mut()[slot] = value;
        self.len += 1;
    }

    #[inline(always)]
    pub fn pop_front_if(&mut self, holds: impl FnOnce(&T) -> bool) -> Option<T> {
        let value = *self.front().filter(|value| holds(value))?;
        self.first = self.slot_of(1);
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
            let mut ring = Ring::<u32, 3>::default();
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
