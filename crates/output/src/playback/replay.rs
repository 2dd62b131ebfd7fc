//! Decides how a stored run is shown: by simulating it again where that gives what was logged, or
//! from the log.

use super::logged_run::LoggedRun;
use crate::stored::{self, Comparison};
use headway_base::error::Result;
use headway_scene::Scene;
use headway_scene::controller::ControllerKind;
use headway_scene::file::SceneFile;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct Replay {
    pub folder: PathBuf,
    /// The scene that stands for the stored run.
    pub scene: Scene,
    /// The first way in which simulating it again differs from the log.
    pub difference: Option<String>,
    /// What the folder has lost of the run.
    pub missing: Option<String>,
}

/// Whether one of the runs that it compares is its own. Beside a recording, every run has the
/// recorded leader.
fn compares_itself(file: &SceneFile) -> bool {
    let recorded = file.compare.contains(&ControllerKind::Recorded);
    file.compare.contains(&file.controller)
        && (!recorded || file.controller == ControllerKind::Recorded)
}

impl Replay {
    /// `None` if `source`, from which `scene` was loaded, is not a stored run.
    pub fn of(source: &Path, scene: &Scene) -> Result<Option<Self>> {
        let Some(folder) = stored::folder_at(source) else { return Ok(None) };
        let (end, difference) = match Comparison::of(&folder, scene) {
            Ok(end) => (end, None),
            Err(difference) => (LoggedRun::open(&folder, scene)?.0.end(), Some(difference)),
        };
        let missing = stored::missing_part(&folder, scene, end);
        let scene = scene.changed(|file| {
            // Of a run that broke off, nothing is known past its log.
            if end < stored::length(&folder, scene) - 1e-6 {
                file.duration = Some(end.max(0.001));
                file.storyboard.clear();
            }
            // Other controllers can stand beside the logged one only if they meet the same world.
            if difference.is_some() || !compares_itself(file) {
                file.compare_nothing();
            }
        })?;
        Ok(Some(Self { folder, scene, difference, missing }))
    }

    /// Whether `scene` is still the stored run, and has not been edited into another.
    pub fn stands_for(&self, scene: &Scene) -> bool {
        let compare = &scene.file.compare;
        let alongside =
            scene.has_own() || (self.difference.is_none() && compares_itself(&scene.file));
        scene.file.substance() == self.scene.file.substance() && (compare.is_empty() || alongside)
    }

    /// Whether `scene` has to be played from the log.
    pub fn needs_log(&self, scene: &Scene) -> bool {
        self.difference.is_some() && self.stands_for(scene)
    }

    /// What a viewer has to be told when `scene` is on show.
    pub fn notice(&self, scene: &Scene) -> Option<&'static str> {
        if self.needs_log(scene) && !scene.has_own() {
            Some("Played from the log: simulating this scene no longer gives the stored run")
        } else if self.stands_for(scene) {
            self.missing.as_ref().map(|_| "Part of the stored run's log has been lost")
        } else if scene.has_own() {
            Some(
                "Changed and simulated afresh with the scene's built-in controller: this is not \
                 the stored run",
            )
        } else {
            Some("Changed and simulated afresh: this is not the stored run")
        }
    }
}
