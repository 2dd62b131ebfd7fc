//! Workbooks: the first sheet that holds a table.

use super::{Rows, Table, layout};
use crate::error::{Error, Result};
use calamine::{Data, Reader, SheetType, Sheets};
use std::io::Cursor;

/// As many as a sheet can have.
const MOST_COLUMNS: u32 = 16_384;

/// By its signature: a zip archive (xlsx, ods) or an OLE file (xls).
pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

fn text_of(cell: &Data) -> String {
    match cell {
        Data::DateTime(stamp) if stamp.is_duration() || stamp.as_f64() < 1.0 => {
            format!("0:0:{:.3}", stamp.as_f64() * 86_400.0)
        }
        Data::DateTime(stamp) => stamp.as_datetime().map(|moment| moment.to_string()).unwrap_or_default(),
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

pub fn read(bytes: Vec<u8>) -> Result<Table> {
    let unreadable = |cause: calamine::Error| Error::input(format!("cannot read this as a workbook: {cause}"));
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..])).map_err(unreadable)?;
    let mut outcome = Err(Error::input("the workbook has no sheet of cells"));
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    for name in sheets.map(|sheet| sheet.name.clone()).collect::<Vec<String>>() {
        let (cells, mut rows) = (cells(&mut workbook, &name).map_err(unreadable)?, Rows::default());
        let left = cells.iter().map(|cell| cell.1).min().unwrap_or(0);
        for row in cells.chunk_by(|a, b| a.0 == b.0) {
            let mut texts = vec![""; row.iter().map(|cell| (cell.1 - left) as usize + 1).max().unwrap_or(0)];
            row.iter().for_each(|(_, column, text)| texts[(column - left) as usize] = text);
            rows.push(row[0].0 as usize + 1, texts);
        }
        outcome = layout::arrange(rows, |_| None);
        if outcome.is_ok() {
            break;
        }
    }
    outcome
}
