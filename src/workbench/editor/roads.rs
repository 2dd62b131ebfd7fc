//! The editor's page for the road and its traffic.

use super::form::{Form, Wish};
use crate::workbench::requests::Purpose;
use crate::workbench::things::Thing;
use headway_road::centre_line::Section;
use headway_road::spec::{Ramp, Reach, Road, TimedLimit};
use headway_scene::file::SceneFile;
use headway_scene::flows::Flow;

pub fn page(form: &mut Form, file: &mut SceneFile) {
    if let Some(name) = &file.road.file {
        form.ui.weak(format!("The road is from {name}."));
        if form.ui.button("Pick the route on the map").clicked() {
            form.notes.wish = Some(Wish::PickRoute(None));
        }
    } else {
        form.number(
            ["road.lanes", "Lanes", "", "How many lanes the road has"],
            &mut file.road.lanes,
        );
    }
    if form.ui.button("Use a road file…").on_hover_text("OpenDRIVE").clicked() {
        form.notes.wish = Some(Wish::Browse(Purpose::Road));
    }
    form.number(
        ["traffic.density", "Traffic", "per km", "Background vehicles in each lane"],
        &mut file.traffic.density,
    );
    form.number(
        ["traffic.heavy", "Heavy share", "", "The share of trucks and buses in all traffic"],
        &mut file.traffic.heavy,
    );
    if file.road.file.is_none() {
        shape(form, &mut file.road);
        ramps(form, &mut file.road);
    }
    rules(form, &mut file.road);
    flows(form, file);
}

fn shape(form: &mut Form, road: &mut Road) {
    form.tick(
        ["road.left_hand", "Left-hand traffic", "", "Whether vehicles keep left"],
        &mut road.left_hand,
    );
    form.tick(
        ["road.two_way", "Two-way", "", "Whether oncoming lanes lie right beside it"],
        &mut road.two_way,
    );
    form.optional(
        ["road.length", "Length", "m", "Where the road ends"],
        &mut road.length,
        3000.0,
        "not given",
    );
    form.optional(
        ["road.ring", "Ring", "m", "The length of a closed ring"],
        &mut road.ring,
        500.0,
        "open road",
    );
    let slope = ["Grade point", "At this position the road has this rise over run", "m", ""];
    form.pairs("road.grade", &mut road.grade, slope, |last| (last.0 + 300.0, 0.0));
    let grip = ["Grip", "From this position on, the friction μ is this", "m", ""];
    form.pairs("road.grip", &mut road.grip, grip, |last| {
        (last.0 + 300.0, if last.1 == 0.3 { 1.0 } else { 0.3 })
    });
    if !road.grip.is_empty() || road.told_grip.is_some() {
        let mut is_told = road.told_grip.is_none();
        form.tick(
            [
                "road.told_grip",
                "Grip is known",
                "",
                "Whether guards and drivers are told the true grip",
            ],
            &mut is_told,
        );
        road.told_grip = (!is_told).then(|| road.told_grip.take().unwrap_or_default());
    }
    let limit = ["Speed limit", "From this position on, this limit holds", "m", "m/s"];
    form.pairs("road.speed_limits", &mut road.speed_limits, limit, |last| (last.0 + 300.0, 22.0));
    form.ui.separator();
    form.ui.weak("Sections, repeated without end");
    let title = |_: usize, section: &Section| match section {
        Section::Straight(length) => format!("Straight, {length} m"),
        Section::Curve { length, radius } => {
            format!("Curve {}, {length} m", if *radius > 0.0 { "left" } else { "right" })
        }
    };
    form.list(
        "road.layout",
        &mut road.layout,
        title,
        |_| Section::Straight(500.0),
        |form, section| {
            let mut length = section.length();
            let mut radius =
                if let Section::Curve { radius, .. } = section { Some(*radius) } else { None };
            form.number(["length", "Length", "m", "The section's length"], &mut length);
            form.optional(
                ["radius", "Radius", "m", "The tightest radius; positive turns left"],
                &mut radius,
                900.0,
                "straight",
            );
            *section = radius
                .map_or(Section::Straight(length), |radius| Section::Curve { length, radius });
        },
    );
}

fn positions(form: &mut Form, name: &str, title: &str, positions: &mut Vec<f64>) {
    form.ui.separator();
    form.ui.weak(format!("{title}s"));
    let next = positions.last().map_or(800.0, |last| last + 400.0);
    form.list(
        name,
        positions,
        |_, at| format!("{title} at {at} m"),
        |_| next,
        |form, at| {
            form.number(["", "Position", "m", "Its distance along the road"], at);
        },
    );
}

