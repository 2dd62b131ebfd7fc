//! Where on the lane graph each flow enters, which way it goes, and where the detectors lie.

use super::check::Fields;
use super::file::SceneFile;
use super::flows::Flow;
use headway_base::error::Result;
use headway_road::Graph;
use headway_road::guide::{Errand, Goal, Guides};
use headway_road::place::Spot;
use std::sync::Arc;

/// One flow's way over the roads.
#[derive(Clone, Debug)]
pub struct Itinerary {
    /// A place in each lane that it can enter.
    pub entries: Vec<Spot>,
    /// The numbers of its guides: for its automated vehicles, and for its drivers.
    pub guides: [usize; 2],
    /// Whether it is bound for the end of the scene's route, or of the carriageway opposite.
    pub goes_to_end: bool,
}

#[derive(Clone, Debug)]
pub struct DetectorPlace {
    pub way: usize,
    pub position: f64,
    /// The lanes of the ramp that it lies on. With none it watches those that run side by side.
    pub ramp: Vec<i32>,
}

/// All that a scene lays on the lane graph.
pub struct Layout {
    pub guides: Arc<Guides>,
    pub itineraries: Arc<[Itinerary]>,
    pub detectors: Arc<[DetectorPlace]>,
}

fn field(fields: &Fields, name: &str) -> String {
    format!("{}{name}", fields.0)
}

fn opposite(graph: &Graph, position: f64, fields: &Fields, name: &str) -> Result<Vec<Spot>> {
    let spots = graph.opposite(position);
    let none = format_args!("no lane goes the other way beside the route at {position:.0} m");
    fields.require(name, !spots.is_empty(), none)?;
    Ok(spots)
}

fn entries(graph: &Graph, flow: &Flow, fields: &Fields) -> Result<Vec<Spot>> {
    let route = graph.route(0);
    let mut entries = if let Some(id) = &flow.origin {
        let [starts, _] = graph.ends_of(id, &field(fields, "origin"))?;
        starts
    } else if flow.opposite {
        let far_end = if route.lap().is_some() { route.sink() } else { route.end() };
        opposite(graph, far_end, fields, "opposite")?
    } else if let Some(ramp) = flow.on_ramp {
        let ramp = route.on_ramps()[ramp];
        vec![Spot { way: 0, lane: ramp.lane, position: ramp.span.start }]
    } else {
        graph.across(0, 0.0)
    };
    entries.retain(|entry| flow.lane.is_none_or(|lane| lane == entry.lane));
    let elsewhere = "this must be a lane at the road's start, with no `on_ramp`";
    let is_there = !entries.is_empty() && (flow.lane.is_none() || flow.on_ramp.is_none());
    fields.require("lane", is_there, elsewhere)?;
    entries.sort_by_key(|entry| entry.lane);
    Ok(entries)
}

/// Where a vehicle that takes no exit ends up from `way`: at the end of that, or of the one that it
/// joins.
fn end_of(graph: &Graph, mut way: usize) -> Option<Vec<Spot>> {
    for _ in 0..graph.ways.len() {
        let route = graph.route(way);
        if way == 0 {
            return Some(graph.across(0, route.sink()));
        }
        let lasts = route.runs.iter().filter(|run| run.span.end == route.length());
        match lasts.filter_map(|run| graph.link_at_end(way, run)).next() {
            Some(link) => way = link.to.way,
            None => return Some(graph.across(way, route.length())),
        }
    }
    None
}

fn destination(graph: &Graph, flow: &Flow, entry: Spot, fields: &Fields) -> Result<Vec<Spot>> {
    let route = graph.route(0);
    if let Some(id) = &flow.destination {
        let [starts, ends] = graph.ends_of(id, &field(fields, "destination"))?;
        // Listed vehicles pull up beyond the sink, so a road that reaches there ends at it.
        let reaches_sink = route.lap().is_none()
            && ends.iter().chain(&starts).all(|spot| spot.way == 0)
            && (starts[0].position..ends[0].position).contains(&route.sink());
        Ok(if reaches_sink { graph.across(0, route.sink()) } else { ends })
    } else if let Some(exit) = flow.exit {
        let exit = route.exits()[exit];
        Ok(vec![Spot { way: 0, lane: exit.lane, position: exit.span.end }])
    } else if flow.opposite {
        opposite(graph, 0.0, fields, "opposite")
    } else {
        let round = "from here the roads go round and round; give the flow a `destination`";
        end_of(graph, entry.way).ok_or_else(|| fields.error("origin", round))
    }
}

/// The number of `errand` among `errands`, to which it is added if it is new.
fn number_of(errands: &mut Vec<Errand>, errand: Errand) -> usize {
    errands.iter().position(|known| *known == errand).unwrap_or_else(|| {
        errands.push(errand);
        errands.len() - 1
    })
}

