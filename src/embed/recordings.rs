//! Recorded data, as `headway inspect` reads it.

use crate::data::{self, Hints};
use crate::error::{Error, Result};
use clap::Parser;
use std::path::Path;

pub struct Track {
    pub name: String,
    /// Counted from 1.
    pub platoon: usize,
    pub ahead: Option<String>,
    pub length: Option<f64>,
    pub times: Vec<f64>,
    pub speeds: Vec<f64>,
    /// NaN where it is not known.
    pub gaps: Vec<f64>,
}

pub struct Recording {
    pub format: &'static str,
    /// What was assumed, dropped or bridged.
    pub remarks: Vec<String>,
    /// Each platoon from its leader back.
    pub tracks: Vec<Track>,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Flags {
    #[command(flatten)]
    hints: Hints,
}

/// `flags` are those of the command line, such as `--speed-unit=km/h`.
pub fn read_recording(path: &Path, flags: &[String]) -> Result<Recording> {
    let complain = |error: clap::Error| {
        let text = error.to_string();
        Error::input(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default())
    };
    let recording = data::read(path, &Flags::try_parse_from(flags).map_err(complain)?.hints)?;
    let track = |platoon: usize, index: usize| {
        let data::recording::Track { name, times, speeds, mut gaps, length, ahead, .. } =
            recording.tracks[index].clone();
        gaps.resize(times.len(), f64::NAN);
        Track {
            name,
            platoon,
            ahead: ahead.map(|ahead| recording.tracks[ahead].name.clone()),
            length,
            times,
            speeds,
            gaps,
        }
    };
    let platoons = (1..).zip(&recording.platoons);
    let tracks = platoons
        .flat_map(|(platoon, members)| members.iter().map(move |index| track(platoon, *index)));
    Ok(Recording {
        format: recording.format,
        remarks: recording.remarks.lines(20),
        tracks: tracks.collect(),
    })
}
