//! Comparing and printing moments of simulated time.

/// Two moments closer than this are the same moment, s.
pub const INSTANT: f64 = 1e-9;

/// With no `control_rate`, guards, leaders, estimators and accelerometers still work at this fixed
/// period, so that the tick does not change what they do, s.
pub const USUAL_PERIOD: f64 = 0.02;

/// A time without the rounding noise of `tick · dt`.
#[inline]
pub fn rounded_time(time: f64) -> f64 {
    (time * 1e9).round() / 1e9
}

/// A continuous signal is lost or kept in frames of this length, s.
pub const FRAME: f64 = 0.01;

/// Model drivers decide, and lanes are chosen, this often, s.
pub const GLANCE: f64 = 0.1;

/// The lag of the filter with which a radar estimates the acceleration ahead, s.
pub const ACCEL_LAG: f64 = 0.25;

/// The lag from a driver's decision to the vehicle's acceleration, s. They know their own engine,
/// so it is the same for all.
pub const DRIVER_LAG: f64 = 0.2;
