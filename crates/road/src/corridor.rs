//! Makes a route of one way through a network: numbers its lanes, and finds its ramps, slopes and
//! limits.

use super::network::{Network, Piece, Sample, USABLE_WIDTH};
use super::route::{Extent, Route, Run, Shape};
use super::shape::along;
use super::{LANE_NUMBERS, Point};
use headway_base::error::{Error, Result};
use headway_model::grade::Grade;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A ramp is followed this far from the road, m.
const RAMP_REACH: f64 = 200.0;
/// Slopes and curves are taken over this distance, m.
const STEP: f64 = 10.0;
/// No one takes a curve faster than gives this sideways acceleration, m/s².
const CORNERING: f64 = 3.0;
const STEEPEST: f64 = 0.25;

/// One carriageway of the way.
struct Stretch {
    /// Its pieces, by their lanes' numbers.
    lanes: BTreeMap<i32, usize>,
    /// The position of each of their samples.
    positions: Vec<f64>,
}

/// Numbers the lanes so that linked ones keep their number.
fn numbered(network: &Network, way: &[usize]) -> Vec<Stretch> {
    let mut stretches = Vec::<Stretch>::new();
    for carriageway in way {
        let pieces = &network.carriageways[*carriageway].pieces;
        // Each link from a lane that is still a whole one votes for the number of the outermost.
        let mut votes = BTreeMap::<i32, f64>::new();
        for (lane, before) in stretches.last().into_iter().flat_map(|last| &last.lanes) {
            let before = &network.pieces[*before];
            let width = before.samples[before.samples.len() - 1].width;
            for (place, piece) in
                pieces.iter().enumerate().filter(|(_, piece)| before.next.contains(piece))
            {
                *votes.entry(lane - place as i32).or_default() +=
                    width.min(network.pieces[*piece].samples[0].width);
            }
        }
        let first = votes.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |vote| vote.0);
        stretches.push(Stretch {
            lanes: (first..).zip(pieces.iter().copied()).collect(),
            positions: Vec::new(),
        });
    }
    // Lane 0 is the outermost of those that go furthest.
    let mut coverage = BTreeMap::<i32, f64>::new();
    for (stretch, carriageway) in stretches.iter().zip(way) {
        for (lane, _) in
            stretch.lanes.iter().filter(|(_, piece)| network.pieces[**piece].is_usable())
        {
            *coverage.entry(*lane).or_default() += network.carriageways[*carriageway].length;
        }
    }
    let most = coverage.values().copied().fold(0.0, f64::max);
    let zero =
        coverage.iter().find(|(_, length)| **length > most - 1e-6).map_or(0, |(lane, _)| *lane);
    for stretch in &mut stretches {
        stretch.lanes = stretch.lanes.iter().map(|(lane, piece)| (lane - zero, *piece)).collect();
    }
    stretches
}

/// Measures positions along lane 0, or the nearest to it, and returns that lane's samples.
fn measure(network: &Network, stretches: &mut [Stretch]) -> Vec<(f64, Sample)> {
    let mut line = Vec::<(f64, Sample)>::new();
    for stretch in stretches {
        let Some((_, piece)) = stretch.lanes.iter().min_by_key(|(lane, _)| lane.abs()) else {
            continue;
        };
        let samples = &network.pieces[*piece].samples;
        let mut position = line.last().map_or(0.0, |last| last.0);
        for (index, sample) in samples.iter().enumerate() {
            position += (sample.middle - samples[index.saturating_sub(1)].middle).norm();
            stretch.positions.push(position);
            if line.last().is_none_or(|last| position > last.0 + 1e-6) {
                line.push((position, *sample));
            }
        }
    }
    line
}

/// The middle of the lanes that lead on from `piece`, or up to it, off the way: each point with its
/// distance.
fn branch(network: &Network, way: &[usize], piece: &Piece, onwards: bool) -> Vec<(f64, Point)> {
    let step = |piece: &Piece| {
        let linked = if onwards { &piece.next } else { &piece.previous };
        linked
            .iter()
            .map(|index| &network.pieces[*index])
            .find(|other| !way.contains(&other.carriageway))
    };
    let end = if onwards { piece.samples.len() - 1 } else { 0 };
    let mut line = vec![(0.0, piece.samples[end].middle)];
    for piece in std::iter::successors(step(piece), |piece| step(piece)).take(200) {
        let count = piece.samples.len();
        for sample in
            (1..count).map(|index| piece.samples[if onwards { index } else { count - 1 - index }])
        {
            let (distance, last) = line[line.len() - 1];
            if distance > RAMP_REACH || sample.width < USABLE_WIDTH {
                return line.split_off(1);
            }
            line.push((distance + (sample.middle - last).norm(), sample.middle));
        }
    }
    line.split_off(1)
}

