//! What each quality does to a pane's picture once it is drawn.
//!
//! Bevy's ambient occlusion needs a camera to have its whole target. So in `High` each pane is
//! drawn on a canvas of its own, which [`hud::over`](crate::hud::over) then puts in its place.

use super::Stage;
use super::cameras::{PaneCamera, Target};
use super::frame::Frame;
use super::graphics::Quality;
use bevy::anti_alias::smaa::{Smaa, SmaaPreset};
use bevy::camera::{Hdr, RenderTarget};
use bevy::core_pipeline::prepass::{DepthPrepass, NormalPrepass};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::pbr::{ScreenSpaceAmbientOcclusion, ScreenSpaceAmbientOcclusionQualityLevel};
use bevy::post_process::bloom::{Bloom, BloomCompositeMode, BloomPrefilter};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_egui::{EguiTextureHandle, EguiUserTextures};
use headway_scene::presentation::MAX_PANES;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (change_quality, stretch_canvases).chain().in_set(Frame::Draw));
}

type Polish = (Hdr, Bloom, Smaa, ScreenSpaceAmbientOcclusion, DepthPrepass, NormalPrepass);

fn polish() -> Polish {
    // Only what is brighter than sunlit paint glows.
    let prefilter = BloomPrefilter { threshold: 1.6, threshold_softness: 0.2 };
    let bloom = Bloom {
        intensity: 0.3,
        prefilter,
        composite_mode: BloomCompositeMode::Additive,
        ..Bloom::NATURAL
    };
    let quality_level = ScreenSpaceAmbientOcclusionQualityLevel::Medium;
    let occlusion = ScreenSpaceAmbientOcclusion { quality_level, constant_object_thickness: 1.0 };
    (Hdr, bloom, Smaa { preset: SmaaPreset::High }, occlusion, DepthPrepass, NormalPrepass)
}

fn change_quality(
    mut commands: Commands,
    stage: Res<Stage>,
    target: Res<Target>,
    mut shown: Local<Option<Quality>>,
    cameras: Query<Entity, With<PaneCamera>>,
) {
    if shown.replace(stage.quality) == Some(stage.quality) {
        return;
    }
    for camera in &cameras {
        let mut camera = commands.entity(camera);
        if stage.quality == Quality::High {
            camera.insert((polish(), Tonemapping::KhronosPbrNeutral, Msaa::Off));
        } else {
            let samples = if stage.quality == Quality::Medium { Msaa::Sample4 } else { Msaa::Off };
            camera.remove::<Polish>().insert((Tonemapping::None, samples, target.0.clone()));
        }
    }
}

/// An image and its size.
type Canvas = (UVec2, Handle<Image>);

/// Gives each camera a canvas of the size of its viewport, in place of that viewport.
fn stretch_canvases(
    mut stage: ResMut<Stage>,
    mut images: ResMut<Assets<Image>>,
    mut textures: ResMut<EguiUserTextures>,
    mut canvases: Local<[Option<Canvas>; MAX_PANES]>,
    mut cameras: Query<(&PaneCamera, &mut Camera, &mut RenderTarget, &mut Projection)>,
) {
    stage.canvases.clear();
    for (&PaneCamera(index), mut camera, mut target, mut projection) in &mut cameras {
        let is_apart = stage.quality == Quality::High && camera.is_active;
        let viewport = camera.viewport.take_if(|_| is_apart);
        let size = viewport.as_ref().map(|viewport| viewport.physical_size);
        if let Some((_, old)) = canvases[index].take_if(|canvas| Some(canvas.0) != size) {
            textures.remove_image(&old);
        }
        let Some(viewport) = viewport else { continue };
        let size = viewport.physical_size;
        let (_, image) = canvases[index].get_or_insert_with(|| {
            let image = images.add(Image::new_target_texture(
                size.x,
                size.y,
                TextureFormat::Rgba8UnormSrgb,
                None,
            ));
            *target = image.clone().into();
            // This makes Bevy measure the new target.
            projection.set_changed();
            (size, image)
        });
        let area =
            URect::from_corners(viewport.physical_position, viewport.physical_position + size);
        stage.canvases.push((textures.add_image(EguiTextureHandle::Strong(image.clone())), area));
    }
}
