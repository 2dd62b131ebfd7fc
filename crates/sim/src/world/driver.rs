//! The model driver of a vehicle that the scene does not list.
//!
//! Such a driver decides at each glance, ten times a second, and holds the pedals in between. The
//! motion since the last glance has a closed form, so it is worked out only when something needs
//! it, and does not depend on the tick.

use bevy_ecs::prelude::*;
use headway_model::control::Idm;
use headway_model::control::reaction::Reaction;
use headway_model::guard::Told;
use headway_model::road_load::RoadLoad;
use headway_model::state::Motion;
use headway_model::time::GLANCE;

#[derive(Component, Clone)]
pub struct Driver {
    pub idm: Idm,
    /// What the vehicle can do.
    pub limits: Told,
    pub top_speed: f64,
    pub load: Option<RoadLoad>,
    pub reaction: Reaction,
    /// The share of their usual time gap that they are content with for now.
    pub contentment: f64,
    /// The speed that an event has set them, in place of their own wish.
    pub cruise: Option<f64>,
    /// The deceleration from the slope, from rolling and from the air, at the last glance.
    pub drag: f64,
    /// Whether it takes no notice of speed limits, as a stranger on the way to a cut-in does.
    pub hurries: bool,
    /// The time of the last decision, the motion then, and the acceleration that was decided on.
    pub since: f64,
    pub from: Motion,
    pub target: f64,
    /// The time up to which the vehicle has been moved.
    pub moved_to: f64,
}

impl Driver {
    /// The time that a driver is allowed for noticing, s: a glance, and a little to spare.
    pub const REACTION: f64 = 1.5 * GLANCE;
    /// Behind a new vehicle a driver is content with as little as this share of their time gap, and
    /// is back to the whole of it in about this time, s. Without that, every merge would end in
    /// hard braking.
    pub const RELAXATION: (f64, f64) = (0.5, 20.0);

    /// How they follow while content with `share` of their time gap.
    pub fn content_with(&self, share: f64) -> Idm {
        Idm { time_gap: share * self.idm.time_gap, ..self.idm }
    }

    /// Notes that the vehicle is at `motion` at `time`, by a new decision or by a crash.
    pub fn go_on_from(&mut self, motion: Motion, time: f64) {
        self.from = motion;
        self.since = time;
        self.moved_to = time;
    }
}

/// On background traffic that has a [`Driver`]. Nothing measures it, so between glances it is moved
/// only at the end of a tick, or if it is among [`super::roster::Order::attended`].
#[derive(Component, Clone)]
pub struct Background;
