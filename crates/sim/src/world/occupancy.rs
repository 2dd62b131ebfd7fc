//! Who is in each lane, and where. It is surveyed afresh whenever lanes are to be chosen, and every
//! choice is entered at once, so that two vehicles never take the same gap.
//!
//! Each lane has a queue. Where two lanes share their asphalt, at a fork or a merge, a vehicle in one
//! has a shadow in the other's queue.

use super::footprint::{Footprint, bits};
use super::lane::{bit, lane_of};
use super::walk::Walk;
use bevy_ecs::prelude::*;
use headway_road::guide::Guides;
use headway_road::place::Spot;
use headway_scene::plan::Plan;
use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

/// A vehicle's entry in a lane. It has all that a search needs, which so stays in the cache.
#[derive(Clone, Copy)]
pub struct Slot {
    pub middle: f64,
    pub number: u32,
    /// For a shadow, what its lane's number is greater by, and its position.
    pub shadow: Option<i16>,
    pub offset: f64,
    /// How much longer the lane is than lane 0, up to there.
    pub excess: f64,
}

impl Slot {
    /// Whether it comes before a vehicle, from the front of the road to the back.
    #[inline(always)]
    fn is_before(&self, middle: f64, number: usize) -> bool {
        (self.middle > middle) | ((self.middle == middle) & ((self.number as usize) < number))
    }
}

/// A stretch of one lane that an event needs, and that traffic keeps out of.
#[derive(Clone)]
pub struct Claim {
    pub way: u32,
    pub lane: i32,
    pub span: Range<f64>,
}

#[derive(Resource, Clone)]
pub struct Occupancy {
    /// Whether it was surveyed in this slice. Otherwise its places are up to a glance old.
    pub fresh: bool,
    /// When it was last surveyed.
    pub time: f64,
    pub claims: Vec<Claim>,
    /// Who has been asked to let whom in: the one's number, and the other as it sees it.
    pub asked: Vec<(usize, Footprint)>,
    /// Where held vehicles stand or will stand, in the order of way, lane and position.
    pub blocks: Vec<Spot>,
    pub guides: Arc<Guides>,
    by_number: Vec<Footprint>,
    /// The numbers of all vehicles, way by way from the front of the road to the back.
    order: Vec<usize>,
    /// Each lane's queue from the front to the back, and for each way its lanes' bits and the place
    /// of the first one's queue.
    queues: Vec<Vec<Slot>>,
    ways: Arc<[(Range<usize>, usize)]>,
    /// Each vehicle's place in a queue at the survey. It mostly saves a search.
    places: Vec<u32>,
}

fn rank(a: &Footprint, b: &Footprint) -> Ordering {
    a.way.cmp(&b.way).then(b.middle().total_cmp(&a.middle())).then(a.number.cmp(&b.number))
}

impl Occupancy {
    pub fn new(plan: &Plan) -> Self {
        let mut count = 0;
        let mut ways = Vec::new();
        for way in &plan.guides.graph.ways {
            let [lowest, highest] = way.route.lane_bounds();
            // Those that overtake, and those on a shoulder, are beyond the innermost lane.
            let lanes = bit(lowest)..bit(highest + 2) + 1;
            ways.push((lanes.clone(), count));
            count += lanes.len();
        }
        Self {
            fresh: false,
            time: 0.0,
            claims: Vec::new(),
            asked: Vec::new(),
            blocks: Vec::new(),
            guides: plan.guides.clone(),
            by_number: Vec::new(),
            order: Vec::new(),
            queues: vec![Vec::new(); count],
            ways: ways.into(),
            places: Vec::new(),
        }
    }

