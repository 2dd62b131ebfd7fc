//! `Robust`, its rival `Observer`, and the `Prescribed` leader behind which they are compared.

use super::road::turns;
use super::*;
use headway_certificate::Certificate;

/// A scene's fields for vehicles that act late, on noisy samples, with no limits in the way.
const LATE: &str =
    "dt: 0.1, physics: Road, control_rate: 50, noise: (accel: 0.05), design: (dead_time: 0.2)";
const STOP: &str = "Steps([(5, 1), (10, 0), (25, -4), (31, 0)])";

fn late_fleet(controller: &str, seed: u64) -> Scene {
    scene(&format!(
        "(seed: {seed}, duration: 45, {LATE}, controller: {controller}, drive: {STOP}, vehicles: \
         [(controller: Prescribed),
          (count: 5, max_accel: 10, max_brake: 12, random: (tau: (0.1, 0.9), efficiency: (0.6, \
         1.1), dead_time: (0.1, 0.3)))])"
    ))
}

fn worst(summary: &Summary, measure: impl Fn(&headway_simulation::VehicleSummary) -> f64) -> f64 {
    largest(summary.vehicles[1..].iter().map(measure))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
fn in_the_ideal_model_it_stays_within_the_barrier_and_within_its_certified_bound() {
    let mut nearest = 0.0_f64;
    for seed in 0..40 {
        let mut dice = Dice::new(seed);
        let vehicles: Vec<String> = (0..4).map(|_| format!("({})", dice.engine())).collect();
        let (design, drive, damping) = (dice.design(), dice.drive(), dice.scale(0.02, 2.0));
        let scene = scene(&format!(
            "(duration: 30, speed: 22, controller: Robust, robust: (damping: {damping}), design: \
             ({design}), drive: {drive},
              vehicles: [{}])",
            vehicles.join(",")
        ));
        let report = serde_json::to_value(Certificate::of(&scene, None)).unwrap();
        let record = Record::of(&scene);
        let reached = record.summary.max_tracking_error.unwrap() / scene.design.c;
        assert!(reached < 1.0, "seed {seed}");
        nearest = nearest.max(reached);
        for number in 1..4 {
            let bound = report[if number == 1 { "first_follower" } else { "other_followers" }]
                .as_f64()
                .unwrap();
            let error =
                largest(record.car(number, 0.0, 30.0).map(|car| car.spacing_error.unwrap().abs()));
            assert!(error < bound, "seed {seed}, vehicle {number}: {error} of {bound}");
        }
    }
    assert!(nearest > 0.5, "no run came near the barrier");
}

#[test]
fn it_is_certified_at_a_third_of_a_metre_and_rides_smoothly_there() {
    let jerks = (0..9).map(|seed| {
        let scene = scene(&format!(
            "(seed: {seed}, duration: 45, controller: Robust, design: (c: 0.1), drive: {STOP},
              vehicles: [(count: 6, standstill: 0.35, random: (tau: (0.1, 0.9), efficiency: (0.6, \
             1.1)))])"
        ));
        assert_eq!(serde_json::to_value(Certificate::of(&scene, None)).unwrap()["certified"], true);
        let summary = finish(&scene).summary();
        assert!(summary.collisions == 0 && summary.max_tracking_error.unwrap() < 0.1);
        worst(&summary, |car| car.rms_jerk)
    });
    assert!(median(jerks.collect()) <= 0.55);
}

#[test]
fn a_truck_that_rings_under_the_papers_law_does_not_under_it() {
    let commands = |controller: &str| {
        let record = run(&format!(
            "(physics: Road, speed: 20, duration: 20, controller: {controller}, drive: Steps([(5, \
             -1.5), (10, 0)]),
              vehicles: [(preset: Car), (preset: Truck)])"
        ));
        record.car(1, 5.0, 10.0).map(|car| car.command).collect::<Vec<f64>>()
    };
    let [paper, robust] = ["SetTheoretic", "Robust"].map(commands);
    assert!(largest(paper.iter().copied()) > 1.0 && turns(paper.into_iter(), 0.3) > 2);
    assert!(robust.iter().all(|command| (-4.0..0.05).contains(command)));
    assert!(turns(robust.into_iter(), 0.3) <= 1);
}

