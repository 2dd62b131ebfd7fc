//! Buttons that give commands.

use super::keys::Command;
use super::objections::Objections;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Ui, WidgetInfo, WidgetType};

/// A command that the user has given. It may yet meet an objection.
#[derive(Event)]
pub struct Asked(pub Command);

#[derive(SystemParam)]
pub struct Buttons<'w, 's> {
    objections: Res<'w, Objections>,
    pub commands: Commands<'w, 's>,
}

impl Buttons<'_, '_> {
    fn add(&mut self, ui: &mut Ui, command: Command, button: egui::Button) -> egui::Response {
        let objection = self.objections.to(command);
        let response = ui.add_enabled(objection.is_none(), button);
        if response.clicked() {
            self.commands.trigger(Asked(command));
        }
        response.on_disabled_hover_text(objection.unwrap_or_default())
    }

    /// One in a menu, with its key beside it.
    pub fn item(&mut self, ui: &mut Ui, command: Command, is_on: bool) {
        let (name, key) = command.describe(ui.ctx());
        let response =
            self.add(ui, command, egui::Button::new(name).shortcut_text(key).selected(is_on));
        label(&response, name);
        if response.clicked() {
            ui.close();
        }
    }

    /// One with its name and its key as a tip.
    pub fn button(&mut self, ui: &mut Ui, command: Command, face: &str, is_on: bool) {
        let (name, key) = command.describe(ui.ctx());
        let response = self.add(ui, command, egui::Button::new(face).selected(is_on));
        if !face.contains(char::is_alphabetic) {
            label(&response, name);
        }
        response.on_hover_text(format!("{name} ({key})"));
    }
}

/// Names a widget for whoever cannot see it: a screen reader, or a test.
pub fn label(response: &egui::Response, name: &str) {
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, response.enabled(), name));
}

/// A tick box for whether `item` is in `list`.
pub fn member<T: PartialEq>(
    ui: &mut Ui,
    list: &mut Vec<T>,
    item: T,
    label: &str,
) -> egui::Response {
    let mut present = list.contains(&item);
    let response = ui.checkbox(&mut present, label);
    if response.changed() {
        list.retain(|other| *other != item);
        list.extend(present.then_some(item));
    }
    response
}
