//! The road's grip limits every vehicle, and the guard is told of it.

use super::*;
use headway_certificate::{GuardReport, warnings};

const G: f64 = 9.81;

#[test]
fn a_stop_takes_the_distance_that_friction_allows() {
    for (physics, mu) in [("Road", 0.2), ("Realistic", 0.45)] {
        let record = run(&format!(
            "(physics: {physics}, controller: Ploeg, speed: 25, duration: 20, road: (grip: [(0, {mu})]),
              vehicles: [(tau: 0.01, dead_time: 0)], events: [(time: 0, action: Brake())])"
        ));
        assert_near(record.last()[0].position, 25.0 * 0.01 + 625.0 / (2.0 * mu * G), 0.05);
    }
}

#[test]
fn no_vehicle_brakes_speeds_up_or_turns_past_its_grip() {
    for seed in 0..12 {
        let mut dice = Dice::new(seed);
        let (mu, from) = (dice.between(0.1, 0.3), dice.between(100.0, 300.0));
        let physics = dice.pick(&["Road", "Realistic"]);
        let record = run(&format!(
            "(physics: {physics}, seed: {seed}, controller: Robust, guard: true, start: Safe, speed: 20, duration: 40, dt: 0.05,
              road: (grip: [(0, 1), ({from}, {mu})]), traffic: (density: 8, range: 300),
              vehicles: [(count: 2), (controller: Idm), (preset: Truck)], drive: Steps([(0, 3), (4, 0)]),
              events: [(time: {}, action: Brake(duration: 6)), (time: 20, action: ChangeLane(vehicle: 0, to: 1))])",
            from / 30.0
        ));
        let on_ice = |car: &&VehicleState| car.position > from && !car.collided;
        let cars = record.ticks.iter().flat_map(|tick| &tick.1).filter(on_ice);
        assert_near(largest(cars.map(|car| car.accel.abs())), mu * G, 1e-6);
        let leader: Vec<_> = record.car(0, 0.0, 40.0).filter(on_ice).collect();
        let sideways = leader
            .windows(3)
            .map(|at| (at[0].lateral - 2.0 * at[1].lateral + at[2].lateral).abs() / 0.0025);
        assert!(largest(sideways) <= mu * G, "seed {seed}");
    }
}

#[test]
fn a_leader_slows_for_a_slippery_curve() {
    let record = run("(physics: Road, speed: 25, duration: 80, dt: 0.1, vehicles: [()],
          road: (grip: [(0, 0.2)], layout: [Straight(600), Curve(length: 600, radius: 200)]))");
    let in_curve = record.car(0, 0.0, 80.0).filter(|car| (880.0..920.0).contains(&car.position));
    let fastest = largest(in_curve.map(|car| car.speed));
    assert!((14.0..(0.2 * G * 200.0).sqrt()).contains(&fastest), "{fastest}");
}

#[test]
fn a_patch_that_the_guard_is_not_told_of_is_a_false_premise() {
    for (told, crashes) in [("", false), ("told_grip: []", true)] {
        // The leader stops just past the ice, on which its follower then has to brake.
        let scene = scene(&format!(
            "(physics: Road, guard: true, start: Safe, controller: Path, speed: 25, duration: 30,
              road: (grip: [(0, 1), (200, 0.1), (300, 1)], {told}), vehicles: [(), ()],
              events: [(time: 12, action: Brake())])"
        ));
        assert_eq!(GuardReport::of(&scene).guaranteed, !crashes);
        assert_eq!(warnings(&scene).concat().contains("told_grip"), crashes);
        assert_eq!(finish(&scene).summary().collisions > 0, crashes);
    }
}

#[test]
fn a_grip_that_cannot_be_is_refused() {
    for (road, cause) in [
        ("grip: [(0, 0)]", "road.grip.0.1"),
        ("grip: [(9, 0.5), (3, 0.5)]", "in order"),
        ("grip: [(0, 0.1)], grade: [(0, -0.15)]", "steepest slope"),
    ] {
        let error = Scene::parse(&format!("(physics: Road, vehicles: [()], road: ({road}))")).err();
        assert!(error.unwrap().to_string().contains(cause), "{road}");
    }
    assert!(Scene::parse("(vehicles: [()], road: (grip: [(0, 0.5)]))").is_err());
}

#[test]
fn grip_and_slope_are_weighed_place_by_place_and_what_is_not_simulated_is_warned_of() {
    let curve = "layout: [Curve(length: 200, radius: 150)]";
    for (road, warning) in [
        ("grade: [(0, -0.08), (100, 0)], grip: [(0, 0.9), (2000, 0.06)]".into(), None),
        ("length: 1000, grip: [(0, 0.9), (5000, 0.2)]".into(), Some("past the end")),
        (format!("{curve}, grip: [(0, 0.1)]"), Some("too fast for the grip")),
        (format!("{curve}, grip: [(0, 0.1)], told_grip: []"), Some("not told")),
    ] {
        let said = warnings(&scene(&format!(
            "(physics: Road, speed: 25, vehicles: [()], road: ({road}))"
        )))
        .concat();
        assert!(
            warning.map_or(said.is_empty(), |warning| said.contains(warning)),
            "{road}: {said}"
        );
    }
}

#[test]
fn drivers_who_are_told_of_the_grip_stop_in_time_on_it() {
    let scene = scene(
        "(physics: Road, guard: true, duration: 120, dt: 0.1, speed: 25, position: 400, vehicles: [()],
          road: (lanes: 1, length: 2000, grip: [(0, 0.9), (700, 0.2)]), flows: [(rate: 1500)],
          events: [(time: 20, action: Brake())])",
    );
    assert!(GuardReport::of(&scene).conditions.concat().contains("no driver of the traffic"));
    assert!(Record::of(&scene).logged("collision").is_empty());
}
