//! The storyboard's list of clips, and the fields of the one that is selected.

use super::{Directing, hundredths};
use crate::buttons::{Buttons, label};
use crate::keys::{CAMERAS, Command, SPEEDS};
use crate::storyboard::{Clip, Cue, Storyboard};
use bevy_egui::egui::text::{CCursor, CCursorRange};
use bevy_egui::egui::{Align, Button, DragValue, Frame, Grid, Layout, ScrollArea, TextEdit, Ui};
use headway_scene::controller::ControllerKind;
use headway_scene::file::SceneFile;
use headway_view::hud::theme::{self, ACCENT, DANGER, WARNING};

/// The simulated seconds that the shortest shot lasts.
const SHORTEST: f64 = 0.05;

fn seconds(value: &mut f64, range: std::ops::RangeInclusive<f64>) -> DragValue<'_> {
    let drag = DragValue::new(value).range(range).clamp_existing_to_range(false);
    drag.speed(0.05).max_decimals(2).suffix(" s").update_while_editing(false)
}

fn summary(clip: &Clip) -> String {
    match clip {
        Clip::Card { title, .. } => format!("Card: {title}"),
        Clip::Shot { cue, until, .. } => {
            let camera = CAMERAS
                .iter()
                .find(|camera| camera.0 == cue.aims[0].0.kind)
                .map_or("", |camera| camera.1);
            format!("{:.1}–{until:.1} s  {camera}  {}", cue.time, cue.caption)
        }
    }
    .replace('\n', " ")
}

