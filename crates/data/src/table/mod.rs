//! One tolerant reader for every table: text with any usual separator, a workbook, or Parquet.

mod arrow_schema;
mod cells;
mod layout;
mod moments;
pub mod parquet;
mod rows;
mod split;
pub mod workbook;

pub use cells::{TimeKind, extremes, is_missing};
pub use moments::DAY;
pub use rows::Rows;

use super::limits;
use headway_base::error::{Error, Result, suggest};
use headway_files::text;
use std::path::Path;

/// A cell as a message shows it.
pub fn quoted(cell: &str) -> String {
    let shown: String = cell
        .chars()
        .take(40)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect();
    format!("`{shown}{}`", if cell.chars().nth(40).is_some() { "…" } else { "" })
}

pub struct Table {
    /// Empty where the file has none.
    pub headings: Vec<String>,
    /// What stood between its cells, if it was a text.
    pub separator: Option<u8>,
    /// The lines of its file that gave no row, each with why.
    pub skipped: Vec<(&'static str, usize)>,
    rows: Rows,
    /// The first row of data.
    first: usize,
    /// Whether the table as a whole writes decimals with a comma, if that can be told.
    decimal_comma: Option<bool>,
    /// The unit that each column's cells end with, if any.
    units: Vec<Option<String>>,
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

    /// A table whose headings are known.
    pub fn new(headings: &[&str], rows: Rows) -> Self {
        Self {
            headings: headings.iter().map(|heading| heading.to_string()).collect(),
            separator: None,
            skipped: Vec::new(),
            rows,
            first: 0,
            decimal_comma: Some(false),
            units: Vec::new(),
        }
    }

    pub fn most_rows(&self) -> usize {
        self.rows.limit.rows
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn len(&self) -> usize {
        self.rows.len() - self.first
    }

    /// The line in the file of a row of data.
    pub fn line(&self, row: usize) -> usize {
        self.rows.line(self.first + row)
    }

    pub fn heading_line(&self) -> usize {
        self.rows.line(self.first.saturating_sub(1))
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.rows.cell(self.first + row, column)
    }

    /// Whether a row has something beyond the last column, so that its cells cannot be told apart.
    pub fn overflows(&self, row: usize) -> bool {
        self.rows.cells(self.first + row).skip(self.headings.len()).any(|cell| !cell.is_empty())
    }

    /// The column with this heading, whatever its letter case and spacing.
    pub fn find(&self, heading: &str) -> Option<usize> {
        let wanted = Self::letters(heading);
        self.headings.iter().position(|own| !own.is_empty() && Self::letters(own) == wanted)
    }

    /// What counts when two headings are compared.
    pub fn letters(heading: &str) -> String {
        heading.to_lowercase().replace([' ', '_', '-'], "")
    }

    /// A column's heading, or its number from 1.
    pub fn name(&self, column: usize) -> String {
        if self.headings[column].is_empty() {
            format!("column {}", column + 1)
        } else {
            self.headings[column].clone()
        }
    }

    /// A column that must be there, of numbers and blanks only; NaN stands for a blank.
    pub fn strict(&self, heading: &str) -> Result<Vec<f64>> {
        let missing = || {
            Error::field(
                heading,
                format!(
                    "no such column; {}",
                    suggest(heading, self.headings.iter().map(String::as_str))
                ),
            )
        };
        let column = self.find(heading).ok_or_else(|| missing().on_line(self.heading_line()))?;
        let values = self.numbers(column)?;
        match (0..self.len())
            .find(|row| values[*row].is_nan() && !self.cell(*row, column).is_empty())
        {
            Some(row) => {
                Err(Error::field(heading, format!("`{}` is not a number", self.cell(row, column)))
                    .on_line(self.line(row)))
            }
            None => Ok(values),
        }
    }
}

/// The rows of `N` columns of equal length.
pub fn across<const N: usize>(columns: &[Vec<f64>]) -> impl Iterator<Item = [f64; N]> {
    (0..columns[0].len()).map(|row| std::array::from_fn(|column| columns[column][row]))
}
