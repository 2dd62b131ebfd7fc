//! Where each pane's camera stands. A camera is a function of the vehicles alone, so a film's frame does
//! not depend on the frames before it.

use super::seat::{self, Seat};
use super::shapes::shape;
use super::stage::{Pane, Stage, layer, on_map};
use super::vehicles::stretch;
use super::{Frame, sky};
use crate::scene::presentation::{Camera as Kind, MAX_PANES};
use crate::sim::VehicleState;
use bevy::camera::visibility::RenderLayers;
use bevy::camera::{CameraOutputMode, RenderTarget, Viewport};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::light::cluster::ClusterConfig;
use bevy::prelude::*;
use bevy::render::render_resource::BlendState;
use bevy_egui::{EguiGlobalSettings, PrimaryEguiContext};

/// The longest part of a platoon that is framed at once, m.
const LONGEST_FRAMED: f64 = 330.0;
/// A ring shorter than this is shown whole, m.
const LONGEST_FRAMED_RING: f64 = 600.0;
/// Roadside cameras stand this far apart, m.
const POST_SPACING: f64 = 260.0;
/// The horizontal field of view from a seat that no person had, rad.
const DRIVERS_FIELD: f32 = 1.2;

pub fn plugin(app: &mut App) {
    app.init_resource::<Target>().add_systems(Startup, spawn).add_systems(Update, aim.in_set(Frame::Aim));
}

/// What the cameras draw on: the window, unless a film says otherwise.
#[derive(Resource, Default)]
pub struct Target(pub RenderTarget);

