//! The window: a scene playing, with the panels to study and change it.

mod certificate;
mod commands;
mod corrections;
mod dialogs;
mod director;
mod document;
mod editor;
mod files;
mod film_settings;
mod history;
mod importing;
mod jobs;
mod keys;
mod layout;
mod menus;
mod processes;
mod question;
mod recorder;
mod rest;
mod review;
mod showing;
mod state;
mod stopwatch;
mod study;

mod timeline;

use bevy::prelude::*;
use bevy::window::{WindowCloseRequested, WindowMode};
use bevy_egui::EguiPrimaryContextPass;
use document::Document;
use headway_base::error::Result;
use headway_study::protocol::is_protocol;
use headway_view::Frame;
use headway_view::window::{self, WindowOptions};
use question::Leaving;
use state::{Side, Workbench};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

/// What opens when no scene is named. It plays over and over until the user takes a hand.
const FIRST_SCENE: &str = "first_look";

#[derive(Default)]
pub struct Options {
    pub window: WindowOptions,
    /// For how many frames to print the main thread's processor time, before it exits.
    pub measure_frames: Option<usize>,
}

/// Set by Ctrl-C, on which the window clears up and closes.
#[derive(Resource)]
struct Interrupt(&'static AtomicBool);

pub fn open(
    source: Option<PathBuf>,
    options: Options,
    interrupt: fn() -> &'static AtomicBool,
) -> Result<()> {
    let protocol = source.as_deref().filter(|path| is_protocol(path));
    let (data, scene): (Option<&Path>, Option<&Path>) = match source.as_deref() {
        _ if protocol.is_some() => (None, None),
        Some(path) if importing::is_data(path) => (Some(path), None),
        other => (None, other),
    };
    let mut workbench = Workbench::new(Document::open(scene.unwrap_or(FIRST_SCENE.as_ref()))?)?;
    workbench.looping = source.is_none();
    match data.map(|path| importing::attempt(path, Default::default())) {
        Some(importing::Progress::Done(document)) => workbench = Workbench::new((*document)?)?,
        open => open.into_iter().for_each(|progress| workbench.import(progress)),
    }
    workbench.study = protocol.map(study::Panel::open).transpose()?;
    workbench.side = protocol.map(|_| Side::Study);
    let mut app = window::app(&options.window, false)?;
    app.insert_resource(workbench).insert_resource(Interrupt(interrupt()));
    app.add_systems(Update, (heed_window, showing::play).chain().in_set(Frame::Fill))
        .add_systems(EguiPrimaryContextPass, layout::show)
        .add_plugins(rest::plugin);
    if let Some(frames) = options.measure_frames {
        stopwatch::attach(&mut app, frames);
    }
    window::run(app)
}

fn heed_window(
    mut workbench: ResMut<Workbench>,
    mut window: Single<&mut Window>,
    mut closes: MessageReader<WindowCloseRequested>,
    mut drops: MessageReader<FileDragAndDrop>,
    mut exit: MessageWriter<AppExit>,
    interrupt: Res<Interrupt>,
) {
    if closes.read().count() > 0 {
        workbench.leave(Leaving::Quit);
    }
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            workbench.leave(Leaving::Open(path_buf.clone()));
        }
    }
    if workbench.quitting || interrupt.0.load(Ordering::Relaxed) {
        workbench.jobs.stop();
        exit.write(AppExit::Success);
    }
    workbench.watch_file();
    workbench.watch_jobs();
    workbench.study.iter_mut().for_each(study::Panel::watch);
    let (player, unsaved) =
        (&workbench.player, if workbench.document.is_unsaved() { "*" } else { "" });
    let state = match &workbench.preview {
        Some(preview) if preview.playing => " (preview)".into(),
        Some(preview) => format!(" (preview paused at {:.2} s)", preview.time),
        None if player.playing => String::new(),
        None => format!(" (paused at {:.2} s)", player.time),
    };
    let logged = if player.log_folder().is_some() { " (from the log)" } else { "" };
    let title = format!(
        "{}{unsaved}{logged}{state} - Headway",
        player.scene.name().replace(char::is_control, " ")
    );
    let mode = if workbench.fullscreen {
        WindowMode::BorderlessFullscreen(MonitorSelection::Current)
    } else {
        WindowMode::Windowed
    };
    if window.title != title || window.mode != mode {
        (window.title, window.mode) = (title, mode);
    }
}
