//! Workbooks: a table from each sheet. Cells are taken one at a time, since a single stray value in
//! a far corner would make a sheet's whole rectangle too large to hold.

mod ods;
mod xls;

use super::rows::clipped;
use super::{Rows, Table, layout};
use crate::limits::{self, MAX_BYTES};
use calamine::{Cell, Data, DataRef, Reader, SheetType, Xlsb, Xlsx};
use headway_base::error::{Error, Result, without_panic};
use std::fmt::Display;
use std::io::{Cursor, Read};

/// As many as a sheet can have.
const MOST_COLUMNS: usize = 16_384;
const MOST_SHEETS: usize = 10_000;
/// For the parts that are held whole, such as the strings that sheets share.
const MOST_SHARED_BYTES: usize = 64 << 20;

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;
/// Each sheet's name, and its table or why it has none.
pub type Tables = Vec<(String, Result<Table>)>;

/// By its signature: a zip archive (xlsx, xlsb, ods) or an OLE file (xls).
pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(xls::SIGNATURE)
}

fn unreadable(cause: impl Display) -> Error {
    Error::input(format!("cannot read this as a workbook: {cause}"))
}

/// A duration such as `PT10H00M01.5S`.
fn seconds_in(duration: &str) -> Option<f64> {
    let units = [('D', 86_400.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)];
    let part = |part: &str| {
        let (digits, size) =
            units.iter().find_map(|(letter, size)| Some((part.strip_suffix(*letter)?, size)))?;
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
struct Gatherer {
    tables: Tables,
    rows: Rows,
    /// The row that is being filled, counted from 0, and its cells.
    row: usize,
    cells: Vec<String>,
}

impl Gatherer {
    fn put(&mut self, row: usize, column: usize, text: String) -> Result<()> {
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

    fn put_streamed(&mut self, cell: &Cell<DataRef>) -> Result<()> {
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

    fn end_sheet(&mut self, name: String) -> Result<()> {
        self.end_row()?;
        let size = self.rows.size();
        let mut rows = std::mem::replace(&mut self.rows, Rows::after(size));
        rows.trim_margin();
        self.tables.push((name, layout::arrange(rows, |_| None)));
        limits::at_most(self.tables.len(), MOST_SHEETS, "sheets")
    }
}

fn worksheets<'a>(workbook: &impl Reader<Cursor<&'a [u8]>>) -> Vec<String> {
    let sheets =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.map(|sheet| sheet.name.clone()).collect()
}

/// Reads a workbook of one of calamine's two kinds that have a reader of cells, which share no
/// trait.
macro_rules! gather_streamed {
    ($kind:ident, $bytes:expr, $gatherer:expr) => {{
        let mut workbook = $kind::new(Cursor::new($bytes)).map_err(unreadable)?;
        for name in worksheets(&workbook) {
            let mut reader = workbook.worksheet_cells_reader(&name).map_err(unreadable)?;
            while let Some(cell) = reader.next_cell().map_err(unreadable)? {
                $gatherer.put_streamed(&cell)?;
            }
            $gatherer.end_sheet(name)?;
        }
    }};
}

/// Unpacks each part that is read, keeping nothing, since the sizes that an archive states can be
/// false.
fn check_size(archive: &mut Archive) -> Result<()> {
    let (mut all, mut shared) = (0, 0);
    for index in 0..archive.len() {
        let Ok(part) = archive.by_index(index) else { continue };
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        if name.contains("media/") || name.starts_with("pictures/") {
            continue;
        }
        let size =
            std::io::copy(&mut part.take((MAX_BYTES + 1 - all) as u64), &mut std::io::sink());
        let size = size.map_err(unreadable)? as usize;
        all += size;
        if all > MAX_BYTES {
            return Err(limits::too_large());
        }
        if ["sharedstrings", "styles", "workbook", ".rels"].iter().any(|kind| name.contains(kind)) {
            shared += size;
            limits::at_most(shared, MOST_SHARED_BYTES, "bytes of shared text and styles")?;
        }
    }
    Ok(())
}

fn gather(bytes: &[u8], gatherer: &mut Gatherer) -> Result<()> {
    if bytes.starts_with(xls::SIGNATURE) {
        return xls::gather(bytes, gatherer);
    }
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    let (is_ods, is_office, is_binary) =
        (has(ods::CONTENT), has("[Content_Types].xml"), has("xl/workbook.bin"));
    if !is_ods && !is_office {
        return Err(Error::input("this is a zip archive, and not a workbook; unpack it first"));
    }
    check_size(&mut archive)?;
    if is_ods {
        ods::gather(&mut archive, gatherer)?;
    } else if is_binary {
        gather_streamed!(Xlsb, bytes, gatherer);
    } else {
        gather_streamed!(Xlsx, bytes, gatherer);
    }
    Ok(())
}

pub fn read(bytes: &[u8]) -> Result<Tables> {
    let mut gatherer = Gatherer::default();
    without_panic(|| gather(bytes, &mut gatherer))
        .unwrap_or_else(|| Err(unreadable("it is damaged")))?;
    Ok(gatherer.tables)
}
