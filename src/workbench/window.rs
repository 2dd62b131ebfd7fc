//! Joins the panels to the real window: its title, its size, and what is dropped on it.

use super::document::Document;
use super::lookout::Interrupt;
use super::playback::Playback;
use super::requests::{Leave, Leaving, Quit};
use super::view::View;
use bevy::prelude::*;
use bevy::window::{WindowCloseRequested, WindowMode};
use headway_view::Frame;
use std::sync::atomic::Ordering;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (heed.before(Frame::Fill), dress.after(Frame::Fill)));
    app.add_plugins(headway_panels::window::plugin);
    app.add_observer(|_: On<Quit>, mut exit: MessageWriter<AppExit>| {
        exit.write(AppExit::Success);
    });
}

fn heed(
    mut commands: Commands,
    mut closes: MessageReader<WindowCloseRequested>,
    mut drops: MessageReader<FileDragAndDrop>,
    interrupt: Res<Interrupt>,
) {
    if closes.read().count() > 0 {
        commands.trigger(Leave(Leaving::Quit));
    }
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            commands.trigger(Leave(Leaving::Open(path_buf.clone())));
        }
    }
    if interrupt.0.load(Ordering::Relaxed) {
        commands.trigger(Quit);
    }
}

fn dress(
    mut window: Single<&mut Window>,
    document: Res<Document>,
    playback: Res<Playback>,
    view: Res<View>,
) {
    let title = headway_panels::window::title(&document, &playback);
    let mode = match view.fullscreen {
        true => WindowMode::BorderlessFullscreen(MonitorSelection::Current),
        false => WindowMode::Windowed,
    };
    if window.title != title || window.mode != mode {
        window.title = title;
        window.mode = mode;
    }
}
