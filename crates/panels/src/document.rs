//! The scene being worked on: its edits, their history, and its file.

use super::history::History;
use headway_base::error::{Error, Result};
use headway_data::OnDisk;
use headway_data::on_disk::{blame, is_foreign};
use headway_files::text;
use headway_output::playback::Replay;
use headway_scene::file::SceneFile;
use headway_scene::{Scene, patch};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

#[derive(bevy::prelude::Resource)]
pub struct Document {
    /// As edited, valid or not.
    pub file: SceneFile,
    /// The latest valid state of it.
    pub scene: Scene,
    /// What is wrong with `file`.
    pub error: Option<Error>,
    /// Where Save writes. A built-in scene, a road file, a scenario and a finished run have no such place.
    pub path: Option<PathBuf>,
    /// The stored run that it was opened from.
    pub replay: Option<Replay>,
    /// The text last read or written, and what it says.
    text: String,
    saved: SceneFile,
    stamp: Option<(SystemTime, u64)>,
    history: History<SceneFile>,
}

/// There is another document.
#[derive(bevy::prelude::Event)]
pub struct Opened;

pub fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    std::fs::metadata(path).ok().and_then(|about| Some((about.modified().ok()?, about.len())))
}

impl Document {
    pub fn open(source: &Path) -> Result<Self> {
        let (text, folder) = Scene::source_text(source)?;
        let scene = Scene::from_text(&text, &folder).map_err(|error| blame(error, source))?;
        let scene = scene.read_from(source, source);
        if let Some(replay) = Replay::of(source, &scene)? {
            let stored = replay.scene.clone().read_from(source, source);
            return Ok(Self { replay: Some(replay), text, ..Self::of(stored) });
        }
        let path = (source.is_file()
            && !is_foreign(source)
            && scene.origin.is_none()
            && !folder.join("trajectory.csv").exists())
        .then(|| source.to_path_buf());
        Ok(Self { stamp: path.as_deref().and_then(stamp), path, text, ..Self::of(scene) })
    }

    /// One that starts from `text`, and names its files from `folder`.
    pub fn begin(text: &str, folder: &Path) -> Result<Self> {
        Ok(Self { text: text.into(), ..Self::of(Scene::from_text(text, folder)?) })
    }

    /// A document with no file behind it.
    pub fn of(scene: Scene) -> Self {
        let file = SceneFile::clone(&scene.file);
        let (saved, history) = (file.clone(), History::new(&file));
        Self {
            file,
            scene,
            error: None,
            path: None,
            replay: None,
            text: String::new(),
            saved,
            stamp: None,
            history,
        }
    }

    /// What was assumed, dropped or bridged in reading its recording.
    pub fn remarks(&self) -> Option<String> {
        self.scene
            .recorded
            .as_ref()
            .map(|recorded| recorded.remarks.join("\n"))
            .filter(|remarks| !remarks.is_empty())
    }

    /// What the scene calls a file. One in or below its folder is named from there, so that the two
    /// can move together.
    pub fn name_for(&self, path: &Path) -> String {
        let folder = headway_files::disk::whole(&self.scene.folder).unwrap_or_default();
        headway_files::disk::named_from(&folder, path)
    }

    pub fn is_unsaved(&self) -> bool {
        self.file != self.saved
    }

    /// Checks `file` after an edit, and plays it if it is valid.
    pub fn check(&mut self) {
        self.error = None;
        if self.file != *self.scene.file {
            match self.scene.changed(|file| file.clone_from(&self.file)) {
                Ok(scene) => self.scene = scene,
                Err(error) => self.error = Some(error),
            }
        }
    }

    /// The entry of the storyboard that is at fault, if one is, and its field.
    pub fn faulty_clip(&self) -> Option<(usize, &str)> {
        let path = self.error.as_ref()?.field.as_ref()?.strip_prefix("storyboard.")?;
        let (index, field) = path.split_once('.')?;
        Some((index.parse().ok()?, field))
    }

