//! A vehicle's promise not to brake hard, and how a platoon's promises are graded.

use crate::real::Real;
use crate::record::record;

/// Promises are graded in steps no larger than those of a platoon with this many followers.
const FOLLOWERS: usize = 4;

/// No command that it gives before `until` will slow it by more than `brake`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Promise<T = f64> {
    pub brake: T,
    pub until: T,
}

record!(Promise { brake, until });

impl Promise {
    pub const NONE: Self = Self { brake: f64::INFINITY, until: f64::NEG_INFINITY };
}

impl<T: Real> Promise<T> {
    #[inline(always)]
    fn unless(self, mask: T::Mask, other: Self) -> Self {
        let until = self.until.unless(mask, other.until);
        Self { brake: self.brake.unless(mask, other.brake), until }
    }

    #[inline(always)]
    fn none(like: T) -> Self {
        Self { brake: like.like(Promise::NONE.brake), until: like.like(Promise::NONE.until) }
    }
}

/// All that a vehicle is bound by: one promise, and perhaps a looser one that outlasts it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Promises<T = f64> {
    first: Promise<T>,
    second: Promise<T>,
}

record!(Promises { ; first, second });

impl Promises {
    pub const NONE: Self = Self { first: Promise::NONE, second: Promise::NONE };
}

impl<T: Real> Promises<T> {
    #[inline(always)]
    pub(super) fn both(&self) -> [Promise<T>; 2] {
        [self.first, self.second]
    }

    /// The hardest that it may brake at `time`. Infinite if it is free.
    #[inline(always)]
    pub fn at(&self, time: f64) -> T {
        let Self { first, second } = *self;
        let later = second.brake.unless(second.until.at_most(time), f64::INFINITY);
        later.unless(first.until.above(time), first.brake)
    }

    /// The one that lasts longest, or [`Promise::NONE`] if that has run out by `time`.
    #[inline(always)]
    pub fn latest(&self, time: f64) -> Promise<T> {
        let Self { first, second } = *self;
        let sooner = Promise::none(first.until).unless(first.until.above(time), first);
        sooner.unless(second.until.above(time), second)
    }

    /// These, and `new` as well. Nothing that has been promised is taken back.
    #[inline(always)]
    pub fn with(self, new: Promise<T>, time: f64) -> Self {
        let none = Promise::none(new.until);
        let later = none.unless(self.second.until.above(time), self.second);
        let stands = self.first.until.above(time);
        let (first, second) = (later.unless(stands, self.first), none.unless(stands, later));
        let until = new.until.greatest(first.until).greatest(second.until);
        let longer = Promise { brake: new.brake.least(second.brake), until };
        let kept = Self { first, second: second.unless(until.above(first.until), longer) };
        let lower = Self { first: Promise { until, ..new }, second: none };
        kept.unless(new.brake.at_most(first.brake), lower)
    }

    #[inline(always)]
    pub(super) fn unless(self, mask: T::Mask, other: Self) -> Self {
        let second = self.second.unless(mask, other.second);
        Self { first: self.first.unless(mask, other.first), second }
    }

    /// None where `mask` holds.
    #[inline(always)]
    pub(super) fn broken(self, mask: T::Mask) -> Self {
        let none = Promise::none(self.first.until);
        self.unless(mask, Self { first: none, second: none })
    }

    #[inline(always)]
    pub(super) fn differ(&self, other: &Self) -> T::Mask {
        let ([a, b], [c, d]) = (self.both(), other.both());
        let are_as_low = a.brake.equals(c.brake) & b.brake.equals(d.brake);
        !(are_as_low & a.until.equals(c.until) & b.until.equals(d.until))
    }
}

/// How a scene's platoons make their promises.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// How long a promise lasts, s.
    pub lease: f64,
    /// No promise is under this share of the weakest brakes in the platoon.
    pub least_share: f64,
    /// The road's best grip, and the least and the most that its slope adds to braking.
    pub grip: f64,
    pub climb: [f64; 2],
    /// The age that an announcement often reaches before the next is heard, s.
    pub usual_age: f64,
}

impl Terms {
    /// The lowest promise that a platoon may make, and the step in 1/p from one member to the next.
    /// The first holds where its `weakest` brakes do best, so that it is nowhere too low.
    fn grading(&self, weakest: f64, size: usize) -> (f64, f64) {
        let [worst, best] = self.climb.map(|climb| weakest.min(self.grip) + climb);
        let lowest = self.least_share * best;
        let span = 1.0 / lowest - 1.0 / worst.max(lowest);
        (lowest, span / size.saturating_sub(1).max(FOLLOWERS) as f64)
    }

    /// What the member at `place`, from 0, of a platoon of `size` is to promise.
    pub fn promise(&self, weakest: f64, size: usize, place: usize) -> f64 {
        let (lowest, step) = self.grading(weakest, size);
        let steps = place + (FOLLOWERS + 1).saturating_sub(size);
        (1.0 / (1.0 / lowest - step * steps as f64)).max(lowest)
    }
}
