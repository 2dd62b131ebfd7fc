//! The whole platoon, and the traffic around it, as a strip seen from above.

use super::placement::Space;
use super::theme::{self, DANGER, SMOKE};
use crate::Stage;
use crate::stage::Pane;
use bevy_egui::egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, StrokeKind, pos2, vec2};
use headway_road::LANE_WIDTH;
use headway_simulation::{Role, VehicleState};

const HEIGHT: f32 = 38.0;
/// The legend stands beneath it.
const ABOVE_FOOT: f32 = 30.0;
/// This much traffic is shown on each side of the listed vehicles, on a road with no ends, m.
const SURROUNDINGS: f64 = 300.0;

pub fn place(pane: Rect) -> Rect {
    let bottom = pane.bottom() - ABOVE_FOOT;
    Rect::from_x_y_ranges(pane.x_range().shrink(10.0), bottom - HEIGHT..=bottom)
}

/// The stretch of road that the strip stands for.
struct Scale<'a> {
    pane: &'a Pane,
    track: Rect,
    from: f64,
    to: f64,
    /// The lowest and the highest lane.
    lanes: [f64; 2],
}

impl<'a> Scale<'a> {
    fn new(space: &Space<'a>) -> Self {
        let (pane, road) = (space.pane, &space.pane.scene.road);
        let listed = pane.cars.iter().filter(|car| car.role == Role::Listed);
        let ends = listed.fold((pane.lens.position, pane.lens.position), |(tail, head), car| {
            (tail.min(car.position), head.max(car.position + car.length))
        });
        let (from, to) = match (road.lap(), pane.scene.file.has_traffic()) {
            (Some(length), _) => (0.0, length),
            (None, true) if road.is_finite() => (0.0, road.end()),
            (None, true) => (ends.0 - SURROUNDINGS, ends.1 + SURROUNDINGS),
            (None, false) => (ends.0 - 5.0, ends.1 + 5.0),
        };
        let used = pane
            .cars
            .iter()
            .fold([0, 0], |[low, high], car| [low.min(car.lane), high.max(car.lane)]);
        let [low, high] = if pane.scene.file.has_traffic() { road.lane_bounds() } else { used };
        let lanes = [
            low,
            high + i32::from(pane.scene.file.road.two_way) * pane.scene.file.road.lanes as i32,
        ]
        .map(f64::from);
        let whole = place(space.rect);
        Self {
            pane,
            track: whole.shrink2(vec2(7.0, 3.0)).with_min_y(whole.top() + 15.0),
            from,
            to,
            lanes,
        }
    }

    fn x(&self, position: f64) -> f32 {
        self.track.left()
            + self.track.width() * ((position - self.from) / (self.to - self.from)) as f32
    }

    fn lane_height(&self) -> f32 {
        self.track.height() / (self.lanes[1] - self.lanes[0] + 1.0) as f32
    }

    fn y(&self, lane: f64) -> f32 {
        let middle = 0.5 * (self.lanes[0] + self.lanes[1]);
        self.track.center().y
            - ((lane - middle) * self.pane.scene.road.side) as f32 * self.lane_height()
    }

    /// Where `car` is drawn, if it is on the scene's route or comes the other way right beside it.
    fn mark(&self, car: &VehicleState) -> Option<Rect> {
        let (mut rear, mut lane) =
            (self.pane.scene.road.wrapped(car.position), car.lateral / LANE_WIDTH);
        if car.carriageway != 0 {
            let facing = self
                .pane
                .under(car)
                .route
                .facing_at(car.position)
                .filter(|facing| facing.other_way == 0)?;
            rear = facing.mirrored(car.position + car.length);
            lane = f64::from(facing.other_lane + 1 + facing.lane) - lane;
        }
        let (left, right) = (self.x(rear), self.x(rear + car.length));
        let centre = pos2(0.5 * (left + right), self.y(lane));
        Some(Rect::from_center_size(
            centre,
            vec2((right - left).max(2.0), (0.76 * self.lane_height()).min(13.0)),
        ))
    }
}

/// The vehicle nearest the pointer.
pub fn pick(space: &Space, pointer: Pos2) -> Option<usize> {
    let scale = Scale::new(space);
    let miss = |car: &&VehicleState| {
        scale.mark(car).map_or(f32::MAX, |mark| mark.center().distance(pointer))
    };
    space.pane.cars.iter().min_by(|a, b| miss(a).total_cmp(&miss(b))).map(|car| car.number)
}

/// Returns what it covered.
pub fn draw(painter: &Painter, stage: &Stage, space: &Space) -> Rect {
    let (whole, scale, pane) = (place(space.rect), Scale::new(space), space.pane);
    painter.rect_filled(whole, 4.0, SMOKE);
    let (painter, mut mesh) = (painter.with_clip_rect(whole.shrink(2.0)), Mesh::default());
    for run in pane
        .scene
        .road
        .runs
        .iter()
        .filter(|run| (scale.lanes[0]..=scale.lanes[1]).contains(&f64::from(run.lane)))
    {
        let (y, half) = (scale.y(f64::from(run.lane)), 0.5 * scale.lane_height() - 0.25);
        let ends = scale.x(run.span.start.max(scale.from))..=scale.x(run.span.end.min(scale.to));
        mesh.add_colored_rect(
            Rect::from_x_y_ranges(ends, y - half..=y + half),
            Color32::from_rgb(74, 81, 94),
        );
        for closed in &run.closed {
            let ends = scale.x(closed.start.max(scale.from))..=scale.x(closed.end.min(scale.to));
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(ends, y - half..=y + half),
                theme::colour(headway_output::palette::CONE).gamma_multiply(0.6),
            );
        }
    }
    // Of vehicles that share a point of the strip, one is drawn, and any that has collided.
    let mut last = Pos2::ZERO;
    for car in &pane.cars {
        let Some(mark) = scale.mark(car) else { continue };
        if mark.intersects(scale.track) && (mark.center().distance(last) >= 1.0 || car.collided) {
            last = mark.center();
            mesh.add_colored_rect(mark, theme::colour(stage.paint(car)));
            if car.collided {
                mesh.add_colored_rect(
                    mark.with_max_y(whole.top() + 14.0).with_min_y(whole.top() + 11.0),
                    DANGER,
                );
            }
        }
    }
    painter.add(mesh);
    let (tail, head) = pane.lens.subject;
    let start = pane.scene.road.wrapped(tail);
    let framed = Rect::from_x_y_ranges(
        scale.x(start) - 2.0..=scale.x(start + head - tail) + 2.0,
        scale.track.y_range(),
    );
    if head > tail {
        painter.rect_stroke(framed, 2.0, Stroke::new(1.2, Color32::WHITE), StrokeKind::Outside);
    }
    let length = scale.to - scale.from;
    let length = if length < 1000.0 {
        format!("{length:.0} m")
    } else {
        format!("{:.1} km", length / 1000.0)
    };
    let (top, pale) = (whole.shrink2(vec2(7.0, 1.5)), Color32::from_rgb(222, 226, 232));
    painter.text(
        top.left_top(),
        Align2::LEFT_TOP,
        format!("{length} of road, from above"),
        theme::plain(10.0),
        pale,
    );
    painter.text(
        top.right_top(),
        Align2::RIGHT_TOP,
        "direction of travel →",
        theme::plain(10.0),
        pale,
    );
    whole
}
