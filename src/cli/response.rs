//! `headway response`.

use super::console::report;
use super::jobs::Jobs;
use super::progress::Progress;
use super::values::positive;
use headway_base::error::{Error, Result};
use headway_data::OnDisk;
use headway_files::claim::{Permit, forms};
use headway_output::figures::{Format, Page};
use headway_output::response::{self, USUAL_AMPLITUDE, USUAL_SPAN};
use headway_scene::Scene;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Response {
    /// A scene's file or a built-in scene's name
    scene: PathBuf,
    /// How far the leader's speed is asked to swing each way
    #[arg(long, value_name = "M/S", default_value_t = USUAL_AMPLITUDE, value_parser = positive)]
    amplitude: f64,
    /// The lowest frequency
    #[arg(long, value_name = "HZ", default_value_t = USUAL_SPAN.0, value_parser = positive)]
    from: f64,
    /// The highest frequency
    #[arg(long, value_name = "HZ", default_value_t = USUAL_SPAN.1, value_parser = positive)]
    to: f64,
    /// How many frequencies, evenly spaced in their logarithms
    #[arg(long, value_name = "N", default_value_t = USUAL_SPAN.2 as u16, value_parser = clap::value_parser!(u16).range(2..=1000))]
    points: u16,
    /// The frequencies themselves, in place of those three
    #[arg(long, value_name = "HZ,HZ", value_delimiter = ',', value_parser = positive, conflicts_with_all = ["from", "to", "points"])]
    frequencies: Vec<f64>,
    /// Draw the gains in this .svg, .pdf or .png file
    #[arg(long, value_name = "FILE", allow_hyphen_values = true)]
    out: Option<PathBuf>,
    /// Draw that for a slide: 16:9, with large type
    #[arg(long, requires = "out")]
    slide: bool,
    #[command(flatten)]
    jobs: Jobs,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Replace --out if Headway wrote it
    #[arg(long)]
    force: bool,
}

impl Response {
    pub fn execute(mut self) -> Result<()> {
        let scene = Scene::load(&self.scene)?;
        let blame = |error: Error| error.in_file(&self.scene);
        scene.require_controllers().map_err(blame)?;
        if let Some(out) = &self.out {
            Format::of(out)?;
            Permit::new(self.force, scene.sources()).check(out, &forms::FIGURE)?;
        }
        if self.from >= self.to {
            return Err(Error::field(
                "--from",
                format!("use a frequency below --to, which is {}", self.to),
            ));
        }
        if self.frequencies.is_empty() {
            self.frequencies = response::spaced((self.from, self.to, self.points.into()));
        }
        let progress = Progress::shared(self.frequencies.len() as u64, "frequencies");
        let (swing, crew) = ((self.amplitude, &self.frequencies[..]), self.jobs.crew());
        let gains =
            response::measure(&scene, swing, crew, &|scene, run| run(scene), &|_, _| progress(1));
        drop(progress);
        let gains = gains.map_err(blame)?;
        report(&gains, self.json)?;
        self.out.map_or(Ok(()), |out| gains.draw(&out, Page::slide_if(self.slide)))
    }
}
