//! A vehicle's place on the lane graph, and across the road.
//!
//! A lane change is a path, and a vehicle gets on with it only by driving along it. So it always
//! points where it moves.

use super::vehicle::Body;
use bevy_ecs::prelude::*;
use headway_road::guide::Guides;
use headway_road::place::{Site, Spot};
use headway_road::{LANE_NUMBERS, LANE_WIDTH, Route};

/// How long a lane change takes, s, unless the vehicle is so slow that its path would be too tight.
pub const CHANGE_TIME: f64 = 4.0;
/// The tightest path is this much longer than the vehicle, m.
const TIGHTEST: f64 = 12.0;
/// By this share of its path, even the widest vehicle is out of its old lane's way.
const CLEAR_BY: f64 = 0.63;
/// Half the width of the widest vehicle, with a little to spare, m.
const HALF_WIDEST: f64 = 1.3;
/// The share of its path over which a vehicle that gives up a change comes to head back.
const TURNING_BACK: f64 = 0.15;

#[derive(Component, Clone)]
pub struct Lane {
    /// As of the last survey.
    pub site: Site,
    /// Metres from the middle of lane 0 towards the overtaking side.
    pub lateral: f64,
    /// Radians from the road's direction towards that side.
    pub heading: f64,
    /// How fast it moves towards that side.
    pub drift: f64,
    /// How much further than half its width it reaches across the road, by being turned on tyres.
    pub sweep: f64,
    change: Option<Change>,
    /// The lane that it waits to get into.
    pub waits_for: Option<i32>,
    /// The most acceleration, while it drops back to a gap or opens one for another.
    pub ceiling: f64,
    /// The road's outermost lane.
    lowest: i32,
    shortest: f64,
}

/// A move to another lane.
#[derive(Clone, Copy)]
struct Change {
    /// The lateral place at which it began.
    from: f64,
    to: i32,
    /// From 0 to 1.
    done: f64,
    /// 1 on the way there. It falls to −1 once the change has been given up.
    way: f64,
    given_up: bool,
}

impl Change {
    fn distance(self) -> f64 {
        f64::from(self.to) * LANE_WIDTH - self.from
    }
}

impl Lane {
    /// In the middle of the lane at `spot`.
    pub fn centred(route: &Route, spot: Spot, odometer: f64, length: f64) -> Self {
        Self {
            site: Site::new(route, spot, odometer),
            lateral: f64::from(spot.lane) * LANE_WIDTH,
            heading: 0.0,
            drift: 0.0,
            sweep: 0.0,
            change: None,
            waits_for: None,
            ceiling: f64::INFINITY,
            lowest: route.lane_bounds()[0],
            shortest: TIGHTEST + length,
        }
    }

    /// Puts it on the way `route`, at a rear bumper's position and a lateral place.
    pub fn put(
        &mut self,
        route: &Route,
        (way, position, lateral): (usize, f64, f64),
        odometer: f64,
    ) {
        if way != self.site.way {
            self.lowest = route.lane_bounds()[0];
        }
        self.lateral = lateral;
        let guide = self.site.guide;
        self.site = Site::new(route, Spot { way, lane: self.nearest(), position }, odometer);
        self.site.guide = guide;
    }

    /// Brings its site up to date. Past a link its lane may have another number.
    #[inline(always)]
    pub fn locate(&mut self, guides: &Guides, odometer: f64) {
        let way = self.site.way;
        let lanes = self.site.advance(guides, odometer, self.nearest());
        if self.site.way != way {
            self.lowest = guides.graph.route(self.site.way).lane_bounds()[0];
        }
        if lanes != 0 {
            self.lateral += f64::from(lanes) * LANE_WIDTH;
            if let Some(change) = &mut self.change {
                change.from += f64::from(lanes) * LANE_WIDTH;
                change.to += lanes;
            }
        }
    }

    /// The same for a copy, between two surveys.
    pub fn located(&self, guides: &Guides, odometer: f64) -> Self {
        let mut lane = self.clone();
        lane.locate(guides, odometer);
        lane
    }

    /// The position on its way, within the first lap, at which its odometer reads this.
    #[inline]
    pub fn position(&self, odometer: f64) -> f64 {
        odometer + self.site.shift
    }

