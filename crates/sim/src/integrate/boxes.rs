//! Vehicles as turned boxes on the map, and how far two overlap.

use crate::world::lane::Lane;
use crate::world::vehicle::{Body, Plant};
use headway_road::Point;
use headway_road::guide::Guides;

/// Two vehicles whose heights differ by more are on different levels, m.
const HEADROOM: f64 = 3.0;

pub struct Outline {
    pub middle: Point,
    /// The level unit vectors along its lane, and along and across the box. The last points to the
    /// overtaking side.
    road: Point,
    axes: [Point; 2],
    /// Half its length and half its width.
    halves: [f64; 2],
}

impl Outline {
    pub fn of(guides: &Guides, body: &Body, odometer: f64, lane: &Lane) -> Self {
        let lane = lane.located(guides, odometer);
        let pose = lane.site.pose(guides, body.length, lane.lateral, lane.heading);
        let side = guides.graph.route(lane.site.way).side;
        let across = Point::new(-pose.direction.y, pose.direction.x, 0.0) * side;
        Self {
            middle: pose.middle,
            road: pose.road,
            axes: [pose.direction, across],
            halves: [0.5 * body.length, 0.5 * body.width],
        }
    }

    /// How far it reaches from its middle in this direction.
    fn reach(&self, direction: Point) -> f64 {
        self.halves[0] * self.axes[0].dot(&direction).abs()
            + self.halves[1] * self.axes[1].dot(&direction).abs()
    }

    /// Along the two, and across them. Two boxes overlap if they do so along every axis of either.
    fn depth(&self, other: &Self) -> [f64; 2] {
        let apart = other.middle - self.middle;
        if apart.z.abs() > HEADROOM {
            return [-HEADROOM; 2];
        }
        let overlap = |axis: Point| self.reach(axis) + other.reach(axis) - apart.dot(&axis).abs();
        // A pedestrian who crosses the road is turned right across it.
        let turned = usize::from(self.axes[0].dot(&other.axes[0]).abs() < 0.7);
        let depths =
            [0, 1].map(|axis| overlap(self.axes[axis]).min(overlap(other.axes[axis ^ turned])));
        if self.axes[0].dot(&self.road).abs() < 0.7 { [depths[1], depths[0]] } else { depths }
    }

    /// 1 if `other` is on its overtaking side, and −1 if not.
    pub fn side_of(&self, other: &Self) -> f64 {
        let turn = self.axes[0].xy().perp(&self.axes[1].xy());
        (turn * self.road.xy().perp(&(other.middle - self.middle).xy())).signum()
    }

    pub fn is_behind(&self, other: &Self) -> bool {
        (other.middle - self.middle).dot(&self.road) > 0.0
    }

    /// The cosine of the angle between their lanes.
    pub fn alignment(&self, other: &Self) -> f64 {
        self.road.dot(&other.road)
    }

    pub fn faces(&self, other: &Self) -> bool {
        self.alignment(other) < 0.0
    }
}

pub type Parts<'a> = (&'a Body, &'a Plant, &'a Lane);

/// How far two vehicles overlap, along the road and across it. They touch if both are positive. With
/// an `offset` they are in one lane, along which two that point along it are measured as their gap
/// is.
pub fn depth(guides: &Guides, front: Parts, back: Parts, offset: Option<f64>) -> [f64; 2] {
    let ((front_body, ahead, front_lane), (back_body, behind, back_lane)) = (front, back);
    if let Some(offset) = offset.filter(|_| front_lane.heading == 0.0 && back_lane.heading == 0.0) {
        let (rear, own) = (ahead.motion.position + offset, behind.motion.position);
        let along = (own + back_body.length - rear).min(rear + front_body.length - own);
        let widths = 0.5 * (front_body.width + back_body.width);
        return [along, widths - (front_lane.lateral - back_lane.lateral).abs()];
    }
    let outline =
        |(body, plant, lane): Parts| Outline::of(guides, body, plant.motion.position, lane);
    outline(front).depth(&outline(back))
}
