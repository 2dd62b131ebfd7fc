//! One way along the roads: which lanes there are at each position, and what holds in them.

use super::centre_line::CentreLine;
use super::network::Network;
use super::spec::TimedLimit;
use super::{LANE_WIDTH, Point};
use headway_model::grade::{Grade, interpolate};
use headway_model::grip::Grip;
use headway_model::guard::Surface;
use std::ops::Range;
use std::sync::Arc;

/// A lane that ends narrows to nothing over this distance, m.
pub const TAPER: f64 = 40.0;
/// Speed limits are looked for this far ahead, m.
const SIGHT: f64 = 600.0;
/// A curve is taken with this share of the grip, and is looked for at every so many metres.
const CORNERING: (f64, f64) = (0.7, 20.0);

/// One unbroken stretch of one lane.
#[derive(Clone, Debug)]
pub struct Run {
    pub lane: i32,
    pub span: Range<f64>,
    /// The part over which it runs beside the other lanes. Before that it is an on-ramp, and after
    /// it an exit.
    pub alongside: Range<f64>,
    pub enters: bool,
    pub exits: bool,
    /// Where it is closed, and where only automated vehicles may use it.
    pub closed: Vec<Range<f64>>,
    pub reserved: Vec<Range<f64>>,
    /// Where a marking forbids leaving it away from the overtaking side, and towards it.
    pub lined: [Vec<Range<f64>>; 2],
    /// Its own limits, where they are not the route's.
    pub limits: Option<Vec<(f64, f64)>>,
    /// On a road from a file, by position: its middle on the map, and the carriageway that it is of.
    pub middle: Vec<(f64, Point)>,
    pub carriageways: Vec<(f64, usize)>,
    /// There too: how steeply it rises to the left.
    pub banks: Vec<(f64, f64)>,
}

/// Whether one of `spans` has a part between `from` and `to`.
pub fn meets(spans: &[Range<f64>], from: f64, to: f64) -> bool {
    spans.iter().any(|span| span.start <= to && span.end > from)
}

/// A stretch over which oncoming traffic is right beside the innermost lane.
#[derive(Clone, Debug)]
pub struct Facing {
    pub lane: i32,
    pub span: Range<f64>,
    /// The oncoming lane, and each position here with the same place's position there.
    pub other_way: usize,
    pub other_lane: i32,
    pub places: Vec<(f64, f64)>,
}

impl Facing {
    /// The oncoming way's position beside `position`.
    pub fn mirrored(&self, position: f64) -> f64 {
        let beyond = position - position.clamp(self.span.start, self.span.end);
        interpolate(&self.places, position) - beyond
    }
}

impl Run {
    pub fn through(lane: i32, span: Range<f64>) -> Self {
        Self {
            lane,
            alongside: span.clone(),
            span,
            enters: false,
            exits: false,
            closed: Vec::new(),
            reserved: Vec::new(),
            lined: Default::default(),
            limits: None,
            middle: Vec::new(),
            carriageways: Vec::new(),
            banks: Vec::new(),
        }
    }

