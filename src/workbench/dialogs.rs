//! The questions that the window asks.

use super::canvas::{Canvas, Panels, Place};
use super::document::Document;
use super::keys::{Command, KEYS, spell};
use super::leaving::{self, Imported, LeaveNow};
use super::notices::{Dialog, Notices};
use super::requests::{Leave, Quit, Save};
use super::study::{SaveProtocol, Study};
use bevy::prelude::{App, Commands, IntoScheduleConfigs, On, Res, ResMut};
use bevy_egui::egui::{Grid, Key, Modal, RichText, ScrollArea, Ui};
use headway_view::hud::theme;

pub fn plugin(app: &mut App) {
    app.add_systems(Panels, show.in_set(Place::Dialogs));
    app.add_observer(|command: On<Command>, mut notices: ResMut<Notices>| {
        if *command == Command::Help {
            notices.dialog = Some(Dialog::Help);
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
    Grid::new("keys").spacing([10.0, 4.0]).show(ui, |ui| {
        let rows = KEYS.len().div_ceil(3);
        for row in 0..rows {
            for (_, shortcut, name) in KEYS.iter().skip(row).step_by(rows) {
                ui.label(
                    RichText::new(spell(ui.ctx(), shortcut))
                        .font(theme::bold(12.5))
                        .color(theme::ACCENT),
                );
                ui.label(*name);
            }
            ui.end_row();
        }
    });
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
        Dialog::Files(..) | Dialog::Gallery => None,
    }
}

fn show(
    mut commands: Commands,
    canvas: Res<Canvas>,
    mut notices: ResMut<Notices>,
    mut document: ResMut<Document>,
    mut study: ResMut<Study>,
) {
    let is_own = |dialog: &mut Dialog| !matches!(dialog, Dialog::Files(..) | Dialog::Gallery);
    let Some(mut dialog) = notices.dialog.take_if(is_own) else { return };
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
        (dialog, None) if !modal.should_close() => notices.dialog = Some(dialog),
        _ => {}
    }
}
