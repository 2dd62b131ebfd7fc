//! Where each thing of a scene is on the road, to be drawn round and taken hold of.

use crate::workbench::things::Thing;
use headway_road::LANE_WIDTH;
use headway_scene::file::SceneFile;
use headway_scene::stimulus::Mount;
use std::ops::Range;

/// The stretch of one lane, or of a verge, that a thing takes. It may be of no length.
pub struct Footprint {
    pub span: Range<f64>,
    pub lane: f64,
}

/// Those of `file` that have a fixed place on the road.
pub fn fixtures(file: &SceneFile) -> impl Iterator<Item = (Thing, Footprint)> {
    let road = &file.road;
    let lists = [
        (Thing::OnRamp as fn(usize) -> Thing, road.on_ramps.len()),
        (Thing::Exit, road.exits.len()),
        (Thing::LaneDrop, road.lane_drops.len()),
        (Thing::Closure, road.closures.len()),
        (Thing::Limit, road.speed_limits.len()),
        (Thing::Stimulus, file.stimuli.len()),
        (Thing::Flow, file.flows.len()),
    ];
    let things = lists.into_iter().flat_map(|(kind, count)| (0..count).map(kind));
    things.filter_map(|thing| Some((thing, footprint(file, thing)?)))
}

pub fn footprint(file: &SceneFile, thing: Thing) -> Option<Footprint> {
    let road = &file.road;
    let (from, to, lane) = match thing {
        Thing::OnRamp(index) => (road.on_ramps[index].at, Some(road.on_ramps[index].end()), -1.0),
        Thing::Exit(index) => (road.exits[index].at, Some(road.exits[index].end()), -1.0),
        Thing::LaneDrop(index) => {
            (road.lane_drops[index], None, road.lanes as f64 - 1.0 - index as f64)
        }
        Thing::Closure(index) => {
            let closure = road.closures[index];
            (closure.from.unwrap_or(0.0), closure.to, f64::from(closure.lane))
        }
        Thing::Limit(index) => (road.speed_limits[index].0, None, -1.5),
        Thing::Stimulus(index) => match file.stimuli[index].on {
            Mount::Verge { position } => (position, None, -1.5),
            Mount::Gantry { position, lane } => (position, None, f64::from(lane.unwrap_or(0))),
            Mount::Cones { from, to, .. } => (from.0, Some(to.0), from.1 / LANE_WIDTH),
            Mount::Roadworks { lane, from, to } => (from, Some(to), f64::from(lane)),
            _ => return None,
        },
        Thing::Flow(index) if road.file.is_none() && !file.flows[index].opposite => {
            match file.flows[index].on_ramp {
                Some(ramp) => (road.on_ramps.get(ramp)?.at - 40.0, None, -1.0),
                None => (5.0, None, f64::from(file.flows[index].lane.unwrap_or(0))),
            }
        }
        _ => return None,
    };
    Some(Footprint { span: from..to.unwrap_or(from), lane })
}
