//! Films, exports and drives. Each is this program's own command in another process, so the window
//! never waits.

use super::canvas::{Canvas, Panels, Place};
use super::dialogs::Dialogs;
use super::keys::Command;
use super::notices::Notices;
use super::playback::Playback;
use super::processes::{Job, Stop, flag};
use super::requests::{Browse, Chosen, Leave, Leaving, Purpose, Quit, Setup};
use super::view::View;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, Area, ProgressBar, vec2};
use headway_base::error::{Error, Result};
use headway_scene::Scene;
use std::ffi::OsString;
use std::path::Path;

#[derive(Resource, Default)]
pub struct Jobs(pub Vec<Job>);

impl Jobs {
    pub fn is_busy(&self) -> bool {
        self.0.iter().any(|job| !job.is_cancelled)
    }
}

#[derive(SystemParam)]
pub struct Launcher<'w> {
    jobs: ResMut<'w, Jobs>,
    pub setup: Res<'w, Setup>,
    pub dialogs: ResMut<'w, Dialogs>,
}

impl Launcher<'_> {
    /// Starts the commands that `plan` makes from a scratch folder, in which `scene` is `scene.ron`.
    pub fn start(
        &mut self,
        scene: &Scene,
        (out, stop): (&Path, Stop),
        plan: impl FnOnce(&Path) -> Result<Vec<Vec<OsString>>>,
    ) {
        let begin = || {
            if self.jobs.0.iter().any(|job| job.out == out) {
                return Err(Error::input("this is still being written").in_file(out));
            }
            let scratch =
                tempfile::Builder::new().prefix("headway-").tempdir().map_err(Error::failure)?;
            headway_output::folder::write_scene(scratch.path(), scene)?;
            Job::start(&self.setup.program, plan(scratch.path())?, (out, stop), scratch)
        };
        let job = begin();
        self.jobs.0.extend(self.dialogs.attempt(job));
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Jobs>()
        .add_observer(obey)
        .add_observer(use_folder)
        .add_systems(Update, watch);
    app.add_systems(
        Panels,
        show.run_if(|view: Res<View>| !view.presenting).in_set(Place::OverPicture),
    );
    app.add_observer(|_: On<Quit>, mut jobs: ResMut<Jobs>| {
        jobs.0.iter_mut().for_each(Job::cancel);
        jobs.0.clear();
    });
}

fn obey(command: On<Command>, mut commands: Commands) {
    match *command {
        Command::Export => commands.trigger(Browse(Purpose::Export)),
        Command::Drive => commands.trigger(Browse(Purpose::Drive)),
        _ => {}
    }
}

fn use_folder(chosen: On<Chosen>, mut launcher: Launcher, mut playback: ResMut<Playback>) {
    let (command, stop) = match chosen.1 {
        Purpose::Export => ("run", Stop::Kill),
        Purpose::Drive => ("drive", Stop::Never),
        _ => return,
    };
    playback.player.playing &= stop != Stop::Never;
    let plan = |scene: &Path| Ok(vec![vec![command.into(), scene.into(), flag("out", &chosen.0)]]);
    launcher.start(&playback.player.scene, (&chosen.0, stop), plan);
}

/// A drive that has ended is opened as a replay.
fn watch(
    mut commands: Commands,
    mut jobs: ResMut<Jobs>,
    mut dialogs: ResMut<Dialogs>,
    mut notices: ResMut<Notices>,
) {
    // A job's end can open a dialog, so it waits for any other.
    if dialogs.open.is_some() {
        return;
    }
    let ended = jobs.0.iter_mut().enumerate().find_map(|(index, job)| Some((index, job.poll()?)));
    let Some((index, outcome)) = ended else { return };
    let job = jobs.0.remove(index);
    if job.is_cancelled && outcome.is_err() {
        notices.tell(format!("Cancelled {}", job.out.display()));
    } else if dialogs.attempt(outcome).is_some() {
        notices.tell(format!("Wrote {}\n{}", job.out.display(), job.said.join("\n")).trim_end());
        if job.out.join(headway_files::claim::forms::TRIAL_FILE).exists() {
            commands.trigger(Leave(Leaving::Open(job.out.clone())));
        }
    }
}

/// Lists them in the picture's top right corner.
fn show(canvas: Res<Canvas>, mut jobs: ResMut<Jobs>) {
    if jobs.0.iter().all(|job| job.stop == Stop::Never) {
        return;
    }
    let list = |ui: &mut egui::Ui| {
        for job in jobs.0.iter_mut().filter(|job| job.stop != Stop::Never) {
            let (done, left) = job.progress.clone().unwrap_or((0.0, "starting".into()));
            let name = job.out.file_name().unwrap_or_default().to_string_lossy().into_owned();
            ui.label(format!("{name}: {}", if job.is_cancelled { "stopping" } else { &left }));
            ui.horizontal(|ui| {
                ui.add(ProgressBar::new(done).desired_width(170.0).show_percentage());
                if ui.button("Cancel").clicked() {
                    job.cancel();
                }
            });
        }
    };
    let area = Area::new("jobs".into())
        .pivot(Align2::RIGHT_TOP)
        .fixed_pos(canvas.room.right_top() + vec2(-8.0, 8.0));
    area.show(&canvas.context, |ui| egui::Frame::popup(ui.style()).show(ui, list));
}