/// A run with the pieces in which it starts and ends, if it does so at their ends.
struct Found<'a> {
    run: Run,
    ends: [Option<&'a Piece>; 2],
}

fn unbroken_lanes<'a>(network: &'a Network, stretches: &[Stretch]) -> Vec<Found<'a>> {
    let mut found = Vec::<Found>::new();
    let mut open = BTreeMap::<i32, (usize, usize)>::new();
    for stretch in stretches {
        let before = std::mem::take(&mut open);
        for (&lane, &number) in &stretch.lanes {
            let piece = &network.pieces[number];
            let linked =
                before.get(&lane).filter(|(_, last)| network.pieces[*last].next.contains(&number));
            let mut current = linked.map(|(index, _)| *index);
            for (index, (sample, &position)) in
                piece.samples.iter().zip(&stretch.positions).enumerate()
            {
                if sample.width < USABLE_WIDTH {
                    current = None;
                    continue;
                }
                let own = *current.get_or_insert_with(|| {
                    let run = Run::through(lane, position..position);
                    found.push(Found { run, ends: [(index == 0).then_some(piece), None] });
                    found.len() - 1
                });
                let Found { run, ends } = &mut found[own];
                if run.middle.last().is_none_or(|last| position > last.0 + 1e-6) {
                    run.middle.push((position, sample.middle));
                }
                run.alongside.end = position;
                run.span.end = position;
                ends[1] = (index + 1 == piece.samples.len()).then_some(piece);
            }
            open.extend(current.map(|index| (lane, (index, number))));
        }
    }
    found.retain(|found| found.run.middle.len() > 1);
    found
}

/// Every run, with the ramps that lead into it and out of it.
fn runs(network: &Network, way: &[usize], stretches: &[Stretch], end: f64) -> Vec<Run> {
    let found = unbroken_lanes(network, stretches);
    let with_ramps = |Found { run, ends }: &Found| {
        let mut run = run.clone();
        let (start, last) = (run.alongside.start, run.alongside.end);
        // A ramp may use half of the room up to the next run of its lane.
        let others = found.iter().map(|other| &other.run).filter(|other| other.lane == run.lane);
        let room = |gap: fn(&Run, f64, f64) -> f64| {
            others
                .clone()
                .map(|other| gap(other, start, last))
                .filter(|gap| *gap >= 0.0)
                .fold(f64::INFINITY, f64::min)
                / 2.0
        };
        let room = [
            room(|other, start, _| start - other.alongside.end),
            room(|other, _, last| other.alongside.start - last),
        ];
        let [lead_in, lead_out] = [(start > 0.0, 0), (last < end, 1)].map(|(within, side)| {
            let ramp =
                ends[side].filter(|_| within).map(|piece| branch(network, way, piece, side == 1));
            let mut ramp = ramp.unwrap_or_default();
            ramp.retain(|point| point.0 < room[side]);
            ramp
        });
        run.enters = !lead_in.is_empty();
        run.exits = !lead_out.is_empty();
        run.middle
            .splice(..0, lead_in.iter().rev().map(|(distance, point)| (start - distance, *point)));
        run.middle.extend(lead_out.iter().map(|(distance, point)| (last + distance, *point)));
        run.span = run.middle[0].0..run.middle[run.middle.len() - 1].0;
        run
    };
    found.iter().map(with_ramps).collect()
}

fn grade(line: &[(f64, Point)], end: f64) -> Grade {
    let slope = |position: f64| {
        let rise = along(line, position + 0.5 * STEP).z - along(line, position - 0.5 * STEP).z;
        (position, (rise / STEP).clamp(-STEEPEST, STEEPEST))
    };
    let points: Vec<(f64, f64)> =
        (0..=(end / STEP) as usize).map(|index| slope(index as f64 * STEP)).collect();
    Grade(if points.iter().all(|point| point.1.abs() < 1e-9) { Vec::new() } else { points })
}

