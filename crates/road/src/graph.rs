//! The lane graph: every way of a road, and the links by which their lanes lead into each other.

use super::corridor::{STEEPEST, Unfit};
use super::network::{Network, USABLE_WIDTH};
use super::place::Spot;
use super::route::{Route, Run};
use super::spec::Road;
use super::tracing::{Owners, Peg};
use super::{Point, joints, opposite};
use headway_base::error::{Error, Result};
use headway_model::grip::Grip;
use std::sync::Arc;

/// The opposite carriageway is no further away than this, m.
const WIDEST_MEDIAN: f64 = 60.0;

/// Where a lane leads into another that has the right of way.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    /// How far before the link the two lanes come too close for a vehicle each, m.
    pub before: f64,
}

/// A vehicle that reaches `from` can go on from `to`.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub from: Spot,
    pub to: Spot,
    pub gate: Option<Gate>,
}

impl Link {
    /// What it adds to a position.
    pub fn offset(&self) -> f64 {
        self.to.position - self.from.position
    }
}

/// A stretch of a lane that has forked from another, and is not yet clear of it.
#[derive(Clone, Copy, Debug)]
pub struct Shared {
    pub from: Spot,
    pub length: f64,
    /// The other lane, beside `from`.
    pub with: Spot,
}

/// One way, with what joins it to others.
pub struct Way {
    pub route: Arc<Route>,
    /// The links that leave it and those that lead into it, in the order of their positions on it.
    pub leaving: Vec<usize>,
    pub joining: Vec<usize>,
    pub shared: Vec<Shared>,
}

pub struct Graph {
    /// The first is the scene's route, on which its listed vehicles drive.
    pub ways: Vec<Way>,
    pub links: Vec<Link>,
    /// Whether any of its ways has a speed limit or a curve that sets one.
    pub has_limits: bool,
    /// Of each piece of a file, the first and the last place that can be driven.
    ends: Vec<Option<[Spot; 2]>>,
}

fn pave(route: &mut Route, road: &Road) {
    route.grip = Grip::new(&road.grip, route.lap());
    route.told_grip = Grip::new(road.told_grip.as_ref().unwrap_or(&road.grip), route.lap());
    let has_curves = road.ring.is_some() || road.file.is_some() || !road.layout.is_empty();
    route.has_slippery_curves = has_curves && !route.told_grip.is_empty();
}

/// Closes the lanes of `route` and reserves them as `road` says, and gives it its timed limits and its
/// grip.
fn regulate(route: &mut Route, road: &Road) {
    pave(route, road);
    route.timed_limits.clone_from(&road.timed_limits);
    for run in &mut route.runs {
        let own = |reaches: &[super::spec::Reach]| {
            let own = reaches.iter().filter(|reach| reach.lane == run.lane);
            own.map(|reach| reach.span()).collect()
        };
        run.closed = own(&road.closures);
        run.reserved = own(&road.automated_lanes);
    }
}

impl Graph {
    fn new(routes: Vec<Route>, links: Vec<Link>, shared: &[Shared]) -> Self {
        let way = |route: Route| Way {
            route: Arc::new(route),
            leaving: Vec::new(),
            joining: Vec::new(),
            shared: Vec::new(),
        };
        let mut ways: Vec<Way> = routes.into_iter().map(way).collect();
        for (index, link) in links.iter().enumerate() {
            ways[link.from.way].leaving.push(index);
            ways[link.to.way].joining.push(index);
        }
        for stretch in shared {
            ways[stretch.from.way].shared.push(*stretch);
        }
        for way in &mut ways {
            way.leaving.sort_by(|a, b| links[*a].from.position.total_cmp(&links[*b].from.position));
            way.joining.sort_by(|a, b| links[*a].to.position.total_cmp(&links[*b].to.position));
        }
        let has_limits = ways.iter().any(|way| way.route.has_limits());
        Self { ways, links, has_limits, ends: Vec::new() }
    }

