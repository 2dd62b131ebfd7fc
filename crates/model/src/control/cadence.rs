//! What a sampled controller's lags come to over one period, worked out once.

use crate::design::Design;
use crate::lag::lag_share;

/// The engine estimator's filter is two lags of this length, and the accelerometer's rate of change
/// is taken through one, s.
const FILTER_LAG: f64 = 0.15;

/// Each field but the first two is the share of a step that a lag covers in one period.
#[derive(Clone, Copy, Debug)]
pub struct Cadence {
    /// The time from one sample to the next, and how many there are in a second.
    pub period: f64,
    pub rate: f64,
    /// The nominal engine's, and the same in half a period.
    pub engine: f64,
    pub engine_by_half: f64,
    /// The baseline's, at the design's time gap.
    pub time_gap: f64,
    pub filter: f64,
}

impl Cadence {
    pub fn new(design: &Design, period: f64) -> Self {
        Self {
            period,
            rate: 1.0 / period,
            engine: lag_share(period, design.tau),
            engine_by_half: lag_share(0.5 * period, design.tau),
            time_gap: lag_share(period, design.h),
            filter: lag_share(period, FILTER_LAG),
        }
    }
}
