//! The folder of a run or a sweep. Where nothing is in the way, the files grow in place. Otherwise
//! they grow in a hidden folder inside it, and take the earlier result's place once they are whole.

use super::FolderLock;
use super::forms::{RESULT_FILES, TRIAL_FILE, is_there, result_files};
use super::permit::Permit;
use crate::disk;
use headway_base::error::{Error, Result, Writing};
use std::path::{Path, PathBuf};
use std::time::Duration;

const HIDDEN_DRAFT: &str = ".headway-new";

pub struct ResultFolder {
    path: PathBuf,
    /// Where the files grow: `path`, or the hidden folder in it.
    draft: PathBuf,
    permit: Permit,
    /// Files that are part of the new result as they stand.
    kept: Vec<&'static str>,
    /// Whether a draft that is left unfinished is worth keeping.
    resumable: bool,
    lock: FolderLock,
}

/// Whether the file called `name` in `folder` is part of a run or a sweep.
pub fn holds_result_file(folder: &Path, name: &str) -> bool {
    result_files(folder).contains(&name)
}

impl ResultFolder {
    /// Takes the folder for this writer alone.
    pub fn lock(path: &Path, permit: Permit) -> Result<Self> {
        let lock = FolderLock::take(path, Duration::ZERO)?;
        if path.join(TRIAL_FILE).exists() {
            let why = "this holds a person's drive, which is never replaced; choose another folder";
            return Err(Error::input(why).in_file(path));
        }
        Ok(Self {
            path: path.into(),
            draft: path.into(),
            permit,
            kept: Vec::new(),
            resumable: false,
            lock,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where to write the result's files.
    pub fn draft(&self) -> &Path {
        &self.draft
    }

    /// Has an input stand as the result's file called `name`, if it is that already. Returns
    /// whether it does.
    pub fn keep_if_equal(&mut self, name: &'static str, content: &[u8]) -> bool {
        let path = self.path.join(name);
        let is_equal =
            self.permit.refuse_input(&path).is_err() && disk::has_content(&path, content);
        if is_equal {
            self.kept.push(name);
        }
        is_equal
    }

    /// Starts a result that will have these files.
    pub fn begin(&mut self, names: &[&str]) -> Result<()> {
        let earlier = self.replaced_by(names)?;
        if let Some((first, rest)) = earlier.split_first() {
            let with_it = if rest.is_empty() {
                String::new()
            } else {
                format!(", and with it {}", rest.join(", "))
            };
            let say_all = |error: Error| Error { message: error.message + &with_it, ..error };
            self.permit.require_force(&self.path.join(first)).map_err(say_all)?;
        }
        self.clear_hidden_draft()?;
        if !earlier.is_empty() {
            self.draft = self.path.join(HIDDEN_DRAFT);
            std::fs::create_dir(&self.draft).writing(&self.draft)?;
        }
        Ok(())
    }

    /// Goes on with a result that has these files, if `is_same` knows a folder for its own. Returns
    /// whether it does.
    pub fn resume(&mut self, names: &[&str], is_same: impl Fn(&Path) -> bool) -> Result<bool> {
        let places = [self.path.join(HIDDEN_DRAFT), self.path.clone()];
        let Some(place) = places.into_iter().find(|place| is_same(place)) else { return Ok(false) };
        self.replaced_by(names)?;
        self.draft = place;
        Ok(true)
    }

    /// Has a draft stay if it is left unfinished, for [`Self::resume`].
    pub fn keep_unfinished(&mut self) {
        self.resumable = true;
    }

    /// The earlier result's files, which a result with these files would remove. Fails if it would
    /// harm any other.
    fn replaced_by(&self, names: &[&str]) -> Result<Vec<&'static str>> {
        let mut earlier = result_files(&self.path);
        earlier.retain(|name| names.contains(name) || !self.kept.contains(name));
        for name in earlier.iter().chain(names) {
            self.permit.refuse_input(&self.path.join(name))?;
        }
        match names.iter().find(|name| !earlier.contains(name) && is_there(&self.path.join(name))) {
            Some(name) => {
                let why = "this is no part of a run or a sweep that Headway wrote, so it is never \
                           replaced; choose another folder, or move it";
                Err(Error::input(why).in_file(self.path.join(name)))
            }
            None => Ok(earlier),
        }
    }

    fn clear_hidden_draft(&self) -> Result<()> {
        let hidden = self.path.join(HIDDEN_DRAFT);
        let Ok(about) = hidden.symlink_metadata() else { return Ok(()) };
        if about.is_dir() {
            for entry in std::fs::read_dir(&hidden).writing(&hidden)?.flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                if name.starts_with(".headway-") || RESULT_FILES.iter().any(|file| file.0 == name) {
                    self.permit.refuse_input(&entry.path())?;
                    std::fs::remove_file(entry.path()).writing(&entry.path())?;
                }
            }
        }
        let in_the_way = |_| {
            Error::input("Headway needs this name for its drafts; move what has it")
                .in_file(&hidden)
        };
        std::fs::remove_dir(&hidden).map_err(in_the_way)
    }

    /// Puts the result, which is whole, in the place of the earlier one.
    pub fn commit(mut self) -> Result<()> {
        if self.draft == self.path {
            return Ok(());
        }
        // From here on a failure must not cost the new result.
        self.keep_unfinished();
        let names: Vec<&str> = RESULT_FILES
            .iter()
            .map(|file| file.0)
            .filter(|name| is_there(&self.draft.join(name)))
            .collect();
        let say_where = |error: Error| Error {
            message: format!("{}. The new result is in {}", error.message, self.draft.display()),
            ..error
        };
        for name in self.replaced_by(&names).map_err(say_where)? {
            let path = self.path.join(name);
            std::fs::remove_file(&path).writing(&path)?;
        }
        for name in names.iter().rev() {
            disk::rename(&self.draft.join(name), &self.path.join(name))?;
        }
        self.clear_hidden_draft()
    }
}

impl Drop for ResultFolder {
    fn drop(&mut self) {
        if self.draft != self.path && !self.resumable && self.lock.is_own() {
            let _ = self.clear_hidden_draft();
        }
    }
}
