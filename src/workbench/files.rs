//! Choosing a file. It is drawn in the window, so it works the same on every desktop and with none.

use super::dialogs::{Leaving, ask};
use super::document::Document;
use super::jobs::FilmSettings;
use bevy_egui::egui::text::{CCursor, CCursorRange};
use bevy_egui::egui::{Key, ScrollArea, TextEdit, Ui};
use std::path::{Path, PathBuf};

const MOST_ENTRIES: usize = 2000;

#[derive(Clone)]
pub enum Purpose {
    Open,
    /// And what to do afterwards.
    Save(Option<Leaving>),
    Export,
    Drive,
    Film(FilmSettings),
}

pub struct Browser {
    pub purpose: Purpose,
    folder: PathBuf,
    /// Folders first, each with whether it is one.
    entries: Vec<(bool, String)>,
    name: String,
    fresh: bool,
    /// A file that exists, until the user says whether to replace it.
    doubt: Option<PathBuf>,
}

impl Browser {
    pub fn new(purpose: Purpose, document: &Document) -> Self {
        let stem = document.scene.name().replace(|letter: char| !letter.is_alphanumeric(), "_");
        let name = match purpose {
            Purpose::Open => String::new(),
            Purpose::Save(_) => format!("{stem}.ron"),
            Purpose::Export => format!("{stem}_run"),
            Purpose::Drive => (1..)
                .map(|count| format!("{stem}_drive_{count}"))
                .find(|name| !Path::new(name).exists())
                .unwrap_or_default(),
            Purpose::Film(_) => format!("{stem}.mp4"),
        };
        let mut browser = Self { purpose, folder: PathBuf::new(), entries: Vec::new(), name, fresh: true, doubt: None };
        browser.enter(document.path.as_deref().map_or(Path::new("."), crate::text::folder_of));
        browser
    }

    fn enter(&mut self, folder: &Path) {
        self.folder = folder.canonicalize().unwrap_or(folder.into());
        let listed = std::fs::read_dir(&self.folder).into_iter().flatten().flatten().take(MOST_ENTRIES);
        self.entries =
            listed.map(|entry| (entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned())).collect();
        self.entries.retain(|entry| !entry.1.starts_with('.'));
        self.entries.sort_by_key(|(is_folder, name)| (!is_folder, name.to_lowercase()));
        self.entries.insert(0, (true, "..".into()));
    }

    /// `Some` once the user has chosen a path, or has given up.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Option<PathBuf>> {
        if let Some(path) = &self.doubt {
            let answer =
                ask(ui, "Replace it?", &format!("{} exists already.", path.display()), &["Keep it", "Replace"])?;
            return self.doubt.take().filter(|_| answer == 1).map(Some);
        }
        let (title, verb) = match self.purpose {
            Purpose::Open => ("Open a scene, a protocol, a run's folder or a data file", "Open"),
            Purpose::Save(_) => ("Save the scene", "Save"),
            Purpose::Export => ("Write the run's folder", "Export"),
            Purpose::Drive => ("Name a new folder for your drive", "Drive"),
            Purpose::Film(_) => {
                ("Record a film (.mp4, .webm, .gif), a still (.png) or a figure (.svg, .pdf)", "Record")
            }
        };
        ui.heading(title);
        ui.weak(self.folder.display().to_string());
        let mut picked = None;
        ScrollArea::vertical().auto_shrink(false).max_height(200.0).min_scrolled_height(200.0).show(ui, |ui| {
            for (is_folder, name) in &self.entries {
                let response =
                    ui.selectable_label(*name == self.name, if *is_folder { format!("{name}/") } else { name.clone() });
                picked = picked
                    .take()
                    .or(response.clicked().then(|| (name.clone(), *is_folder || response.double_clicked())));
            }
        });
        if let Purpose::Film(settings) = &mut self.purpose {
            settings.show(ui);
        }
        let mut field = TextEdit::singleline(&mut self.name)
            .hint_text("a name or a whole path")
            .desired_width(f32::INFINITY)
            .show(ui);
        let entered = field.response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if std::mem::take(&mut self.fresh) {
            field.response.request_focus();
            field
                .state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(self.name.chars().count()))));
            field.state.store(ui.ctx(), field.response.id);
        }
        let (confirmed, cancelled) =
            ui.horizontal(|ui| (ui.button(verb).clicked(), ui.button("Cancel").clicked())).inner;
        match picked {
            _ if cancelled => Some(None),
            Some((name, true)) => self.choose(&name).map(Some),
            Some((name, false)) => {
                self.name = name;
                None
            }
            None if (entered || confirmed) && !self.name.trim().is_empty() => self.choose(&self.name.clone()).map(Some),
            None => None,
        }
    }

    fn choose(&mut self, name: &str) -> Option<PathBuf> {
        let mut path = self.folder.join(name.trim());
        let whole_run =
            name != ".." && matches!(self.purpose, Purpose::Open | Purpose::Export) && path.join("scene.ron").exists();
        self.fresh = true;
        if path.is_dir() && !whole_run {
            self.enter(&path);
            return None;
        }
        if matches!(self.purpose, Purpose::Save(_)) && path.extension().is_none() {
            path.set_extension("ron");
        }
        if path.exists() && !matches!(self.purpose, Purpose::Open) {
            self.doubt = Some(path);
            return None;
        }
        Some(path)
    }
}
