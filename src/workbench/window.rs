//! Joins the panels to the real window: its title, its size, and what is dropped on it.

use super::canvas;
use super::document::Document;
use super::playback::Playback;
use super::requests::{Leave, Leaving, Quit};
use super::rest::Interrupt;
use super::view::View;
use bevy::prelude::*;
use bevy::window::{WindowCloseRequested, WindowMode};
use bevy_egui::input::EguiContextPointerPosition;
use bevy_egui::{EguiContext, EguiPrimaryContextPass, PrimaryEguiContext, egui};
use headway_view::Frame;
use std::sync::atomic::Ordering;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (heed.before(Frame::Fill), dress.after(Frame::Fill)));
    app.add_systems(EguiPrimaryContextPass, draw);
    app.add_observer(|_: On<Quit>, mut exit: MessageWriter<AppExit>| {
        exit.write(AppExit::Success);
    });
}

fn draw(
    world: &mut World,
    contexts: &mut QueryState<
        (&mut EguiContext, &mut EguiContextPointerPosition),
        With<PrimaryEguiContext>,
    >,
    windows: &mut QueryState<&Window>,
) {
    let Ok((size, cursor)) = windows.single(world).map(|own| (own.size(), own.cursor_position()))
    else {
        return;
    };
    let Ok((mut context, mut pointer)) = contexts.single_mut(world) else { return };
    let context = context.get_mut().clone();
    // A click is taken to be where the pointer last moved to, though the zoom may have changed since.
    if let Some(cursor) = cursor {
        pointer.position = egui::pos2(cursor.x, cursor.y) / context.zoom_factor();
    }
    canvas::draw(world, &context, egui::vec2(size.x, size.y));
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

pub fn title(document: &Document, playback: &Playback) -> String {
    let player = &playback.player;
    let unsaved = if document.is_unsaved() { "*" } else { "" };
    let state = match &playback.preview {
        Some(preview) if preview.playing => " (preview)".into(),
        Some(preview) => format!(" (preview paused at {:.2} s)", preview.time),
        None if player.playing => String::new(),
        None => format!(" (paused at {:.2} s)", player.time),
    };
    let logged = if player.log_folder().is_some() { " (from the log)" } else { "" };
    let name = player.scene.title().unwrap_or("New scene".into()).replace(char::is_control, " ");
    format!("{name}{unsaved}{logged}{state} - Headway")
}

fn dress(
    mut window: Single<&mut Window>,
    document: Res<Document>,
    playback: Res<Playback>,
    view: Res<View>,
) {
    let title = title(&document, &playback);
    let mode = match view.fullscreen {
        true => WindowMode::BorderlessFullscreen(MonitorSelection::Current),
        false => WindowMode::Windowed,
    };
    if window.title != title || window.mode != mode {
        window.title = title;
        window.mode = mode;
    }
}
