//! Who is in each lane, and where. It is surveyed afresh whenever lanes are to be chosen, and every
//! choice is entered at once, so that two vehicles never take the same gap.

use super::lane::{Lane, bit};
use super::vehicle::{Body, Role};
use bevy_ecs::prelude::*;
use headway_model::state::Motion;
use std::cmp::Ordering;
use std::ops::Range;

/// The room that a vehicle takes up on the road.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    pub number: usize,
    pub role: Role,
    /// On a ring these are within the first lap, and `shift` is what has been added for that.
    pub rear: f64,
    pub front: f64,
    pub shift: f64,
    pub speed: f64,
    pub accel: f64,
    pub lateral: f64,
    pub width: f64,
    /// The hardest that it can slow down on the level.
    pub hardest_brake: f64,
    pub present: bool,
    /// One bit for each lane in which it is in the way. On a shoulder it has none.
    pub lanes: u32,
    /// The lane that it is in or moving to.
    pub lane: i32,
    /// Whether it can be counted on to stay in the middle of that lane, and so hides those ahead of
    /// it.
    pub settled: bool,
    /// Whether a person steers it.
    pub by_hand: bool,
    /// Whether a script moves it exactly, along the road or across it.
    pub exact: bool,
    /// Whether it has a [`super::driver::Driver`].
    pub driven: bool,
    /// The lane that it asks to be let into.
    pub asks_for: Option<i32>,
}

impl Footprint {
    pub fn of(body: &Body, motion: Motion, lane: &Lane) -> Self {
        Self {
            number: body.number,
            role: body.role,
            rear: motion.position,
            front: motion.position + body.length,
            speed: motion.speed,
            accel: motion.accel,
            lateral: lane.lateral,
            width: body.width,
            hardest_brake: body.hardest_brake,
            present: body.present,
            lanes: if body.present { lane.occupied(body.width) } else { 0 },
            lane: lane.bound_for(),
            settled: lane.is_settled(),
            ..Self::default()
        }
    }

    pub fn middle(&self) -> f64 {
        0.5 * (self.rear + self.front)
    }

    pub fn length(&self) -> f64 {
        self.front - self.rear
    }

    /// Its rear bumper's position, with every lap that it has done.
    pub fn position(&self) -> f64 {
        self.rear - self.shift
    }

    /// Whether it is background traffic with a model driver.
    pub fn is_background(&self) -> bool {
        self.driven && self.role == Role::Traffic
    }

    /// Whether one would hit the other if both went straight on.
    pub fn is_in_line_with(&self, other: &Self) -> bool {
        (self.lateral - other.lateral).abs() < 0.5 * (self.width + other.width)
    }

    /// The places of its lanes in a table of 32.
    pub fn bits(&self) -> impl Iterator<Item = usize> + use<> {
        let rest =
            std::iter::successors(Some(self.lanes), |lanes| Some(lanes & lanes.wrapping_sub(1)));
        rest.take_while(|lanes| *lanes != 0).map(|lanes| lanes.trailing_zeros() as usize)
    }

    /// The same vehicle, seen from whole laps away.
    pub fn lapped(self, by: f64) -> Self {
        Self { shift: self.shift + by, ..self.moved(by) }
    }

    pub fn within_first_lap(self, ring: Option<f64>) -> Self {
        ring.map_or(self, |length| self.lapped(-(self.middle() / length).floor() * length))
    }

    pub fn moved(self, by: f64) -> Self {
        Self { rear: self.rear + by, front: self.front + by, ..self }
    }

    fn slot(&self) -> Slot {
        Slot { middle: self.middle(), number: self.number }
    }
}

/// A vehicle's entry in a lane. It has all that a search needs, which so stays in the cache.
#[derive(Clone, Copy)]
struct Slot {
    middle: f64,
    number: usize,
}

impl Slot {
    /// From the front of the road to the back.
    fn rank(self, other: Self) -> Ordering {
        other.middle.total_cmp(&self.middle).then(self.number.cmp(&other.number))
    }

    fn place_in(self, lane: &[Self]) -> usize {
        lane.partition_point(|other| other.rank(self).is_lt())
    }
}

/// A stretch of one lane that an event needs, and that traffic keeps out of.
#[derive(Clone)]
pub struct Claim {
    pub lane: i32,
    pub span: Range<f64>,
}

#[derive(Resource, Clone, Default)]
pub struct Occupancy {
    /// Whether it was surveyed in this slice. Otherwise its places are up to a glance old.
    pub fresh: bool,
    pub claims: Vec<Claim>,
    ring: Option<f64>,
    by_number: Vec<Footprint>,
    /// From the front of the road to the back: the numbers of all vehicles, and those in each lane.
    order: Vec<usize>,
    lanes: [Vec<Slot>; 32],
}

impl Occupancy {
    /// `footprints` has each of `count` vehicles once.
    pub fn survey(
        &mut self,
        ring: Option<f64>,
        count: usize,
        footprints: impl Iterator<Item = Footprint>,
    ) {
        self.ring = ring;
        self.claims.clear();
        self.by_number.resize(count, Footprint::default());
        footprints.for_each(|footprint| self.by_number[footprint.number] = footprint);
        if self.order.len() != count {
            self.order = (0..count).collect();
        }
        self.sort();
        self.lanes.iter_mut().for_each(Vec::clear);
        for &number in &self.order {
            let own = &self.by_number[number];
            own.bits().for_each(|lane| self.lanes[lane].push(own.slot()));
        }
    }

