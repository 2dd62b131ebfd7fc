//! Dead time, sampling and accelerometer noise.

use super::*;
use nalgebra::{Complex, Matrix4, Vector4};
use std::f64::consts::TAU;

#[test]
fn a_command_acts_exactly_its_dead_time_late() {
    for (late, dt, rate) in
        [(0.137, 0.01, ""), (0.004, 0.1, ""), (0.5, 0.1, ""), (0.237, 0.1, "control_rate: 30,")]
    {
        let record = run(&format!(
            "(duration: 4, dt: {dt}, {rate} physics: Road, controller: Ploeg, vehicles: [(tau: \
             0.5, dead_time: {late})],
              events: [(time: 1, action: Brake(decel: 4))])"
        ));
        for (time, cars) in &record.ticks {
            let since: f64 = (time - 1.0 - late).max(0.0);
            assert_near(
                cars[0].speed,
                20.0 - 4.0 * (since - 0.5 * (1.0 - (-since / 0.5).exp())),
                1e-6,
            );
        }
    }
}

#[test]
fn with_a_dead_time_off_the_grid_the_amplitude_ratio_is_the_closed_form() {
    let mut dice = Dice::new(12);
    for case in 0..12 {
        let (late, tau, efficiency) =
            (dice.scale(0.002, 0.4), dice.between(0.15, 0.5), dice.between(0.8, 1.1));
        let (frequency, dt, delay) =
            (dice.pick(&[0.05, 0.1, 0.25]), dice.pick(&[0.01, 0.1]), dice.between(0.0, 0.2));
        let s = Complex::new(0.0, TAU * frequency);
        let engine = efficiency * (-late * s).exp() / (tau * s + 1.0);
        let open_loop = engine * (0.2 + 0.7 * s) / (s * s);
        let (controller, gain) = match case % 2 {
            0 => {
                ("Ploeg", (open_loop + (-delay * s).exp()) / ((1.0 + 0.7 * s) * (1.0 + open_loop)))
            }
            _ => ("Acc", engine * (s + 0.1) / (1.2 * s * s + engine * (s + 0.1 + 0.12 * s))),
        };
        let record = run(&format!(
            "(duration: 200, dt: {dt}, physics: {}, controller: {controller}, radio: (delay: \
             {delay}),
              drive: Sine(amplitude: 0.3, frequency: {frequency}),
              vehicles: [(count: 3, tau: {tau}, efficiency: {efficiency}, dead_time: {late})])",
            dice.pick(&["Ideal", "Road"])
        ));
        let ratio = record.amplitude(2, frequency, 2.0) / record.amplitude(1, frequency, 2.0);
        assert_near(ratio / gain.norm_sqr().sqrt(), 1.0, 0.002);
    }
}

/// The gap, sample by sample, of a follower behind a steady leader: the textbook zero-order hold
/// with a fractional delay.
fn held_solution(rate: f64, late: f64, mut law: impl FnMut(f64, f64, f64) -> f64) -> Vec<f64> {
    // The states are the gap, the speed less the leader's, the acceleration and the command that
    // acts.
    let plant = Matrix4::new(
        0.,
        -1.,
        0.,
        0.,
        0.,
        0.,
        1.,
        0.,
        0.,
        0.,
        -1. / 0.45,
        0.8 / 0.45,
        0.,
        0.,
        0.,
        0.,
    );
    let (whole, part) = ((late * rate) as usize, (late * rate).fract() / rate);
    let steps = [(plant * part).exp(), (plant * (1.0 / rate - part)).exp()];
    let (mut x, mut commands) = (Vector4::new(30.0, 1.0, 0.0, 0.0), vec![0.0; whole + 1]);
    let sample = |_| {
        let gap = x[0];
        commands.push(law(gap, 20.0 + x[1], x[2]));
        for (step, age) in steps.iter().zip([whole + 1, whole]) {
            x[3] = commands[commands.len() - 1 - age];
            x = step * x;
        }
        gap
    };
    (0..=20 * rate as usize).map(sample).collect()
}

