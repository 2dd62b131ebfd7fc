//! The lane graph: lanes' own lengths, rules for single lanes, oncoming traffic and interchanges.

use crate::traffic_cases::longest_stand;
use headway_scene::Scene;
use headway_simulation::{Role, Simulation, VehicleState};
use headway_testkit::{Record, RoadFiles, assert_near, data, finish, largest, run, scene};
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

fn rows(record: &Record) -> impl Iterator<Item = &VehicleState> {
    record.ticks.iter().flat_map(|tick| &tick.1)
}

fn on_file(text: &str) -> Scene {
    Scene::parse_in(text, &data(""), &RoadFiles).unwrap()
}

#[test]
fn each_lane_has_its_own_length() {
    for road in ["ring: 1500", "layout: [Curve(length: 900, radius: 200)]"] {
        let record = run(&format!(
            "(physics: Road, duration: 30, speed: 20, lane: 2, position: 500, vehicles: [()], road: (lanes: 3, {road}))"
        ));
        let [first, last] = [10.0, 30.0].map(|time| &record.at(time)[0]);
        // Lane 2 is 7.2 m nearer to the curve's centre, which saves as much for each radian.
        let turn = (last.on_map[2] - first.on_map[2]).rem_euclid(std::f64::consts::TAU);
        assert!(turn > 0.2);
        let speeds = record.ticks.iter().filter(|tick| tick.0 > 10.005).map(|tick| tick.1[0].speed);
        assert_near(last.position - first.position, 0.01 * speeds.sum::<f64>() + 7.2 * turn, 0.1);
        for pair in record.ticks.windows(2) {
            let [a, b] = [0, 1].map(|tick| pair[tick].1[0].on_map);
            assert_near((a[0] - b[0]).hypot(a[1] - b[1]), 0.01 * pair[0].1[0].speed, 1e-4);
        }
    }
}

#[test]
fn a_turned_vehicle_touches_with_its_corner() {
    // The truck's middle stays 0.6 m clear of the car beside its front, but it is turned by 0.2.
    let touches = |over: f64| {
        let text = format!(
            "(physics: Road, duration: 12, speed: 5, vehicles: [(preset: Truck)], \
             platoons: [(lane: 1, position: 12, vehicles: [()])], \
             events: [(time: 1, action: HoldOffset(vehicle: 0, offset: 0.8, over: {over}))])"
        );
        finish(&scene(&text)).summary().impact_speed.is_some()
    };
    assert!(touches(1.2) && !touches(10.0));
}

#[test]
fn no_one_drives_in_a_closed_lane() {
    for lane in 0..3 {
        let record = run(&format!(
            "(physics: Road, dt: 0.1, duration: 240, controller: Robust, lane: {lane}, vehicles: [(count: 3)], \
             road: (length: 1600, closures: [(lane: {lane}, from: 800, to: 1000)]), \
             flows: [(rate: 2800, automated: 0.2)])"
        ));
        let is_in =
            |car: &&VehicleState| car.lane == lane && (800.0..1000.0).contains(&car.position);
        assert_eq!(rows(&record).filter(is_in).count(), 0);
        assert!(rows(&record).any(|car| car.lane == lane && car.position > 1200.0));
        assert!(
            record.last()[2].position > 1600.0 && record.summary.flows.unwrap().left_at_end > 100
        );
        assert_eq!((record.summary.stuck, record.summary.impact_speed), (0, None));
    }
}

#[test]
fn only_automated_vehicles_use_their_lane() {
    for from in ["", "from: 700"] {
        let record = run(&format!(
            "(physics: Road, dt: 0.1, duration: 200, controller: Robust, \
             road: (length: 1500, automated_lanes: [(lane: 2, {from})]), flows: [(rate: 3600, automated: 0.4)])"
        ));
        let start = if from.is_empty() { 0.0 } else { 700.0 };
        let mut users =
            rows(&record).filter(|car| car.lane == 2 && car.position >= start).peekable();
        assert!(users.peek().is_some() && users.all(|car| car.automated));
    }
}

#[test]
fn automated_vehicles_make_for_their_lane_and_still_reach_their_exit() {
    let record = run("(physics: Road, dt: 0.1, duration: 330, controller: Robust, \
        road: (length: 3600, automated_lanes: [(lane: 2)], exits: [(at: 3200)]), \
        flows: [(rate: 1200), (rate: 400, automated: 1, lane: 0, exit: 0, preset: Car)], detectors: (at: [1000]))");
    assert!(record.summary.detectors[0].by_lane[2].count > 12);
    let flows = record.summary.flows.unwrap();
    assert!(flows.left_by_exit > 5 && flows.missed_route == 0, "{flows:?}");
}