    /// Whether the marking at `position` lets a vehicle leave it on that `way`, ±1.
    pub fn may_leave(&self, way: i32, position: f64) -> bool {
        !meets(&self.lined[usize::from(way > 0)], position, position)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    Endless,
    /// Closed, and this long.
    Ring(f64),
    /// From 0 to `end`. Traffic leaves at `sink`, and listed vehicles pull up between the two.
    Finite {
        sink: f64,
        end: f64,
    },
    /// The same, but its end leads into its start, so listed vehicles go round.
    Loop {
        sink: f64,
        length: f64,
    },
}

/// How a route lies on the map.
pub enum Shape {
    Laid(CentreLine),
    /// The middle of lane 0 is a circle of this radius, with the other lanes inside it.
    Circle(f64),
    /// Each run has its own middle.
    Surveyed,
}

pub struct Route {
    pub runs: Vec<Run>,
    pub extent: Extent,
    pub grade: Grade,
    /// As it is, and as guards and drivers are told.
    pub grip: Grip,
    pub told_grip: Grip,
    /// Whether its grip can set the speed in a curve.
    pub has_slippery_curves: bool,
    /// `(position, limit)`, each in force until the next: with those that curves set, and only those
    /// that are signed.
    pub limits: Vec<(f64, f64)>,
    pub posted: Vec<(f64, f64)>,
    pub timed_limits: Vec<TimedLimit>,
    pub facing: Vec<Facing>,
    /// On a surveyed route, each lane with a table of its [`Self::excess`].
    pub lengths: Vec<(i32, Vec<(f64, f64)>)>,
    /// 1 where vehicles overtake on the left, and −1 where on the right.
    pub side: f64,
    /// The paved strips beyond the outermost and the innermost lane, m.
    pub shoulders: [f64; 2],
    pub shape: Shape,
    /// The file that it is a part of.
    pub network: Option<Arc<Network>>,
    /// The ids of that file's roads that it goes along.
    pub roads: Vec<String>,
    /// What it meets that is not simulated.
    pub remarks: Vec<String>,
}

impl Route {
    /// What a guard is told of it.
    #[inline]
    pub fn surface(&self) -> Surface<'_> {
        Surface { grade: &self.grade, grip: &self.told_grip }
    }

    /// The highest speed at `position` from which every curve ahead can be taken with a `share` of
    /// its grip, by braking at `decel`.
    pub fn cornering_speed(&self, lane: i32, position: f64, [share, decel]: [f64; 2]) -> f64 {
        let step = CORNERING.1;
        let first = (position / step).floor() * step;
        let places = (0..(SIGHT / step) as u32).map(|index| first + f64::from(index) * step);
        let square = |place: f64| {
            let curvature = self.curvature(place.min(self.end()), f64::from(lane) * LANE_WIDTH);
            let [grip, _] = self.told_grip.over(place - step..place + step);
            share * grip / curvature.abs() + 2.0 * decel * (place - step - position).max(0.0)
        };
        places.map(square).fold(f64::INFINITY, f64::min).sqrt()
    }

    /// Infinite if it has none.
    pub fn end(&self) -> f64 {
        if let Extent::Finite { end, .. } = self.extent { end } else { f64::INFINITY }
    }

    pub fn sink(&self) -> f64 {
        match self.extent {
            Extent::Finite { sink, .. } | Extent::Loop { sink, .. } => sink,
            Extent::Endless | Extent::Ring(_) => f64::INFINITY,
        }
    }

    /// Whether its positions start at 0, and traffic has a place to leave it.
    pub fn is_finite(&self) -> bool {
        self.sink().is_finite()
    }

    /// From its start to its end, or once round. Infinite if it is endless.
    pub fn length(&self) -> f64 {
        self.lap().unwrap_or(self.end())
    }

    #[inline(always)]
    pub fn ring(&self) -> Option<f64> {
        if let Extent::Ring(length) = self.extent { Some(length) } else { None }
    }

    /// The length of a ring or a loop.
    #[inline(always)]
    pub fn lap(&self) -> Option<f64> {
        match self.extent {
            Extent::Ring(length) | Extent::Loop { length, .. } => Some(length),
            Extent::Endless | Extent::Finite { .. } => None,
        }
    }

    /// On a ring or a loop, the same place within the first lap.
    #[inline(always)]
    pub fn wrapped(&self, position: f64) -> f64 {
        self.lap().map_or(position, |length| position.rem_euclid(length))
    }

    /// Whether a vehicle can have to slow down for a limit or a curve.
    pub fn has_limits(&self) -> bool {
        !self.limits.is_empty()
            || self.has_slippery_curves
            || !self.timed_limits.is_empty()
            || self.runs.iter().any(|run| run.limits.is_some())
    }

    /// The lowest and the highest lane number anywhere.
    pub fn lane_bounds(&self) -> [i32; 2] {
        self.runs.iter().fold([0, 0], |[low, high], run| [low.min(run.lane), high.max(run.lane)])
    }

