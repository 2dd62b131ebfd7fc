//! Workbooks: a table from each sheet. Cells are taken one at a time, since a single stray value in
//! a far corner would make a sheet's whole rectangle too large to hold.

pub mod gather;
mod ods;
mod xls;

use crate::limits::{self, MAX_BYTES};
use calamine::{Reader, Xlsb, Xlsx};
use gather::{Archive, Gatherer, Tables, unreadable, worksheets};
use headway_base::error::{Error, Result, without_panic};
use std::io::{Cursor, Read};

/// For the parts that are held whole, such as the strings that sheets share.
const MOST_SHARED_BYTES: usize = 64 << 20;

/// By its signature: a zip archive (xlsx, xlsb, ods) or an OLE file (xls).
pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(xls::SIGNATURE)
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
