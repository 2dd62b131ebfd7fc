//! Films, exports and drives. Each is this program's own command in another process, so the window never waits.

use super::Workbench;
use crate::error::{Error, Result};
use crate::scene::Scene;
use crate::view::Stage;
use bevy_egui::egui::{ComboBox, DragValue, ProgressBar, Ui};
use clap::ValueEnum;
use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::JoinHandle;

const SIZES: [&str; 4] = ["854x480", "1280x720", "1920x1080", "3840x2160"];

#[derive(Clone)]
pub struct FilmSettings {
    size: &'static str,
    fps: u32,
    from: f64,
    to: f64,
    /// `None` if the scene has no storyboard.
    storyboard: Option<bool>,
}

impl FilmSettings {
    pub fn whole(scene: &Scene) -> Self {
        Self {
            size: SIZES[2],
            fps: 30,
            from: 0.0,
            to: scene.duration,
            storyboard: (!scene.file.storyboard.is_empty()).then_some(true),
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ComboBox::from_id_salt("size").selected_text(self.size).show_ui(ui, |ui| {
                SIZES.into_iter().for_each(|size| _ = ui.selectable_value(&mut self.size, size, size));
            });
            ui.add(DragValue::new(&mut self.fps).range(1..=240).suffix(" frames/s"));
            if let Some(storyboard) = &mut self.storyboard {
                ui.checkbox(storyboard, "Storyboard");
            }
            if self.storyboard != Some(true) {
                ui.add(DragValue::new(&mut self.from).range(0.0..=self.to).prefix("from ").suffix(" s"));
                ui.add(DragValue::new(&mut self.to).range(self.from..=f64::MAX).prefix("to ").suffix(" s"));
            }
        });
        ui.weak("Without a storyboard, the film has the window's camera, overlays and plots.");
    }
}

struct Job {
    out: PathBuf,
    /// Thousandths done.
    progress: Arc<AtomicU32>,
    thread: JoinHandle<Result<()>>,
}

#[derive(Default)]
pub struct Jobs(Vec<Job>);

impl Jobs {
    pub fn is_busy(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn show(&self, ui: &mut Ui) {
        for job in &self.0 {
            let done = job.progress.load(Ordering::Relaxed) as f32 / 1000.0;
            ui.add(ProgressBar::new(done).desired_width(110.0).show_percentage())
                .on_hover_text(job.out.display().to_string());
        }
    }
}

pub fn flag(name: &str, value: impl AsRef<std::ffi::OsStr>) -> OsString {
    let mut flag = OsString::from(format!("--{name}="));
    flag.push(value);
    flag
}

fn names<T: ValueEnum>(values: &[T]) -> String {
    values
        .iter()
        .filter_map(|value| Some(value.to_possible_value()?.get_name().to_string()))
        .collect::<Vec<String>>()
        .join(",")
}

/// Runs one of this program's commands to its end.
fn execute(arguments: &[OsString], progress: &AtomicU32) -> Result<()> {
    let program = std::env::current_exe().map_err(Error::failure)?;
    let mut child = Command::new(program)
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(Error::failure)?;
    let mut complaints = Vec::new();
    for line in
        child.stderr.take().map(BufReader::new).into_iter().flat_map(BufRead::lines).map_while(std::io::Result::ok)
    {
        match line.split_once('%').and_then(|(percent, _)| percent.trim().parse::<u32>().ok()) {
            Some(percent) => progress.store(10 * percent, Ordering::Relaxed),
            None => complaints.push(line),
        }
    }
    if child.wait().map_err(Error::failure)?.success() { Ok(()) } else { Err(Error::failure(complaints.join("\n"))) }
}

impl Workbench {
    /// Starts the commands that `plan` makes from a scratch folder, in which the scene is `scene.ron`.
    fn start(&mut self, out: &Path, plan: impl FnOnce(&Path) -> Vec<Vec<OsString>>) {
        let scratch = tempfile::tempdir().map_err(Error::failure);
        let written = scratch.and_then(|scratch| {
            crate::output::folder::write_scene(scratch.path(), &self.player.scene).map(|()| scratch)
        });
        let Some(scratch) = self.attempt(written) else { return };
        let (commands, progress) = (plan(scratch.path()), Arc::<AtomicU32>::default());
        let shared = progress.clone();
        let thread = std::thread::spawn(move || {
            let _kept_until_done = scratch;
            commands.iter().try_for_each(|arguments| execute(arguments, &shared))
        });
        self.jobs.0.push(Job { out: out.into(), progress, thread });
    }