#[test]
fn a_sampled_run_is_the_zero_order_hold_solution() {
    for (rate, late, dt) in
        [(10.0, 0.0, 0.01), (30.0, 0.137, 0.01), (2.0, 0.21, 0.1), (200.0, 0.05, 0.1)]
    {
        let acc = held_solution(rate, late, |gap, speed, _| {
            (20.0 - speed + 0.1 * (gap - 2.0 - 1.2 * speed)) / 1.2
        });
        let mut input = 0.0;
        let ploeg = held_solution(rate, late, |gap, speed, accel| {
            let target = 0.2 * (gap - 2.0 - 0.7 * speed) + 0.7 * (20.0 - speed - 0.7 * accel);
            input = target + (input - target) * (-1.0 / (0.7 * rate)).exp();
            input
        });
        for (controller, time_gap, gaps) in [("Acc", 1.2, acc), ("Ploeg", 0.7, ploeg)] {
            let record = run(&format!(
                "(duration: 20, dt: {dt}, control_rate: {rate}, controller: {controller},
                  vehicles: [(), (tau: 0.45, efficiency: 0.8, dead_time: {late}, speed: 21, \
                 gap_error: {})])",
                28.0 - time_gap * 21.0
            ));
            for second in 0..=20 {
                assert_near(
                    record.at(second as f64)[1].gap.unwrap(),
                    gaps[second * rate as usize],
                    1e-8,
                );
            }
        }
    }
}

#[test]
fn the_papers_law_sampled_fast_is_the_continuous_one() {
    let text = std::fs::read_to_string(data("mixed_fleet.ron")).unwrap();
    let continuous = run(&text);
    let apart = |fields: &str, vehicle: &str| {
        let other =
            run(&text.replace("physics: Ideal,", fields).replace("standstill: 2.0", vehicle));
        let pairs =
            continuous.ticks.iter().zip(&other.ticks).flat_map(|(a, b)| a.1.iter().zip(&b.1));
        largest(pairs.map(|(a, b)| (a.gap.unwrap_or(0.0) - b.gap.unwrap_or(0.0)).abs()))
    };
    assert!(apart("control_rate: 5000,", "standstill: 2.0") < 0.01);
    assert!(apart("", "dead_time: 0.0002") < 0.01);
}

#[test]
fn ticks_of_1_10_and_100_ms_agree_within_a_centimetre() {
    let settings = [
        ("physics: Realistic,", ""),
        (
            "physics: Realistic, guard: true, control_rate: 30, radio: (delay: 0.033, rate: 7, \
             loss: 0.2),",
            "",
        ),
        (
            "physics: Realistic, radio: (delay: 0.013, loss: 0.3), road: (grade: [(50, 0), (200, \
             0.05)]),",
            "",
        ),
        ("noise: (gap: 0.1, speed: 0.1, accel: 0.1),", "dead_time: 0.137,"),
        ("control_rate: 12.5,", "dead_time: 0.013,"),
        ("physics: Road,", "dead_time: 0.137, mass: 2000, drag_area: 1,"),
    ];
    for (fields, vehicle) in settings {
        for controller in ["Ploeg", "Acc", "Path", "Idm"] {
            let [fine, usual, coarse] = ["0.001", "0.01", "0.1"].map(|dt| {
                run(&format!(
                    "(duration: 25, dt: {dt}, {fields} controller: {controller}, path: (gap: 20),
                      drive: Steps([(1.2345, 1), (6, 0), (12.0437, -2), (16, 0)]),
                      vehicles: [({vehicle} preset: Hatchback), ({vehicle} preset: Van), \
                     ({vehicle})])"
                ))
            });
            for (time, cars) in &coarse.ticks {
                for (car, (a, b)) in cars.iter().zip(fine.at(*time).iter().zip(usual.at(*time))) {
                    let apart =
                        (car.position - a.position).abs().max((b.position - a.position).abs());
                    assert!(apart < 0.01, "{fields} {controller} at {time} s: {apart} m");
                }
            }
        }
    }
}

#[test]
fn the_accelerometers_noise_has_its_deviation_and_reaches_the_controller_alone() {
    struct Echo;
    impl headway_model::control::ControlLaw for Echo {
        fn command(&self, now: &headway_model::control::Surroundings) -> f64 {
            1e-6 * now.accel
        }

        fn steady_gap(&self, _speed: f64, _standstill: f64, _radio: bool) -> f64 {
            50.0
        }
    }
    for rate in ["", "control_rate: 50,"] {
        let text = format!(
            "(duration: 200, dt: 0.02, {rate} noise: (accel: 0.2), controller: Ploeg, vehicles: \
             [(), ()])"
        );
        let record = Record::of(&scene(&text).with_law(1, Echo).unwrap());
        let squares: f64 = record.car(1, 0.0, 200.0).map(|car| (1e6 * car.command).powi(2)).sum();
        assert_near((squares / 10_000.0).sqrt(), 0.2, 0.005);
        assert!(largest(record.car(1, 0.0, 200.0).map(|car| car.accel.abs())) < 1e-6);
    }
}