#[test]
fn a_queue_merges_at_nearly_the_flow_of_one_lane() {
    let outflow = |road: &str| {
        let summary = finish(&scene(&format!(
            "(physics: Road, dt: 0.1, duration: 400, road: (length: 1200, {road}), \
             flows: [(rate: 3200, preset: Car)], detectors: (at: [900], period: 200))"
        )))
        .summary();
        summary.detectors[0].max_flow.unwrap()
    };
    let [merged, plain] = [outflow("lanes: 2, lane_drops: [700]"), outflow("lanes: 1")];
    assert!(merged > 0.8 * plain, "{merged} against {plain}");
}

#[test]
fn a_weave_that_is_offered_too_much_keeps_moving() {
    let mut simulation = Simulation::new(&scene(
        "(physics: Road, dt: 0.1, duration: 400, \
         road: (length: 1300, lanes: 2, on_ramps: [(at: 600, length: 150)], exits: [(at: 750, length: 150)]), \
         flows: [(rate: 2900), (rate: 1000, on_ramp: 0), (rate: 1000, exit: 0)])",
    ));
    assert!(longest_stand(&mut simulation) < 45.0);
    assert_eq!(simulation.summary().flows.unwrap().missed_route, 0);
}

#[test]
fn drivers_pass_a_listed_vehicle_that_waits_behind_a_wreck() {
    let record = run(
        "(physics: Road, dt: 0.1, duration: 300, road: (lanes: 1, length: 1500, two_way: true), \
        flows: [(rate: 300, until: 100)], events: [(time: 1, action: Spawn(position: 700))])",
    );
    let flows = record.summary.flows.unwrap();
    assert!(flows.entered > 3 && flows.left_at_end == flows.entered, "{flows:?}");
}

#[test]
fn a_limit_can_hold_for_a_time() {
    let record = run("(physics: Road, dt: 0.1, duration: 300, flows: [(rate: 900, preset: Car)], \
         road: (length: 1800, timed_limits: [(from: 800, to: 1200, limit: 15, start: 100, until: 200)]))");
    let fastest = |times: std::ops::Range<f64>, places: std::ops::Range<f64>| {
        let cars =
            record.ticks.iter().filter(|tick| times.contains(&tick.0)).flat_map(|tick| &tick.1);
        largest(cars.filter(|car| places.contains(&car.position)).map(|car| car.speed))
    };
    assert!(fastest(115.0..200.0, 800.0..1190.0) < 15.5);
    assert!(
        fastest(0.0..100.0, 800.0..1200.0) > 26.0 && fastest(230.0..300.0, 800.0..1200.0) > 26.0
    );
    assert!(fastest(115.0..200.0, 0.0..300.0) > 26.0);
}

fn behind_trucks(road: &str, oncoming: f64) -> Record {
    run(&format!(
        "(physics: Road, dt: 0.1, duration: 240, controller: Robust, speed: 16, position: 400, \
         vehicles: [(count: 3, preset: Truck)], road: (lanes: 1, two_way: true, length: 6000, {road}), \
         flows: [(rate: 300, until: 60, regular: true, preset: Car), (rate: {oncoming}, opposite: true, regular: true)])"
    ))
}

fn passers(record: &Record) -> HashSet<u64> {
    let ahead = record.ticks.iter().flat_map(|(_, cars)| {
        cars.iter().filter(|car| car.carriageway == 0 && car.position > cars[0].position)
    });
    ahead.map(VehicleState::id).collect()
}

#[test]
fn drivers_overtake_a_whole_platoon_when_nothing_comes() {
    let record = behind_trucks("", 60.0);
    assert!(passers(&record).len() >= 4, "{:?}", passers(&record));
    assert_eq!(record.summary.impact_speed, None);
    assert!(record.logged("new_predecessor").is_empty());
    assert!(rows(&record).filter(|car| car.role == Role::Listed).all(|car| car.speed > 15.0));
    assert!(passers(&behind_trucks("no_overtaking: [(0, 6000)]", 60.0)).is_empty());
    // Once the oncoming stream has come, its gaps of 6 s are too short.
    let busy = behind_trucks("no_overtaking: [(0, 2600)]", 600.0);
    assert!(passers(&busy).is_empty());
}

#[test]
fn two_vehicles_can_meet_head_on() {
    let record = run(
        "(physics: Road, duration: 60, speed: 20, vehicles: [()], road: (lanes: 1, two_way: true, length: 1000), \
         flows: [(name: \"other\", rate: 10, regular: true, opposite: true, preset: Car)], \
         events: [(time: 1, action: HoldOffset(vehicle: 0, offset: 3.6, over: 4)), \
         (time: 1, action: ReachSpeed(vehicle: 0, speed: 20, shape: Step))])",
    );
    // The oncoming driver has stopped by then.
    assert_near(record.summary.impact_speed.unwrap(), 20.0, 0.5);
    assert_eq!(record.logged("collision")[0].vehicle, 0);
}

