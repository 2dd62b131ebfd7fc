//! The transport buttons, the timeline, and the live buttons.

mod marks;

use super::buttons::{Buttons, label};
use super::canvas::{Canvas, Panels, Place, Side, Sidebar};
use super::director::Directing;
use super::keys::{Command, SPEEDS};
use crate::film::storyboard::Clip;
use bevy::prelude::{App, IntoScheduleConfigs, Res, ResMut};
use bevy_egui::egui::{
    Align, Align2, Color32, ComboBox, Label, Layout, Panel, Rect, Sense, Stroke, TextStyle, Ui,
    pos2, vec2,
};
use headway_view::hud::theme::{self, ACCENT, FAINT, RULE};
use marks::Rail;

const LIVE: [(Command, &str); 3] =
    [(Command::CutIn, "Cut in"), (Command::CutRadio, "Cut radio"), (Command::Brake, "Brake now")];

pub fn plugin(app: &mut App) {
    app.add_systems(Panels, show.in_set(Place::Bottom));
}

fn show(
    mut canvas: ResMut<Canvas>,
    mut directing: Directing,
    mut buttons: Buttons,
    sidebar: Res<Sidebar>,
    selection: Res<super::things::Selection>,
) {
    let row = |ui: &mut Ui| {
        ui.set_min_height(30.0);
        let playback = &mut *directing.playback;
        let playing =
            playback.preview.as_ref().map_or(playback.player.playing, |preview| preview.playing);
        buttons.button(ui, Command::Restart, "⏮", false);
        buttons.button(ui, Command::Step(-1), "‹", false);
        buttons.button(ui, Command::Play, if playing { "⏸" } else { "⏵" }, false);
        buttons.button(ui, Command::Step(1), "›", false);
        let from_right = Layout::right_to_left(Align::Center);
        if playback.preview.is_some() {
            ui.with_layout(from_right, |ui| film_track(ui, &mut directing));
            return;
        }
        let player = &mut playback.player;
        ComboBox::from_id_salt("speed")
            .width(58.0)
            .selected_text(format!("{}×", player.speed))
            .show_ui(ui, |ui| {
                for speed in SPEEDS {
                    ui.selectable_value(&mut player.speed, speed, format!("{speed}×"));
                }
            });
        ui.with_layout(from_right, |ui| {
            if ui.available_width() < 700.0 {
                ui.menu_button("Now", |ui| {
                    for (command, _) in LIVE.into_iter().rev() {
                        buttons.item(ui, command, false);
                    }
                });
            } else {
                for (command, face) in LIVE {
                    buttons.button(ui, command, face, false);
                }
            }
            let player = &directing.playback.player;
            clock(ui, player.time, player.end(), |time| {
                format!("{time:.2} / {:.0} s", player.end())
            });
            let rail = track(ui, &mut directing, sidebar.is(Side::Storyboard));
            if directing.playback.guest.is_none() {
                marks::of_events(ui, rail, &mut directing, &selection, &mut buttons.commands);
            }
        });
    };
    let panel = Panel::bottom("transport")
        .frame(canvas.frame().inner_margin(vec2(10.0, 3.0)))
        .exact_size(38.0);
    canvas.show("transport", panel, |ui| _ = ui.horizontal_centered(row));
}

/// The preview's timeline, in seconds of the film, with a block for each clip.
fn film_track(ui: &mut Ui, directing: &mut Directing) {
    let board = directing.storyboard();
    if ui.button("End the preview").on_hover_text("Esc").clicked() {
        directing.end_preview();
    }
    let Some(preview) = &mut directing.playback.preview else { return };
    clock(ui, preview.time, board.length(), |time| {
        format!("{time:.1} / {:.1} s of film", board.length())
    });
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 24.0), Sense::CLICK | Sense::DRAG);
    let rail = Rail { rect: rect.shrink2(vec2(10.0, 4.0)), duration: board.length() };
    if let Some(pointer) = response.interact_pointer_pos() {
        preview.time = rail.time_at(pointer.x);
    }
    for (index, (clip, span)) in board.clips.iter().zip(board.spans()).enumerate() {
        let block =
            rail.rect.with_min_x(rail.x(span.start) + 1.0).with_max_x(rail.x(span.end) - 1.0);
        ui.painter().rect_filled(block, 3.0, if clip.cue().is_some() { ACCENT } else { FAINT });
        let painter = ui.painter().with_clip_rect(block);
        painter.text(
            block.center(),
            Align2::CENTER_CENTER,
            index + 1,
            theme::plain(11.0),
            Color32::WHITE,
        );
    }
    ui.painter().vline(rail.x(preview.time), rect.y_range(), Stroke::new(3.0, theme::WARNING));
}

/// It is always as wide as at the `end`, so that the track beside it keeps its length.
fn clock(ui: &mut Ui, time: f64, end: f64, spell: impl Fn(f64) -> String) {
    let font = TextStyle::Body.resolve(ui.style());
    let widest = ui.painter().layout_no_wrap(spell(end), font, FAINT).size();
    ui.add_sized(widest + vec2(2.0, 0.0), Label::new(spell(time)).extend());
}

fn track(ui: &mut Ui, directing: &mut Directing, is_directing: bool) -> Rail {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 30.0), Sense::CLICK | Sense::DRAG);
    label(&response, "Timeline");
    let bar =
        Rect::from_center_size(rect.center() + vec2(0.0, 4.0), vec2(rect.width() - 20.0, 5.0));
    let rail = Rail { rect: bar, duration: directing.playback.player.end() };
    if let Some(pointer) = response.interact_pointer_pos() {
        let player = &mut directing.playback.player;
        player
            .seek(player.scene.time_at((rail.time_at(pointer.x) / player.scene.dt).round() as u64));
        directing.playback.looping = false;
    }
    let (painter, player) = (ui.painter(), &directing.playback.player);
    painter.rect_filled(bar, 2.5, RULE);
    painter.rect_filled(bar.with_max_x(rail.x(player.time)), 2.5, ACCENT);
    // The part of the run that the selected shot films.
    let selected = directing.director.selected.filter(|_| is_directing);
    if let Some(Clip::Shot { cue, until, .. }) =
        selected.and_then(|index| directing.storyboard().clips.into_iter().nth(index))
    {
        painter.hline(
            rail.x(cue.time)..=rail.x(until),
            rect.bottom() - 2.0,
            Stroke::new(4.0, theme::WARNING),
        );
    }
    marks::of_log(ui, rail, player, response);
    let rim = Stroke::new(2.0, if player.caught_up() { ACCENT } else { FAINT });
    painter.circle(pos2(rail.x(player.time), bar.center().y), 6.0, Color32::WHITE, rim);
    rail
}
