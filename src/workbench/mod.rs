//! The window: a scene playing, with the panels to study and change it.
//!
//! It adds its own to the [panels that play a scene](headway_panels). They reach each other by a
//! [`keys::Command`], or by an event from [`requests`].

mod build;
mod certificate;
mod dialogs;
mod editor;
mod event_marks;
mod explore;
mod field_choice;
mod files;
mod gallery;
mod importing;
mod jobs;
mod leaving;
mod lookout;
mod menus;
mod objections;
mod processes;
mod publisher;
mod recorder;
mod requests;
mod stopwatch;
mod study;
mod things;
mod window;

use bevy::prelude::*;
use document::Document;
use headway_base::error::{Error, Result};
use headway_panels::offscreen::Offscreen;
use headway_panels::{
    buttons, canvas, director, document, history, keys, notices, playback, showing, view,
};
use headway_view::window::WindowOptions;
use playback::Playback;
use requests::{Leave, Leaving, Opened, Setup};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

/// What opens when no scene is named. It plays over and over until the user takes a hand.
const FIRST_SCENE: &str = "first_look";

#[derive(Default)]
pub struct Options {
    pub window: WindowOptions,
    /// For how many frames to print the main thread's processor time, before it exits.
    pub measure_frames: Option<usize>,
}

/// Opens `source` or fails, before there is any window. What that returns then adds the panels to
/// an app.
fn prepare(source: Option<&Path>, setup: Setup) -> Result<impl FnOnce(&mut App) + use<>> {
    let (mut document, mut import) = (None, None);
    let (mut protocol, mut sweep) = (None, None);
    match source {
        Some(path) if headway_study::protocol::is_protocol(path) => {
            protocol = Some(study::Panel::open(path)?)
        }
        Some(path) if headway_data::on_disk::is_sweep(path) => sweep = Some(path.to_path_buf()),
        Some(path) if importing::is_data(path) => match importing::attempt(path, default()) {
            importing::Progress::Done(read) => document = Some((*read)?),
            open => import = Some(open),
        },
        Some(path) => document = Some(Document::open(path)?),
        None => {}
    }
    sweep.as_deref().map(explore::read).transpose()?;
    let document = document.map_or_else(|| Document::open(FIRST_SCENE.as_ref()), Ok)?;
    let mut playback = Playback::new(&document)?;
    playback.looping = source.is_none();
    Ok(move |app: &mut App| {
        app.insert_resource(document).insert_resource(playback).insert_resource(setup);
        app.add_plugins((
            headway_panels::plugin,
            objections::plugin,
            leaving::plugin,
            jobs::plugin,
        ));
        app.add_plugins((menus::plugin, event_marks::plugin, editor::plugin, certificate::plugin));
        app.add_plugins((director::editing, study::plugin, explore::plugin, build::plugin));
        app.add_plugins((recorder::plugin, publisher::plugin, dialogs::plugin));
        app.add_plugins((files::plugin, gallery::plugin));
        let world = app.world_mut();
        world.trigger(Opened);
        if let Some(panel) = protocol {
            world.resource_mut::<study::Study>().0 = Some(panel);
            world.resource_mut::<canvas::Sidebar>().0 = Some(canvas::Side::Study);
        }
        if let Some(progress) = import {
            world.trigger(leaving::Imported(Some(progress)));
        }
        if let Some(path) = sweep {
            world.trigger(Leave(Leaving::Open(path)));
        }
        world.flush();
    })
}

/// The panels with no window. `program` is the `headway` that makes films. Files and settings go in
/// `folder`.
pub fn offscreen(source: Option<&Path>, program: &Path, folder: &Path) -> Result<Offscreen> {
    let settings = folder.join("settings/headway");
    let setup = Setup {
        program: program.into(),
        settings,
        folder: folder.into(),
        players: vec![folder.join("player")],
    };
    prepare(source, setup).map(Offscreen::new)
}

pub fn open(
    source: Option<PathBuf>,
    options: Options,
    interrupt: fn() -> &'static AtomicBool,
) -> Result<()> {
    let setup = Setup {
        program: std::env::current_exe().map_err(Error::failure)?,
        settings: dirs::config_dir().unwrap_or_default().join("headway"),
        folder: ".".into(),
        players: crate::publish::player_places(),
    };
    let add_panels = prepare(source.as_deref(), setup)?;
    let mut app = headway_view::window::app(&options.window, false)?;
    add_panels(&mut app);
    app.insert_resource(lookout::Interrupt(interrupt()))
        .add_plugins((window::plugin, lookout::plugin));
    if let Some(frames) = options.measure_frames {
        stopwatch::attach(&mut app, frames);
    }
    headway_view::window::run(app)
}
