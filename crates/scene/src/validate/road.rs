//! Checks a scene's road.

use crate::check::{Fields, MAX_POSITION, MAX_SPEED, MAX_TIME, NEEDS_ROAD};
use crate::file::{DriveSpec, SceneFile};
use headway_base::error::Result;
use headway_model::plant::GRAVITY;
use headway_road::centre_line::Section;
use headway_road::spec::{RAMP_SPACING, Ramp, Road};
use headway_road::{MAX_LANES, Route};

pub(super) const LONGEST: f64 = 100_000.0;
/// The most flows, detectors, ramps of each kind, and speed limits.
pub(super) const MOST: usize = 200;

pub(super) fn rising(
    fields: &Fields,
    name: &str,
    positions: impl Iterator<Item = f64>,
    [low, high]: [f64; 2],
) -> Result<()> {
    let mut last = f64::NEG_INFINITY;
    for (i, position) in positions.enumerate() {
        fields.within(format_args!("{name}.{i}"), position, low, high)?;
        let order = "list them in order of position, each position once";
        fields.require(
            format_args!("{name}.{i}"),
            std::mem::replace(&mut last, position) < position,
            order,
        )?;
    }
    Ok(())
}

fn ramps(fields: &Fields, road: &Road) -> Result<()> {
    let end = road.length.unwrap_or(LONGEST);
    let mut earlier = Vec::<Ramp>::new();
    for (name, ramps) in [("on_ramps", &road.on_ramps), ("exits", &road.exits)] {
        fields.require(name, ramps.len() <= MOST, format_args!("use at most {MOST}"))?;
        rising(fields, name, ramps.iter().map(|ramp| ramp.at), [50.0, end])?;
        for (i, ramp) in ramps.iter().enumerate() {
            let field = format!("{name}.{i}");
            fields.within(format_args!("{field}.length"), ramp.length, 50.0, 5000.0)?;
            fields.require(
                &field,
                ramp.end() + 50.0 <= end,
                "this must end 50 m before the road does",
            )?;
            let weaves = |other: &Ramp| name == "exits" && road.on_ramps.contains(other);
            let clear = |other: &Ramp| {
                other.end() + if weaves(other) { 0.0 } else { RAMP_SPACING } <= ramp.at
                    || ramp.end() + RAMP_SPACING <= other.at
            };
            fields.require(
                &field,
                earlier.iter().all(clear),
                "leave 100 m between one ramp's lane and the next, or for a weaving lane start the \
                 exit where the on-ramp ends",
            )?;
            earlier.push(*ramp);
        }
    }
    fields.require(
        "lane_drops",
        road.lane_drops.len() < road.lanes,
        "one lane has to remain; raise `lanes`",
    )?;
    rising(fields, "lane_drops", road.lane_drops.iter().copied(), [50.0, end - 50.0])
}

/// A stretch that may be open at either end.
fn span(fields: &Fields, from: Option<f64>, to: Option<f64>, [low, high]: [f64; 2]) -> Result<()> {
    fields.within("from", from, low, high)?;
    fields.within("to", to, from.map_or(low, |from| from + 10.0), high)
}

