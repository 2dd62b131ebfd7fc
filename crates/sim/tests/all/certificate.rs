//! The certificates, against the reference and against runs.

use super::*;
use headway_certificate::{Certificate, Verdict};
use headway_model::bounds::paper;
use headway_model::bounds::string::StringGain;
use headway_model::design::Design;
use headway_simulation::world::roster::Roster;
use headway_simulation::world::vehicle::AdaptiveEstimator;

#[test]
fn the_reference_certificate_matches_to_one_per_cent() {
    let ours = serde_json::to_value(Certificate::of(
        &scene(&std::fs::read_to_string(data("mixed_fleet.ron")).unwrap()),
        None,
    ))
    .unwrap();
    let theirs: serde_json::Value =
        serde_json::from_slice(&std::fs::read(data("mixed_fleet.certificate.json")).unwrap())
            .unwrap();
    for (key, value) in theirs.as_object().unwrap() {
        assert_near(ours[key].as_f64().unwrap() / value.as_f64().unwrap(), 1.0, 0.01);
    }
    for key in ["certified", "stable", "string_stable", "externally_positive"] {
        assert_eq!(ours[key], true);
    }
}

#[test]
fn the_smallest_stable_time_gaps_match_the_table() {
    let delays = [Some(0.02), Some(0.05), Some(0.1), Some(0.15), Some(0.2), Some(0.3), None];
    let table = [
        (0.1, [0.243, 0.385, 0.547, 0.672, 0.779, 0.961, 3.162]),
        (0.5, [0.268, 0.425, 0.605, 0.746, 0.866, 1.072, 3.162]),
    ];
    for (tau, row) in table {
        for (delay, h) in delays.into_iter().zip(row) {
            let design = |h: f64| Design { tau, h, ..Design::default() };
            assert_near(StringGain { design: &design(0.7), delay }.min_headway(), h, 0.002);
            assert!(StringGain { design: &design(h - 0.01), delay }.peak() > 1.0);
            assert!(!StringGain { design: &design(h - 0.01), delay }.is_externally_positive());
            assert_eq!(StringGain { design: &design(h + 0.01), delay }.peak(), 1.0);
        }
    }
}

#[test]
fn the_impulse_response_transforms_to_the_string_gain() {
    for dead_time in [None, Some(0.337)] {
        let string =
            StringGain { design: &Design { dead_time, ..Design::default() }, delay: Some(0.2) };
        let waves = string
            .impulse_response(80.0, 160_000)
            .into_iter()
            .map(|[time, value]| nalgebra::Complex::from_polar(value * 0.0005, time));
        assert_near(waves.sum::<nalgebra::Complex<f64>>().norm_sqr().sqrt(), string.at(1.0), 1e-3);
    }
}

#[test]
fn omega_matches_the_exponential_of_the_whole_matrix() {
    let (design, followers) = (Design { h: 1.1, kp: 0.3, ..Design::default() }, 4);
    let mut whole = nalgebra::DMatrix::zeros(4 * followers, 4 * followers);
    for j in 0..followers {
        whole.view_mut((4 * j, 4 * j), (4, 4)).copy_from(&design.follower_matrix());
        if j > 0 {
            whole.view_mut((4 * j, 4 * j - 4), (4, 4)).copy_from(&design.coupling_matrix());
        }
    }
    let (step, mut flow, mut integral) = ((&whole * 0.01).exp(), (&whole * 0.005).exp(), 0.0);
    for _ in 0..10_000 {
        integral += 0.01 * flow.norm();
        flow = &step * flow;
    }
    assert_near(
        paper::omega(&design, followers).unwrap()
            / (2.0 * design.coupling_matrix().norm() * integral),
        1.0,
        1e-3,
    );
}

