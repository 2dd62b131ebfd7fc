//! The scene as its author published it, and what a visitor has changed in it.

use crate::archive;
use crate::slider::Slider;
use bevy::prelude::Resource;
use headway_base::error::Result;
use headway_files::text;
use headway_panels::document::Document;
use headway_panels::live::Live;
use headway_scene::controller::ControllerKind;
use headway_scene::{Scene, syntax};
use std::path::Path;

/// The default changes nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Changes {
    /// Each slider that has been moved, by its index, with its value.
    pub values: std::collections::BTreeMap<usize, f64>,
    pub controllers: Option<Vec<ControllerKind>>,
    /// What the live buttons have added, each with its time.
    pub events: Vec<(Live, f64)>,
}

#[derive(Resource)]
pub struct Published {
    pub sliders: Vec<Slider>,
    text: String,
    scene: Scene,
    /// The sliders' values in the document, and how many of its events are not the visitor's.
    values: std::collections::BTreeMap<usize, f64>,
    own_events: usize,
}

impl Published {
    /// `scene` is the one in `folder`.
    pub fn open(folder: &Path, scene: &Scene) -> Result<Self> {
        Ok(Self {
            sliders: text::read_json(&folder.join(archive::SLIDERS))?,
            text: text::read(&folder.join(archive::SCENE), syntax::MAX_MEGABYTES)?,
            scene: scene.clone(),
            values: Default::default(),
            own_events: scene.file.events.len(),
        })
    }

    /// Those that `document` has.
    pub fn changes(&self, document: &Document) -> Changes {
        let file = &document.scene.file;
        let added = file.events.iter().skip(self.own_events);
        Changes {
            values: self.values.clone(),
            controllers: Some(file.shown_controllers())
                .filter(|shown| *shown != self.scene.file.shown_controllers()),
            events: added.filter_map(|event| Live::of(event).zip(event.time)).collect(),
        }
    }

    /// The scene with these `changes`.
    pub fn scene(&self, changes: &Changes) -> Result<Scene> {
        let mut scene = self.scene.clone();
        if !changes.values.is_empty() {
            let mut text = self.text.clone();
            for (index, value) in &changes.values {
                text = self.sliders[*index].set(&text, *value)?;
            }
            scene = Scene::build(syntax::parse(&text)?, &scene.folder, scene.files, Some(&scene))?;
        }
        if changes.controllers.is_none() && changes.events.is_empty() {
            return Ok(scene);
        }
        scene.changed(|file| {
            if let Some(controllers) = &changes.controllers {
                file.show_controllers(controllers.clone());
            }
            file.events.extend(changes.events.iter().map(|(live, time)| live.event(&scene, *time)));
        })
    }

    /// Gives `document` these `changes` and no others, or else leaves it as it is.
    pub fn apply(&mut self, mut changes: Changes, document: &mut Document) -> Result<()> {
        changes.values.retain(|index, value| self.sliders[*index].start != Some(*value));
        if changes == self.changes(document) {
            return Ok(());
        }
        let scene = self.scene(&changes)?;
        scene.variants()?;
        self.own_events = scene.file.events.len() - changes.events.len();
        self.values = changes.values;
        document.take(scene);
        Ok(())
    }
}
