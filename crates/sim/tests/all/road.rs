//! Limits, standstill, slopes, and the other controllers.

use super::*;
use headway_road::centre_line::{CentreLine, Section};

#[test]
fn braking_at_the_limit_follows_the_closed_form_and_stops_for_good() {
    let record = run("(duration: 10, physics: Road, vehicles: [(tau: 0.5, efficiency: 0.7, \
                      max_brake: 5)], events: [(time: 0, action: Brake())])");
    assert_near(record.at(2.0)[0].speed, 20.0 - 5.0 * (2.0 - 0.5 * (1.0 - (-4.0_f64).exp())), 1e-6);
    assert_near(record.last()[0].position, 20.0 * 0.5 + 400.0 / 10.0 - 5.0 * 0.25 / 2.0, 1e-3);
    assert!(record.car(0, 4.6, 10.0).all(|car| car.speed == 0.0 && car.accel == 0.0));
}

#[test]
fn cars_that_collide_do_not_pass_through_each_other() {
    let record = run("(duration: 20, physics: Road, vehicles: [(), (max_brake: 2), (max_brake: \
                      1)], events: [(time: 1, action: Brake())])");
    assert_eq!(
        (record.summary.collisions, record.summary.min_gap, record.logged("collision").len()),
        (2, Some(0.0), 2)
    );
    assert!(record.ticks.iter().all(|(_, cars)| {
        cars.windows(2).all(|pair| pair[0].position - pair[1].position - 4.5 > -1e-9)
    }));
}

#[test]
fn adaptation_survives_saturation_and_a_long_stop() {
    let drive = "Steps([(1, -9), (8, 0), (600, 4), (605, 0)])";
    let record = run(&format!(
        "(duration: 700, physics: Road, design: (h: 1.5), drive: {drive}, vehicles: [(max_brake: \
         5), (preset: Truck), (preset: Bus), ()])"
    ));
    assert!(!record.logged("saturation").is_empty() && record.logged("barrier_reached").is_empty());
    assert!(record.summary.max_tracking_error.unwrap() < 0.5 && record.summary.collisions == 0);
    for (early, late) in record.at(100.0).iter().zip(record.at(599.0)) {
        assert!(late.speed < 1e-6);
        (0..4).for_each(|i| {
            assert_near(late.gains.unwrap().to_array()[i], early.gains.unwrap().to_array()[i], 1e-6)
        });
    }
    for car in &record.last()[1..] {
        assert_near(car.spacing_error.unwrap(), 0.0, 0.01);
        assert!(car.speed > 5.0);
    }
}

#[test]
fn when_projection_stops_the_gains_the_barrier_is_logged_and_the_run_goes_on() {
    let record = run("(duration: 40, physics: Road, design: (gain_limit: 1, c: 0.2), drive: \
                      Sine(amplitude: 1, frequency: 0.1), vehicles: [(), (efficiency: 0.2, tau: \
                      1.5)])");
    assert!(!record.logged("barrier_reached").is_empty());
    assert!(
        record
            .car(1, 0.0, 40.0)
            .all(|car| car.tracking_error.unwrap() < 0.2 && car.gains.unwrap().input <= 1.0)
    );
}

#[test]
fn a_slope_offsets_the_baseline_and_adaptation_learns_it() {
    let on_hill = |controller: &str| {
        run(&format!(
            "(duration: 200, physics: Road, road: (grade: [(100, 0), (200, 0.03)]), vehicles: \
             [(), (controller: {controller})])"
        ))
    };
    // At rest, u = kp·e must carry the car's weight.
    assert_near(on_hill("Ploeg").last()[1].spacing_error.unwrap(), 9.81 * 0.03 / 0.2, 0.01);
    assert_near(on_hill("SetTheoretic").last()[1].spacing_error.unwrap(), 0.0, 0.01);
}

#[test]
fn an_engine_can_change_mid_run() {
    let events =
        "[(position: 100, action: Engine(vehicle: 0, max_brake: 2)), (time: 6, action: Brake())]";
    let record = run(&format!("(duration: 12, physics: Road, vehicles: [()], events: {events})"));
    assert_near(record.logged("engine_change")[0].time, 5.0, 0.011);
    assert_near(record.last()[0].accel, -2.0, 1e-6);
}

#[test]
fn noise_is_seeded_and_does_not_depend_on_the_tick() {
    let gap = |seed: u64, dt: f64| {
        run(&format!(
            "(duration: 20, dt: {dt}, seed: {seed}, noise: (gap: 0.5, speed: 0.3), vehicles: [(), \
             ()])"
        ))
        .last()[1]
            .gap
            .unwrap()
    };
    assert_near(gap(1, 0.01), gap(1, 0.002), 1e-6);
    assert!((gap(1, 0.01) - gap(2, 0.01)).abs() > 1e-3);
}

/// How often a signal turns round by more than `band`.
pub fn turns(values: impl Iterator<Item = f64>, band: f64) -> usize {
    let (mut extreme, mut direction, mut count) = (None::<f64>, 0.0, 0);
    for value in values {
        let change = value - *extreme.get_or_insert(value);
        if change * direction > 0.0 {
            extreme = Some(value);
        } else if change.abs() > band {
            (count, direction, extreme) =
                (count + usize::from(direction != 0.0), change.signum(), Some(value));
        }
    }
    count
}

