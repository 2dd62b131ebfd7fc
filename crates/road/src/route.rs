//! The lane graph that the simulation drives on: which lanes there are at each position, and where
//! each leads.

use super::centre_line::CentreLine;
use super::network::Network;
use super::{LANE_WIDTH, Point};
use headway_model::grade::Grade;
use std::ops::Range;
use std::sync::Arc;

/// A lane that ends narrows to nothing over this distance, m.
pub const TAPER: f64 = 40.0;
/// Speed limits are looked for this far ahead, m.
const SIGHT: f64 = 600.0;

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
    /// On a road from a file, its middle on the map, by position.
    pub middle: Vec<(f64, Point)>,
}

impl Run {
    pub fn through(lane: i32, span: Range<f64>) -> Self {
        Self {
            lane,
            alongside: span.clone(),
            span,
            enters: false,
            exits: false,
            middle: Vec::new(),
        }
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
    /// `(position, limit)`, each in force until the next.
    pub limits: Vec<(f64, f64)>,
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
    /// Infinite if it has none.
    pub fn end(&self) -> f64 {
        if let Extent::Finite { end, .. } = self.extent { end } else { f64::INFINITY }
    }

    pub fn sink(&self) -> f64 {
        if let Extent::Finite { sink, .. } = self.extent { sink } else { f64::INFINITY }
    }

    pub fn is_finite(&self) -> bool {
        self.end().is_finite()
    }

    pub fn ring(&self) -> Option<f64> {
        if let Extent::Ring(length) = self.extent { Some(length) } else { None }
    }

    /// On a ring, the same place within the first lap.
    pub fn wrapped(&self, position: f64) -> f64 {
        self.ring().map_or(position, |length| position.rem_euclid(length))
    }

    /// The lowest and the highest lane number anywhere.
    pub fn lane_bounds(&self) -> [i32; 2] {
        self.runs.iter().fold([0, 0], |[low, high], run| [low.min(run.lane), high.max(run.lane)])
    }

    pub fn run_at(&self, lane: i32, position: f64) -> Option<&Run> {
        self.runs.iter().find(|run| run.lane == lane && run.span.contains(&position))
    }

    /// The same, if it runs beside the other lanes there.
    pub fn open_run(&self, lane: i32, position: f64) -> Option<&Run> {
        self.run_at(lane, position).filter(|run| run.alongside.contains(&position))
    }

    pub fn lanes_at(&self, position: f64) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(move |run| run.alongside.contains(&position))
    }

    /// The nearest lane that there is at that place.
    pub fn nearest_lane(&self, position: f64, lateral: f64) -> i32 {
        let lane = (lateral / LANE_WIDTH).round() as i32;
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
        let apart =
            self.run_at(from, position).is_some_and(|run| !run.alongside.contains(&position));
        let goes_on = |run: &Run| run.alongside.end >= (position + room).min(self.end());
        !apart && self.open_run(to, position).is_some_and(goes_on)
    }

    /// The lane beside `lane` that a manoeuvre takes: the overtaking one if there is one.
    pub fn beside(&self, lane: i32, position: f64) -> Option<i32> {
        [lane + 1, lane - 1]
            .into_iter()
            .find(|other| self.allows_change(lane, *other, position, 200.0))
    }

    /// For a lane that ends or leaves: the last position at which a vehicle can be out of it, and
    /// the way to go, ±1.
    pub fn way_out(&self, lane: i32, position: f64) -> Option<(f64, i32)> {
        let last = self.run_at(lane, position)?.alongside.end;
        if last >= self.end() {
            return None;
        }
        let further = self
            .runs
            .iter()
            .filter(|run| run.alongside.start < last && run.alongside.end > last + 1.0);
        let nearest =
            further.filter(|run| run.lane != lane).min_by_key(|run| (run.lane - lane).abs())?;
        Some((last, (nearest.lane - lane).signum()))
    }

    /// The highest speed at `position` from which every limit ahead is met by braking at `decel`.
    pub fn allowed_speed(&self, position: f64, decel: f64) -> f64 {
        let position = self.wrapped(position);
        let laps = std::iter::once(0.0).chain(self.ring());
        let next = self.limits.partition_point(|limit| limit.0 <= position);
        let in_force = next.checked_sub(1).map_or(f64::INFINITY, |last| self.limits[last].1);
        let ahead = laps.flat_map(|lap| {
            let limits = self.limits[if lap == 0.0 { next } else { 0 }..].iter();
            limits
                .map(move |(from, limit)| (from + lap - position, limit))
                .take_while(|(distance, _)| *distance < SIGHT)
        });
        ahead
            .map(|(distance, limit)| (limit * limit + 2.0 * decel * distance).sqrt())
            .fold(in_force, f64::min)
    }

    /// The lateral places of the outer and the inner edge of the asphalt around a vehicle.
    pub fn edges(&self, position: f64, lateral: f64) -> [f64; 2] {
        let middle = |run: &Run| f64::from(run.lane) * LANE_WIDTH;
        let lane = (lateral / LANE_WIDTH).round() as i32;
        if let Some(run) =
            self.run_at(lane, position).filter(|run| !run.alongside.contains(&position))
        {
            return [
                middle(run) - 0.5 * LANE_WIDTH - self.shoulders[0],
                middle(run) + 0.5 * LANE_WIDTH,
            ];
        }
        let position =
            if self.is_finite() { position.clamp(0.0, self.end() - 0.01) } else { position };
        let mut edges = [f64::INFINITY, f64::NEG_INFINITY];
        for run in &self.runs {
            let past =
                if run.exits { 0.0 } else { ((position - run.alongside.end) / TAPER).max(0.0) };
            if run.alongside.contains(&position) || (past > 0.0 && past < 1.0) {
                let reach = (0.5 - past) * LANE_WIDTH;
                edges = [edges[0].min(middle(run) - reach), edges[1].max(middle(run) + reach)];
            }
        }
        if edges[0] >= edges[1] {
            return [lateral - LANE_WIDTH, lateral + LANE_WIDTH];
        }
        [edges[0] - self.shoulders[0], edges[1] + self.shoulders[1]]
    }
}
