//! `headway run`.

use super::console::{report, warn};
use super::progress::Progress;
use super::scenario::ScenarioFlags;
use super::values::positive;
use headway_base::error::Result;
use headway_data::OnDisk;
use headway_output::folder::{self, RunFolder, ticks_per_sample};
use headway_output::stored::{self, Comparison};
use std::path::PathBuf;

/// Vehicle-ticks between updates of the progress bar.
const WORK_PER_UPDATE: u64 = 500_000;

#[derive(clap::Args)]
pub struct Run {
    /// A scene's file, a built-in scene's name, an OpenSCENARIO file, or a run's folder to simulate again
    scene: PathBuf,
    /// Write the run's folder here
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Seconds between the rows of trajectory.csv
    #[arg(long, value_name = "SECONDS", default_value = "0.1", value_parser = positive)]
    sample: f64,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Replace an earlier run in --out
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Run {
    pub fn execute(self) -> Result<()> {
        let scene = self.scenario.load(&self.scene)?;
        scene.require_controllers().map_err(|error| error.in_file(&self.scene))?;
        scene.recorded.iter().flat_map(|recorded| &recorded.remarks).for_each(warn);
        headway_certificate::warnings(&scene).iter().for_each(warn);
        scene.missing_pictures().iter().for_each(warn);
        let sample = ticks_per_sample(&scene, self.sample) as f64 * scene.file.dt;
        if self.out.is_some()
            && (sample / self.sample - 1.0).abs() > 1e-6
            && self.sample < scene.duration
        {
            warn(format!(
                "--sample {} is not a whole number of ticks; using {} s",
                self.sample, sample as f32
            ));
        }
        let earlier = stored::folder_at(&self.scene);
        let mut comparison = earlier.as_ref().map(|folder| Comparison::new(folder, &scene));
        let out = self
            .out
            .as_ref()
            .map(|out| RunFolder::create(out, &scene, self.sample, self.force))
            .transpose()?;
        let (mut bar, every) = (
            Progress::new(scene.ticks(), "ticks"),
            WORK_PER_UPDATE.div_ceil(scene.vehicles.len() as u64 + 20),
        );
        let mut next = every;
        let heed =
            if comparison.is_some() { folder::Heed::EveryTick } else { folder::Heed::Progress };
        let outcome = folder::run(&scene, out, heed, |simulation| {
            comparison.iter_mut().for_each(|comparison| comparison.follow(simulation));
            if simulation.ticks_done() >= next {
                next = simulation.ticks_done() + every;
                bar.reach(simulation.ticks_done());
            }
        });
        drop(bar);
        let mut outcome = outcome.map_err(|error| error.in_file(&self.scene))?;
        let verdict = comparison.zip(earlier).map(|(comparison, folder)| {
            comparison
                .verdict()
                .and_then(|end| stored::missing_part(&folder, &scene, end).map_or(Ok(()), Err))
        });
        if let Some(Err(difference)) = &verdict {
            warn(format!("this run differs from the stored one: {difference}"));
        }
        if scene.origin.is_some()
            && scene.may_end_early()
            && outcome.summary.duration >= scene.duration
        {
            warn(format!(
                "the scenario's stop trigger has not held in {} s; a scene's `duration` gives it longer",
                scene.duration
            ));
        }
        outcome.stuck().iter().for_each(warn);
        if let Some(first) = outcome.summary.skipped.first().filter(|_| scene.origin.is_some()) {
            warn(format!("an action was skipped at {} s: {}", first.time, first.detail));
        }
        outcome.matches_stored = verdict.map(|verdict| verdict.is_ok());
        report(&outcome, self.json)
    }
}
