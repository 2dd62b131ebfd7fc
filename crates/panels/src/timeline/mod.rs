//! The transport buttons, the timeline, and the live buttons.

mod marks;

use super::buttons::{Buttons, label};
use super::canvas::{Canvas, Panels, Place, Side, Sidebar};
use super::director::Directing;
use super::keys::{Command, SPEEDS};
use super::playback::Playback;
use crate::storyboard::Clip;
use bevy::prelude::{App, IntoScheduleConfigs, Res, ResMut, Resource};
use bevy_egui::egui::{
    Align, Align2, Color32, ComboBox, Label, Layout, Panel, Rect, Sense, Stroke, TextStyle, Ui,
    pos2, vec2,
};
use headway_view::hud::theme::{self, ACCENT, FAINT, RULE};
pub use marks::Rail;

const LIVE: [(Command, &str); 3] =
    [(Command::CutIn, "Cut in"), (Command::CutRadio, "Cut radio"), (Command::Brake, "Brake now")];

/// A window that is narrower than this has the track in a row of its own.
const NARROW: f32 = 560.0;
const ROW: f32 = 32.0;

/// Where the run's track is in this frame, unless the film's has its place.
#[derive(Resource, Default)]
pub struct Track(pub Option<Rail>);

pub fn plugin(app: &mut App) {
    let is_wanted = |playback: Res<Playback>| !playback.is_driving;
    app.init_resource::<Track>().add_systems(Panels, show.run_if(is_wanted).in_set(Place::Bottom));
}

fn show(
    mut canvas: ResMut<Canvas>,
    mut directing: Directing,
    mut buttons: Buttons,
    sidebar: Res<Sidebar>,
    mut drawn: ResMut<Track>,
) {
    let is_narrow = canvas.room.width() < NARROW;
    let mut draw_track = |ui: &mut Ui, directing: &mut Directing| {
        drawn.0 = None;
        match directing.playback.preview {
            Some(_) => film_track(ui, directing),
            None => drawn.0 = Some(track(ui, directing, sidebar.is(Side::Storyboard))),
        }
    };
    let rows = |ui: &mut Ui| {
        if is_narrow {
            draw_track(ui, &mut directing);
        }
        ui.horizontal_centered(|ui| {
            ui.set_min_height(30.0);
            transport(ui, &mut buttons, &mut directing.playback, is_narrow);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                match directing.playback.preview {
                    Some(_) => film_clock(ui, &mut directing),
                    None => live_and_clock(ui, &mut buttons, &directing.playback),
                }
                if !is_narrow {
                    draw_track(ui, &mut directing);
                }
            });
        });
    };
    let panel = Panel::bottom("transport")
        .frame(canvas.frame().inner_margin(vec2(10.0, 3.0)))
        .exact_size(6.0 + if is_narrow { 2.0 * ROW + 4.0 } else { ROW });
    canvas.show("transport", panel, rows);
}

fn transport(ui: &mut Ui, buttons: &mut Buttons, playback: &mut Playback, is_narrow: bool) {
    let playing = playback.preview.as_ref().map_or(playback.player.playing, |own| own.playing);
    let all = [
        (Command::Restart, "⏮"),
        (Command::Step(-1), "‹"),
        (Command::Play, if playing { "⏸" } else { "⏵" }),
        (Command::Step(1), "›"),
    ];
    for (command, face) in all {
        if !(is_narrow && matches!(command, Command::Step(_))) {
            buttons.button(ui, command, face, false);
        }
    }
    if playback.preview.is_none() {
        let chosen = &mut playback.player.speed;
        let choice =
            ComboBox::from_id_salt("speed").width(58.0).selected_text(format!("{chosen}×"));
        choice.show_ui(ui, |ui| {
            for speed in SPEEDS {
                ui.selectable_value(chosen, speed, format!("{speed}×"));
            }
        });
    }
}

fn live_and_clock(ui: &mut Ui, buttons: &mut Buttons, playback: &Playback) {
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
    let end = playback.player.end();
    clock(ui, playback.player.time, end, |time| format!("{time:.2} / {end:.0} s"));
}

fn film_clock(ui: &mut Ui, directing: &mut Directing) {
    let length = directing.storyboard().length();
    if ui.button("Leave the film").on_hover_text("Esc").clicked() {
        directing.end_preview();
    }
    if let Some(preview) = &directing.playback.preview {
        clock(ui, preview.time, length, |time| format!("{time:.1} / {length:.1} s of film"));
    }
}

/// The preview's timeline, in seconds of the film, with a block for each clip.
fn film_track(ui: &mut Ui, directing: &mut Directing) {
    let board = directing.storyboard();
    let Some(preview) = &mut directing.playback.preview else { return };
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
