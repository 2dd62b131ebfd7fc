//! All that a controller is told of its actuator's limits, and how it keeps them from spoiling what
//! it learns.
//!
//! At its upper limit a vehicle may do less than it is asked for, and that says nothing of its
//! engine. Doing more than it is asked for is another matter: the limit cannot be the cause, so
//! that still counts. Without this a controller whose own gains hold it at the limit would never
//! learn its way out. The lower limit is the mirror image.

use super::real::{Real, With};
use super::record::record;

/// A sampled controller tells which way its vehicle departs through a lag this long, s.
const TREND_LAG: f64 = 0.4;
/// Such a departure is beyond doubt from the second of these on, and may be noise below the first,
/// m/s².
const DOUBT: [f64; 2] = [0.15, 0.3];

/// Which end of its travel an actuator is at, each from 0 to 1. A vehicle held at rest is at the
/// lower end.
#[derive(Clone, Copy, Debug, Default)]
pub struct LimitReport<T = f64> {
    pub lower: T,
    pub upper: T,
}

record!(LimitReport { lower, upper });

impl<T: Real> LimitReport<T> {
    /// How far a limit stands in the way of raising the command, if `change` is positive, or else
    /// of lowering it.
    #[inline(always)]
    pub fn against(self, change: T) -> T {
        self.lower.unless(change.above(0.0), self.upper)
    }

    /// `wanted`, or the input that `explains` the measured motion where a limit accounts for the
    /// difference.
    #[inline(always)]
    pub fn hedge(self, wanted: T, explains: T) -> T {
        wanted + self.against(wanted - explains) * (explains - wanted)
    }
}

impl LimitReport {
    #[inline]
    pub fn either(self) -> f64 {
        self.lower.greatest(self.upper)
    }

    /// Adds the report of a further `share` of a period. A mean, unlike a maximum, does not depend
    /// on the tick.
    #[inline]
    pub fn with_share(self, other: Self, share: f64) -> Self {
        Self {
            lower: (self.lower + share * other.lower).least(1.0),
            upper: (self.upper + share * other.upper).least(1.0),
        }
    }

    #[inline]
    pub fn merged(self, other: Self) -> Self {
        Self { lower: self.lower.greatest(other.lower), upper: self.upper.greatest(other.upper) }
    }
}

/// The same judgement for noisy samples, in which the sign of one sample's departure means little.
#[derive(Clone, Copy, Debug, Default)]
pub struct LimitGate<T = f64> {
    trend: T,
}

record!(LimitGate { trend });

impl<T: Real> LimitGate<T> {
    /// The share that counts of `surplus`: how much more the vehicle did in the last period than it
    /// was asked to, m/s².
    #[inline(always)]
    pub fn counted(&mut self, report: LimitReport<T>, surplus: T, period: f64) -> T {
        self.trend = self.trend + (surplus - self.trend) * (period / (TREND_LAG + period));
        -(report.upper * doubt(self.trend)).greatest(report.lower * doubt(-self.trend)) + 1.0
    }
}

#[inline(always)]
fn doubt<T: Real>(trend: T) -> T {
    ((trend - DOUBT[1]) * (1.0 / (DOUBT[0] - DOUBT[1]))).greatest(0.0).least(1.0)
}
