//! Says what the overlays in force mean.

use super::theme::{self, Tones};
use super::{cockpit, keys, labels};
use crate::Stage;
use bevy_egui::egui::{Align2, Painter, Rect, Stroke, StrokeKind, vec2};
use headway_output::palette;
use headway_scene::presentation::Overlay;

/// The room that an entry takes besides its text.
const KEY_WIDTH: f32 = 52.0;

fn key(painter: &Painter, overlay: Overlay, key: Rect, tones: Tones) {
    match overlay {
        Overlay::Ribbons => keys::ramp(painter, key, palette::margin),
        Overlay::SpeedColours => {
            keys::ramp(painter, key, |share| palette::speed(share, &(0.0..1.0)))
        }
        Overlay::Gauges => labels::gauge(painter, key.shrink2(vec2(0.0, 1.5)), 0.6),
        Overlay::VirtualGhosts => {
            _ = painter.rect_filled(key, 3.0, theme::veil(theme::ACCENT, 0.35))
        }
        Overlay::ReferenceGhosts => {
            _ = painter.rect_stroke(key, 1.0, Stroke::new(1.2, tones.ink), StrokeKind::Inside)
        }
        _ => _ = painter.hline(key.x_range(), key.center().y, Stroke::new(2.0, theme::FAINT)),
    }
}

/// Draws it along the foot of `picture`, leaving out the last entries if they do not fit. Returns
/// what it covered.
pub fn draw(painter: &Painter, stage: &Stage, picture: Rect) -> Rect {
    let cars = || stage.panes.iter().flat_map(|pane| pane.cars.iter().take(50));
    let estimates = stage.shows(Overlay::Labels)
        && stage.panes.iter().any(|pane| pane.subject(stage.aim().follow).tau_estimate.is_some());
    let gauge = match estimates {
        true => "how far it strays from its plan, and the limit; its engine as estimated",
        false => "how far it strays from its plan, and the limit",
    };
    let tones = Tones::of(stage.weather);
    let style = stage.panes.first().map(|pane| pane.scene.file.style).unwrap_or_default();
    let [low, high] = style.ends(&stage.speeds);
    let speeds = format!("speed, from {low} to {high} {}", style.unit());
    let adaptive = cars().any(|car| car.tracking_error.is_some());
    let entries = [
        (Overlay::SpeedColours, &*speeds, true),
        (Overlay::Ribbons, "gap, from too short to as wanted", cars().any(|car| car.follows)),
        (Overlay::Gauges, gauge, adaptive),
        (
            Overlay::ReferenceGhosts,
            "where it would be with the assumed engine",
            cars().any(|car| car.reference_lead.is_some()),
        ),
        (
            Overlay::VirtualGhosts,
            "the platoon as designed",
            cars().any(|car| car.virtual_speed.is_some()),
        ),
        (Overlay::Radio, "radio link", true),
    ];
    let (mut laid, mut width) = (Vec::new(), 0.0);
    for (overlay, text, _) in entries.into_iter().filter(|entry| entry.2 && stage.shows(entry.0)) {
        let text = painter.layout_no_wrap(text.into(), theme::plain(11.0), tones.ink);
        if width + text.size().x + KEY_WIDTH < picture.width() {
            width += text.size().x + KEY_WIDTH;
            laid.push((overlay, text));
        }
    }
    let size = vec2(width, if laid.is_empty() { 0.0 } else { 19.0 });
    let foot = cockpit::clear_part(picture, stage).center_bottom();
    let strip = Align2::CENTER_BOTTOM.anchor_size(foot - vec2(0.0, 6.0), size);
    painter.rect_filled(
        strip,
        4.0,
        theme::veil(tones.field, if tones.is_dark { 0.97 } else { 0.91 }),
    );
    let mut at = strip.min + vec2(8.0, 0.0);
    for (overlay, text) in laid {
        key(painter, overlay, Rect::from_min_size(at + vec2(0.0, 5.5), vec2(30.0, 8.0)), tones);
        let step = text.size().x + KEY_WIDTH;
        painter.galley(at + vec2(36.0, 3.0), text, tones.ink);
        at.x += step;
    }
    strip
}