    pub fn run_at(&self, lane: i32, position: f64) -> Option<&Run> {
        let position = self.wrapped(position);
        self.runs.iter().find(|run| run.lane == lane && run.span.contains(&position))
    }

    /// The same, if it runs beside the other lanes there and is not closed.
    pub fn open_run(&self, lane: i32, position: f64) -> Option<&Run> {
        self.lanes_at(position).find(|run| run.lane == lane)
    }

    pub fn lanes_at(&self, position: f64) -> impl Iterator<Item = &Run> {
        let position = self.wrapped(position);
        self.runs.iter().filter(move |run| {
            run.alongside.contains(&position) && !meets(&run.closed, position, position)
        })
    }

    /// On a road from a file, those that this part of a lane is of.
    pub fn carriageways_in(&self, lane: i32, span: &Range<f64>) -> Vec<usize> {
        let Some(run) = self.run_at(lane, 0.5 * (span.start + span.end)) else { return Vec::new() };
        let [first, end] = [span.start + 1e-3, span.end - 1e-3]
            .map(|at| run.carriageways.partition_point(|entry| entry.0 <= at));
        run.carriageways[first.saturating_sub(1)..end.max(first)]
            .iter()
            .map(|entry| entry.1)
            .collect()
    }

    pub fn facing_at(&self, position: f64) -> Option<&Facing> {
        let position = self.wrapped(position);
        self.facing.iter().find(|facing| facing.span.contains(&position))
    }

    /// The nearest lane that there is at that place. An oncoming one is numbered on from the
    /// innermost.
    pub fn nearest_lane(&self, position: f64, lateral: f64) -> i32 {
        let lane = (lateral / LANE_WIDTH).round() as i32;
        if let Some(facing) = self.facing_at(position).filter(|facing| lane > facing.lane) {
            return facing.lane + 1;
        }
        let there = self
            .run_at(lane, position)
            .or_else(|| self.lanes_at(position).min_by_key(|run| (run.lane - lane).abs()));
        there.map_or(lane, |run| run.lane)
    }

    /// In their order along the road.
    pub fn on_ramps(&self) -> Vec<&Run> {
        let mut ramps: Vec<&Run> = self.runs.iter().filter(|run| run.enters).collect();
        ramps.sort_by(|a, b| a.alongside.start.total_cmp(&b.alongside.start));
        ramps
    }

    pub fn exits(&self) -> Vec<&Run> {
        let mut exits: Vec<&Run> = self.runs.iter().filter(|run| run.exits).collect();
        exits.sort_by(|a, b| a.alongside.end.total_cmp(&b.alongside.end));
        exits
    }

    /// Whether a vehicle at `position` may start from the lane `from` into the one beside it, `to`,
    /// which has to go on for `room` metres.
    pub fn allows_change(&self, from: i32, to: i32, position: f64, room: f64) -> bool {
        let position = self.wrapped(position);
        let apart =
            self.run_at(from, position).is_some_and(|run| !run.alongside.contains(&position));
        let goes_on = |run: &Run| {
            run.alongside.end >= (position + room).min(self.length())
                && !meets(&run.closed, position, position + room)
        };
        !apart && self.open_run(to, position).is_some_and(goes_on)
    }

    /// The lane beside `lane` that a manoeuvre takes: the overtaking one if there is one.
    pub fn beside(&self, lane: i32, position: f64) -> Option<i32> {
        [lane + 1, lane - 1]
            .into_iter()
            .find(|other| self.allows_change(lane, *other, position, 200.0))
    }

    /// For a lane that ends, leaves or is closed: how far a vehicle at `position` can go in it.
    pub fn room_in(&self, lane: i32, position: f64) -> f64 {
        let position = self.wrapped(position);
        let Some(run) = self.run_at(lane, position) else { return f64::INFINITY };
        let closures = run.closed.iter().filter(|span| span.end > position);
        let last = closures.map(|span| span.start).fold(run.alongside.end, f64::min);
        if last >= self.length() { f64::INFINITY } else { last - position }
    }

