//! The transport buttons, the timeline with its event marks, and the live buttons.

use super::keys::{Command, SPEEDS};
use super::state::Workbench;
use crate::film::storyboard::Clip;
use bevy_egui::egui::{
    Align, Align2, Color32, ComboBox, Layout, Rect, Sense, Stroke, Ui, pos2, vec2,
};
use headway_output::chart::line_colour;
use headway_simulation::event::EventKind;
use headway_view::hud::theme::{self, ACCENT, DANGER, FAINT, RULE};

impl Workbench {
    pub fn transport(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            self.button(ui, Command::Restart, Some("⏮"), false);
            self.button(ui, Command::Step(-1), Some("‹"), false);
            let playing =
                self.preview.as_ref().map_or(self.player.playing, |preview| preview.playing);
            self.button(ui, Command::Play, Some(if playing { "⏸" } else { "⏵" }), false);
            self.button(ui, Command::Step(1), Some("›"), false);
            if self.preview.is_some() {
                return self.film_track(ui);
            }
            ComboBox::from_id_salt("speed")
                .width(58.0)
                .selected_text(format!("{}×", self.player.speed))
                .show_ui(ui, |ui| {
                    SPEEDS.into_iter().for_each(|speed| {
                        _ = ui.selectable_value(&mut self.player.speed, speed, format!("{speed}×"))
                    });
                });
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                for (command, face) in [
                    (Command::CutIn, "Cut in"),
                    (Command::CutRadio, "Cut radio"),
                    (Command::Brake, "Brake now"),
                ] {
                    self.button(ui, command, Some(face), false);
                }
                let (time, duration) = (self.player.time, self.player.end());
                let whole = format!("{duration:.0}");
                let clock =
                    format!("{:\u{2007}>width$.2} / {whole} s", time, width = whole.len() + 3);
                ui.label(clock);
                self.track(ui);
            });
        });
    }

    /// The preview's timeline, in seconds of the film, with a block for each clip.
    fn film_track(&mut self, ui: &mut Ui) {
        let board = self.storyboard();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.button("End the preview").on_hover_text("Esc").clicked() {
                self.end_preview();
            }
            let Some(preview) = &mut self.preview else { return };
            ui.label(format!("{:\u{2007}>5.1} / {:.1} s of film", preview.time, board.length()));
            let (rect, response) = ui
                .allocate_exact_size(vec2(ui.available_width(), 24.0), Sense::CLICK | Sense::DRAG);
            let rail = rect.shrink2(vec2(10.0, 4.0));
            if let Some(pointer) = response.interact_pointer_pos() {
                preview.time = f64::from((pointer.x - rail.left()) / rail.width()).clamp(0.0, 1.0)
                    * board.length();
            }
            let x_of = |time: f64| rail.left() + rail.width() * (time / board.length()) as f32;
            for (index, (clip, span)) in board.clips.iter().zip(board.spans()).enumerate() {
                let block =
                    rail.with_min_x(x_of(span.start) + 1.0).with_max_x(x_of(span.end) - 1.0);
                ui.painter().rect_filled(
                    block,
                    3.0,
                    if clip.cue().is_some() { ACCENT } else { FAINT },
                );
                let painter = ui.painter().with_clip_rect(block);
                painter.text(
                    block.center(),
                    Align2::CENTER_CENTER,
                    index + 1,
                    theme::plain(11.0),
                    Color32::WHITE,
                );
            }
            ui.painter().vline(
                x_of(preview.time),
                rect.y_range(),
                Stroke::new(3.0, theme::WARNING),
            );
        });
    }

    fn track(&mut self, ui: &mut Ui) {
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), 24.0), Sense::CLICK | Sense::DRAG);
        let (rail, duration) = (
            Rect::from_center_size(rect.center(), vec2(rect.width() - 20.0, 5.0)),
            self.player.end(),
        );
        let x_of = |time: f64| rail.left() + rail.width() * (time / duration) as f32;
        if let Some(pointer) = response.interact_pointer_pos() {
            let time = f64::from((pointer.x - rail.left()) / rail.width()).max(0.0) * duration;
            self.player
                .seek(self.player.scene.time_at((time / self.player.scene.file.dt).round() as u64));
            self.looping = false;
        }
        let (painter, now) = (ui.painter(), x_of(self.player.time));
        painter.rect_filled(rail, 2.5, RULE);
        painter.rect_filled(rail.with_max_x(now), 2.5, ACCENT);
        // The part of the run that the selected shot films.
        let selected = self.director.selected.filter(|_| self.is_directing());
        if let Some(Clip::Shot { cue, until, .. }) =
            selected.and_then(|index| self.storyboard().clips.into_iter().nth(index))
        {
            painter.hline(
                x_of(cue.time)..=x_of(until),
                rect.bottom() - 2.0,
                Stroke::new(4.0, theme::WARNING),
            );
        }
        let mut tips = Vec::new();
        for run in &self.player.runs {
            // One mark to a point of width is all that can be seen, but no collision is left out.
            let mut last = [f32::MIN; 2];
            let logbook = run.logbook();
            for (_, entry) in &logbook.events {
                let (x, crash) = (x_of(entry.time), entry.event == EventKind::Collision);
                if x - last[usize::from(crash)] < 1.0 {
                    continue;
                }
                last[usize::from(crash)] = x;
                if crash {
                    painter.vline(x, rect.y_range(), Stroke::new(3.0, DANGER));
                } else {
                    painter.vline(
                        x,
                        rect.top()..=rect.top() + 7.0,
                        Stroke::new(
                            2.0,
                            theme::colour(line_colour(
                                run.scene(),
                                &logbook.history,
                                entry.vehicle,
                            )),
                        ),
                    );
                }
                if tips.len() < 8
                    && response.hover_pos().is_some_and(|pointer| (pointer.x - x).abs() < 5.0)
                {
                    tips.push(format!(
                        "{:.2} s, vehicle {}: {} ({})",
                        entry.time,
                        logbook.history.label_of(run.scene(), entry.vehicle),
                        entry.event.to_string().replace('_', " "),
                        entry.detail
                    ));
                }
            }
        }
        painter.circle(
            pos2(now, rail.center().y),
            7.0,
            Color32::WHITE,
            Stroke::new(2.0, if self.player.caught_up() { ACCENT } else { FAINT }),
        );
        if !tips.is_empty() {
            response.on_hover_text_at_pointer(tips.join("\n"));
        }
    }
}