    /// `fill` writes the footprint of each of `count` vehicles.
    pub fn survey(&mut self, count: usize, fill: impl FnOnce(&mut [Footprint])) {
        self.claims.clear();
        self.asked.clear();
        self.blocks.clear();
        self.by_number.resize(count, Footprint::default());
        self.places.resize(count, 0);
        fill(&mut self.by_number);
        if self.order.len() != count {
            self.order = (0..count).collect();
        }
        self.sort();
        self.queues.iter_mut().for_each(Vec::clear);
        for &number in &self.order {
            let own = &self.by_number[number];
            for lane in bits(own.lanes) {
                let Some(queue) = self.index(own.way as usize, lane) else { continue };
                let slot = self.slot(own, lane_of(lane));
                self.places[number] = self.queues[queue].len() as u32;
                self.queues[queue].push(slot);
            }
        }
        if self.ways.len() > 1 {
            for number in 0..count {
                self.cast_shadows(number, self.by_number[number].lanes);
            }
        }
    }

    /// The order hardly changes from one survey to the next, so each vehicle is moved up past the
    /// few that it has overtaken.
    fn sort(&mut self) {
        let Self { order, by_number, .. } = self;
        let rank = |a: &usize, b: &usize| rank(&by_number[*a], &by_number[*b]);
        let mut allowance = 8 * order.len();
        for next in 1..order.len() {
            let [own, before] = [&by_number[order[next]], &by_number[order[next - 1]]];
            if own.way >= before.way && own.middle() < before.middle() {
                continue;
            }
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

    #[inline(always)]
    fn index(&self, way: usize, bit: usize) -> Option<usize> {
        let (lanes, first) = &self.ways[way];
        lanes.contains(&bit).then(|| first + bit - lanes.start)
    }

    #[inline(always)]
    fn slot(&self, own: &Footprint, lane: i32) -> Slot {
        let excess = self.guides.graph.route(own.way as usize).excess(lane, own.rear);
        Slot { middle: own.middle(), number: own.number as u32, shadow: None, offset: 0.0, excess }
    }

    #[inline(always)]
    pub fn queue(&self, way: usize, lane: i32) -> &[Slot] {
        self.index(way, bit(lane)).map_or(&[], |index| &self.queues[index])
    }

    /// The part of `queue` that is ahead of `own`, and the rest.
    #[inline(always)]
    pub fn split<'a>(&self, queue: &'a [Slot], own: &Footprint) -> (&'a [Slot], &'a [Slot]) {
        let known = self.places.get(own.number).map(|place| *place as usize);
        let is_it = |slot: &Slot| slot.number as usize == own.number && slot.middle == own.middle();
        let place = known.filter(|place| queue.get(*place).is_some_and(is_it));
        let search = || queue.partition_point(|slot| slot.is_before(own.middle(), own.number));
        queue.split_at(place.unwrap_or_else(search))
    }

    fn insert(&mut self, way: usize, lane: i32, slot: Slot) {
        let Some(index) = self.index(way, bit(lane)) else { return };
        let queue = &mut self.queues[index];
        let is_ahead = |other: &Slot| other.is_before(slot.middle, slot.number as usize);
        queue.insert(queue.partition_point(is_ahead), slot);
    }

    /// Gives a vehicle a shadow in the lane of `to`, which is the same place as `from`.
    pub fn cast_shadow(&mut self, number: usize, from: Spot, to: Spot) {
        let shadow = self.by_number[number].carried(from, to);
        let slot = Slot {
            shadow: Some((to.lane - from.lane) as i16),
            offset: to.position - from.position,
            ..self.slot(&shadow, to.lane)
        };
        self.insert(to.way, to.lane, slot);
    }

    /// Those that a vehicle has at forks, by being in these `lanes`.
    fn cast_shadows(&mut self, number: usize, lanes: u32) {
        let Footprint { way, rear, .. } = self.by_number[number];
        for index in 0..self.guides.graph.ways[way as usize].shared.len() {
            let shared = self.guides.graph.ways[way as usize].shared[index];
            let is_within = (0.0..shared.length).contains(&(rear - shared.from.position));
            if is_within && lanes & (1 << bit(shared.from.lane)) != 0 {
                self.cast_shadow(number, shared.from, shared.with);
            }
        }
    }

    #[inline]
    pub fn get(&self, number: usize) -> &Footprint {
        &self.by_number[number]
    }

    /// For what a survey finds out afterwards, and that does not move it.
    pub fn amend(&mut self, number: usize) -> &mut Footprint {
        &mut self.by_number[number]
    }

    /// The number that a new vehicle gets.
    pub fn next_number(&self) -> usize {
        self.by_number.len()
    }

    /// Vehicle numbers, way by way from the front of the road to the back, with those that are off
    /// it.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// Those on the road, in that order.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = &Footprint> {
        self.order.iter().map(|number| self.get(*number)).filter(|footprint| footprint.present)
    }

