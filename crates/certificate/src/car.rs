//! One follower's part of a certificate.

use serde::Serialize;

/// One follower's part of the certificate, in metres.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Car {
    pub vehicle: usize,
    /// The bound on |e − e_v|; `None` without a barrier on this car and the one ahead.
    pub bound: Option<f64>,
    /// max(0, −min e_v).
    pub start_allowance: f64,
    /// r.
    pub standstill: f64,
}

impl Car {
    /// The standstill gap above which it cannot hit the car ahead.
    pub fn required(&self) -> Option<f64> {
        self.bound.map(|bound| bound + self.start_allowance)
    }
}