    /// The highest speed at `position` from which every lasting limit ahead in lane 0 is met by
    /// braking at `decel`.
    pub fn allowed_speed(&self, position: f64, decel: f64) -> f64 {
        self.under(&self.limits, position, decel)
    }

    /// The same in `lane`, with the limits that hold at `time`.
    pub fn allowed_in(&self, lane: i32, position: f64, decel: f64, time: f64) -> f64 {
        let own = match self.shape {
            Shape::Surveyed => self.run_at(lane, position).and_then(|run| run.limits.as_ref()),
            Shape::Laid(_) | Shape::Circle(_) => None,
        };
        let decel = decel.min(0.5 * self.told_grip.over(position..position + SIGHT)[0]);
        let mut allowed = self.under(own.unwrap_or(&self.limits), position, decel);
        if self.has_slippery_curves {
            allowed = allowed.min(self.cornering_speed(lane, position, [CORNERING.0, decel]));
        }
        let position = self.wrapped(position);
        for timed in self.timed_limits.iter().filter(|timed| timed.is_on(time)) {
            let span = timed.span();
            let lap = if position < span.end { Some(0.0) } else { self.lap() };
            let Some(lap) = lap else { continue };
            let distance = (span.start + lap - position).max(0.0);
            if distance < SIGHT {
                allowed = allowed.min((timed.limit * timed.limit + 2.0 * decel * distance).sqrt());
            }
        }
        allowed
    }

    fn under(&self, limits: &[(f64, f64)], position: f64, decel: f64) -> f64 {
        let position = self.wrapped(position);
        let laps = std::iter::once(0.0).chain(self.lap());
        let next = limits.partition_point(|limit| limit.0 <= position);
        let in_force = next.checked_sub(1).map_or(f64::INFINITY, |last| limits[last].1);
        let mut least_square = in_force * in_force;
        for lap in laps {
            for (from, limit) in &limits[if lap == 0.0 { next } else { 0 }..] {
                let distance = from.max(position.min(0.0)) + lap - position;
                if distance >= SIGHT || 2.0 * decel * distance >= least_square {
                    break;
                }
                least_square = least_square.min(limit * limit + 2.0 * decel * distance);
            }
        }
        least_square.sqrt()
    }

    /// The lateral places of the outer and the inner edge of the asphalt around a vehicle.
    pub fn edges(&self, position: f64, lateral: f64) -> [f64; 2] {
        let middle = |run: &Run| f64::from(run.lane) * LANE_WIDTH;
        let lane = (lateral / LANE_WIDTH).round() as i32;
        let position = self.wrapped(position);
        if let Some(run) =
            self.run_at(lane, position).filter(|run| !run.alongside.contains(&position))
        {
            return [
                middle(run) - 0.5 * LANE_WIDTH - self.shoulders[0],
                middle(run) + 0.5 * LANE_WIDTH,
            ];
        }
        let position =
            if self.is_finite() { position.clamp(0.0, self.length() - 0.01) } else { position };
        let mut edges = [f64::INFINITY, f64::NEG_INFINITY];
        for run in &self.runs {
            let past =
                if run.exits { 0.0 } else { ((position - run.alongside.end) / TAPER).max(0.0) };
            if run.alongside.contains(&position) || (past > 0.0 && past < 1.0) {
                let reach = (0.5 - past) * LANE_WIDTH;
                edges = [edges[0].min(middle(run) - reach), edges[1].max(middle(run) + reach)];
            }
        }
        if let Some(facing) = self.facing_at(position) {
            edges[1] = (f64::from(facing.lane) + 1.5) * LANE_WIDTH;
        }
        if edges[0] >= edges[1] {
            return [lateral - LANE_WIDTH, lateral + LANE_WIDTH];
        }
        [edges[0] - self.shoulders[0], edges[1] + self.shoulders[1]]
    }
}
