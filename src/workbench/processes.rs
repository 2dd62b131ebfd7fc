//! This program's own commands in other processes, with their progress.

use bevy::platform::cell::SyncCell;
use headway_base::error::{Error, Result};
use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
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
    program: PathBuf,
    pub out: PathBuf,
    pub stop: Stop,
    child: Child,
    /// What it writes to standard error.
    lines: Lines,
    waiting: VecDeque<Vec<OsString>>,
    /// The share done, and the time left in words.
    pub progress: Option<(f32, String)>,
    pub said: Vec<String>,
    pub is_cancelled: bool,
    _scratch: TempDir,
}

impl Job {
    /// Runs `commands` one after the other. They may use `scratch`, which lasts as long as the job.
    pub fn start(
        program: &Path,
        commands: Vec<Vec<OsString>>,
        (out, stop): (&Path, Stop),
        scratch: TempDir,
    ) -> Result<Self> {
        let mut waiting = VecDeque::from(commands);
        let (child, lines) = launch(program, waiting.pop_front().unwrap_or_default())?;
        Ok(Self {
            program: program.into(),
            out: out.into(),
            stop,
            child,
            lines,
            waiting,
            progress: None,
            said: Vec::new(),
            is_cancelled: false,
            _scratch: scratch,
        })
    }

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
        launch(&self.program, next).map(|started| (self.child, self.lines) = started).err().map(Err)
    }

    pub fn cancel(&mut self) {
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

fn launch(program: &Path, arguments: Vec<OsString>) -> Result<(Child, Lines)> {
    let mut command = Command::new(program);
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
