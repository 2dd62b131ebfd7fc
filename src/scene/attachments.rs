//! The other files that a scene names.

use super::checked::Scene;
use super::file::{DriveSpec, SceneFile, TraceSpec};
use super::inputs::{self, Inputs};
use super::{routing, trace};
use crate::disk;
use crate::error::{Error, Result, Writing};
use crate::text;
use std::path::{Path, PathBuf};

/// The name and the content of a file in a run's folder.
pub type PackedFile = (&'static str, Vec<u8>);

impl Scene {
    /// This scene with a driver whose inputs are still to come. They will be logged in the run's
    /// folder.
    pub(crate) fn with_live_driver(&self) -> Result<(Self, Inputs)> {
        let mut scene = self.changed(|file| (file.inputs, file.compare) = (None, Vec::new()))?;
        if scene.seat().is_none() {
            return Err(Error::field(
                "seat",
                "no one can drive this scene; give a vehicle `controller: Human`, or set `seat`",
            ));
        }
        let inputs = scene.inputs.insert(Inputs::default()).clone();
        Ok((scene, inputs))
    }

    /// A warning for each logo or model that it names and that is not there.
    pub(crate) fn missing_pictures(&self) -> std::collections::BTreeSet<String> {
        let mut file = SceneFile::clone(&self.file);
        let missing =
            file.pictures_mut().map(|name| self.folder.join(name)).filter(|path| !path.is_file());
        missing
            .map(|path| {
                format!(
                    "{}: there is no such file; only the window and films need it",
                    path.display()
                )
            })
            .collect()
    }

    /// The scene's file as it must be written at `path` for the files that it names to be found.
    pub(crate) fn moved_to(&self, path: &Path) -> Result<SceneFile> {
        let whole = |folder: &Path| disk::whole(folder).writing(folder);
        let (mut file, from, to) =
            (SceneFile::clone(&self.file), whole(&self.folder)?, whole(text::folder_of(path))?);
        if from != to {
            file.change_paths(|name| *name = disk::named_from(&to, &from.join(&name)));
        }
        Ok(file)
    }

    /// Every file that it is read from.
    pub(crate) fn sources(&self) -> Vec<PathBuf> {
        let mut sources = self.attachments();
        // A folder can hold a scene and no run.
        sources.extend(
            self.source.iter().flat_map(|source| [source.clone(), source.join("scene.ron")]),
        );
        sources
    }

    /// The files that it names.
    pub(crate) fn attachments(&self) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        SceneFile::clone(&self.file).change_paths(|name| paths.push(self.folder.join(name)));
        crate::data::files_of(&paths)
    }

    /// The scene as a run's folder holds it: its file with every default filled in, and copies of
    /// the files that it names.
    pub(crate) fn packed(&self) -> Result<(SceneFile, Vec<PackedFile>)> {
        let mut file = self.filled();
        let mut copies = Vec::new();
        if let Some(name) = &file.inputs {
            let bytes =
                text::read_bytes(&self.folder.join(name), crate::data::limits::STORED_MEGABYTES)?;
            copies.push((inputs::FILE_NAME, bytes));
        }
        if let (DriveSpec::Trace(trace), Some(recorded)) = (&mut file.drive, &self.recorded) {
            copies.push((
                trace::FILE_NAME,
                crate::data::recording::to_table(&recorded.tracks).into_bytes(),
            ));
            **trace = TraceSpec {
                smoothing: trace.smoothing.or(Some(trace::SMOOTHING)),
                ..TraceSpec::of(trace::FILE_NAME)
            };
        }
        if let Some(network) = &self.road.network {
            copies.push((routing::FILE_NAME, network.text.clone().into_bytes()));
            file.road.file = Some(routing::FILE_NAME.into());
        }
        // These change no result, can be large and can name further files, so they stay where they
        // are.
        for name in file.pictures_mut() {
            let path = self.folder.join(&name);
            *name = std::path::absolute(&path).unwrap_or(path).to_string_lossy().into_owned();
        }
        file.inputs = self.inputs.as_ref().map(|_| inputs::FILE_NAME.into());
        Ok((file, copies))
    }
}

impl SceneFile {
    /// The logo and the vehicles' models.
    pub(crate) fn pictures_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let specs = self
            .vehicles
            .iter_mut()
            .chain(self.platoons.iter_mut().flat_map(|platoon| &mut platoon.vehicles));
        specs.filter_map(|spec| spec.model.as_mut()).chain(&mut self.logo)
    }

    fn change_paths(&mut self, mut change: impl FnMut(&mut String)) {
        let trace = if let DriveSpec::Trace(trace) = &mut self.drive {
            Some(&mut trace.path)
        } else {
            None
        };
        self.inputs.iter_mut().chain(trace).chain(&mut self.road.file).for_each(&mut change);
        self.pictures_mut().for_each(change);
    }
}
