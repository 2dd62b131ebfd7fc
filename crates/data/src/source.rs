//! Tells what kind of file some bytes are, and makes tables of them.

use super::formats::{floating_cars, gpx, nmea, pneuma, xml};
use super::limits::{self, MAX_BYTES};
use super::table::{Table, parquet, quoted, workbook};
use headway_base::error::{Error, Result};
use headway_files::text;
use std::io::Read;

const EXPORT: &str = "export its table as CSV or Parquet";
const UNPACK: &str = "unpack it first, or pack it with gzip";
const NO_DATA: &str = "a recording is a table of times and speeds";

/// Formats that are not read: the place and the bytes of the signature, the name, and what to do.
const FOREIGN: [(usize, &[u8], &str, &str); 27] = [
    (0, b"MATLAB ", "a MATLAB file", EXPORT),
    (0, b"\x89HDF\r\n", "an HDF5 file", EXPORT),
    (0, b"CDF\x01", "a NetCDF file", EXPORT),
    (0, b"CDF\x02", "a NetCDF file", EXPORT),
    (0, b"SQLite format 3", "an SQLite database", EXPORT),
    (0, b"#ROSBAG", "a ROS bag", EXPORT),
    (0, b"\x89MCAP", "an MCAP log", EXPORT),
    (0, b"MDF     ", "an ASAM MDF file", EXPORT),
    (0, b"ARROW1", "an Arrow or Feather file", EXPORT),
    (0, b"\x93NUMPY", "a NumPy array", EXPORT),
    (0, b"\x80\x03", "a Python pickle", EXPORT),
    (0, b"\x80\x04", "a Python pickle", EXPORT),
    (0, b"\x80\x05", "a Python pickle", EXPORT),
    (0, b"TDSm", "a TDMS file", EXPORT),
    (0, b"RDX3\n", "an R data file", EXPORT),
    (0, b"X\n\0\0\0", "an R data file", EXPORT),
    (0, b"$FL2", "an SPSS file", EXPORT),
    (8, b".FIT", "a FIT file", "export it as GPX"),
    (4, b"1AY&SY", "a bzip2 archive", UNPACK),
    (0, b"\xfd7zXZ", "an xz archive", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (0, b"7z\xbc\xaf", "a 7-Zip archive", "unpack it first"),
    (0, b"Rar!\x1a", "a RAR archive", "unpack it first"),
    (257, b"ustar", "a tar archive", "unpack it first"),
    (0, b"%PDF-", "a PDF document", NO_DATA),
    (0, b"\x89PNG", "a PNG image", NO_DATA),
    (0, b"\xff\xd8\xff", "a JPEG image", NO_DATA),
];

/// One table of a file.
pub struct Sheet {
    /// Empty unless the file is a workbook.
    pub name: String,
    /// The format's name, where the table's headings would not show it.
    pub format: Option<&'static str>,
    pub table: Result<Table>,
}

/// Unpacks twice, the first time only to count.
fn gunzip(bytes: &[u8], limit: usize) -> Result<Vec<u8>> {
    let damaged = |cause| Error::input(format!("this gzip file is damaged or cut short: {cause}"));
    let decoder = || flate2::bufread::MultiGzDecoder::new(bytes);
    let size = std::io::copy(&mut decoder().take(limit as u64 + 1), &mut std::io::sink())
        .map_err(damaged)? as usize;
    if size > limit {
        return Err(limits::too_large());
    }
    let mut plain = vec![0; size];
    decoder().read_exact(&mut plain).map_err(damaged)?;
    Ok(plain)
}

/// A plain text is cut at `separator`, if there is one.
pub fn sheets(mut bytes: Vec<u8>, separator: Option<u8>) -> Result<Vec<Sheet>> {
    // A download is often packed a second time.
    for _ in 0..2 {
        if bytes.starts_with(b"\x1f\x8b") {
            bytes = gunzip(&bytes, MAX_BYTES)?;
        }
    }
    let signed = |kind: &&(usize, &[u8], &str, &str)| {
        bytes.get(kind.0..).is_some_and(|rest| rest.starts_with(kind.1))
    };
    if let Some((.., name, advice)) = FOREIGN.iter().find(signed) {
        return Err(Error::input(format!("this is {name}, which Headway does not read; {advice}")));
    }
    if workbook::is_one(&bytes) {
        let sheets = workbook::read(&bytes)?.into_iter();
        return Ok(sheets.map(|(name, table)| Sheet { name, format: None, table }).collect());
    }
    let (format, table) = if bytes.starts_with(b"PAR1") {
        (None, parquet::read(bytes)?)
    } else {
        from_text(bytes, separator)?
    };
    Ok(vec![Sheet { name: String::new(), format, table: Ok(table) }])
}

fn from_text(bytes: Vec<u8>, separator: Option<u8>) -> Result<(Option<&'static str>, Table)> {
    let start: String = bytes.iter().take(4).map(|byte| format!(" {byte:02x}")).collect();
    let binary = |_| {
        Error::input(format!(
            "this is a binary file of a kind that is not known (it starts{start}); {EXPORT}"
        ))
    };
    // In another encoding, a byte outside ASCII can take three as UTF-8.
    let is_swollen =
        || bytes.len() + 2 * bytes.iter().filter(|byte| !byte.is_ascii()).count() > MAX_BYTES;
    if 3 * bytes.len() > MAX_BYTES && str::from_utf8(&bytes).is_err() && is_swollen() {
        return Err(limits::too_large());
    }
    let text = text::decode(bytes).map_err(binary)?;
    if text.trim_start().starts_with('<') {
        return match xml::root(&text).as_deref() {
            Some("gpx") => Ok((Some("GPX"), gpx::read(&text)?)),
            Some(root) if root != "fcd-export" && !text.contains("<timestep") => {
                let message = format!(
                    "this is XML of the kind {}; only GPX and SUMO's --fcd-output are read",
                    quoted(root)
                );
                Err(Error::input(message).on_line(1))
            }
            _ => Ok((None, floating_cars::read(&text)?)),
        };
    }
    limits::check_lines(&text)?;
    if separator.is_none() && nmea::is_one(&text) {
        return Ok((Some("NMEA"), nmea::read(&text)?));
    }
    match pneuma::read(&text) {
        Some(table) => Ok((Some("pNEUMA"), table?)),
        None => Ok((None, Table::from_text(&text, separator)?)),
    }
}

#[cfg(test)]
#[test]
fn unpacking_stops_at_the_limit() {
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(&[b'0'; 1000][..], flate2::Compression::fast())
        .read_to_end(&mut packed)
        .unwrap();
    assert_eq!(gunzip(&packed, 1000).unwrap().len(), 1000);
    assert!(gunzip(&packed, 999).unwrap_err().message.contains("limit"));
}
