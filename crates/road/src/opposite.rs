//! The opposite carriageway of a road that a scene writes out.

use super::corridor::lengths;
use super::route::{Extent, Facing, Route, Run, Shape};
use super::spec::{Road, TimedLimit};
use super::{LANE_WIDTH, Point};
use headway_model::grade::Grade;

/// The width of the central reserve, and of the paved strips on its side and on the far side, m.
const RESERVE: f64 = 3.2;
pub const SHOULDERS: [f64; 2] = [1.0, 2.8];
/// The spacing of its points, m.
const STEP: f64 = 2.0;

/// The lateral place, on `route`, of the line beside the fastest lane of a carriageway beyond its
/// central reserve.
pub fn first_line(route: &Route) -> f64 {
    let innermost = f64::from(route.lane_bounds()[1]);
    (innermost + 0.5) * LANE_WIDTH + route.shoulders[1] + RESERVE + SHOULDERS[0]
}

/// It has as many lanes, and no ramp. On a two-way road it shares the limits and the centre line.
pub(super) fn of(route: &mut Route, road: &Road) -> Route {
    let (end, lanes) = (route.end(), road.lanes as i32);
    let line = if road.two_way { (f64::from(lanes) - 0.5) * LANE_WIDTH } else { first_line(route) };
    let lateral = |lane: i32| line + (f64::from(lanes - lane) - 0.5) * LANE_WIDTH;
    let count = (end / STEP).ceil() as usize;
    // Each of its positions, with the same place's on `route`.
    let mut places = vec![(0.0, end)];
    for index in (0..count).rev() {
        let (before, there) = places[places.len() - 1];
        let here = end * index as f64 / count as f64;
        let step: Point = route.point(here, lateral(0)) - route.point(there, lateral(0));
        places.push((before + step.xy().norm(), here));
    }
    let length = places[count].0;
    let back: Vec<(f64, f64)> = places.iter().rev().map(|(own, other)| (*other, *own)).collect();
    let innermost = lanes - 1;
    let facing = |other_way: usize, end: f64, places: Vec<(f64, f64)>| Facing {
        lane: innermost,
        span: 0.0..end,
        other_way,
        other_lane: innermost,
        places,
    };
    let mirror = facing(1, end, back);
    let run = |lane: i32| Run {
        middle: places
            .iter()
            .map(|(own, other)| (*own, route.point(*other, lateral(lane))))
            .collect(),
        ..Run::through(lane, 0.0..length)
    };
    let runs: Vec<Run> = (0..lanes).map(run).collect();
    let grade = route.grade.0.iter().rev().map(|(at, slope)| (mirror.mirrored(*at), -slope));
    let mut other = Route {
        lengths: lengths(&runs),
        runs,
        extent: Extent::Finite { sink: length, end: length },
        grade: Grade(grade.collect()),
        grip: route.grip.reversed(|at| mirror.mirrored(at)),
        told_grip: route.told_grip.reversed(|at| mirror.mirrored(at)),
        has_slippery_curves: route.has_slippery_curves,
        shape: Shape::Surveyed,
        ..Route::written(&Road { left_hand: road.left_hand, ..Road::default() }, 0.0)
    };
    if road.two_way {
        share_rules(route, &mut other, road, &mirror);
        other.facing.push(facing(0, length, places));
        route.facing.push(mirror);
    }
    other
}

fn share_rules(route: &mut Route, other: &mut Route, road: &Road, mirror: &Facing) {
    let innermost = road.lanes - 1;
    for (from, to) in &road.no_overtaking {
        route.runs[innermost].lined[1].push(*from..*to);
        other.runs[innermost].lined[1].push(mirror.mirrored(*to)..mirror.mirrored(*from));
    }
    let mut from = f64::MIN;
    for (position, limit) in route.limits.iter().rev() {
        other.limits.push((from, *limit));
        from = mirror.mirrored(*position);
    }
    if !route.limits.is_empty() {
        other.limits.push((from, f64::INFINITY));
    }
    other.posted.clone_from(&other.limits);
    for timed in &route.timed_limits {
        let [from, to] = [timed.to, timed.from].map(|end| end.map(|end| mirror.mirrored(end)));
        other.timed_limits.push(TimedLimit { from, to, ..*timed });
    }
}