#[test]
fn each_broken_assumption_is_named() {
    for name in ["baseline_collides", "mrac_leaves_bound"] {
        let certificate = Certificate::of(&built_in(name), None);
        assert!(!certificate.verdict.certified && !certificate.to_string().contains("certified"));
    }
    let cases = [
        ("vehicles: [(), (controller: Mrac)]", "no barrier on vehicle 1"),
        ("vehicles: [(controller: Ploeg), ()]", "the car ahead of vehicle 1"),
        ("vehicles: [(), (), (gap_error: -1.5)]", "uses up the gap of vehicle 2"),
        ("vehicles: [(), (standstill: 1.5), (standstill: 1.5)]", "gap of vehicle 1 is within"),
        ("drive: Steps([(1, -4), (7, 4)]), vehicles: [(), ()]", "leader reverses"),
        ("drive: Sine(amplitude: -4, frequency: 0.05), vehicles: [(), ()]", "leader reverses"),
        ("physics: Road, vehicles: [(), ()]", "actuator limits"),
        ("radio: (delay: 0.01), vehicles: [(), ()]", "radio"),
        ("vehicles: [(broadcasts: false), ()]", "radio"),
        ("noise: (gap: 0.1), vehicles: [(), ()]", "noisy"),
        ("noise: (accel: 0.1), vehicles: [(), ()]", "noisy"),
        ("vehicles: [(), (dead_time: 0.001)]", "dead time on vehicle 1"),
        ("control_rate: 1000, vehicles: [(), ()]", "sampled"),
        ("design: (gamma: (1, 1, 0, 1)), vehicles: [(), ()]", "gamma"),
    ];
    for (fields, reason) in cases {
        let verdict = Verdict::of(&scene(&format!("({fields})")));
        assert!(
            !verdict.certified && verdict.reasons.len() == 1 && verdict.reasons[0].contains(reason),
            "{fields}: {:?}",
            verdict.reasons
        );
    }
}

#[test]
fn the_largest_c_is_where_the_certificate_ends() {
    let with = |c: f64| {
        Verdict::of(&scene(&format!(
            "(design: (c: {c}), vehicles: [(), (standstill: 3), (standstill: 3, gap_error: -2)])"
        )))
    };
    let largest = with(0.5).largest_c(0.5, Some(3.0)).unwrap();
    assert!(with(largest).certified && !with(largest * 1.00001).certified);
    assert_eq!(with(0.5).largest_c(0.5, Some(1.9)), None);
}

#[test]
fn no_random_run_leaves_its_bound_or_collides_while_certified() {
    let (mut covered, mut tightest) = (0, 0.0_f64);
    for seed in 0..60 {
        let mut dice = Dice::new(1000 + seed);
        let vehicles: Vec<String> = (0..3 + seed % 5)
            .map(|_| {
                let uneven = f64::from(seed % 2 == 0);
                let (error, speed) =
                    (uneven * dice.between(-1.0, 3.0), 19.5 + uneven * dice.between(-1.0, 1.0));
                format!(
                    "({}, gap_error: {error}, speed: {speed}, standstill: {})",
                    dice.engine(),
                    dice.between(1.5, 6.0)
                )
            })
            .collect();
        let (rate, design, drive) = (dice.scale(0.01, 1.0), dice.design(), dice.drive());
        let scene = scene(&format!(
            "(duration: 35, design: ({design}, gamma: (0, 0, {rate}, {rate})), drive: {drive}, \
             vehicles: [{}])",
            vehicles.join(",")
        ));
        let (verdict, record) = (Verdict::of(&scene), Record::of(&scene));
        for bound in &verdict.cars {
            let virtual_error = |car: &VehicleState| {
                car.virtual_gap.unwrap()
                    - bound.standstill
                    - scene.file.design.h * car.virtual_speed.unwrap()
            };
            let states = || record.car(bound.vehicle, 0.0, 35.0);
            let share = largest(
                states().map(|car| (car.spacing_error.unwrap() - virtual_error(car)).abs()),
            ) / bound.bound.unwrap();
            assert!(share < 1.0, "seed {seed}");
            tightest = tightest.max(share);
            assert_near(
                largest(states().map(|car| -virtual_error(car))).max(0.0),
                bound.start_allowance,
                5e-3,
            );
        }
        if verdict.certified && record.summary.first_breach.is_none() {
            assert_eq!(record.summary.collisions, 0, "seed {seed}");
            covered += 1;
        }
    }
    assert!(covered >= 20 && tightest > 0.3, "{covered} runs, {tightest}");
}

