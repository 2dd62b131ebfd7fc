//! Who makes the runs of a sweep or a search.

use super::batch;
use super::outcome::Outcome;
use headway_base::error::{Error, Result};
use headway_model::real::WIDTH;
use headway_scene::Scene;
use std::sync::atomic::{AtomicBool, Ordering};

/// Makes one run in Headway's place, as with controllers that live in another process.
pub type Runner<'a> = &'a (dyn Fn(&Scene) -> Result<Outcome> + Sync);

#[derive(Clone, Copy)]
pub struct Crew<'a> {
    /// How many runs are made at a time.
    pub jobs: usize,
    /// Once this is set, the work fails as interrupted.
    pub stop: &'a AtomicBool,
    pub runner: Option<Runner<'a>>,
}

impl Crew<'_> {
    /// With `jobs` threads, or one for each core, and nothing to stop it.
    pub fn of(jobs: Option<usize>) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Self { jobs: jobs.unwrap_or_else(cores), stop: &NEVER, runner: None }
    }

    pub fn stops(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub fn go_on(&self) -> Result<()> {
        if self.stops() { Err(Error::failure("interrupted")) } else { Ok(()) }
    }

    /// How many of `runs` a thread takes at once. A few long runs are better spread over the cores
    /// than packed into one batch.
    pub fn bundle(&self, runs: usize) -> usize {
        let most = if self.runner.is_some() { 1 } else { WIDTH };
        most.min(runs.div_ceil(self.jobs)).max(1)
    }

    /// The outcomes of a bundle, made on this thread, and side by side where the scenes allow.
    pub fn outcomes(&self, scenes: &[Result<Scene>]) -> Result<Vec<Result<Outcome>>> {
        self.go_on()?;
        let mut outcomes: Vec<Option<Result<Outcome>>> =
            scenes.iter().map(|scene| scene.as_ref().err().cloned().map(Err)).collect();
        for (first, scene) in scenes.iter().enumerate() {
            let (Ok(scene), None) = (scene, &outcomes[first]) else { continue };
            let joins = |place: usize| {
                let other = scenes[place].as_ref().ok()?;
                (outcomes[place].is_none() && batch::go_together(scene, other))
                    .then_some((place, other))
            };
            let (places, together): (Vec<usize>, Vec<&Scene>) =
                (first..scenes.len()).filter_map(joins).unzip();
            match self.runner {
                Some(runner) => outcomes[first] = Some(runner(scene)),
                None if together.len() > 1 => places
                    .into_iter()
                    .zip(batch::run(&together, || self.stops()))
                    .for_each(|(place, outcome)| outcomes[place] = Some(outcome)),
                None => outcomes[first] = Some(Outcome::until(scene, || self.stops())),
            }
        }
        self.go_on().map(|()| outcomes.into_iter().flatten().collect())
    }
}
