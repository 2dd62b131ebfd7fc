//! This program's own commands in other processes, with their progress.

use bevy::platform::cell::SyncCell;
use bevy_egui::egui::{Align2, Area, Context, Frame, ProgressBar, Rect, vec2};
use headway_base::error::{Error, Result};
use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// How long a recorder is given to clear up after itself when the window closes.
pub const GRACE: Duration = Duration::from_secs(20);

/// How a job is ended early.
#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    /// It then clears up and ends by itself.
    CloseInput,
    Kill,
    /// A person's drive.
    Never,
}

pub type Lines = SyncCell<Receiver<String>>;

pub struct Job {
    pub out: PathBuf,
    pub stop: Stop,
    pub child: Child,
    /// What it writes to standard error.
    pub lines: Lines,
    pub waiting: VecDeque<Vec<OsString>>,
    /// The share done, and the time left in words.
    pub progress: Option<(f32, String)>,
    pub said: Vec<String>,
    pub is_cancelled: bool,
    pub _scratch: TempDir,
}

impl Job {
    fn hear(&mut self, line: String) {
        let progress = line
            .split_once("% done, ")
            .and_then(|(percent, left)| Some((percent.trim().parse::<f32>().ok()?, left)));
        match progress {
            Some((percent, left)) => self.progress = Some((percent / 100.0, left.into())),
            None => self.said.push(line),
        }
    }

    /// `Some` once it has ended.
    pub fn poll(&mut self) -> Option<Result<()>> {
        while let Ok(line) = self.lines.get().try_recv() {
            self.hear(line);
        }
        let succeeded = self
            .child
            .try_wait()
            .map(|status| status.map(|status| status.success()))
            .unwrap_or(Some(false))?;
        while let Ok(line) = self.lines.get().recv_timeout(Duration::from_millis(200)) {
            self.hear(line);
        }
        if !succeeded {
            return Some(Err(Error::failure(if self.said.is_empty() {
                "the job broke off".into()
            } else {
                self.said.join("\n")
            })));
        }
        let Some(next) = self.waiting.pop_front() else { return Some(Ok(())) };
        launch(next).map(|started| (self.child, self.lines) = started).err().map(Err)
    }

    fn cancel(&mut self) {
        self.is_cancelled = true;
        self.waiting.clear();
        match self.stop {
            Stop::CloseInput => drop(self.child.stdin.take()),
            Stop::Kill => _ = self.child.kill(),
            Stop::Never => {}
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel();
        let started = Instant::now();
        while self.stop != Stop::Never && matches!(self.child.try_wait(), Ok(None)) {
            if started.elapsed() > GRACE {
                let _ = self.child.kill();
            }
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

pub fn flag(name: &str, value: impl AsRef<std::ffi::OsStr>) -> OsString {
    let mut flag = OsString::from(format!("--{name}="));
    flag.push(value);
    flag
}

/// Starts one of this program's commands.
pub fn launch(arguments: Vec<OsString>) -> Result<(Child, Lines)> {
    let mut command = Command::new(std::env::current_exe().map_err(Error::failure)?);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
    let (mut child, (sender, lines)) = (command.spawn().map_err(Error::failure)?, channel());
    let listen = |stderr: ChildStderr| {
        std::thread::spawn(move || {
            BufReader::new(stderr)
                .lines()
                .map_while(std::io::Result::ok)
                .try_for_each(|line| sender.send(line))
        })
    };
    child.stderr.take().map(listen);
    Ok((child, SyncCell::new(lines)))
}

#[derive(Default)]
pub struct Jobs(pub Vec<Job>);

impl Jobs {
    pub fn is_busy(&self) -> bool {
        self.0.iter().any(|job| !job.is_cancelled)
    }

    /// Ends all but a drive, and clears their folders away.
    pub fn stop(&mut self) {
        self.0.iter_mut().for_each(Job::cancel);
        self.0.clear();
    }

    /// Lists them in the top right corner of `room`.
    pub fn show(&mut self, context: &Context, room: Rect) {
        if self.0.iter().all(|job| job.stop == Stop::Never) {
            return;
        }
        let area = Area::new("jobs".into())
            .pivot(Align2::RIGHT_TOP)
            .fixed_pos(room.right_top() + vec2(-8.0, 8.0));
        area.show(context, |ui| {
            Frame::popup(ui.style()).show(ui, |ui| {
                for job in self.0.iter_mut().filter(|job| job.stop != Stop::Never) {
                    let (done, left) = job.progress.clone().unwrap_or((0.0, "starting".into()));
                    let name =
                        job.out.file_name().unwrap_or_default().to_string_lossy().into_owned();
                    ui.label(format!(
                        "{name}: {}",
                        if job.is_cancelled { "stopping" } else { &left }
                    ));
                    ui.horizontal(|ui| {
                        ui.add(ProgressBar::new(done).desired_width(170.0).show_percentage());
                        if ui.button("Cancel").clicked() {
                            job.cancel();
                        }
                    });
                }
            })
        });
    }
}
