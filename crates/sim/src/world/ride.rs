//! An actor that is moved in a road file's own terms: along any of its lanes or beside them, either
//! way, or along a line on the map. Its place on the lane graph follows from that.

use super::lane::Lane;
use super::line::{Line, OnLine};
use super::vehicle::Body;
use headway_model::state::Motion;
use headway_model::transition::Transition;
use headway_road::atlas::{facing, leftwards, wrapped};
use headway_road::network::Network;
use headway_road::projection::Projection;
use headway_road::roaming::{Gauge, Walker};
use headway_road::{Graph, Point};
use headway_scene::place::Foothold;
use std::collections::VecDeque;
use std::f64::consts::PI;
use std::sync::Arc;

/// Away from the first way, it looks for the nearest after each so many metres.
const SEARCH_EVERY: f64 = 5.0;
/// An actor that leaves a line at less than this to the road straightens up, rad.
const NEARLY_ALONG: f64 = 0.5;
/// A smaller angle to the road is rounding, rad.
const STRAIGHT: f64 = 1e-3;

/// A move of its offset, which counts to the left of the way that it goes.
#[derive(Clone, Copy)]
pub struct Shift {
    pub way: Transition,
    /// The time at which it began, or with `by_distance` the way gone.
    pub since: f64,
    pub by_distance: bool,
}

#[derive(Clone)]
pub struct Ride {
    pub walker: Walker,
    /// How it faces, less the way that it goes along the road.
    pub turn: f64,
    /// Along its own path.
    pub motion: Motion,
    pub shift: Option<Shift>,
    /// The line that it is on instead, and how far along that.
    pub line: Option<(Arc<Line>, f64)>,
    /// The roads that it makes for at forks.
    pub goals: VecDeque<usize>,
    pub is_at_end: bool,
    /// Set when its place or its speed has leapt, until the guards behind have been told.
    pub has_leapt: bool,
    /// Set when it has been put somewhere in mid-run, which takes up the slice.
    pub is_landing: bool,
    point: Point,
    heading: f64,
    /// The direction in which it moves.
    course: f64,
    /// Its middle on the lane graph, and the way gone when the nearest way was last looked for.
    seen: Option<(Projection, f64)>,
}

/// Where a ride has its actor on the lane graph.
#[derive(Clone, Copy)]
pub struct Seat {
    pub way: usize,
    pub rear: f64,
    pub lateral: f64,
    pub heading: f64,
    /// The shares of its speed that go along the road, and towards the overtaking side.
    pub along: f64,
    pub across: f64,
}

pub fn middle_of(body: &Body, point: Point, heading: f64) -> Point {
    let along = facing(heading);
    point + along * body.centre.0 + leftwards(along) * body.centre.1
}

impl Ride {
    pub fn new(network: &Network, at: Foothold, motion: Motion) -> Self {
        let mut ride = Self {
            walker: at.walker(network),
            turn: 0.0,
            motion,
            shift: None,
            line: None,
            goals: VecDeque::new(),
            is_at_end: false,
            has_leapt: false,
            is_landing: false,
            point: at.point,
            heading: at.heading,
            course: at.heading,
            seen: None,
        };
        ride.settle(network, 0.0);
        ride.turn = wrapped(at.heading - ride.course);
        ride.heading = at.heading;
        // A point beyond the road's end stays where it is said to be.
        ride.point = Point::new(at.point.x, at.point.y, ride.point.z);
        ride
    }

    pub fn foothold(&self) -> Foothold {
        let perch = self.line.is_none().then_some(self.walker.perch);
        Foothold { point: self.point, heading: self.heading, perch }
    }

    pub fn course(&self) -> f64 {
        self.course
    }

    pub fn offset(&self) -> f64 {
        self.walker.way * self.walker.perch.offset
    }

    /// Works out where its walker is, if it moves at `slip` to the road.
    pub fn settle(&mut self, network: &Network, slip: f64) {
        let ground = network.ground(self.walker.perch);
        self.point = ground.point;
        self.course = ground.bearing + if self.walker.way < 0.0 { PI } else { 0.0 } + slip;
        self.heading = self.course + self.turn;
        while self.goals.front() == Some(&ground.road) {
            self.goals.pop_front();
        }
    }

    /// Puts it so far along `line`.
    pub fn enter(&mut self, line: Arc<Line>, distance: f64) {
        let OnLine { point, heading, course } = line.at(distance, self.heading);
        if (point - self.point).xy().norm() > SEARCH_EVERY {
            self.seen = None;
        }
        self.point = Point::new(point.x, point.y, self.point.z);
        self.heading = heading;
        self.course = course;
        self.shift = None;
        self.is_at_end = false;
        self.line = Some((line, distance));
    }

