//! The timeline's rail, and the marks beneath it of what the log has.

use bevy_egui::egui::{Rect, Response, Stroke, Ui};
use headway_output::chart::line_colour;
use headway_output::playback::Player;
use headway_simulation::event::EventKind;
use headway_view::hud::theme::{self, DANGER};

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
