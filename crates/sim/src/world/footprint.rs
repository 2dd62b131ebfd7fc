//! The room that a vehicle takes up on the road, as the last survey found it.

use super::lane::Lane;
use super::vehicle::{Body, Role};
use headway_model::state::Motion;
use headway_road::place::Spot;
use headway_road::{LANE_WIDTH, Route};

/// The room that is wanted beside a vehicle that is being passed, m.
const PASSING_MARGIN: f64 = 0.3;

#[derive(Clone, Copy, Default)]
pub struct Footprint {
    pub number: usize,
    pub role: Role,
    /// The way that it is on, and the guide that it follows.
    pub way: u32,
    pub guide: u32,
    /// Positions on that way, and what has been added to its odometer to give them.
    pub rear: f64,
    pub front: f64,
    pub shift: f64,
    pub speed: f64,
    pub accel: f64,
    pub lateral: f64,
    pub drift: f64,
    pub width: f64,
    /// See [`Lane::overhang`].
    pub overhang: f64,
    /// The hardest that it can slow down on the level.
    pub hardest_brake: f64,
    pub present: bool,
    /// One bit for each lane in which it is in the way, and for each in which it has to look ahead.
    /// On a shoulder it has none.
    pub lanes: u32,
    pub watches: u32,
    /// The lane that it is in or moving to.
    pub lane: i32,
    /// Whether it can be counted on to stay in the middle of that lane.
    pub settled: bool,
    /// Whether it is in that middle, and is not about to turn off, and so hides those ahead of it.
    pub hides: bool,
    /// Whether a person steers it.
    pub by_hand: bool,
    /// Whether a script moves it exactly, along the road or across it.
    pub exact: bool,
    /// Whether it has a [`super::driver::Driver`].
    pub driven: bool,
    /// Whether it stands, or is coming to a stand, because it has been told to.
    pub held: bool,
    /// Whether it has a wish, a need or a manoeuvre that has to be seen to at every survey.
    pub is_busy: bool,
}

/// The places of the bits that are set in `lanes`, in a table of 32.
pub fn bits(mut lanes: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (lanes != 0).then_some(lanes.trailing_zeros() as usize);
        lanes &= lanes.wrapping_sub(1);
        place
    })
}

impl Footprint {
    #[inline(always)]
    pub fn of(body: &Body, motion: Motion, lane: &Lane) -> Self {
        let rear = motion.position + lane.site.shift;
        let [watches, lanes] = if body.present { lane.occupied(body) } else { [0; 2] };
        let settled = lane.is_settled();
        Self {
            number: body.number,
            role: body.role,
            way: lane.site.way as u32,
            guide: lane.site.guide as u32,
            rear,
            front: rear + body.length,
            shift: lane.site.shift,
            speed: motion.speed,
            accel: motion.accel,
            lateral: lane.lateral,
            drift: lane.drift,
            width: body.width + 2.0 * lane.sweep,
            overhang: lane.overhang(body),
            hardest_brake: body.hardest_brake,
            present: body.present,
            lanes,
            watches,
            lane: lane.bound_for(),
            settled,
            hides: settled,
            ..Self::default()
        }
    }

    pub fn middle(&self) -> f64 {
        0.5 * (self.rear + self.front)
    }

    pub fn length(&self) -> f64 {
        self.front - self.rear
    }

    pub fn odometer(&self) -> f64 {
        self.rear - self.shift
    }

    /// Its rear bumper's place, were it in `lane`.
    pub fn spot_in(&self, lane: i32) -> Spot {
        Spot { way: self.way as usize, lane, position: self.rear }
    }

    /// Whether it is background traffic with a model driver.
    pub fn is_background(&self) -> bool {
        self.driven && self.role == Role::Traffic
    }

    /// Whether one would hit the other if both went straight on.
    pub fn is_in_line_with(&self, other: &Self) -> bool {
        (self.lateral - other.lateral).abs() < 0.5 * (self.width + other.width)
    }

    /// The same on `route`, whose lanes may be narrower than the [`LANE_WIDTH`] that `lateral` counts.
    pub fn would_hit(&self, other: &Self, route: &Route) -> bool {
        let (widths, at) = (self.width + other.width, |across| route.point(other.middle(), across));
        self.is_in_line_with(other)
            || ((self.lateral - other.lateral).abs() < widths
                && (at(self.lateral) - at(other.lateral)).norm() < 0.5 * widths)
    }

    /// Whether it will be past `other`, which is moving in, before that is in line with it.
    pub fn gets_past(&self, other: &Self) -> bool {
        let offset = other.lateral - self.lateral;
        let side_gap = offset.abs() - 0.5 * (self.width + other.width) - PASSING_MARGIN;
        let moving_in = (self.drift - other.drift) * offset.signum();
        let (way, closing) = (other.front - self.rear, self.speed - other.speed);
        moving_in > 0.0 && side_gap * closing > way * moving_in
    }

    /// The same vehicle, where positions are greater `by` so much and lanes' numbers by `lanes`.
    #[inline(always)]
    pub fn seen_from(self, by: f64, lanes: i32) -> Self {
        Self {
            shift: self.shift + by,
            lateral: self.lateral + f64::from(lanes) * LANE_WIDTH,
            lane: self.lane + lanes,
            ..self.moved(by)
        }
    }

    /// The same vehicle on the way of `to`, which is the same place as `from`.
    pub fn carried(self, from: Spot, to: Spot) -> Self {
        Self {
            way: to.way as u32,
            ..self.seen_from(to.position - from.position, to.lane - from.lane)
        }
    }

    pub fn within_first_lap(self, route: &Route) -> Self {
        self.seen_from(route.wrapped(self.rear) - self.rear, 0)
    }

    /// Another vehicle like it, further on.
    #[inline(always)]
    pub fn moved(self, by: f64) -> Self {
        Self { rear: self.rear + by, front: self.front + by, ..self }
    }
}
