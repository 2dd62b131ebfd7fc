//! Reading recorded driving files. A file becomes tables (`source`), a table's columns are named
//! (`recognise`), and its rows become vehicles (`assemble`). Physics then settles what the headings
//! leave open (`places`), each vehicle is given the one that it follows (`link`), and what still
//! disagrees is reported (`checks`).

mod assemble;
mod checks;
mod clock;
mod columns;
mod dial;
pub mod disk_files;
mod faults;
pub mod fit;
mod formats;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod geometry;
pub mod headings;
pub mod import;
mod join;
mod layout;
pub mod limits;
mod link;
mod logged;
mod members;
mod named;
pub mod on_disk;
pub mod overview;
mod owners;
mod parts;
mod places;
mod radar;
mod recognise;
pub mod recording;
pub mod sketch;
mod source;
pub mod table;
pub mod units;
mod words;

use headway_base::error::Result;
use headway_files::threads::in_parallel;
pub use headway_scene::recording::hints::Hints;
pub use on_disk::OnDisk;
pub use parts::{files_of, headings_of, is_folder_of_recordings, stem};
use recording::Recording;
use std::path::{Path, PathBuf};

/// Reads a data file, the trajectory in a run's or a trial's folder, or a folder with a file for
/// each vehicle.
pub fn read(path: &Path, hints: &Hints) -> Result<Recording> {
    read_all(&[path.into()], hints)
}

/// Reads one or more files as one recording.
pub fn read_all(paths: &[PathBuf], hints: &Hints) -> Result<Recording> {
    hints.check()?;
    in_parallel(|| join::recording(parts::of_files(paths, hints)?))
        .map_err(|error| error.in_file(&paths[0]))
}

/// Reads the copy of a recording that Headway has stored beside a scene.
pub fn read_stored(path: &Path) -> Result<Recording> {
    let read = || {
        join::recording(parts::of_table(
            &table::Table::read(path)?,
            &stem(path),
            &Hints::default(),
        )?)
    };
    in_parallel(read).map_err(|error| error.in_file(path))
}

pub fn from_bytes(bytes: Vec<u8>, hints: &Hints) -> Result<Recording> {
    let mut parts = parts::Parts::default();
    parts.add(bytes, "", hints)?;
    join::recording(parts)
}
