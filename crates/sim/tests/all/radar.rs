//! A radar's range and latency.

use super::*;
use headway_certificate::GuardReport;
use nalgebra::Complex;

#[test]
fn with_a_latency_acc_has_the_gain_of_its_delayed_law() {
    for (latency, frequency, dt) in [(0.1, 0.1, 0.01), (0.33, 0.2, 0.01), (0.25, 0.05, 0.1)] {
        let record = run(&format!(
            "(duration: 200, dt: {dt}, controller: Acc, radar: (latency: {latency}), drive: \
             Sine(amplitude: 0.5, frequency: {frequency}),
              vehicles: [(count: 2)])"
        ));
        // The gap and the speed ahead are late, and the car's own speed is not.
        let s = Complex::new(0.0, std::f64::consts::TAU * frequency);
        let late = (-s * latency).exp();
        let gain = late * (s + 0.1) / (s * s * (s * 0.3 + 1.0) * 1.2 + s * 1.12 + late * 0.1);
        assert_near(
            record.amplitude(1, frequency, 2.0) / record.amplitude(0, frequency, 2.0),
            gain.norm_sqr().sqrt(),
            0.004,
        );
    }
}

#[test]
fn nothing_is_done_about_a_vehicle_that_is_out_of_range() {
    let approach = |radar: &str| {
        run(&format!(
            "(physics: Road, speed: 25, duration: 60, radar: ({radar}), vehicles: [()], events: \
             [(time: 1, action: Obstacle(ahead: 400))])"
        ))
    };
    let first_braking = |record: &Record| {
        record.car(0, 0.0, 60.0).find(|car| car.accel < -0.01).unwrap().gap.unwrap()
    };
    assert!(first_braking(&approach("")) > 150.0);
    assert_near(first_braking(&approach("range: 90")), 90.0, 2.0);
    assert_near(first_braking(&approach("range: 90, latency: 0.4")), 80.0, 2.0);
}

#[test]
fn a_follower_that_has_lost_sight_of_its_platoon_keeps_its_speed() {
    let record = run("(physics: Road, speed: 20, duration: 100, controller: Robust, radar: \
                      (range: 60), vehicles: [(count: 2)],
          events: [(time: 1, action: Brake(vehicle: 1, decel: 3, duration: 5))])");
    assert_near(record.last()[1].speed, 20.0, 0.05);
    assert!(record.last()[1].gap > Some(60.0));
}

#[test]
fn a_guard_keeps_to_a_speed_from_which_it_can_stop_within_its_range() {
    let mut dice = Dice::new(3);
    for _ in 0..12 {
        let (range, latency, preset) =
            (dice.between(30.0, 90.0), dice.between(0.0, 0.5), dice.pick(&["Car", "Van", "Truck"]));
        let scene = scene(&format!(
            "(physics: Realistic, controller: Robust, guard: true, start: Safe, speed: 8, \
             duration: 110, dt: 0.1,
              radar: (range: {range}, latency: {latency}), drive: Steps([(0, 1), (30, 0)]), \
             vehicles: [(preset: {preset}), (preset: Bus)],
              events: [(time: 50, action: Obstacle(ahead: 400))])"
        ));
        assert!(GuardReport::of(&scene).false_premises.is_empty());
        let record = Record::of(&scene);
        let fastest = largest(record.car(0, 0.0, 110.0).map(|car| car.speed));
        let brake = scene.vehicles[0].engine.max_brake;
        assert!(
            (0.3 * range..range).contains(&(fastest * fastest / (2.0 * brake))),
            "{fastest} m/s within {range} m"
        );
        assert!(
            record.logged("collision").is_empty() && record.logged("guard_unsafe").is_empty(),
            "{:?}",
            record.events
        );
    }
    let hasty = scene(
        "(physics: Road, guard: true, speed: 30, radar: (range: 50), vehicles: [(count: 2)])",
    );
    assert!(GuardReport::of(&hasty).false_premises[0].contains("radar.range"));
}

#[test]
fn guarded_stops_allow_for_the_latency() {
    let mut dice = Dice::new(4);
    for _ in 0..60 {
        let (latency, speed, brakes) =
            (dice.between(0.0, 1.0), dice.between(5.0, 35.0), dice.between(0.0, 10.0));
        let scene = scene(&format!(
            "(physics: Road, controller: Path, guard: true, start: Safe, speed: {speed}, \
             duration: 25, dt: 0.1, radar: (latency: {latency}),
              radio: (loss: 1), acc: (h: 0.2), vehicles: [(), ({})], events: [(time: {brakes}, \
             action: Brake())])",
            dice.engine()
        ));
        assert!(GuardReport::of(&scene).guaranteed);
        assert_eq!(finish(&scene).summary().collisions, 0);
    }
}
