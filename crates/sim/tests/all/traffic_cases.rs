//! Scenes in which traffic can jam for good, or behave as none does.

use headway_certificate::warnings;
use headway_scene::Scene;
use headway_simulation::{Role, Simulation};
use headway_testkit::{Record, assert_near, data, finish, largest, run, scene};
use rayon::prelude::*;
use std::collections::HashMap;

fn text(name: &str) -> String {
    std::fs::read_to_string(data(&format!("cases/traffic/{name}.ron"))).unwrap()
}

/// The case with more fields.
fn with(name: &str, fields: &str) -> Scene {
    scene(&text(name).replacen("physics:", &format!("{fields} physics:"), 1))
}

fn case(name: &str) -> Scene {
    with(name, "")
}

/// The longest that any vehicle of the traffic stands.
pub fn longest_stand(simulation: &mut Simulation) -> f64 {
    let mut trips = Vec::new();
    while !simulation.is_finished() {
        simulation.tick().unwrap();
        trips.extend_from_slice(simulation.ended_trips());
    }
    trips.extend(simulation.open_trips());
    largest(trips.iter().filter(|trip| trip.role == Role::Traffic).map(|trip| trip.longest_stand))
}

#[test]
fn no_one_waits_long_at_a_lane_drop() {
    (0..12).into_par_iter().for_each(|seed| {
        let mut simulation = Simulation::new(&with("never_let_in", &format!("seed: {seed},")));
        let longest = longest_stand(&mut simulation);
        assert!(longest < 40.0, "seed {seed}: {longest} s");
        assert_eq!(simulation.summary().traffic_collisions, 0);
    });
}

#[test]
fn drivers_and_automation_go_round_a_blockage() {
    for (name, count) in [("blocked_drivers", 25), ("blocked_automated", 1)] {
        let summary = finish(&case(name)).summary();
        let flows = summary.flows.unwrap();
        assert_eq!((flows.entered, flows.left_at_end), (count, count), "{name}");
        assert_eq!((summary.stuck, summary.impact_speed), (0, None), "{name}");
    }
}

#[test]
fn a_run_that_leaves_vehicles_stuck_says_so() {
    let record = run(
        "(physics: Road, duration: 200, dt: 0.1, position: 600, road: (lanes: 1, length: 1500), \
         vehicles: [(count: 2)], events: [(time: 0, action: Brake(vehicle: 0, decel: 2))], \
         flows: [(rate: 360, regular: true, until: 25)])",
    );
    // The platoon has been told to stand, and the three behind it have not.
    assert_eq!(record.summary.stuck, 3);
    assert_eq!(
        record.logged("stuck").iter().map(|entry| entry.vehicle).collect::<Vec<_>>(),
        [2, 3, 4]
    );
}

#[test]
fn no_lane_races_past_a_queue_and_a_detector_reads_each() {
    let record = Record::of(&case("merge_one_lane_jams"));
    let mean = |lane: i32| {
        let cars = record.ticks.iter().flat_map(|tick| &tick.1);
        let speeds: Vec<f64> = cars
            .filter(|car| car.lane == lane && (600.0..1000.0).contains(&car.position))
            .map(|car| car.speed)
            .collect();
        speeds.iter().sum::<f64>() / speeds.len() as f64
    };
    let means = [0, 1, 2].map(mean);
    assert!(means.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 10.0), "{means:?}");
    let detector = &record.summary.detectors[0];
    for (lane, reading) in (0..).zip(&detector.by_lane) {
        let passes = record.ticks.windows(2).flat_map(|pair| {
            let has_passed = move |car: &&headway_simulation::VehicleState| {
                let was_before = |before: &headway_simulation::VehicleState| {
                    before.id() == car.id() && before.position < 800.0
                };
                car.lane == lane
                    && (800.0..805.0).contains(&car.position)
                    && pair[0].1.iter().any(was_before)
            };
            pair[1].1.iter().filter(has_passed)
        });
        assert_eq!((reading.lane, reading.count), (lane, passes.count() as u64));
    }
    assert_eq!(detector.by_lane.iter().map(|lane| lane.count).sum::<u64>(), detector.overall.count);
}

#[test]
fn drivers_stay_in_a_new_lane() {
    let record = Record::of(&case("lane_flipping"));
    let (mut changes, mut undone) = (0, 0);
    // Each vehicle's lane, the one before that, and when it came into it.
    let mut lanes = HashMap::new();
    for (time, cars) in &record.ticks {
        for car in cars {
            let (lane, before, since) = lanes.entry(car.id()).or_insert((car.lane, car.lane, 0.0));
            if *lane != car.lane {
                changes += 1;
                undone += usize::from(*before == car.lane && time - *since < 10.0);
                (*before, *lane, *since) = (*lane, car.lane, *time);
            }
        }
    }
    assert!(changes > 20 && 20 * undone < changes, "{undone} of {changes}");
}

#[test]
fn a_stranger_never_slows_its_target_before_its_event() {
    let record = Record::of(&case("cut_in_deadlock"));
    assert!(record.car(1, 0.0, 200.0).all(|car| car.speed > 19.9));
}

#[test]
fn strangers_can_be_told_to_brake() {
    let mut named = text("cut_in_then_brake");
    for number in 2..5 {
        named = named.replacen(
            "CutIn(vehicle: 1, duration",
            &format!("CutIn(name: \"s{number}\", vehicle: 1, duration"),
            1,
        );
        named = named
            .replace(&format!("Brake(vehicle: {number}"), &format!("Brake(vehicle: \"s{number}\""));
    }
    let record = run(&named);
    assert_eq!([record.logged("cut_in").len(), record.logged("brake").len()], [3, 3]);
}

