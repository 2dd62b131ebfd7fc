//! What a vehicle means to do about its lane.

use bevy_ecs::prelude::*;

/// A wish to go one lane across.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Urge {
    /// 1 towards the overtaking side, and −1 away from it.
    pub way: i32,
    /// From 0 for none to 1 for at any price.
    pub desire: f64,
    /// Whether the lanes meet here, so that it can start.
    pub is_open: bool,
    /// Whether the time has come at which automation acts on it.
    pub is_due: bool,
}

/// An overtaking in the oncoming lane.
#[derive(Clone, Copy)]
pub struct Pass {
    /// The number of the foremost vehicle that it means to pass.
    pub last: usize,
    pub is_given_up: bool,
}

#[derive(Component, Clone)]
pub struct Intent {
    /// What its route or a blocked lane calls for, as of the last survey.
    pub urge: Option<Urge>,
    /// What its driver wants badly enough to work for, as of their last thought.
    pub wish: Option<Urge>,
    /// The odometer that its front must not pass.
    pub stop_at: f64,
    /// Since when it has stood for a turning that it could also miss.
    pub waits_since: Option<f64>,
    /// The link at which it has to give way, once it has been given its place there.
    pub admitted: Option<usize>,
    pub pass: Option<Pass>,
    /// When it last started into another lane, and which way.
    pub last_change: (f64, i32),
    /// It has let one in, and need let in no other until this time.
    pub excused_until: f64,
    /// The most speed at which it passes a queue in the next lane.
    pub most_speed: f64,
}

impl Default for Intent {
    fn default() -> Self {
        Self {
            urge: None,
            wish: None,
            stop_at: f64::INFINITY,
            waits_since: None,
            admitted: None,
            pass: None,
            last_change: (f64::NEG_INFINITY, 0),
            excused_until: f64::NEG_INFINITY,
            most_speed: f64::INFINITY,
        }
    }
}
