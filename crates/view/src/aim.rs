//! What a camera is asked to show, and how it stands.

use bevy::math::DVec2;
use bevy::prelude::*;
use headway_scene::actor::Who;
use headway_scene::presentation::Camera as Kind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aim {
    pub kind: Kind,
    pub follow: Who,
    /// Above 1 is closer.
    pub zoom: f32,
    /// Radians round, and up: for the orbit camera from straight behind, and for the free one from
    /// the west.
    pub orbit: Vec2,
    /// For a camera that [pans](Kind::pans): how far east and north of its subject it looks, or the
    /// place on the map at which it stays, m.
    pub pan: DVec2,
    pub pin: Option<DVec2>,
}

impl Default for Aim {
    fn default() -> Self {
        Self {
            kind: Kind::Platoon,
            follow: Who::first(0),
            zoom: 1.0,
            orbit: Vec2::new(2.3, 0.3),
            pan: DVec2::ZERO,
            pin: None,
        }
    }
}

impl Aim {
    /// A camera of this kind as it first stands, behind the same vehicle.
    pub fn of_kind(self, kind: Kind) -> Self {
        Self { kind, zoom: 1.0, pan: DVec2::ZERO, pin: None, ..self }
    }

    pub fn zoom_by(&mut self, factor: f32) {
        let (least, most) = self.kind.zooms();
        self.zoom = (self.zoom * factor).clamp(least as f32, most as f32);
    }

    /// Moves it so many metres east and north.
    pub fn shift(&mut self, step: DVec2) {
        let place = self.pin.as_mut().unwrap_or(&mut self.pan);
        *place = (*place + step).clamp_length_max(1e6);
    }

    pub fn orbit_from_degrees((round, up): (f64, f64)) -> Vec2 {
        Vec2::new((round % 360.0).to_radians() as f32, up.clamp(1.0, 86.0).to_radians() as f32)
    }
}

/// A pane's camera as it stands this frame.
#[derive(Clone, Copy, Default)]
pub struct Lens {
    pub at: Transform,
    /// The point that it looks at.
    pub target: Vec3,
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
