//! The controller's idea in one panel: the followed car's error inside its barrier, and its three
//! selves side by side.

use super::placement::Space;
use super::theme::{self, ACCENT, DANGER, FAINT, INK, RULE};
use crate::{Stage, markers};
use bevy_egui::egui::{Align2, Color32, Painter, Rect, Stroke, StrokeKind, Vec2, pos2, vec2};
use headway_scene::Scene;
use headway_simulation::VehicleState;

const DIAL: Vec2 = vec2(132.0, 138.0);
const ROWS_WIDTH: f32 = 150.0;
/// The radius that stands for c, and the most that an error beyond it adds, as a share of that.
const RADIUS: f32 = 40.0;
const OVERSHOOT: f32 = 0.3;
const MOST_DOTS: usize = 12;

/// Where a car's error lies on the dial, in units of c. Its distance from the middle is the
/// tracking error. Its direction tells whether the car is ahead of its reference car (right) and
/// faster than it (up).
fn error(scene: &Scene, car: &VehicleState) -> Option<Vec2> {
    let share = (car.tracking_error? / scene.design.c) as f32;
    let ahead = -car.reference_lead.filter(|_| car.follows).unwrap_or(0.0);
    let faster = car.reference_speed.map_or(0.0, |speed| car.speed - speed);
    Some(Vec2::angled((-faster).atan2(ahead) as f32) * share)
}

fn dial(
    painter: &Painter,
    stage: &Stage,
    space: &Space,
    room: Rect,
    car: &VehicleState,
) -> Option<()> {
    let (scene, middle) = (&space.pane.scene, room.center() + vec2(0.0, 1.0));
    let share = error(scene, car)?.length();
    let is_barrier = scene.vehicles.get(car.number).is_some_and(|setup| setup.has_barrier());
    // The barrier grows steep towards its rim. A controller without one has only the line.
    for ring in (0..=8).rev().filter(|_| is_barrier) {
        let depth = ring as f32 / 8.0;
        let colour = Color32::from_rgb(240, 246, 250)
            .lerp_to_gamma(Color32::from_rgb(244, 170, 120), depth.powi(3));
        painter.circle_filled(middle, RADIUS * (0.4 + 0.6 * depth.sqrt()), colour);
    }
    for arm in [vec2(RADIUS, 0.0), vec2(0.0, RADIUS)] {
        painter.line_segment([middle - arm, middle + arm], Stroke::new(1.0, RULE));
    }
    painter.circle_stroke(middle, RADIUS, Stroke::new(if is_barrier { 2.5 } else { 1.0 }, DANGER));
    painter.text(
        middle + vec2(2.0, 9.0 - RADIUS),
        Align2::LEFT_CENTER,
        "faster",
        theme::plain(8.5),
        FAINT,
    );
    painter.text(
        middle + vec2(RADIUS - 3.0, 1.0),
        Align2::RIGHT_TOP,
        "ahead",
        theme::plain(8.5),
        FAINT,
    );
    let others = space.near().filter(|other| other.number != car.number).take(MOST_DOTS);
    for (other, radius) in others.map(|other| (other, 2.5)).chain([(car, 5.5)]) {
        let Some(error) = error(scene, other) else { continue };
        let beyond = error.length().max(1.0);
        let at = middle + error / beyond * RADIUS * (1.0 + OVERSHOOT * (1.0 - beyond.recip()));
        let colour = theme::colour(stage.paint(other));
        if other.number == car.number {
            painter.line_segment([middle, at], Stroke::new(1.5, colour));
        }
        painter.circle(at, radius, colour, Stroke::new(0.2 * radius, Color32::WHITE));
    }
    let title = car
        .name()
        .map_or(format!("Error of vehicle {}", car.number), |name| format!("Error of {name}"));
    painter.text(
        room.center_top() + vec2(0.0, 4.0),
        Align2::CENTER_TOP,
        title,
        theme::bold(11.0),
        INK,
    );
    let limit = if is_barrier { "barrier" } else { "bound" };
    let (verdict, colour) = if share < 1.0 {
        (format!("{:.0} % of the {limit}", (100.0 * share).floor()), ACCENT)
    } else {
        (format!("{share:.1} × the {limit}"), DANGER)
    };
    painter.text(
        room.center_bottom() - vec2(0.0, 4.0),
        Align2::CENTER_BOTTOM,
        verdict,
        theme::plain(11.0),
        colour,
    );
    Some(())
}

