//! The window: a scene playing, with the panels to study and change it.

mod certificate;
mod commands;
mod corrections;
mod dialogs;
mod director;
mod document;
mod editor;
mod files;
mod importing;
mod jobs;
mod layout;
mod menus;
mod recorder;
mod review;
mod showing;
mod stopwatch;
mod study;
mod timeline;

use crate::film::opening;
use bevy::prelude::*;
use bevy::window::{WindowCloseRequested, WindowMode};
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_egui::EguiPrimaryContextPass;
use dialogs::{Dialog, Leaving};
use document::Document;
use headway_base::error::Result;
use headway_output::playback::Player;
use headway_scene::presentation::{Camera, Overlay, Plot};
use headway_study::cabin::displays::Moment;
use headway_study::protocol::is_protocol;
use headway_study::replay::{self, Seen};
use headway_view::Frame;
use headway_view::cameras::Aim;
use headway_view::hud::cards::Logo;
use headway_view::window::{self, WindowOptions};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// What opens when no scene is named. It plays over and over until the user takes a hand.
const FIRST_SCENE: &str = "first_look";

pub struct Options {
    pub window: WindowOptions,
    /// For how many frames to print the main thread's processor time, before it exits.
    pub measure_frames: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Editor,
    Certificate,
    Study,
    Storyboard,
}

#[derive(Resource)]
struct Workbench {
    document: Document,
    player: Player,
    /// The camera that the user has chosen.
    aim: Aim,
    overlays: Vec<Overlay>,
    side: Option<Side>,
    plots: Vec<Plot>,
    shows_plots: bool,
    /// The seconds that the plots span, and the time under the pointer in them.
    plot_span: f64,
    cursor: Option<f64>,
    presenting: bool,
    /// Whether presenting keeps the plots that a film would have.
    presents_plots: bool,
    fullscreen: bool,
    looping: bool,
    quitting: bool,
    dialog: Option<Dialog>,
    /// A passing message, and when it was given.
    notice: Option<(String, Instant)>,
    /// A command whose key was pressed in a text field.
    after_typing: Option<commands::Command>,
    jobs: jobs::Jobs,
    recorder: recorder::Recorder,
    director: director::Director,
    preview: Option<director::Preview>,
    /// The scene's letters beyond ASCII, for which fonts have been looked for.
    letters: std::collections::BTreeSet<char>,
    /// The logo that the scene names, and how reading it went.
    logo: Option<(PathBuf, Result<Option<Logo>>)>,
    /// Where the user last chose a file.
    last_folder: Option<PathBuf>,
    certificate: certificate::Panel,
    study: Option<study::Panel>,
    /// What the driver saw, if the document is a person's drive.
    seen: Option<Seen>,
}

impl Workbench {
    fn new(document: Document) -> Result<Self> {
        let notice = document.remarks().map(|remarks| (remarks, Instant::now()));
        let player = Player::new(&document.scene, document.replay.clone())?;
        let mut workbench = Self {
            plots: Vec::new(),
            overlays: Vec::new(),
            player,
            document,
            aim: Aim::default(),
            side: None,
            shows_plots: true,
            plot_span: f64::INFINITY,
            cursor: None,
            presenting: false,
            presents_plots: false,
            fullscreen: false,
            looping: false,
            quitting: false,
            dialog: None,
            notice,
            jobs: jobs::Jobs::default(),
            recorder: recorder::Recorder::remembered(),
            director: default(),
            preview: None,
            letters: Default::default(),
            logo: None,
            last_folder: None,
            after_typing: None,
            certificate: certificate::Panel::default(),
            study: None,
            seen: None,
        };
        workbench.take_opening_view();
        Ok(workbench)
    }

    /// A scene opens on the view that it names, and a person's drive on what they saw.
    fn take_opening_view(&mut self) {
        let cue = opening::cue(&self.player.scene);
        self.aim = cue.aims[0].0;
        self.overlays = cue.overlays;
        self.plots = opening::plots(&self.player.scene);
        self.plot_span = f64::INFINITY;
        self.director = default();
        self.preview = None;
        let read = self
            .player
            .replay
            .as_ref()
            .map_or(Ok(None), |stored| replay::read(&stored.folder, &stored.scene));
        self.seen = read.map_err(|error| self.tell(replay::lost(&error))).ok().flatten();
        self.shows_plots = self.seen.is_none();
        if let Some(seen) = &self.seen {
            self.aim.kind = Camera::Driver;
            self.aim.follow = seen.displays.vehicle;
        }
    }

    /// The driver's displays now, unless the scene has been changed from the one that they drove.
    fn displays(&self) -> Option<Moment<'_>> {
        let seen = self.seen.as_ref()?;
        self.player
            .replay
            .as_ref()?
            .stands_for(&self.player.scene)
            .then(|| seen.displays.at(self.player.time))
    }

    fn tell(&mut self, message: impl ToString) {
        self.notice = Some((message.to_string(), Instant::now()));
    }

    /// Shows a failure until the user has read it.
    fn attempt<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.dialog = Some(Dialog::Failure(error.to_string()))).ok()
    }

    /// Plays the document's scene, if it has changed.
    fn follow_document(&mut self) {
        if !std::sync::Arc::ptr_eq(&self.player.scene.file, &self.document.scene.file) {
            self.looping = false;
            if let Err(error) = self.player.change_scene(&self.document.scene) {
                (self.document.error, self.document.scene) =
                    (Some(error), self.player.scene.clone());
            }
        }
    }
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
        .add_systems(EguiPrimaryContextPass, layout::show);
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
    mut pacing: ResMut<WinitSettings>,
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
    // A participant's window needs the graphics card more than this one does.
    let rest = UpdateMode::reactive_low_power(Duration::from_millis(500));
    pacing.unfocused_mode =
        if workbench.study_is_busy() { rest } else { WinitSettings::game().unfocused_mode };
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

const CAMERAS: [(Camera, &str); 6] = [
    (Camera::Platoon, "Whole platoon"),
    (Camera::Chase, "Chase"),
    (Camera::Orbit, "Orbit"),
    (Camera::Overhead, "Overhead"),
    (Camera::Roadside, "Roadside"),
    (Camera::Driver, "Driver's seat"),
];
