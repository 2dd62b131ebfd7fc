//! What is to be drawn this frame, and how.

use super::aim::{Aim, Lens};
use super::garage::{CustomModel, Garage};
use super::graphics::Quality;
use super::placards::Placards;
use super::seat::Seat;
use super::shapes::shape;
use bevy::camera::visibility::RenderLayers;
use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;
use headway_output::palette::{self, Rgb};
use headway_output::playback::SeekableRun;
use headway_road::{Point, Route};
use headway_scene::Scene;
use headway_scene::actor::Who;
use headway_scene::presentation::{Camera, Overlay, Weather};
use headway_scene::preset::Preset;
use headway_scene::stimulus::{Face, Stimulus};
use headway_simulation::{Role, VehicleState};
use std::f32::consts::FRAC_PI_2;

/// Radians of pitch for each m/s², for a car, and the most that a body leans on its springs.
const PITCH: f32 = 0.004;
const LEAN: f32 = 0.091;

pub const USUAL_OVERLAYS: [Overlay; 4] =
    [Overlay::Ribbons, Overlay::Labels, Overlay::Gauges, Overlay::Collisions];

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
    /// The picture in each [`Glass`](super::mirrors::Glass), and whether the experimenter's is
    /// wanted.
    pub glasses: [bevy_egui::egui::TextureId; 4],
    pub is_monitored: bool,
    /// Each pane's picture, if it is drawn apart and has to be put on the target.
    pub canvases: Vec<(bevy_egui::egui::TextureId, URect)>,
    pub placards: Placards,
    /// What is wrong with the users' models and images.
    pub complaints: Vec<String>,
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
            canvases: Vec::new(),
            placards: Placards::new(),
            complaints: Vec::new(),
        }
    }

    pub fn shows(&self, overlay: Overlay) -> bool {
        let is_ghost = matches!(overlay, Overlay::VirtualGhosts | Overlay::ReferenceGhosts);
        self.overlays.contains(&overlay) && !(is_ghost && self.is_map())
    }

    pub fn is_map(&self) -> bool {
        self.aim().kind == Camera::Map
    }

    /// The cameras that are blended. There is no way from a map to any other, so that is a cut.
    pub fn blended_aims(&self) -> Vec<(Aim, f32)> {
        let mut aims = self.aims.clone();
        aims.retain(|(aim, _)| (aim.kind == Camera::Map) == self.is_map());
        let whole: f32 = aims.iter().map(|(_, weight)| weight).sum();
        for (_, weight) in &mut aims {
            *weight = if whole > 0.0 { *weight / whole } else { 1.0 };
        }
        aims
    }

    pub fn paint(&self, car: &VehicleState) -> Rgb {
        if self.shows(Overlay::SpeedColours) && car.look.is_vehicle() {
            palette::speed(car.speed, &self.speeds)
        } else {
            paint_of(car)
        }
    }

    /// The seat and its vehicle, if the one pane looks out from there.
    pub fn cockpit(&self) -> Option<(Seat, &Pane, &VehicleState)> {
        let [pane] = self.panes.as_slice() else { return None };
        let car = pane.car(pane.lens.seated_in?).filter(|car| car.look.is_vehicle())?;
        Some((Seat::in_vehicle(self.seat, car.number), pane, car))
    }

    /// The camera being moved to.
    pub fn aim(&self) -> Aim {
        self.aims.last().map(|last| last.0).unwrap_or_default()
    }

    /// The number of the vehicle that it follows in the first pane.
    pub fn followed_number(&self) -> usize {
        self.panes.first().map_or(0, |pane| pane.subject(self.aim().follow).number)
    }

    /// One pane's share of the area.
    pub fn area_of(&self, pane: usize) -> URect {
        let edge = |index: usize| {
            self.area.min.x + self.area.width() * index as u32 / self.panes.len().max(1) as u32
        };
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
    /// What a camera looks at in place of these actors.
    pub stand_ins: Vec<(Who, VehicleState)>,
    /// What each of the scene's stimuli shows.
    pub faces: Vec<Face>,
    /// The place on the map that is drawn at zero, near the camera, so that single precision is
    /// enough.
    pub origin: DVec3,
    pub lens: Lens,
    pub garage: Garage,
}

