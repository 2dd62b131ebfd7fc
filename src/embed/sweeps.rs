//! Sweeps, searches and responses, with changes and with controllers of the user's own.

use super::scenes::{self, Change, Portable, Source};
use super::{Watch, interrupted};
use headway_base::error::{Error, Result};
use headway_data::OnDisk;
use headway_files::claim::{Permit, forms};
use headway_output::figures::Format;
use headway_output::response;
use headway_output::search::Search;
use headway_output::sweep::crew::Crew;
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

/// Where the text from [`outcome`] is to be sent, from any thread.
pub type Reply = mpsc::Sender<String>;

/// The calling thread's part, while others do the work.
pub struct Host<'a> {
    pub jobs: usize,
    /// Is asked several times a second, and after each run that is handed out.
    pub wants_stop: &'a mut dyn FnMut() -> bool,
    /// Has a run made with the user's own controllers, at once or later.
    pub hand_out: Option<&'a mut dyn FnMut(Portable, Reply)>,
}

/// Runs a scene that was handed out, and gives what is to be sent back.
pub fn outcome(scene: &Scene, wants_stop: &mut dyn FnMut() -> bool) -> Result<String> {
    let mut watch = Watch::new(wants_stop);
    let outcome = Outcome::until(scene, || watch.stops()).map_err(|error| error.to_string());
    ron::to_string(&outcome).map_err(Error::failure)
}

enum Call<T> {
    HandOut(Portable, Reply),
    Done(Result<T>),
}

impl Host<'_> {
    fn attend<T: Send>(mut self, work: impl FnOnce(Crew) -> Result<T> + Send) -> Result<T> {
        let (stop, (sender, calls)) = (&AtomicBool::new(false), mpsc::channel());
        let (jobs, hands_out) = (self.jobs.max(1), self.hand_out.is_some());
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let runner = |scene: &Scene| {
                    let (reply, answer) = mpsc::channel();
                    sender
                        .send(Call::HandOut(Portable::of(scene)?, reply.clone()))
                        .map_err(|_| interrupted())?;
                    while !stop.load(Ordering::Relaxed) {
                        let Ok(text) = answer.recv_timeout(Watch::INTERVAL) else { continue };
                        let outcome: Result<Outcome, String> =
                            ron::from_str(&text).map_err(Error::failure)?;
                        return outcome.map_err(Error::input);
                    }
                    Err(interrupted())
                };
                let crew = Crew { jobs, stop, runner: hands_out.then_some(&runner) };
                _ = sender.send(Call::Done(work(crew)));
            });
            loop {
                match (calls.recv_timeout(Watch::INTERVAL), &mut self.hand_out) {
                    (Ok(Call::Done(outcome)), _) => return outcome,
                    (Err(RecvTimeoutError::Disconnected), _) => return Err(interrupted()),
                    (Ok(Call::HandOut(scene, reply)), Some(hand_out))
                        if !stop.load(Ordering::Relaxed) =>
                    {
                        hand_out(scene, reply)
                    }
                    _ => {}
                }
                stop.fetch_or((self.wants_stop)(), Ordering::Relaxed);
            }
        })
    }

    fn load(&self, source: &SweepSource, changes: &[Change]) -> Result<Sweep> {
        let sweep = match source {
            SweepSource::File(path) => {
                Sweep::load_with(path, |text, folder| scenes::changed(text, folder, changes))?
            }
            SweepSource::Text(text, scene) => Sweep::over(text, scenes::load(scene, changes)?)?,
        };
        if self.hand_out.is_none() {
            sweep.base().require_controllers()?;
        }
        Ok(sweep)
    }

    /// Nothing can tell whether an own controller has changed, so such a sweep is never resumed.
    pub fn sweep(
        self,
        source: &SweepSource,
        changes: &[Change],
        (folder, force): (&Path, bool),
    ) -> Result<()> {
        let (mut sweep, has_own) = (self.load(source, changes)?, self.hand_out.is_some());
        if has_own {
            sweep.identity += "With controllers from outside Headway.\n";
            if !force && Manifest::read(folder).is_ok() {
                let advice = "this holds a sweep, and one with your own controllers is never \
                              resumed; choose another folder, or add --force";
                return Err(Error::input(advice).in_file(folder));
            }
        }
        let open = if has_own { Store::afresh } else { Store::open };
        let mut store =
            open(folder, Manifest::of(&sweep, Shard::WHOLE), Permit::new(force, sweep.sources()))?;
        self.attend(|crew| {
            headway_output::sweep::run(&sweep, Shard::WHOLE, &mut store, crew, |_| {})
        })?;
        store.finish().map(drop)
    }

    /// Gives the search's report in words.
    pub fn search(
        self,
        source: &SweepSource,
        changes: &[Change],
        search: &Search,
        (folder, force): (&Path, bool),
    ) -> Result<String> {
        if search.guaranteed && self.hand_out.is_some() {
            return Err(Error::field(
                "guaranteed",
                "this is judged for the scene's controllers, and not for your own; leave one of the two out",
            ));
        }
        let sweep = self.load(source, changes)?;
        let out = (folder, Permit::new(force, sweep.sources()));
        let found = self.attend(|crew| search.run(&sweep, out, crew, &|_| {}));
        found.map(|report| report.to_string()).map_err(|error| sweep.blame(error))
    }

    /// Gives the response as JSON and in words, and draws it in `figure`. `fit` gives a run its
    /// controllers.
    pub fn response(
        self,
        scene: &Scene,
        (amplitude, frequencies): (Option<f64>, Option<Vec<f64>>),
        fit: response::Fit,
        (figure, force): (Option<&Path>, bool),
    ) -> Result<[String; 2]> {
        if let Some(out) = figure {
            Format::of(out)?;
            Permit::new(force, scene.sources()).check(out, &forms::FIGURE)?;
        }
        let frequencies = frequencies.unwrap_or_else(|| response::spaced(response::USUAL_SPAN));
        let swing = (amplitude.unwrap_or(response::USUAL_AMPLITUDE), &frequencies[..]);
        let gains = self.attend(|crew| response::measure(scene, swing, crew, fit, &|_, _| {}))?;
        figure.map_or(Ok(()), |out| gains.draw(out, headway_output::figures::Page::Print))?;
        Ok([headway_output::json(&gains)?, gains.to_string()])
    }
}