#[test]
fn late_noisy_fleets_keep_their_gaps_smoothly_where_the_baseline_crashes() {
    let summaries = |controller: &str| {
        (0..15).map(|seed| finish(&late_fleet(controller, seed)).summary()).collect()
    };
    let [robust, observer, baseline]: [Vec<Summary>; 3] =
        ["Robust", "Observer", "Ploeg"].map(summaries);
    let errors = |runs: &[Summary]| {
        median(runs.iter().map(|run| worst(run, |car| car.max_spacing_error.unwrap())).collect())
    };
    assert!(robust.iter().all(|run| run.collisions == 0));
    assert!(errors(&robust) < 0.3);
    assert!(median(robust.iter().map(|run| worst(run, |car| car.rms_jerk)).collect()) < 0.6);
    assert!(errors(&observer) < 0.3 * errors(&baseline));
    assert!(baseline.iter().filter(|run| run.collisions > 0).count() > 10);
}

#[test]
fn its_estimates_find_the_engine_and_find_it_again_after_a_change_of_load() {
    for seed in 0..8 {
        let mut dice = Dice::new(seed);
        let [first, second] = [(); 2].map(|()| (dice.between(0.2, 0.9), dice.between(0.6, 1.1)));
        let (world, late) = if seed % 2 == 0 { (LATE, 0.2) } else { ("dt: 0.1", 0.0) };
        let pulses: Vec<String> =
            (0..24).map(|pulse| format!("({}, {})", 5 * pulse, [1.0, -1.0][pulse % 2])).collect();
        let record = run(&format!(
            "(seed: {seed}, duration: 120, {world}, controller: Robust, drive: Steps([{}]),
              vehicles: [(count: 2, tau: {}, efficiency: {}, dead_time: {late}, max_accel: 10)],
              events: [(time: 60, action: Engine(vehicle: 1, tau: {}, efficiency: {}))])",
            pulses.join(","),
            first.0,
            first.1,
            second.0,
            second.1
        ));
        for (time, number, (tau, efficiency)) in
            [(59.0, 1, first), (120.0, 0, first), (120.0, 1, second)]
        {
            let car = &record.at(time)[number];
            assert_near(car.tau_estimate.unwrap(), tau, 0.06);
            assert_near(car.efficiency_estimate.unwrap(), efficiency, 0.04);
        }
    }
}

#[test]
fn it_comes_to_rest_stays_there_and_pulls_away_smoothly() {
    for (controller, slope) in [("Robust", 0.0), ("Robust", -0.03), ("Observer", 0.0)] {
        let record = run(&format!(
            "(duration: 140, dt: 0.1, speed: 10, physics: Realistic, controller: {controller}, \
             road: (grade: [(0, {slope})]),
              drive: Steps([(10, -1), (20, 0), (100, 0.6), (115, 0)]), vehicles: [(), (preset: \
             Van), (preset: Truck), ()])"
        ));
        assert_eq!(record.summary.collisions, 0);
        for number in 1..4 {
            let case = format!("{controller} on {slope}, vehicle {number}");
            let [early, late] = [50.0, 99.0].map(|time| &record.at(time)[number]);
            assert!(late.position - early.position < 0.05, "{case}");
            assert!((1.0..3.5).contains(&late.gap.unwrap()), "{case}: {:?}", late.gap);
            assert!(
                largest(record.car(number, 99.0, 140.0).map(|car| car.accel.abs())) < 1.2,
                "{case}"
            );
            assert_near(record.last()[number].speed, 9.0, 0.15);
        }
    }
}

#[test]
fn it_holds_its_gap_on_a_six_per_cent_grade() {
    for slope in [0.06, -0.06] {
        let record = run(&format!(
            "(duration: 120, {LATE}, controller: Robust, road: (grade: [(200, 0), (400, \
             {slope})]),
              vehicles: [(count: 4, max_accel: 3, random: (tau: (0.1, 0.9), efficiency: (0.6, \
             1.1), dead_time: (0.1, 0.3)))])"
        ));
        assert_near(record.last()[0].speed, 20.0, 0.1);
        for number in 1..4 {
            let error = |from: f64| {
                largest(record.car(number, from, 120.0).map(|car| car.spacing_error.unwrap().abs()))
            };
            assert!(
                error(0.0) < 0.6 && error(80.0) < 0.15,
                "{slope}: {} and {}",
                error(0.0),
                error(80.0)
            );
        }
    }
}

