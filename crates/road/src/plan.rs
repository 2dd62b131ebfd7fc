//! Makes a route of a road that a scene writes out.

use super::centre_line::CentreLine;
use super::route::{Extent, Route, Run, Shape};
use super::spec::{RAMP_SPACING, Road};
use headway_model::grade::Grade;

/// How far a ramp reaches before or after its stretch beside the road, m.
const RAMP_REACH: f64 = 150.0;

/// Each ramp's lane. An on-ramp and the exit that follows it closely make one weaving lane.
fn ramps(road: &Road) -> Vec<Run> {
    let entries = road.on_ramps.iter().map(|ramp| (ramp, true));
    let mut ramps: Vec<_> = entries.chain(road.exits.iter().map(|ramp| (ramp, false))).collect();
    ramps.sort_by(|a, b| a.0.at.total_cmp(&b.0.at));
    let mut runs = Vec::<Run>::new();
    for (ramp, enters) in ramps {
        match runs.last_mut() {
            Some(last) if !enters && !last.exits && ramp.at < last.alongside.end + RAMP_SPACING => {
                last.alongside.end = ramp.end();
                last.exits = true;
            }
            _ => runs.push(Run { enters, exits: !enters, ..Run::through(-1, ramp.at..ramp.end()) }),
        }
    }
    for index in 0..runs.len() {
        let mut span = runs[index].alongside.clone();
        if runs[index].enters {
            let before = index.checked_sub(1).map(|before| runs[before].alongside.end);
            span.start -= before.map_or(span.start, |end| 0.5 * (span.start - end)).min(RAMP_REACH);
        }
        if runs[index].exits {
            let room = runs.get(index + 1).map(|next| 0.5 * (next.alongside.start - span.end));
            span.end += room.map_or(RAMP_REACH, |room| room.min(RAMP_REACH));
        }
        runs[index].span = span;
    }
    runs
}

impl Route {
    /// `run_out` is how far the road has to go on past its length, for listed vehicles to pull up
    /// out of the traffic's way.
    pub(super) fn written(road: &Road, run_out: f64) -> Self {
        let extent = match (road.ring, road.settled_length()) {
            (Some(length), _) => Extent::Ring(length),
            (None, Some(length)) => Extent::Finite { sink: length, end: length + run_out },
            (None, None) => Extent::Endless,
        };
        let span = match extent {
            Extent::Finite { end, .. } => 0.0..end,
            _ => f64::NEG_INFINITY..f64::INFINITY,
        };
        let lane = |lane: usize| {
            let end = road.lane_drops.get(road.lanes - 1 - lane).copied().unwrap_or(span.end);
            Run::through(lane as i32, span.start..end)
        };
        Self {
            runs: (0..road.lanes).map(lane).chain(ramps(road)).collect(),
            extent,
            grade: Grade(road.grade.clone()),
            grip: Default::default(),
            told_grip: Default::default(),
            has_slippery_curves: false,
            limits: road.speed_limits.clone(),
            posted: road.speed_limits.clone(),
            timed_limits: Vec::new(),
            facing: Vec::new(),
            lengths: Vec::new(),
            side: if road.left_hand { -1.0 } else { 1.0 },
            // A vehicle on a wide shoulder would count as being in a ramp's lane.
            shoulders: [
                if road.ring.is_some() || road.two_way || !ramps(road).is_empty() {
                    0.8
                } else {
                    2.8
                },
                1.0,
            ],
            shape: match road.ring {
                Some(length) => Shape::Circle(length / std::f64::consts::TAU),
                None => Shape::Laid(CentreLine::new(&road.layout)),
            },
            network: None,
            roads: Vec::new(),
            remarks: Vec::new(),
        }
    }
}
