//! Where files are read from: the disk, or memory, which is all that a browser has.
//!
//! Whatever reads a scene, or a file that a scene names, goes through here.
//!
//! ```
//! use headway_files::{store, text};
//! store::hold("/held/roads/note.txt".as_ref(), b"wet".to_vec());
//! assert_eq!(text::read("/held/scenes/../roads/note.txt".as_ref(), 1).unwrap(), "wet");
//! ```

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

static HELD: RwLock<BTreeMap<PathBuf, Arc<[u8]>>> = RwLock::new(BTreeMap::new());

/// An open file.
pub trait Source: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Source for T {}

/// `path` with each `.` and `..` worked out, whatever is on the disk.
pub fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => _ = tidy.pop(),
            part => tidy.push(part),
        }
    }
    tidy
}

/// Has `content` stand as the file at `path` from now on.
pub fn hold(path: &Path, content: Vec<u8>) {
    HELD.write().unwrap_or_else(PoisonError::into_inner).insert(tidied(path), content.into());
}

/// Lets go of all that is held in `folder`.
pub fn release(folder: &Path) {
    let mut all = HELD.write().unwrap_or_else(PoisonError::into_inner);
    all.retain(|path, _| !path.starts_with(folder));
}

fn held(path: &Path) -> Option<Arc<[u8]>> {
    HELD.read().unwrap_or_else(PoisonError::into_inner).get(&tidied(path)).cloned()
}

pub fn is_held(path: &Path) -> bool {
    held(path).is_some()
}

pub fn is_file(path: &Path) -> bool {
    is_held(path) || path.is_file()
}

/// A regular file's length in bytes, or `None` for anything else that is there.
pub fn length(path: &Path) -> io::Result<Option<u64>> {
    match held(path) {
        Some(content) => Ok(Some(content.len() as u64)),
        None => path.metadata().map(|about| about.is_file().then_some(about.len())),
    }
}

pub fn open(path: &Path) -> io::Result<Box<dyn Source>> {
    Ok(match held(path) {
        Some(content) => Box::new(Cursor::new(content)),
        None => Box::new(std::fs::File::open(path)?),
    })
}

/// The names of what is in a folder.
pub fn names_in(folder: &Path) -> io::Result<BTreeSet<OsString>> {
    let (all, tidy) = (HELD.read().unwrap_or_else(PoisonError::into_inner), tidied(folder));
    let below = all.keys().filter_map(|path| path.strip_prefix(&tidy).ok()?.iter().next());
    let names: BTreeSet<OsString> = below.map(Into::into).collect();
    if folder.has_root() && !names.is_empty() {
        return Ok(names);
    }
    Ok(std::fs::read_dir(folder.join("."))?.flatten().map(|entry| entry.file_name()).collect())
}