#[test]
fn an_hour_of_cruising_on_noisy_sensors_moves_nothing() {
    let record = run("(duration: 3600, dt: 0.1, speed: 23, physics: Realistic, controller: \
                      Robust, drive: Steps([(5, -1), (8, 1), (11, 0)]),
          vehicles: [(), (preset: Truck), (preset: Van)])");
    for number in 0..3 {
        let [early, late] = [60.0, 3600.0].map(|time| &record.at(time)[number]);
        assert_near(late.tau_estimate.unwrap(), early.tau_estimate.unwrap(), 0.03);
        assert_near(late.efficiency_estimate.unwrap(), early.efficiency_estimate.unwrap(), 0.03);
        assert!(
            largest(record.car(number, 60.0, 3600.0).map(|car| (car.speed - 23.0).abs())) < 0.3
        );
        assert!(
            largest(
                record.car(number, 60.0, 3600.0).map(|car| car.spacing_error.unwrap_or(0.0).abs())
            ) < 0.5
        );
    }
}

#[test]
fn a_prescribed_leader_moves_as_the_closed_form_says_whatever_its_engine_and_its_followers() {
    // A step of 1 m/s² through the lags h and τ̄.
    let speed = |t: f64, [h, tau]: [f64; 2]| {
        20.0 + t - h - tau + (h * h * (-t / h).exp() - tau * tau * (-t / tau).exp()) / (h - tau)
    };
    for physics in ["Ideal", "Road", "Realistic"] {
        for controller in ["SetTheoretic", "Mrac", "Robust", "Observer", "Acc", "Idm"] {
            let record = run(&format!(
                "(duration: 5, physics: {physics}, controller: {controller}, design: (h: 0.7, \
                 tau: 0.3), drive: Steps([(0, 1)]),
                  road: (grade: [{}]), vehicles: [(controller: Prescribed, preset: Truck), ()])",
                if physics == "Ideal" { "" } else { "(0, 0.05)" }
            ));
            for time in [0.5, 2.0, 5.0] {
                assert_near(record.at(time)[0].speed, speed(time, [0.7, 0.3]), 1e-4);
            }
        }
    }
}

#[test]
fn every_compared_controller_meets_the_same_leader() {
    let compared = scene(&format!(
        "(duration: 35, compare: [Mrac, Robust, Idm], drive: {STOP}, vehicles: [(count: 3, tau: \
         0.8, efficiency: 0.6)])"
    ));
    let records: Vec<Record> = compared.variants().unwrap().iter().map(Record::of).collect();
    for record in &records[1..] {
        assert_near(record.last()[0].position, records[0].last()[0].position, 1e-3);
        assert!(record.summary.vehicles[1].rms_jerk != records[0].summary.vehicles[1].rms_jerk);
    }
}

#[test]
fn a_late_vehicle_changes_nothing_ahead_of_it() {
    for controller in ["Robust", "Observer"] {
        let [prompt, late] = [0.0, 0.05].map(|dead_time| {
            run(&format!(
                "(duration: 35, controller: {controller}, drive: {STOP}, vehicles: [(), (preset: \
                 Truck), (dead_time: {dead_time})])"
            ))
        });
        assert_near(late.at(28.0)[1].position, prompt.at(28.0)[1].position, 1e-6);
    }
}

#[test]
fn a_design_near_its_delay_margin_is_warned_of() {
    for (fields, warns) in
        [("control_rate: 0.5", true), ("design: (dead_time: 3)", true), ("control_rate: 2", false)]
    {
        let scene = scene(&format!("(controller: Robust, {fields}, vehicles: [(count: 2)])"));
        assert_eq!(
            headway_certificate::warnings(&scene).concat().contains("oscillate"),
            warns,
            "{fields}"
        );
    }
}
