//! The faster ways of running give the results of the general one.

use super::*;
use headway_output::sweep::batch;
use headway_output::sweep::outcome::Outcome;
use headway_output::sweep::report::wilson;
use headway_scene::plan::StepPath;

#[test]
fn a_batch_gives_each_run_its_own_result_bit_for_bit() {
    let mut dice = Dice::new(8);
    for (dt, count) in [(0.01, 8), (0.1, 5)] {
        let scene = |lane: usize| {
            let controller = ["SetTheoretic", "Mrac"][lane % 2];
            // Stiff, usual, fast, and one that cannot be integrated.
            let gamma =
                ["0, 0, 0.01, 0.01", "0, 0, 1, 1", "1, 1, 1, 1", "0, 0, 1, 1", "0, 0, 0, 0"]
                    [lane % 5];
            let vehicles = ["", "", "controller: Ploeg,", "gap_error: 2,"]
                .map(|fields| format!("({fields} {})", dice.engine()))
                .join(",");
            let (design, push) =
                (dice.design().replace("tau: 0.1", "tau: 0.2"), dice.between(-4.0, -2.0));
            scene(&format!(
                "(duration: 15.005, dt: {dt}, controller: {controller}, design: ({design}, gamma: \
                 ({gamma})), drive: Steps([(1.2345, {push}), (5, 0)]), vehicles: [{vehicles}])"
            ))
        };
        let scenes: Vec<Scene> = (0..count).map(scene).collect();
        assert!(scenes.iter().all(|other| batch::go_together(&scenes[0], other)));
        let alone: Vec<_> = scenes.iter().map(|scene| Outcome::until(scene, || false)).collect();
        for lanes in [1, 4, 8] {
            headway_model::simd::limit_lanes(lanes);
            assert_eq!(batch::run(&scenes.iter().collect::<Vec<&Scene>>(), || false), alone);
        }
        assert!(alone[4].is_err() && alone[0].is_ok());
    }
}

#[test]
fn the_papers_own_case_runs_as_it_does_with_every_sensor_and_radio_in_the_loop() {
    for name in ["uneven_start", "baseline_collides"] {
        let text = std::fs::read_to_string(data(&format!("{name}.ron")))
            .unwrap()
            .replace("(25.0,", "(25.0437,");
        let (short, long) = (
            scene(&text),
            scene(&text.replace("physics: Ideal,", "radio: (outages: [(900, 901)]),")),
        );
        let fast = if name == "baseline_collides" { StepPath::Linear } else { StepPath::Direct };
        assert_eq!([short.path, long.path], [fast, StepPath::General]);
        for (a, b) in Record::of(&short)
            .ticks
            .iter()
            .flat_map(|tick| &tick.1)
            .zip(Record::of(&long).ticks.iter().flat_map(|tick| &tick.1))
        {
            assert_near(a.position, b.position, 1e-5);
            assert_near(a.tracking_error.unwrap(), b.tracking_error.unwrap(), 1e-5);
        }
    }
}

#[test]
fn wilson_intervals_match_known_values() {
    for (hits, trials, expected) in [
        (81, 263, [0.2553, 0.3662]),
        (15, 148, [0.0624, 0.1605]),
        (0, 20, [0.0, 0.1611]),
        (1, 29, [0.0061, 0.1718]),
    ] {
        wilson(hits, trials)
            .into_iter()
            .zip(expected)
            .for_each(|(end, expected)| assert_near(end, expected, 1e-4));
    }
}
