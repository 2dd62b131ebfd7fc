//! What is to be drawn this frame, and how.

use super::cameras::{Aim, Lens};
use super::graphics::Quality;
use super::seat::Seat;
use crate::output::palette::{self, Rgb};
use crate::playback::SeekableRun;
use crate::road::{Point, Route};
use crate::scene::Scene;
use crate::scene::presentation::{Overlay, Weather};
use crate::sim::Role;
use crate::sim::VehicleState;
use bevy::camera::visibility::RenderLayers;
use bevy::math::DVec3;
use bevy::prelude::*;

pub const USUAL_OVERLAYS: [Overlay; 4] = [Overlay::Ribbons, Overlay::Labels, Overlay::Gauges, Overlay::Collisions];

#[derive(Resource)]
pub struct Stage {
    /// Side by side, from the left.
    pub panes: Vec<Pane>,
    /// Simulated time, s.
    pub time: f64,
    /// The part of the target that the panes share, in pixels.
    pub area: URect,
    /// The cameras in force, with weights that add up to 1. The last is the one being moved to.
    pub aims: Vec<(Aim, f32)>,
    pub overlays: Vec<Overlay>,
    /// The speeds at the two ends of their colours.
    pub speeds: std::ops::Range<f64>,
    pub weather: Weather,
    pub quality: Quality,
    /// That of the person whose drive is on show.
    pub seat: Option<Seat>,
    /// The picture in each [`Glass`](super::mirrors::Glass), and whether the experimenter's is wanted.
    pub glasses: [bevy_egui::egui::TextureId; 4],
    pub is_monitored: bool,
}

impl Stage {
    pub fn new(quality: Quality) -> Self {
        let aims = vec![(Aim::default(), 1.0)];
        Self {
            panes: Vec::new(),
            time: 0.0,
            area: URect::default(),
            aims,
            overlays: USUAL_OVERLAYS.into(),
            speeds: 0.0..1.0,
            weather: Weather::Day,
            quality,
            seat: None,
            glasses: default(),
            is_monitored: false,
        }
    }

    pub fn shows(&self, overlay: Overlay) -> bool {
        self.overlays.contains(&overlay)
    }

    /// The seat and its vehicle, if the one pane looks out from there.
    pub fn cockpit(&self) -> Option<(Seat, &Pane, &VehicleState)> {
        let (seat, [pane]) = (self.seat?, self.panes.as_slice()) else { return None };
        Some((seat, pane, pane.car(seat.vehicle).filter(|_| pane.lens.seated_in == Some(seat.vehicle))?))
    }

    /// The camera being moved to.
    pub fn aim(&self) -> Aim {
        self.aims.last().map(|last| last.0).unwrap_or_default()
    }

    /// One pane's share of the area.
    pub fn area_of(&self, pane: usize) -> URect {
        let edge = |index: usize| self.area.min.x + self.area.width() * index as u32 / self.panes.len().max(1) as u32;
        URect::new(edge(pane), self.area.min.y, edge(pane + 1), self.area.max.y)
    }
}

/// Each pane draws its own copy of the world.
pub fn layer(pane: usize) -> RenderLayers {
    RenderLayers::layer(pane + 1)
}

/// One run's part of the picture.
pub struct Pane {
    pub scene: Scene,
    /// In the order of their numbers.
    pub cars: Vec<VehicleState>,
    /// The place on the map that is drawn at zero, near the camera, so that single precision is enough.
    pub origin: DVec3,
    pub lens: Lens,
}

impl Pane {
    pub fn new(scene: &Scene, cars: Vec<VehicleState>) -> Self {
        Self { scene: scene.clone(), cars, origin: DVec3::ZERO, lens: Lens::default() }
    }

    pub fn of(run: &SeekableRun, time: f64) -> Self {
        Self::new(run.scene(), run.vehicles(time))
    }

    pub fn car(&self, number: usize) -> Option<&VehicleState> {
        self.cars.binary_search_by_key(&number, |car| car.number).ok().map(|index| &self.cars[index])
    }

    /// A point `lateral` metres from the middle of lane 0, towards the overtaking side, and `height` above the road.
    pub fn place(&self, position: f64, lateral: f64, height: f64) -> Vec3 {
        (on_map(&self.scene.road, position, lateral, height) - self.origin).as_vec3()
    }

    /// Where something `length` long stands whose rear is at `position`: x forward, y up, z to its right.
    pub fn stance(&self, position: f64, lateral: f64, length: f64, heading: f64) -> Transform {
        let swing = 0.5 * length * heading;
        let (rear, front) =
            (self.place(position, lateral - swing, 0.0), self.place(position + length, lateral + swing, 0.0));
        Transform::from_translation(rear).with_rotation(facing(front - rear))
    }

    /// How far `position` is from the place that the camera attends to: on a ring, the shorter way round.
    pub fn distance_to(&self, position: f64) -> f64 {
        let apart = self.scene.road.wrapped(position - self.lens.position).abs();
        self.scene.road.ring().map_or(apart, |length| apart.min(length - apart))
    }
}

/// The rotation that turns x along `direction` and keeps z level.
pub fn facing(direction: Vec3) -> Quat {
    Quat::from_rotation_y((-direction.z).atan2(direction.x))
        * Quat::from_rotation_z(direction.y.atan2(direction.xz().length()))
}

/// A point of the map in the picture's axes, which have y up.
pub fn in_world(point: Point) -> DVec3 {
    DVec3::new(point.x, point.z, -point.y)
}

pub fn on_map(route: &Route, position: f64, lateral: f64, height: f64) -> DVec3 {
    in_world(route.point(position, lateral)) + DVec3::Y * height
}

pub fn paint_of(car: &VehicleState) -> Rgb {
    if car.automated {
        palette::AUTOMATED
    } else if car.role == Role::Traffic {
        palette::traffic(car.number + car.trip as usize)
    } else {
        palette::vehicle(car.number)
    }
}
