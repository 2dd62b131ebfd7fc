//! Workbooks: the first sheet that holds a table.

use super::{Rows, Table, layout};
use crate::error::{Error, Result};
use calamine::{Data, Reader};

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

pub fn read(bytes: Vec<u8>) -> Result<Table> {
    let unreadable = |cause: calamine::Error| Error::input(format!("cannot read this as a workbook: {cause}"));
    let mut workbook = calamine::open_workbook_auto_from_rs(std::io::Cursor::new(&bytes[..])).map_err(unreadable)?;
    let mut outcome = Err(Error::input("the workbook has no sheets"));
    for name in workbook.sheet_names() {
        let (sheet, mut rows) = (workbook.worksheet_range(&name).map_err(unreadable)?, Rows::default());
        for (line, row) in (sheet.start().map_or(1, |start| start.0 as usize + 1)..).zip(sheet.rows()) {
            rows.push(line, row.iter().map(text_of).collect::<Vec<String>>().iter().map(String::as_str));
        }
        outcome = layout::arrange(rows, |_| None);
        if outcome.is_ok() {
            break;
        }
    }
    outcome
}
