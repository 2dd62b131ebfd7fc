//! Keys to colours, for legends and plots.

use super::theme;
use bevy_egui::egui::{Align2, Color32, Painter, Rect, vec2};
use headway_output::palette::{self, Rgb};
use headway_scene::presentation::Style;
use std::ops::Range;

/// Fills `bar` with the colours that `colour` gives from 0 to 1.
pub fn ramp(painter: &Painter, bar: Rect, colour: impl Fn(f64) -> Rgb) {
    const CELLS: u8 = 10;
    let width = bar.width() / f32::from(CELLS);
    for cell in 0..CELLS {
        let patch = Rect::from_min_size(
            bar.min + vec2(width * f32::from(cell), 0.0),
            vec2(width + 0.5, bar.height()),
        );
        painter.rect_filled(
            patch,
            0.0,
            theme::colour(colour(f64::from(cell) / f64::from(CELLS - 1))),
        );
    }
}

/// The colours of speeds between their two ends, across `room`.
pub fn speeds(painter: &Painter, room: Rect, speeds: &Range<f64>, style: &Style, ink: Color32) {
    let [low, high] = style.ends(speeds);
    let low = painter.text(room.left_center(), Align2::LEFT_CENTER, low, theme::plain(10.5), ink);
    let high = format!("{high} {}", style.unit());
    let high =
        painter.text(room.right_center(), Align2::RIGHT_CENTER, high, theme::plain(10.5), ink);
    let bar = Rect::from_x_y_ranges(
        low.right() + 4.0..=high.left() - 4.0,
        room.center().y - 4.0..=room.center().y + 4.0,
    );
    ramp(painter, bar, |share| palette::speed(share, &(0.0..1.0)));
}
