//! Excel's old binary workbooks. Calamine reads one whole, and copies a shared string into each
//! cell that has it, so what that will take is worked out first.

use super::gather::{Gatherer, text_of, unreadable, worksheets};
use crate::limits::{self, MAX_BYTES, at_most};
use calamine::{Reader, Xls, XlsOptions};
use headway_base::error::Result;
use std::io::{Cursor, Read};

pub const SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";
const MOST_BYTES: usize = 48 << 20;
/// In the rectangles of all sheets, filled or not.
const MOST_CELLS: usize = 5_000_000;

/// The kinds of record: the shared strings, more of the record before, and a cell that holds a
/// shared string.
const SHARED_STRINGS: u16 = 0xfc;
const CONTINUE: u16 = 0x3c;
const SHARED_CELL: u16 = 0xfd;

/// The kind and the content of each record.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (&[kind_low, kind_high, size_low, size_high], rest) = stream.split_first_chunk()?;
        let (content, rest) =
            rest.split_at_checked(u16::from_le_bytes([size_low, size_high]).into())?;
        stream = rest;
        Some((u16::from_le_bytes([kind_low, kind_high]), content))
    })
}

/// The table of shared strings, which runs on from one record into the next.
struct SharedStrings<'a, Records> {
    rest: &'a [u8],
    later: Records,
}

impl<'a, Records: Iterator<Item = &'a [u8]>> SharedStrings<'a, Records> {
    fn byte(&mut self) -> Option<usize> {
        while self.rest.is_empty() {
            self.rest = self.later.next()?;
        }
        self.rest.split_off_first().map(|byte| usize::from(*byte))
    }

    fn number(&mut self, bytes: usize) -> Option<usize> {
        (0..bytes).map(|place| Some(self.byte()? << (8 * place))).sum()
    }

    /// Passes over a string, and gives the most bytes that it takes as UTF-8.
    fn next_size(&mut self) -> Option<usize> {
        let letters = self.number(2)?;
        let mut flags = self.byte()?;
        let runs = if flags & 8 == 0 { 0 } else { self.number(2)? };
        let phonetic_bytes = if flags & 4 == 0 { 0 } else { self.number(4)? };
        for _ in 0..letters {
            // Each record says anew whether letters take one byte or two.
            if self.rest.is_empty() {
                flags = self.byte()?;
            }
            self.number(1 + (flags & 1))?;
        }
        for _ in 0..4 * runs + phonetic_bytes {
            self.byte()?;
        }
        Some(3 * letters)
    }
}

/// The most bytes that the cells' copies of shared strings take.
fn copied_bytes(stream: &[u8]) -> usize {
    let mut table = records(stream).skip_while(|record| record.0 != SHARED_STRINGS);
    let Some(rest) = table.next().and_then(|first| first.1.get(8..)) else { return 0 };
    let later = table.take_while(|record| record.0 == CONTINUE).map(|record| record.1);
    let mut strings = SharedStrings { rest, later };
    let sizes: Vec<usize> = std::iter::from_fn(|| strings.next_size()).collect();
    let size_in = |cell: &[u8]| {
        sizes.get(u32::from_le_bytes(*cell.get(6..)?.first_chunk()?) as usize).copied()
    };
    records(stream)
        .filter(|record| record.0 == SHARED_CELL)
        .filter_map(|record| size_in(record.1))
        .sum()
}

/// `None` if the container is damaged, which is left for calamine to explain or to put up with.
fn workbook_stream(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut container = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let name = ["/Workbook", "/Book"].into_iter().find(|name| container.is_stream(name))?;
    let mut stream = Vec::new();
    container.open_stream(name).ok()?.take(MOST_BYTES as u64).read_to_end(&mut stream).ok()?;
    Some(stream)
}

pub(super) fn gather(bytes: &[u8], gatherer: &mut Gatherer) -> Result<()> {
    at_most(bytes.len(), MOST_BYTES, "bytes for an .xls file")?;
    if workbook_stream(bytes).is_some_and(|stream| copied_bytes(&stream) > MAX_BYTES) {
        return Err(limits::too_large());
    }
    let mut options = XlsOptions::default();
    options.max_cells = MOST_CELLS;
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options).map_err(unreadable)?;
    for name in worksheets(&workbook) {
        let sheet = workbook.worksheet_range(&name).map_err(unreadable)?;
        let (top, _) = sheet.start().unwrap_or_default();
        for (row, column, cell) in sheet.used_cells() {
            gatherer.put(top as usize + row, column, text_of(cell))?;
        }
        gatherer.end_sheet(name)?;
    }
    Ok(())
}
