//! Makes a route of a road that a scene writes out.

use super::centre_line::CentreLine;
use super::route::{Extent, Route, Run, Shape};
use super::spec::Road;
use headway_model::grade::Grade;

/// How far a ramp reaches before or after its stretch beside the road, m.
const RAMP_REACH: f64 = 150.0;

fn ramps(road: &Road) -> Vec<Run> {
    let entries = road.on_ramps.iter().map(|ramp| (ramp, true));
    let mut ramps: Vec<_> = entries.chain(road.exits.iter().map(|ramp| (ramp, false))).collect();
    ramps.sort_by(|a, b| a.0.at.total_cmp(&b.0.at));
    let run = |index: usize| {
        let (ramp, enters) = ramps[index];
        let mut span = ramp.at..ramp.end();
        if enters {
            let room = index
                .checked_sub(1)
                .map_or(ramp.at, |before| 0.5 * (ramp.at - ramps[before].0.end()));
            span.start -= room.min(RAMP_REACH);
        } else {
            span.end += ramps
                .get(index + 1)
                .map_or(RAMP_REACH, |next| (0.5 * (next.0.at - ramp.end())).min(RAMP_REACH));
        }
        Run { span, enters, exits: !enters, ..Run::through(-1, ramp.at..ramp.end()) }
    };
    (0..ramps.len()).map(run).collect()
}

impl Route {
    /// `run_out` is how far the road has to go on past its length, for listed vehicles to pull up
    /// out of the traffic's way.
    pub fn written(road: &Road, run_out: f64) -> Self {
        let extent = match (road.ring, road.settled_length()) {
            (Some(length), _) => Extent::Ring(length),
            (None, Some(length)) => Extent::Finite { sink: length, end: length + run_out },
            (None, None) => Extent::Endless,
        };
        let span = match extent {
            Extent::Finite { end, .. } => 0.0..end,
            Extent::Endless | Extent::Ring(_) => f64::NEG_INFINITY..f64::INFINITY,
        };
        let lane = |lane: usize| {
            let end = road.lane_drops.get(road.lanes - 1 - lane).copied().unwrap_or(span.end);
            Run::through(lane as i32, span.start..end)
        };
        Self {
            runs: (0..road.lanes).map(lane).chain(ramps(road)).collect(),
            extent,
            grade: Grade(road.grade.clone()),
            limits: road.speed_limits.clone(),
            side: if road.left_hand { -1.0 } else { 1.0 },
            // A vehicle on a wide shoulder would count as being in a ramp's lane.
            shoulders: [
                if road.ring.is_some() || !ramps(road).is_empty() { 0.8 } else { 2.8 },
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
