//! Reading recorded driving files. A file becomes tables (`source`), a table's columns are named (`recognise`), and its rows
//! become vehicles (`assemble`). Physics then settles what the headings leave open (`places`), each vehicle is given the one
//! that it follows (`link`), and what still disagrees is reported (`checks`).

mod assemble;
mod checks;
mod clock;
mod columns;
mod formats;
mod geometry;
pub mod headings;
mod join;
mod layout;
pub mod limits;
mod link;
mod logged;
pub mod overview;
mod parts;
mod places;
mod radar;
mod recognise;
pub mod recording;
pub mod sketch;
mod source;
pub mod table;

use crate::error::{Error, Result};
use crate::threads::in_parallel;
use headings::{SpeedUnit, TimeUnit};
pub use parts::{files_of, stem};
#[cfg(feature = "gui")]
pub use parts::{headings_of, is_folder_of_recordings};
use recording::Recording;
use std::path::{Path, PathBuf};

/// What a file cannot say of itself.
#[derive(clap::Args, Clone, Debug, Default, PartialEq)]
pub struct Hints {
    /// The unit of the speeds, if the file does not say
    #[arg(long, value_name = "UNIT")]
    pub speed_unit: Option<SpeedUnit>,
    /// The unit of the times, if the file does not say and it is not seconds
    #[arg(long, value_name = "UNIT")]
    pub time_unit: Option<TimeUnit>,
    /// Frames a second, where the file counts frames or has no times
    #[arg(long, value_name = "HZ", conflicts_with = "time_unit")]
    pub rate: Option<f64>,
    /// The column of times: its heading, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    pub time_column: Option<String>,
    /// The column of speeds; for a platoon, several with commas between, leader first
    #[arg(long, value_name = "COLUMN")]
    pub speed_column: Option<String>,
    /// The column that tells vehicles apart in a long table
    #[arg(long, value_name = "COLUMN")]
    pub vehicle_column: Option<String>,
    /// The column of gaps from bumper to bumper; for a platoon, one for each follower
    #[arg(long, value_name = "COLUMN")]
    pub gap_column: Option<String>,
    /// The column of positions along the road, or an x and a y; for a platoon, each vehicle's in turn
    #[arg(long, value_name = "COLUMN")]
    pub position_column: Option<String>,
    /// A workbook's sheet, by name or number from 1; several are joined into one platoon, leader first
    #[arg(long, value_name = "SHEET")]
    pub sheet: Option<String>,
}

impl Hints {
    fn check(&self) -> Result<()> {
        match self.rate {
            Some(rate) if !(0.001..=100_000.0).contains(&rate) => {
                Err(Error::field("--rate", "use 0.001 to 100000 frames a second"))
            }
            _ => Ok(()),
        }
    }
}

/// Reads a data file, the trajectory in a run's or a trial's folder, or a folder with a file for each vehicle.
pub fn read(path: &Path, hints: &Hints) -> Result<Recording> {
    read_all(&[path.into()], hints)
}

/// Reads one or more files as one recording.
pub fn read_all(paths: &[PathBuf], hints: &Hints) -> Result<Recording> {
    hints.check()?;
    in_parallel(|| join::recording(parts::of_files(paths, hints)?)).map_err(|error| error.in_file(&paths[0]))
}

#[cfg(test)]
pub fn from_bytes(bytes: Vec<u8>, hints: &Hints) -> Result<Recording> {
    let mut parts = parts::Parts::default();
    parts.add(bytes, "", hints)?;
    join::recording(parts)
}
