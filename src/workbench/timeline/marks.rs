//! The marks on the timeline: the scene's events above it, and what the log has beneath.

use crate::workbench::buttons::label;
use crate::workbench::director::Directing;
use crate::workbench::things::{Select, Selection, Thing};
use bevy::prelude::Commands;
use bevy_egui::egui::{Color32, CursorIcon, Rect, Response, Sense, Shape, Stroke, Ui, pos2, vec2};
use headway_output::chart::line_colour;
use headway_output::playback::Player;
use headway_simulation::event::EventKind;
use headway_view::hud::theme::{self, ACCENT, DANGER, WARNING};

const MOST_MARKS: usize = 300;

#[derive(Clone, Copy)]
pub struct Rail {
    pub rect: Rect,
    pub duration: f64,
}

impl Rail {
    pub fn x(self, time: f64) -> f32 {
        self.rect.left() + self.rect.width() * (time / self.duration).min(1.0) as f32
    }

    pub fn time_at(self, x: f32) -> f64 {
        f64::from((x - self.rect.left()) / self.rect.width().max(1.0)).clamp(0.0, 1.0)
            * self.duration
    }
}

pub fn of_log(ui: &Ui, rail: Rail, player: &Player, response: Response) {
    let (mut tips, below) = (Vec::new(), rail.rect.bottom());
    for run in &player.runs {
        // One mark to a point of width is all that can be seen, but no collision is left out.
        let (mut last, logbook) = ([f32::MIN; 2], run.logbook());
        for (_, entry) in &logbook.events {
            let (x, crash) = (rail.x(entry.time), entry.event == EventKind::Collision);
            if x - last[usize::from(crash)] < 1.0 {
                continue;
            }
            last[usize::from(crash)] = x;
            if crash {
                ui.painter().vline(x, below - 14.0..=below + 8.0, Stroke::new(3.0, DANGER));
            } else {
                let colour =
                    theme::colour(line_colour(run.scene(), &logbook.history, entry.vehicle));
                ui.painter().vline(x, below + 2.0..=below + 8.0, Stroke::new(2.0, colour));
            }
            if tips.len() < 8
                && response.hover_pos().is_some_and(|pointer| (pointer.x - x).abs() < 5.0)
            {
                let who = logbook.history.label_of(run.scene(), entry.vehicle);
                let what = entry.event.to_string().replace('_', " ");
                tips.push(format!("{:.2} s, vehicle {who}: {what} ({})", entry.time, entry.detail));
            }
        }
    }
    if !tips.is_empty() {
        response.on_hover_text_at_pointer(tips.join("\n"));
    }
}

/// One that waits for more than a time is hollow, and stands where it first fires, or at the end.
pub fn of_events(
    ui: &Ui,
    rail: Rail,
    directing: &mut Directing,
    selection: &Selection,
    commands: &mut Commands,
) {
    let firings = directing.playback.player.runs[0].logbook().firings.clone();
    let (file, mut moved) = (&directing.document.file, None);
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
        directing.document.edit(|file| {
            file.events[index].time = Some(time);
            file.events[index].position = None;
        });
    }
}