    /// Of a road that a scene writes out. `run_out` is how far it has to go on past its length, for
    /// listed vehicles to pull up out of the traffic's way. It has an opposite carriageway if it is
    /// two-way, or if one is `wanted`.
    pub fn written(road: &Road, run_out: f64, wanted: bool) -> Self {
        let mut route = Route::written(road, run_out);
        regulate(&mut route, road);
        let mut links = Vec::new();
        if let Some(length) = route.ring() {
            for lane in route.runs.iter().map(|run| run.lane) {
                let [from, to] = [length, 0.0].map(|position| Spot { way: 0, lane, position });
                links.push(Link { from, to, gate: None });
            }
        }
        let has_opposite = (road.two_way || wanted) && route.is_finite();
        let other = has_opposite.then(|| opposite::of(&mut route, road));
        Self::new(std::iter::once(route).chain(other).collect(), links, &[])
    }

    /// Of a file. Its first way goes along the roads that `road` names, or with none the longest
    /// way, and traffic leaves that `run_out` before its end.
    pub fn through(network: &Arc<Network>, road: &Road, run_out: f64) -> Result<Self> {
        let ids = &road.route;
        let first = if ids.is_empty() { network.longest_way() } else { network.way_along(ids)? };
        let mut owners = Owners::new(network);
        let field = if ids.is_empty() { "road.file" } else { "road.route" };
        let mut route = match Route::surveyed(network, (0, &first), run_out, &mut owners) {
            Ok(route) if route.length() >= 1.0 => route,
            Ok(_) | Err(Unfit::NoLane) => {
                let cause = format!("no driving lane is {USABLE_WIDTH} m wide where a road starts");
                return Err(Error::field(field, cause));
            }
            Err(Unfit::TooManyLanes) => {
                let cause =
                    "over 14 lanes come or go on one side of this route; name a shorter `route`";
                return Err(Error::field(field, cause));
            }
        };
        if route.lap().is_none() {
            for run in route.runs.iter_mut().filter(|run| run.span.start == 0.0) {
                run.span.start -= road.lead_in;
                run.alongside.start = run.span.start;
            }
        }
        regulate(&mut route, road);
        route.remarks.clone_from(&network.remarks);
        route.remarks.extend(network.remarks_along(&first, "the route"));
        if route.grade.0.iter().any(|point| point.1.abs() == STEEPEST) {
            route.remarks.push(format!(
                "the route is steeper than {} % in places, and the vehicles feel no more than that",
                100.0 * STEEPEST
            ));
        }
        let mut routes = vec![route];
        let mut pending = network.other_ways(&first);
        pending.reverse();
        while let Some(mut way) = pending.pop() {
            match Route::surveyed(network, (routes.len(), &way), 0.0, &mut owners) {
                Ok(route) => routes.push(route),
                // Each half numbers its lanes afresh.
                Err(Unfit::TooManyLanes) if way.len() > 1 => {
                    pending.push(way.split_off(way.len() / 2));
                    pending.push(way);
                }
                Err(_) => {}
            }
        }
        if routes[0].grip.is_even() && routes[0].told_grip.is_even() {
            routes[1..].iter_mut().for_each(|other| pave(other, road));
        } else if routes.len() > 1 {
            let remark = "a `grip` that changes along the route holds on no other road of the file";
            routes[0].remarks.push(remark.into());
        }
        for (way, facing) in joints::facings(network, &owners) {
            routes[way].facing.push(facing);
        }
        let joints = joints::find(network, &owners);
        let ends = network.pieces.iter().enumerate().map(|(piece, own)| {
            let mut spots =
                (0..own.samples.len()).filter_map(|index| owners.of(Peg { piece, index }));
            spots.next().zip(spots.next_back()).map(|(first, last)| [first, last])
        });
        Ok(Self { ends: ends.collect(), ..Self::new(routes, joints.links, &joints.shared) })
    }

    #[inline]
    pub fn route(&self, way: usize) -> &Route {
        &self.ways[way].route
    }

    /// The distance to `spot` from the start of its way, measured along its own lane.
    #[inline]
    pub fn along_lane(&self, spot: Spot) -> f64 {
        spot.position + self.route(spot.way).excess(spot.lane, spot.position)
    }

    /// The links that leave one lane of a way, with their numbers.
    pub fn leaving(&self, way: usize, lane: i32) -> impl Iterator<Item = (usize, &Link)> {
        let links = self.ways[way].leaving.iter().map(|index| (*index, &self.links[*index]));
        links.filter(move |(_, link)| link.from.lane == lane)
    }