#[test]
fn every_automated_controller_stops_behind_a_stopped_car_and_pulls_away() {
    for controller in ["SetTheoretic", "Mrac", "Ploeg", "Acc", "Path"] {
        for (dt, guard) in [(0.001, false), (0.01, false), (0.1, false), (0.01, true), (0.1, true)]
        {
            let record = run(&format!(
                "(duration: 140, dt: {dt}, speed: 15, physics: Road, guard: {guard}, controller: \
                 {controller}, path: (gap: 7),
                  vehicles: [(), (tau: 0.35, efficiency: 0.95), (tau: 0.25)],
                  events: [(time: 1, action: Obstacle(ahead: 150, duration: 70))])"
            ));
            let case = format!("{controller} at {dt} s, guard {guard}");
            assert_eq!(record.summary.collisions, 0, "{case}");
            for number in 0..3 {
                let stopped = &record.at(70.0)[number];
                assert!(
                    stopped.speed < 0.01 && (0.3..8.0).contains(&stopped.gap.unwrap()),
                    "{case}: {stopped:?}"
                );
                assert!(
                    turns(record.car(number, 0.0, 70.0).map(|car| car.speed), 0.2) == 0,
                    "{case}, vehicle {number}"
                );
                assert!(
                    turns(record.car(number, 70.0, 140.0).map(|car| car.speed), 0.2) <= 1,
                    "{case}, vehicle {number}"
                );
                assert_near(record.last()[number].speed, 15.0, 0.2);
            }
        }
    }
}

#[test]
fn acc_path_and_idm_have_the_gains_of_their_linear_laws() {
    let s = nalgebra::Complex::new(0.0, std::f64::consts::TAU * 0.05);
    let engine = 0.9 / (0.5 * s + 1.0);
    let acc = engine * (s + 0.1) / (1.2 * s * s + engine * (s + 0.1 + 0.12 * s));
    // Behind the leader, PATH's two feed-forward terms add up to the leader's input.
    let path =
        engine * (s * s * (0.3 * s + 1.0) + 0.4 * s + 0.04) / (s * s + engine * (0.4 * s + 0.04));
    let (wanted, gap) = (32.0, 32.0 / (1.0 - (20.0_f64 / 36.0).powi(4)).sqrt());
    let by_gap = 2.0 * wanted * wanted / gap.powi(3);
    let by_speed = 4.0 * 20.0_f64.powi(3) / 36.0_f64.powi(4) + 2.0 * wanted * 1.5 / (gap * gap);
    let by_closing = wanted * 20.0 / (gap * gap * 2.0_f64.sqrt());
    let late = engine * (-0.8 * s).exp();
    let idm =
        late * (by_gap + by_closing * s) / (s * s + late * (by_gap + (by_speed + by_closing) * s));
    for (controller, gain) in [("Acc", acc), ("Path", path), ("Idm", idm)] {
        let record = run(&format!(
            "(duration: 200, controller: {controller}, idm: (reaction_time: 0.8), drive: \
             Sine(amplitude: 0.005, frequency: 0.05),
              vehicles: [(), (tau: 0.5, efficiency: 0.9)])"
        ));
        assert_near(
            record.amplitude(1, 0.05, 2.0)
                / record.amplitude(0, 0.05, 2.0)
                / gain.norm_sqr().sqrt(),
            1.0,
            0.003,
        );
    }
}

#[test]
fn the_centre_line_is_the_integral_of_the_heading_however_far_out() {
    let line = CentreLine::new(&[
        Section::Straight(333.0),
        Section::Curve { length: 500.0, radius: 700.0 },
    ]);
    assert_near(line.bend(833.0).0, 250.0 / 700.0, 1e-12);
    for from in [-900.0, 0.0, 1e6] {
        let steps = (0..20_000).map(|i| {
            nalgebra::Complex::from_polar(0.1, line.bend(from + 0.1 * f64::from(i) + 0.05).0)
        });
        let (chord, a, b) =
            (steps.sum::<nalgebra::Complex<f64>>(), line.point(from), line.point(from + 2000.0));
        assert_near(b[0] - a[0], chord.re, 1e-4);
        assert_near(b[1] - a[1], chord.im, 1e-4);
    }
}

#[test]
fn a_law_of_ones_own_starts_at_its_steady_gap_and_gets_the_guard() {
    struct Reckless;
    impl headway_model::control::ControlLaw for Reckless {
        fn command(&self, _: &headway_model::control::Surroundings) -> f64 {
            1.0
        }

        fn steady_gap(&self, _speed: f64, _standstill: f64, _radio: bool) -> f64 {
            50.0
        }
    }
    for guard in [false, true] {
        let scene = scene(&format!("(physics: Road, guard: {guard}, vehicles: [(count: 3)])"));
        assert!(
            scene.clone().with_law(0, Reckless).is_err()
                && scene.clone().with_law(3, Reckless).is_err()
        );
        let record = Record::of(&scene.with_law(1, Reckless).unwrap());
        assert_eq!((record.at(0.0)[1].gap, record.at(0.0)[2].gap), (Some(50.0), Some(16.0)));
        assert_eq!(record.summary.vehicles[1].collisions, usize::from(!guard));
    }
}
