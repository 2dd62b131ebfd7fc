//! Scenes of which a verdict could be false, and the ride behind a guard that holds the gap.

use super::*;
use headway_certificate::{Certificate, GuardReport, Verdict, warnings};

use headway_model::control::own::{Controller, Seen};

const REAL: &str = "physics: Realistic, controller: Robust, guard: true, start: Safe, speed: 25";
const EXACT: &str = "noise: (gap: 0, speed: 0, accel: 0)";

#[test]
fn a_near_vehicle_in_the_lane_being_entered_stays_watched() {
    for standstill in [0.1, 0.2, 0.5, 2.0] {
        for brakes in [2.3, 2.7, 3.1] {
            let record = run(&format!(
                "(physics: Road, guard: true, start: Safe, controller: Path, path: (gap: 0.25), speed: 6, duration: 12,
                  vehicles: [(count: 2, tau: 0.1, standstill: {standstill})],
                  events: [(time: 0, action: Leave(vehicle: 0)), (time: 1.9, action: ChangeLane(to: 1, vehicle: 1)),
                           (time: {brakes}, action: Brake(vehicle: 0))])"
            ));
            assert_eq!(record.summary.collisions, 0, "{standstill} {brakes}");
        }
    }
}

#[test]
fn a_recording_that_brakes_harder_than_its_preset_is_a_false_premise() {
    for (brake, holds) in [(4.9, true), (9.0, false)] {
        let text = "(physics: Road, guard: true, start: Safe, controller: Path, drive: Trace(path: \"a.csv\"),
                     vehicles: [(preset: Truck, controller: Recorded), (preset: Truck)])";
        let scene = Stop { speed: 25.0, brake, from: 10.0 }.in_scene(text).unwrap();
        assert_eq!(GuardReport::of(&scene).guaranteed, holds);
        assert_eq!(finish(&scene).summary().collisions == 0, holds);
    }
}

#[test]
fn certify_and_the_guard_agree_on_which_start_is_safe() {
    let mut verdicts = [0; 2];
    for seed in 0..200 {
        let mut dice = Dice::new(seed);
        let (h, latency, range) =
            (dice.between(0.1, 1.5), dice.between(0.0, 0.6), dice.between(50.0, 200.0));
        let vehicles = dice.pick(&["(), ()", "(preset: Truck)", "(preset: Van), (preset: Bus)"]);
        let scene = scene(&format!(
            "(physics: Road, guard: true, controller: Acc, acc: (h: {h}), duration: 8, dt: 0.1, speed: 25, vehicles: [{vehicles}],
              radar: (latency: {latency}, range: {range}), events: [(time: 0, action: Brake())])"
        ));
        let (record, holds) = (Record::of(&scene), GuardReport::of(&scene).guaranteed);
        assert_eq!(record.logged("guard_unsafe").is_empty(), holds, "seed {seed}");
        let contact = record.logged("collision").first().map_or(f64::INFINITY, |entry| entry.time);
        assert!(!holds || contact.is_infinite(), "seed {seed}");
        assert!(
            record.logged("guard_safe").iter().all(|entry| entry.time < contact),
            "seed {seed}"
        );
        verdicts[usize::from(holds)] += 1;
    }
    assert!(verdicts.iter().all(|count| *count > 30), "{verdicts:?}");
}

#[test]
fn the_ideal_verdict_speaks_of_reversing() {
    let backs = "(duration: 40, speed: 0, vehicles: [(), (standstill: 30, gap_error: -28), ()])";
    assert!(Verdict::of(&scene(backs)).reasons.concat().contains("reverse even with nominal"));
    let to_rest = "(speed: 30, drive: Steps([(2, -6), (7, 0)]), vehicles: [(), ()])";
    let said = |text: &str| Certificate::of(&scene(text), None).to_string();
    assert!(said(to_rest).contains("Reversing is not ruled out"));
    assert!(said(&to_rest.replace("30", "35")).contains("Reversing is ruled out"));
}

