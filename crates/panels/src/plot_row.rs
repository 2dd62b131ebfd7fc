//! The plots beneath the picture.

use super::canvas::{Canvas, Panels, Place, Side, Sidebar};
use super::document::Opened;
use super::playback::Playback;
use super::view::View;
use bevy::prelude::*;
use bevy_egui::egui::{Panel, Sense, Ui};
use headway_output::playback::SeekableRun;
use headway_view::Stage;
use headway_view::hud::plots::Row;
use headway_view::hud::theme::Tones;

const NARROWEST_PLOT: f32 = 220.0;

#[derive(Resource, Default)]
struct PlotRow {
    /// The seconds that the plots span, if not the whole run, and the time under the pointer.
    span: Option<f64>,
    cursor: Option<f64>,
}

pub fn plugin(app: &mut App) {
    let is_wanted = |view: Res<View>, sidebar: Res<Sidebar>, playback: Res<Playback>| {
        let is_filmed = sidebar.is(Side::Storyboard) || playback.preview.is_some();
        view.shows_plots && !view.plots.is_empty() && !is_filmed
    };
    app.init_resource::<PlotRow>().add_systems(Panels, show.run_if(is_wanted).in_set(Place::Plots));
    app.add_observer(|_: On<Opened>, mut row: ResMut<PlotRow>| *row = default());
}

fn show(
    mut canvas: ResMut<Canvas>,
    mut row: ResMut<PlotRow>,
    mut playback: ResMut<Playback>,
    view: Res<View>,
    stage: Res<Stage>,
) {
    let frame = canvas.frame().fill(Tones::of(stage.weather).paper);
    let sizes = 110.0..=(0.4 * canvas.room.height()).max(110.0);
    let usual = (0.28 * canvas.room.height()).clamp(110.0, 168.0);
    let panel =
        Panel::bottom("plots").frame(frame).resizable(true).default_size(usual).size_range(sizes);
    canvas.show("plots", panel, |ui| row.fill(ui, &mut playback, &view, &stage));
}

impl PlotRow {
    fn fill(&mut self, ui: &mut Ui, playback: &mut Playback, view: &View, stage: &Stage) {
        let (area, player) = (ui.available_rect_before_wrap(), &mut playback.player);
        ui.allocate_rect(area, Sense::hover());
        let runs: Vec<&SeekableRun> = player.runs.iter().collect();
        let room = ((area.width() / runs.len() as f32 / NARROWEST_PLOT) as usize).max(1);
        let (duration, now) = (player.end(), player.time);
        let span = self.span.unwrap_or(duration).min(duration);
        // The window turns a half page at a time, so that it stands still under the pointer.
        let start = (((now / span - 0.25) * 2.0).floor() * 0.5 * span).clamp(0.0, duration - span);
        let row = Row {
            runs: &runs,
            plots: &view.plots[view.plots.len().saturating_sub(room)..],
            times: start..start + span,
            now,
            follow: stage.followed_number(),
            speeds: player.speeds(),
            shows_future: true,
            cursor: self.cursor,
            tones: Tones::of(stage.weather),
        };
        let pointer = row.show(ui, area);
        self.cursor = pointer.time;
        let Some(time) = pointer.time else { return };
        let scroll = ui.input(|input| input.smooth_scroll_delta.y);
        if scroll != 0.0 {
            self.span = Some((span * f64::from(-0.004 * scroll).exp()).max(2.0));
        }
        if pointer.pressed {
            player.seek(time);
        }
    }
}
