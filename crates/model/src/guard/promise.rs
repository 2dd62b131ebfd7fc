//! A vehicle's promise not to brake hard, and how a platoon's promises are graded.

/// Promises are graded in steps no larger than those of a platoon with this many followers.
const FOLLOWERS: usize = 4;

/// No command that it gives before `until` will slow it by more than `brake`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Promise {
    pub brake: f64,
    pub until: f64,
}

const NONE: Promise = Promise { brake: f64::INFINITY, until: f64::NEG_INFINITY };

/// All that a vehicle is bound by: one promise, and perhaps a looser one that outlasts it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Promises(pub(super) [Promise; 2]);

impl Default for Promises {
    fn default() -> Self {
        Self([NONE; 2])
    }
}

impl Promises {
    fn standing(&self, time: f64) -> impl DoubleEndedIterator<Item = Promise> {
        self.0.into_iter().filter(move |promise| promise.until > time)
    }

    /// The hardest that it may brake at `time`. Infinite if it is free.
    #[inline]
    pub fn at(&self, time: f64) -> f64 {
        self.standing(time).next().map_or(f64::INFINITY, |promise| promise.brake)
    }

    /// The one that lasts longest, unless that has run out by `time`.
    pub fn latest(&self, time: f64) -> Option<Promise> {
        self.standing(time).next_back()
    }

    /// These, and `new` as well. Nothing that has been promised is taken back.
    pub fn with(self, new: Promise, time: f64) -> Self {
        let mut standing = self.standing(time);
        let [first, second] = [(); 2].map(|()| standing.next().unwrap_or(NONE));
        let until = new.until.max(first.until).max(second.until);
        if new.brake <= first.brake {
            Self([Promise { until, ..new }, NONE])
        } else if until > first.until {
            Self([first, Promise { brake: new.brake.min(second.brake), until }])
        } else {
            Self([first, second])
        }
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
