//! The window: a scene playing, with the panels to study and change it.
//!
//! Each panel is a plugin with a resource of its own. Its systems run in [`canvas::Panels`], in the
//! order in which they take their room. Panels share the [`document`], the [`playback`] and the
//! [`view`], and otherwise reach each other only by events: a [`keys::Command`], or one from
//! [`requests`].

mod build;
mod buttons;
mod canvas;
mod certificate;
mod dialogs;
mod director;
mod document;
mod editor;
mod explore;
mod files;
mod gallery;
mod history;
mod importing;
mod jobs;
mod keys;
mod leaving;
mod menus;
mod notices;
mod objections;
mod offscreen;
mod picture;
mod playback;
mod plot_row;
mod processes;
mod recorder;
mod requests;
mod rest;
mod showing;
mod steering;
mod stopwatch;
mod study;
mod things;
mod timeline;
mod view;
mod window;

pub use offscreen::Offscreen;

use bevy::prelude::*;
use document::Document;
use headway_base::error::{Error, Result};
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
        app.add_plugins((canvas::plugin, notices::plugin, objections::plugin, playback::plugin));
        app.add_plugins((view::plugin, showing::plugin, leaving::plugin, jobs::plugin));
        app.add_plugins((menus::plugin, timeline::plugin, plot_row::plugin, picture::plugin));
        app.add_plugins((editor::plugin, certificate::plugin, director::plugin, study::plugin));
        app.add_plugins((explore::plugin, steering::plugin, build::plugin, recorder::plugin));
        app.add_plugins((dialogs::plugin, files::plugin, gallery::plugin));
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

pub fn open(
    source: Option<PathBuf>,
    options: Options,
    interrupt: fn() -> &'static AtomicBool,
) -> Result<()> {
    let setup = Setup {
        program: std::env::current_exe().map_err(Error::failure)?,
        settings: dirs::config_dir().unwrap_or_default().join("headway"),
        folder: ".".into(),
    };
    let add_panels = prepare(source.as_deref(), setup)?;
    let mut app = headway_view::window::app(&options.window, false)?;
    add_panels(&mut app);
    app.insert_resource(rest::Interrupt(interrupt())).add_plugins((window::plugin, rest::plugin));
    if let Some(frames) = options.measure_frames {
        stopwatch::attach(&mut app, frames);
    }
    headway_view::window::run(app)
}
