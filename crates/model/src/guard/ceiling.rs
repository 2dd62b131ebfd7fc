//! The most that a guard can allow, whatever the vehicle ahead does. Safety rests on this alone.

use super::knowledge::OnTheWay;
use super::outlook::Outlook;
use super::own::Own;
use super::promise::Promises;
use crate::real::{Mask, Real, WIDTH};
use smallvec::SmallVec;

/// The least margin that counts as safe, m.
pub const FLOOR: f64 = 0.02;
/// A ceiling this far above all that the vehicle has lately done or wished is found only roughly, m/s².
const HEADROOM: f64 = 1.0;

/// The guards of some lanes, each with its commands on their way.
pub struct Guards<'a, T> {
    pub own: &'a Own<T>,
    /// As in [`super::Duties`].
    pub wish: T,
    pub on_the_way: &'a [&'a OnTheWay],
}

impl<T: Real> Guards<'_, T> {
    /// Only a close call needs them, so they are not fetched before.
    #[inline(always)]
    fn steps(&self) -> SmallVec<[(T, T); 12]> {
        let mut steps = SmallVec::new();
        loop {
            let (mut given, mut bounds) = ([0.0; WIDTH], [f64::NEG_INFINITY; WIDTH]);
            for (lane, queue) in self.on_the_way.iter().enumerate() {
                if let Some(step) = queue.step(steps.len()) {
                    (given[lane], bounds[lane]) = step;
                }
            }
            let bound = self.own.speed.load(&bounds);
            if !bound.above(f64::NEG_INFINITY).any() {
                return steps;
            }
            steps.push((bound.load(&given), bound));
        }
    }

    /// Of the lanes of `mask`, those in which braking from now on leaves more than `least`.
    #[inline(always)]
    pub fn leave(
        &self,
        mask: T::Mask,
        ahead: &Outlook<T>,
        promises: &Promises<T>,
        least: T,
    ) -> T::Mask {
        least.apart(
            #[inline(always)]
            move || {
                let rough = self.own.rough_margin(ahead, promises, least.like(f64::NEG_INFINITY));
                let is_close = mask & !rough.above(least);
                if !is_close.any() {
                    return mask;
                }
                let exact = self.own.margin_after(is_close, &self.steps(), ahead, promises, None);
                mask & (!is_close | exact.above(least))
            },
        )
    }

    /// The most of `wanted` that is safe until the next look. It is −∞ if nothing is.
    #[inline(always)]
    pub fn ceiling(
        &self,
        mask: T::Mask,
        ahead: &Outlook<T>,
        promises: &Promises<T>,
        wanted: T,
    ) -> T {
        let own = self.own;
        let high = wanted.least(own.local.limits.accel);
        let lacking = own.rough_margin(ahead, promises, high) - FLOOR;
        let is_close = mask & !lacking.above(0.0);
        if !is_close.any() {
            return wanted;
        }
        wanted.apart(
            #[inline(always)]
            move || {
                let low = own.most_asked.greatest(own.most_accel).greatest(self.wish) + HEADROOM;
                let left = own.rough_margin(ahead, promises, low) - FLOOR;
                // On coming to rest, its acceleration leaps.
                let is_distant =
                    is_close & own.speed.above(0.0) & low.below(high) & left.above(0.0);
                let trial = low + left / (left - lacking) * (high - low);
                let is_safe = own.rough_margin(ahead, promises, trial).above(FLOOR);
                let wanted = wanted.unless(is_distant, low.unless(is_safe, trial));
                let is_near = is_close & !is_distant;
                if is_near.any() { self.search(is_near, ahead, promises, wanted) } else { wanted }
            },
        )
    }

    #[inline(always)]
    fn search(&self, mask: T::Mask, ahead: &Outlook<T>, promises: &Promises<T>, wanted: T) -> T {
        let (own, steps) = (self.own, self.steps());
        let mut high = wanted.least(own.local.limits.accel);
        let mut lacking = own.margin_after(mask, &steps, ahead, promises, Some(high)) - FLOOR;
        let is_cut = mask & !lacking.above(0.0);
        if !is_cut.any() {
            return wanted;
        }
        let mut low = -own.local.limits.brake.least(promises.at(own.time));
        let mut left = own.margin_after(is_cut, &steps, ahead, promises, Some(low)) - FLOOR;
        let is_open = is_cut & left.above(0.0);
        for step in 0..if is_open.any() { 8 } else { 0 } {
            let share = if step < 5 { left.like(0.5) } else { left / (left - lacking) };
            let trial = low + share * (high - low);
            let spare = own.margin_after(is_open, &steps, ahead, promises, Some(trial)) - FLOOR;
            let is_safe = spare.above(0.0);
            low = low.unless(is_safe, trial);
            left = left.unless(is_safe, spare);
            high = trial.unless(is_safe, high);
            lacking = spare.unless(is_safe, lacking);
        }
        wanted.unless(is_cut, low.unless(!is_open, f64::NEG_INFINITY))
    }
}
