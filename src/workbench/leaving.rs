//! Opens, saves and leaves documents. Unsaved work is never dropped unasked.

use super::canvas::Sidebar;
use super::dialogs::{Dialog, Dialogs};
use super::document::Document;
use super::explore::OpenSweep;
use super::importing::{self, Progress};
use super::jobs::Jobs;
use super::keys::Command;
use super::notices::Notices;
use super::playback::Playback;
use super::requests::{Begun, Browse, Chosen, Leave, Leaving, Opened, Purpose, Quit, Save, Setup};
use super::study::{OpenStudy, Study};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use headway_base::error::Result;
use headway_view::Frame;
use std::path::Path;

/// Leaves, whatever becomes of the document.
#[derive(Event)]
pub struct LeaveNow(pub Leaving);

/// The reading of a data file has come this far. It is taken out by whoever hears it.
#[derive(Event)]
pub struct Imported(pub Option<Progress>);

#[derive(SystemParam)]
struct Desk<'w, 's> {
    commands: Commands<'w, 's>,
    document: ResMut<'w, Document>,
    playback: ResMut<'w, Playback>,
    notices: ResMut<'w, Notices>,
    dialogs: ResMut<'w, Dialogs>,
}

pub fn plugin(app: &mut App) {
    app.add_observer(obey).add_observer(leave).add_observer(leave_now).add_observer(use_file);
    app.add_observer(|save: On<Save>, mut desk: Desk| desk.save(save.0.clone()));
    app.add_observer(|mut imported: On<Imported>, mut desk: Desk| desk.import(imported.0.take()));
    app.add_systems(Update, watch_file.before(Frame::Fill));
}

impl Desk<'_, '_> {
    fn take_up(&mut self, opened: Result<Document>) {
        let played = opened.and_then(|document| Ok((Playback::new(&document)?, document)));
        if let Some((playback, document)) = self.dialogs.attempt(played) {
            *self.playback = playback;
            *self.document = document;
            self.commands.trigger(Opened);
        }
    }

    fn import(&mut self, progress: Option<Progress>) {
        match progress {
            Some(Progress::Open(import)) => {
                self.playback.player.playing = false;
                self.dialogs.open = Some(Dialog::Import(import));
            }
            Some(Progress::Done(document)) => self.take_up(*document),
            Some(Progress::Cancelled) | None => {}
        }
    }

    fn save(&mut self, then: Option<Leaving>) {
        match self.document.path.clone() {
            Some(path) => self.save_to(&path, then),
            None => self.commands.trigger(Browse(Purpose::Save(then))),
        }
    }

    fn save_to(&mut self, path: &Path, then: Option<Leaving>) {
        if self.dialogs.attempt(self.document.save(path)).is_some() {
            self.notices.tell(format!("Saved {}", path.display()));
            if let Some(leaving) = then {
                self.commands.trigger(LeaveNow(leaving));
            }
        }
    }
}

fn obey(command: On<Command>, mut desk: Desk, study: Res<Study>, sidebar: Res<Sidebar>) {
    match *command {
        Command::New => desk.dialogs.open = Some(Dialog::Gallery),
        Command::Open => desk.commands.trigger(Browse(Purpose::Open)),
        Command::OpenRun => desk.commands.trigger(Browse(Purpose::OpenRun)),
        Command::ChooseLogo => desk.commands.trigger(Browse(Purpose::Logo)),
        Command::Quit => desk.commands.trigger(Leave(Leaving::Quit)),
        _ if study.edited(&sidebar).is_some() => {}
        Command::Save => desk.save(None),
        Command::SaveAs => desk.commands.trigger(Browse(Purpose::Save(None))),
        Command::Undo | Command::Redo => desk.document.undo(*command == Command::Redo),
        _ => {}
    }
}

fn leave(leave: On<Leave>, mut desk: Desk, study: Res<Study>) {
    match leave.0.clone() {
        Leaving::Open(path) if headway_study::protocol::is_protocol(&path) => {
            desk.commands.trigger(OpenStudy(Some(path)))
        }
        Leaving::Open(path) if headway_data::on_disk::is_sweep(&path) => {
            desk.commands.trigger(OpenSweep(path))
        }
        Leaving::Study(source) => desk.commands.trigger(OpenStudy(source)),
        Leaving::Quit if study.is_unsaved() => {
            desk.dialogs.open = Some(Dialog::UnsavedProtocol(Leaving::Quit))
        }
        leaving if desk.document.is_unsaved() => desk.dialogs.open = Some(Dialog::Unsaved(leaving)),
        leaving => desk.commands.trigger(LeaveNow(leaving)),
    }
}

fn leave_now(
    leave: On<LeaveNow>,
    mut desk: Desk,
    jobs: Res<Jobs>,
    study: Res<Study>,
    setup: Res<Setup>,
) {
    match &leave.0 {
        Leaving::Quit if jobs.is_busy() || study.is_busy() => {
            desk.dialogs.open = Some(Dialog::StillWorking)
        }
        Leaving::Quit => desk.commands.trigger(Quit),
        Leaving::Study(source) => desk.commands.trigger(OpenStudy(source.clone())),
        Leaving::Open(path) if importing::is_data(path) => {
            desk.import(Some(importing::attempt(path, default())))
        }
        Leaving::Open(source) => desk.take_up(Document::open(source)),
        Leaving::Scene(scene) => desk.take_up(Ok(Document::of((**scene).clone()))),
        Leaving::New(text) => {
            desk.take_up(Document::begin(text, &setup.folder));
            desk.commands.trigger(Begun);
        }
    }
}

fn use_file(chosen: On<Chosen>, mut desk: Desk) {
    match &chosen.1 {
        Purpose::Open | Purpose::OpenRun => {
            desk.commands.trigger(Leave(Leaving::Open(chosen.0.clone())))
        }
        Purpose::Save(then) => desk.save_to(&chosen.0, then.clone()),
        Purpose::Logo => {
            let name = desk.document.name_for(&chosen.0);
            desk.document.edit(|file| file.logo = Some(name));
        }
        _ => {}
    }
}

fn watch_file(
    mut document: ResMut<Document>,
    mut dialogs: ResMut<Dialogs>,
    mut notices: ResMut<Notices>,
) {
    if dialogs.open.is_some() || !document.changed_on_disk() {
        return;
    }
    if document.is_unsaved() {
        dialogs.open = Some(Dialog::ChangedOnDisk);
    } else {
        reload(&mut document, &mut notices);
    }
}

/// A file in mid-edit is often broken, so a failure is a passing notice, and the last good scene
/// plays on.
pub fn reload(document: &mut Document, notices: &mut Notices) {
    match document.reload() {
        Ok(()) => notices.tell("Reloaded from disk"),
        Err(error) => notices.tell(format!("Not reloaded: {error}")),
    }
}