/// What holds on a part of the road, against the route that it makes.
pub fn check_rules(road: &Road, route: &Route) -> Result<()> {
    let top = Fields::under("road");
    let within = match route.length() {
        length if length.is_finite() => [0.0, length],
        _ => [-MAX_POSITION, MAX_POSITION],
    };
    for (name, grip) in [("grip", Some(&road.grip)), ("told_grip", road.told_grip.as_ref())] {
        let patches = grip.map_or(&[][..], Vec::as_slice);
        for (i, (from, friction)) in patches.iter().enumerate() {
            let from = if i == 0 && *from <= 0.0 { f64::MIN } else { *from };
            let to = patches.get(i + 1).map_or(f64::MAX, |next| next.0);
            let [lowest, highest] = route.grade.slopes(from..to);
            let holds = GRAVITY * (friction - highest.max(-lowest)) > 0.05;
            let cause = "this cannot hold a vehicle on the steepest slope of its stretch; raise it";
            top.require(format_args!("{name}.{i}.1"), holds, cause)?;
        }
    }
    for (name, reaches) in
        [("closures", &road.closures), ("automated_lanes", &road.automated_lanes)]
    {
        top.require(name, reaches.len() <= MOST, format_args!("use at most {MOST}"))?;
        for (i, reach) in reaches.iter().enumerate() {
            let fields = Fields::under(format!("road.{name}.{i}"));
            span(&fields, reach.from, reach.to, within)?;
            let own = reach.span();
            let mut runs = route.runs.iter().filter(|run| run.lane == reach.lane);
            let is_there = runs.any(|run| run.span.start < own.end && run.span.end > own.start);
            fields.require("lane", is_there, "the road has no such lane there")?;
        }
    }
    for (i, closure) in road.closures.iter().enumerate() {
        let is_open = route.lanes_at(closure.from.unwrap_or(0.0)).next().is_some();
        top.require(format_args!("closures.{i}"), is_open, "this leaves no lane open")?;
    }
    top.require(
        "timed_limits",
        road.timed_limits.len() <= MOST,
        format_args!("use at most {MOST}"),
    )?;
    for (i, timed) in road.timed_limits.iter().enumerate() {
        let fields = Fields::under(format!("road.timed_limits.{i}"));
        span(&fields, timed.from, timed.to, within)?;
        fields.within("limit", timed.limit, 1.0, MAX_SPEED)?;
        fields.within("start", timed.start, 0.0, MAX_TIME)?;
        fields.within("until", timed.until, timed.start, MAX_TIME)?;
    }
    Ok(())
}

fn two_way(fields: &Fields, road: &Road) -> Result<()> {
    let length = road.settled_length();
    let ends = "a two-way road has ends; give it a `length`";
    fields.require("two_way", !road.two_way || length.is_some(), ends)?;
    let dropped = "these end the lane beside the centre line; on a two-way road use `closures`";
    fields.require("lane_drops", !road.two_way || road.lane_drops.is_empty(), dropped)?;
    let one_way = "this marks the centre line of a road that is `two_way`";
    fields.require("no_overtaking", road.two_way || road.no_overtaking.is_empty(), one_way)?;
    fields.require(
        "no_overtaking",
        road.no_overtaking.len() <= MOST,
        format_args!("use at most {MOST}"),
    )?;
    for (i, (from, to)) in road.no_overtaking.iter().enumerate() {
        fields.within(
            format_args!("no_overtaking.{i}.0"),
            *from,
            0.0,
            length.unwrap_or(LONGEST),
        )?;
        fields.within(format_args!("no_overtaking.{i}.1"), *to, from + 10.0, LONGEST)?;
    }
    Ok(())
}

