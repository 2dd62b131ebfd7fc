//! The rear-view mirror's camera.

use crate::view::stage::layer;
use crate::view::{Frame, Stage};
use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_egui::{EguiTextureHandle, EguiUserTextures};

pub const ASPECT: f32 = 3.5;
const HEIGHT: u32 = 128;
/// The vertical field of view, rad.
const FIELD: f32 = 0.2;

#[derive(Resource)]
pub struct Mirror(pub Handle<Image>);

#[derive(Component)]
struct MirrorCamera;

pub fn plugin(app: &mut App) {
    let image = Image::new_target_texture((ASPECT * HEIGHT as f32) as u32, HEIGHT, TextureFormat::Rgba8UnormSrgb, None);
    let world = app.world_mut();
    let image = world.resource_mut::<Assets<Image>>().add(image);
    world.resource_mut::<EguiUserTextures>().add_image(EguiTextureHandle::Strong(image.clone()));
    app.insert_resource(Mirror(image)).add_systems(PostStartup, spawn).add_systems(Update, aim.in_set(Frame::Draw));
}

fn spawn(mut commands: Commands, mirror: Res<Mirror>) {
    let (camera, lens) = (
        Camera { order: -1, is_active: false, ..default() },
        PerspectiveProjection { fov: FIELD, far: 6000.0, ..default() },
    );
    let target = RenderTarget::from(mirror.0.clone());
    commands.spawn((
        MirrorCamera,
        Camera3d::default(),
        camera,
        Projection::from(lens),
        target,
        Tonemapping::None,
        Msaa::Off,
        layer(0),
    ));
}

fn aim(stage: Res<Stage>, mirror: Single<(&mut Camera, &mut Transform), With<MirrorCamera>>) {
    let (mut camera, mut transform) = mirror.into_inner();
    camera.is_active = !stage.panes.is_empty();
    if let Some(pane) = stage.panes.first() {
        *transform = pane.lens.at
            * Transform::from_xyz(0.35, 0.1, 0.0).with_rotation(Quat::from_rotation_y(std::f32::consts::PI));
    }
}
