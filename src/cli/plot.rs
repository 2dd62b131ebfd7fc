//! `headway plot`.

use super::console::{print, warn};
use super::scenario::ScenarioFlags;
use super::values::{choice, not_negative, positive};
use headway_base::choice::Choice;
use headway_base::error::{Error, Result};
use headway_files::claim::{Permit, forms};
use headway_output::figures::runs::{DASHES, Figure, Run};
use headway_output::figures::traffic::TrafficFigure;
use headway_output::figures::{Format, Page};
use headway_output::folder::{self, RunFolder};
use headway_output::sweep::curves;
use headway_output::sweep::manifest::MANIFEST;
use headway_output::{stored, trips};
use headway_scene::actor::Who;
use headway_scene::presentation;
use std::path::{Path, PathBuf};

/// The flags that mean nothing for a sweep.
const OF_RUNS: [&str; 5] = ["plots", "traffic", "vehicles", "from", "to"];
const USUAL_PLOTS: &str = "gap,speed,spacing-error,tracking-error,gains,space-time";

#[derive(clap::Args)]
pub struct Plot {
    /// A run's folder, or up to four to overlay, or a sweep's folder. A scene's or an OpenSCENARIO
    /// file is run first
    #[arg(value_name = "RUN_DIR", required = true)]
    runs: Vec<PathBuf>,
    /// A .svg, .pdf or .png file
    #[arg(long, value_name = "FILE", allow_hyphen_values = true)]
    out: PathBuf,
    /// The panels [default: gap,speed,spacing-error,tracking-error,gains,space-time]
    #[arg(long, value_delimiter = ',', value_parser = choice::<presentation::Plot>())]
    plots: Vec<presentation::Plot>,
    /// Draw one run's speeds over space and time, and its detectors' fundamental diagram, in place
    /// of the panels
    #[arg(long, conflicts_with_all = ["plots", "vehicles"])]
    traffic: bool,
    /// The vehicles to draw, by number or name [default: a spread of up to eight]
    #[arg(long, value_delimiter = ',')]
    vehicles: Vec<Who>,
    /// The first time
    #[arg(long, value_name = "S", default_value = "0", value_parser = not_negative)]
    from: f64,
    /// The last time [default: the end]
    #[arg(long, value_name = "S", value_parser = positive)]
    to: Option<f64>,
    /// For a sweep: the varied path to draw along [default: the longest axis]
    #[arg(long, value_name = "PATH", conflicts_with_all = OF_RUNS)]
    x: Option<String>,
    /// For a sweep: the panels, as collision_rate or columns of results.csv [default:
    /// collision_rate,min_gap,max_spacing_error,rms_jerk]
    #[arg(long, value_delimiter = ',', value_name = "NAMES", conflicts_with_all = OF_RUNS)]
    measures: Vec<String>,
    /// Draw it for a slide: 16:9, with large type and at most two panels [default: the first two]
    #[arg(long)]
    slide: bool,
    #[command(flatten)]
    style: super::style::StyleFlags,
    /// Replace --out if Headway wrote it
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    scenario: ScenarioFlags,
}

/// The number that a vehicle had in the run in `folder`.
fn number_in(folder: &Path, who: Who) -> Result<usize> {
    let name = match who {
        Who::Id(id) => return Ok(id.0 as usize),
        Who::Name(name) => name,
    };
    let found = trips::looks(folder).into_iter().find(|(_, (tag, _))| tag.name == Some(name));
    let unknown = || Error::field("--vehicles", format!("the run's trips.csv has no \"{name}\""));
    found.map(|(id, _)| id.0 as usize).ok_or_else(unknown)
}

impl Plot {
    /// Runs each that is a file into a folder under `scratch`, which then takes its place.
    fn run_files(&mut self, scratch: &Path) -> Result<()> {
        for (index, source) in self.runs.iter_mut().enumerate() {
            if source.is_file() && stored::folder_at(source).is_none() {
                let scene = self.scenario.load(source)?;
                let place =
                    scratch.join(index.to_string()).join(source.file_stem().unwrap_or_default());
                let run = RunFolder::create(&place, &scene, 0.1, false)?;
                folder::run(&scene, Some(run), folder::Heed::Progress, |_| ())
                    .map_err(|error| error.in_file(&source))?;
                *source = place;
            }
        }
        Ok(())
    }

