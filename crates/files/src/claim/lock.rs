//! One writer for a folder. The system holds the lock, so it ends with the process, however that
//! ends.

use crate::disk;
use headway_base::error::{Error, Result};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const FILE_NAME: &str = ".headway-lock";

pub struct FolderLock {
    path: PathBuf,
    file: File,
    /// A forked process has a copy of this, and must not end its parent's lock.
    owner: u32,
}

impl FolderLock {
    /// Makes the folder if need be, and locks it. Fails if another writer keeps it for longer than
    /// `patience`.
    pub fn take(folder: &Path, patience: Duration) -> Result<Self> {
        if folder.exists() && !folder.is_dir() {
            return Err(Error::input("this is a file; --out needs a folder").in_file(folder));
        }
        disk::make_folder(folder)?;
        let path = std::path::absolute(folder).unwrap_or(folder.into()).join(FILE_NAME);
        if path.symlink_metadata().is_ok_and(|about| !about.is_file() || about.len() > 0) {
            return Err(Error::input("Headway needs this name for its lock; move what has it")
                .in_file(path));
        }
        let started = Instant::now();
        loop {
            match disk::open_locked(&path)? {
                Some(file) if disk::is_at(&file, &path) => {
                    return Ok(Self { path, file, owner: std::process::id() });
                }
                // The last writer removed this file as it left.
                Some(_) if started.elapsed() < patience + Duration::from_secs(1) => {}
                None if started.elapsed() < patience => {
                    std::thread::sleep(Duration::from_millis(20))
                }
                _ => {
                    let why = "another Headway is writing here; wait for it to end, or choose \
                               another folder";
                    return Err(Error::input(why).in_file(folder));
                }
            }
        }
    }

    pub(super) fn is_own(&self) -> bool {
        self.owner == std::process::id()
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        if self.is_own() && disk::is_at(&self.file, &self.path) {
            let _ = std::fs::remove_file(&self.path);
        }
    }
}
