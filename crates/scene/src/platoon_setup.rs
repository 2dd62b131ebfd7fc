//! One platoon with every value settled.

use headway_model::leader_input::Drive;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub struct PlatoonSetup {
    pub members: Range<usize>,
    pub drive: Arc<Drive>,
    /// The speed from which the drive starts. A leader that cannot go so fast starts at its top
    /// speed.
    pub speed: f64,
    pub lane: i32,
    /// The leader's rear bumper at time 0.
    pub position: f64,
}