/// The file's limits, and those that the curves set.
fn limits(samples: &[(f64, Sample)], line: &[(f64, Point)]) -> Vec<(f64, f64)> {
    let mut limits = Vec::<(f64, f64)>::new();
    for (position, sample) in samples {
        let [behind, here, ahead] =
            [-STEP, 0.0, STEP].map(|offset| along(line, position + offset).xy());
        let curvature = (ahead - here).perp(&(here - behind)).abs() / (STEP * STEP * STEP);
        let cornering = (CORNERING / curvature.max(1e-9)).sqrt().floor().max(3.0);
        let limit = sample.limit.min(if cornering < 45.0 { cornering } else { f64::INFINITY });
        if limit != limits.last().map_or(f64::INFINITY, |last| last.1) {
            limits.push((if *position == 0.0 { f64::MIN } else { *position }, limit));
        }
    }
    limits
}

/// Whether a lane of the same junction crosses this carriageway on the level.
fn is_crossed(network: &Network, carriageway: usize) -> bool {
    let Some(junction) = &network.road_of(carriageway).junction else { return false };
    let of_junction =
        |piece: &&Piece| network.road_of(piece.carriageway).junction.as_ref() == Some(junction);
    let crosses = |own: &Piece, other: &Piece| {
        let every = |piece: &Piece| (0..piece.samples.len().min(2000)).step_by(4);
        every(own).any(|i| {
            every(other).any(|j| {
                (own.samples[i].middle - other.samples[j].middle).norm_squared() < 4.0
                    && own.direction(i).dot(&other.direction(j)).abs() < 0.7
            })
        })
    };
    let mut own =
        network.carriageways[carriageway].pieces.iter().map(|piece| &network.pieces[*piece]);
    own.any(|own| network.pieces.iter().filter(of_junction).any(|other| crosses(own, other)))
}

fn remarks(network: &Network, way: &[usize]) -> Vec<String> {
    let listed = |names: &mut dyn Iterator<Item = &String>| {
        let mut names: Vec<&str> = names.map(String::as_str).collect();
        names.dedup();
        (!names.is_empty()).then(|| names.join(", "))
    };
    let crossed = way.iter().filter(|carriageway| is_crossed(network, **carriageway));
    let crossed = listed(
        &mut crossed.filter_map(|carriageway| network.road_of(*carriageway).junction.as_ref()),
    );
    let roads = way.iter().map(|carriageway| network.road_of(*carriageway));
    let signalled = listed(&mut roads.filter(|road| road.has_signals).map(|road| &road.id));
    let crossed = crossed.map(|ids| {
        format!("other lanes cross the route in junction {ids}; crossing traffic is not simulated")
    });
    let signalled = signalled
        .map(|ids| format!("the route passes signals on road {ids}; signals are not simulated"));
    network.remarks.iter().cloned().chain(crossed).chain(signalled).collect()
}

impl Route {
    /// Along the roads with these ids, or with none the longest way. Traffic leaves `run_out`
    /// before its end.
    pub fn through(network: &Arc<Network>, ids: &[String], run_out: f64) -> Result<Self> {
        let way = if ids.is_empty() { network.longest_way() } else { network.way_along(ids)? };
        let mut stretches = numbered(network, &way);
        let samples = measure(network, &mut stretches);
        let end = samples.last().map_or(0.0, |last| last.0);
        let runs = runs(network, &way, &stretches, end);
        let field = if ids.is_empty() { "road.file" } else { "road.route" };
        if end < 1.0 || runs.is_empty() {
            return Err(Error::field(
                field,
                format!(
                    "no driving lane stays {USABLE_WIDTH} m wide through a lane section; name a \
                     `route` to drive as far as it does"
                ),
            ));
        }
        if runs.iter().any(|run| !LANE_NUMBERS.contains(&run.lane)) {
            return Err(Error::field(
                field,
                "over 14 lanes come or go on one side of this route; name a shorter `route`",
            ));
        }
        let line: Vec<(f64, Point)> =
            samples.iter().map(|(position, sample)| (*position, sample.middle)).collect();
        let mut roads: Vec<String> =
            way.iter().map(|carriageway| network.road_of(*carriageway).id.clone()).collect();
        roads.dedup();
        let grade = grade(&line, end);
        let mut remarks = remarks(network, &way);
        if grade.0.iter().any(|point| point.1.abs() == STEEPEST) {
            remarks.push(format!(
                "the route is steeper than {} % in places, and the vehicles feel no more than that",
                100.0 * STEEPEST
            ));
        }
        Ok(Self {
            runs,
            extent: Extent::Finite { sink: (end - run_out).max(0.7 * end), end },
            grade,
            limits: limits(&samples, &line),
            side: if network.road_of(way[0]).left_hand { -1.0 } else { 1.0 },
            shoulders: [0.3, 0.3],
            shape: Shape::Surveyed,
            network: Some(network.clone()),
            roads,
            remarks,
        })
    }
}
