//! Gathers the cells of any kind of workbook into tables.

use crate::limits;
use crate::table::grid::Table;
use crate::table::rows::clipped;
use crate::table::{Rows, layout};
use calamine::{Cell, Data, DataRef, Reader, SheetType};
use headway_base::error::{Error, Result};
use std::fmt::Display;
use std::io::Cursor;

/// As many as a sheet can have.
pub const MOST_COLUMNS: usize = 16_384;

pub const MOST_SHEETS: usize = 10_000;

pub type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

/// Each sheet's name, and its table or why it has none.
pub type Tables = Vec<(String, Result<Table>)>;

pub fn unreadable(cause: impl Display) -> Error {
    Error::input(format!("cannot read this as a workbook: {cause}"))
}

/// A duration such as `PT10H00M01.5S`.
pub fn seconds_in(duration: &str) -> Option<f64> {
    let units = [('D', 86_400.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)];
    let part = |part: &str| {
        let (digits, size) =
            units.iter().find_map(|(letter, size)| Some((part.strip_suffix(*letter)?, size)))?;
        Some(digits.trim_start_matches('T').parse::<f64>().ok()? * size)
    };
    duration.strip_prefix('P')?.split_inclusive(['D', 'H', 'M', 'S']).map(part).sum()
}

pub fn text_of(cell: &Data) -> String {
    match cell {
        // A time of day that has run past midnight is a date in the first days of 1900.
        Data::DateTime(stamp) if stamp.is_duration() || stamp.as_f64() < 60.0 => {
            format!("0:0:{:.3}", stamp.as_f64() * 86_400.0)
        }
        Data::DateTime(stamp) => {
            stamp.as_datetime().map(|moment| moment.to_string()).unwrap_or_default()
        }
        Data::DurationIso(text) => {
            seconds_in(text).map_or(text.clone(), |seconds| format!("0:0:{seconds:.6}"))
        }
        Data::String(text) => clipped(text).into(),
        Data::Error(_) => String::new(),
        other => other.to_string(),
    }
}

/// Gathers filled cells, which come in reading order, into tables.
#[derive(Default)]
pub struct Gatherer {
    pub tables: Tables,
    rows: Rows,
    /// The row that is being filled, counted from 0, and its cells.
    row: usize,
    cells: Vec<String>,
}

impl Gatherer {
    pub fn put(&mut self, row: usize, column: usize, text: String) -> Result<()> {
        if text.trim().is_empty() || column >= MOST_COLUMNS {
            return Ok(());
        }
        if row != self.row {
            self.end_row()?;
            self.row = row;
        }
        if column >= self.cells.len() {
            self.cells.resize(column + 1, String::new());
        }
        self.cells[column] = text;
        Ok(())
    }

    pub fn put_streamed(&mut self, cell: &Cell<DataRef>) -> Result<()> {
        let text = match cell.get_value() {
            DataRef::SharedString(text) => clipped(text).into(),
            other => text_of(&other.clone().into()),
        };
        let (row, column) = cell.get_position();
        self.put(row as usize, column as usize, text)
    }

    fn end_row(&mut self) -> Result<()> {
        self.rows.push(self.row + 1, self.cells.iter().map(String::as_str))?;
        self.cells.clear();
        Ok(())
    }

    pub fn end_sheet(&mut self, name: String) -> Result<()> {
        self.end_row()?;
        let size = self.rows.size();
        let mut rows = std::mem::replace(&mut self.rows, Rows::after(size));
        rows.trim_margin();
        self.tables.push((name, layout::arrange(rows, |_| None)));
        limits::at_most(self.tables.len(), MOST_SHEETS, "sheets")
    }
}

pub fn worksheets<'a>(workbook: &impl Reader<Cursor<&'a [u8]>>) -> Vec<String> {
    let sheets =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.map(|sheet| sheet.name.clone()).collect()
}
