//! How large a recording may be. Each limit is tested before the memory is taken, so a refusal is
//! quick and cheap.

use headway_base::error::{Error, Result};

/// For a file, packed or unpacked, and for the text of its cells.
pub const MAX_MEGABYTES: u64 = 300;
pub const MAX_BYTES: usize = (MAX_MEGABYTES as usize) << 20;
/// For a file's tables together.
pub const MOST_ROWS: usize = 5_000_000;
pub const MOST_CELLS: usize = 50_000_000;
pub const MOST_COLUMNS: usize = 200_000;
/// For all the files of a recording together, which can have as many samples as a file can have
/// rows.
pub const MOST_VEHICLES: usize = 200_000;
const LONGEST_LINE: usize = 16 << 20;
/// For what Headway has stored beside a scene, such as a person's inputs. It cannot be cut into
/// parts, and is never packed.
pub const STORED_MEGABYTES: u64 = 1024;

/// How much a table holds, or may hold.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub bytes: usize,
    pub cells: usize,
    pub rows: usize,
}

pub const RECORDING: Size = Size { bytes: MAX_BYTES, cells: MOST_CELLS, rows: MOST_ROWS };
pub const STORED: Size =
    Size { bytes: (STORED_MEGABYTES as usize) << 20, cells: 8 * MOST_CELLS, rows: 12 * MOST_ROWS };

pub fn too_large() -> Error {
    Error::input(format!(
        "unpacked, this is larger than the limit of {MAX_MEGABYTES} MB; cut it into parts"
    ))
}

/// Fails if `count` of these `things` are more than `most`.
pub fn at_most(count: usize, most: usize, things: &str) -> Result<()> {
    if count <= most {
        return Ok(());
    }
    Err(Error::input(format!("this has more than the limit of {most} {things}; cut it into parts")))
}

/// Fails if a line of a text is too long to be cut into cells.
pub fn check_lines(text: &str) -> Result<()> {
    for (line, content) in (1..).zip(text.lines()).take_while(|_| text.len() > LONGEST_LINE) {
        at_most(content.len(), LONGEST_LINE, "bytes on a line")
            .map_err(|error| error.on_line(line))?;
    }
    Ok(())
}
