//! The scene's events above the timeline, where they can be selected and dragged.

use super::buttons::label;
use super::canvas::{Canvas, Panels, Place};
use super::document::Document;
use super::playback::Playback;
use super::things::{Select, Selection, Thing};
use bevy::prelude::{App, Commands, IntoScheduleConfigs, Res, ResMut};
use bevy_egui::egui::{Color32, CursorIcon, Rect, Sense, Shape, Stroke, pos2, vec2};
use headway_panels::timeline::Track;
use headway_view::hud::theme::{ACCENT, WARNING};

const MOST_MARKS: usize = 300;

pub fn plugin(app: &mut App) {
    app.add_systems(Panels, show.in_set(Place::AboveBottom));
}

/// One that waits for more than a time is hollow, and stands where it first fires, or at the end.
fn show(
    (canvas, track): (Res<Canvas>, Res<Track>),
    (playback, selection): (Res<Playback>, Res<Selection>),
    mut document: ResMut<Document>,
    mut commands: Commands,
) {
    let Some(rail) = track.0.filter(|_| playback.guest.is_none()) else { return };
    let mut ui = canvas.ui("events");
    ui.set_clip_rect(canvas.context.content_rect());
    let firings = playback.player.runs[0].logbook().firings.clone();
    let (file, mut moved) = (&document.file, None);
    let (mut last, mut heaped) = (f32::MIN, 0.0);
    for (index, event) in file.events.iter().enumerate().take(MOST_MARKS) {
        let (thing, fired) = (Thing::Event(index), firings.get(index).copied().flatten());
        let x = rail.x(event.time.filter(|_| event.is_timed()).or(fired).unwrap_or(rail.duration));
        // Those at one time are spread out a little, so that each can be taken.
        heaped = if (x - std::mem::replace(&mut last, x)).abs() < 1.0 && heaped < 20.0 {
            heaped + 7.0
        } else {
            0.0
        };
        let mut at = pos2(x - heaped, rail.rect.top() - 9.0);
        let id = ui.id().with(("event", index));
        let response = ui.interact(
            Rect::from_center_size(at, vec2(13.0, 15.0)),
            id,
            Sense::CLICK | Sense::DRAG,
        );
        let mut tip = thing.title(file);
        label(&response, &tip);
        if let Some(pointer) = response
            .interact_pointer_pos()
            .filter(|_| response.dragged() || response.drag_stopped())
        {
            let time = (rail.time_at(pointer.x) * 10.0).round() / 10.0;
            at.x = rail.x(time);
            moved = Some((index, time)).filter(|_| response.drag_stopped());
            response.show_tooltip_text(format!(
                "{}{time} s",
                if event.when.is_some() { "No sooner than " } else { "" }
            ));
        } else if fired.is_none() && !event.is_timed() {
            tip += ". It has not fired.";
        }
        if response.clicked() {
            commands.trigger(Select(thing));
        }
        let colour = if selection.0 == Some(thing) { WARNING } else { ACCENT };
        let corners =
            [(0.0, 6.5), (-5.5, 0.0), (0.0, -6.5), (5.5, 0.0)].map(|(x, y)| at + vec2(x, y));
        let fill = if event.is_timed() { colour } else { Color32::WHITE };
        ui.painter().add(Shape::convex_polygon(corners.into(), fill, Stroke::new(1.5, colour)));
        response.on_hover_cursor(CursorIcon::ResizeHorizontal).on_hover_text(tip);
    }
    if let Some((index, time)) = moved {
        document.edit(|file| {
            file.events[index].time = Some(time);
            file.events[index].position = None;
        });
    }
}
