//! Moves the camera with the pointer.

use super::canvas::{Canvas, Panels, Place, Side, Sidebar};
use super::director::Directing;
use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_egui::egui::{PointerButton, Pos2};
use headway_scene::presentation::{Camera, Overlay};
use headway_view::Stage;
use headway_view::hud::{overlays, placement};

pub fn plugin(app: &mut App) {
    app.add_systems(Panels, steer.in_set(Place::Camera));
}

/// How far east and north it is over the ground between two points of the picture.
fn between(stage: &Stage, scale: f32, from: Pos2, to: Pos2) -> Option<DVec2> {
    let space =
        placement::spaces(stage, scale).find(|space| space.rect.x_range().contains(to.x))?;
    let [from_ground, to_ground] = [from, to].map(|at| space.ground_at(at, space.pane.origin.y));
    let step = to_ground? - from_ground?;
    // Near the horizon a point of the picture is a long way.
    let most = 6.0 * from.distance(to) / space.scale();
    Some(DVec2::new(step.x, step.y).clamp_length_max(most.into()))
}

fn steer(canvas: Res<Canvas>, stage: Res<Stage>, sidebar: Res<Sidebar>, mut directing: Directing) {
    let Some(response) = &canvas.pointer else { return };
    if response.dragged() {
        directing.end_preview();
    }
    if directing.playback.preview.is_some() || directing.playback.is_driving {
        return;
    }
    let (view, scale) = (&mut *directing.view, canvas.context.pixels_per_point());
    let fingers = canvas.context.multi_touch().filter(|own| response.rect.contains(own.start_pos));
    // Two fingers zoom as they part, and move a camera that pans.
    let (zoom, shift) = canvas.context.input(|input| match fingers {
        Some(fingers) => (fingers.zoom_delta, true),
        None => ((0.003 * input.smooth_scroll_delta.y).exp(), input.modifiers.shift),
    });
    let (pointer, moved) = match fingers {
        Some(fingers) => (Some(fingers.center_pos), fingers.translation_delta),
        None => (response.interact_pointer_pos(), response.drag_delta()),
    };
    let is_pinch = fingers.is_some() && !view.aim.kind.pans();
    let turns = response.dragged_by(PointerButton::Primary) && !shift && !stage.is_map();
    if turns {
        let aim = &mut view.aim;
        if ![Camera::Free, Camera::Orbit].contains(&aim.kind) {
            aim.kind = Camera::Orbit;
        }
        aim.orbit = Vec2::new(
            aim.orbit.x - 0.006 * moved.x,
            (aim.orbit.y + 0.006 * moved.y).clamp(0.02, 1.5),
        );
    } else if let Some(pointer) = pointer.filter(|_| response.dragged() && !is_pinch) {
        if stage.is_map() {
            view.pin(&stage)
        } else {
            view.set_free(&stage)
        }
        view.aim.shift(between(&stage, scale, pointer, pointer - moved).unwrap_or_default());
    }
    let hovering = canvas.context.pointer_hover_pos().filter(|_| response.contains_pointer());
    let hovering = fingers.map(|fingers| fingers.center_pos).or(hovering);
    if let Some(pointer) = hovering.filter(|_| zoom != 1.0) {
        let before = view.aim.zoom;
        view.aim.zoom_by(zoom);
        // A pinned map closes in on the pointer.
        let space = placement::spaces(&stage, scale).find(|space| space.rect.contains(pointer));
        if let Some(space) = space.filter(|_| stage.is_map() && view.aim.pin.is_some()) {
            let towards = between(&stage, scale, space.rect.center(), pointer).unwrap_or_default();
            view.aim.shift(towards * f64::from(1.0 - before / view.aim.zoom));
        }
    }
    let pointer = pointer.filter(|_| response.clicked() && !sidebar.is(Side::Editor));
    if let Some(who) = pointer.and_then(|pointer| overlays::pick(&stage, pointer, scale)) {
        // Where the strip map is shown, the platoon's camera frames only a part of it, and can move
        // along.
        if view.aim.kind == Camera::Platoon && !stage.shows(Overlay::StripMap) {
            view.aim.kind = Camera::Chase;
        }
        view.follow(who);
    }
}