    /// The vehicles ahead of `own` in `lane` and where that leads it, the nearest first. Each is
    /// where `own` sees it: as far ahead as it is along the lanes.
    #[inline(always)]
    pub fn ahead(&self, lane: i32, own: &Footprint) -> Walk<'_, true> {
        Walk::new(self, lane, own)
    }

    /// The same behind it.
    #[inline(always)]
    pub fn behind(&self, lane: i32, own: &Footprint) -> Walk<'_, false> {
        Walk::new(self, lane, own)
    }

    /// The nearest of each.
    pub fn around(&self, lane: i32, own: &Footprint) -> [Option<Footprint>; 2] {
        [self.ahead(lane, own).next(), self.behind(lane, own).next()]
    }

    pub fn is_claimed(&self, lane: i32, own: &Footprint) -> bool {
        self.claims.iter().any(|claim| {
            (claim.way, claim.lane) == (own.way, lane)
                && own.front > claim.span.start
                && own.rear < claim.span.end
        })
    }

    /// The position of the first held vehicle at `spot` or beyond it in its lane.
    pub fn block_from(&self, spot: Spot) -> Option<f64> {
        let key = |spot: &Spot| (spot.way, spot.lane, spot.position);
        let next = self.blocks.get(self.blocks.partition_point(|block| key(block) < key(&spot)))?;
        ((next.way, next.lane) == (spot.way, spot.lane)).then_some(next.position)
    }

    /// Notes that a vehicle has started into `lane`.
    pub fn enter_lane(&mut self, number: usize, lane: i32) {
        let own = self.by_number[number];
        let added = 1 << bit(lane);
        if own.lanes & added == 0 {
            self.insert(own.way as usize, lane, self.slot(&own, lane));
            self.cast_shadows(number, added);
        }
        self.by_number[number] = Footprint {
            lanes: own.lanes | added,
            watches: own.watches | added,
            lane,
            settled: false,
            hides: false,
            ..own
        };
    }

    /// Notes a new vehicle. Its number is the next, or that of one that is off the road.
    pub fn add(&mut self, own: Footprint) {
        if own.number == self.by_number.len() {
            self.by_number.push(own);
        } else {
            self.order.retain(|number| *number != own.number);
            self.by_number[own.number] = own;
        }
        let is_ahead = |other: &usize| rank(self.get(*other), &own).is_lt();
        self.order.insert(self.order.partition_point(is_ahead), own.number);
        for lane in bits(own.lanes).map(lane_of) {
            self.insert(own.way as usize, lane, self.slot(&own, lane));
        }
        self.cast_shadows(own.number, own.lanes);
    }

    /// Empties the lanes of every other vehicle, until the next survey.
    pub fn keep_only(&mut self, keeps: impl Fn(usize) -> bool) {
        for queue in &mut self.queues {
            queue.retain(|slot| keeps(slot.number as usize));
        }
    }

    pub fn remove(&mut self, number: usize) {
        self.keep_only(|other| other != number);
        self.asked.retain(|(_, asker)| asker.number != number);
        let own = &mut self.by_number[number];
        *own = Footprint { present: false, lanes: 0, watches: 0, is_busy: false, ..*own };
    }
}

/// The run condition of whatever reads the [`Occupancy`].
pub fn is_fresh(occupancy: Res<Occupancy>) -> bool {
    occupancy.fresh
}
