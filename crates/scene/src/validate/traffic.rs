//! Checks a scene's flows and detectors against its route.

use super::road::{LONGEST, MOST, rising};
use crate::check::{Fields, MAX_POSITION, MAX_TIME, NEEDS_ROAD, idm};
use crate::controller::ControllerKind;
use crate::file::SceneFile;
use headway_base::error::Result;
use headway_road::Route;

pub fn check(file: &SceneFile, route: &Route) -> Result<()> {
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
        let starts = [flow.origin.is_some(), flow.on_ramp.is_some(), flow.opposite];
        let one = "a flow enters at one place; give only one of `origin`, `on_ramp` and `opposite`";
        let name = if flow.opposite { "opposite" } else { "origin" };
        fields.require(name, starts.iter().filter(|given| **given).count() <= 1, one)?;
        let one = "a flow is bound for one place; leave out `exit`";
        fields.require("destination", flow.destination.is_none() || flow.exit.is_none(), one)?;
        fields.require("via", flow.via.len() <= 20, "name at most 20 roads")?;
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
    fields.require("at", detectors.count() <= MOST, format_args!("use at most {MOST}"))?;
    fields.require(
        "opposite",
        detectors.opposite.is_empty() || route.is_finite(),
        "these need a road with ends; give it a `length`",
    )?;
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
