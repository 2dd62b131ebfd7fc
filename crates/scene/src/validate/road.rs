//! Checks a scene's road, and the flows and detectors on it.

use crate::check::{Fields, MAX_POSITION, MAX_SPEED, MAX_TIME, NEEDS_ROAD, idm};
use crate::controller::ControllerKind;
use crate::file::{DriveSpec, SceneFile};
use headway_base::error::Result;
use headway_road::centre_line::Section;
use headway_road::spec::{Ramp, Road};
use headway_road::{MAX_LANES, Route};

const LONGEST: f64 = 100_000.0;
/// The most flows, detectors, ramps of each kind, and speed limits.
const MOST: usize = 200;

fn rising(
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
            let clear =
                |other: &Ramp| other.end() + 100.0 <= ramp.at || ramp.end() + 100.0 <= other.at;
            fields.require(
                &field,
                earlier.iter().all(clear),
                "leave 100 m between one ramp's lane and the next",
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
    fields.require(
        "route",
        road.route.is_empty() || road.file.is_some(),
        "this names roads of a `file`; give one",
    )?;
    fields.require("route", road.route.len() <= 1000, "name at most 1000 roads")?;
    let open = [
        ("layout", !road.layout.is_empty()),
        ("grade", !road.grade.is_empty()),
        ("length", road.length.is_some()),
        ("on_ramps", !road.on_ramps.is_empty()),
        ("exits", !road.exits.is_empty()),
        ("lane_drops", !road.lane_drops.is_empty()),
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

/// The flows and the detectors, against the route.
pub fn check_traffic(file: &SceneFile, route: &Route) -> Result<()> {
    let top = Fields::top();
    top.require("flows", file.flows.len() <= MOST, format_args!("use at most {MOST}"))?;
    top.require(
        "flows",
        file.flows.is_empty() || route.is_finite(),
        "these need a road with ends; give it a `length`",
    )?;
    let (on_ramps, exits) = (route.on_ramps(), route.exits());
    for (i, flow) in file.flows.iter().enumerate() {
        let fields = Fields::under(format!("flows.{i}"));
        fields.within("rate", flow.rate, 0.0, 100_000.0)?;
        fields.within("from", flow.from, 0.0, MAX_TIME)?;
        fields.within("until", flow.until, flow.from, MAX_TIME)?;
        fields.within("automated", flow.automated, 0.0, 1.0)?;
        fields.within("platoon_size", flow.platoon_size as f64, 1.0, 1000.0)?;
        flow.idm
            .iter()
            .try_for_each(|driver| idm(&Fields::under(format!("flows.{i}.idm")), driver))?;
        for (name, number, count) in
            [("on_ramp", flow.on_ramp, on_ramps.len()), ("exit", flow.exit, exits.len())]
        {
            let none = format_args!("the route has {count} of these, which are numbered from 0");
            fields.require(name, number.is_none_or(|number| number < count), none)?;
        }
        let entry = flow.on_ramp.map_or(0.0, |ramp| on_ramps[ramp].alongside.start);
        let after = flow.exit.is_none_or(|exit| exits[exit].alongside.end > entry);
        fields.require("exit", after, "this exit comes before the flow's on-ramp")?;
        fields.require("on_ramp", entry < route.sink(), "this is too near the route's end")?;
        let starts = |lane: i32| flow.on_ramp.is_none() && route.open_run(lane, 0.0).is_some();
        fields.require(
            "lane",
            flow.lane.is_none_or(starts),
            "this must be a lane at the road's start, with no `on_ramp`",
        )?;
        use ControllerKind::{Acc, Mrac, Observer, Ploeg, Robust, SetTheoretic};
        let suits = matches!(
            flow.controller.unwrap_or(file.controller),
            SetTheoretic | Mrac | Ploeg | Robust | Observer | Acc
        );
        let choices =
            "a flow's automated vehicles can be SetTheoretic, Robust, Observer, Mrac, Ploeg or Acc";
        fields.require("controller", suits || flow.automated == 0.0, choices)?;
    }
    let (fields, detectors) = (Fields::under("detectors"), &file.detectors);
    fields.require("at", detectors.at.is_empty() || file.on_road(), NEEDS_ROAD)?;
    fields.require("at", detectors.at.len() <= MOST, format_args!("use at most {MOST}"))?;
    fields.within("period", detectors.period, 1.0, MAX_TIME)?;
    let longest = route.ring().filter(|_| !detectors.at.is_empty()).unwrap_or(LONGEST);
    fields.within("length", detectors.length, 1.0, longest)?;
    let half = 0.5 * detectors.length;
    let within = match route.ring() {
        Some(length) => [0.0, length],
        None if route.is_finite() => [half, (route.sink() - half).floor()],
        None => [-MAX_POSITION, MAX_POSITION],
    };
    rising(&fields, "at", detectors.at.iter().copied(), within)
}
