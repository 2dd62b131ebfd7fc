//! The picture dressed for an audience: title, clock, caption, legend and plots.

use super::theme::{self, INK, PAPER, SMOKE};
use super::{overlays, plots, to_points};
use crate::output::palette;
use crate::playback::SeekableRun;
use crate::scene::presentation::{Overlay, Plot};
use crate::view::Stage;
use crate::view::stage::Pane;
use bevy_egui::egui::{Align2, Color32, Painter, Rect, Stroke, Ui, Vec2, vec2};

/// The layout is made for a frame of this many points, and scaled to the real one.
const DESIGN_SIZE: Vec2 = vec2(960.0, 540.0);
const PLOTS_HEIGHT: f32 = 140.0;
const MARGIN: f32 = 12.0;

/// Pixels to a point in a frame of this many pixels.
pub fn scale(pixels: Vec2) -> f32 {
    (pixels / DESIGN_SIZE).min_elem().max(0.1)
}

/// The part of the frame that is left for the road.
pub fn picture(frame: Rect, plots: &[Plot]) -> Rect {
    if plots.is_empty() { frame } else { frame.with_max_y(frame.bottom() - PLOTS_HEIGHT) }
}

pub struct Dressing<'a> {
    pub title: &'a str,
    pub caption: &'a str,
    pub runs: &'a [&'a SeekableRun],
    pub plots: &'a [Plot],
    /// Simulated seconds to a real one.
    pub speed: f64,
}

impl Dressing<'_> {
    pub fn show(&self, ui: &mut Ui, stage: &Stage) {
        let (frame, painter) = (ui.max_rect(), ui.painter().clone());
        let picture = picture(frame, self.plots);
        let inner = picture.shrink(MARGIN);
        overlays::divide(&painter, stage);
        let pace = if self.speed == 1.0 { String::new() } else { format!("{}×   ", self.speed as f32) };
        let mut taken = vec![
            theme::badge(
                &painter,
                (Align2::LEFT_TOP, inner.left_top()),
                self.title,
                theme::bold(17.0),
                SMOKE,
                0.7 * inner.width(),
            ),
            theme::badge(
                &painter,
                (Align2::RIGHT_TOP, inner.right_top()),
                &format!("{pace}{:.2} s", stage.time),
                theme::plain(17.0),
                SMOKE,
                400.0,
            ),
        ];
        let below_title = taken[0].bottom() + 8.0;
        taken.extend(pane_titles(&painter, stage, below_title, 16.0));
        let legend = legend(&painter, stage, picture);
        if !self.caption.is_empty() {
            let at = legend.center_top() - vec2(0.0, 6.0);
            taken.push(theme::badge(
                &painter,
                (Align2::CENTER_BOTTOM, at),
                self.caption,
                theme::plain(17.0),
                SMOKE,
                inner.width(),
            ));
        }
        taken.push(legend);
        overlays::draw(&painter, stage, &taken);
        if let (false, Some(first)) = (self.plots.is_empty(), self.runs.first()) {
            let strip = frame.with_min_y(picture.bottom());
            painter.rect_filled(strip, 0.0, PAPER);
            let (duration, now) = (first.scene().duration, stage.time);
            // A long run scrolls past a window of two minutes.
            let start = (now - 100.0).min(duration - 120.0).max(0.0);
            let (times, follow) = (start..duration.min(start + 120.0), stage.aim().follow);
            plots::Row {
                runs: self.runs,
                plots: self.plots,
                times,
                now,
                follow,
                speeds: stage.speeds.clone(),
                shows_future: false,
                cursor: None,
            }
            .show(ui, strip.shrink(4.0));
        }
    }
}

/// Names each pane's controller, if the scene compares several or has one of the user's own. Returns what it covered.
pub fn pane_titles(painter: &Painter, stage: &Stage, top: f32, size: f32) -> Vec<Rect> {
    let compared = stage.panes.iter().enumerate().filter(|(_, pane)| pane.scene.named_panes() > 0);
    let title = |(index, pane): (usize, &Pane)| {
        let rect = to_points(stage.area_of(index), painter.pixels_per_point());
        let fill = if pane.cars.iter().any(|car| car.collided) { theme::DANGER } else { theme::ACCENT };
        let at = (Align2::CENTER_TOP, rect.with_min_y(top).center_top());
        theme::badge(painter, at, &pane.scene.controller_title(), theme::bold(size), fill, rect.width() - 8.0)
    };
    compared.map(title).collect()
}

/// Says what the overlays in force mean, along the foot of `picture`. Returns what it covered.
pub fn legend(painter: &Painter, stage: &Stage, picture: Rect) -> Rect {
    type Key = fn(&Painter, Rect);
    let adaptive =
        stage.panes.iter().flat_map(|pane| pane.cars.iter().take(50)).any(|car| car.tracking_error.is_some());
    let estimates = stage.panes.iter().flat_map(|pane| pane.cars.iter().take(50)).any(|car| car.tau_estimate.is_some());
    let gauge_text = if estimates && stage.shows(Overlay::Labels) {
        "tracking error and its bound; τ, Λ: estimated lag and efficiency"
    } else {
        "tracking error; the tick is its bound"
    };
    let entries: [(Overlay, &str, Key); 5] = [
        (Overlay::Ribbons, "gap: critical to as wanted", |painter, key| {
            for step in 0..6 {
                let cell = Rect::from_min_size(
                    key.min + vec2(key.width() * step as f32 / 6.0, 0.0),
                    vec2(key.width() / 6.0 + 0.5, key.height()),
                );
                painter.rect_filled(cell, 0.0, theme::colour(palette::margin(f64::from(step) / 5.0)));
            }
        }),
        (Overlay::Gauges, gauge_text, |painter, key| overlays::gauge(painter, key.shrink2(vec2(0.0, 1.5)), 0.6)),
        (Overlay::VirtualGhosts, "virtual platoon", |painter, key| {
            _ = painter.rect_filled(key, 3.0, theme::veil(theme::ACCENT, 0.35))
        }),
        (Overlay::ReferenceGhosts, "reference car", |painter, key| {
            _ = painter.rect_filled(key, 3.0, theme::veil(theme::ACCENT, 0.35))
        }),
        (Overlay::Radio, "radio link", |painter, key| {
            _ = painter.hline(key.x_range(), key.center().y, Stroke::new(2.0, theme::FAINT))
        }),
    ];
    let shown = entries.into_iter().filter(|entry| stage.shows(entry.0) && (adaptive || entry.0 != Overlay::Gauges));
    let laid: Vec<_> =
        shown.map(|(_, text, key)| (painter.layout_no_wrap(text.into(), theme::plain(11.0), INK), key)).collect();
    let width: f32 = laid.iter().map(|(text, _)| text.size().x + 52.0).sum();
    let strip = Align2::CENTER_BOTTOM
        .anchor_size(picture.center_bottom() - vec2(0.0, 6.0), vec2(width, if laid.is_empty() { 0.0 } else { 19.0 }));
    painter.rect_filled(strip, 4.0, theme::veil(Color32::WHITE, 0.91));
    let mut at = strip.min + vec2(8.0, 0.0);
    for (text, key) in laid {
        key(painter, Rect::from_min_size(at + vec2(0.0, 5.5), vec2(30.0, 8.0)));
        let step = text.size().x + 52.0;
        painter.galley(at + vec2(36.0, 3.0), text, INK);
        at.x += step;
    }
    strip
}
