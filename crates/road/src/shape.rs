//! Where a place on a route is on the map.

use super::route::{Route, Run, Shape};
use super::{LANE_WIDTH, Point};
use headway_model::grade::interpolate;
use std::f64::consts::{PI, TAU};

/// A written ramp bends away from the road with this radius, m.
const FLARE_RADIUS: f64 = 700.0;
/// Headings and curvatures are taken over this distance each way, m.
const CHORD: f64 = 3.0;

/// The point of a line at `position`, straight on beyond its ends.
pub(super) fn along(line: &[(f64, Point)], position: f64) -> Point {
    // The points are about evenly spaced, so the search mostly needs only the few around a guess.
    let (first, last) = (line[0].0, line.len() - 1);
    let guess = ((position - first) / (line[last].0 - first) * last as f64) as usize;
    let mut within = guess.min(last).saturating_sub(2)..guess.saturating_add(3).min(last);
    if line[within.start].0 > position || line[within.end].0 <= position {
        within = 0..line.len();
    }
    let next = within.start + line[within].partition_point(|point| point.0 <= position);
    let next = next.clamp(1, last);
    let [(from, a), (to, b)] = [line[next - 1], line[next]];
    a + (b - a) * ((position - from) / (to - from).max(1e-9))
}

/// The level unit vector to the left of `direction`.
pub(super) fn left_of(direction: Point) -> Point {
    Point::new(-direction.y, direction.x, 0.0).try_normalize(1e-12).unwrap_or(Point::y())
}

impl Route {
    pub fn point(&self, position: f64, lateral: f64) -> Point {
        let lane = (lateral / LANE_WIDTH).round() as i32;
        match &self.shape {
            Shape::Laid(line) => {
                let apart = |run: &Run| {
                    (run.alongside.start - position).max(position - run.alongside.end).max(0.0)
                };
                let apart =
                    if lane < 0 { self.ramp_near(lane, position).map_or(0.0, apart) } else { 0.0 };
                let left = self.side * (lateral - 0.5 * apart * apart / FLARE_RADIUS);
                let [x, y] = line.point(position);
                let (sin, cos) = libm::sincos(line.bend(position).0);
                Point::new(x - left * sin, y + left * cos, self.grade.height(position))
            }
            Shape::Circle(radius) => {
                let (sin, cos) = libm::sincos(position / radius);
                Point::new(
                    (radius - lateral) * sin,
                    self.side * (radius - (radius - lateral) * cos),
                    0.0,
                )
            }
            Shape::Surveyed => self.surveyed_point(self.wrapped(position), lateral),
        }
    }

    /// How steeply the lane at that place rises towards the overtaking side.
    pub fn bank(&self, position: f64, lateral: f64) -> f64 {
        let position = self.wrapped(position);
        let run = self.run_at(self.nearest_lane(position, lateral), position);
        run.map_or(0.0, |run| self.side * headway_model::grade::interpolate(&run.banks, position))
    }

    /// The run at `position`, or one whose far end a vehicle there overhangs.
    fn ramp_near(&self, lane: i32, position: f64) -> Option<&Run> {
        let overhangs = |run: &&Run| {
            let before = run.enters && (run.span.start - 30.0..run.span.start).contains(&position);
            run.lane == lane
                && (before
                    || (run.exits && (run.span.end..run.span.end + 30.0).contains(&position)))
        };
        self.run_at(lane, position).or_else(|| self.runs.iter().find(overhangs))
    }

    fn surveyed_point(&self, position: f64, lateral: f64) -> Point {
        let place = lateral / LANE_WIDTH;
        let lane = place.round() as i32;
        let remoteness = |run: &Run| {
            let outside =
                (run.alongside.start - position).max(position - run.alongside.end).max(0.0);
            100.0 * outside + (f64::from(run.lane) - place).abs()
        };
        let nearest = || self.runs.iter().min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)));
        let Some(run) = self.ramp_near(lane, position).or_else(nearest) else {
            return Point::zeros();
        };
        let middle = along(&run.middle, position);
        let off = place - f64::from(run.lane);
        let other = self.run_at(run.lane + off.signum() as i32, position);
        let other = other.filter(|other| other.alongside.contains(&position));
        match other.filter(|_| off.abs() <= 1.0 && run.alongside.contains(&position)) {
            Some(other) => middle.lerp(&along(&other.middle, position), off.abs()),
            None => {
                let direction =
                    along(&run.middle, position + 1.0) - along(&run.middle, position - 1.0);
                middle + left_of(direction) * (self.side * off * LANE_WIDTH)
            }
        }
    }

    /// Whether every lane is as long as lane 0.
    #[inline(always)]
    pub fn is_straight(&self) -> bool {
        matches!(&self.shape, Shape::Laid(line) if line.is_straight())
    }

    /// By how much `lane` is longer than lane 0, from position 0 up to `position`.
    #[inline(always)]
    pub fn excess(&self, lane: i32, position: f64) -> f64 {
        let lateral = f64::from(lane) * LANE_WIDTH;
        match &self.shape {
            Shape::Laid(line) if lane == 0 || line.is_straight() => 0.0,
            Shape::Laid(line) => -self.side * lateral * line.bend(position).0,
            Shape::Circle(radius) => -lateral * position / radius,
            Shape::Surveyed => {
                let table = self.lengths.iter().find(|table| table.0 == lane);
                table.map_or(0.0, |table| interpolate(&table.1, position))
            }
        }
    }

    /// The position that is `distance` along `lane` from position 0. It is somewhere near `guess`.
    pub fn position_after(&self, lane: i32, distance: f64, guess: f64) -> f64 {
        let error = |position: f64| position + self.excess(lane, position) - distance;
        let (mut position, mut off) = (guess, error(guess));
        let mut slope = 1.0;
        for _ in 0..12 {
            if off.abs() < 1e-10 {
                break;
            }
            let step = off / slope;
            position -= step;
            let before = std::mem::replace(&mut off, error(position));
            slope = ((before - off) / step).clamp(0.1, 10.0);
        }
        position
    }

    /// The direction of the lane at that place: radians anticlockwise from east.
    pub fn heading(&self, position: f64, lateral: f64) -> f64 {
        match &self.shape {
            Shape::Laid(line) if !self.is_finite() => line.bend(position).0,
            _ => {
                let middle = (lateral / LANE_WIDTH).round() * LANE_WIDTH;
                let chord = self.point(position + 0.5, middle) - self.point(position - 0.5, middle);
                libm::atan2(chord.y, chord.x)
            }
        }
    }

    /// How fast the lane at that place turns to the left, 1/m.
    pub fn curvature(&self, position: f64, lateral: f64) -> f64 {
        match &self.shape {
            Shape::Laid(line) if !self.is_finite() => line.bend(position).1,
            _ => {
                let turn = self.heading(position + CHORD, lateral)
                    - self.heading(position - CHORD, lateral);
                ((turn + PI).rem_euclid(TAU) - PI) / (2.0 * CHORD)
            }
        }
    }
}
