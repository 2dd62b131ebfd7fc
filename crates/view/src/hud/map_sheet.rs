//! A road's paving as a map shows it: what lies on the ground, and what is a bridge.

use crate::ground_plan::GroundPlan;
use headway_road::paving::{Marking, Paving, Strip, Surface};
use headway_road::{LANE_WIDTH, Point, Route};
use std::ops::Range;

/// A bridge reaches this far beyond the road that it crosses, m.
const ABUTMENT: f64 = 12.0;

/// A part of a strip that is all at one level.
pub struct Band {
    pub surface: Surface,
    /// How many roads pass beneath it.
    pub level: usize,
    pub edges: Vec<[Point; 2]>,
    /// On a bridge, whether each edge is an outer one.
    pub parapets: [bool; 2],
}

pub struct Sheet {
    pub bands: Vec<Band>,
    /// Each with its level.
    pub markings: Vec<(usize, Marking)>,
    pub top_level: usize,
    /// `None` if there is no bridge.
    plan: Option<GroundPlan>,
}

/// The level of each of these points along a line, split where that changes. Neighbours share a point.
fn levels(plan: Option<&GroundPlan>, points: &[Point]) -> Vec<(usize, Range<usize>)> {
    let mut levels = vec![0; points.len()];
    for (index, point) in points.iter().enumerate() {
        let level = plan.map_or(0, |plan| plan.roads_below(*point));
        let is_near = |other: &usize| level > 0 && (points[*other] - point).norm() < ABUTMENT;
        let before = (0..index).rev().take_while(is_near);
        for other in before.chain((index..points.len()).take_while(is_near)) {
            levels[other] = levels[other].max(level);
        }
    }
    let mut end = 0;
    let part = |alike: &[usize]| {
        end += alike.len();
        (alike[0], end - alike.len()..(end + 1).min(points.len()))
    };
    levels.chunk_by(|a, b| a == b).map(part).collect()
}

impl Sheet {
    pub fn of(paving: &Paving) -> Self {
        let heights = || paving.strips.iter().flat_map(|strip| &strip.edges).map(|edge| edge[0].z);
        let is_hilly =
            heights().fold(f64::MIN, f64::max) - heights().fold(f64::MAX, f64::min) > 2.0;
        let plan = is_hilly.then(|| GroundPlan::new(paving));
        let (mut bands, mut markings) = (Vec::new(), Vec::new());
        for strip in &paving.strips {
            let middles: Vec<Point> = strip.edges.iter().map(|[a, b]| 0.5 * (a + b)).collect();
            for (level, span) in levels(plan.as_ref(), &middles) {
                let edges = strip.edges[span].to_vec();
                let across = edges[edges.len() / 2];
                let is_outer = |side: usize| {
                    let out = (across[side] - across[1 - side]).try_normalize(1e-6);
                    let beyond = out.zip(plan.as_ref()).filter(|_| level > 0);
                    beyond.is_some_and(|(out, plan)| !plan.is_paved(across[side] + 0.4 * out))
                };
                bands.push(Band {
                    surface: strip.surface,
                    level,
                    edges,
                    parapets: [0, 1].map(is_outer),
                });
            }
        }
        for marking in &paving.markings {
            let points: Vec<Point> = marking.line.iter().map(|point| point.1).collect();
            for (level, span) in levels(plan.as_ref(), &points) {
                markings.push((level, Marking { line: marking.line[span].to_vec(), ..*marking }));
            }
        }
        let top_level = bands.iter().map(|band| band.level).max().unwrap_or(0);
        Self { bands, markings, top_level, plan: plan.filter(|_| top_level > 0) }
    }

    /// Of a stretch of a road with no ends.
    pub fn of_stretch(road: &Route, positions: Range<f64>) -> Self {
        let step = ((positions.end - positions.start) / 300.0).max(2.0).ceil();
        let steps = (positions.start / step) as i64..=(positions.end / step) as i64;
        let line = |lateral: f64| {
            let positions = steps.clone().map(move |count| count as f64 * step);
            // It is flat, since a layout that crosses itself has no bridge.
            positions.map(move |at| (at, road.point(at, lateral).xy().push(0.0)))
        };
        let lanes = road.runs.len() as f64;
        let edge = |lane: f64| (lane - 0.5) * LANE_WIDTH;
        let strip = |surface: Surface, from: f64, to: f64| Strip {
            surface,
            edges: line(from).zip(line(to)).map(|(a, b)| [a.1, b.1]).collect(),
        };
        let marking = |lane: usize| Marking {
            broken: lane > 0 && lane < road.runs.len(),
            yellow: false,
            width: 0.15,
            line: line(edge(lane as f64)).collect(),
        };
        Self::of(&Paving {
            strips: vec![
                strip(
                    Surface::Shoulder,
                    edge(0.0) - road.shoulders[0],
                    edge(lanes) + road.shoulders[1],
                ),
                strip(Surface::Lane, edge(0.0), edge(lanes)),
            ],
            markings: (0..=road.runs.len()).map(marking).collect(),
        })
    }

    pub fn is_under_bridge(&self, point: Point) -> bool {
        self.plan.as_ref().is_some_and(|plan| plan.has_road_above(point))
    }
}
