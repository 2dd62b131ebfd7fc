//! Makes a scene's lane graph, and puts its platoons on it.

use super::check::Fields;
use super::controller::ControllerKind;
use super::file::SceneFile;
use super::files::Files;
use super::vehicle_setup::VehicleSetup;
use headway_base::error::{Error, Result};
use headway_road::network::Network;
use headway_road::route::meets;
use headway_road::spec::Road;
use headway_road::{Graph, Route};
use std::path::Path;
use std::sync::Arc;

/// The name of a road file's copy in a run's folder.
pub const FILE_NAME: &str = "road.xodr";
/// How far from a road's start the first platoon's tail is put, m.
const START_MARGIN: f64 = 10.0;

/// The room that listed vehicles need to pull up in, once flows have left the road, m.
pub fn run_out(file: &SceneFile) -> f64 {
    let specs =
        file.vehicles.iter().chain(file.platoons.iter().flat_map(|platoon| &platoon.vehicles));
    let listed: f64 = specs.map(|spec| spec.count.unwrap_or(1) as f64).sum();
    if file.flows.is_empty() { 0.0 } else { 400.0 + 25.0 * listed.min(1000.0) }
}

/// All that a scene's graph is made from.
fn recipe(file: &SceneFile) -> (&Road, f64, bool) {
    let has_opposite =
        file.flows.iter().any(|flow| flow.opposite) || !file.detectors.opposite.is_empty();
    (&file.road, run_out(file), has_opposite)
}

/// `earlier` is a scene in the same folder with its graph, whose file need not be read again.
pub fn graph(
    file: &SceneFile,
    folder: &Path,
    files: &dyn Files,
    earlier: Option<(&SceneFile, &Arc<Graph>)>,
) -> Result<Arc<Graph>> {
    if let Some(same) = earlier.filter(|earlier| recipe(earlier.0) == recipe(file)) {
        return Ok(same.1.clone());
    }
    let (road, run_out, has_opposite) = recipe(file);
    let Some(name) = &road.file else {
        return Ok(Arc::new(Graph::written(road, run_out, has_opposite)));
    };
    let known = earlier.filter(|earlier| earlier.0.road.file == road.file);
    let network = match known.and_then(|earlier| earlier.1.route(0).network.clone()) {
        Some(network) => network,
        None => Arc::new(files.road(&folder.join(name))?),
    };
    Graph::through(&network, road, run_out).map(Arc::new)
}

/// The text of a scene that puts a platoon on the road file at `path`, for about as long as its
/// longest route takes.
pub fn scene_for(path: &Path, network: Network) -> Result<String> {
    let route = Route::through(&Arc::new(network), &[]).map_err(|error| error.in_file(path))?;
    let quoted = |name: Option<&std::ffi::OsStr>| {
        ron::to_string(&name.unwrap_or_default().to_string_lossy()).map_err(Error::failure)
    };
    let speed =
        route.allowed_speed(100.0, 1.0).min(25.0).min((0.1 * route.length()).floor().max(3.0));
    let pace = |step: u32| route.allowed_speed(f64::from(step) * 10.0, 1.0).min(speed);
    let duration = ((0..(route.length() / 10.0) as u32).map(|step| 10.0 / pace(step)).sum::<f64>()
        + 20.0)
        .round();
    let presets = ["Car", "Van", "Hatchback", "Car", "Car"]
        .iter()
        .take((route.length() / 60.0).max(1.0) as usize);
    let vehicles: Vec<String> = presets.map(|preset| format!("(preset: {preset})")).collect();
    Ok(format!(
        "(\n    name: {},\n    duration: {duration:?},\n    speed: {:?},\n    physics: Road,\n    \
         controller: Robust,\n    guard: true,\n    start: Safe,\n    road: (file: {}),\n    \
         vehicles: [{}],\n)\n",
        quoted(path.file_stem())?,
        speed.floor(),
        quoted(path.file_name())?,
        vehicles.join(", ")
    ))
}

/// Spreads one platoon evenly round a ring. Each `gap_error` lengthens its own gap at the cost of
/// all.
fn spread(
    platoon: &mut [VehicleSetup],
    written_errors: &[f64],
    length: f64,
    fields: &Fields,
) -> Result<()> {
    let taken: f64 =
        platoon.iter().map(|setup| setup.length).chain(written_errors.iter().copied()).sum();
    let even = (length - taken) / platoon.len() as f64;
    let crowded = "these do not fit on the ring; use fewer, or a longer ring";
    fields.require("vehicles", written_errors.iter().all(|error| even + error > 0.0), crowded)?;
    let free = |setup: &VehicleSetup| setup.controller != ControllerKind::Prescribed;
    fields.require(
        "vehicles",
        platoon.iter().all(free),
        "no vehicle leads on a ring, so none can be `Prescribed`",
    )?;
    for place in 1..platoon.len() {
        let position =
            platoon[place - 1].position - even - written_errors[place] - platoon[place].length;
        platoon[place].position = position;
    }
    Ok(())
}

/// Where the first platoon's leader has to be for its tail to be on the road.
pub fn least_position(platoon: &[VehicleSetup]) -> f64 {
    platoon[0].position - platoon[platoon.len() - 1].position + START_MARGIN
}

/// Spreads a platoon round a ring, or checks that it stands in its lane.
pub fn settle(
    platoon: &mut [VehicleSetup],
    written_errors: &[f64],
    lane: i32,
    route: &Route,
    fields: &Fields,
) -> Result<()> {
    let [lowest, highest] = route.lane_bounds();
    fields.within("lane", f64::from(lane), f64::from(lowest), f64::from(highest))?;
    if let Some(length) = route.ring() {
        return spread(platoon, written_errors, length + route.excess(lane, length), fields);
    }
    let (tail, head) =
        (platoon[platoon.len() - 1].position, platoon[0].position + platoon[0].length);
    if let Some(run) = route.run_at(lane, tail).filter(|run| head < run.span.end) {
        let closed =
            "the platoon starts in a lane that is closed there; change its position or lane";
        return fields.require("position", !meets(&run.closed, tail, head), closed);
    }
    let runs = route.runs.iter().filter(|run| run.lane == lane);
    let spans: Vec<String> =
        runs.map(|run| format!("from {:.0} to {:.0} m", run.span.start, run.span.end)).collect();
    let outside = format!(
        "the platoon reaches from {tail:.0} to {head:.0} m, and lane {lane} runs {}",
        spans.join(" and ")
    );
    Err(fields.error("position", outside))
}
