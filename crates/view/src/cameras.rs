//! Where each pane's camera stands. A camera is a function of the vehicles alone, so a film's frame
//! does not depend on the frames before it.

use super::aim::{Aim, Lens};
use super::frame::Frame;
use super::framing::Framer;
use super::framing::roving::attended;
use super::stage::{Pane, Stage, layer, on_map};
use super::{seat, sky};
use bevy::camera::visibility::RenderLayers;
use bevy::camera::{CameraOutputMode, RenderTarget, Viewport};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::light::cluster::ClusterConfig;
use bevy::prelude::*;
use bevy::render::render_resource::BlendState;
use bevy_egui::{EguiGlobalSettings, PrimaryEguiContext};
use headway_scene::actor::Who;
use headway_scene::presentation::{Camera as Kind, MAX_PANES, Overlay};

pub fn plugin(app: &mut App) {
    app.init_resource::<Target>()
        .add_systems(Startup, spawn)
        .add_systems(Update, aim.in_set(Frame::Aim));
}

/// What the cameras draw on: the window, unless a film says otherwise.
#[derive(Resource, Default)]
pub struct Target(pub RenderTarget);

#[derive(Component)]
pub struct PaneCamera(pub usize);

fn spawn(mut commands: Commands, target: Res<Target>, mut egui: ResMut<EguiGlobalSettings>) {
    egui.auto_create_primary_context = false;
    for pane in 0..MAX_PANES {
        let camera = Camera { order: pane as isize, is_active: false, ..default() };
        let plain = (Tonemapping::None, DebandDither::Disabled, ClusterConfig::Single);
        commands.spawn((
            PaneCamera(pane),
            Camera3d::default(),
            camera,
            plain,
            target.0.clone(),
            layer(pane),
        ));
    }
    let output_mode = CameraOutputMode::Write {
        blend_state: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        clear_color: ClearColorConfig::None,
    };
    let camera = Camera {
        order: 10,
        output_mode,
        clear_color: ClearColorConfig::Custom(Color::NONE),
        ..default()
    };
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

/// Puts a pane's origin at the place on the road that its camera attends to.
fn attend(pane: &mut Pane, aims: &[(Aim, f32)]) {
    let places: Vec<(usize, f64)> = aims.iter().map(|(aim, _)| attended(pane, aim)).collect();
    let Some(&(way, last)) = places.last() else { return };
    let on_way = places.iter().zip(aims).filter(|(place, _)| place.0 == way);
    let shift: f64 = on_way.map(|(place, aim)| (place.1 - last) * f64::from(aim.1)).sum();
    pane.lens.way = way;
    pane.lens.position = last + shift;
    pane.origin = on_map(pane.on(way).route, last + shift, 0.0, 0.0);
}

/// Sets the lens of the pane with this index, for a picture of this shape.
pub fn focus(stage: &mut Stage, index: usize, aspect: f32) -> Lens {
    let foot = if stage.shows(Overlay::StripMap) { 0.23 } else { 0.1 };
    let aims = &stage.blended_aims();
    for pane in &mut stage.panes {
        attend(pane, aims);
    }
    let pane = &stage.panes[index];
    let Lens { way, position, .. } = pane.lens;
    let framer = Framer { panes: &stage.panes, aspect, foot, seat: stage.seat };
    let (mut target, mut back, mut distance, mut field) = (Vec3::ZERO, Vec3::ZERO, 0.0, 0.0);
    let mut subject = (position, position);
    for (aim, weight) in aims {
        let sight = framer.sight(pane, aim);
        target += sight.target * *weight;
        back += sight.back.normalize_or(Vec3::Y) * *weight;
        distance += sight.back.length() * weight;
        field += sight.field * weight;
        subject.0 += (sight.subject.0 - position) * f64::from(*weight);
        subject.1 += (sight.subject.1 - position) * f64::from(*weight);
    }
    // From a seat, the horizon rolls with the body.
    let upright = |(aim, weight): &(Aim, f32)| match aim.kind {
        Kind::Driver => pane.body_of(pane.subject(aim.follow)).up() * *weight,
        Kind::Map => Vec3::NEG_Z,
        _ => Vec3::Y * *weight,
    };
    let at = Transform::from_translation(target + back.normalize_or(Vec3::Y) * distance)
        .looking_at(target, aims.iter().map(upright).sum::<Vec3>());
    let seat = aims.iter().find(|(aim, weight)| aim.kind == Kind::Driver && *weight > 0.97);
    let seated = seat.map(|seat| pane.subject(seat.0.follow));
    let seated_in = seated.map(|car| car.number);
    let lens = Lens { at, target, field, aspect, position, way, subject, seated_in };
    stage.panes[index].lens = lens;
    lens
}

fn aim(
    mut stage: ResMut<Stage>,
    mut cameras: Query<(
        &PaneCamera,
        &mut Camera,
        &mut Transform,
        &mut Projection,
        &mut RenderLayers,
    )>,
) {
    let (whole, wanted) = (stage.area, stage.aim());
    let three = stage.seat.filter(|seat| {
        let seated = (wanted.kind, wanted.follow, stage.panes.len())
            == (Kind::Driver, Who::first(seat.vehicle), 1);
        seated && seat::has_three(seat.screen, whole.size().as_vec2())
    });
    for (&PaneCamera(index), mut camera, mut transform, mut projection, mut layers) in &mut cameras
    {
        // With three screens, the other panes' cameras draw the first pane on the left and on the
        // right.
        let (pane, side) = if three.is_some() { (0, [0, -1, 1][index]) } else { (index, 0) };
        let edge = |third: i32| whole.min.x + whole.width() * third as u32 / 3;
        let area = three.map_or(stage.area_of(index), |_| {
            URect::new(edge(side + 1), whole.min.y, edge(side + 2), whole.max.y)
        });
        camera.is_active = pane < stage.panes.len() && !whole.is_empty() && !area.is_empty();
        if !camera.is_active {
            continue;
        }
        let aspect_ratio = area.width() as f32 / area.height() as f32;
        let lens = focus(&mut stage, pane, aspect_ratio);
        let plain = PerspectiveProjection {
            fov: lens.field,
            aspect_ratio,
            near: 0.1,
            far: 2.0 * sky::RADIUS,
            ..default()
        };
        (*transform, *projection) = match three.filter(|_| side != 0) {
            Some(three) => {
                let (turn, view) = seat::side_view(three.screen, side as f32, &plain);
                (lens.at * Transform::from_rotation(turn), Projection::custom(view))
            }
            None => (lens.at, plain.into()),
        };
        layers.set_if_neq(layer(pane));
        camera.viewport =
            Some(Viewport { physical_position: area.min, physical_size: area.size(), ..default() });
    }
}
