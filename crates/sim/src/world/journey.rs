//! The components of a vehicle on a road that has ends, limits or flows.

use bevy_ecs::prelude::*;

/// On a vehicle that a flow has brought on.
#[derive(Component, Clone)]
pub struct Journey {
    /// Whether it is bound for the end of the scene's route.
    pub goes_to_end: bool,
    /// Whether its guide's goal is just ahead, whether it has passed the last, and whether it has had
    /// to give that up.
    pub is_nearly_there: bool,
    pub has_arrived: bool,
    pub has_missed: bool,
    /// The speed that it is set to, and the same within the limit where it is.
    pub set_speed: f64,
    pub cruise: f64,
    /// The most vehicles in its platoon; `None` if a model driver has it.
    pub platoon_size: Option<usize>,
    /// Its place in that platoon, from 1.
    pub place: usize,
}

/// What the road ahead allows a vehicle, until it next looks.
#[derive(Component, Clone)]
pub struct RoadAhead {
    /// The most acceleration.
    pub ceiling: f64,
    /// The speed that a platoon's leader should be bound for at the most.
    pub allowed_speed: f64,
    /// Whether it has begun to stop for the road's end.
    pub stopping: bool,
    /// The braking that it would take to stop where its lane or the road ends.
    pub needed_brake: f64,
}

impl RoadAhead {
    pub const CLEAR: Self = Self {
        ceiling: f64::INFINITY,
        allowed_speed: f64::INFINITY,
        stopping: false,
        needed_brake: 0.0,
    };
}
