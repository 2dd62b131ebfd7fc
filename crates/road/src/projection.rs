//! From a point on the map to a place on the lane graph.

use super::atlas::leftwards;
use super::{Graph, LANE_WIDTH, Point, Route};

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
