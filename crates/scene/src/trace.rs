//! A scene's recording: the speed that its leader follows, and the vehicles that can replay it.

use super::check::Fields;
use super::file::{DriveSpec, SceneFile};
use super::files::Files;
use crate::recording::hints::Hints;
use crate::recording::track::Track;
use headway_base::error::Result;
use headway_model::grade::interpolate;
use headway_model::state::Motion;
use headway_model::trace::Profile;
use std::path::Path;
use std::sync::Arc;

pub const FILE_NAME: &str = "trace.csv";
/// The width of the windows over which a trace is averaged, unless the scene gives one, s.
pub const SMOOTHING: f64 = 0.5;
/// A recorded acceleration is the change of speed over this time, s.
const ACCEL_SPAN: f64 = 0.6;

pub struct Recorded {
    /// From the leader back, with time starting at 0.
    pub tracks: Vec<Track>,
    pub profiles: Vec<Profile>,
    /// Each one's known gaps, with their times.
    gaps: Vec<Vec<(f64, f64)>>,
    /// What was assumed, dropped or bridged in reading it.
    pub remarks: Vec<String>,
}

impl Recorded {
    pub fn new(tracks: Vec<Track>, remarks: Vec<String>) -> Self {
        let known = |track: &Track| {
            track
                .times
                .iter()
                .copied()
                .zip(track.gaps.iter().copied())
                .filter(|point| point.1.is_finite())
                .collect()
        };
        let profiles =
            tracks.iter().map(|track| Profile::new(&track.times, &track.speeds)).collect();
        Self { profiles, gaps: tracks.iter().map(known).collect(), tracks, remarks }
    }

    /// Reads the file that the scene's drive names, unless it is `known` from an earlier scene's
    /// drive.
    pub(super) fn of(
        file: &SceneFile,
        folder: &Path,
        files: &dyn Files,
        known: Option<(&DriveSpec, &Arc<Self>)>,
    ) -> Result<Option<Arc<Self>>> {
        let DriveSpec::Trace(trace) = &file.drive else { return Ok(None) };
        Fields::top().within("drive.smoothing", trace.smoothing, 0.1, 60.0)?;
        if let Some((DriveSpec::Trace(earlier), recorded)) = known
            && earlier.source() == trace.source()
        {
            return Ok(Some(recorded.clone()));
        }
        let (path, hints, platoon) = trace.source();
        let (tracks, remarks) = files.recording(&folder.join(path), &hints, platoon)?;
        Ok(Some(Arc::new(Self::new(tracks, remarks))))
    }

    /// The hardest that a recorded vehicle slows before `end`. It is infinite for one that its gaps
    /// place, since it then need not move as its speeds say.
    pub fn hardest_braking(&self, number: usize, end: f64) -> f64 {
        let is_placed = number > 0 && !self.gaps[number].is_empty();
        if is_placed { f64::INFINITY } else { self.profiles[number].hardest_braking(end) }
    }

    pub fn first_gap(&self, number: usize) -> Option<f64> {
        self.gaps[number].first().map(|point| point.1)
    }

    /// The motion of a recorded vehicle `length` long that began at `start`. Where its gaps are
    /// known they place it, behind the rear bumper at `ahead`, since integrated speeds drift.
    pub fn motion(
        &self,
        number: usize,
        time: f64,
        start: f64,
        length: f64,
        ahead: Option<f64>,
    ) -> Motion {
        let (profile, gaps) = (&self.profiles[number], &self.gaps[number]);
        let (distance, speed) = profile.at(time);
        let position = ahead
            .filter(|_| !gaps.is_empty())
            .map_or(start + distance, |rear| rear - interpolate(gaps, time) - length);
        let change = profile.at(time + 0.5 * ACCEL_SPAN).1 - profile.at(time - 0.5 * ACCEL_SPAN).1;
        Motion { position, speed, accel: change / ACCEL_SPAN }
    }
}

/// A trace has each of the reader's hints as a field of its own.
macro_rules! with_hints {
    ($($hint:ident),*) => {
        impl super::file::TraceSpec {
            /// All that decides what is read.
            fn source(&self) -> (&str, Hints, usize) {
                let Self { $($hint,)* .. } = self.clone();
                (&self.path, Hints { $($hint),* }, self.platoon.unwrap_or(1))
            }

            pub fn with_hints(path: &str, hints: Hints) -> Self {
                Self { $($hint: hints.$hint,)* ..Self::of(path) }
            }
        }
    };
}

with_hints! {
    speed_unit, time_unit, position_unit, gap_unit, position_of, gap_between, rate, length, separator, sheet,
    time_column, speed_column, vehicle_column, gap_column, position_column, x_column, y_column, ignore_column
}