    /// The link at the very end of `run`, which is of this `way`.
    pub fn link_at_end(&self, way: usize, run: &Run) -> Option<&Link> {
        let mut links = self.leaving(way, run.lane).map(|(_, link)| link);
        links.find(|link| (link.from.position - run.span.end).abs() < 1e-6)
    }

    /// A place in each lane of a way that is open at `position`.
    pub fn across(&self, way: usize, position: f64) -> Vec<Spot> {
        let route = self.route(way);
        let lanes = route.lanes_at(position.min(route.length() - 1e-6));
        lanes.map(|run| Spot { way, lane: run.lane, position }).collect()
    }

    /// The lanes at the start and at the end of the file's road that `id` names.
    pub fn ends_of(&self, id: &str, field: &str) -> Result<[Vec<Spot>; 2]> {
        let Some(network) = &self.route(0).network else {
            return Err(Error::field(field, "this names a road of a `file`; give the road one"));
        };
        let way = network.way_of(id, field)?;
        let ends = [(way[0], 0), (way[way.len() - 1], 1)].map(|(carriageway, end)| {
            let pieces = network.carriageways[carriageway].pieces.iter();
            let is_there = |piece: &&usize| {
                let piece = &network.pieces[**piece];
                if end == 0 { &piece.samples[0] } else { piece.last() }.is_usable()
            };
            let whole = pieces.clone().any(|piece| is_there(&piece));
            let pieces = pieces.filter(|piece| !whole || is_there(piece));
            pieces.filter_map(|piece| Some(self.ends[*piece]?[end])).collect::<Vec<Spot>>()
        });
        if ends.iter().any(Vec::is_empty) {
            return Err(Error::field(
                field,
                format!("road `{id}` has no lane that is wide enough"),
            ));
        }
        Ok(ends)
    }

    /// The lanes halfway along it.
    pub fn middle_of(&self, id: &str, field: &str) -> Result<Vec<Spot>> {
        let [starts, _] = self.ends_of(id, field)?;
        let Some(network) = &self.route(0).network else { return Ok(starts) };
        let way = network.way_of(id, field)?;
        let parts = way.iter().map(|part| &network.carriageways[*part]);
        let mut left = 0.5 * parts.clone().map(|part| part.length).sum::<f64>();
        for part in parts {
            if left <= part.length {
                let share = left / part.length;
                let middle = |[first, last]: [Spot; 2]| {
                    let is_whole = (first.way, first.lane) == (last.way, last.lane);
                    let length =
                        if is_whole { last.position - first.position } else { part.length };
                    let back = Spot { position: last.position - (1.0 - share) * length, ..last };
                    let run = self.route(last.way).run_at(last.lane, back.position);
                    run.map_or(Spot { position: first.position + left, ..first }, |_| back)
                };
                let spots: Vec<Spot> =
                    part.pieces.iter().filter_map(|piece| self.ends[*piece].map(middle)).collect();
                return Ok(if spots.is_empty() { starts } else { spots });
            }
            left -= part.length;
        }
        Ok(starts)
    }

    /// The lanes that go the other way beside `position` on the first way.
    pub fn opposite(&self, position: f64) -> Vec<Spot> {
        let route = self.route(0);
        let here = route.point(position, 0.0);
        let onwards = route.point(position + 1.0, 0.0) - here;
        let mut nearest = (WIDEST_MEDIAN, None);
        for (way, other) in self.ways.iter().enumerate() {
            for pair in other.route.runs.iter().flat_map(|run| run.middle.windows(2)) {
                let direction: Point = pair[1].1 - pair[0].1;
                if direction.dot(&onwards) > -0.9 * direction.norm() * onwards.norm() {
                    continue;
                }
                for (at, point) in pair {
                    let apart = (point - here).norm();
                    if apart < nearest.0 && (point.z - here.z).abs() < 4.0 {
                        nearest = (apart, Some((way, *at)));
                    }
                }
            }
        }
        nearest.1.map(|(way, position)| self.across(way, position)).unwrap_or_default()
    }
}

impl Route {
    /// Along the roads of a file that have these ids, or with none the longest way.
    pub fn through(network: &Arc<Network>, ids: &[String]) -> Result<Arc<Self>> {
        let road = Road { route: ids.to_vec(), ..Road::default() };
        Ok(Graph::through(network, &road, 0.0)?.ways.swap_remove(0).route)
    }
}
