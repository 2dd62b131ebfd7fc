//! A table of cells under their headings.

use super::rows::Rows;
use headway_base::error::{Error, Result, suggest};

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
    pub(super) rows: Rows,
    /// The first row of data.
    pub(super) first: usize,
    /// Whether the table as a whole writes decimals with a comma, if that can be told.
    pub(super) decimal_comma: Option<bool>,
    /// The unit that each column's cells end with, if any.
    pub(super) units: Vec<Option<String>>,
}

impl Table {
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
