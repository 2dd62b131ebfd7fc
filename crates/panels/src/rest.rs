//! Draws frames only while the picture can change. A window in which nothing moves sleeps until it
//! is touched.

use super::playback::Playback;
use bevy::prelude::*;
use bevy::render::render_resource::PipelineCache;
use bevy::render::{Render, RenderApp, RenderSystems};
use bevy::window::WindowEvent;
use bevy::winit::{UpdateMode, WinitSettings};
use headway_view::Stage;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// A change can take this many frames to reach the screen.
const SETTLING_FRAMES: u32 = 6;

/// What an app's own panels have to say of it, in `PostUpdate`.
#[derive(Resource, Default)]
pub struct Rest {
    pub has_news: bool,
    /// Whether it is to sleep whatever moves.
    pub gives_way: bool,
}

#[derive(Resource, Clone, Default)]
struct IsCompiling(Arc<AtomicBool>);

pub fn plugin(app: &mut App) {
    let is_compiling = IsCompiling::default();
    if let Some(renderer) = app.get_sub_app_mut(RenderApp) {
        renderer.insert_resource(is_compiling.clone());
        renderer.add_systems(Render, note_shaders.in_set(RenderSystems::Cleanup));
    }
    app.insert_resource(is_compiling).init_resource::<Rest>().add_systems(Last, pace);
}

fn note_shaders(is_compiling: Res<IsCompiling>, pipelines: Res<PipelineCache>) {
    is_compiling.0.store(pipelines.waiting_pipelines().next().is_some(), Ordering::Relaxed);
}

fn is_moving(playback: &Playback, stage: &Stage) -> bool {
    let (player, preview) = (&playback.player, playback.preview.as_ref());
    let seeks = !player.caught_up() && player.fault().is_none();
    let glides = stage.aims.len() > 1;
    player.playing || preview.is_some_and(|preview| preview.playing) || seeks || glides
}

fn pace(
    (playback, stage): (Res<Playback>, Res<Stage>),
    (rest, is_compiling): (Res<Rest>, Res<IsCompiling>),
    mut events: MessageReader<WindowEvent>,
    mut pacing: ResMut<WinitSettings>,
    mut still_frames: Local<u32>,
) {
    let has_changed =
        events.read().count() > 0 || rest.has_news || is_compiling.0.load(Ordering::Relaxed);
    let is_still = !has_changed && !is_moving(&playback, &stage);
    *still_frames = if is_still { still_frames.saturating_add(1) } else { 0 };
    *pacing = if *still_frames > SETTLING_FRAMES || rest.gives_way {
        let asleep = UpdateMode::reactive_low_power(Duration::from_secs(3600));
        WinitSettings { focused_mode: asleep, unfocused_mode: asleep }
    } else {
        WinitSettings::game()
    };
}