    pub fn export(&mut self, out: &Path) {
        self.start(out, |scene| vec![vec!["run".into(), scene.into(), flag("out", out), "--force".into()]]);
    }

    /// Opens the driver's window, and the replay once the drive is over.
    pub fn drive(&mut self, out: &Path) {
        self.player.playing = false;
        self.start(out, |scene| vec![vec!["drive".into(), scene.into(), flag("out", out)]]);
    }

    pub fn film(&mut self, out: &Path, settings: &FilmSettings, stage: &Stage) {
        let driven = self.displays().and(self.player.replay.as_ref()).map(|stored| stored.folder.as_path());
        let logged = self.player.log_folder().or(driven).map(Path::to_path_buf);
        if out.extension().is_some_and(|ending| ending == "svg" || ending == "pdf") {
            let plots = flag("plots", names(&self.plots));
            return self.start(out, |scene| {
                let run = logged.clone().unwrap_or(scene.join("run"));
                let simulate = logged.is_none().then(|| vec!["run".into(), scene.into(), flag("out", &run)]);
                let draw = vec!["plot".into(), flag("out", out), plots, "--force".into(), "--".into(), run.into()];
                simulate.into_iter().chain([draw]).collect()
            });
        }
        let mut flags = vec![
            flag("out", out),
            flag("size", settings.size),
            flag("fps", settings.fps.to_string()),
            "--force".into(),
        ];
        if settings.storyboard != Some(true) {
            let room = if self.shows_plots { 3 / self.player.runs.len() } else { 0 };
            let still = out.extension().is_some_and(|ending| ending == "png");
            let (aim, from) = (self.aim, if still { self.player.time } else { settings.from });
            flags.extend([
                "--no-storyboard".into(),
                flag("from", from.to_string()),
                flag("camera", names(&[aim.kind])),
                flag("follow", aim.follow.to_string()),
                flag("zoom", aim.zoom.to_string()),
                flag("orbit", format!("{},{}", aim.orbit.x.to_degrees(), aim.orbit.y.to_degrees())),
            ]);
            flags.extend((!still).then(|| flag("to", settings.to.to_string())));
            for (name, list) in [
                ("overlays", names(&stage.overlays)),
                ("plots", names(&self.plots[self.plots.len().saturating_sub(room)..])),
            ] {
                flags.push(if list.is_empty() { format!("--{name}").into() } else { flag(name, list) });
            }
        }
        flags.push(flag("weather", names(&[self.player.scene.file.weather])));
        self.start(out, |scene| {
            let source = logged.as_deref().unwrap_or(scene);
            vec![[vec!["record".into()], flags, vec!["--".into(), source.into()]].concat()]
        });
    }

    pub fn watch_jobs(&mut self) {
        let finished = self.jobs.0.iter().position(|job| job.thread.is_finished()).filter(|_| self.dialog.is_none());
        if let Some(job) = finished.map(|index| self.jobs.0.remove(index))
            && self.attempt(job.thread.join().unwrap_or(Err(Error::failure("the job broke off")))).is_some()
        {
            self.tell(format!("Wrote {}", job.out.display()));
            if job.out.join(crate::output::folder::TRIAL_FILE).exists() {
                self.leave(super::Leaving::Open(job.out));
            }
        }
    }
}
