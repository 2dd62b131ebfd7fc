//! From a point on the map to a place on the lane graph.

use super::atlas::{facing, leftwards};
use super::{Graph, LANE_WIDTH, Point, Route};
use std::ops::Range;

/// What is no further than this from a lane of the first way counts as on that way, m, so that the
/// vehicles there can see it.
const FIRST_WAY_REACH: f64 = 10.0;
/// A search looks at one in so many of a lane's points.
const STRIDE: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Projection {
    pub way: usize,
    pub position: f64,
    pub lateral: f64,
    /// The level unit vector along the way there.
    pub along: Point,
}

impl Projection {
    /// That of `point` on the same way, which is `route`. It must be near this one.
    pub fn moved_to(mut self, route: &Route, point: Point) -> Self {
        let mut here = route.point(self.position, self.lateral);
        for round in 0..12 {
            let off = point - here;
            let (on, left) = (off.dot(&self.along), off.dot(&leftwards(self.along)));
            if round > 0 && on.abs() + left.abs() < 1e-4 {
                break;
            }
            self.position += on;
            self.lateral += route.side * left;
            here = route.point(self.position, self.lateral);
            if round == 0 || on.abs() > 1.0 {
                let step = route.point(self.position + 0.5, self.lateral) - here;
                let level = Point::new(step.x, step.y, 0.0);
                self.along = level.try_normalize(1e-9).unwrap_or(self.along);
            }
        }
        self
    }

    /// Whether it is on the first way, in or next to a lane.
    pub fn is_at_home(&self, graph: &Graph) -> bool {
        let lane = (self.lateral / LANE_WIDTH).round() as i32;
        let is_there = |lane: i32| graph.route(0).run_at(lane, self.position).is_some();
        self.way == 0 && (lane - 1..=lane + 1).any(is_there)
    }
}

impl Route {
    /// The place among `positions` whose lane 0 passes nearest to `point`, seen from above.
    pub fn nearest(&self, point: Point, mut positions: Range<f64>) -> Projection {
        let distance = |position: &f64| (self.point(*position, 0.0) - point).xy().norm();
        let mut position = positions.start;
        for samples in [400, 20, 20, 20, 20] {
            let step = (positions.end - positions.start) / f64::from(samples);
            let tried = (0..=samples).map(|index| positions.start + step * f64::from(index));
            let tried = tried.map(|position| (distance(&position), position));
            position = tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(position, |best| best.1);
            positions =
                (position - step).max(positions.start)..(position + step).min(positions.end);
        }
        let along = facing(self.heading(position, 0.0));
        let lateral = self.side * (point - self.point(position, 0.0)).dot(&leftwards(along));
        Projection { way: 0, position, lateral, along }
    }
}

impl Graph {
    /// The place on one way of a file that is nearest to `point`, and how far that is from a lane.
    pub fn project_onto(&self, way: usize, point: Point) -> (Projection, f64) {
        let route = self.route(way);
        let mut best =
            (Projection { way, position: 0.0, lateral: 0.0, along: Point::x() }, f64::MAX);
        for run in &route.runs {
            for pair in run.middle.windows(2).step_by(STRIDE) {
                let distance = (pair[0].1 - point).norm();
                if distance < best.1 {
                    let step = pair[1].1 - pair[0].1;
                    let along = Point::new(step.x, step.y, 0.0).try_normalize(1e-12);
                    let lateral = f64::from(run.lane) * LANE_WIDTH;
                    let along = along.unwrap_or(Point::x());
                    best = (Projection { way, position: pair[0].0, lateral, along }, distance);
                }
            }
        }
        (best.0.moved_to(route, point), best.1)
    }

    /// The way and the position that are nearest to any point of the map, on a road of any kind.
    pub fn locate(&self, point: Point) -> (usize, f64) {
        let route = self.route(0);
        if route.network.is_some() {
            let found = self.project(point);
            return (found.way, found.position.clamp(0.0, self.route(found.way).length()));
        }
        let reach = 2.0 * point.xy().norm() + 500.0;
        let positions =
            if route.length().is_finite() { 0.0..route.length() } else { -reach..reach };
        (0, route.nearest(point, positions).position)
    }

    pub fn project(&self, point: Point) -> Projection {
        let mut best = self.project_onto(0, point);
        if best.1 > FIRST_WAY_REACH {
            for way in 1..self.ways.len() {
                let other = self.project_onto(way, point);
                if other.1 < best.1 {
                    best = other;
                }
            }
        }
        best.0
    }
}
