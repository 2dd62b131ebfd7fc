//! Which links to take, and which lanes to be in, to get somewhere.

mod cells;
mod search;

use super::graph::Graph;
use super::place::Spot;
use cells::{Cell, Sections};
use std::ops::Range;
use std::sync::Arc;

/// What counts as a metre's detour: a change of lane, giving way, a change across a solid line, and
/// going into a lane that is not for the vehicle.
const CHANGE: f64 = 50.0;
const GIVING_WAY: f64 = 100.0;
const CROSSING_LINE: f64 = 1e5;
const TRESPASS: f64 = 1e6;
/// Costs that differ by less are the same.
const SAME: f64 = 1e-2;
/// An endless road is taken to reach this far each way, m.
const FAR: f64 = 1e10;

/// What a guide leads to.
#[derive(Clone, Debug, PartialEq)]
pub enum Goal {
    /// The end of whichever way the vehicle is on. It takes no link to another.
    OwnWay,
    /// Any place at which the roads end.
    WayOff,
    /// One of these places, and from there whatever the guide with this number leads to.
    Places(Vec<Spot>, Option<usize>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Errand {
    pub goal: Goal,
    /// Whether it is for automated vehicles, which may use the lanes that are reserved for them.
    pub automated: bool,
}

/// The changes of lane that a vehicle will have to make.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Need {
    /// So many within so far, m.
    pub changes: u32,
    pub within: f64,
    /// How far it can go in its present lane, and the way that it then has to go, ±1.
    pub room: f64,
    pub way: i32,
    /// Whether it cannot go on at all from there, and whether the lane then narrows away, so that
    /// there is still asphalt to pull out over.
    pub ends: bool,
    pub tapers: bool,
}

impl Need {
    /// The same, `distance` further back.
    fn from(self, distance: f64) -> Self {
        Self { within: self.within + distance, room: self.room + distance, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Advice {
    /// Infinite if the goal cannot be reached from here.
    pub cost: f64,
    /// The next link to take, for one who stays in the lane.
    pub turn: Option<usize>,
    pub need: Option<Need>,
    /// Whether a change away from the overtaking side, and one towards it, is a step on the way.
    pub steps: [bool; 2],
    /// Whether the vehicle may not be here.
    pub is_barred: bool,
}

impl Advice {
    /// Whether every way to the goal goes through a lane that is not for the vehicle.
    pub fn must_trespass(&self) -> bool {
        self.cost >= TRESPASS
    }
}

const LOST: Advice =
    Advice { cost: f64::INFINITY, turn: None, need: None, steps: [false; 2], is_barred: false };

/// A stretch of one lane of one way.
pub struct Leg {
    pub way: usize,
    pub lane: i32,
    pub span: Range<f64>,
}

pub struct Guides {
    pub graph: Arc<Graph>,
    pub errands: Vec<Errand>,
    cells: Vec<Cell>,
    sections: Vec<Sections>,
    advice: Vec<Vec<Advice>>,
    /// Whether any vehicle ever has to leave its lane.
    pub has_needs: bool,
}

impl Guides {
    /// The numbers of the guides that keep to a way: for automated vehicles, and for others.
    pub const OWN_WAY: usize = 0;
    pub const OWN_WAY_DRIVEN: usize = 1;
    /// The same two that lead to any way off.
    pub const WAY_OFF: [usize; 2] = [2, 3];

    pub fn first_errands() -> Vec<Errand> {
        let both =
            |goal: Goal| [true, false].map(|automated| Errand { goal: goal.clone(), automated });
        [both(Goal::OwnWay), both(Goal::WayOff)].concat()
    }

    /// `errands` start with [`Self::first_errands`], and each leads on only to an earlier one.
    pub fn new(graph: Arc<Graph>, errands: Vec<Errand>) -> Self {
        let mut guides = Self {
            graph,
            errands,
            cells: Vec::new(),
            sections: Vec::new(),
            advice: Vec::new(),
            has_needs: false,
        };
        for way in 0..guides.graph.ways.len() {
            guides.cut(way);
        }
        guides.connect();
        for index in 0..guides.errands.len() {
            let advice = guides.search(&guides.errands[index]);
            guides.has_needs |= advice.iter().any(|advice| advice.need.is_some());
            guides.advice.push(advice);
        }
        guides
    }

    /// For a vehicle at `spot`, with distances from there. `None` off the lanes and in a closed one.
    #[inline]
    pub fn advice(&self, guide: usize, spot: Spot) -> Option<Advice> {
        let further = Spot { position: spot.position + 3.0, ..spot };
        let cell = self.cell_at(spot).or_else(|| self.cell_at(further))?;
        let mut advice = self.advice[guide][cell];
        advice.need =
            advice.need.map(|need| need.from(self.cells[cell].span.start - spot.position));
        Some(advice)
    }

    /// The next link that a vehicle at `spot` takes, if it stays in its lane.
    #[inline(always)]
    pub fn turn(&self, guide: usize, spot: Spot) -> Option<usize> {
        if self.graph.ways[spot.way].leaving.is_empty() {
            return None;
        }
        self.advice(guide, spot)?.turn
    }

    /// The highest speed `ahead` metres on from `spot` from which every limit in a vehicle's lanes is
    /// met, by braking at `decel`, with those that hold at `time`.
    #[inline]
    pub fn allowed_speed(
        &self,
        guide: usize,
        mut spot: Spot,
        ahead: f64,
        (decel, time): (f64, f64),
    ) -> f64 {
        let within = |spot: Spot, ahead: f64| {
            self.graph.route(spot.way).allowed_in(spot.lane, spot.position + ahead, decel, time)
        };
        let mut allowed = within(spot, ahead);
        // From the place in question to `spot`.
        let mut distance = -ahead;
        for _ in 0..4 {
            let Some(link) = self.turn(guide, spot).map(|turn| &self.graph.links[turn]) else {
                break;
            };
            distance += link.from.position - spot.position;
            spot = link.to;
            let there = within(spot, (-distance).max(0.0));
            allowed = allowed.min((there * there + 2.0 * decel * distance.max(0.0)).sqrt());
        }
        allowed
    }

    /// The stretches that a vehicle from `spot` drives on its cheapest way.
    pub fn path(&self, guide: usize, spot: Spot) -> Vec<Leg> {
        let (errand, advice) = (&self.errands[guide], &self.advice[guide]);
        let mut path = Vec::new();
        let mut next = self.cells_around(spot)[1];
        while let Some(index) = next {
            let cell = &self.cells[index];
            path.push(Leg { way: cell.way, lane: cell.lane, span: cell.span.clone() });
            let onwards = self.ways_on(errand, cell).map(|(next, _, cost)| (next, cost));
            let mut steps = onwards.chain(cell.beside.into_iter().flatten());
            let is_best = |(next, cost): &(usize, f64)| {
                advice[*next].cost < advice[index].cost
                    && advice[*next].cost + cost < advice[index].cost + SAME
            };
            next = steps.find(is_best).map(|step| step.0);
        }
        if let (Goal::Places(_, Some(then)), Some(last)) = (&errand.goal, path.last()) {
            let spot = Spot { way: last.way, lane: last.lane, position: last.span.start };
            path.extend(self.path(*then, spot));
        }
        path
    }
}
