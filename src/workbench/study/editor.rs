//! The page on which a protocol is edited, and any of its conditions is previewed.

use super::draft::Draft;
use super::shapes::PROTOCOL;
use super::tree::Tree;
use bevy_egui::egui::{Button, ComboBox, ScrollArea, Ui};
use headway_base::error::{Error, Result};
use headway_scene::splice::Value;
use headway_study::pilot::rehearsal::Take;
use std::path::PathBuf;

/// What the panel wants of the window.
pub enum Wish {
    Save,
    SaveAs,
    /// To play the drive in this folder.
    Preview(Result<PathBuf>),
}

#[derive(Default)]
pub struct Editor {
    /// Among the conditions of every group.
    chosen: usize,
    /// Each stays for as long as the window does, since it may be playing.
    previews: Vec<tempfile::TempDir>,
}

impl Editor {
    fn drive(&mut self, take: &Take) -> Result<PathBuf> {
        let scratch = tempfile::tempdir().map_err(Error::failure)?;
        let folder = scratch.path().join("preview");
        self.previews.push(scratch);
        take.preview(&folder).map(|()| folder)
    }

    fn preview(&mut self, ui: &mut Ui, draft: &Draft) -> Option<Wish> {
        let takes = Take::all(&draft.protocol);
        self.chosen = self.chosen.min(takes.len() - 1);
        let title = |index: usize| takes[index].title().replace('`', "");
        ComboBox::from_id_salt("previewed")
            .width(ui.available_width() - 90.0)
            .truncate()
            .show_index(ui, &mut self.chosen, takes.len(), title);
        let button = ui.add_enabled(draft.error.is_none(), Button::new("Preview"));
        let take = &takes[self.chosen];
        let clicked = button
            .on_hover_text("Watch the pilot drive it, as a participant would see it")
            .clicked();
        clicked
            .then(|| Wish::Preview(self.drive(&Take { values: take.cell.usual(), ..take.clone() })))
    }

    pub fn show(&mut self, ui: &mut Ui, draft: &mut Draft) -> Option<Wish> {
        let mut wish = None;
        ui.horizontal(|ui| {
            if ui
                .add_enabled(draft.is_unsaved() || draft.path.is_none(), Button::new("Save"))
                .clicked()
            {
                wish = Some(Wish::Save);
            }
            if ui.button("Save as…").clicked() {
                wish = Some(Wish::SaveAs);
            }
            for (name, forwards) in [("Undo", false), ("Redo", true)] {
                if ui.add_enabled(draft.can_undo(forwards), Button::new(name)).clicked() {
                    draft.undo(forwards);
                }
            }
        });
        let preview = ui.horizontal(|ui| self.preview(ui, draft)).inner;
        ui.separator();
        let mut tree = Tree { pools: &draft.pools, error: draft.error.as_ref(), change: None };
        ScrollArea::both().auto_shrink(false).max_height(ui.available_height() - 64.0).show(
            ui,
            |ui| {
                ui.spacing_mut().indent = 14.0;
                ui.spacing_mut().item_spacing = [4.0, 4.0].into();
                tree.body(ui, &Value::at(&draft.text, 0), PROTOCOL, "");
            },
        );
        ui.separator();
        tree.verdict(ui);
        if let Some(change) = tree.change {
            draft.change(change);
        }
        if !ui.input(|input| input.pointer.any_down()) && !ui.ctx().text_edit_focused() {
            draft.settle();
        }
        wish.or(preview)
    }
}
