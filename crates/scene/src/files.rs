//! Where the files that a scene names come from. This crate reads no disk itself.

use crate::file::SceneFile;
use crate::recording::hints::Hints;
use crate::recording::track::Track;
use crate::scenario::Expansion;
use headway_base::error::{Error, Result};
use headway_model::manual_control::Controls;
use headway_road::network::Network;
use std::path::Path;

/// A source of road files, recordings and drivers' inputs. One that leaves a method out has no
/// files of that kind.
pub trait Files: Sync {
    fn road(&self, path: &Path) -> Result<Network> {
        Err(out_of_reach(path))
    }

    /// `file` with the scenario that it names, which is at `path`, written into it.
    fn scenario(&self, path: &Path, _file: SceneFile) -> Result<Expansion> {
        Err(out_of_reach(path))
    }

    /// The tracks of one platoon from its leader back, and remarks on how they were read.
    fn recording(
        &self,
        path: &Path,
        _hints: &Hints,
        _platoon: usize,
    ) -> Result<(Vec<Track>, Vec<String>)> {
        Err(out_of_reach(path))
    }

    /// A driver's controls, each with its time.
    fn inputs(&self, path: &Path) -> Result<Vec<(f64, Controls)>> {
        Err(out_of_reach(path))
    }
}

/// For a scene that is whole in its own text.
pub struct NoFiles;

impl Files for NoFiles {}

fn out_of_reach(path: &Path) -> Error {
    Error::input("no file can be read here").in_file(path)
}