    /// Has it go on along the road from where it is.
    pub fn leave_line(&mut self, network: &Network) {
        let at = self.foothold();
        if self.line.take().is_some() {
            let fresh = Self::new(network, at, self.motion);
            self.walker = fresh.walker;
            self.turn = if fresh.turn.abs() < NEARLY_ALONG { 0.0 } else { fresh.turn };
        }
    }

    /// Counts the way gone by another odometer from now on.
    pub fn carry_on_from(&mut self, motion: Motion) {
        let leap = motion.position - self.motion.position;
        if let Some(shift) = self.shift.as_mut().filter(|shift| shift.by_distance) {
            shift.since += leap;
        }
        self.motion = motion;
    }

    /// How far its shift moves it to the left by `time`, or by the way `gone`.
    pub fn shift_on(&mut self, time: f64, gone: f64) -> f64 {
        let Some(Shift { way, since, by_distance }) = self.shift else { return 0.0 };
        let elapsed = if by_distance { gone } else { time } - since + 1e-9;
        let before = self.offset();
        self.walker.perch.offset = self.walker.way * way.at(elapsed)[1];
        self.shift.take_if(|_| elapsed >= way.span);
        self.offset() - before
    }

    /// Moves it on until `time`, at which its own motion is `end`.
    pub fn advance(&mut self, network: &Network, end: Motion, time: f64) {
        let mut distance = end.position - self.motion.position;
        self.motion = end;
        if let Some((line, done)) = self.line.take() {
            let beyond = done + distance - line.length();
            self.enter(line, done + distance);
            if beyond <= 1e-6 {
                return;
            }
            self.leave_line(network);
            distance = beyond;
        }
        let aside = self.shift_on(time, end.position);
        let along = (distance * distance - aside * aside).max(0.0).sqrt();
        let goal = self.goals.front().copied();
        let left_over = network.walk(&mut self.walker, along, Gauge::OwnPath, goal);
        self.is_at_end = left_over > 1e-9 || (self.is_at_end && along == 0.0);
        let slips = self.shift.is_some() && distance > 0.0;
        self.settle(network, if slips { libm::atan2(aside, along) } else { 0.0 });
    }

    pub fn seat(&mut self, graph: &Graph, body: &Body) -> Seat {
        let (middle, gone) = (middle_of(body, self.point, self.heading), self.motion.position);
        let near =
            self.seen.map(|(seen, when)| (seen.moved_to(graph.route(seen.way), middle), when));
        let serves =
            |near: &(Projection, f64)| gone < near.1 + SEARCH_EVERY || near.0.is_at_home(graph);
        let (seen, when) = near.filter(serves).unwrap_or_else(|| (graph.project(middle), gone));
        self.seen = Some((seen, when));
        let (side, road) = (graph.route(seen.way).side, libm::atan2(seen.along.y, seen.along.x));
        let [heading, course] = [self.heading, self.course].map(|angle| {
            Some(side * wrapped(angle - road)).filter(|angle| angle.abs() > STRAIGHT).unwrap_or(0.0)
        });
        let (across, along) = libm::sincos(course);
        // In a curve a box points away from its own middle's lane, and does not move out of it.
        let keeps_lane = self.shift.is_none() && self.line.is_none();
        Seat {
            way: seen.way,
            rear: seen.position - 0.5 * body.length,
            lateral: seen.lateral,
            heading,
            along: if keeps_lane && along.abs() > 0.99 { along.signum() } else { along },
            across: if keeps_lane && along.abs() > 0.99 { 0.0 } else { across },
        }
    }

    /// Puts `lane` where it is, for an actor whose odometer is to read this, and returns its motion
    /// along that lane.
    pub fn put(
        &mut self,
        graph: &Graph,
        body: &Body,
        lane: &mut Lane,
        odometer: impl FnOnce(f64) -> f64,
    ) -> Motion {
        let seat = self.seat(graph, body);
        let Motion { speed, accel, .. } = self.motion;
        let position = odometer(seat.along);
        lane.put(graph.route(seat.way), (seat.way, seat.rear, seat.lateral), position);
        lane.heading = seat.heading;
        lane.drift = seat.across * speed;
        Motion { position, speed: seat.along * speed, accel: seat.along * accel }
    }
}
