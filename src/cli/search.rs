//! `headway search`.

use super::console::{print, report, warn};
use super::jobs::Jobs;
use super::progress::Progress;
use super::scenario::ScenarioFlags;
use headway_base::error::Result;
use headway_files::claim::Permit;
use headway_output::search::{self, Goal, USUAL_RUNS};
use headway_output::sweep::spec::Sweep;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(
    after_help = "A SUM is such as \"rms_jerk + 0.5 * max_spacing_error\", of the columns of a sweep's \
    results.csv and `margin`: the smallest gap, or after a collision minus the impact speed."
)]
pub struct Search {
    /// The sweep's file, whose ranges are searched
    sweep: PathBuf,
    /// The folder for the scene that is found, and for search.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The most runs to make
    #[arg(long, value_name = "N", default_value_t = USUAL_RUNS)]
    runs: u64,
    /// Look for the run in which this is greatest [default: the least margin]
    #[arg(long, value_name = "SUM", group = "goal", allow_hyphen_values = true)]
    worst: Option<String>,
    /// Set the grid's axes so that the mean of this over the sweep's draws is least
    #[arg(long, value_name = "SUM", group = "goal", allow_hyphen_values = true)]
    tune: Option<String>,
    /// Estimate the probability of a collision under the sweep's draws, however rare
    #[arg(long, group = "goal")]
    probability: bool,
    /// A limit that every run must keep to, such as "min_gap >= 2". It can be repeated
    #[arg(long, value_name = "LIMIT", allow_hyphen_values = true, conflicts_with = "probability")]
    subject_to: Vec<String>,
    /// Count only the scenes that `certify` guarantees free of collisions
    #[arg(long)]
    guaranteed: bool,
    #[command(flatten)]
    jobs: Jobs,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Replace an earlier search, sweep or run in --out
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Search {
    pub fn execute(self) -> Result<()> {
        let goal = Goal::new(
            self.worst.as_deref(),
            self.tune.as_deref(),
            self.probability,
            &self.subject_to,
        )?;
        let sweep =
            Sweep::load_with(&self.sweep, |text, folder| self.scenario.apply(text, folder))?;
        sweep.base().origin.iter().flat_map(|origin| &origin.remarks).for_each(warn);
        sweep.base().require_controllers().map_err(|error| error.in_file(&self.sweep))?;
        let search = search::Search { goal, runs: self.runs, guaranteed: self.guaranteed };
        let permit =
            Permit::new(self.force, sweep.sources().into_iter().chain(self.scenario.sources()));
        let (crew, progress) = (self.jobs.crew(), Progress::shared(self.runs, "runs"));
        let found = search.run(&sweep, (&self.out, permit), crew, &progress);
        drop(progress);
        let found = found.map_err(|error| sweep.blame(error))?;
        report(&found, self.json)?;
        if self.json {
            return Ok(());
        }
        print(format!(
            "{} is that scene, and search.csv beside it has every run.\n",
            self.out.join(found.scene).display()
        ))
    }
}
