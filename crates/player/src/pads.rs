//! Pedals and a wheel on a screen that is touched. Each stands for an arrow key.

use crate::layout::Screen;
use bevy::prelude::*;
use bevy_egui::egui::{
    self, Align2, Color32, Event, LayerId, Order, Panel, Pos2, Rect, Sense, TouchPhase, vec2,
};
use headway_panels::buttons::label;
use headway_panels::canvas::{Canvas, Panels, Place};
use headway_panels::playback::Playback;
use headway_view::hud::theme::{self, ACCENT, SMOKE};
use std::collections::BTreeMap;

const SIDE: f32 = 62.0;
/// Each with how many places it is from the left edge, or if negative from the right one.
const PADS: [(KeyCode, &str, &str, f32); 4] = [
    (KeyCode::ArrowLeft, "←", "Steer left", 0.5),
    (KeyCode::ArrowRight, "→", "Steer right", 1.5),
    (KeyCode::ArrowDown, "↓", "Brake", -1.5),
    (KeyCode::ArrowUp, "↑", "Throttle", -0.5),
];

#[derive(Resource, Default)]
pub struct Pads {
    fingers: BTreeMap<u64, Pos2>,
    held: Vec<KeyCode>,
}

impl Pads {
    pub fn added_to(&self, keys: &ButtonInput<KeyCode>) -> ButtonInput<KeyCode> {
        let mut keys = keys.clone();
        self.held.iter().for_each(|key| keys.press(*key));
        keys
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Pads>().add_systems(Panels, show.in_set(Place::Bottom));
}

fn show(
    mut canvas: ResMut<Canvas>,
    mut pads: ResMut<Pads>,
    playback: Res<Playback>,
    screen: Res<Screen>,
) {
    // A tap that is over within the frame still counts for it.
    let mut touched = Vec::new();
    canvas.context.input(|input| {
        for event in &input.events {
            let Event::Touch { id, phase, pos, .. } = event else { continue };
            touched.push(*pos);
            match phase {
                TouchPhase::Start | TouchPhase::Move => pads.fingers.insert(id.0, *pos),
                TouchPhase::End | TouchPhase::Cancel => pads.fingers.remove(&id.0),
            };
        }
    });
    touched.extend(pads.fingers.values());
    pads.held.clear();
    if !screen.has_touch || !playback.is_driving {
        return;
    }
    let (ui, room) = (canvas.ui("pads"), canvas.room.shrink(6.0));
    // On a screen that stands upright they would cover the mirrors, and there is room beneath.
    if room.height() > room.width() {
        let strip = Panel::bottom("pads").frame(canvas.frame()).exact_size(SIDE + 20.0);
        canvas.show("beneath pads", strip, |_| {});
    }
    let painter = canvas.context.layer_painter(LayerId::new(Order::Middle, "pads".into()));
    for (key, face, name, place) in PADS {
        let edge = if place > 0.0 { room.left() } else { room.right() };
        let middle = egui::pos2(edge + place * (SIDE + 8.0), room.bottom() - 0.5 * SIDE - 4.0);
        let pad = Rect::from_center_size(middle, vec2(SIDE, SIDE));
        let is_held = touched.iter().any(|finger| pad.expand(4.0).contains(*finger));
        pads.held.extend(is_held.then_some(key));
        label(&ui.interact(pad, name.into(), Sense::hover()), name);
        painter.rect_filled(pad, 12.0, theme::veil(if is_held { ACCENT } else { SMOKE }, 0.75));
        painter.rect_stroke(pad, 12.0, (1.0, Color32::GRAY), egui::StrokeKind::Inside);
        painter.text(middle, Align2::CENTER_CENTER, face, theme::bold(26.0), Color32::WHITE);
    }
}
