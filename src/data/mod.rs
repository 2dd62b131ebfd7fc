//! Reading recorded driving files: one table reader, small recognisers on top, and one way of making tracks.

mod assemble;
mod columns;
mod floating_cars;
pub mod headings;
mod link;
mod ngsim;
mod recognise;
pub mod recording;
pub mod table;

use crate::error::Result;
use crate::text;
use headings::{SpeedUnit, TimeUnit};
use recording::Recording;
use std::path::Path;
use table::Table;

/// What a file cannot say of itself.
#[derive(clap::Args, Clone, Debug, Default, PartialEq)]
pub struct Hints {
    /// The unit of the speeds, if the file does not say
    #[arg(long, value_name = "UNIT")]
    pub speed_unit: Option<SpeedUnit>,
    /// The unit of the times, if the file does not say and it is not seconds
    #[arg(long, value_name = "UNIT")]
    pub time_unit: Option<TimeUnit>,
    /// The column of times: its heading, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    pub time_column: Option<String>,
    /// The column of speeds; for a platoon, several with commas between, leader first
    #[arg(long, value_name = "COLUMN")]
    pub speed_column: Option<String>,
    /// The column that tells vehicles apart in a long table
    #[arg(long, value_name = "COLUMN")]
    pub vehicle_column: Option<String>,
}

/// Reads a data file, or the trajectory in a run's or a trial's folder.
pub fn read(path: &Path, hints: &Hints) -> Result<Recording> {
    let path = if path.is_dir() { path.join("trajectory.csv") } else { path.into() };
    from_bytes(text::read_bytes(&path, table::MAX_MEGABYTES)?, hints).map_err(|error| error.in_file(&path))
}

pub fn from_bytes(bytes: Vec<u8>, hints: &Hints) -> Result<Recording> {
    let is_xml =
        text::decode(bytes[..bytes.len().min(400)].to_vec()).is_ok_and(|start| start.trim_start().starts_with('<'));
    let table = if is_xml { floating_cars::read(&text::decode(bytes)?)? } else { Table::from_bytes(bytes)? };
    assemble::recording(&table, &recognise::layout(&table, hints)?)
}
