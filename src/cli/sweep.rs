//! `headway sweep` and `merge`.

use super::console::{print, report, warn};
use super::jobs::Jobs;
use super::progress::Progress;
use super::scenario::ScenarioFlags;
use headway_base::error::{Error, Result};
use headway_data::OnDisk;
use headway_files::claim::{Permit, forms};
use headway_files::text;
use headway_output::sweep::manifest::{Manifest, Shard};
use headway_output::sweep::store::Store;
use headway_output::sweep::{self, spec};
use headway_scene::syntax;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Sweep {
    /// The sweep's file, or an OpenSCENARIO file of variations
    sweep: PathBuf,
    /// The folder for results.csv. The same command resumes a sweep that was interrupted
    #[arg(long, value_name = "DIR", required_unless_present = "count")]
    out: Option<PathBuf>,

    /// Run nothing, but print how many runs there are
    #[arg(long, conflicts_with_all = ["out", "shard", "jobs", "row", "json"])]
    count: bool,

    #[command(flatten)]
    jobs: Jobs,
    /// Make only the I-th of N parts, counted from 0, for `merge` to join
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    shard: Option<Shard>,
    /// Run nothing, but write this run's scene to the file --out
    #[arg(long, value_name = "RUN", conflicts_with_all = ["shard", "jobs", "json"])]
    row: Option<u64>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Replace an earlier sweep, run or scene in --out, and start afresh
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    scenario: ScenarioFlags,
}

fn parse_shard(text: &str) -> Result<Shard, &'static str> {
    let shard = text.split_once('/').and_then(|(index, count)| {
        Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? })
    });
    shard
        .filter(|shard| shard.index < shard.count && shard.count <= 1_000_000)
        .ok_or("write I/N with I from 0 to N − 1, such as 0/4")
}

impl Sweep {
    fn load(&self) -> Result<spec::Sweep> {
        spec::Sweep::load_with(&self.sweep, |text, folder| self.scenario.apply(text, folder))
    }

    fn count(&self) -> Result<()> {
        if !headway_scenario::is_scenario_file(&self.sweep) {
            return print(format!("Runs: {}\n", self.load()?.runs));
        }
        let cases = headway_scenario::Variations::read(&self.sweep)?;
        print(format!(
            "Of {} cases, those that meet the constraints: {}\n",
            cases.raw,
            cases.count()
        ))
    }

    pub fn execute(self) -> Result<()> {
        let Some(out) = &self.out else { return self.count() };
        let (sweep, shard) = (self.load()?, self.shard.unwrap_or(Shard::WHOLE));
        sweep.base().origin.iter().flat_map(|origin| &origin.remarks).for_each(warn);
        sweep.base().require_controllers().map_err(|error| error.in_file(&self.sweep))?;
        if let Some(row) = self.row {
            if row >= sweep.runs {
                return Err(Error::field(
                    "--row",
                    format!("use a run from 0 to {}", sweep.runs - 1),
                ));
            }
            let scene = sweep.scene(row).0?;
            Permit::new(
                self.force,
                sweep.sources().into_iter().chain(scene.sources()).chain(self.scenario.sources()),
            )
            .check(out, &forms::SCENE)?;
            text::write(out, syntax::to_text(&scene.moved_to(out)?)?)?;
            return print(format!("{}\n", out.display()));
        }
        let (manifest, size) = (Manifest::of(&sweep, shard), shard.size(sweep.runs));
        let mut store = Store::open(out, manifest, Permit::new(self.force, sweep.sources()))?;
        if store.done > 0 {
            warn(format!(
                "{} of {size} runs are in {} already, and are kept",
                store.done,
                out.display()
            ));
        }
        let crew = self.jobs.crew();
        let (mut progress, before) = (Progress::new(size - store.done, "runs"), store.done);
        sweep::run(&sweep, shard, &mut store, crew, |done| progress.reach(done - before))?;
        drop(progress);
        report(&store.finish()?, self.json)
    }
}

#[derive(clap::Args)]
pub struct Merge {
    /// The folder of each shard
    #[arg(value_name = "SHARD_DIR", required = true)]
    shards: Vec<PathBuf>,
    /// The folder for the whole sweep
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Replace an earlier sweep or run in --out
    #[arg(long)]
    force: bool,
}

impl Merge {
    pub fn execute(self) -> Result<()> {
        report(&sweep::merge(&self.shards, &self.out, self.force)?, self.json)
    }
}