    fn page(&self) -> Page {
        Page::slide_if(self.slide)
    }

    fn draw_sweep(&self) -> Result<()> {
        let is_for_runs = !self.plots.is_empty()
            || self.traffic
            || !self.vehicles.is_empty()
            || self.from > 0.0
            || self.to.is_some()
            || self.style.is_given();
        let (page, most) = (self.page(), self.page().most_panels());
        if self.runs.len() > 1 || is_for_runs || self.measures.len() > most {
            return Err(Error::input(format!(
                "a sweep is drawn alone, and takes only --x and up to {most} --measures"
            )));
        }
        let mut figure = curves::figure(&self.runs[0], self.x.as_deref(), &self.measures)?;
        figure.panels.truncate(most);
        figure.write(&self.out, page)?;
        print(format!("{}\n", self.out.display()))
    }

    pub fn execute(mut self) -> Result<()> {
        Format::of(&self.out)?;
        // Nothing that it reads is a figure.
        Permit::new(self.force, []).check(&self.out, &forms::FIGURE)?;
        if self.runs.iter().any(|folder| folder.join(MANIFEST).exists()) {
            return self.draw_sweep();
        }
        if self.x.is_some() || !self.measures.is_empty() {
            return Err(Error::input(
                "--x and --measures are for a sweep's folder, and this is none",
            )
            .in_file(&self.runs[0]));
        }
        if self.plots.is_empty() {
            self.plots = USUAL_PLOTS.split(',').filter_map(presentation::Plot::named).collect();
            self.plots.truncate(self.page().most_panels());
        }
        if self.runs.len() > DASHES.len() || self.plots.len() > self.page().most_panels() {
            return Err(Error::input(format!(
                "a {} holds at most {} runs and {} panels",
                if self.slide { "slide" } else { "figure" },
                DASHES.len(),
                self.page().most_panels()
            )));
        }
        let scratch = tempfile::tempdir().map_err(Error::failure)?;
        self.run_files(scratch.path())?;
        let vehicles = self.vehicles.iter().map(|who| number_in(&self.runs[0], *who));
        let vehicles = vehicles.collect::<Result<Vec<usize>>>()?;
        let mut runs = self
            .runs
            .iter()
            .map(|folder| Run::read(folder, &vehicles))
            .collect::<Result<Vec<Run>>>()?;
        let mut style = runs[0].scene.file.style;
        self.style.apply(&mut style);
        for run in &mut runs {
            std::sync::Arc::make_mut(&mut run.scene.file).style = style;
        }
        for (run, folder) in runs.iter().zip(&self.runs) {
            run.missing.iter().for_each(|missing| warn(format!("{}: {missing}", folder.display())));
        }
        let end =
            runs.iter().map(|run| run.length).fold(0.0, f64::max).min(self.to.unwrap_or(f64::MAX));
        if self.from + 1e-4 >= end {
            return Err(Error::field(
                "--from",
                format!("{} s is not before the end, which is at {end} s", self.from),
            ));
        }
        if self.traffic {
            let [run] = &runs[..] else {
                return Err(Error::field("--traffic", "this draws one run at a time"));
            };
            TrafficFigure::read(&self.runs[0], &run.scene, self.from..end)?
                .write(&self.out, self.page())?;
            return print(format!("{}\n", self.out.display()));
        }
        let logged = || runs.iter().flat_map(|run| run.history.vehicles());
        let count = logged().max().map_or(0, |last| last + 1);
        if vehicles.iter().any(|vehicle| *vehicle >= count) {
            return Err(Error::field(
                "--vehicles",
                format!(
                    "use numbers below {count}, or the names of those; for flows and background traffic use --traffic"
                ),
            ));
        }
        if runs.len() > 1 && self.plots.contains(&presentation::Plot::SpeedMap) {
            return Err(Error::field("--plots", "speed-map draws one run at a time"));
        }
        Figure { runs: &runs, plots: &self.plots, vehicles: &vehicles, times: self.from..end }
            .write(&self.out, self.page())?;
        print(format!("{}\n", self.out.display()))
    }
}
