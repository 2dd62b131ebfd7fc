//! The window: a scene playing, with the panels to study and change it.

mod certificate;
mod commands;
mod dialogs;
mod document;
mod editor;
mod files;
mod importing;
mod jobs;
mod layout;
mod menus;
mod stopwatch;
mod study;
mod timeline;

use crate::cabin::displays::Moment;
use crate::error::Result;
use crate::playback::Player;
use crate::scene::controller::ControllerKind;
use crate::scene::presentation::{Camera, Overlay, Plot};
use crate::scene::vehicle_setup::VehicleSetup;
use crate::study::protocol::is_protocol;
use crate::study::replay::{self, Seen};
use crate::view::cameras::Aim;
use crate::view::seat::Seat;
use crate::view::stage::Pane;
use crate::view::window::{self, WindowOptions};
use crate::view::{Frame, Stage};
use bevy::prelude::*;
use bevy::window::{WindowCloseRequested, WindowMode};
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_egui::EguiPrimaryContextPass;
use dialogs::{Dialog, Leaving};
use document::Document;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// What opens when no scene is named. It plays over and over until the user takes a hand.
const FIRST_SCENE: &str = "first_look";
/// The longest that one frame spends on catching up with a seek, in each run.
const SEEK_BUDGET: Duration = Duration::from_millis(25);
/// The time constant of a change of camera, s.
const GLIDE: f32 = 0.25;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    window: WindowOptions,
    /// Print the main thread's processor time for each of this many frames, and exit (Linux)
    #[arg(long, value_name = "FRAMES", hide = true)]
    measure_frames: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Editor,
    Certificate,
    Study,
}

#[derive(Resource)]
struct Workbench {
    document: Document,
    player: Player,
    /// The camera that the user has chosen.
    aim: Aim,
    side: Option<Side>,
    plots: Vec<Plot>,
    shows_plots: bool,
    /// The seconds that the plots span, and the time under the pointer in them.
    plot_span: f64,
    cursor: Option<f64>,
    presenting: bool,
    fullscreen: bool,
    looping: bool,
    quitting: bool,
    dialog: Option<Dialog>,
    /// A passing message, and when it was given.
    notice: Option<(String, Instant)>,
    jobs: jobs::Jobs,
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
            plots: usual_plots(&player),
            player,
            document,
            aim: Aim::default(),
            side: None,
            shows_plots: true,
            plot_span: f64::INFINITY,
            cursor: None,
            presenting: false,
            fullscreen: false,
            looping: false,
            quitting: false,
            dialog: None,
            notice,
            jobs: jobs::Jobs::default(),
            certificate: certificate::Panel::default(),
            study: None,
            seen: None,
        };
        workbench.take_seat();
        Ok(workbench)
    }

    /// A person's drive opens on what they saw.
    fn take_seat(&mut self) {
        let read = self.player.replay.as_ref().map_or(Ok(None), |stored| replay::read(&stored.folder, &stored.scene));
        let before = self.seen.take();
        self.seen = read.map_err(|error| self.tell(replay::lost(&error))).ok().flatten();
        match (&self.seen, before) {
            (Some(seen), _) => {
                (self.aim.kind, self.aim.follow, self.shows_plots) = (Camera::Driver, seen.displays.vehicle, false)
            }
            (None, Some(_)) => (self.aim.kind, self.shows_plots) = (Camera::Platoon, true),
            (None, None) => {}
        }
    }

    /// The driver's displays now, unless the scene has been changed from the one that they drove.
    fn displays(&self) -> Option<Moment<'_>> {
        let seen = self.seen.as_ref()?;
        self.player.replay.as_ref()?.stands_for(&self.player.scene).then(|| seen.displays.at(self.player.time))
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
                (self.document.error, self.document.scene) = (Some(error), self.player.scene.clone());
            }
        }
    }
}

/// The plots that a scene opens with. The last are the ones that stay when there is little room.
fn usual_plots(player: &Player) -> Vec<Plot> {
    let all =
        |holds: fn(&VehicleSetup) -> bool| player.runs.iter().all(|run| run.scene().vehicles[1..].iter().all(holds));
    if player.scene.vehicles.len() > 1 && all(|vehicle| vehicle.controller == ControllerKind::Robust) {
        vec![Plot::LagEstimate, Plot::EfficiencyEstimate, Plot::Speed, Plot::SpacingError, Plot::Gap]
    } else if player.scene.is_instant() && all(|vehicle| vehicle.law.is_none()) {
        vec![Plot::Speed, Plot::SpacingError, Plot::Gap, Plot::TrackingError]
    } else if all(|vehicle| vehicle.law.is_none()) {
        vec![Plot::Speed, Plot::SpacingError, Plot::Gap, Plot::Accel]
    } else {
        vec![Plot::Accel, Plot::SpaceTime, Plot::Gap, Plot::Speed]
    }
}