#[test]
fn a_weave_is_one_lane_from_the_entrance_to_the_exit() {
    let scene = case("weave");
    assert_eq!(scene.road.on_ramps()[0].alongside, 500.0..800.0);
    assert_eq!(scene.road.exits()[0].alongside, 500.0..800.0);
    let summary = finish(&scene).summary();
    let flows = summary.flows.unwrap();
    assert!(flows.left_by_exit > 15 && flows.left_at_end > 90, "{flows:?}");
    assert_eq!((flows.missed_route, summary.stuck, summary.impact_speed), (0, 0, None));
}

#[test]
fn a_ring_finds_its_speed_from_rest() {
    for car in finish(&case("ring_from_rest")).vehicles() {
        assert_near(car.speed, (500.0 / 22.0 - 4.5 - 2.0) / 0.7, 0.02);
    }
}

#[test]
fn noisy_drivers_make_a_wave() {
    let spread = |scene: &Scene| {
        let cars = finish(scene).vehicles();
        largest(cars.iter().map(|car| car.speed))
            - cars.iter().map(|car| car.speed).fold(f64::MAX, f64::min)
    };
    let noise = "noise: (gap: 0.5, speed: 0.2, accel: 0.2),";
    // The ring is unstable, so in the end even the integrator's own error grows into a wave.
    let early = text("ring_noise").replace("duration: 400", "duration: 200");
    assert!(spread(&scene(&early.replace(noise, ""))) < 0.01);
    assert!(spread(&scene(&early)) > 3.0 && spread(&case("ring_noise")) > 3.0);
    for one in ["gap: 0.5", "speed: 0.2", "accel: 0.2"] {
        let own = format!("noise: (drivers: ({one})),");
        assert!(spread(&scene(&text("ring_noise").replace(noise, &own))) > 3.0, "{one}");
    }
}

#[test]
fn a_whole_platoon_can_keep_to_a_limit() {
    let record = Record::of(&with("limit_platoon", "platoon_limits: true,"));
    let cars = record.ticks.iter().flat_map(|tick| &tick.1);
    let in_zone = cars.filter(|car| (1000.0..1500.0).contains(&car.position));
    assert!((14.5..15.5).contains(&largest(in_zone.map(|car| car.speed))));
    assert!(record.last().iter().all(|car| car.position > 1500.0 && car.speed > 16.0));
}

#[test]
fn two_cars_can_ask_for_a_take_over() {
    let record = Record::of(&case("two_takeovers"));
    assert_eq!(
        [record.logged("takeover_request").len(), record.logged("minimum_risk_stop").len()],
        [2, 2]
    );
    let record =
        run(&text("two_takeovers")
            .replace("vehicle: 4, budget: 5", "vehicle: 4, budget: 5, answer: 2"));
    assert_eq!(
        [record.logged("manual_control").len(), record.logged("minimum_risk_stop").len()],
        [1, 1]
    );
}

#[test]
fn there_is_no_amplification_of_a_speed_that_hardly_varies() {
    assert_eq!(
        finish(&case("amplification_after_cut_in")).summary().vehicles[1].amplification,
        None
    );
}

#[test]
fn a_climb_that_stalls_a_truck_is_warned_of() {
    let warns = |scene: &Scene| warnings(scene).iter().any(|warning| warning.contains("stall"));
    assert!(warns(&case("truck_stalls")));
    for percent in [4, 7, 10, 12, 15] {
        let scene = scene(
            &text("truck_stalls")
                .replace("0.12", &format!("0.{percent:02}"))
                .replace("200,", "600,")
                .replace("(600,", "(200,"),
        );
        assert_eq!(warns(&scene), finish(&scene).vehicles()[0].speed < 0.1, "{percent} %");
    }
}

#[test]
fn without_catching_up_a_fitted_controller_swings_as_on_the_ideal_plant() {
    let swing = |scene: &Scene| Record::of(scene).amplitude(14, 0.018, 3.0);
    let ideal = swing(&scene(&text("acc_clipped_on_road").replace("Road", "Ideal")));
    assert_near(swing(&with("acc_clipped_on_road", "catching_up: false,")), ideal, 0.01 * ideal);
    assert!(swing(&case("acc_clipped_on_road")) < 0.9 * ideal);
}

#[test]
fn a_setting_with_no_effect_is_warned_of() {
    for (fields, name) in [
        ("noise: (drivers: (gap: 1)),", "noise.drivers"),
        ("physics: Realistic, controller: Idm, noise: (gap: 1),", "`noise`"),
        ("traffic: (politeness: 1),", "`traffic`"),
        ("overtake: true, road: (lanes: 1),", "overtake"),
        ("platoon_limits: true,", "platoon_limits"),
        ("physics: Ideal, catching_up: false,", "catching_up"),
        ("road: (automated_lanes: [(lane: 1)]),", "automated_lanes"),
        ("road: (timed_limits: [(limit: 9, start: 99)]),", "timed_limits.0"),
        ("road: (length: 900), flows: [(from: 99)],", "flows.0"),
        ("road: (length: 900), flows: [(controller: Acc)],", "flows.0.controller"),
        ("detectors: (period: 5),", "detectors"),
        ("road: (length: 900), flows: [()], idm: (time_gap: 3),", "idm"),
        ("road: (speed_limits: [(0, 20)], timed_limits: [(limit: 25)]),", "timed_limits.0"),
    ] {
        let physics = if fields.contains("physics") { "" } else { "physics: Road," };
        let found = warnings(&scene(&format!("({physics} {fields} vehicles: [(count: 2)])")));
        assert!(
            found.iter().any(|text| text.contains("no effect") && text.contains(name)),
            "{fields}: {found:?}"
        );
    }
    for (name, text) in headway_scene::BUILT_IN {
        assert!(warnings(&scene(text)).iter().all(|text| !text.contains("no effect")), "{name}");
    }
}
