//! What will stop a scene's vehicles on their way, or is not simulated there.

use super::warnings::those;
use headway_model::plant::GRAVITY;
use headway_scene::Scene;
use headway_scene::controller::ControllerKind;
use headway_scene::preset::Preset;
use headway_scene::vehicle_setup::VehicleSetup;

/// Whether it cannot keep moving up this slope, or start on it.
fn stalls(setup: &VehicleSetup, slope: f64) -> bool {
    let (pull, rolling) = setup.road_load.map_or((f64::INFINITY, 0.0), |load| {
        (load.most_pull(0.0, 0.0), load.resistance(0.0, None))
    });
    setup.controller != ControllerKind::Prescribed
        && setup.engine.max_accel.min(pull) <= GRAVITY * slope + rolling
}

fn of_climbs(scene: &Scene) -> Vec<String> {
    let mut warnings = Vec::new();
    let climb = scene.road.grade.steepest().1;
    let cause = |climb: f64| format!("cannot get up the steepest climb, of {:.0} %", 100.0 * climb);
    if let Some(who) =
        those(scene, |_, setup| scene.on_road() && climb > 0.0 && stalls(setup, climb))
    {
        warnings.push(format!("{who} {}, and may stall there for good", cause(climb)));
    }
    let ways = scene.guides.graph.ways.iter();
    let climb = ways.map(|way| way.route.grade.steepest().1).fold(0.0, f64::max);
    let is_sent = |look: Preset| {
        let is_drawn = scene.traffic.heavy > 0.0;
        let mut flows = scene.file.flows.iter();
        (is_drawn && scene.traffic.density > 0.0)
            || flows.any(|flow| flow.preset.map_or(is_drawn, |preset| preset == look))
    };
    let heavy = [Preset::Truck, Preset::Bus];
    if heavy.into_iter().any(|look| is_sent(look) && stalls(scene.driven.of(look), climb)) {
        warnings.push(format!(
            "heavy vehicles of the traffic {}, and may stall there for good",
            cause(climb)
        ));
    }
    warnings
}

fn of_flows(scene: &Scene) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut carriageways = Vec::new();
    for (index, own) in scene.itineraries.iter().enumerate() {
        let path = scene.guides.path(own.guides[0], own.entries[0]);
        if scene.road.lap().is_none()
            && path.iter().any(|leg| leg.way == 0 && leg.span.end > scene.road.sink() + 1.0)
        {
            warnings.push(format!(
                "flow {index} passes the end of the route, where the listed vehicles pull up; \
                 name a longer `road.route`"
            ));
        }
        for leg in path.iter().filter(|leg| leg.way > 0) {
            carriageways.extend(scene.way(leg.way).carriageways_in(leg.lane, &leg.span));
        }
    }
    carriageways.sort_unstable();
    carriageways.dedup();
    if let Some(network) = &scene.road.network {
        warnings.extend(network.remarks_along(&carriageways, "the way of a flow"));
    }
    warnings
}

/// What no vehicle can do is not simulated: it neither skids nor leaves the road.
fn of_starts(scene: &Scene) -> Vec<String> {
    let (road, mut warnings) = (&scene.road, Vec::new());
    for platoon in scene.platoons.iter().filter(|_| scene.on_road()) {
        let (number, lane) = (platoon.members.start, platoon.lane);
        let VehicleSetup { position, length, speed, told, .. } = scene.vehicles[number];
        let brake = told.brake.min(road.grip.at(position));
        let stop = speed * (told.lag + told.dead_time + 0.5 * speed / brake);
        if road.room_in(lane, position + length) < stop {
            warnings.push(format!(
                "vehicle {number} starts too near the end of its lane to stop, and with no gap \
                 beside it will drive on through; move it back"
            ));
        }
        if road.has_slippery_curves
            && speed > road.cornering_speed(lane, position, [1.0, 0.5 * brake])
        {
            warnings.push(format!(
                "vehicle {number} starts too fast for the grip in a curve, and no skid is simulated"
            ));
        }
    }
    let has_curves =
        road.lap().is_some() || road.network.is_some() || !scene.file.road.layout.is_empty();
    if has_curves && road.grip != road.told_grip {
        warnings.push(
            "a curve may be taken too fast for a grip that is not told, and no skid is simulated"
                .into(),
        );
    }
    warnings
}

pub(super) fn warnings(scene: &Scene) -> Vec<String> {
    [of_climbs(scene), of_starts(scene), of_flows(scene)].concat()
}
