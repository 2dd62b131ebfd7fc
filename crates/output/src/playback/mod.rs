//! Plays, rewinds and compares runs. It only chooses which tick is shown, so frame rate, pause and
//! speed cannot change a result.

mod logbook;
mod logged_run;
mod look_ahead;
mod replay;
mod seekable_run;
mod sightings;
mod simulated_run;
mod stepper;

pub use look_ahead::Foresight;
pub use replay::Replay;
pub use seekable_run::SeekableRun;

use headway_base::error::{Error, Result};
use headway_scene::Scene;
use std::time::Duration;

/// One scene under one or more controllers, on one clock.
pub struct Player {
    pub scene: Scene,
    pub runs: Vec<SeekableRun>,
    /// The time to show, s.
    pub time: f64,
    pub playing: bool,
    pub speed: f64,
    /// The stored run that the scene came from.
    pub replay: Option<Replay>,
    /// The real seconds that are to pass in the next frame, if some run has begun on them.
    prepared: Option<f64>,
    foresight: Foresight,
    /// How far a person has driven, if its run is theirs, s.
    pub driven: Option<f64>,
}

fn runs_of(
    scene: &Scene,
    replay: Option<&Replay>,
    foresight: Foresight,
) -> Result<Vec<SeekableRun>> {
    let logged = replay
        .filter(|replay| replay.needs_log(scene))
        .map(|replay| SeekableRun::logged(scene, &replay.folder));
    let mut runs = Vec::from_iter(logged.transpose()?);
    if runs.is_empty() || !scene.file.compare.is_empty() {
        runs.extend(scene.variants()?.iter().map(|scene| SeekableRun::simulated(scene, foresight)));
    }
    Ok(runs)
}

impl Player {
    pub fn new(scene: &Scene, replay: Option<Replay>) -> Result<Self> {
        Self::with(scene, replay, Foresight::USUAL)
    }

    pub fn with(scene: &Scene, replay: Option<Replay>, foresight: Foresight) -> Result<Self> {
        let runs = runs_of(scene, replay.as_ref(), foresight)?;
        Ok(Self {
            scene: scene.clone(),
            runs,
            time: 0.0,
            playing: true,
            speed: 1.0,
            replay,
            prepared: None,
            foresight,
            driven: (foresight == Foresight::Blind).then_some(0.0),
        })
    }

    /// What a viewer has to be told about where the picture comes from.
    pub fn notice(&self) -> Option<&'static str> {
        self.replay.as_ref()?.notice(&self.scene)
    }

    /// The folder whose log is being played.
    pub fn log_folder(&self) -> Option<&std::path::Path> {
        self.replay
            .as_ref()
            .filter(|replay| replay.needs_log(&self.scene))
            .map(|replay| replay.folder.as_path())
    }

    /// Goes over to a changed scene at the same time. If all that changed is how it is shown, or
    /// events added for the future, the past is kept.
    pub fn change_scene(&mut self, scene: &Scene) -> Result<()> {
        let (variants, old) = (scene.variants()?, &self.scene.file);
        let mut unchanged = headway_scene::file::SceneFile::clone(&scene.file);
        let added = unchanged.events.split_off(old.events.len().min(unchanged.events.len()));
        let future = |(run, variant): (&SeekableRun, &Scene)| run.can_take_up(variant, &added);
        let logged = usize::from(self.log_folder().is_some());
        if scene.file.compare == old.compare && scene.file.substance() == old.substance() {
            let scenes = std::iter::repeat_n(scene, logged).chain(&variants);
            self.runs.iter_mut().zip(scenes).for_each(|(run, scene)| run.restyle(scene));
        } else if unchanged == **old
            && !added.is_empty()
            && self.runs.iter().zip(&variants).all(future)
        {
            self.runs.iter_mut().zip(&variants).for_each(|(run, variant)| run.amend(variant));
        } else {
            self.runs = runs_of(scene, self.replay.as_ref(), self.foresight)?;
        }
        self.scene = scene.clone();
        self.seek(self.time);
        Ok(())
    }

    /// The speeds at the two ends of their colours: those of all its runs, and with traffic, from
    /// rest to a free road's.
    pub fn speeds(&self) -> std::ops::Range<f64> {
        let traffic =
            self.scene.file.has_traffic().then(|| 0.0..self.scene.file.traffic.speed.0.ceil());
        let each = self.runs.iter().map(|run| run.logbook().history.speeds()).chain(traffic);
        each.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0.0..1.0)
    }

    /// When the last of its runs ends, as far as is known.
    pub fn end(&self) -> f64 {
        let most =
            self.driven.map_or(self.scene.duration, |so_far| so_far.min(self.scene.duration));
        if !self.scene.may_end_early() {
            return most;
        }
        let ends = self.runs.iter().map(|run| run.logbook().ends_at.unwrap_or(self.scene.duration));
        ends.fold(0.0, f64::max).min(most)
    }

    pub fn seek(&mut self, time: f64) {
        self.time = time.clamp(0.0, self.end());
    }

    /// Pauses and moves by whole ticks.
    pub fn step(&mut self, ticks: i64) {
        self.playing = false;
        let nearest = (self.time / self.scene.file.dt).round() as u64;
        self.time = self.scene.time_at(nearest.saturating_add_signed(ticks));
    }

    pub fn at_end(&self) -> bool {
        self.time >= self.end()
    }

    /// Whether every run has reached the time to show.
    pub fn caught_up(&self) -> bool {
        self.runs.iter().all(|run| run.shows(self.time))
    }

    pub fn fault(&self) -> Option<&Error> {
        self.runs.iter().find_map(SeekableRun::fault)
    }

    /// [`Self::advance`] for a window's frame. A heavy run is simulated for the next frame while this
    /// one is drawn, so its clock takes each frame's length one frame late.
    pub fn play(&mut self, elapsed: f64, budget: Duration) {
        let passed = self.prepared.take().unwrap_or(elapsed);
        self.advance(passed, budget);
        if self.playing && self.caught_up() {
            let next = (self.time + elapsed * self.speed).clamp(0.0, self.end());
            for run in &mut self.runs {
                if run.prepare(next) {
                    self.prepared = Some(elapsed);
                }
            }
        }
    }

    /// Lets `elapsed` real seconds pass, and simulates for at most `budget` in each run.
    pub fn advance(&mut self, elapsed: f64, budget: Duration) {
        if self.playing && self.caught_up() {
            self.seek(self.time + elapsed * self.speed);
        }
        self.seek(self.time);
        for run in &mut self.runs {
            run.show(self.time, budget);
            if run.fault().is_some() {
                (self.time, self.playing) = (self.time.min(run.latest_time()), false);
            }
        }
    }
}
