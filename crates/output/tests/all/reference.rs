//! Runs against solutions from SciPy's DOP853 and from SUMO.

use super::*;
use headway_output::rows::TRAJECTORY;

fn compare(name: &str, scene: &Scene) {
    let record = Record::of(scene);
    let mut reader = csv::Reader::from_path(data(&format!("{name}.csv"))).unwrap();
    let headings = reader.headers().unwrap().clone();
    let mut compared = 0;
    for row in reader.records().map(Result::unwrap) {
        let car = &record.at(row[0].parse().unwrap())[row[1].parse::<usize>().unwrap()];
        for (heading, cell) in headings.iter().zip(&row).skip(2) {
            let ours =
                (TRAJECTORY.iter().find(|column| column.name == heading).unwrap().value)(car);
            let tolerance = match heading {
                _ if name == "sumo_ploeg" => 0.01,
                "gain_e" | "gain_v" | "gain_a" | "gain_u" | "u_command" | "accel" => 0.02,
                _ => 1e-3,
            };
            let close = match (ours, cell.parse::<f64>().ok()) {
                (Some(ours), Some(theirs)) => (ours - theirs).abs() <= tolerance,
                (ours, theirs) => ours == theirs,
            };
            assert!(
                close,
                "{name} at {} s, vehicle {}: {heading} is {ours:?}, not {cell}",
                &row[0], &row[1]
            );
            compared += 1;
        }
    }
    assert!(compared > 1000);
}

#[test]
fn every_reference_scene_matches() {
    for name in [
        "mixed_fleet",
        "baseline_collides",
        "mrac_leaves_bound",
        "near_barrier",
        "all_four_gains",
        "uneven_start",
        "sumo_ploeg",
    ] {
        compare(name, &Scene::load(data(&format!("{name}.ron"))).unwrap());
    }
}

#[test]
fn the_built_in_copies_match_too() {
    for name in ["mixed_fleet", "baseline_collides", "mrac_leaves_bound", "near_barrier"] {
        compare(name, &Scene::load(name).unwrap());
    }
}

#[test]
fn the_road_is_the_ideal_model_until_a_limit_binds() {
    let text = std::fs::read_to_string(data("mixed_fleet.ron")).unwrap().replace("Ideal", "Road");
    compare(
        "mixed_fleet",
        &scene(&text.replace("standstill: 2.0", "standstill: 2.0, max_accel: 50, max_brake: 50")),
    );
}

#[test]
fn ticks_of_1_10_and_100_ms_agree_within_a_centimetre() {
    for name in ["mixed_fleet", "near_barrier", "all_four_gains"] {
        // Steps off every grid.
        let text = std::fs::read_to_string(data(&format!("{name}.ron")))
            .unwrap()
            .replace("(25.0,", "(25.0437,");
        let [fine, usual, coarse] =
            ["0.001", "0.01", "0.1"].map(|dt| run(&text.replace("dt: 0.01", &format!("dt: {dt}"))));
        for (time, cars) in &coarse.ticks {
            for (car, (a, b)) in cars.iter().zip(fine.at(*time).iter().zip(usual.at(*time))) {
                assert_near(car.position, a.position, 0.01);
                assert_near(b.position, a.position, 0.01);
            }
        }
    }
}

#[test]
fn a_nominal_leader_follows_the_closed_form_after_a_step_off_the_grid() {
    let (h, tau, from) = (0.7, 0.3, 1.2345);
    let record = run("(duration: 6.003, drive: Steps([(1.2345, 2)]), vehicles: [()])");
    assert_eq!(record.ticks.last().unwrap().0, 6.003);
    for (time, cars) in &record.ticks {
        let t = (time - from).max(0.0);
        let lag =
            (h * h * (1.0 - (-t / h).exp()) - tau * tau * (1.0 - (-t / tau).exp())) / (h - tau);
        assert_near(cars[0].speed, 20.0 + 2.0 * (t - lag), 1e-7);
        assert_near(cars[0].virtual_speed.unwrap(), 20.0 + 2.0 * (t - lag), 1e-9);
    }
}

#[test]
fn safety_measures_match_a_steady_approach() {
    // 40 m at 10 m/s for 3.5 s: the time to collision falls from 4 s to 0.5 s.
    let mut exposure = headway_simulation::Exposure::default();
    (1..=3500).for_each(|tick| exposure.add(40.0 - 0.01 * f64::from(tick), 10.0, 0.001));
    assert_near(exposure.min_gap, 5.0, 1e-9);
    assert_near(exposure.min_ttc, 0.5, 1e-9);
    assert_near(exposure.tet, 2.5, 2e-3);
    assert_near(exposure.tit, 2.5 * 2.5 / 2.0, 2e-3);
    assert_near(exposure.max_drac, 100.0 / 10.0, 1e-9);
}

#[test]
fn jerk_and_peak_command_match_a_steady_sine() {
    let summary = finish(&scene(
        "(duration: 2000, drive: Sine(amplitude: 1, frequency: 0.1), vehicles: [()])",
    ))
    .summary();
    let omega = std::f64::consts::TAU * 0.1;
    let command = 1.0 / (1.0 + (0.7 * omega).powi(2)).sqrt();
    assert_near(summary.vehicles[0].peak_command, command, 0.01);
    assert_near(
        summary.vehicles[0].rms_jerk,
        omega * command / (2.0 + 2.0 * (0.3 * omega).powi(2)).sqrt(),
        1e-3,
    );
}
