//! Recorded data, as `headway inspect` reads it.

use headway_base::error::Result;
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

/// `flags` are those of the command line, such as `--speed-unit=km/h`.
pub fn read_recording(path: &Path, flags: &[String]) -> Result<Recording> {
    let recording = headway_data::read(path, &crate::cli::hints::parse(flags)?)?;
    let track = |platoon: usize, index: usize| {
        let headway_data::recording::Track { name, times, speeds, mut gaps, length, ahead, .. } =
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
