//! Between the pointer and the road.

use crate::workbench::things::Spot;
use bevy_egui::egui::{Color32, Painter, Pos2, Stroke};
use headway_road::{LANE_WIDTH, Point};
use headway_view::hud::placement::Space;
use std::ops::Range;

/// On a road with no ends, a place is looked for this far from the camera's, m.
const REACH: f64 = 2500.0;

/// The place on the scene's route that is under `pointer`.
pub fn spot_at(space: &Space, pointer: Pos2) -> Option<Spot> {
    let (road, here) = (&space.pane.scene.road, space.pane.lens.position);
    let positions = match road.length() {
        length if length.is_finite() => 0.0..length,
        _ => here - REACH..here + REACH,
    };
    let (mut point, mut height) = (Point::zeros(), space.pane.origin.y);
    let mut found = road.nearest(point, here..here);
    // The road's height depends on the place, which depends on that.
    for _ in 0..3 {
        point = space.ground_at(pointer, height)?;
        found = road.nearest(point, positions.clone());
        height = road.point(found.position, 0.0).z;
    }
    if found.lateral < -0.5 * LANE_WIDTH && found.lateral > -60.0 {
        // A ramp flares away from the road.
        found.lateral = found.moved_to(road, point).lateral;
    }
    let lane = (found.lateral / LANE_WIDTH).round() as i32;
    Some(Spot { position: found.position.round(), lane, point })
}

/// The same place, in the nearest lane that is there.
pub fn in_lane(space: &Space, spot: Spot) -> Spot {
    let lanes = space.pane.scene.road.runs.iter().filter(|run| run.span.contains(&spot.position));
    let lane = lanes.map(|run| run.lane).min_by_key(|lane| lane.abs_diff(spot.lane));
    Spot { lane: lane.unwrap_or(0), ..spot }
}

pub fn seen(space: &Space, position: f64, lane: f64) -> Option<Pos2> {
    Some(space.on_screen(space.pane.place(position, lane * LANE_WIDTH, 0.0))?.0)
}

/// A line that stands out on any ground.
pub fn line(painter: &Painter, points: Vec<Pos2>, colour: Color32) {
    painter.line(points.clone(), Stroke::new(4.5, Color32::WHITE));
    painter.line(points, Stroke::new(2.5, colour));
}

/// Draws round a stretch of one lane.
pub fn outline(painter: &Painter, space: &Space, span: Range<f64>, lane: f64, colour: Color32) {
    let position = |step: u8| span.start + (span.end - span.start) * f64::from(step) / 40.0;
    let edge =
        |side: f64| (0..=40).filter_map(move |step| seen(space, position(step), lane + side));
    let mut points: Vec<Pos2> = edge(-0.42).chain(edge(0.42).rev()).collect();
    points.extend(points.first().copied());
    line(painter, points, colour);
}
