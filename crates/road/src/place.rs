//! Where a vehicle is on the lane graph, and on the map.

use super::graph::Graph;
use super::guide::Guides;
use super::route::Route;
use super::{LANE_WIDTH, Point};

/// The shares of its length at which a vehicle is over the middle of its lane in a curve.
const AXLES: [f64; 2] = [0.15, 0.85];

/// A place in one lane of one way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub way: usize,
    pub lane: i32,
    pub position: f64,
}

/// Turns a vehicle's odometer, which counts along its own lanes, into its place on the graph.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub way: usize,
    pub lane: i32,
    /// The number of the guide that tells it which links to take.
    pub guide: usize,
    /// What to add to the odometer for the distance along that lane, and for the position.
    lead: f64,
    pub shift: f64,
    /// The length of the laps that it has done, of a ring or a loop. Its position is within the first.
    pub laps: f64,
    /// The position at which it was last found.
    last: f64,
    /// How far its lane's number has changed at links, with no change of lane.
    pub renumbered: i32,
}

/// A box on the map.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub middle: Point,
    /// The level unit vectors along its lane, and along itself.
    pub road: Point,
    pub direction: Point,
}

impl Site {
    /// Of a vehicle at `spot` whose odometer reads `odometer`.
    pub fn new(route: &Route, spot: Spot, odometer: f64) -> Self {
        let position = route.wrapped(spot.position);
        Self {
            way: spot.way,
            lane: spot.lane,
            guide: Guides::OWN_WAY,
            lead: position + route.excess(spot.lane, position) - odometer,
            shift: position - odometer,
            laps: spot.position - position,
            last: position,
            renumbered: 0,
        }
    }

    #[inline(always)]
    fn locate(&mut self, route: &Route, odometer: f64) -> f64 {
        if route.is_straight() {
            return odometer + self.shift;
        }
        let position = route.position_after(self.lane, odometer + self.lead, odometer + self.shift);
        if position != odometer + self.shift {
            self.shift = position - odometer;
        }
        position
    }

    /// Brings it up to date for a vehicle that is now nearest to `lane`. It returns what the links
    /// that it has passed add to its lane's number.
    #[inline(always)]
    pub fn advance(&mut self, guides: &Guides, odometer: f64, lane: i32) -> i32 {
        let graph = &guides.graph;
        let mut position = self.locate(graph.route(self.way), odometer);
        if lane != self.lane {
            self.lane = lane;
            self.lead = self.shift + graph.route(self.way).excess(lane, position);
        }
        // A road may be a loop shorter than the way gone, so only so many links are followed.
        for _ in 0..if graph.links.is_empty() { 0 } else { 16 } {
            let from = Spot { way: self.way, lane: self.lane, position: self.last };
            let link = guides.turn(self.guide, from).map(|link| &graph.links[link]);
            let Some(link) = link.filter(|link| position >= link.from.position) else { break };
            self.lead += graph.along_lane(link.to) - graph.along_lane(link.from);
            self.shift += link.offset();
            self.laps = if link.to.way == self.way { self.laps - link.offset() } else { 0.0 };
            self.way = link.to.way;
            self.lane = link.to.lane;
            self.last = link.to.position;
            position = self.locate(graph.route(self.way), odometer);
        }
        if let Some(lap) = graph.route(self.way).lap().filter(|lap| position >= *lap) {
            // It is off every lane, so no link has brought it round.
            let spot = Spot { way: self.way, lane: self.lane, position: position - lap };
            let Self { guide, laps, renumbered, .. } = *self;
            *self = Self {
                guide,
                laps: laps + lap,
                renumbered,
                ..Self::new(graph.route(self.way), spot, odometer)
            };
            position = spot.position;
        }
        self.last = position;
        self.renumbered += self.lane - lane;
        self.lane - lane
    }

    /// Where it was when last brought up to date.
    pub fn spot(&self) -> Spot {
        Spot { way: self.way, lane: self.lane, position: self.last }
    }

    /// The middle of the asphalt `ahead` metres on from where it was, at `lateral`.
    fn point(&self, guides: &Guides, ahead: f64, lateral: f64) -> Point {
        let graph: &Graph = &guides.graph;
        let mut there = *self;
        let renumbered = there.advance(guides, self.last - self.shift + ahead, self.lane);
        graph.route(there.way).point(there.last, lateral + f64::from(renumbered) * LANE_WIDTH)
    }

    /// The box of a vehicle of this `length`. Its middle is at `lateral`, and it is turned about that
    /// by `heading` towards the overtaking side.
    pub fn pose(&self, guides: &Guides, length: f64, lateral: f64, heading: f64) -> Pose {
        let route = guides.graph.route(self.way);
        let [back, front] = AXLES.map(|share| self.point(guides, share * length, lateral));
        let chord = front - back;
        let along = Point::new(chord.x, chord.y, 0.0).try_normalize(1e-9).unwrap_or(Point::x());
        let (sin, cos) = libm::sincos(route.side * heading);
        let direction =
            Point::new(along.x * cos - along.y * sin, along.x * sin + along.y * cos, 0.0);
        Pose { middle: back.lerp(&front, 0.5), road: along, direction }
    }
}
