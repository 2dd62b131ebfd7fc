//! The paper's theorems, over seeded random fleets and designs.

use super::*;
use headway_simulation::world::roster::Roster;
use headway_simulation::world::vehicle::AdaptiveEstimator;

fn random_scene(seed: u64, duration: f64, gamma_v: f64) -> Scene {
    let mut dice = Dice::new(seed);
    let rate = dice.scale(0.02, 3.0);
    let gamma = (gamma_v * dice.scale(0.1, 1.0), gamma_v, rate, rate);
    let vehicles: Vec<String> = (0..4).map(|_| format!("({})", dice.engine())).collect();
    let (design, drive) = (dice.design(), dice.drive());
    scene(&format!(
        "(duration: {duration}, speed: 22, design: ({design}, gamma: {gamma:?}), drive: {drive}, \
         vehicles: [{}])",
        vehicles.join(",")
    ))
}

/// V = ψ/2 + θ/2 · k̃ᵀΓ⁻¹k̃, from the ideal gains of the paper's matching lemmas.
fn lyapunov_function(scene: &Scene, number: usize, estimator: &AdaptiveEstimator) -> f64 {
    let (design, engine) = (&scene.file.design, scene.vehicles[number].engine);
    let theta = engine.efficiency / engine.tau;
    let ideal =
        [0.0, 0.0, (1.0 / engine.tau - 1.0 / design.tau) / theta, 1.0 / (design.tau * theta) - 1.0];
    let mut terms: Vec<(f64, f64)> = (0..4)
        .map(|i| (estimator.learnt.state.gains.to_array()[i] - ideal[i], design.gamma[i]))
        .collect();
    if number == 0 {
        // With no adaptation on ṽ, the function that falls is the one in docs/guarantees.md.
        let p = scene.weights.leader;
        let [on_v, on_a, _] = if design.gamma[1] > 0.0 {
            design.leader_feedback
        } else {
            [0.0, -p[(0, 0)] / p[(0, 1)], 0.0]
        };
        terms.push((estimator.learnt.state.speed_feedback - on_v / theta, design.gamma[1]));
        terms.push((
            estimator.learnt.state.accel_feedback - (on_a + 1.0 / design.tau) / theta,
            design.gamma[2],
        ));
    }
    let learning: f64 =
        terms.iter().filter(|term| term.1 > 0.0).map(|(error, gamma)| error * error / gamma).sum();
    0.5 * estimator.learnt.norm.powi(2) / (design.c - estimator.learnt.norm)
        + 0.5 * theta * learning
}

#[test]
fn the_barrier_holds_and_the_lyapunov_function_never_rises() {
    let mut nearest = 0.0_f64;
    for seed in 0..40 {
        let scene = random_scene(seed, 25.0, [0.0, 0.01, 0.0, 0.3][seed as usize % 4]);
        let (mut simulation, mut lowest) = (Simulation::new(&scene), [f64::INFINITY; 4]);
        while !simulation.is_finished() {
            simulation.tick().unwrap();
            for (number, entity) in simulation.world().resource::<Roster>().0.iter().enumerate() {
                let estimator = simulation.world().get::<AdaptiveEstimator>(*entity).unwrap();
                assert!(estimator.learnt.norm < scene.file.design.c, "seed {seed}");
                nearest = nearest.max(estimator.learnt.norm / scene.file.design.c);
                let value = lyapunov_function(&scene, number, estimator);
                assert!(
                    value <= lowest[number] * (1.0 + 1e-4) + 1e-6,
                    "seed {seed}, vehicle {number}: {value} after {lowest:?}"
                );
                lowest[number] = lowest[number].min(value);
            }
        }
    }
    assert!(nearest > 0.8, "no run came near the barrier");
}

#[test]
fn the_actual_platoon_converges_to_the_virtual_one() {
    for seed in 100..106 {
        for car in finish(&random_scene(seed, 3000.0, 2.0)).vehicles() {
            assert_near(car.speed, car.virtual_speed.unwrap(), 2e-3);
            assert_near(car.gap.unwrap_or(0.0), car.virtual_gap.unwrap_or(0.0), 5e-3);
        }
    }
}

#[test]
fn with_no_gain_on_speed_the_followers_converge_but_for_the_leaders_offset() {
    for seed in 200..212 {
        let cars = finish(&random_scene(seed, 200.0, 0.0)).vehicles();
        for car in &cars {
            assert_near(
                car.speed - car.virtual_speed.unwrap(),
                cars[0].speed - cars[0].virtual_speed.unwrap(),
                1e-3,
            );
            assert_near(car.spacing_error.unwrap_or(0.0), 0.0, 1e-3);
        }
    }
}

#[test]
fn the_virtual_platoons_speed_gain_is_one_over_hs_plus_one() {
    for (h, frequency) in [(0.5, 0.05), (0.7, 0.2), (1.3, 0.5)] {
        let fleet = "[(tau: 0.5), (tau: 0.9, efficiency: 0.6), (tau: 0.1)]";
        let mut record = run(&format!(
            "(duration: 100, design: (h: {h}), drive: Sine(amplitude: 1, frequency: {frequency}), \
             vehicles: {fleet})"
        ));
        record
            .ticks
            .iter_mut()
            .flat_map(|tick| &mut tick.1)
            .for_each(|car| car.speed = car.virtual_speed.unwrap());
        for number in 1..3 {
            let gain = record.amplitude(number, frequency, 2.0)
                / record.amplitude(number - 1, frequency, 2.0);
            assert_near(
                gain,
                1.0 / (1.0 + (h * std::f64::consts::TAU * frequency).powi(2)).sqrt(),
                1e-6,
            );
        }
    }
}

#[test]
fn equations_too_stiff_to_integrate_are_an_error() {
    let mut simulation = Simulation::new(&scene(
        "(design: (gamma: (0, 0, 0, 0)), drive: Steps([(0, 3)]), vehicles: [(efficiency: 0.5)])",
    ));
    let error = (0..1000).find_map(|_| simulation.tick().err()).unwrap();
    assert!(error.is_bad_input() && error.to_string().contains("substeps"));
    assert_eq!(simulation.tick(), Err(error));
}
