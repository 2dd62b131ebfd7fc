//! A line on the map for an actor to follow, made of straight pieces.

use headway_road::Point;
use headway_road::atlas::{facing, wrapped};
use headway_scene::place::Bend;

/// A bend is cut into pieces no longer than this, m.
const CHORD: f64 = 0.5;

#[derive(Clone, Copy)]
struct Knot {
    distance: f64,
    point: Point,
    /// How an actor faces there, if not along the line.
    heading: Option<f64>,
}

#[derive(Clone, Default)]
pub struct Line(Vec<Knot>);

/// A place on a line, how an actor faces there, and the direction in which the line goes on.
pub struct OnLine {
    pub point: Point,
    pub heading: f64,
    pub course: f64,
}

impl Line {
    pub fn length(&self) -> f64 {
        self.0.last().map_or(0.0, |last| last.distance)
    }

    pub fn push(&mut self, point: Point, heading: Option<f64>) {
        let step = self.0.last().map_or(0.0, |last| (point - last.point).xy().norm());
        self.0.push(Knot { distance: self.length() + step, point, heading });
    }

    /// Goes on from its last point, in the direction `heading`.
    pub fn bend(&mut self, mut heading: f64, bends: &[Bend]) {
        for &Bend { length, curvature: (first, last), turn } in bends {
            let count = (length / CHORD).ceil().max(1.0);
            heading += turn;
            for index in 0..count as usize {
                let curvature = first + (last - first) * (index as f64 + 0.5) / count;
                let (step, half) = (length / count, 0.5 * curvature * length / count);
                let point = self.0[self.0.len() - 1].point + facing(heading + half) * step;
                heading += 2.0 * half;
                self.push(point, Some(heading));
            }
        }
    }

    /// `usual` is the heading where the line has no direction.
    pub fn at(&self, distance: f64, usual: f64) -> OnLine {
        let next = self.0.partition_point(|knot| knot.distance < distance.max(1e-9));
        let to = self.0[next.min(self.0.len() - 1)];
        let from = self.0[next.min(self.0.len() - 1).saturating_sub(1)];
        let (step, length) = (to.point - from.point, to.distance - from.distance);
        if length <= 0.0 {
            let heading = to.heading.unwrap_or(usual);
            return OnLine { point: to.point, heading, course: heading };
        }
        let share = ((distance - from.distance) / length).clamp(0.0, 1.0);
        let course = libm::atan2(step.y, step.x);
        let [first, last] = [from, to].map(|knot| knot.heading.unwrap_or(course));
        OnLine {
            point: from.point + step * share,
            heading: first + share * wrapped(last - first),
            course,
        }
    }
}
