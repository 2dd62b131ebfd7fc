//! Draws frames only while the picture can change.
//!
//! A window in which nothing moves sleeps until it is touched. A thread looks out meanwhile for
//! what the window cannot: Ctrl-C, a change to the scene's file, and work in the background.

use super::document::{Document, stamp};
use super::explore::Explorer;
use super::jobs::Jobs;
use super::notices::Notices;
use super::playback::Playback;
use super::study::Study;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::render_resource::PipelineCache;
use bevy::render::{Render, RenderApp, RenderSystems};
use bevy::window::WindowEvent;
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};
use headway_view::Stage;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// A change can take this many frames to reach the screen.
const SETTLING_FRAMES: u32 = 6;
/// How often that thread looks.
const ROUND: Duration = Duration::from_millis(300);

/// Set by Ctrl-C, on which the window clears up and closes.
#[derive(Resource)]
pub struct Interrupt(pub &'static AtomicBool);

/// What the window tells that thread, and the renderer the window.
#[derive(Default)]
struct Notes {
    file: Mutex<Option<PathBuf>>,
    is_waiting: AtomicBool,
    is_compiling: AtomicBool,
}

#[derive(Resource, Clone, Default)]
struct SharedNotes(Arc<Notes>);

pub fn plugin(app: &mut App) {
    let notes = SharedNotes::default();
    if let Some(renderer) = app.get_sub_app_mut(RenderApp) {
        renderer.insert_resource(notes.clone());
        renderer.add_systems(Render, note_shaders.in_set(RenderSystems::Cleanup));
    }
    app.insert_resource(notes).add_systems(Startup, post_lookout).add_systems(Last, pace);
}

fn note_shaders(notes: Res<SharedNotes>, pipelines: Res<PipelineCache>) {
    notes.0.is_compiling.store(pipelines.waiting_pipelines().next().is_some(), Ordering::Relaxed);
}

fn post_lookout(notes: Res<SharedNotes>, proxy: Res<EventLoopProxyWrapper>, stop: Res<Interrupt>) {
    let (notes, proxy, stop) = (notes.0.clone(), (**proxy).clone(), stop.0);
    std::thread::spawn(move || {
        let mut last = None;
        loop {
            std::thread::sleep(ROUND);
            let file = notes.file.lock().unwrap_or_else(PoisonError::into_inner).clone();
            let now = file.as_deref().and_then(stamp);
            let has_news = std::mem::replace(&mut last, now) != now
                || notes.is_waiting.load(Ordering::Relaxed)
                || stop.load(Ordering::Relaxed);
            if has_news && proxy.send_event(WinitUserEvent::WakeUp).is_err() {
                return;
            }
        }
    });
}

/// All that can keep the window awake.
#[derive(SystemParam)]
struct Doings<'w> {
    document: Res<'w, Document>,
    playback: Res<'w, Playback>,
    notices: Res<'w, Notices>,
    jobs: Res<'w, Jobs>,
    study: Res<'w, Study>,
    explorer: Res<'w, Explorer>,
}

impl Doings<'_> {
    fn is_moving(&self) -> bool {
        let (player, preview) = (&self.playback.player, self.playback.preview.as_ref());
        let seeks = !player.caught_up() && player.fault().is_none();
        player.playing || preview.is_some_and(|preview| preview.playing) || seeks
    }

    /// Whether it has something to look at again before long.
    fn is_waiting(&self) -> bool {
        let looks_ahead = !self.playback.player.runs.iter().all(|run| run.is_known());
        let works = !self.jobs.0.is_empty() || self.study.is_busy() || self.explorer.is_busy();
        looks_ahead || works || self.notices.passing.is_some()
    }
}

fn pace(
    doings: Doings,
    stage: Res<Stage>,
    notes: Res<SharedNotes>,
    mut events: MessageReader<WindowEvent>,
    mut pacing: ResMut<WinitSettings>,
    mut still_frames: Local<u32>,
    mut was_waiting: Local<Option<bool>>,
) {
    let (notes, is_waiting) = (&notes.0, doings.is_waiting());
    notes.file.lock().unwrap_or_else(PoisonError::into_inner).clone_from(&doings.document.path);
    notes.is_waiting.store(is_waiting, Ordering::Relaxed);
    let has_changed = events.read().count() > 0
        || was_waiting.replace(is_waiting) != Some(is_waiting)
        || notes.is_compiling.load(Ordering::Relaxed);
    let moves = doings.is_moving() || stage.aims.len() > 1;
    *still_frames = if has_changed || moves { 0 } else { still_frames.saturating_add(1) };
    // A participant's window needs the graphics card more than this one does.
    *pacing = if *still_frames > SETTLING_FRAMES || doings.study.is_busy() {
        let asleep = UpdateMode::reactive_low_power(Duration::from_secs(3600));
        WinitSettings { focused_mode: asleep, unfocused_mode: asleep }
    } else {
        WinitSettings::game()
    };
}
