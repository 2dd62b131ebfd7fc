//! From text, or from another scene, to a checked scene.

use super::builtin::BUILT_IN;
use super::checked::Scene;
use super::controller::ControllerKind;
use super::events::Event;
use super::file::{self, FORMAT_VERSION, SceneFile};
use super::inputs::Inputs;
use super::lineup;
use super::{defaults, outside, routing, syntax, trace, validate};
use crate::error::{Error, Result, suggest};
use crate::model::design::Tunings;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The text of the built-in scene called `name`, unless there is a file at `path` to take its
/// place.
fn built_in(name: &Path, path: &Path) -> Option<&'static str> {
    BUILT_IN
        .iter()
        .find(|scene| name.as_os_str() == scene.0 && !path.is_file())
        .map(|scene| scene.1)
}

impl Scene {
    /// Loads the file at `source` or, if there is none, the built-in scene of that name.
    pub fn load(source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        let (text, folder) = Self::source_text(source)?;
        Ok(Self::from_text(&text, &folder)
            .map_err(|error| error.in_file(source))?
            .read_from(source, source))
    }

    /// Notes that it was called `name`, which leads to `path`, so that no result takes the place of
    /// what was read.
    pub(crate) fn read_from(self, name: &Path, path: &Path) -> Self {
        Self { source: built_in(name, path).is_none().then(|| path.into()), ..self }
    }

    /// Reads a scene from RON text. Paths in it are relative to the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_text(text, Path::new("."))
    }

    /// The text of a scene file or of a built-in scene, and the folder that its paths start from.
    pub(crate) fn source_text(source: &Path) -> Result<(String, PathBuf)> {
        let name = source.to_string_lossy();
        if let Some(text) = built_in(source, source) {
            return Ok((text.into(), ".".into()));
        }
        if !source.is_file() {
            if source.join("scene.ron").is_file() {
                return Self::source_text(&source.join("scene.ron"));
            }
            if !source.exists() && source.extension().is_none() {
                let hint = suggest(&name, BUILT_IN.iter().map(|scene| scene.0));
                return Err(
                    Error::input(format!("no such file or built-in scene; {hint}")).in_file(source)
                );
            }
        }
        if crate::road::opendrive::is_road_file(source) {
            return Ok((routing::scene_for(source)?, crate::text::folder_of(source).into()));
        }
        Ok((
            crate::text::read(source, syntax::MAX_MEGABYTES)?,
            crate::text::folder_of(source).into(),
        ))
    }

    /// Like [`Self::source_text`], for a scene named in a file in `folder`.
    pub(crate) fn named_from(name: &str, folder: &Path) -> Result<(String, PathBuf)> {
        let path = folder.join(name);
        match built_in(Path::new(name), &path) {
            Some(text) => Ok((text.into(), folder.into())),
            None => Self::source_text(&path),
        }
    }

    pub(crate) fn from_text(text: &str, folder: &Path) -> Result<Self> {
        let file = syntax::parse_versioned(text, FORMAT_VERSION)?;
        Self::from_file(file, folder).map_err(|error| syntax::locate(error, text))
    }

    pub(crate) fn from_file(file: SceneFile, folder: &Path) -> Result<Self> {
        Self::build(file, folder, None)
    }

    /// `earlier` is a scene in the same folder, whose files need not be read again.
    pub(crate) fn build(file: SceneFile, folder: &Path, earlier: Option<&Self>) -> Result<Self> {
        let weights = validate::settings::check(&file)?;
        let known =
            earlier.and_then(|earlier| Some((&earlier.file.drive, earlier.recorded.as_ref()?)));
        let recorded = trace::Recorded::of(&file, folder, known)?;
        let road =
            routing::route(&file, folder, earlier.map(|earlier| (&*earlier.file, &earlier.road)))?;
        validate::road::check_traffic(&file, &road)?;
        let mut scene = Self {
            road,
            duration: file
                .duration
                .or(recorded.as_ref().map(|recorded| recorded.tracks[0].duration().max(0.001)))
                .unwrap_or(file::DEFAULT_DURATION),
            recorded,
            design: file.settled_design(),
            noise: file.settled_noise(),
            control_rate: file.settled_control_rate(),
            tunings: Arc::new(Tunings::new(&file.design, &weights)),
            outsiders: Arc::new(outside::of(&file, earlier)),
            file: Arc::new(file),
            folder: folder.into(),
            source: earlier.and_then(|earlier| earlier.source.clone()),
            weights,
            vehicles: Arc::default(),
            platoons: Vec::new(),
            inputs: None,
        };
        let (vehicles, platoons) = lineup::populate(&scene)?;
        scene.vehicles = Arc::new(vehicles);
        scene.platoons = platoons;
        outside::check(&scene)?;
        validate::events::check(&scene)?;
        validate::presentation::check(&scene)?;
        scene.attach_inputs(earlier)?;
        Ok(scene)
    }

    /// This scene with a change made to its file, checked again.
    pub(crate) fn changed(&self, change: impl FnOnce(&mut SceneFile)) -> Result<Self> {
        let mut file = SceneFile::clone(&self.file);
        change(&mut file);
        Self::build(file, &self.folder, Some(self))
    }

    /// This scene with one more event, checked.
    pub(crate) fn with_event(&self, event: Event) -> Result<Self> {
        let mut scene = self.clone();
        Arc::make_mut(&mut scene.file).events.push(event);
        validate::events::check(&scene).map(|()| scene)
    }

    fn attach_inputs(&mut self, earlier: Option<&Self>) -> Result<()> {
        let Some(name) = &self.file.inputs else { return Ok(()) };
        let same = earlier.filter(|earlier| {
            (&earlier.file.inputs, earlier.file.dt) == (&self.file.inputs, self.file.dt)
        });
        let read = || Inputs::read(&self.folder.join(name), |time| self.tick_at(time));
        self.inputs = Some(same.and_then(|earlier| earlier.inputs.clone()).map_or_else(read, Ok)?);
        Ok(())
    }

    /// The scene under each controller that it compares, or just itself. Every leader keeps the
    /// controller that it has, so that the followers of each variant meet the same motion. None has
    /// a controller from outside Headway.
    pub(crate) fn variants(&self) -> Result<Vec<Scene>> {
        if self.has_own() {
            return self.changed(|file| file.own_controllers.clear())?.variants();
        } else if self.file.compare.is_empty() {
            return Ok(vec![self.clone()]);
        }
        // A recording can only be replayed behind its own leader.
        let replayed = self.file.compare.contains(&ControllerKind::Recorded);
        let variant = |controller: &ControllerKind| {
            self.changed(|file| {
                defaults::pin_leaders(file, replayed.then_some(ControllerKind::Recorded));
                file.controller = *controller;
            })
        };
        self.file.compare.iter().map(variant).collect()
    }
}
