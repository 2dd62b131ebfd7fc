//! The storyboard's panel. While it is open, the picture is framed and dressed as the film will be.

use super::keys::{CAMERAS, Command, SPEEDS};
use super::question::Purpose;
use super::state::{Preview, Workbench};
use crate::film::opening;
use crate::film::storyboard::{Clip, Cue, HOLD, Storyboard};
use bevy_egui::egui::text::{CCursor, CCursorRange};
use bevy_egui::egui::{
    Align, Button, DragValue, Frame, Grid, Layout, RichText, ScrollArea, TextEdit, Ui,
};
use headway_scene::controller::ControllerKind;
use headway_scene::file::SceneFile;
use headway_view::hud::theme::{self, ACCENT, DANGER, WARNING};

/// The film seconds that a new shot lasts, and the simulated seconds that the shortest does.
const NEW_SHOT: f64 = 4.0;
const SHORTEST: f64 = 0.05;

fn hundredths(time: f64) -> f64 {
    (time * 100.0).round() / 100.0
}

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

impl Workbench {
    pub fn storyboard(&self) -> Storyboard {
        Storyboard::of(&self.player.scene.file.storyboard, opening::cue(&self.player.scene))
    }

    /// As it will be filmed.
    pub fn film_board(&self) -> Storyboard {
        Storyboard::of(&self.player.scene.file.fitting_shots(), opening::cue(&self.player.scene))
    }

    /// Makes a cue the window's own view, from which the user can go on.
    pub fn take_view(&mut self, cue: &Cue) {
        self.aim = cue.aims[cue.aims.len() - 1].0;
        self.overlays.clone_from(&cue.overlays);
        self.shows_plots = !cue.plots.is_empty();
        if self.shows_plots {
            self.plots.clone_from(&cue.plots);
        }
        self.director.show.clone_from(&cue.show);
        self.player.speed = cue.speed;
        self.player.playing = false;
        self.player.seek(cue.time);
    }

    /// Plays the film, or pauses it.
    pub fn toggle_preview(&mut self) {
        let board = self.storyboard();
        match &mut self.preview {
            Some(preview) if preview.time < board.length() => preview.playing ^= true,
            _ => self.preview = Some(Preview { time: 0.0, playing: true }),
        }
        self.looping = false;
    }

    /// Leaves the preview, keeping the view that it had come to.
    pub fn end_preview(&mut self) {
        if let Some(preview) = self.preview.take() {
            let board = self.storyboard();
            self.director.selected = board.find(preview.time).map(|found| found.0);
            self.take_view(&board.at(preview.time));
        }
    }

    /// A shot of the present view, from the present time.
    fn present_shot(&self) -> Clip {
        let (mut cue, duration) = (self.present_cue(self.shows_plots), self.player.scene.duration);
        cue.time = hundredths(cue.time.min(duration - NEW_SHOT.min(0.5 * duration) * 0.25))
            .min(0.99 * duration);
        cue.caption.clear();

        Clip::Shot {
            until: hundredths(cue.time + NEW_SHOT * cue.speed).min(duration),
            cue,
            glide: 0.0,
        }
    }

    pub fn add_clip(&mut self, is_card: bool) {
        self.end_preview();
        let (mut board, scene) = (self.storyboard(), &self.player.scene);
        let clip = if is_card {
            Clip::Card { title: scene.name().replace('_', " "), text: String::new(), hold: HOLD }
        } else {
            self.present_shot()
        };
        let place = self
            .director
            .selected
            .map_or(board.clips.len(), |selected| (selected + 1).min(board.clips.len()));
        board.clips.insert(place, clip);
        self.director.selected = Some(place);
        self.director.is_new = true;
        self.director.shows_card = true;
        self.player.playing = false;
        self.document.edit(|file| file.storyboard = board.shots(&file.compare));
        self.follow_document();
    }

    pub fn direct(&mut self, ui: &mut Ui) {
        if let Some(error) = &self.document.error {
            ui.label(
                RichText::new(theme::prose(&format!(
                    "Mend the scene under Edit, or undo. {error}"
                )))
                .color(DANGER),
            );
            return;
        }
        ui.horizontal(|ui| {
            self.button(ui, Command::AddShot, Some("Add shot"), false);
            self.button(ui, Command::AddCard, Some("Add card"), false);
            let playing = self.preview.as_ref().is_some_and(|preview| preview.playing);
            self.button(ui, Command::Preview, Some("Preview"), playing);
            self.button(ui, Command::Save, Some("Save"), false);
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
                    self.browse(Purpose::Logo);
                }
            });
        });
        if board.clips != before {
            self.document.file.storyboard = board.shots(&self.document.file.compare);
            self.document.check();
            self.follow_document();
        }
        if !ui.input(|input| input.pointer.any_down()) && !ui.ctx().text_edit_focused() {
            self.document.settle();
        }
    }

    /// Which of the compared controllers the present view has.
    fn choose_panes(&mut self, ui: &mut Ui) {
        let compare = self.player.scene.file.compare.clone();
        if compare.len() < 2 {
            return;
        }
        ui.horizontal_wrapped(|ui| {
            ui.weak("In the picture:");
            for kind in &compare {
                let is_shown = |other: &ControllerKind| {
                    self.director.show.is_empty() || self.director.show.contains(other)
                };
                let mut shown = is_shown(kind);
                if ui.checkbox(&mut shown, kind.title()).changed() {
                    let show = compare
                        .iter()
                        .copied()
                        .filter(|other| if other == kind { shown } else { is_shown(other) })
                        .collect();
                    self.end_preview();
                    self.director.show = show;
                }
            }
        });
    }

    fn list_clips(&mut self, ui: &mut Ui, board: &mut Storyboard) {
        let on_air =
            self.preview.as_ref().and_then(|preview| board.find(preview.time)).map(|found| found.0);
        let (count, mut moved, mut removed) = (board.clips.len(), None, None);
        for (index, clip) in board.clips.iter_mut().enumerate() {
            let is_selected = on_air.or(self.director.selected) == Some(index);
            let mut chosen = false;
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    let mut small = |face: &str, tip: &str, is_possible: bool| {
                        ui.add_enabled(is_possible, Button::new(face).small())
                            .on_hover_text(tip)
                            .clicked()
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
                self.preview = None;
                self.director.selected = Some(index);
                self.director.shows_card = true;
                self.player.playing = false;
                clip.cue().into_iter().for_each(|cue| self.take_view(cue));
            }
            if is_selected && on_air.is_none() {
                let frame = Frame::group(ui.style()).stroke((1.0, ACCENT));
                ui.push_id(index, |ui| frame.show(ui, |ui| self.edit_clip(ui, clip)));
            }
        }
        if let Some((from, to)) = moved {
            board.clips.swap(from, to);
            self.preview = None;
            self.director.selected = Some(to);
        } else if let Some(index) = removed {
            board.clips.remove(index);
            self.preview = None;
            self.director.selected = None;
        }
    }

    fn edit_clip(&mut self, ui: &mut Ui, clip: &mut Clip) {
        let (duration, now) = (self.player.scene.duration, hundredths(self.player.time));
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
                    self.player.seek(if cue.time == ends.0 { *until } else { cue.time });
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
