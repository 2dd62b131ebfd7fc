//! Films, exports and drives. Each is this program's own command in another process, so the window
//! never waits.

use super::processes::{Job, Stop, flag, launch};
use super::state::Workbench;
use headway_base::error::Error;
use std::collections::VecDeque;
use std::ffi::OsString;
use std::path::Path;

impl Workbench {
    /// Starts the commands that `plan` makes from a scratch folder, in which the scene is
    /// `scene.ron`.
    pub fn start(
        &mut self,
        out: &Path,
        stop: Stop,
        plan: impl FnOnce(&Path) -> Vec<Vec<OsString>>,
    ) {
        let begin = || {
            if self.jobs.0.iter().any(|job| job.out == out) {
                return Err(Error::input("this is still being written").in_file(out));
            }
            let scratch =
                tempfile::Builder::new().prefix("headway-").tempdir().map_err(Error::failure)?;
            headway_output::folder::write_scene(scratch.path(), &self.player.scene)?;
            let mut waiting = VecDeque::from(plan(scratch.path()));
            let (child, lines) = launch(waiting.pop_front().unwrap_or_default())?;
            let (out, said) = (out.into(), Vec::new());
            Ok(Job {
                out,
                stop,
                child,
                lines,
                waiting,
                progress: None,
                said,
                is_cancelled: false,
                _scratch: scratch,
            })
        };
        let job = begin();
        let job = self.attempt(job);
        self.jobs.0.extend(job);
    }

    pub fn export(&mut self, out: &Path) {
        self.start(out, Stop::Kill, |scene| {
            vec![vec!["run".into(), scene.into(), flag("out", out)]]
        });
    }

    /// Opens the driver's window, and the replay once the drive is over.
    pub fn drive(&mut self, out: &Path) {
        self.player.playing = false;
        self.start(out, Stop::Never, |scene| {
            vec![vec!["drive".into(), scene.into(), flag("out", out)]]
        });
    }

    pub fn watch_jobs(&mut self) {
        // A job's end can open a dialog, so it waits for any other.
        if self.dialog.is_some() {
            return;
        }
        let ended =
            self.jobs.0.iter_mut().enumerate().find_map(|(index, job)| Some((index, job.poll()?)));
        let Some((index, outcome)) = ended else { return };
        let job = self.jobs.0.remove(index);
        if job.is_cancelled && outcome.is_err() {
            self.tell(format!("Cancelled {}", job.out.display()));
        } else if self.attempt(outcome).is_some() {
            self.tell(
                [format!("Wrote {}", job.out.display()), job.said.join("\n")].join("\n").trim_end(),
            );
            if job.out.join(headway_files::claim::forms::TRIAL_FILE).exists() {
                self.leave(super::question::Leaving::Open(job.out.clone()));
            }
        }
    }
}