impl Pane {
    pub fn new(scene: &Scene, cars: Vec<VehicleState>) -> Self {
        Self {
            scene: scene.clone(),
            cars,
            stand_ins: Vec::new(),
            faces: scene.stimuli.iter().map(Stimulus::first_face).collect(),
            origin: DVec3::ZERO,
            lens: Lens::default(),
            garage: Garage::default(),
        }
    }

    pub fn of(run: &SeekableRun, time: f64) -> Self {
        Self { faces: run.faces(time), ..Self::new(run.scene(), run.vehicles(time)) }
    }

    pub fn car(&self, number: usize) -> Option<&VehicleState> {
        self.cars
            .binary_search_by_key(&number, |car| car.number)
            .ok()
            .map(|index| &self.cars[index])
    }

    pub fn actor(&self, who: Who) -> Option<&VehicleState> {
        match who {
            Who::Id(id) => self.car(id.number()).filter(|car| car.is(who)),
            Who::Name(_) => self.cars.iter().find(|car| car.is(who)),
        }
    }

    /// What a camera that follows `who` looks at. For one that the run never has, it is the first.
    pub fn subject(&self, who: Who) -> &VehicleState {
        let stand_in = self.stand_ins.iter().find(|entry| entry.0 == who).map(|entry| &entry.1);
        stand_in.or(self.actor(who)).unwrap_or(&self.cars[0])
    }

    /// Where a point of the pane is on the map, east and north.
    pub fn to_map(&self, point: Vec3) -> DVec2 {
        let whole = self.origin + point.as_dvec3();
        DVec2::new(whole.x, -whole.z)
    }

    pub fn at_map(&self, point: Point) -> Vec3 {
        (in_world(point) - self.origin).as_vec3()
    }

    pub fn model_of(&self, car: &VehicleState) -> Option<&CustomModel> {
        self.garage.get(self.scene.vehicles.get(car.number)?.model.as_ref()?)
    }

    /// Its length, height and width as it is drawn.
    pub fn size_of(&self, car: &VehicleState) -> Vec3 {
        let (shape, length) = (shape(car.look), car.length as f32);
        self.model_of(car)
            .map_or(Vec3::new(length, shape.height(), 2.0 * shape.half_width()), |model| {
                model.size(length)
            })
    }

    /// False for a vehicle that is far outside the picture. From a seat, mirrors and side screens
    /// look all round.
    pub fn may_see(&self, car: &VehicleState) -> bool {
        self.may_see_around(
            self.under(car).place(car.position, car.lateral, 1.0),
            car.length as f32 + 12.0,
        )
    }

    pub fn may_see_around(&self, point: Vec3, radius: f32) -> bool {
        let seen = self.lens.at.rotation.inverse() * (point - self.lens.at.translation);
        let slope = (0.5 * self.lens.field).tan() * self.lens.aspect.hypot(1.0);
        self.lens.seated_in.is_some()
            || seen.xy().length() + seen.z * slope < radius * slope.hypot(1.0)
    }