#[test]
fn an_unstable_run_ends_as_a_result_or_a_clear_error_and_rewinds_exactly() {
    let mut errors = 0;
    for seed in 0..40 {
        let mut dice = Dice::new(seed);
        let scene = scene(&format!(
            "(duration: 20, seed: {seed}, physics: {}, controller: {}, {} noise: (accel: {}), \
             drive: {},
              vehicles: [(count: 3, random: (tau: (0.1, 0.9), efficiency: (0.6, 3), dead_time: (0, \
             {})))])",
            dice.pick(&["Ideal", "Road", "Realistic"]),
            dice.pick(&["SetTheoretic", "SetTheoretic", "Mrac", "Ploeg", "Acc", "Path", "Idm"]),
            dice.pick(&["", "", "control_rate: 1,", "control_rate: 77,"]),
            dice.pick(&[0.0, 0.05, 3.0]),
            dice.drive(),
            dice.scale(0.01, 3.0),
        ));
        let mut simulation = Simulation::new(&scene);
        let mut snapshot = simulation.snapshot();
        let outcome = (0..2000).try_for_each(|tick| {
            if tick == 333 {
                snapshot = simulation.snapshot();
            }
            let finite = |car: &VehicleState| {
                (car.position + car.command + car.tracking_error.unwrap_or(0.0)).is_finite()
            };
            assert!(simulation.vehicles().iter().all(finite), "seed {seed}");
            simulation.tick()
        });
        if let Err(error) = outcome {
            assert!(
                !scene.on_road() && error.to_string().contains("dead time"),
                "seed {seed}: {error}"
            );
            errors += 1;
        } else {
            let mut again = Simulation::new(&scene);
            again.restore(&snapshot);
            (333..2000).for_each(|_| again.tick().unwrap());
            assert_eq!(again.vehicles(), simulation.vehicles(), "seed {seed}");
        }
    }
    assert!(errors > 0);
}

#[test]
fn while_an_actuator_is_held_no_controller_can_tell_its_efficiency() {
    for fields in ["", "control_rate: 20,"] {
        for controller in ["SetTheoretic", "Mrac", "Ploeg", "Acc", "Path"] {
            let [weak, strong] = [0.4, 1.3].map(|efficiency| {
                run(&format!(
                    "(duration: 8, physics: Road, {fields} controller: {controller},
                      vehicles: [(), (efficiency: {efficiency}, tau: 0.6), ()],
                      events: [(time: 0, action: Brake(vehicle: 1, decel: 3))])"
                ))
            });
            for (a, b) in weak.ticks.iter().zip(&strong.ticks) {
                assert_eq!(
                    (a.1[1].gains, a.1[1].tracking_error),
                    (b.1[1].gains, b.1[1].tracking_error)
                );
                assert_eq!(a.1[2], b.1[2], "{controller}");
            }
        }
    }
}

#[test]
fn ticks_agree_within_a_centimetre_from_rest_to_rest() {
    for fields in ["controller: Acc", "controller: Robust", "controller: Robust, guard: true"] {
        let [fine, coarse] = [0.001, 0.1].map(|dt| {
            run(&format!(
                "(duration: 70, dt: {dt}, speed: 0, physics: Realistic, {fields}, drive: \
                 Steps([(1, 1), (20, 0), (40, -1), (59, 0)]),
                  vehicles: [(dead_time: 0.137), (preset: Van, dead_time: 0.013), (preset: Truck, \
                 dead_time: 0.31), ()])"
            ))
        });
        let pairs = coarse.ticks.iter().flat_map(|(time, cars)| cars.iter().zip(fine.at(*time)));
        let apart = largest(pairs.map(|(a, b)| (a.position - b.position).abs()));
        assert!(apart < 0.01, "{fields}: {apart} m");
    }
}