#[test]
fn the_z_bar_that_the_paper_prints_can_be_exceeded() {
    let design = "(c: 5, q: (1000, 1000, 1000, 1000), gamma: (0, 0, 0.001, 0.001))";
    let scene = scene(&format!(
        "(duration: 15, design: {design}, drive: Steps([(1, -3), (5, 0)]), vehicles: [(), (tau: \
         0.8, efficiency: 0.6)])"
    ));
    let lambda = paper::lambda_min(&scene.weights);
    let (mut simulation, mut error) = (Simulation::new(&scene), 0.0_f64);
    while !simulation.is_finished() {
        simulation.tick().unwrap();
        let world = simulation.world();
        let estimator = world.get::<AdaptiveEstimator>(world.resource::<Roster>().0[1]).unwrap();
        error = error.max(nalgebra::Vector4::from(estimator.learnt.state.error.to_array()).norm());
    }
    assert!(error > 5.0 / lambda && error < 5.0 / lambda.sqrt(), "{error}, {lambda}");
}

#[test]
fn a_start_that_meets_assumption_1_can_crash() {
    // The gap is r and no speed is negative, which is all that the assumption asks.
    let scene = scene("(duration: 10, vehicles: [(speed: 5), (speed: 25, gap_error: -17.5)])");
    let record = Record::of(&scene);
    assert_near(record.at(0.0)[1].gap.unwrap(), 2.0, 1e-12);
    assert_eq!(record.summary.collisions, 1);
    assert!(Verdict::of(&scene).reasons[0].contains("uses up the gap"));
}

#[test]
fn a_run_reports_when_a_car_first_reverses() {
    let record = run("(duration: 20, speed: 10, drive: Steps([(0, -2)]), vehicles: [(), ()])");
    let breach = record.summary.first_breach.unwrap();
    // The speed lags 10 − 2t by h + τ̄.
    assert_eq!((breach.vehicle, breach.event), (0, EventKind::Reversing));
    assert_near(breach.time, 6.0, 0.02);
}

#[test]
fn with_a_dead_time_the_smallest_stable_time_gaps_match_the_table() {
    let table = [
        (0.1, 0.0, [0.243, 0.547, 0.672, 0.961]),
        (0.1, 0.2, [0.252, 0.568, 0.699, 1.001]),
        (0.3, 0.2, [0.266, 0.601, 0.740, 1.064]),
        (0.5, 0.3, [0.300, 0.681, 0.842, 1.224]),
    ];
    for (tau, late, row) in table {
        for (delay, h) in [0.02, 0.1, 0.15, 0.3].into_iter().zip(row) {
            let text = format!(
                "(design: (tau: {tau}, dead_time: {late}), radio: (delay: {delay}), vehicles: \
                 [()])"
            );
            let certificate = Certificate::of(&scene(&text), None);
            assert_near(certificate.min_headway.unwrap(), h, 0.002);
            assert_eq!((certificate.stable, certificate.string_stable), (true, Some(h < 0.7)));
        }
    }
}

#[test]
fn a_nominal_follower_turns_unstable_at_the_dead_time_that_the_certificate_gives() {
    for seed in 0..6 {
        let design = Dice::new(seed).design();
        let margin =
            Certificate::of(&scene(&format!("(design: ({design}), vehicles: [()])")), None)
                .dead_time_margin;
        for share in [0.97, 1.03] {
            let mut scene = scene(&format!(
                "(duration: 200, dt: 0.1, controller: Ploeg, design: ({design}, dead_time: {0}), \
                 vehicles: [(), (dead_time: {0}, gap_error: 0.1)])",
                share * margin
            ));
            scene = scene.changed(|file| file.vehicles[1].tau = Some(file.design.tau)).unwrap();
            let record = Record::of(&scene);
            let swing =
                |from: f64| largest(record.car(1, from, from + 50.0).map(|car| car.accel.abs()));
            let certificate = Certificate::of(&scene, None);
            assert_eq!(
                [swing(150.0) < swing(50.0), certificate.stable],
                [share < 1.0; 2],
                "seed {seed}"
            );
            assert_eq!(certificate.min_headway.is_some(), certificate.stable);
        }
    }
}
