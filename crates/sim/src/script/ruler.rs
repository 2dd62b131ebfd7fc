//! How far apart two actors are, by each kind of [`Ruler`].

use crate::world::stance::Stance;
use headway_road::Point;
use headway_road::atlas::{facing, leftwards};
use headway_road::network::Network;
use headway_scene::place::{Axis, Ruler};

/// One actor as another finds it, along one axis.
#[derive(Clone, Copy)]
pub struct Span {
    /// Negative if it is behind, or on the right.
    pub apart: f64,
    /// How much of that their boxes take up.
    pub taken: f64,
    /// The other's speed along that axis, and its own.
    pub speeds: [f64; 2],
}

impl Span {
    pub fn distance(&self) -> f64 {
        (self.apart.abs() - self.taken).max(0.0)
    }

    pub fn closing_speed(&self) -> f64 {
        (self.speeds[1] - self.speeds[0]) * self.apart.signum()
    }
}

impl Stance {
    fn axes(&self) -> [Point; 2] {
        let along = facing(self.foot.heading);
        [along, leftwards(along)]
    }

    /// How far its box reaches from its middle in this direction.
    fn reach(&self, direction: Point) -> f64 {
        let [along, across] = self.axes().map(|axis| axis.dot(&direction).abs());
        self.halves[0] * along + self.halves[1] * across
    }

    /// From its box to the nearest corner of `other`'s.
    fn corner_distance(&self, other: &Self) -> f64 {
        let ([along, across], own) = (other.axes(), self.axes());
        let corners = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(|[x, y]| {
            let corner =
                other.middle + along * (x * other.halves[0]) + across * (y * other.halves[1]);
            let [x, y] = [0, 1].map(|axis| {
                ((corner - self.middle).dot(&own[axis]).abs() - self.halves[axis]).max(0.0)
            });
            libm::hypot(x, y)
        });
        corners.into_iter().fold(f64::INFINITY, f64::min)
    }

    fn clearance(&self, other: &Self) -> f64 {
        let apart = other.middle - self.middle;
        let parts = |axis: &Point| apart.dot(axis).abs() > self.reach(*axis) + other.reach(*axis);
        let is_clear = self.axes().iter().chain(&other.axes()).any(parts);
        if is_clear { self.corner_distance(other).min(other.corner_distance(self)) } else { 0.0 }
    }
}

/// `apart` is between their reference points, and each has the axis in a direction of its own.
fn along(apart: f64, parties: [(&Stance, Point); 2], clear: bool) -> Span {
    let [own, other] = parties.map(|(stance, axis)| {
        let speed = stance.motion.speed * facing(stance.course).dot(&axis);
        let centre = (stance.middle - stance.foot.point).dot(&axis);
        if clear { [centre, stance.reach(axis), speed] } else { [0.0, 0.0, speed] }
    });
    Span { apart: apart + other[0] - own[0], taken: own[1] + other[1], speeds: [other[2], own[2]] }
}

/// `None` if no road leads from the one to the other.
fn by_road(network: &Network, ruler: Ruler, own: &Stance, other: &Stance) -> Option<Span> {
    let (walker, there) = (own.foot.walker(network), other.foot.perch(network));
    let reach = network.reach(walker.perch, there)?;
    let [here, there] = [walker.perch, there].map(|perch| network.ground(perch));
    let mut axes =
        [facing(here.bearing), facing(there.bearing) * reach.sense].map(|axis| axis * walker.way);
    let apart = match ruler.axis {
        Axis::AcrossRoad => {
            axes = axes.map(leftwards);
            reach.sense * there.t - here.t
        }
        Axis::Lane => reach.distance * here.stretch,
        _ => reach.distance,
    };
    Some(along(walker.way * apart, [(own, axes[0]), (other, axes[1])], ruler.clear))
}

/// Where no road joins them, the directions in which `own` faces stand in for the road's.
pub fn measure(network: &Network, ruler: Ruler, own: &Stance, other: &Stance) -> Span {
    let ([ahead, left], step) = (own.axes(), other.foot.point - own.foot.point);
    let on_map = |axis: Point| along(step.dot(&axis), [(own, axis), (other, axis)], ruler.clear);
    let by_road = || by_road(network, ruler, own, other);
    match ruler.axis {
        Axis::Ahead => on_map(ahead),
        Axis::Aside => on_map(left),
        Axis::Road | Axis::Lane => by_road().unwrap_or_else(|| on_map(ahead)),
        Axis::AcrossRoad => by_road().unwrap_or_else(|| on_map(left)),
        Axis::Straight => {
            let towards = Point::new(step.x, step.y, 0.0).try_normalize(1e-9).unwrap_or(ahead);
            let span = on_map(towards * towards.dot(&ahead).signum());
            let taken = if ruler.clear { span.apart.abs() - own.clearance(other) } else { 0.0 };
            Span { taken, ..span }
        }
    }
}
