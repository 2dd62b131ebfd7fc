//! The questions that the window asks.

use super::canvas::{Canvas, Panels, Place};
use super::document::Document;
use super::importing::Import;
use super::keys::{self, Command};
use super::leaving::{self, Imported, LeaveNow};
use super::notices::Notices;
use super::requests::{Leave, Leaving, Purpose, Quit, Save};
use super::study::{SaveProtocol, Study};
use bevy::prelude::{App, Commands, IntoScheduleConfigs, On, Res, ResMut, Resource};
use bevy_egui::egui::{Key, Modal, ScrollArea, Ui};
use headway_base::error::Result;
use headway_view::hud::theme;

pub enum Dialog {
    Help,
    Gallery,
    Publish,
    Failure(String),
    Files(Box<egui_file_dialog::FileDialog>, Purpose),
    Unsaved(Leaving),
    UnsavedProtocol(Leaving),
    Import(Box<Import>),
    ChangedOnDisk,
    StillWorking,
}

#[derive(Resource, Default)]
pub struct Dialogs {
    pub open: Option<Dialog>,
}

impl Dialogs {
    /// Shows a failure until the user has read it.
    pub fn attempt<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.open = Some(Dialog::Failure(error.to_string()))).ok()
    }

    /// Refuses a name that the user was not asked about, if it is taken.
    pub fn is_free(&mut self, path: &std::path::Path) -> bool {
        if path.exists() {
            let advice = format!(
                "{} exists already; choose another name, or that file itself.",
                path.display()
            );
            self.open = Some(Dialog::Failure(advice));
        }
        !path.exists()
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Dialogs>().add_systems(Panels, show.in_set(Place::Dialogs));
    app.add_observer(|command: On<Command>, mut dialogs: ResMut<Dialogs>| {
        if *command == Command::Help {
            dialogs.open = Some(Dialog::Help);
        }
    });
}

/// Asks a question; returns the index of the answer given. Enter gives the first.
fn ask(ui: &mut Ui, title: &str, text: &str, answers: &[&str]) -> Option<usize> {
    ui.heading(title);
    ui.label(theme::prose(text));
    ui.add_space(8.0);
    let clicked = ui
        .horizontal(|ui| {
            answers.iter().map(|answer| ui.button(*answer).clicked()).collect::<Vec<bool>>()
        })
        .inner;
    clicked
        .iter()
        .position(|clicked| *clicked)
        .or(ui.input(|input| input.key_pressed(Key::Enter)).then_some(0))
}

fn help(ui: &mut Ui) {
    ui.heading("Keys");
    keys::list(ui, 3, |_| true);
    ui.separator();
    ui.label("On the road: click a car to follow it, drag to orbit, drag with the right button to pan, scroll to zoom.");
    ui.weak("Esc closes this.");
}

/// Returns the index of the answer, once there is one.
fn fill(ui: &mut Ui, dialog: &mut Dialog, commands: &mut Commands) -> Option<usize> {
    let unsaved = |ui: &mut Ui, what: &str| {
        let text = format!("This {what} has changes that are not saved.");
        ask(ui, "Save your changes?", &text, &["Save", "Discard", "Cancel"])
    };
    match dialog {
        Dialog::Help => {
            help(ui);
            ui.input(|input| input.key_pressed(Key::Enter)).then_some(0)
        }
        Dialog::Import(import) => {
            commands.trigger(Imported(Some(import.show(ui)?)));
            Some(0)
        }
        Dialog::Failure(message) => ask(ui, "That did not work", message, &["Close"]),
        Dialog::Unsaved(_) => unsaved(ui, "scene"),
        Dialog::UnsavedProtocol(_) => unsaved(ui, "protocol"),
        Dialog::ChangedOnDisk => ask(
            ui,
            "The file has changed on disk",
            "You have unsaved changes here too.",
            &["Keep mine", "Reload"],
        ),
        Dialog::StillWorking => ask(
            ui,
            "Still writing",
            "If you quit, a film, a figure or an export is given up. A drive or a visit goes on.",
            &["Wait", "Quit"],
        ),
        Dialog::Files(..) | Dialog::Gallery | Dialog::Publish => None,
    }
}

fn show(
    mut commands: Commands,
    canvas: Res<Canvas>,
    (mut dialogs, mut notices): (ResMut<Dialogs>, ResMut<Notices>),
    mut document: ResMut<Document>,
    mut study: ResMut<Study>,
) {
    let is_own = |dialog: &mut Dialog| {
        !matches!(dialog, Dialog::Files(..) | Dialog::Gallery | Dialog::Publish)
    };
    let Some(mut dialog) = dialogs.open.take_if(is_own) else { return };
    let room = canvas.context.content_rect().shrink(20.0).size();
    let modal = Modal::new("dialog".into()).show(&canvas.context, |ui| {
        let is_wide = matches!(dialog, Dialog::Help)
            || matches!(&dialog, Dialog::Import(import) if import.is_wide());
        ui.set_max_width(room.x.min(if is_wide { 780.0 } else { 520.0 }));
        let area = ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y);
        area.show(ui, |ui| fill(ui, &mut dialog, &mut commands)).inner
    });
    match (dialog, modal.inner) {
        (Dialog::Unsaved(leaving), Some(0)) => commands.trigger(Save(Some(leaving))),
        (Dialog::Unsaved(leaving), Some(1)) => commands.trigger(LeaveNow(leaving)),
        (Dialog::UnsavedProtocol(leaving), Some(0)) => {
            commands.trigger(SaveProtocol(None, Some(leaving)))
        }
        (Dialog::UnsavedProtocol(leaving), Some(1)) => {
            if let Some(panel) = &mut study.0 {
                panel.draft.discard();
            }
            commands.trigger(Leave(leaving));
        }
        (Dialog::ChangedOnDisk, Some(1)) => leaving::reload(&mut document, &mut notices),
        (Dialog::StillWorking, Some(1)) => commands.trigger(Quit),
        (dialog, None) if !modal.should_close() => dialogs.open = Some(dialog),
        _ => {}
    }
}