#[test]
fn the_opposite_carriageway_carries_traffic_when_asked() {
    let record = run("(physics: Road, dt: 0.1, duration: 300, road: (lanes: 2, length: 1000), \
         flows: [(rate: 1800, opposite: true, regular: true)], detectors: (opposite: [500], period: 100))");
    assert_near(record.summary.detectors[0].max_flow.unwrap(), 900.0, 40.0);
    let mut traffic = rows(&record).filter(|car| car.role == Role::Traffic);
    assert!(
        traffic
            .all(|car| car.carriageway == 1 && car.on_map[1] > 10.0 && car.on_map[2].cos() < -0.9)
    );
}

#[test]
fn flows_go_from_any_entry_to_any_exit() {
    let ends = [("west", "east"), ("west", "north"), ("south", "north"), ("south", "east")];
    let flow = |(from, to): (&str, &str)| {
        format!(
            "(name: \"{to}_from_{from}\", origin: \"{from}\", destination: \"{to}\", rate: 450, until: 150),"
        )
    };
    for route in ["", "route: [\"west\", \"middle\", \"east\"]"] {
        let scene = on_file(&format!(
            "(physics: Road, dt: 0.1, duration: 330, road: (file: \"interchange.xodr\", {route}), flows: [{}])",
            ends.map(flow).concat()
        ));
        let record = Record::of(&scene);
        let flows = record.summary.flows.unwrap();
        assert_eq!(
            (flows.left_at_end + flows.left_by_exit, flows.missed_route),
            (flows.entered, 0)
        );
        assert_eq!((record.summary.stuck, record.summary.impact_speed), (0, None));
        let mut last = HashMap::new();
        for car in rows(&record).filter(|car| car.role == Role::Traffic) {
            let [x, y, _] = car.on_map;
            if let Some((_, [before_x, before_y])) =
                last.insert(car.id(), (car.name().unwrap(), [x, y]))
            {
                assert!(
                    (x - before_x).hypot(y - before_y) < 0.1 * car.speed + 0.3,
                    "{before_x} {before_y} {x} {y} {}",
                    car.carriageway
                );
            }
        }
        assert!(last.len() > 50);
        for (name, [x, y]) in last.values() {
            assert!(
                if name.starts_with("east") { *x > 500.0 } else { *y > 500.0 },
                "{name} left at {x}, {y}"
            );
        }
    }
}

#[test]
fn a_flow_that_cannot_get_there_is_refused() {
    for (flow, field) in [
        ("origin: \"east\", destination: \"west\"", "flows.0.destination"),
        ("origin: \"nowhere\"", "flows.0.origin"),
        ("origin: \"-west\"", "flows.0.origin"),
        ("origin: \"west\", via: [\"south\"], destination: \"east\"", "flows.0.via"),
        ("opposite: true", "flows.0.opposite"),
    ] {
        let text =
            format!("(physics: Road, road: (file: \"interchange.xodr\"), flows: [({flow})])");
        let error = Scene::parse_in(&text, &data(""), &RoadFiles).err().unwrap().to_string();
        assert!(error.contains(field), "{error}");
    }
}

#[test]
#[ignore = "needs carla/Town04.xodr under the folder that HEADWAY_ROADS names"]
fn town04_keeps_moving() {
    let folder =
        std::env::var_os("HEADWAY_ROADS").map_or(data("../../../shared/roads"), PathBuf::from);
    let text = std::fs::read_to_string(data("../../examples/town04.ron")).unwrap();
    for seed in 0..3 {
        let text = text.replace("seed: 0", &format!("seed: {seed}"));
        let scene = Scene::parse_in(&text, &folder.join("carla"), &RoadFiles).unwrap();
        // Four times the file has its outer lane turn off into the town, and start anew.
        assert_eq!([scene.road.on_ramps().len(), scene.road.exits().len()], [4, 4]);
        let mut simulation = Simulation::new(&scene);
        let longest = longest_stand(&mut simulation);
        let summary = simulation.summary();
        let flows = summary.flows.unwrap();
        println!("{flows:?}, longest stand {longest} s");
        assert!(flows.entered > 600 && flows.waiting < 10 && longest < 45.0);
        assert_eq!((flows.missed_route, summary.stuck, summary.impact_speed), (0, 0, None));
    }
}
