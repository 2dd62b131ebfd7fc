//! One tolerant reader for every table: text with any usual separator, a workbook, or Parquet.

mod arrow_schema;
mod cells;
mod grid;
mod layout;
mod moments;
pub mod parquet;
mod rows;
mod split;
pub mod workbook;

pub use cells::{TimeKind, extremes, is_missing};
pub use grid::{Table, quoted};
pub use moments::DAY;
pub use rows::Rows;

use super::limits;
use headway_base::error::{Error, Result};
use headway_files::text;
use std::path::Path;

/// The rows of `N` columns of equal length.
pub fn across<const N: usize>(columns: &[Vec<f64>]) -> impl Iterator<Item = [f64; N]> {
    (0..columns[0].len()).map(|row| std::array::from_fn(|column| columns[column][row]))
}

impl Table {
    /// Reads a table that Headway has stored.
    pub fn read(path: &Path) -> Result<Self> {
        Self::from_bytes(text::read_bytes(path, limits::STORED_MEGABYTES)?)
            .map_err(|error| error.in_file(path))
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        if !workbook::is_one(&bytes) {
            let text = text::decode(bytes)?;
            limits::check_lines(&text)?;
            return split::read(&text, None, limits::STORED);
        }
        let tables = workbook::read(&bytes)?.into_iter().map(|sheet| sheet.1);
        tables.reduce(Result::or).unwrap_or(Err(Error::input("the workbook has no sheet of cells")))
    }

    /// With no `separator`, the likeliest is taken.
    pub fn from_text(text: &str, separator: Option<u8>) -> Result<Self> {
        split::read(text, separator, limits::RECORDING)
    }
}
