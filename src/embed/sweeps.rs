//! Sweeps with changes, and with controllers of the user's own.

use super::scenes::{self, Change, Source};
use super::{Watch, interrupted};
use headway_base::error::{Error, Result};
use headway_files::claim::Permit;
use headway_output::sweep::manifest::{Manifest, Shard};
use headway_output::sweep::outcome::Outcome;
use headway_output::sweep::spec::Sweep;
use headway_output::sweep::store::Store;
use headway_scene::Scene;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};

pub enum SweepSource {
    File(PathBuf),
    /// A sweep's text, and the scene that stands in for the one that it names.
    Text(String, Source),
}

pub struct SweepJob {
    sweep: Sweep,
    store: Store,
}

impl SweepJob {
    /// Nothing can tell whether an `own` controller has changed, so such a sweep is never resumed.
    pub fn open(
        source: &SweepSource,
        changes: &[Change],
        folder: &Path,
        force: bool,
        own: bool,
    ) -> Result<Self> {
        let mut sweep = match source {
            SweepSource::File(path) => {
                Sweep::load_with(path, |text, folder| scenes::changed(text, folder, changes))?
            }
            SweepSource::Text(text, scene) => Sweep::over(text, scenes::load(scene, changes)?)?,
        };
        if own {
            sweep.identity += "With controllers from outside Headway.\n";
            if !force && Manifest::read(folder).is_ok() {
                let advice = "this holds a sweep, and one with your own controllers is never \
                              resumed; choose another folder, or add --force";
                return Err(Error::input(advice).in_file(folder));
            }
        } else {
            sweep.base().require_controllers()?;
        }
        let open = if own { Store::afresh } else { Store::open };
        let store =
            open(folder, Manifest::of(&sweep, Shard::WHOLE), Permit::new(force, sweep.sources()))?;
        Ok(Self { sweep, store })
    }

    fn finish(self) -> Result<()> {
        self.store.finish().map(drop)
    }

    /// Makes the runs on `jobs` other threads, while this one asks `wants_stop` several times a
    /// second.
    pub fn run(mut self, jobs: usize, wants_stop: &mut dyn FnMut() -> bool) -> Result<()> {
        let (stop, (sender, outcome)) = (AtomicBool::new(false), mpsc::channel());
        std::thread::scope(|scope| {
            let (sweep, store, stop) = (&self.sweep, &mut self.store, &stop);
            scope.spawn(move || {
                sender.send(headway_output::sweep::run(
                    sweep,
                    Shard::WHOLE,
                    store,
                    jobs,
                    stop,
                    |_| {},
                ))
            });
            loop {
                match outcome.recv_timeout(Watch::INTERVAL) {
                    Ok(outcome) => return outcome,
                    Err(RecvTimeoutError::Timeout) => {
                        _ = stop.fetch_or(wants_stop(), Ordering::Relaxed)
                    }
                    Err(RecvTimeoutError::Disconnected) => return Err(interrupted()),
                }
            }
        })?;
        self.finish()
    }

    /// Makes them one by one on this thread, each with the controllers that `attach` gives it.
    /// `wants_stop` is also asked after each run.
    pub fn run_with(
        mut self,
        attach: &mut dyn FnMut(&Scene) -> Result<Scene>,
        wants_stop: &mut dyn FnMut() -> bool,
    ) -> Result<()> {
        for run in 0..self.sweep.runs {
            let (scene, values) = self.sweep.scene(run);
            let seed = scene.as_ref().ok().map(|scene| scene.file.seed);
            let mut watch = Watch::new(wants_stop);
            let outcome = match scene {
                Ok(scene) => Outcome::until(&attach(&scene)?, || watch.stops()),
                Err(error) => Err(error),
            };
            if wants_stop() {
                return Err(interrupted());
            }
            self.store.append(&headway_output::sweep::row(run, &values, &outcome, seed)?)?;
        }
        self.finish()
    }
}