pub fn open(source: Option<PathBuf>, options: Options) -> Result<()> {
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
        asking => asking.into_iter().for_each(|progress| workbench.import(progress)),
    }
    workbench.study = protocol.map(study::Panel::open).transpose()?;
    workbench.side = protocol.map(|_| Side::Study);
    let mut app = window::app(&options.window, false)?;
    if workbench.player.runs.len() == 1 && !workbench.player.scene.on_road() {
        app.world_mut().resource_mut::<Stage>().overlays.push(Overlay::VirtualGhosts);
    }
    app.insert_resource(workbench);
    app.add_systems(Update, (heed_window, play).chain().in_set(Frame::Fill))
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
) {
    if closes.read().count() > 0 {
        workbench.leave(Leaving::Quit);
    }
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            workbench.leave(Leaving::Open(path_buf.clone()));
        }
    }
    if workbench.quitting {
        exit.write(AppExit::Success);
    }
    workbench.watch_file();
    // A participant's window needs the graphics card more than this one does.
    let rest = UpdateMode::reactive_low_power(Duration::from_millis(500));
    pacing.unfocused_mode = if workbench.study_is_busy() { rest } else { WinitSettings::game().unfocused_mode };
    workbench.watch_jobs();
    workbench.study.iter_mut().for_each(study::Panel::watch);
    let (player, unsaved) = (&workbench.player, if workbench.document.is_unsaved() { "*" } else { "" });
    let state = if player.playing { String::new() } else { format!(" (paused at {:.2} s)", player.time) };
    let logged = if player.log_folder().is_some() { " (from the log)" } else { "" };
    let title = format!("{}{unsaved}{logged}{state} - Headway", player.scene.name().replace(char::is_control, " "));
    let mode = if workbench.fullscreen {
        WindowMode::BorderlessFullscreen(MonitorSelection::Current)
    } else {
        WindowMode::Windowed
    };
    if window.title != title || window.mode != mode {
        (window.title, window.mode) = (title, mode);
    }
}

fn play(
    time: Res<Time<Real>>,
    mut workbench: ResMut<Workbench>,
    mut stage: ResMut<Stage>,
    mut put_away: Local<Option<Vec<Overlay>>>,
) {
    let workbench = &mut *workbench;
    workbench.follow_document();
    let (player, elapsed) = (&mut workbench.player, time.delta_secs_f64().min(0.5));
    if player.playing && player.at_end() {
        (player.playing, player.time) = if workbench.looping { (true, 0.0) } else { (false, player.time) };
    }
    player.advance(elapsed, SEEK_BUDGET);
    stage.panes = player.runs.iter().map(|run| Pane::of(run, player.time)).collect();
    (stage.time, stage.weather) = (player.time, player.scene.file.weather);
    stage.speeds = player.speeds();
    stage.seat = workbench.displays().map(Seat::at);
    glide(&mut stage.aims, workbench.aim, elapsed as f32);
    // A participant saw no overlay, so they are put away while the view is theirs.
    if stage.seat.is_some_and(|seat| (workbench.aim.kind, workbench.aim.follow) == (Camera::Driver, seat.vehicle)) {
        put_away.get_or_insert_with(|| std::mem::take(&mut stage.overlays));
    } else if let Some(overlays) = put_away.take() {
        stage.overlays = overlays;
    }
}

/// Moves weight from the cameras in force to `wanted`, gently at first.
fn glide(aims: &mut Vec<(Aim, f32)>, wanted: Aim, elapsed: f32) {
    let same = |aim: &Aim| (aim.kind, aim.follow) == (wanted.kind, wanted.follow);
    let weight = aims.iter().filter(|(aim, _)| same(aim)).map(|(_, weight)| weight).sum::<f32>();
    aims.retain(|(aim, weight)| !same(aim) && *weight > 1e-4);
    // The logistic curve, which starts and ends slowly.
    let grown = 1.0 / (1.0 + (1.0 / weight.max(0.02) - 1.0) * (-2.0 * elapsed / GLIDE).exp());
    let others: f32 = aims.iter().map(|(_, weight)| weight).sum();
    aims.iter_mut().for_each(|(_, weight)| *weight *= (1.0 - grown) / others);
    aims.push((wanted, if aims.is_empty() { 1.0 } else { grown }));
}

const CAMERAS: [(Camera, &str); 6] = [
    (Camera::Platoon, "Whole platoon"),
    (Camera::Chase, "Chase"),
    (Camera::Orbit, "Orbit"),
    (Camera::Overhead, "Overhead"),
    (Camera::Roadside, "Roadside"),
    (Camera::Driver, "Driver's seat"),
];
