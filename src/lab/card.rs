//! What the participant's pages share.

use bevy_egui::egui::{Button, Key, RichText, Ui, vec2};
use headway_view::hud::theme;

/// The button that goes on, which Enter and the hand-back button press too.
pub fn proceed(ui: &mut Ui, label: &str, allowed: bool, confirmed: bool) -> bool {
    let button = if allowed {
        Button::new(RichText::new(label).color(theme::PAPER)).fill(theme::ACCENT)
    } else {
        Button::new(label)
    };
    let button = button.min_size(vec2(0.0, 32.0));
    let clicked = ui.add_enabled(allowed, button).clicked();
    allowed && (clicked || confirmed || ui.input(|input| input.key_pressed(Key::Enter)))
}

pub const CARD_WIDTH: f32 = 700.0;
