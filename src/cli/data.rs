//! `headway inspect`, `import` and `fit`.

use super::console::{print, report, warn};
use super::hints::HintFlags;
use super::progress::Progress;
use super::values::{choice, not_negative};
use headway_base::error::{Error, Result};
use headway_data::fit::{self, Method, Model};
use headway_data::import;
use headway_data::overview::Overview;
use headway_data::recording::{Recording, Track};
use headway_files::claim::{Permit, forms};
use headway_output::figures::{self, Format};
use headway_scene::file::TraceSpec;
use std::path::PathBuf;
use std::sync::Mutex;

const MOST_ROWS: usize = 20;

#[derive(clap::Args)]
struct Source {
    /// A table (text, gzip, a workbook or Parquet), GPX, SUMO's floating-car XML, or a run's or a
    /// trial's folder. Several files, or a folder of them, are joined into one platoon, leader
    /// first
    #[arg(required = true)]
    data: Vec<PathBuf>,
    #[command(flatten)]
    flags: HintFlags,
}

impl Source {
    fn permit(&self, force: bool) -> Permit {
        Permit::new(force, headway_data::files_of(&self.data).into_iter().chain(self.data.clone()))
    }

    fn read(&self) -> Result<Recording> {
        let recording = headway_data::read_all(&self.data, &self.flags.hints())?;
        recording.remarks.lines(MOST_ROWS).into_iter().for_each(warn);
        Ok(recording)
    }
}

/// Says what of platoon `number` is not in the part of it that a scene has.
fn warn_of_cuts(recording: &Recording, number: usize, kept: &[Track]) {
    let members = &recording.platoons[number - 1];
    if let Some(first) = members.get(kept.len()) {
        warn(format!(
            "the scene leaves out vehicle {} and any behind it, for too short a time with the rest",
            recording.tracks[*first].name
        ));
    }
    let (whole, part) = (recording.tracks[members[0]].duration(), kept[0].duration());
    if part < whole - 1.0 {
        warn(format!(
            "the scene has {part} s of the leader's {whole} s, in which the platoon is together"
        ));
    }
}

#[derive(clap::Args)]
pub struct Inspect {
    #[command(flatten)]
    source: Source,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Draw the tracks, as .svg, .pdf or .png
    #[arg(long, value_name = "FIGURE")]
    out: Option<PathBuf>,
    /// The platoon that the figure picks out
    #[arg(long, value_name = "N", default_value = "1", requires = "out")]
    platoon: usize,
    /// Replace --out if Headway wrote it
    #[arg(long)]
    force: bool,
}

impl Inspect {
    pub fn execute(self) -> Result<()> {
        if let Some(out) = &self.out {
            Format::of(out)?;
            self.source.permit(self.force).check(out, &forms::FIGURE)?;
        }
        let recording = self.source.read()?;
        self.out
            .iter()
            .try_for_each(|out| figures::recording::write(&recording, self.platoon, out))?;
        report(&Overview::of(&recording), self.json)
    }
}

#[derive(clap::Args)]
pub struct Import {
    #[command(flatten)]
    source: Source,
    /// The scene to write. A clean copy of the data goes beside it
    #[arg(long, value_name = "SCENE")]
    out: PathBuf,
    /// Which of the file's platoons, as `inspect` numbers them
    #[arg(long, value_name = "N", default_value = "1")]
    platoon: usize,
    /// Replace --out if Headway wrote it
    #[arg(long)]
    force: bool,
}

impl Import {
    pub fn execute(self) -> Result<()> {
        let permit = self.source.permit(self.force);
        import::check(&self.out, &permit)?;
        let recording = self.source.read()?;
        let platoon = recording.platoon(self.platoon)?;
        warn_of_cuts(&recording, self.platoon, &platoon);
        let file = import::scene_of(&platoon, &self.source.data[0], TraceSpec::of(""));
        import::write(file, &platoon, &[], &self.out, &permit)?;
        print(format!(
            "{}: {} s of {} recorded vehicle{}\n",
            self.out.display(),
            platoon[0].duration(),
            platoon.len(),
            if platoon.len() == 1 { "" } else { "s" }
        ))
    }
}

#[derive(clap::Args)]
pub struct Fit {
    #[command(flatten)]
    source: Source,
    /// The model to fit
    #[arg(long, default_value = "idm", value_parser = choice::<Model>())]
    model: Model,
    /// Leave out what fails the checks against physics, fit the speed as well as the gap, and hold
    /// at a usual value each parameter that the data does not fix
    #[arg(long)]
    checked: bool,
    /// Keep this share at the end of the data out of the fit, and report the errors on it
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = not_negative)]
    holdout: f64,
    /// Write a scene with the fitted drivers
    #[arg(long, value_name = "SCENE")]
    out: Option<PathBuf>,
    /// The one platoon to fit or, with --out, that the scene is of [default: all, and a scene of
    /// the first]
    #[arg(long, value_name = "N")]
    platoon: Option<usize>,
    /// Replace --out if Headway wrote it
    #[arg(long)]
    force: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Fit {
    pub fn execute(self) -> Result<()> {
        if self.holdout > 0.9 {
            return Err(Error::field("--holdout", "use a share from 0 to 0.9, such as 0.3"));
        }
        let permit = self.source.permit(self.force);
        self.out.iter().try_for_each(|out| import::check(out, &permit))?;
        let recording = self.source.read()?;
        let number = self.platoon.unwrap_or(1);
        let members = recording.members(number)?;
        let chosen = if self.platoon.is_some() && self.out.is_none() {
            members[1..].to_vec()
        } else {
            recording.followers()
        };
        let progress = Mutex::new((Progress::new(chosen.len() as u64, "followers"), 0));
        let one_more = || {
            if let Ok((bar, done)) = progress.lock().as_deref_mut() {
                *done += 1;
                bar.reach(*done);
            }
        };
        let method = Method { model: self.model, checked: self.checked, holdout: self.holdout };
        let fit = fit::Fit::of(&recording, &chosen, method, one_more)
            .map_err(|error| error.in_file(&self.source.data[0]))?;
        drop(progress);
        fit.followers.iter().take(MOST_ROWS).flat_map(fit::Follower::warnings).for_each(warn);
        if fit.skipped > 0 {
            warn(format!(
                "{} followers have under 5 s of usable gaps, and were not fitted",
                fit.skipped
            ));
        }
        if let Some(out) = &self.out {
            let (file, platoon) = fit.scene(&recording, number, &self.source.data[0])?;
            warn_of_cuts(&recording, number, &platoon);
            let members = &members[1..platoon.len()];
            let written =
                fit.followers.iter().filter(|follower| members.contains(&follower.vehicle));
            import::write(
                file,
                &platoon,
                &written.flat_map(fit::Follower::warnings).collect::<Vec<String>>(),
                out,
                &permit,
            )?;
        }
        report(&fit, self.json)
    }
}
