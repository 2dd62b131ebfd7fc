//! Workbooks: a table from each sheet.

use super::{MAX_MEGABYTES, Rows, Table, layout, too_large};
use crate::error::{Error, Result};
use calamine::{Data, Reader, SheetType, Sheets};
use std::io::Cursor;

/// As many as a sheet can have.
const MOST_COLUMNS: u32 = 16_384;

/// By its signature: a zip archive (xlsx, ods) or an OLE file (xls).
pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// A duration such as `PT10H00M01.5S`.
fn seconds_in(duration: &str) -> Option<f64> {
    let units = [('D', 86_400.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)];
    let part = |part: &str| {
        let (digits, size) = units.iter().find_map(|(letter, size)| Some((part.strip_suffix(*letter)?, size)))?;
        Some(digits.trim_start_matches('T').parse::<f64>().ok()? * size)
    };
    duration.strip_prefix('P')?.split_inclusive(['D', 'H', 'M', 'S']).map(part).sum()
}

fn text_of(cell: &Data) -> String {
    match cell {
        // A time of day that has run past midnight is a date in the first days of 1900.
        Data::DateTime(stamp) if stamp.is_duration() || stamp.as_f64() < 60.0 => {
            format!("0:0:{:.3}", stamp.as_f64() * 86_400.0)
        }
        Data::DateTime(stamp) => stamp.as_datetime().map(|moment| moment.to_string()).unwrap_or_default(),
        Data::DurationIso(text) => seconds_in(text).map_or(text.clone(), |seconds| format!("0:0:{seconds:.6}")),
        Data::Error(_) => String::new(),
        other => other.to_string(),
    }
}

/// The filled cells of a sheet, as row, column and text, in reading order.
fn cells(workbook: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<Vec<(u32, u32, String)>, calamine::Error> {
    let Sheets::Xlsx(workbook) = workbook else {
        let sheet = workbook.worksheet_range(name)?;
        let (top, left) = sheet.start().unwrap_or_default();
        return Ok(sheet
            .used_cells()
            .map(|(row, column, cell)| (top + row as u32, left + column as u32, text_of(cell)))
            .collect());
    };
    // Cell by cell, since one stray value in a far corner would make the whole rectangle too large to hold.
    let (mut reader, mut cells) = (workbook.worksheet_cells_reader(name)?, Vec::new());
    while let Some(cell) = reader.next_cell()? {
        let ((row, column), text) = (cell.get_position(), text_of(&cell.get_value().clone().into()));
        cells.extend((!text.is_empty() && column < MOST_COLUMNS).then_some((row, column, text)));
    }
    Ok(cells)
}

/// Refuses an archive that is no workbook, or that unpacks to too much.
fn check_archive(bytes: &[u8]) -> Result<()> {
    let Ok(archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Ok(()) };
    if archive.decompressed_size().is_some_and(|size| size > u128::from(MAX_MEGABYTES << 20)) {
        return Err(too_large());
    }
    if ["[Content_Types].xml", "content.xml"].iter().all(|name| archive.index_for_name(name).is_none()) {
        return Err(Error::input("this is a zip archive, and not a workbook; unpack it first"));
    }
    Ok(())
}

/// Each sheet's name, and its table or why it has none.
pub fn read(bytes: &[u8]) -> Result<Vec<(String, Result<Table>)>> {
    check_archive(bytes)?;
    let unreadable = |cause: calamine::Error| Error::input(format!("cannot read this as a workbook: {cause}"));
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let mut tables = Vec::new();
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    for name in sheets.map(|sheet| sheet.name.clone()).collect::<Vec<String>>() {
        let (cells, mut rows) = (cells(&mut workbook, &name).map_err(unreadable)?, Rows::default());
        let left = cells.iter().map(|cell| cell.1).min().unwrap_or(0);
        for row in cells.chunk_by(|a, b| a.0 == b.0) {
            let mut texts = vec![""; row.iter().map(|cell| (cell.1 - left) as usize + 1).max().unwrap_or(0)];
            row.iter().for_each(|(_, column, text)| texts[(column - left) as usize] = text);
            rows.push(row[0].0 as usize + 1, texts);
        }
        tables.push((name, layout::arrange(rows, |_| None)));
    }
    Ok(tables)
}
