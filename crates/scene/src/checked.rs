//! A scene that is ready to run.

use super::defaults;
use super::file::{self, SceneFile};
use super::files::Files;
use super::outsider::Outsiders;
use super::plan::Plan;
use super::scenario::Origin;
use std::path::PathBuf;
use std::sync::Arc;

/// A scene that has passed every check: its file, and the [`Plan`] that it compiles to, whose
/// fields and methods it lends. Cloning it is cheap.
#[derive(Clone)]
pub struct Scene {
    pub file: Arc<SceneFile>,
    /// The folder against which the scene's paths are resolved.
    pub folder: PathBuf,
    pub files: &'static dyn Files,
    /// The file or the run's folder that it was read from.
    pub source: Option<PathBuf>,
    /// The scenario that has been written into `file`, if it named one.
    pub origin: Option<Arc<Origin>>,
    pub outsiders: Arc<Outsiders>,
    pub(crate) plan: Plan,
}

impl std::ops::Deref for Scene {
    type Target = Plan;

    fn deref(&self) -> &Plan {
        &self.plan
    }
}

impl Scene {
    /// The speed at time 0 of vehicles that have none of their own. A trace overrules the scene.
    pub fn first_speed(&self) -> f64 {
        self.recorded
            .as_ref()
            .map(|recorded| recorded.profiles[0].at(0.0).1)
            .or(self.file.speed)
            // The car that stands in for a list must not hold the flows up.
            .or(self
                .file
                .vehicles
                .is_empty()
                .then(|| self.file.traffic.speed.1.min(self.road.allowed_speed(20.0, 1.0))))
            .unwrap_or(file::DEFAULT_SPEED)
    }

    /// Unless the scene asks for it, a person in a seat is shown nothing that the experimenter did
    /// not put there.
    pub fn scenery(&self) -> super::presentation::Scenery {
        use super::presentation::Scenery::{Full, Plain};
        let is_laid = matches!(self.road.shape, headway_road::route::Shape::Laid(_));
        if is_laid {
            self.file.scenery.unwrap_or_else(|| self.seat.map_or(Full, |_| Plain))
        } else {
            Plain
        }
    }

    /// Its file before any scenario was written into it.
    pub fn written(&self) -> &SceneFile {
        self.origin.as_ref().map_or(&self.file, |origin| &origin.written)
    }

    pub fn name(&self) -> &str {
        if self.file.name.is_empty() { "untitled" } else { &self.file.name }
    }

    /// What an audience knows it by: its name, or else that of its file or its folder.
    pub fn title(&self) -> Option<String> {
        if !self.file.name.is_empty() {
            return Some(self.file.name.replace('_', " "));
        }
        let named = self.source.as_deref().filter(|source| !source.ends_with("scene.ron"))?;
        Some(named.file_stem()?.to_string_lossy().replace('_', " "))
    }

    /// The scene's file with every default written out.
    pub fn filled(&self) -> SceneFile {
        let mut file = SceneFile::clone(&self.file);
        file.duration = Some(self.duration);
        defaults::fill(&mut file, self.first_speed());
        file
    }
}
