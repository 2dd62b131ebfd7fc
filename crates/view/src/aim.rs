//! What a camera is asked to show, and how it stands.

use bevy::prelude::*;
use headway_scene::actor::Who;
use headway_scene::presentation::Camera as Kind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aim {
    pub kind: Kind,
    pub follow: Who,
    /// Above 1 is closer.
    pub zoom: f32,
    /// For the orbit camera: radians round from straight behind, and up.
    pub orbit: Vec2,
}

impl Default for Aim {
    fn default() -> Self {
        Self { kind: Kind::Platoon, follow: Who::first(0), zoom: 1.0, orbit: Vec2::new(2.3, 0.3) }
    }
}

impl Aim {
    pub fn orbit_from_degrees((round, up): (f64, f64)) -> Vec2 {
        Vec2::new((round % 360.0).to_radians() as f32, up.clamp(1.0, 86.0).to_radians() as f32)
    }
}

/// A pane's camera as it stands this frame.
#[derive(Clone, Copy, Default)]
pub struct Lens {
    pub at: Transform,
    /// The vertical field of view, rad.
    pub field: f32,
    /// The picture's width over its height.
    pub aspect: f32,
    /// The place along the road that it attends to, and the tail and the head of all that it
    /// frames.
    pub position: f64,
    /// The way that this is on.
    pub way: usize,
    pub subject: (f64, f64),
    /// The vehicle whose driver it is.
    pub seated_in: Option<usize>,
}

impl Lens {
    /// Where a point appears, in half heights from the picture's middle with y down, and its
    /// distance.
    pub fn project(&self, point: Vec3) -> Option<(Vec2, f32)> {
        let seen = self.at.rotation.inverse() * (point - self.at.translation);
        (seen.z < -0.5)
            .then(|| (Vec2::new(seen.x, -seen.y) / (-seen.z * (0.5 * self.field).tan()), -seen.z))
    }
}