/// The road as it is written.
pub fn check(file: &SceneFile) -> Result<()> {
    let (fields, road) = (Fields::under("road"), &file.road);
    fields.within("lanes", road.lanes as f64, 1.0, MAX_LANES as f64)?;
    fields.require(
        "layout",
        road.layout.len() <= 200,
        "use at most 200 sections; the layout repeats by itself",
    )?;
    for (i, section) in road.layout.iter().enumerate() {
        fields.within(format_args!("layout.{i}.length"), section.length(), 20.0, 100_000.0)?;
        if let Section::Curve { radius, .. } = section {
            fields.within(format_args!("layout.{i}.radius"), radius.abs(), 150.0, 1e7)?;
        }
    }
    let anywhere = [-MAX_POSITION, MAX_POSITION];
    rising(&fields, "grade", road.grade.iter().map(|point| point.0), anywhere)?;
    for (i, point) in road.grade.iter().enumerate() {
        fields.within(format_args!("grade.{i}.1"), point.1, -0.2, 0.2)?;
    }
    for (name, grip) in [("grip", Some(&road.grip)), ("told_grip", road.told_grip.as_ref())] {
        let Some(grip) = grip.filter(|grip| !grip.is_empty()) else { continue };
        fields.require(name, file.on_road(), NEEDS_ROAD)?;
        fields.require(name, grip.len() <= MOST, format_args!("use at most {MOST}"))?;
        let within = road.ring.map_or(anywhere, |length| [0.0, length]);
        rising(&fields, name, grip.iter().map(|patch| patch.0), within)?;
        for (i, patch) in grip.iter().enumerate() {
            fields.within(format_args!("{name}.{i}.1"), patch.1, 0.05, 2.0)?;
        }
    }
    fields.require(
        "speed_limits",
        road.speed_limits.len() <= MOST,
        format_args!("use at most {MOST}"),
    )?;
    let limited = road.ring.map_or(anywhere, |length| [0.0, length]);
    rising(&fields, "speed_limits", road.speed_limits.iter().map(|limit| limit.0), limited)?;
    for (i, limit) in road.speed_limits.iter().enumerate() {
        fields.within(format_args!("speed_limits.{i}.1"), limit.1, 1.0, MAX_SPEED)?;
    }
    fields.within("length", road.length, 100.0, LONGEST)?;
    fields.within("ring", road.ring, 30.0 * road.lanes as f64, LONGEST)?;
    ramps(&fields, road)?;
    for (i, closure) in road.closures.iter().enumerate() {
        span(
            &Fields::under(format!("road.closures.{i}")),
            closure.from,
            closure.to,
            [0.0, LONGEST],
        )?;
    }
    for (name, is_used) in [
        ("closures", !road.closures.is_empty()),
        ("automated_lanes", !road.automated_lanes.is_empty()),
        ("timed_limits", !road.timed_limits.is_empty()),
    ] {
        fields.require(name, !is_used || file.on_road(), NEEDS_ROAD)?;
    }
    fields.require(
        "closures",
        road.closures.is_empty() || road.ring.is_none(),
        "a ring is a level circle, and cannot have this",
    )?;
    fields.require(
        "route",
        road.route.is_empty() || road.file.is_some(),
        "this names roads of a `file`; give one",
    )?;
    fields.within("lead_in", road.lead_in, 0.0, LONGEST)?;
    fields.require(
        "lead_in",
        road.lead_in == 0.0 || road.file.is_some(),
        "this lengthens the route of a `file`; give one",
    )?;
    fields.require("route", road.route.len() <= 1000, "name at most 1000 roads")?;
    let open = [
        ("layout", !road.layout.is_empty()),
        ("grade", !road.grade.is_empty()),
        ("length", road.length.is_some()),
        ("on_ramps", !road.on_ramps.is_empty()),
        ("exits", !road.exits.is_empty()),
        ("lane_drops", !road.lane_drops.is_empty()),
        ("two_way", road.two_way),
    ];
    let other = [
        ("speed_limits", !road.speed_limits.is_empty()),
        ("ring", road.ring.is_some()),
        ("left_hand", road.left_hand),
        ("lanes", road.lanes != Road::default().lanes),
    ];
    for (name, _) in open.iter().filter(|field| field.1) {
        fields.require(
            name,
            road.ring.is_none(),
            "a ring is a level circle, and cannot have this",
        )?;
    }
    for (name, _) in open.iter().chain(&other).filter(|field| field.1) {
        fields.require(
            name,
            road.file.is_none(),
            "the road's `file` settles this; leave it out",
        )?;
        fields.require(
            name,
            file.on_road() || ["layout", "lanes", "left_hand"].contains(name),
            NEEDS_ROAD,
        )?;
    }
    fields.require("file", road.file.is_none() || file.on_road(), NEEDS_ROAD)?;
    two_way(&fields, road)?;
    if road.ring.is_some() {
        let top = Fields::top();
        let drives =
            std::iter::once(&file.drive).chain(file.platoons.iter().map(|platoon| &platoon.drive));
        let led =
            "no vehicle leads on a ring; disturb it with `gap_error` or a `Brake`, or use `Cruise`";
        top.require("drive", drives.into_iter().all(|drive| *drive == DriveSpec::default()), led)?;
        top.require(
            "traffic",
            file.traffic.density == 0.0,
            "a ring has only its listed vehicles; raise their `count`",
        )?;
    }
    Ok(())
}
