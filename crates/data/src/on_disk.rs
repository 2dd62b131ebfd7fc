//! Scenes on the disk, with the other files that they name.

use crate::disk_files::Disk;
use headway_base::error::{Error, Result, Writing, suggest};
use headway_files::{disk, store, text};
use headway_road::opendrive::is_road_file;
use headway_scenario::is_scenario_file;
use headway_scene::actor::Who;
use headway_scene::controller::ControllerKind;
use headway_scene::file::{DriveSpec, SceneFile, TraceSpec};
use headway_scene::files::Files;
use headway_scene::outline::Node;
use headway_scene::{BUILT_IN, Scene, inputs, routing, syntax, trace};
use std::path::{Path, PathBuf};

/// The name and the content of a file in a run's folder.
pub type PackedFile = (&'static str, Vec<u8>);

/// The text of the built-in scene called `name`, unless there is a file at `path` to take its
/// place.
fn built_in(name: &Path, path: &Path) -> Option<&'static str> {
    headway_scene::built_in(name.to_str()?).filter(|_| !path.is_file())
}

/// Whether the file is of another format, for which Headway writes a scene's text itself.
pub fn is_foreign(path: &Path) -> bool {
    is_road_file(path) || is_scenario_file(path)
}

/// Whether it is a sweep's file, or the folder of its results.
pub fn is_sweep(path: &Path) -> bool {
    if path.is_dir() {
        return path.join("sweep.json").is_file();
    }
    let is_ron = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ron"));
    is_ron
        && text::read(path, syntax::MAX_MEGABYTES).is_ok_and(|text| {
            let outline = Node::of(text.trim_start_matches('\u{feff}'));
            let has = |field: &&str| outline.child(field).is_some();
            has(&"scene") && !["vehicles", "conditions", "factors", "blocks"].iter().any(has)
        })
}

/// Names the scene's file, unless a nearer one is named. A line of a text that Headway has written
/// would mean nothing to anyone.
pub fn blame(mut error: Error, source: &Path) -> Error {
    if error.file.is_none() && error.message.starts_with("unknown field") && is_sweep(source) {
        let advice =
            "this is a sweep, and not a scene; use `headway sweep`, or open it in the window";
        return Error::input(advice).in_file(source);
    }
    error.line = error.line.filter(|_| error.file.is_some() || !is_foreign(source));
    error.in_file(source)
}

/// What a scene can do with the disk.
pub trait OnDisk: Sized {
    /// Loads the file at `source` or, if there is none, the built-in scene of that name.
    fn load(source: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(source.as_ref(), Self::from_text)
    }

    /// The same, where `read` is given its text and the folder that its paths start from.
    fn load_with(source: &Path, read: impl FnOnce(&str, &Path) -> Result<Self>) -> Result<Self>;

    /// Notes that it was called `name`, which leads to `path`, so that no result takes the place of
    /// what was read.
    fn read_from(self, name: &Path, path: &Path) -> Self;

    /// The text of a scene file or of a built-in scene, and the folder that its paths start from.
    fn source_text(source: &Path) -> Result<(String, PathBuf)>;

    /// Like [`Self::source_text`], for a scene named in a file in `folder`.
    fn named_from(name: &str, folder: &Path) -> Result<(String, PathBuf)>;

    /// Reads RON text whose paths start from `folder`.
    fn from_text(text: &str, folder: &Path) -> Result<Self>;

    fn from_file(file: SceneFile, folder: &Path) -> Result<Self>;

    /// A warning for each logo or model that it names and that is not there.
    fn missing_pictures(&self) -> std::collections::BTreeSet<String>;

    /// The scene's file as it must be written at `path` for the files that it names to be found.
    fn moved_to(&self, path: &Path) -> Result<SceneFile>;

    /// Every file that it is read from.
    fn sources(&self) -> Vec<PathBuf>;

    /// The files that it names.
    fn attachments(&self) -> Vec<PathBuf>;

    /// The scene as a run's folder holds it: its file with every default filled in, and copies of
    /// the files that it names.
    fn packed(&self) -> Result<(SceneFile, Vec<PackedFile>)>;

    /// The same for `file`, which is a form of its own file.
    fn packed_as(&self, file: SceneFile) -> Result<(SceneFile, Vec<PackedFile>)>;
}