    /// Ends a gesture, so that one undo takes all of it back.
    pub fn settle(&mut self) {
        self.history.settle(&self.file);
    }

    pub fn edit(&mut self, change: impl FnOnce(&mut SceneFile)) {
        change(&mut self.file);
        self.settle();
        self.check();
    }

    /// An edit that has been checked already.
    pub fn take(&mut self, scene: Scene) {
        self.file.clone_from(&scene.file);
        self.scene = scene;
        self.error = None;
        self.settle();
    }

    pub fn can_undo(&self, forwards: bool) -> bool {
        self.history.can_undo(forwards)
    }

    pub fn undo(&mut self, forwards: bool) {
        self.history.undo(&mut self.file, forwards);
        self.check();
    }

    /// Writes the scene, by changing only what was edited in the user's own text.
    pub fn save(&mut self, path: &Path) -> Result<()> {
        if let Some(error) = &self.error {
            return Err(Error::input(format!("mend the scene before saving it: {error}")));
        }
        headway_files::claim::Permit::new(true, self.scene.attachments()).refuse_input(path)?;
        let mut moved = self.scene.moved_to(path)?;
        if headway_scene::built_in(&moved.name).is_some() && self.path.is_none() {
            // A copy of a built-in scene goes by its own file's name.
            moved.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        }
        let new = patch::rewrite(&self.text, &self.saved, &moved)?;
        let scene = match self.path.as_deref() == Some(path) {
            true => self.scene.clone(),
            false => Scene::from_file(moved.clone(), headway_files::disk::folder_of(path))?
                .read_from(path, path),
        };
        text::write(path, &new)?;
        if (SceneFile { name: self.file.name.clone(), ..moved.clone() }) != self.file {
            // The history's paths start from the old folder.
            self.history = History::new(&moved);
        }
        self.file.clone_from(&moved);
        self.settle();
        self.scene = scene;
        self.text = new;
        self.saved = moved;
        self.stamp = stamp(path);
        self.path = Some(path.into());
        Ok(())
    }

    /// Whether the file has changed on disk since this was last asked.
    pub fn changed_on_disk(&mut self) -> bool {
        let now = self.path.as_deref().and_then(stamp);
        now.is_some() && std::mem::replace(&mut self.stamp, now) != now
    }

    /// Reads the file again. What was here before stays one undo away.
    pub fn reload(&mut self) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let read = Self::open(path)?;
        (self.file, self.saved, self.text, self.scene, self.error) =
            (read.file, read.saved, read.text, read.scene, None);
        self.settle();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saving_keeps_comments_and_undo_takes_edits_back() {
        let (folder, mut document) =
            (tempfile::tempdir().unwrap(), Document::open("mixed_fleet".as_ref()).unwrap());
        let (path, original) = (folder.path().join("mine.ron"), document.text.clone());
        document.edit(|file| {
            (file.design.h, file.vehicles[3].tau, file.radio.delay) = (0.9, Some(0.7), 0.1)
        });
        document.edit(|file| file.design.kd = 0.01);
        assert!(document.save(&path).is_err() && !path.exists());
        assert_eq!(document.scene.file.design.kd, 0.7);
        document.undo(false);
        document.save(&path).unwrap();
        let saved = std::fs::read_to_string(&path).unwrap();
        assert!(
            saved.contains("h: 0.9, // time gap")
                && saved.matches("//").count() == original.matches("//").count(),
            "{saved}"
        );
        assert_eq!(Document::open(&path).unwrap().file, document.file);
        assert!(!document.is_unsaved() && !document.changed_on_disk());

        std::fs::write(&path, "(vehicles: [()])").unwrap();
        assert!(document.changed_on_disk());
        document.reload().unwrap();
        assert_eq!(document.scene.vehicles.len(), 1);
        document.undo(false);
        assert_eq!((document.scene.vehicles.len(), document.is_unsaved()), (6, true));
    }
}