impl Directing<'_> {
    pub fn fill(&mut self, ui: &mut Ui, buttons: &mut Buttons) {
        if let Some(error) = &self.document.error {
            let clip = self.document.faulty_clip();
            let words = match clip {
                Some((index, field)) => {
                    format!("Mend or remove number {}. Its {field}: {}", index + 1, error.message)
                }
                None => format!("Mend the scene under Edit, or undo. {error}"),
            };
            ui.colored_label(DANGER, theme::prose(&words));
            if clip.is_none() {
                return;
            }
        }
        ui.horizontal(|ui| {
            buttons.button(ui, Command::AddShot, "Add shot", false);
            buttons.button(ui, Command::AddCard, "Add card", false);
            let playing = self.playback.preview.as_ref().is_some_and(|preview| preview.playing);
            buttons.button(ui, Command::Preview, "Preview", playing);
            buttons.button(ui, Command::Save, "Save", false);
        });
        if !self.document.file.storyboard_fits() {
            ui.colored_label(
                WARNING,
                "These shots were made for other controllers, so their captions are left out.",
            );
            if ui.button("They fit these too").clicked() {
                self.document.edit(SceneFile::adopt_storyboard);
            }
        }
        self.choose_panes(ui);
        ui.separator();
        let mut board = self.storyboard();
        let before = board.clips.clone();
        if board.clips.is_empty() {
            ui.weak(
                "Go to a moment, and set up the camera, the overlays and the plots. Add shot then \
                 takes that view.",
            );
        }
        let list = ScrollArea::vertical()
            .auto_shrink([false, true])
            .max_height(ui.available_height() - 66.0);
        list.show(ui, |ui| self.list_clips(ui, &mut board));
        ui.separator();
        ui.horizontal(|ui| {
            ui.label(format!("{:.1} s of film", board.length()));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if self.document.file.logo.is_some() && ui.button("No logo").clicked() {
                    self.document.edit(|file| file.logo = None);
                }
                if ui.button("Logo…").clicked() {
                    buttons.commands.trigger(Command::ChooseLogo);
                }
            });
        });
        if board.clips != before {
            self.document.file.storyboard = board.shots(&self.document.file.compare);
            self.document.check();
            self.playback.follow(&mut self.document);
        }
        if !ui.input(|input| input.pointer.any_down()) && !ui.ctx().text_edit_focused() {
            self.document.settle();
        }
    }

    /// Which of the compared controllers the present view has.
    fn choose_panes(&mut self, ui: &mut Ui) {
        let compare = self.playback.player.scene.file.compare.clone();
        if compare.len() < 2 {
            return;
        }
        ui.horizontal_wrapped(|ui| {
            ui.weak("In the picture:");
            for kind in &compare {
                let is_shown = |other: &ControllerKind| {
                    self.view.show.is_empty() || self.view.show.contains(other)
                };
                let mut shown = is_shown(kind);
                if ui.checkbox(&mut shown, kind.title()).changed() {
                    let show = compare
                        .iter()
                        .copied()
                        .filter(|other| if other == kind { shown } else { is_shown(other) })
                        .collect();
                    self.end_preview();
                    self.view.show = show;
                }
            }
        });
    }

    fn list_clips(&mut self, ui: &mut Ui, board: &mut Storyboard) {
        let on_air = self
            .playback
            .preview
            .as_ref()
            .and_then(|preview| board.find(preview.time))
            .map(|found| found.0);
        let (count, mut moved, mut removed) = (board.clips.len(), None, None);
        for (index, clip) in board.clips.iter_mut().enumerate() {
            let is_selected = on_air.or(self.director.selected) == Some(index);
            let mut chosen = false;
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    let mut small = |face: &str, tip: &str, is_possible: bool| {
                        let button = ui.add_enabled(is_possible, Button::new(face).small());
                        label(&button, &format!("{tip}: clip {}", index + 1));
                        button.on_hover_text(tip).clicked()
                    };
                    removed = removed.or(small("×", "Remove", true).then_some(index));
                    moved = moved
                        .or(small("↓", "Later", index + 1 < count).then_some((index, index + 1)));
                    moved = moved.or(small("↑", "Earlier", index > 0).then(|| (index, index - 1)));
                    ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
                        let text = format!("{}  {}", index + 1, summary(clip));
                        chosen = ui.add(Button::selectable(is_selected, text).truncate()).clicked();
                    });
                });
            });
            if chosen {
                self.playback.preview = None;
                self.director.selected = Some(index);
                self.director.shows_card = true;
                self.playback.player.playing = false;
                clip.cue().into_iter().for_each(|cue| self.take_view(cue));
            }
            if is_selected && on_air.is_none() {
                let frame = Frame::group(ui.style()).stroke((1.0, ACCENT));
                ui.push_id(index, |ui| frame.show(ui, |ui| self.edit_clip(ui, clip)));
            }
        }
        if let Some((from, to)) = moved {
            board.clips.swap(from, to);
            self.playback.preview = None;
            self.director.selected = Some(to);
        } else if let Some(index) = removed {
            board.clips.remove(index);
            self.playback.preview = None;
            self.director.selected = None;
        }
    }

    fn edit_clip(&mut self, ui: &mut Ui, clip: &mut Clip) {
        let (duration, now) =
            (self.playback.player.scene.duration, hundredths(self.playback.player.time));
        let field = |ui: &mut Ui, text: &mut String, hint: &str| {
            ui.add(TextEdit::singleline(text).hint_text(hint).desired_width(f32::INFINITY))
        };
        let present = self.present_shot();
        let first = match clip {
            Clip::Card { title, text, hold } => {
                let first = field(ui, title, "Title");
                field(ui, text, "A second line");
                ui.horizontal(|ui| (ui.label("Stands for"), ui.add(seconds(hold, 0.1..=600.0))));
                first
            }
            Clip::Shot { cue, until, glide } => {
                let (first, ends) = (field(ui, &mut cue.caption, "Caption"), (cue.time, *until));
                Grid::new("shot").show(ui, |ui| {
                    ui.label("From");
                    ui.add(seconds(&mut cue.time, 0.0..=(*until - SHORTEST).max(0.0)));
                    if ui
                        .add_enabled(now + SHORTEST < duration, Button::new("Start here"))
                        .clicked()
                    {
                        *until = if now + SHORTEST < *until {
                            *until
                        } else {
                            (now + *until - cue.time).min(duration)
                        };
                        cue.time = now;
                    }
                    ui.end_row();
                    ui.label("Until");
                    ui.add(seconds(until, (cue.time + SHORTEST).min(duration)..=duration));
                    if ui.add_enabled(now >= cue.time + SHORTEST, Button::new("End here")).clicked()
                    {
                        *until = now.min(duration);
                    }
                    ui.end_row();
                    ui.label("Speed").on_hover_text("Simulated seconds to one of film");
                    let speed =
                        DragValue::new(&mut cue.speed).range(SPEEDS[0]..=SPEEDS[SPEEDS.len() - 1]);
                    ui.add(
                        speed
                            .clamp_existing_to_range(false)
                            .speed(0.01)
                            .max_decimals(2)
                            .suffix("×")
                            .update_while_editing(false),
                    );
                    ui.end_row();
                    ui.label("Glide").on_hover_text(
                        "How long the camera takes to come from the shot before; 0 is a cut",
                    );
                    ui.add(seconds(glide, 0.0..=600.0));
                    let tip =
                        "Gives this shot the camera, overlays, plots and panes that are on show";
                    if let Some(view) = present
                        .cue()
                        .filter(|_| ui.button("Take this view").on_hover_text(tip).clicked())
                    {
                        *cue = Cue {
                            time: cue.time,
                            speed: cue.speed,
                            caption: cue.caption.clone(),
                            ..view.clone()
                        };
                    }
                });
                // The picture follows the end that is being trimmed.
                if (cue.time, *until) != ends {
                    self.playback.player.seek(if cue.time == ends.0 { *until } else { cue.time });
                }
                first
            }
        };
        if std::mem::take(&mut self.director.is_new) {
            first.scroll_to_me(Some(Align::Center));
            first.request_focus();
            let mut state = TextEdit::load_state(ui.ctx(), first.id).unwrap_or_default();
            let length =
                if let Clip::Card { title, .. } = clip { title.chars().count() } else { 0 };
            state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(length))));
            state.store(ui.ctx(), first.id);
        }
    }
}
