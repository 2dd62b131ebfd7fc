//! Mass, drag, power, top speed and energy, and what `physics: Realistic` supplies.

use super::*;
use headway_scene::syntax;

/// The force that keeps a 30 t truck with 6 m² of drag area at `speed` on `slope`, with this share
/// of its drag.
fn force(speed: f64, slope: f64, share: f64) -> f64 {
    30_000.0 * 9.81 * (0.006 + slope) + share * 0.5 * 1.2 * 6.0 * speed * speed
}

const TRUCK: &str = "preset: Truck, mass: 30000, drag_area: 6";

#[test]
fn steady_power_and_energy_are_the_closed_form_and_fall_in_a_slipstream() {
    for (physics, slope) in [("Ideal", 0.0), ("Road", 0.0), ("Road", 0.01), ("Realistic", 0.01)] {
        let grade =
            if slope > 0.0 { format!("road: (grade: [(0, {slope})]),") } else { String::new() };
        let record = run(&format!(
            "(duration: 1500, dt: 0.1, speed: 22, physics: {physics}, {grade} controller: Ploeg,
              noise: (gap: 0, speed: 0, accel: 0), vehicles: [({TRUCK}), ({TRUCK})])"
        ));
        let sheltered = 0.2241 * record.last()[1].gap.unwrap().powf(0.1369) + 0.5016;
        assert!((0.8..0.86).contains(&sheltered));
        for (number, share) in [(0, 1.0), (1, sheltered)] {
            let force = force(22.0, slope, share);
            assert_near(record.last()[number].wheel_power.unwrap() / (22.0 * force), 1.0, 1e-6);
            assert_near(
                record.summary.vehicles[number].energy.unwrap() / (force * 1e5 / 3.6e6),
                1.0,
                2e-3,
            );
        }
    }
    assert_eq!(run("(duration: 1, vehicles: [()])").summary.vehicles[0].energy, None);
}

#[test]
fn braking_gives_no_energy_back() {
    let record = run("(duration: 60, speed: 0, drive: Steps([(1, 2), (11, 0), (30, -2), (40, \
                      0)]),
          vehicles: [(mass: 1000, rolling_resistance: 0)])");
    let energy = record.summary.vehicles[0].energy.unwrap() * 36.0 * record.last()[0].position;
    assert_near(energy / (0.5 * 1000.0 * 20.0 * 20.0), 1.0, 1e-4);
}

#[test]
fn a_laden_truck_slows_on_a_hill_to_the_speed_that_its_power_holds() {
    for (physics, controller) in
        [("Road", "SetTheoretic"), ("Road", "Acc"), ("Realistic", "Ploeg"), ("Road", "Idm")]
    {
        let record = run(&format!(
            "(duration: 500, dt: 0.1, speed: 24, physics: {physics}, controller: {controller},
              road: (grade: [(100, 0), (200, 0.05), (5000, 0.05), (5100, 0)]), vehicles: \
             [({TRUCK}, power: 250000), ()])"
        ));
        let speed = record.at(250.0)[0].speed;
        assert_near(speed * force(speed, 0.05, 1.0) / 250e3, 1.0, 1e-3);
        assert!(largest(record.car(0, 0.0, 500.0).map(|car| car.speed)) < 25.0, "{controller}");
        assert_near(record.last()[0].speed, 24.0, 0.05);
        assert_eq!(record.summary.collisions, 0, "{controller}");
    }
}

#[test]
fn nothing_passes_its_top_speed() {
    for seed in 0..16 {
        let mut dice = Dice::new(seed);
        let top = dice.between(21.0, 30.0);
        let record = run(&format!(
            "(duration: 60, dt: 0.1, seed: {seed}, physics: {}, controller: {}, road: (grade: \
             [(0, 0), (500, {})]),
              drive: Steps([(1, 3), (9, 0)]), vehicles: [(count: 3, top_speed: {top}, random: \
             (tau: (0.1, 1)))])",
            dice.pick(&["Road", "Realistic"]),
            dice.pick(&["SetTheoretic", "Ploeg", "Acc", "Path", "Idm"]),
            dice.between(-0.08, 0.02),
        ));
        let fastest = largest(record.ticks.iter().flat_map(|tick| &tick.1).map(|car| car.speed));
        assert!((top - 0.1..top + 1e-6).contains(&fastest), "seed {seed}: {fastest} against {top}");
    }
    let error =
        Scene::parse("(physics: Road, vehicles: [(speed: 30, top_speed: 25)])").err().unwrap();
    assert_eq!(error.field.as_deref(), Some("vehicles.0.speed"));
    let slow = scene(
        "(physics: Realistic, speed: 33, controller: Ploeg, vehicles: [(), (preset: Truck)])",
    );
    assert!(
        slow.vehicles[1].speed == 29.0
            && headway_certificate::warnings(&slow)[0].contains("top speed of vehicle 1")
    );
}

#[test]
fn realistic_is_the_road_with_its_figures_written_out_and_a_written_field_wins() {
    let text = "(duration: 15, physics: Realistic, controller: Ploeg, noise: (gap: 0), drive: \
                Steps([(1, -2), (4, 0)]),
                 vehicles: [(preset: Van), (preset: Truck, dead_time: 0, mass: 9000), (random: \
                (dead_time: (0.3, 0.4)))])";
    let realistic = scene(text);
    assert_eq!((realistic.control_rate, realistic.design.dead_time), (Some(50.0), Some(0.2)));
    assert_eq!((realistic.noise.gap, realistic.noise.accel), (0.0, 0.05));
    let truck = &realistic.vehicles[1];
    assert_eq!(
        (truck.dead_time, truck.road_load.map(|load| (load.mass, load.power))),
        (0.0, Some((9000.0, 300e3)))
    );
    assert!((0.3..0.4).contains(&realistic.vehicles[2].dead_time));
    let written = syntax::to_text(&realistic.filled()).unwrap().replace("Realistic", "Road");
    assert_eq!(run(&written).last(), Record::of(&realistic).last());
}

#[test]
fn the_wheels_never_get_more_than_the_engines_power() {
    let record = run("(duration: 60, speed: 0, physics: Realistic, controller: Ploeg, drive: \
                      Steps([(1, 1), (25, 0)]),
          vehicles: [(preset: Truck, power: 300000)])");
    assert_near(
        largest(record.car(0, 0.0, 60.0).map(|car| car.wheel_power.unwrap())),
        300e3,
        1.5e3,
    );
}