    /// The same with every lap that it has done.
    pub fn unwrapped(&self, odometer: f64) -> f64 {
        odometer + (self.site.shift + self.site.laps)
    }

    #[inline(always)]
    pub fn nearest(&self) -> i32 {
        nearest_whole(self.lateral * (1.0 / LANE_WIDTH)).max(self.lowest)
    }

    /// The lane it is in or moving to.
    #[inline(always)]
    pub fn bound_for(&self) -> i32 {
        match self.change {
            Some(change) if change.given_up => nearest_whole(change.from / LANE_WIDTH),
            Some(change) => change.to,
            None => self.nearest(),
        }
    }

    pub fn is_changing(&self) -> bool {
        self.change.is_some()
    }

    /// What guards allow past each bumper of `body`, which a lane change turns.
    #[inline]
    pub fn overhang(&self, body: &Body) -> f64 {
        if self.is_changing() { body.corner() } else { 0.0 }
    }

    /// Whether it keeps to the middle of one lane.
    #[inline(always)]
    pub fn is_settled(&self) -> bool {
        self.change.is_none() && (self.lateral - f64::from(self.nearest()) * LANE_WIDTH).abs() < 0.3
    }

    pub fn move_to(&mut self, lane: i32) {
        self.change =
            Some(Change { from: self.lateral, to: lane, done: 0.0, way: 1.0, given_up: false });
    }

    /// Whether it is early enough in a change to go back without leaving its old lane.
    pub fn can_turn_back(&self) -> bool {
        self.change.is_some_and(|change| !change.given_up && change.done < 0.45)
    }

    pub fn turn_back(&mut self) {
        self.change.iter_mut().for_each(|change| change.given_up = true);
    }

    pub fn abandon_change(&mut self) {
        self.change = None;
    }

    /// Holds it at `lateral`, against something beside it. A change starts afresh from there.
    pub fn deflect(&mut self, lateral: f64) {
        self.lateral = lateral;
        self.heading = 0.0;
        self.drift = 0.0;
        if self.change.is_some() {
            self.move_to(self.bound_for());
        }
    }

    /// The length of its tightest change, m.
    pub fn shortest(&self) -> f64 {
        self.shortest
    }

    /// The least way that it has to go to get out of its lane, m.
    pub fn pull_out(&self) -> f64 {
        CLEAR_BY * self.shortest
    }

    /// What counts of its `gap` to a vehicle at `speed` that may stall. The rest is room that it
    /// keeps for pulling out.
    pub fn gap_to_stalling(&self, gap: f64, speed: f64) -> f64 {
        let kept = if self.change.is_some() {
            0.0
        } else {
            (self.pull_out() + 2.5) * (1.0 - 0.1 * speed).max(0.0)
        };
        gap - kept.min(gap - 2.0).max(0.0)
    }

    /// The most acceleration across the road in a change at this speed.
    pub fn sideways_accel(&self, speed: f64) -> f64 {
        let rate = (1.0 / CHANGE_TIME).min(speed / self.shortest);
        10.0 / 3.0_f64.sqrt() * LANE_WIDTH * rate * rate
    }

    /// The way that it has to go to get out of its lane at a steady `speed`.
    pub fn way_to_clear(&self, speed: f64) -> f64 {
        self.pull_out().max(CLEAR_BY * CHANGE_TIME * speed)
    }

    /// Whether it gets out of its lane, if it slows evenly from `speed` to a stop in `room` metres.
    pub fn clears_within(&self, speed: f64, room: f64) -> bool {
        // Down to this speed the change goes by the clock, and from there on by the distance.
        let slow = (self.shortest / CHANGE_TIME).min(speed);
        let by_clock = 2.0 * room * (speed - slow) / CHANGE_TIME;
        let by_distance = room * slow * slow / self.shortest;
        room >= self.pull_out() && by_clock + by_distance >= CLEAR_BY * speed * speed
    }

