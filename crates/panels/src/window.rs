//! Draws the panels in a real window.

use super::canvas;
use super::document::Document;
use super::playback::Playback;
use bevy::prelude::*;
use bevy_egui::input::EguiContextPointerPosition;
use bevy_egui::{EguiContext, EguiPrimaryContextPass, PrimaryEguiContext, egui};

pub fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, draw).add_plugins(super::rest::plugin);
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