fn itinerary(
    graph: &Graph,
    flow: &Flow,
    fields: &Fields,
    errands: &mut Vec<Errand>,
) -> Result<Itinerary> {
    let entries = entries(graph, flow, fields)?;
    let last = destination(graph, flow, entries[0], fields)?;
    let goes_to_end =
        last.iter().any(|spot| spot.way == 0 && spot.position >= graph.route(0).sink());
    let mut goals = vec![last];
    for (index, id) in flow.via.iter().enumerate().rev() {
        let [_, ends] = graph.ends_of(id, &field(fields, &format!("via.{index}")))?;
        goals.push(ends);
    }
    let guides = [true, false].map(|automated| {
        let mut then = None;
        for goal in &goals {
            let goal = Goal::Places(goal.clone(), then);
            then = Some(number_of(errands, Errand { goal, automated }));
        }
        then.unwrap_or_default()
    });
    Ok(Itinerary {
        entries,
        guides,
        goes_to_end: (goes_to_end || flow.opposite) && flow.exit.is_none(),
    })
}

/// Refuses a flow that cannot get to where it is bound.
fn check_way(guides: &Guides, flow: &Flow, own: &Itinerary, fields: &Fields) -> Result<()> {
    let advice =
        |guide: usize| own.entries.iter().filter_map(move |entry| guides.advice(guide, *entry));
    let name = match flow {
        Flow { via, .. } if !via.is_empty() => "via",
        Flow { destination: Some(_), .. } => "destination",
        Flow { exit: Some(_), .. } => "exit",
        Flow { origin: Some(_), .. } => "origin",
        Flow { on_ramp: Some(_), .. } => "on_ramp",
        _ => "rate",
    };
    let leads_there = advice(own.guides[0]).any(|advice| advice.cost.is_finite());
    fields.require(
        name,
        leads_there,
        "no open lanes lead from where the flow enters to where it is bound",
    )?;
    let has_lane = advice(own.guides[1]).any(|advice| !advice.is_barred && !advice.must_trespass());
    let barred = "its drivers would have to use a lane for automated vehicles; set this to 1";
    fields.require("automated", flow.automated == 1.0 || has_lane, barred)
}

fn detectors(file: &SceneFile, graph: &Graph) -> Result<Vec<DetectorPlace>> {
    let (fields, spec) = (Fields::under("detectors"), &file.detectors);
    let on_route = |position: &f64| DetectorPlace { way: 0, position: *position, ramp: Vec::new() };
    let mut places: Vec<DetectorPlace> = spec.at.iter().map(on_route).collect();
    let mut add = |name: String, spots: &[Spot]| {
        let (Spot { way, position, .. }, route) = (spots[0], graph.route(spots[0].way));
        let run = |spot: &Spot| route.run_at(spot.lane, position).filter(|_| spot.way == way);
        let runs = || spots.iter().filter_map(run);
        let is_ramp = runs().all(|run| !run.alongside.contains(&position));
        let ramp = runs().filter(|_| is_ramp).collect::<Vec<_>>().into_iter();
        let end = ramp.clone().map(|run| run.span.end).reduce(f64::min).unwrap_or(route.length());
        let start = ramp.clone().map(|run| run.span.start).reduce(f64::max).unwrap_or(0.0);
        let room = (position - start).min(end - position);
        places.push(DetectorPlace { way, position, ramp: ramp.map(|run| run.lane).collect() });
        let short = format_args!("there is room for a `length` of {:.0} m here", 2.0 * room);
        fields.require(name, 0.5 * spec.length <= room, short)
    };
    for (index, position) in spec.opposite.iter().enumerate() {
        let name = format!("opposite.{index}");
        fields.within(&name, *position, 0.0, graph.route(0).length())?;
        add(name.clone(), &opposite(graph, *position, &fields, &name)?)?;
    }
    for (index, id) in spec.roads.iter().enumerate() {
        let name = format!("roads.{index}");
        let [starts, _] = graph.ends_of(id, &field(&fields, &name))?;
        let mut spots = graph.middle_of(id, &field(&fields, &name))?;
        // Flows leave the route before its end, so the road is in use only up to there.
        let (route, Spot { way, lane, position }) = (graph.route(0), spots[0]);
        let last = route.sink() - spec.length;
        if way == 0
            && position > last
            && route.lap().is_none()
            && route.open_run(lane, position).is_some()
        {
            let beyond = "flows leave the route before this road; name a longer `road.route`";
            fields.require(&name, starts[0].way == 0 && starts[0].position < last, beyond)?;
            spots = graph.across(0, 0.5 * (starts[0].position + route.sink()));
        }
        add(name, &spots)?;
    }
    Ok(places)
}

pub fn lay_out(file: &SceneFile, graph: Arc<Graph>) -> Result<Layout> {
    let mut errands = Guides::first_errands();
    let fields = |index: usize| Fields::under(format!("flows.{index}"));
    let mut itineraries = Vec::new();
    for (index, flow) in file.flows.iter().enumerate() {
        itineraries.push(itinerary(&graph, flow, &fields(index), &mut errands)?);
    }
    let detectors = detectors(file, &graph)?.into();
    let guides = Arc::new(Guides::new(graph, errands));
    for (index, (flow, own)) in file.flows.iter().zip(&itineraries).enumerate() {
        check_way(&guides, flow, own, &fields(index))?;
    }
    Ok(Layout { guides, itineraries: itineraries.into(), detectors })
}