/// The actual, the reference and the virtual car from above, each with how far ahead of the actual
/// one it is.
fn selves(painter: &Painter, stage: &Stage, space: &Space, room: Rect, car: &VehicleState) {
    let paint = theme::colour(stage.paint(car));
    let ghost = markers::virtual_positions(space.pane)
        .into_iter()
        .find(|ghost| ghost.0.number == car.number);
    let rows = [
        ("actual", "its own engine", Some(0.0), paint),
        (
            "reference",
            "a nominal engine",
            car.reference_lead.filter(|_| car.follows),
            Color32::TRANSPARENT,
        ),
        (
            "virtual",
            "all nominal",
            ghost.map(|ghost| ghost.1 - car.position),
            paint.lerp_to_gamma(Color32::WHITE, 0.62),
        ),
    ];
    let nose = room.left() + 58.0;
    for (index, (name, meaning, lead, fill)) in rows.into_iter().enumerate() {
        let top = room.top() + 7.0 + 43.0 * index as f32;
        let name =
            painter.text(pos2(room.left(), top), Align2::LEFT_TOP, name, theme::bold(10.5), INK);
        painter.text(
            name.right_bottom() + vec2(4.0, 0.0),
            Align2::LEFT_BOTTOM,
            meaning,
            theme::plain(9.0),
            FAINT,
        );
        let Some(lead) = lead else { continue };
        let front = nose + 26.0 * (lead as f32 / 2.5).tanh();
        let body = Rect::from_min_max(pos2(front - 30.0, top + 18.0), pos2(front, top + 32.0));
        painter.rect(
            body,
            4.0,
            fill,
            Stroke::new(1.2, if index == 1 { INK } else { fill }),
            StrokeKind::Inside,
        );
        painter.vline(nose, top + 15.0..=top + 35.0, Stroke::new(1.0, FAINT));
        if index > 0 {
            let text = format!("{:+.2} m", (lead * 100.0).round() / 100.0 + 0.0);
            painter.text(
                pos2(room.right() - 7.0, body.center().y),
                Align2::RIGHT_CENTER,
                text,
                theme::plain(10.5),
                INK,
            );
        }
    }
}

/// Draws the panel for the followed car, or the first behind it that has a reference car. It stands
/// at the bottom left, or in a narrow pane whose foot is taken, at the right below `head`.
pub fn draw(painter: &Painter, stage: &Stage, space: &mut Space, head: f32) {
    let (pane, follow) = (space.pane, space.pane.subject(stage.aim().follow).number);
    let has_reference = |car: &&VehicleState| car.tracking_error.is_some() && car.follows;
    let Some(car) = pane
        .cars
        .iter()
        .filter(has_reference)
        .min_by_key(|car| (car.number < follow, car.number.abs_diff(follow)))
    else {
        return;
    };
    let has_rows = space.rect.width() > 560.0;
    let has_map = stage.shows(headway_scene::presentation::Overlay::StripMap);
    let foot = if has_map { 74.0 } else { 30.0 };
    let size = DIAL + vec2(if has_rows { ROWS_WIDTH } else { 0.0 }, 0.0);
    let panel = if has_map && !has_rows {
        Align2::RIGHT_TOP.anchor_size(pos2(space.rect.right() - 6.0, head + 4.0), size)
    } else {
        Align2::LEFT_BOTTOM.anchor_size(space.rect.left_bottom() + vec2(10.0, -foot), size)
    };
    space.taken.push(panel);
    painter.rect_filled(panel, 5.0, theme::veil(Color32::WHITE, 0.95));
    let (left, right) = panel.split_left_right_at_x(panel.left() + DIAL.x);
    dial(painter, stage, space, left, car);
    if has_rows {
        selves(painter, stage, space, right, car);
    }
}