fn ramps(form: &mut Form, road: &mut Road) {
    let next = Ramp {
        at: road.last_feature().map_or(500.0, |last| last + 400.0),
        length: Ramp::usual_length(),
    };
    for (list, title, ramps) in [
        (("road.on_ramps", Thing::OnRamp as fn(usize) -> Thing), "On-ramp", &mut road.on_ramps),
        (("road.exits", Thing::Exit), "Exit", &mut road.exits),
    ] {
        form.ui.separator();
        form.ui.weak(format!("{title}s"));
        let title = |index: usize, ramp: &Ramp| format!("{title} {index} at {} m", ramp.at);
        form.things(list, ramps, title, |_| next, |form, _, own| ramp(form, own));
    }
    positions(form, "road.lane_drops", "Lane drop", &mut road.lane_drops);
}

pub fn ramp(form: &mut Form, ramp: &mut Ramp) {
    form.number(["at", "Position", "m", "Where its lane comes alongside"], &mut ramp.at);
    form.number(["length", "Length", "m", "How long its lane runs alongside"], &mut ramp.length);
}

pub fn reach(form: &mut Form, reach: &mut Reach) {
    form.number(["lane", "Lane", "", "0 is the outermost through lane"], &mut reach.lane);
    stretch(form, &mut reach.from, &mut reach.to);
}

fn stretch(form: &mut Form, from: &mut Option<f64>, to: &mut Option<f64>) {
    form.optional(["from", "From", "m", "Where it starts"], from, 800.0, "the start");
    form.optional(["to", "To", "m", "Where it ends"], to, 1200.0, "the end");
}

fn rules(form: &mut Form, road: &mut Road) {
    let (from, to) = (Some(800.0), Some(1200.0));
    for (name, title, reaches) in [
        ("road.closures", "Closed lane", &mut road.closures),
        ("road.automated_lanes", "Automated lane", &mut road.automated_lanes),
    ] {
        form.ui.separator();
        form.ui.weak(format!("{title}s"));
        form.list(
            name,
            reaches,
            |_, reach| format!("{title} {}", reach.lane),
            |_| Reach { lane: 0, from, to },
            reach,
        );
    }
    form.ui.separator();
    form.ui.weak("Timed limits");
    form.list(
        "road.timed_limits",
        &mut road.timed_limits,
        |_, timed| format!("{} m/s from {} s", timed.limit, timed.start),
        |_| TimedLimit { limit: 22.0, from, to, start: 20.0, until: None },
        |form, timed| {
            form.number(["limit", "Limit", "m/s", "The speed limit"], &mut timed.limit);
            stretch(form, &mut timed.from, &mut timed.to);
            form.number(["start", "Start", "s", "When it begins to hold"], &mut timed.start);
            form.optional(
                ["until", "Until", "s", "When it is lifted"],
                &mut timed.until,
                60.0,
                "the end",
            );
        },
    );
}

fn flows(form: &mut Form, file: &mut SceneFile) {
    form.ui.separator();
    form.ui.weak("Flows");
    let title = |index: usize, flow: &Flow| format!("Flow {index}: {} an hour", flow.rate);
    form.things(("flows", Thing::Flow), &mut file.flows, title, |_| Flow::default(), flow);
    positions(form, "detectors.at", "Detector", &mut file.detectors.at);
}

pub fn flow(form: &mut Form, index: usize, flow: &mut Flow) {
    form.number(["rate", "Rate", "per h", "Vehicles an hour, over all its lanes"], &mut flow.rate);
    if form.ui.button("Pick its route on the map").clicked() {
        form.notes.wish = Some(Wish::PickRoute(Some(index)));
    }
    if flow.origin.is_some() {
        form.any(
            ["origin", "From road", "", "The id of the road at whose start it enters"],
            &mut flow.origin,
        );
        form.any(
            ["destination", "To road", "", "The id of the road at whose end it leaves"],
            &mut flow.destination,
        );
    } else {
        form.optional(
            ["on_ramp", "From on-ramp", "", "The ramp's number, from 0"],
            &mut flow.on_ramp,
            0,
            "the start",
        );
        form.optional(
            ["exit", "To exit", "", "The exit's number, from 0"],
            &mut flow.exit,
            0,
            "the end",
        );
        form.tick(
            ["opposite", "Opposite", "", "Whether it goes the other way"],
            &mut flow.opposite,
        );
    }
    form.number(["automated", "Automated share", "", "From 0 to 1"], &mut flow.automated);
    form.number(
        ["platoon_size", "Platoon size", "", "The most automated vehicles in one platoon"],
        &mut flow.platoon_size,
    );
    form.tag(&mut flow.name, &mut flow.colour);
    form.more(flow);
}
