//! A study in the window: the [`panel`] from which it is run, and the [`editor`] of its protocol.

mod draft;
mod editor;
mod panel;
mod shapes;
mod tree;

pub use panel::Panel;

use super::buttons::Buttons;
use super::canvas::{Canvas, Panels, Place, Side, Sidebar, shows};
use super::dialogs::{Dialog, Dialogs};
use super::keys::Command;
use super::notices::Notices;
use super::requests::{Browse, Chosen, Leave, Leaving, Purpose};
use bevy::prelude::{App, Commands, Event, IntoScheduleConfigs, On, Res, ResMut, Resource, Update};
use bevy_egui::egui::Ui;
use draft::Draft;
use editor::Wish;
use headway_base::error::Error;
use headway_study::protocol::{self, BUILT_IN};
use std::path::PathBuf;

#[derive(Resource, Default)]
pub struct Study(pub Option<Panel>);

/// With no source, a new one.
#[derive(Event)]
pub struct OpenStudy(pub Option<PathBuf>);

/// Saves to this path, or else to its own file, or else asks where; and then leaves if told to.
#[derive(Event)]
pub struct SaveProtocol(pub Option<PathBuf>, pub Option<Leaving>);

impl Study {
    pub fn is_busy(&self) -> bool {
        self.0.as_ref().is_some_and(Panel::is_busy)
    }

    pub fn is_unsaved(&self) -> bool {
        self.0.as_ref().is_some_and(|panel| panel.draft.is_unsaved())
    }

    /// The protocol, if its editor is on show. Save, Undo and Redo are then its own.
    pub fn edited(&self, sidebar: &Sidebar) -> Option<&Draft> {
        self.0
            .as_ref()
            .filter(|panel| sidebar.is(Side::Study) && panel.is_editing)
            .map(|panel| &panel.draft)
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Study>().add_observer(obey).add_observer(open).add_observer(save);
    app.add_observer(|chosen: On<Chosen>, mut commands: Commands| {
        if let Chosen(path, Purpose::SaveProtocol(then)) = &*chosen {
            commands.trigger(SaveProtocol(Some(path.clone()), then.clone()));
        }
    });
    app.add_systems(Update, |mut study: ResMut<Study>| study.0.iter_mut().for_each(Panel::watch));
    app.add_systems(Panels, show.run_if(shows(Side::Study)).in_set(Place::Side));
}

fn obey(
    command: On<Command>,
    mut commands: Commands,
    mut study: ResMut<Study>,
    sidebar: Res<Sidebar>,
) {
    let is_edited = study.edited(&sidebar).is_some();
    let Some(panel) = study.0.as_mut().filter(|_| is_edited) else { return };
    match *command {
        Command::Save => commands.trigger(SaveProtocol(None, None)),
        Command::SaveAs => commands.trigger(Browse(Purpose::SaveProtocol(None))),
        Command::Undo | Command::Redo => panel.draft.undo(*command == Command::Redo),
        _ => {}
    }
}

fn open(
    source: On<OpenStudy>,
    mut study: ResMut<Study>,
    mut dialogs: ResMut<Dialogs>,
    mut sidebar: ResMut<Sidebar>,
) {
    let opened = match &source.0 {
        _ if study.is_busy() => {
            Err(Error::input("the open study has work under way; wait until it ends"))
        }
        source if study.is_unsaved() => {
            dialogs.open = Some(Dialog::UnsavedProtocol(Leaving::Study(source.clone())));
            return;
        }
        Some(source) => Panel::open(source),
        None => Draft::blank().and_then(Panel::of),
    };
    if let Some(mut panel) = dialogs.attempt(opened) {
        panel.editor = study.0.take().map(|old| old.editor).unwrap_or_default();
        study.0 = Some(panel);
        sidebar.0 = Some(Side::Study);
    }
}

fn save(
    save: On<SaveProtocol>,
    mut commands: Commands,
    mut study: ResMut<Study>,
    (mut dialogs, mut notices): (ResMut<Dialogs>, ResMut<Notices>),
) {
    let Some(panel) = &mut study.0 else { return };
    let Some(path) = save.0.clone().or(panel.draft.path.clone()) else {
        return commands.trigger(Browse(Purpose::SaveProtocol(save.1.clone())));
    };
    if dialogs.attempt(panel.save(&path)).is_some() {
        notices.tell(format!("Saved {}", path.display()));
        if let Some(leaving) = save.1.clone() {
            commands.trigger(Leave(leaving));
        }
    }
}

fn show(
    mut commands: Commands,
    mut canvas: ResMut<Canvas>,
    mut study: ResMut<Study>,
    mut dialogs: ResMut<Dialogs>,
) {
    let Some(panel) = &mut study.0 else { return };
    // A protocol nests deeply, and its editor needs the room.
    canvas.side(if panel.is_editing { 0.45 } else { 0.0 }, |ui| match panel.show(ui) {
        Some(Wish::Save) => commands.trigger(SaveProtocol(None, None)),
        Some(Wish::SaveAs) => commands.trigger(Browse(Purpose::SaveProtocol(None))),
        Some(Wish::Preview(folder)) => {
            if let Some(folder) = dialogs.attempt(folder) {
                commands.trigger(Leave(Leaving::Open(folder)));
            }
        }
        None => {}
    });
}

pub fn menu(ui: &mut Ui, buttons: &mut Buttons, study: &Study, sidebar: &mut Sidebar) {
    if ui.button("New protocol").clicked() {
        buttons.commands.trigger(OpenStudy(None));
        ui.close();
    }
    buttons.item(ui, Command::Open, false);
    ui.separator();
    for (name, text) in BUILT_IN {
        if ui.button(name.replace('_', " ")).on_hover_text(protocol::summary(text)).clicked() {
            buttons.commands.trigger(OpenStudy(Some(name.into())));
            ui.close();
        }
    }
    if study.0.is_some() {
        ui.separator();
        if ui.checkbox(&mut sidebar.is(Side::Study), "Show the open study").changed() {
            sidebar.toggle(Side::Study);
        }
    }
}