    /// One way of the lane graph. A stored log may name one that there is not.
    pub fn on(&self, way: usize) -> OnWay<'_> {
        let ways = &self.scene.guides.graph.ways;
        OnWay { route: &ways.get(way).unwrap_or(&ways[0]).route, origin: self.origin }
    }

    /// The way that `car` is on.
    pub fn under(&self, car: &VehicleState) -> OnWay<'_> {
        self.on(car.carriageway)
    }

    /// As [`OnWay::place`], on the scene's route.
    pub fn place(&self, position: f64, lateral: f64, height: f64) -> Vec3 {
        self.on(0).place(position, lateral, height)
    }

    /// Where `car` stands.
    pub fn stance_of(&self, car: &VehicleState) -> Transform {
        let way = self.under(car);
        let slight = if is_along_road(car) { car.heading } else { 0.0 };
        let mut stance = way.stance(car.position, car.lateral, car.length, slight);
        let middle = stance.transform_point(Vec3::X * (0.5 * car.length) as f32);
        stance.rotate_around(
            middle,
            Quat::from_rotation_y(((car.heading - slight) * way.route.side) as f32),
        );
        stance.rotate_y((car.veer * self.under(car).route.side) as f32);
        // Beyond the lean of its springs it tips about its outer wheels.
        let roll = car.rolling().map_or(0.0, |rolling| rolling.roll as f32);
        let tip = roll - roll.clamp(-LEAN, LEAN) * (1.0 - roll.abs() / FRAC_PI_2);
        if roll.abs() > LEAN {
            let edge = stance.transform_point(Vec3::Z * 0.5 * self.size_of(car).z * roll.signum());
            stance.rotate_around(edge, Quat::from_axis_angle(stance.rotation * Vec3::X, tip));
        }
        stance
    }

    /// Where its body is on its springs.
    pub fn body_of(&self, car: &VehicleState) -> Transform {
        self.stance_of(car) * sway(car, 0.5 * car.length as f32)
    }

    /// How far `car` is from the place that the camera attends to.
    pub fn distance_to(&self, car: &VehicleState) -> f64 {
        f64::from(self.under(car).place(car.position, car.lateral, 0.0).length())
    }
}

/// Whether it is turned so little that its ends can be placed by the road. One on tyres is rigid,
/// and turns about its middle.
pub fn is_along_road(car: &VehicleState) -> bool {
    car.heading.abs() < 0.5 && car.rolling().is_none()
}

/// How the body of `car` pitches and leans, about a point so far from its rear.
pub fn sway(car: &VehicleState, middle: f32) -> Transform {
    let (shape, roll) = (shape(car.look), car.rolling().map_or(0.0, |rolling| rolling.roll as f32));
    let pitch = PITCH * (car.accel as f32).clamp(-9.0, 4.0) * 4.5 / shape.length.max(4.5);
    let lean = roll.clamp(-LEAN, LEAN) * (1.0 - roll.abs() / FRAC_PI_2);
    let turn =
        Quat::from_rotation_z(pitch * car.heading.cos() as f32) * Quat::from_rotation_x(lean);
    let middle = Vec3::new(middle, shape.wheel.radius, 0.0);
    Transform::from_translation(middle - turn * middle).with_rotation(turn)
}

/// Turns places on one way into a pane's.
#[derive(Clone, Copy)]
pub struct OnWay<'a> {
    pub route: &'a Route,
    origin: DVec3,
}

impl OnWay<'_> {
    /// A point `lateral` metres from the middle of lane 0, towards the overtaking side, and
    /// `height` above the road.
    pub fn place(&self, position: f64, lateral: f64, height: f64) -> Vec3 {
        (on_map(self.route, position, lateral, height) - self.origin).as_vec3()
    }

    /// Where something `length` long stands whose rear is at `position`: x forward, y up, z to its
    /// right.
    pub fn stance(&self, position: f64, lateral: f64, length: f64, heading: f64) -> Transform {
        let swing = 0.5 * length * heading;
        let (rear, front) = (
            self.place(position, lateral - swing, 0.0),
            self.place(position + length, lateral + swing, 0.0),
        );
        Transform::from_translation(rear).with_rotation(facing(front - rear))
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

fn paint_of(car: &VehicleState) -> Rgb {
    if let Some(colour) = car.tag.colour {
        colour.0
    } else if car.look == Preset::Cone {
        palette::CONE
    } else if car.look == Preset::Crate {
        palette::CRATE
    } else if car.automated {
        palette::AUTOMATED
    } else if car.role == Role::Traffic {
        palette::traffic(car.number + car.trip as usize)
    } else {
        palette::vehicle(car.number)
    }
}