    /// The order hardly changes from one survey to the next, so each vehicle is moved up past the
    /// few that it has overtaken.
    fn sort(&mut self) {
        let Self { order, by_number, .. } = self;
        let rank = |a: &usize, b: &usize| by_number[*a].slot().rank(by_number[*b].slot());
        let mut allowance = 8 * order.len();
        for next in 1..order.len() {
            let mut place = next;
            while place > 0 && rank(&order[place], &order[place - 1]).is_lt() {
                order.swap(place, place - 1);
                place -= 1;
            }
            let Some(left) = allowance.checked_sub(next - place) else {
                return order.sort_by(rank);
            };
            allowance = left;
        }
    }

    pub fn get(&self, number: usize) -> &Footprint {
        &self.by_number[number]
    }

    /// The number that a new vehicle gets.
    pub fn next_number(&self) -> usize {
        self.by_number.len()
    }

    /// Vehicle numbers from the front of the road to the back, with those that are off it.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// Those on the road, from its front to its back.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = &Footprint> {
        self.order.iter().map(|number| self.get(*number)).filter(|footprint| footprint.present)
    }

    /// The vehicles of `lane` that are ahead of `own` and those behind it, each from the front to
    /// the back.
    fn split(&self, lane: i32, own: &Footprint) -> (&[Slot], &[Slot]) {
        let lane = &self.lanes[bit(lane)];
        let (ahead, rest) = lane.split_at(own.slot().place_in(lane));
        let is_in_it = rest.first().is_some_and(|first| first.number == own.number);
        (ahead, &rest[usize::from(is_in_it)..])
    }

    /// The nearest vehicles in `lane` ahead of and behind `own`, on a road that is no ring.
    pub fn around(&self, lane: i32, own: &Footprint) -> [Option<&Footprint>; 2] {
        let (ahead, behind) = self.split(lane, own);
        [ahead.last(), behind.first()].map(|slot| slot.map(|slot| self.get(slot.number)))
    }

    /// The vehicles in `lane` ahead of `own`, the nearest first.
    pub fn ahead(&self, lane: i32, own: &Footprint) -> impl Iterator<Item = Footprint> + use<'_> {
        let (ahead, behind) = self.split(lane, own);
        let round =
            self.ring.into_iter().flat_map(|lap| behind.iter().rev().map(move |slot| (slot, lap)));
        ahead
            .iter()
            .rev()
            .map(|slot| (slot, 0.0))
            .chain(round)
            .map(|(slot, lap)| self.get(slot.number).lapped(lap))
    }

    /// The same behind it.
    pub fn behind(&self, lane: i32, own: &Footprint) -> impl Iterator<Item = Footprint> + use<'_> {
        let (ahead, behind) = self.split(lane, own);
        let round =
            self.ring.into_iter().flat_map(|lap| ahead.iter().map(move |slot| (slot, -lap)));
        behind
            .iter()
            .map(|slot| (slot, 0.0))
            .chain(round)
            .map(|(slot, lap)| self.get(slot.number).lapped(lap))
    }

    pub fn is_claimed(&self, lane: i32, own: &Footprint) -> bool {
        self.claims.iter().any(|claim| {
            claim.lane == lane && own.front > claim.span.start && own.rear < claim.span.end
        })
    }

    fn insert(&mut self, lane: usize, own: Slot) {
        let lane = &mut self.lanes[lane];
        lane.insert(own.place_in(lane), own);
    }

    /// Notes that a vehicle has started into `lane`.
    pub fn enter_lane(&mut self, number: usize, lane: i32) {
        let own = self.by_number[number];
        if own.lanes & (1 << bit(lane)) == 0 {
            self.insert(bit(lane), own.slot());
        }
        self.by_number[number] =
            Footprint { lanes: own.lanes | 1 << bit(lane), lane, settled: false, ..own };
    }

    pub fn ask(&mut self, number: usize, lane: i32) {
        self.by_number[number].asks_for = Some(lane);
    }

    /// Notes a new vehicle. Its number is the next, or that of one that is off the road.
    pub fn add(&mut self, own: Footprint) {
        if own.number == self.by_number.len() {
            self.by_number.push(own);
        } else {
            self.order.retain(|number| *number != own.number);
            self.by_number[own.number] = own;
        }
        let is_ahead = |other: &usize| self.get(*other).slot().rank(own.slot()).is_lt();
        self.order.insert(self.order.partition_point(is_ahead), own.number);
        own.bits().for_each(|lane| self.insert(lane, own.slot()));
    }

    /// Empties the lanes of every other vehicle, until the next survey.
    pub fn keep_only(&mut self, keeps: impl Fn(usize) -> bool) {
        self.lanes.iter_mut().for_each(|lane| lane.retain(|slot| keeps(slot.number)));
    }

    /// For the start alone, at which a vehicle can still be given another speed.
    pub fn set_speed(&mut self, number: usize, speed: f64) {
        self.by_number[number].speed = speed;
    }

    pub fn remove(&mut self, number: usize) {
        self.by_number[number]
            .bits()
            .for_each(|lane| self.lanes[lane].retain(|other| other.number != number));
        self.by_number[number] = Footprint { present: false, lanes: 0, ..self.by_number[number] };
    }
}

/// The run condition of whatever reads the [`Occupancy`].
pub fn is_fresh(occupancy: Res<Occupancy>) -> bool {
    occupancy.fresh
}
