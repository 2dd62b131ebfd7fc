//! Whether a command may replace a file.

use super::forms::Form;
use crate::disk;
use headway_base::error::{Error, Result};
use std::path::{Component, Path, PathBuf};

/// What a command may replace.
#[derive(Clone, Default)]
pub struct Permit {
    /// Whether the user has asked to replace an earlier result.
    force: bool,
    /// The files that the command reads.
    inputs: Vec<PathBuf>,
}

impl Permit {
    /// An input that is a run's or a sweep's folder stands for all the files of that result.
    pub fn new(force: bool, inputs: impl IntoIterator<Item = PathBuf>) -> Self {
        let files = |input: PathBuf| {
            if input.is_dir() {
                super::forms::result_files(&input)
                    .into_iter()
                    .map(|name| input.join(name))
                    .collect()
            } else {
                vec![input]
            }
        };
        Self { force, inputs: inputs.into_iter().flat_map(files).collect() }
    }

    /// The same, had the user asked to replace an earlier result.
    pub fn forced(&self) -> Self {
        Self { force: true, ..self.clone() }
    }

    pub fn is_forced(&self) -> bool {
        self.force
    }

    /// Fails unless a file of this form may be written at `path`.
    pub fn check(&self, path: &Path, form: &Form) -> Result<()> {
        // Until `new` is made, `new/../data.csv` seems to name nothing.
        if path.components().any(|part| part == Component::ParentDir) {
            disk::make_room_for(path)?;
        }
        let Ok(about) = path.symlink_metadata() else { return Ok(()) };
        self.refuse_input(path)?;
        // Scripts reserve a name by making an empty file.
        let is_empty = about.is_file() && about.len() == 0;
        if !is_empty && !form.fits(path) {
            let why = format!(
                "this is not {} that Headway wrote, so it is never replaced; choose another name, \
                 or move it",
                form.name
            );
            return Err(Error::input(why).in_file(path));
        }
        self.require_force(path)
    }

    /// Fails if `path` is one of the inputs, by whatever name or link.
    pub fn refuse_input(&self, path: &Path) -> Result<()> {
        let Some(input) = self.inputs.iter().find(|input| disk::is_same_file(input, path)) else {
            return Ok(());
        };
        let alias = if input.file_name() == path.file_name() {
            String::new()
        } else {
            format!(" ({})", input.display())
        };
        let why = format!(
            "this is an input{alias}, and an input is never replaced; write the result elsewhere"
        );
        Err(Error::input(why).in_file(path))
    }

    pub fn require_force(&self, path: &Path) -> Result<()> {
        if self.force {
            return Ok(());
        }
        Err(Error::input("this exists already; choose another name, or add --force to replace it")
            .in_file(path))
    }
}