#[derive(Component)]
pub struct PaneCamera(usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aim {
    pub kind: Kind,
    pub follow: usize,
    /// Above 1 is closer.
    pub zoom: f32,
    /// For the orbit camera: radians round from straight behind, and up.
    pub orbit: Vec2,
}

impl Default for Aim {
    fn default() -> Self {
        Self { kind: Kind::Platoon, follow: 0, zoom: 1.0, orbit: Vec2::new(2.3, 0.3) }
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
    /// The place along the road that it attends to.
    pub position: f64,
    /// The vehicle whose driver it is.
    pub seated_in: Option<usize>,
}

impl Lens {
    /// Where a point appears, in half heights from the picture's middle with y down, and its distance.
    pub fn project(&self, point: Vec3) -> Option<(Vec2, f32)> {
        let seen = self.at.rotation.inverse() * (point - self.at.translation);
        (seen.z < -0.5).then(|| (Vec2::new(seen.x, -seen.y) / (-seen.z * (0.5 * self.field).tan()), -seen.z))
    }
}

fn spawn(mut commands: Commands, target: Res<Target>, mut egui: ResMut<EguiGlobalSettings>) {
    egui.auto_create_primary_context = false;
    for pane in 0..MAX_PANES {
        let camera = Camera { order: pane as isize, is_active: false, ..default() };
        let plain = (Tonemapping::None, DebandDither::Disabled, ClusterConfig::Single);
        commands.spawn((PaneCamera(pane), Camera3d::default(), camera, plain, target.0.clone(), layer(pane)));
    }
    let output_mode = CameraOutputMode::Write {
        blend_state: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        clear_color: ClearColorConfig::None,
    };
    let camera = Camera { order: 10, output_mode, clear_color: ClearColorConfig::Custom(Color::NONE), ..default() };
    commands.spawn((
        PrimaryEguiContext,
        Camera2d,
        camera,
        Msaa::Off,
        Tonemapping::None,
        target.0.clone(),
        RenderLayers::none(),
    ));
}

/// A camera as the point it looks at, the way back from there to the eye, and its vertical field of view.
type Sight = (Vec3, Vec3, f32);

/// From the tail to the head of the followed car's platoon, or of as much around the car as fits.
fn extent(pane: &Pane, car: &VehicleState) -> (f64, f64) {
    let members = pane
        .cars
        .iter()
        .filter(|other| other.number == car.number || (car.platoon.is_some() && other.platoon == car.platoon));
    let (tail, head) = members
        .fold((f64::MAX, f64::MIN), |(tail, head), car| (tail.min(car.position), head.max(car.position + car.length)));
    let head = head.min((car.position + 0.5 * LONGEST_FRAMED).max(tail + LONGEST_FRAMED));
    (tail.max(head - LONGEST_FRAMED), head)
}

/// The nearest place along `back` from which all of `points` are in the picture, and the point then at its middle.
fn fit(points: &[Vec3], back: Vec3, field: f32, aspect: f32) -> (Vec3, Vec3) {
    let basis = Transform::default().looking_to(-back, Vec3::Y).rotation;
    let seen: Vec<Vec3> = points.iter().map(|point| basis.inverse() * *point).collect();
    // For each axis of the picture: the eye's place on it, and how far back it must be.
    let solve = |axis: usize, slope: f32| {
        let reach = |sign: f32| seen.iter().map(|point| sign * point[axis] + slope * point.z).fold(f32::MIN, f32::max);
        (0.5 * (reach(1.0) - reach(-1.0)), 0.5 * (reach(1.0) + reach(-1.0)) / slope)
    };
    let slope = (0.5 * field).tan();
    let (across, up) = (solve(0, 0.88 * slope * aspect), solve(1, 0.6 * slope));
    let depth = seen.iter().map(|point| point.z).sum::<f32>() / seen.len() as f32;
    (basis * Vec3::new(across.0, up.0, depth), back * (across.1.max(up.1) - depth))
}

fn sight(pane: &Pane, aim: &Aim, aspect: f32, seat: Option<Seat>) -> Sight {
    let car = pane.car(aim.follow).unwrap_or(&pane.cars[0]);
    let (length, height) = (car.length as f32, shape(car.look).height());
    let stance = pane.stance(car.position, car.lateral, car.length, 0.0);
    let centre = stance * Vec3::new(0.5 * length, 0.5 * height, 0.0);
    let from =
        |frame: Quat, round: f32, up: f32| frame * Vec3::new(-round.cos() * up.cos(), up.sin(), round.sin() * up.cos());
    // A narrow pane keeps its width of view.
    let field = 2.0 * (0.36 * (1.5 / aspect).max(1.0)).atan();
    match aim.kind {
        Kind::Chase => {
            let target = stance * Vec3::new(length + 7.0, 1.0, 0.0);
            (
                target,
                (stance * Vec3::new(-9.0 - height, 3.2 + 1.4 * height, 3.0 + 0.6 * height) - target) / aim.zoom,
                field,
            )
        }
        Kind::Orbit => {
            (centre, from(stance.rotation, aim.orbit.x, aim.orbit.y) * (13.0 + 1.2 * length) / aim.zoom, field)
        }
        Kind::Platoon | Kind::Overhead if pane.scene.road.ring().is_some_and(|length| length < LONGEST_FRAMED_RING) => {
            let length = pane.scene.road.ring().unwrap_or_default();
            let points: Vec<Vec3> =
                (0..24).map(|step| pane.place(length * f64::from(step) / 24.0, -1.0, 0.0)).collect();
            let up = if aim.kind == Kind::Overhead { 1.5 } else { 0.42 };
            let (target, back) = fit(&points, from(Quat::IDENTITY, 1.571, up), 0.6, aspect);
            (target.lerp(centre, (1.0 - 1.0 / aim.zoom).max(0.0)), back / aim.zoom, 0.6)
        }
        Kind::Platoon | Kind::Overhead => {
            let (tail, head) = extent(pane, car);
            let (tail, head) = (tail - 3.0, head.max(tail + 25.0) + 3.0);
            let frame = pane.stance(tail, car.lateral, head - tail, 0.0).rotation;
            let corners = [(tail, -2.0, 0.0), (tail, 5.0, 4.0), (head, -2.0, 0.0), (head, 5.0, 3.0)];
            let points = corners.map(|(position, side, height)| pane.place(position, car.lateral + side, height));
            // The longer the platoon and the narrower the pane, the more nearly head-on it is seen.
            let slant = (0.3 + 22.0 * aspect / (head - tail) as f32).min(1.1);
            let (round, up, field) = if aim.kind == Kind::Overhead {
                (1.571, 1.5, 0.6)
            } else {
                (std::f32::consts::PI - slant, 0.17 + 0.17 * slant, 0.6)
            };
            let (target, back) = fit(&points, from(frame, round * pane.scene.road.side as f32, up), field, aspect);
            (target.lerp(centre, (1.0 - 1.0 / aim.zoom).max(0.0)), back / aim.zoom, field)
        }
        Kind::Roadside => {
            // It waits at a post while the car passes, then hurries on to the next.
            let place = car.position / POST_SPACING + 0.6;
            let hurry = ((place.fract() + f64::from(place < 0.0) - 0.85) / 0.15).clamp(0.0, 1.0);
            let post = (place.floor() + hurry * hurry * (3.0 - 2.0 * hurry)) * POST_SPACING;
            let back = pane.place(post, 0.0, 3.4)
                + pane.stance(post, 0.0, 1.0, 0.0).rotation * Vec3::Z * (13.0 * pane.scene.road.side as f32)
                - centre;
            (centre, back, (2.0 * ((9.0 + 0.4 * length) / (back.length() * aim.zoom)).atan()).min(field))
        }
        Kind::Driver => {
            let (body, (x, y, left)) =
                (pane.stance(car.position, car.lateral, car.length, car.heading), shape(car.look).eye);
            let seat = seat.filter(|seat| seat.vehicle == car.number);
            let (across, head) =
                seat.map_or((DRIVERS_FIELD, 0.0), |seat| (seat.screen.field_of_view() as f32, seat.head));
            let (eye, back) = (
                body * (Vec3::new(x, y, -left * pane.scene.road.side as f32) * stretch(car)),
                body.rotation * Quat::from_rotation_y(head) * Vec3::NEG_X,
            );
            (eye - back, back, 2.0 * ((0.5 * across).tan() / aspect).atan())
        }
    }
}

/// Sets the lens of the pane with this index, for a picture of this shape.
fn focus(stage: &mut Stage, index: usize, aspect: f32) -> Lens {
    let (wanted, aims, pane) = (stage.aim(), &stage.aims, &mut stage.panes[index]);
    let position = |aim: &Aim| pane.car(aim.follow).unwrap_or(&pane.cars[0]).position;
    let last = position(&wanted);
    let position = last + aims.iter().map(|(aim, weight)| (position(aim) - last) * f64::from(*weight)).sum::<f64>();
    pane.origin = on_map(&pane.scene.road, position, 0.0, 0.0);
    let (mut target, mut back, mut distance, mut field) = (Vec3::ZERO, Vec3::ZERO, 0.0, 0.0);
    for (sight, weight) in aims.iter().map(|(aim, weight)| (sight(pane, aim, aspect, stage.seat), *weight)) {
        (target, back) = (target + sight.0 * weight, back + sight.1.normalize_or(Vec3::Y) * weight);
        (distance, field) = (distance + sight.1.length() * weight, field + sight.2 * weight);
    }
    let at = Transform::from_translation(target + back.normalize_or(Vec3::Y) * distance).looking_at(target, Vec3::Y);
    let seat = aims.iter().find(|(aim, weight)| aim.kind == Kind::Driver && *weight > 0.97);
    pane.lens = Lens { at, field, position, seated_in: seat.map(|seat| seat.0.follow) };
    pane.lens
}

fn aim(
    mut stage: ResMut<Stage>,
    mut cameras: Query<(&PaneCamera, &mut Camera, &mut Transform, &mut Projection, &mut RenderLayers)>,
) {
    let (whole, wanted) = (stage.area, stage.aim());
    let three = stage.seat.filter(|seat| {
        let seated = (wanted.kind, wanted.follow, stage.panes.len()) == (Kind::Driver, seat.vehicle, 1);
        seated && seat::has_three(seat.screen, whole.size().as_vec2())
    });
    for (&PaneCamera(index), mut camera, mut transform, mut projection, mut layers) in &mut cameras {
        // With three screens, the other panes' cameras draw the first pane on the left and on the right.
        let (pane, side) = if three.is_some() { (0, [0, -1, 1][index]) } else { (index, 0) };
        let edge = |third: i32| whole.min.x + whole.width() * third as u32 / 3;
        let area = three
            .map_or(stage.area_of(index), |_| URect::new(edge(side + 1), whole.min.y, edge(side + 2), whole.max.y));
        camera.is_active = pane < stage.panes.len() && !whole.is_empty() && !area.is_empty();
        if !camera.is_active {
            continue;
        }
        let aspect_ratio = area.width() as f32 / area.height() as f32;
        let lens = focus(&mut stage, pane, aspect_ratio);
        let plain =
            PerspectiveProjection { fov: lens.field, aspect_ratio, near: 0.1, far: 2.0 * sky::RADIUS, ..default() };
        (*transform, *projection) = match three.filter(|_| side != 0) {
            Some(three) => {
                let (turn, view) = seat::side_view(three.screen, side as f32, &plain);
                (lens.at * Transform::from_rotation(turn), Projection::custom(view))
            }
            None => (lens.at, plain.into()),
        };
        layers.set_if_neq(layer(pane));
        camera.viewport = Some(Viewport { physical_position: area.min, physical_size: area.size(), ..default() });
    }
}
