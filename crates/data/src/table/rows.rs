//! Rows of cells, in one buffer that cannot outgrow the limits.

use crate::limits::{self, MOST_COLUMNS, Size, at_most};
use headway_base::error::Result;

/// No number, time or name is longer, so the rest of a cell is not kept.
pub const LONGEST_CELL: usize = 1000;

/// The part of a cell that is kept.
pub fn clipped(cell: &str) -> &str {
    cell[..cell.floor_char_boundary(LONGEST_CELL)].trim()
}

pub struct Rows {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
    /// For each row: its first cell, and its line in the file.
    starts: Vec<(u32, u32)>,
    /// How many empty cells stand before the first column.
    margin: usize,
    /// That of the file's other tables, which share the limits.
    earlier: Size,
    pub(super) limit: Size,
}

impl Default for Rows {
    fn default() -> Self {
        Self::within(limits::RECORDING)
    }
}

impl Rows {
    pub fn within(limit: Size) -> Self {
        Self {
            text: String::new(),
            ends: Vec::new(),
            starts: Vec::new(),
            margin: 0,
            earlier: Size::default(),
            limit,
        }
    }

    pub fn after(earlier: Size) -> Self {
        Self { earlier, ..Self::default() }
    }

    /// With the earlier tables.
    pub fn size(&self) -> Size {
        let Size { bytes, cells, rows } = self.earlier;
        Size {
            bytes: bytes + self.text.len(),
            cells: cells + self.ends.len(),
            rows: rows + self.starts.len(),
        }
    }

    /// How many more bytes of text it can take.
    pub fn room(&self) -> usize {
        self.limit.bytes.saturating_sub(self.size().bytes)
    }

    /// Adds a row, unless it is blank.
    pub fn push<'a>(
        &mut self,
        line: usize,
        cells: impl IntoIterator<Item = &'a str>,
    ) -> Result<()> {
        let (first, length) = (self.ends.len(), self.text.len());
        for cell in cells {
            let cell = clipped(cell.trim_start());
            if cell.len() > self.room() {
                return Err(limits::too_large());
            }
            self.text.push_str(cell);
            self.ends.push(self.text.len() as u32);
            at_most(self.ends.len() - first, MOST_COLUMNS, "columns")
                .map_err(|error| error.on_line(line))?;
        }
        if self.text.len() == length {
            self.ends.truncate(first);
            return Ok(());
        }
        self.starts.push((first as u32, line as u32));
        at_most(self.size().rows, self.limit.rows, "rows")?;
        at_most(self.size().cells, self.limit.cells, "cells")
    }

    /// Leaves out the columns on the left that are empty throughout.
    pub(super) fn trim_margin(&mut self) {
        let first_filled = |row: usize| self.cells(row).position(|cell| !cell.is_empty());
        self.margin += (0..self.len()).filter_map(first_filled).min().unwrap_or(0);
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len()
    }

    pub(super) fn line(&self, row: usize) -> usize {
        self.starts.get(row).map_or(1, |start| start.1 as usize)
    }

    pub(super) fn width(&self, row: usize) -> usize {
        let end = self.starts.get(row + 1).map_or(self.ends.len(), |next| next.0 as usize);
        end - self.starts[row].0 as usize - self.margin
    }

    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let index = self.starts[row].0 as usize + self.margin + column;
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
            ..self.ends[index] as usize]
    }

    pub(super) fn cells(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }
}
