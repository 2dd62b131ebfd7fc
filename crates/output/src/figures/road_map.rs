//! A map of a road file's driving lanes, with one route picked out.

use super::{anchored, axes, mm, pen, printable};
use headway_base::error::Result;
use headway_road::network::Network;
use headway_road::{Point, Route};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::collections::HashSet;
use std::path::Path;

/// What the axes leave of the figure's width, and what they take of its height, mm.
const FRAME: [f64; 2] = [160.0, 13.5];
const MOST_LABELS: usize = 80;

pub fn write(network: &Network, route: &Route, out: &Path) -> Result<()> {
    let middles =
        || network.pieces.iter().flat_map(|piece| &piece.samples).map(|sample| sample.middle);
    let [low, high] = [Point::inf, Point::sup]
        .map(|end| middles().reduce(|a, b| end(&a, &b)).unwrap_or_default());
    let (middle, size) = (0.5 * (low + high), 1.08 * (high - low).add_scalar(10.0));
    // Both axes have one scale.
    let height_mm = (FRAME[0] * size.y / size.x).clamp(50.0, 200.0).round();
    let scale = (size.x / FRAME[0]).max(size.y / height_mm);
    let range = |middle: f64, length_mm: f64| {
        middle - 0.5 * scale * length_mm..middle + 0.5 * scale * length_mm
    };
    let every = (0.6 * scale).max(1.0) as usize;
    let thinned = |points: Vec<Point>| {
        let kept = points.iter().step_by(every).chain(points.last());
        kept.map(|point| (point.x, point.y)).collect::<Vec<(f64, f64)>>()
    };
    super::write(out, height_mm + FRAME[1] + 6.0, |area| {
        let (key, map) = area.split_vertically(mm(6.0));
        let caption =
            "Grey: driving lanes. Blue: the route, from its green start. Numbers: the roads' ids.";
        key.draw_text(caption, &anchored(7.5, HPos::Left), (mm(16.0), mm(3.5)))?;
        let mut axes = axes(
            &map,
            range(middle.x, FRAME[0]),
            range(middle.y, height_mm),
            Some("x (m)"),
            "y (m)",
        )?;
        let width = (2.6 / scale).clamp(0.12, 2.0);
        let lanes = network
            .pieces
            .iter()
            .map(|piece| thinned(piece.samples.iter().map(|sample| sample.middle).collect()));
        axes.draw_series(lanes.map(|line| PathElement::new(line, pen([160, 166, 174], width))))?;
        let runs =
            route.runs.iter().map(|run| thinned(run.middle.iter().map(|point| point.1).collect()));
        axes.draw_series(runs.map(|line| PathElement::new(line, pen([0, 114, 178], width))))?;
        let start = route.point(0.0, 0.0);
        axes.draw_series([Circle::new(
            (start.x, start.y),
            mm(1.2),
            pen([0, 158, 115], 0.0).filled(),
        )])?;
        let mut named = HashSet::new();
        let outside_junctions = network.pieces.iter().filter(|piece| {
            let road = network.road_of(piece.carriageway);
            road.junction.is_none() && named.insert(&road.id)
        });
        let labels = outside_junctions.take(MOST_LABELS).map(|piece| {
            let at = piece.samples[piece.samples.len() / 2].middle;
            Text::new(
                printable(&network.road_of(piece.carriageway).id, 12),
                (at.x, at.y),
                anchored(7.0, HPos::Center),
            )
        });
        axes.draw_series(labels).map(drop)
    })
}