#[test]
fn a_guard_that_holds_the_gaps_lets_neither_noise_nor_a_dip_grow() {
    for (preset, h) in [("Truck", 0.7), ("Car", 0.3), ("Bus", 0.3)] {
        let string =
            format!("{REAL}, design: (h: {h}), dt: 0.1, vehicles: [(count: 15, preset: {preset})]");
        let cruise = scene(&format!("({string}, duration: 60)"));
        let certificate = Certificate::of(&cruise, None);
        assert!(
            certificate.string_stable.is_none()
                && certificate.string_assumptions[0].contains("guard")
        );
        let cars = finish(&cruise).summary().vehicles;
        assert!(cars[1..].iter().all(|car| car.energy < cars[0].energy), "{preset}");
        let jerk = largest(cars.iter().map(|car| car.rms_jerk));
        assert!(jerk < 0.5, "{preset}: {jerk}");
        let dip = run(&format!(
            "({string}, {EXACT}, duration: 70, drive: Steps([(5, -3), (8, 0), (12, 0.2), (57, 0)]))"
        ));
        let depth = |number: usize| largest(dip.car(number, 0.0, 70.0).map(|car| 25.0 - car.speed));
        assert!((1..15).all(|number| depth(number) <= depth(number - 1) + 0.01), "{preset}");
    }
}

#[derive(Clone)]
struct FlatOut;

impl Controller for FlatOut {
    fn step(&mut self, _: &Seen, _: f64) -> f64 {
        10.0
    }
}

#[test]
fn a_guard_that_holds_the_gap_amplifies_no_frequency() {
    for seed in 0..30 {
        let mut dice = Dice::new(seed);
        let (frequency, speed) = (dice.scale(0.03, 0.6), dice.between(8.0, 32.0));
        let (tau, late, brake) =
            (dice.between(0.1, 1.0), dice.between(0.0, 0.5), dice.between(3.0, 8.0));
        let scene = scene(&format!(
"(physics: Road, guard: true, start: Safe, controller: Acc, acc: (h: 0.1), control_rate: 50, speed: {speed},
              duration: {}, dt: 0.05, drive: Sine(amplitude: 0.1, frequency: {frequency}),
              vehicles: [(controller: Ploeg), (tau: {tau}, dead_time: {late}, max_brake: {brake})])",
            40.0 + 2.0 / frequency
        ));
        let record = Record::of(&scene.with_controller(1, FlatOut).unwrap());
        let swing =
            |number: usize| largest(record.car(number, 40.0, 1e3).map(|car| car.accel.abs()));
        let gain = swing(1) / swing(0);
        assert!(gain < 1.0, "seed {seed}: {gain} at {frequency} Hz, {tau} {late} {brake} {speed}");
    }
}

#[test]
fn noise_costs_a_quick_vehicle_little_energy_and_comfort() {
    let follower = |noise: &str| {
        let pair = "vehicles: [(count: 2, preset: Truck, tau: 0.2, dead_time: 0.1)]";
        let text = format!("({REAL}, duration: 100, design: (h: 0.3), {pair}, {noise})");
        finish(&scene(&text)).summary().vehicles.remove(1)
    };
    let (noisy, exact) = (follower(""), follower(EXACT));
    assert_near(noisy.energy.unwrap() / exact.energy.unwrap(), 1.0, 0.03);
    assert!(noisy.guard_interventions > 0 && noisy.rms_jerk < 0.5, "{}", noisy.rms_jerk);
}

#[test]
fn a_verdict_or_a_measure_says_what_it_rests_on() {
    let trucks =
        scene("(physics: Realistic, controller: Robust, vehicles: [(count: 3, preset: Truck)])");
    assert!(Certificate::of(&trucks, None).to_string().contains("a real follower can amplify"));
    let said = warnings(&scene("(physics: Realistic, vehicles: [(count: 6)])")).concat();
    assert!(said.contains("spoils energy") && said.contains("`Robust`"), "{said}");
}