impl OnDisk for Scene {
    fn load_with(source: &Path, read: impl FnOnce(&str, &Path) -> Result<Self>) -> Result<Self> {
        let (text, folder) = Self::source_text(source)?;
        Ok(read(&text, &folder).map_err(|error| blame(error, source))?.read_from(source, source))
    }

    fn read_from(mut self, name: &Path, path: &Path) -> Self {
        self.source = built_in(name, path).is_none().then(|| path.into());
        self
    }

    fn source_text(source: &Path) -> Result<(String, PathBuf)> {
        let name = source.to_string_lossy();
        if let Some(text) = built_in(source, source) {
            return Ok((text.into(), ".".into()));
        }
        if !store::is_file(source) {
            if store::is_file(&source.join("scene.ron")) {
                return Self::source_text(&source.join("scene.ron"));
            }
            if is_sweep(source) {
                let advice = "this holds a sweep's results, and no scene; use `headway plot`, or open it in the window";
                return Err(Error::input(advice).in_file(source));
            }
            if !source.exists() && source.extension().is_none() {
                let hint = suggest(&name, BUILT_IN.iter().map(|scene| scene.0));
                return Err(
                    Error::input(format!("no such file or built-in scene; {hint}")).in_file(source)
                );
            }
        }
        if is_scenario_file(source) {
            let file = SceneFile {
                scenario: Some(headway_scenario::spec_for(source)?),
                ..headway_scenario::usual_subject()
            };
            return Ok((syntax::to_text(&file)?, disk::folder_of(source).into()));
        }
        if is_road_file(source) {
            return Ok((
                routing::scene_for(source, Disk.road(source)?)?,
                disk::folder_of(source).into(),
            ));
        }
        Ok((text::read(source, syntax::MAX_MEGABYTES)?, disk::folder_of(source).into()))
    }

    fn named_from(name: &str, folder: &Path) -> Result<(String, PathBuf)> {
        let path = folder.join(name);
        match built_in(Path::new(name), &path) {
            Some(text) => Ok((text.into(), folder.into())),
            None => Self::source_text(&path),
        }
    }

    fn from_text(text: &str, folder: &Path) -> Result<Self> {
        Self::parse_in(text, folder, &Disk)
    }

    fn from_file(file: SceneFile, folder: &Path) -> Result<Self> {
        Self::build(file, folder, &Disk, None)
    }

    fn missing_pictures(&self) -> std::collections::BTreeSet<String> {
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

    fn moved_to(&self, path: &Path) -> Result<SceneFile> {
        let whole = |folder: &Path| disk::whole(folder).writing(folder);
        let (mut file, from, to) =
            (SceneFile::clone(&self.file), whole(&self.folder)?, whole(disk::folder_of(path))?);
        if from != to {
            file.change_paths(|name| *name = disk::named_from(&to, &from.join(&name)));
        }
        Ok(file)
    }

    fn sources(&self) -> Vec<PathBuf> {
        let mut sources = self.attachments();
        // A folder can hold a scene and no run.
        sources.extend(
            self.source.iter().flat_map(|source| [source.clone(), source.join("scene.ron")]),
        );
        sources
    }

    fn attachments(&self) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        SceneFile::clone(&self.file).change_paths(|name| paths.push(self.folder.join(name)));
        paths.extend(self.origin.iter().flat_map(|origin| origin.sources.clone()));
        crate::files_of(&paths)
    }

    fn packed(&self) -> Result<(SceneFile, Vec<PackedFile>)> {
        self.packed_as(self.filled())
    }

    fn packed_as(&self, mut file: SceneFile) -> Result<(SceneFile, Vec<PackedFile>)> {
        let mut copies = Vec::new();
        if let Some(name) = &file.inputs {
            let bytes = text::read_bytes(&self.folder.join(name), crate::limits::STORED_MEGABYTES)?;
            copies.push((inputs::FILE_NAME, bytes));
        }
        if let (DriveSpec::Trace(trace), Some(recorded)) = (&mut file.drive, &self.recorded) {
            copies.push((
                trace::FILE_NAME,
                crate::recording::to_table(&recorded.tracks).into_bytes(),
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

/// The text of the scene that `source` has, for a person to drive. They sit in a scenario's entity
/// under test.
pub fn for_a_person(source: &Path, text: String) -> Result<String> {
    if !is_scenario_file(source) {
        return Ok(text);
    }
    let file = SceneFile {
        controller: ControllerKind::Human,
        guard: false,
        seat: Some(Who::first(0)),
        ..syntax::parse(&text)?
    };
    syntax::to_text(&file)
}