    /// Carries a change on over the `distance` that the vehicle has gone in `span`, at the end of
    /// which it has `speed`.
    pub fn glide(&mut self, distance: f64, speed: f64, span: f64) {
        let Some(mut change) = self.change else { return };
        // From further away than the next lane's middle, the tightest path is longer and no
        // steeper.
        let shortest = self.shortest * (change.distance().abs() / LANE_WIDTH).max(1.0);
        let step = (span / CHANGE_TIME).min(distance.max(0.0) / shortest);
        let way = change.way;
        if change.given_up {
            change.way = (way - 2.0 * step / TURNING_BACK).max(-1.0);
        }
        change.done += 0.5 * (way + change.way) * step;
        let done = if change.done > 1.0 - 1e-9 { 1.0 } else { change.done.max(0.0) };
        // The path has no jump in lateral acceleration.
        self.lateral = change.from
            + change.distance() * done * done * done * (10.0 + done * (6.0 * done - 15.0));
        let slope =
            change.way * change.distance() * 30.0 * (done * (1.0 - done)) * (done * (1.0 - done));
        self.heading = libm::atan(slope / shortest.max(CHANGE_TIME * speed));
        self.change = (done < 1.0 && (done > 0.0 || !change.given_up)).then_some(change);
        self.drift = speed * slope / shortest.max(CHANGE_TIME * speed);
        if self.change.is_none() && !self.is_settled() {
            self.move_to(self.nearest());
        }
    }

    pub fn indicator(&self) -> i8 {
        let distance = self.change.filter(|change| !change.given_up).map(Change::distance);
        let distance = distance
            .or(self.waits_for.map(|lane| f64::from(lane) * LANE_WIDTH - self.lateral))
            .unwrap_or(0.0);
        if distance.abs() > 0.5 * LANE_WIDTH { distance.signum() as i8 } else { 0 }
    }

    /// The bit of the next lane that its drift takes it into, if that is within so many `seconds`.
    pub fn drifts_into(&self, body: &Body, seconds: f64) -> u32 {
        let (place, way) = (self.lateral / LANE_WIDTH, self.drift.signum());
        let next = (way * ((way * place).floor() + 1.0)).max(f64::from(self.lowest));
        let lacking = way * (next - place) * LANE_WIDTH - 0.5 * body.width - HALF_WIDEST;
        let comes = way * (next - place) > 0.0 && lacking < self.drift.abs() * seconds;
        u32::from(self.drift != 0.0 && comes) << bit(next as i32)
    }

    /// One bit for each lane in which the vehicle's middle is in the way, or into which it is moving.
    /// The second has the lane in which only its tail still is, too.
    #[inline(always)]
    pub fn occupied(&self, body: &Body) -> [u32; 2] {
        let reach = 0.5 * body.width + HALF_WIDEST;
        let nearest = self.nearest();
        let offset = self.lateral - f64::from(nearest) * LANE_WIDTH;
        let beside = nearest + if offset > 0.0 { 1 } else { -1 };
        let mut bits = u32::from(offset.abs() < reach) << bit(nearest);
        if LANE_WIDTH - offset.abs() < reach && beside >= self.lowest {
            bits |= 1 << bit(beside);
        }
        if self.sweep > 0.0 {
            let [first, last] =
                [-1.0, 1.0].map(|side| (self.lateral + side * (reach + self.sweep)) / LANE_WIDTH);
            let swept = (first.ceil() as i32).max(self.lowest)..=last.floor() as i32;
            bits = swept.fold(bits, |bits, lane| bits | 1 << bit(lane));
        }
        let Some(change) = self.change else { return [bits; 2] };
        bits |= 1 << bit(change.to);
        let tail = self.lateral - 0.5 * body.length * libm::sin(self.heading);
        let left = nearest_whole(change.from / LANE_WIDTH).max(self.lowest);
        let is_still_in = (tail - f64::from(left) * LANE_WIDTH).abs() < reach;
        [bits, bits | u32::from(is_still_in) << bit(left)]
    }
}

/// As `round`, which is a slow call on processors that have no instruction for it.
fn nearest_whole(value: f64) -> i32 {
    (value + 0.5_f64.copysign(value)) as i32
}

/// A lane's place among 32 bits, or in a table of as many.
pub fn bit(lane: i32) -> usize {
    (lane - LANE_NUMBERS.start + 1).clamp(0, 31) as usize
}

/// The lane that has this place.
pub fn lane_of(bit: usize) -> i32 {
    bit as i32 + LANE_NUMBERS.start - 1
}
