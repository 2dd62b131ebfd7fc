//! `headway inspect`, `import` and `fit`.

use super::progress::Progress;
use super::{not_negative, print, report, warn};
use crate::data::recording::Recording;
use crate::data::{self, Hints};
use crate::error::{Error, Result};
use crate::fit::{self, Model};
use crate::scene::file::TraceSpec;
use crate::scene::import;
use serde::Serialize;
use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;
use std::sync::Mutex;

const MOST_ROWS: usize = 20;

#[derive(clap::Args)]
struct Source {
    /// A table (text or xlsx), SUMO's floating-car XML, or a run's or a trial's folder
    data: PathBuf,
    #[command(flatten)]
    hints: Hints,
}

impl Source {
    fn read(&self) -> Result<Recording> {
        let recording = data::read(&self.data, &self.hints)?;
        recording.remarks(MOST_ROWS).into_iter().for_each(warn);
        Ok(recording)
    }
}

#[derive(clap::Args)]
pub struct Inspect {
    #[command(flatten)]
    source: Source,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listed<'a> {
    platoon: usize,
    name: &'a str,
    duration: f64,
    peak_speed: f64,
    distance: f64,
    has_gaps: bool,
    amplification: Option<f64>,
}

#[derive(Serialize)]
struct Inspection<'a> {
    format: &'a str,
    vehicles: usize,
    platoons: usize,
    duration: f64,
    peak_speed: f64,
    distance: f64,
    dropped_rows: usize,
    dropped: &'a [String],
    holes: &'a [String],
    notes: &'a [String],
    tracks: Vec<Listed<'a>>,
}

impl Display for Inspection<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "Format: {}. Vehicles: {}. Platoons: {}.", self.format, self.vehicles, self.platoons)?;
        writeln!(f, "Rows dropped: {}. Holes bridged: {}.\n", self.dropped_rows, self.holes.len())?;
        writeln!(f, "platoon     vehicle  duration s  peak m/s  distance m  gaps  amplification")?;
        for Listed { platoon, name, duration, peak_speed, distance, has_gaps, amplification } in
            self.tracks.iter().take(MOST_ROWS)
        {
            let (gaps, amplification) =
                (if *has_gaps { "yes" } else { "-" }, amplification.map_or("-".into(), |ratio| format!("{ratio:.3}")));
            writeln!(
                f,
                "{platoon:>7}{name:>12}{duration:>12.1}{peak_speed:>10.3}{distance:>12.1}{gaps:>6}{amplification:>15}"
            )?;
        }
        if self.tracks.len() > MOST_ROWS { writeln!(f, "… --json lists them all.") } else { Ok(()) }
    }
}

impl Inspect {
    pub fn execute(self) -> Result<()> {
        let recording = self.source.read()?;
        let members = (1..)
            .zip(&recording.platoons)
            .flat_map(|(platoon, members)| members.iter().map(move |index| (platoon, *index)));
        let listed = |(platoon, index): (usize, usize)| {
            let track = &recording.tracks[index];
            let ahead = track.ahead.and_then(|ahead| recording.tracks[ahead].cropped(&track.span()));
            let (duration, peak_speed, distance, has_gaps) =
                (track.duration(), track.peak_speed(), track.distance(), !track.gaps.is_empty());
            Listed {
                platoon,
                name: &track.name,
                duration,
                peak_speed,
                distance,
                has_gaps,
                amplification: ahead.and_then(|ahead| track.amplification(&ahead)),
            }
        };
        let tracks: Vec<Listed> = members.map(listed).collect();
        let Listed { duration, peak_speed, distance, .. } = tracks[0];
        let Recording { format, dropped_rows, ref dropped, ref holes, ref notes, .. } = recording;
        let (vehicles, platoons) = (recording.tracks.len(), recording.platoons.len());
        report(
            &Inspection {
                format,
                vehicles,
                platoons,
                duration,
                peak_speed,
                distance,
                dropped_rows,
                dropped,
                holes,
                notes,
                tracks,
            },
            self.json,
        )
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
    /// Replace --out if it exists
    #[arg(long)]
    force: bool,
}

impl Import {
    pub fn execute(self) -> Result<()> {
        let platoon = self.source.read()?.platoon(self.platoon)?;
        import::write(
            import::scene_of(&platoon, &self.source.data, TraceSpec::of("")),
            &platoon,
            &self.out,
            self.force,
        )?;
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
    #[arg(long, default_value = "idm")]
    model: Model,
    /// Keep this share at the end of the data out of the fit, and report the errors on it
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = not_negative)]
    holdout: f64,
    /// Write a scene with the fitted drivers
    #[arg(long, value_name = "SCENE")]
    out: Option<PathBuf>,
    /// The platoon that the scene is of
    #[arg(long, value_name = "N", default_value = "1", requires = "out")]
    platoon: usize,
    /// Replace --out if it exists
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
        self.out.iter().try_for_each(|out| crate::text::refuse_existing(out, self.force))?;
        let recording = self.source.read()?;
        let progress = Mutex::new((
            Progress::new(recording.tracks.iter().filter(|track| track.ahead.is_some()).count() as u64, "followers"),
            0,
        ));
        let one_more = || {
            if let Ok((bar, done)) = progress.lock().as_deref_mut() {
                *done += 1;
                bar.reach(*done);
            }
        };
        let fit = fit::Fit::of(&recording, self.model, self.holdout, one_more)
            .map_err(|error| error.in_file(&self.source.data))?;
        drop(progress);
        for follower in fit.followers.iter().filter(|follower| !follower.at_bound.is_empty()).take(MOST_ROWS) {
            warn(format!(
                "vehicle {}: at a bound, and so not measured: {}",
                follower.name,
                follower.at_bound.join(", ")
            ));
        }
        if fit.skipped > 0 {
            warn(format!("{} followers have under 5 s of gaps, and were not fitted", fit.skipped));
        }
        if let Some(out) = &self.out {
            let (file, platoon) = fit.scene(&recording, self.platoon, &self.source.data)?;
            import::write(file, &platoon, out, self.force)?;
        }
        report(&fit, self.json)
    }
}
