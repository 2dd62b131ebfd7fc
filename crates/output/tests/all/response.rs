//! Measured string gains, beside the closed forms.

use super::*;
use headway_output::response::{Response, measure};
use headway_output::sweep::crew::Crew;
use std::f64::consts::TAU;

fn response(text: &str, amplitude: f64, frequencies: &[f64]) -> Response {
    let (scene, crew) = (scene(text), Crew::of(Some(2)));
    measure(&scene, (amplitude, frequencies), crew, &|scene, run| run(scene), &|_, _| {}).unwrap()
}

type Complex = (f64, f64);

fn times(a: Complex, b: Complex) -> Complex {
    (a.0 * b.0 - a.1 * b.1, a.0 * b.1 + a.1 * b.0)
}

fn delay(omega: f64, seconds: f64) -> Complex {
    ((omega * seconds).cos(), -(omega * seconds).sin())
}

/// |a + b|.
fn size(a: Complex, b: Complex) -> f64 {
    (a.0 + b.0).hypot(a.1 + b.1)
}

/// 1/G = s²(τs + 1)·e^(φs).
fn engine(omega: f64, tau: f64, dead_time: f64) -> Complex {
    times((-omega * omega, -tau * omega.powi(3)), delay(omega, -dead_time))
}

#[test]
fn cooperative_and_plain_cruise_control_match_their_transfer_functions() {
    for seed in seeds(0..6) {
        let mut dice = Dice::new(seed);
        let (h, tau, late) =
            (dice.between(0.3, 1.5), dice.between(0.1, 0.4), dice.between(0.0, 0.3));
        let dead_time = dice.pick(&[0.0, 0.1]);
        let frequencies = [dice.scale(0.01, 0.1), dice.scale(0.1, 0.4), dice.scale(0.4, 1.0)];
        let of = |controller: &str| {
            let text = format!(
                "(physics: Road, controller: {controller}, design: (h: {h}, tau: {tau}, kp: 0.2, kd: 0.7),
                  acc: (h: {}, lambda: 0.1), radio: (delay: {late}),
                  vehicles: [(count: 3, tau: {tau}, dead_time: {dead_time})])",
                h + 0.5
            );
            response(&text, 0.05, &frequencies).gains
        };
        let (ploeg, acc) = (of("Ploeg"), of("Acc"));
        for (index, omega) in frequencies.map(|frequency| TAU * frequency).into_iter().enumerate() {
            let (plant, feedback) = (engine(omega, tau, dead_time), (0.2, 0.7 * omega));
            // Ploeg et al. 2014: (GK + D) / (H (1 + GK)).
            let cooperative = size(feedback, times(delay(omega, late), plant))
                / size(feedback, plant)
                / (h * omega).hypot(1.0);
            // Rajamani 2012: (s + λ) / (h/G + (1 + λh) s + λ).
            let gap = h + 0.5;
            let plain =
                omega.hypot(0.1) / size(times((gap, 0.0), plant), (0.1, (1.0 + 0.1 * gap) * omega));
            for follower in 0..2 {
                assert_near(ploeg[follower][index].unwrap() / cooperative, 1.0, 0.002);
                assert_near(acc[follower][index].unwrap() / plain, 1.0, 0.002);
            }
        }
    }
}

#[test]
fn a_large_swing_meets_the_limits_and_says_so() {
    let text = "(physics: Road, controller: Acc, acc: (h: 2), events: [(time: 5, action: Brake(decel: 3, duration: 1))],
                 vehicles: [(max_accel: 5), (max_accel: 0.4, standstill: 60)])";
    let [small, large] = [0.2, 3.0].map(|amplitude| response(text, amplitude, &[0.1]));
    assert!(small.notes.len() == 1 && small.notes[0].starts_with("Left out"), "{:?}", small.notes);
    assert!(large.notes.iter().any(|note| note.contains("vehicle 1 met an actuator's limit")));
    // The fundamental of an acceleration that spends a share of its time at 0.4 m/s² is under 0.8.
    assert!(large.swings[1][0].unwrap() < 0.8 / (TAU * 0.1));
    assert!(large.gains[0][0].unwrap() < 0.8 * small.gains[0][0].unwrap());
}

#[test]
fn when_a_fault_begins_does_not_decide_which_system_is_measured() {
    let gains = |more: &str| {
        let found = response(
            &format!("(controller: Ploeg, duration: 2000, vehicles: [(count: 2)], {more})"),
            0.25,
            &[0.02, 0.3],
        );
        assert_eq!(found.notes.len(), usize::from(!more.is_empty()), "{:?}", found.notes);
        found.gains
    };
    let lie = |time: u32, end: &str| {
        gains(&format!(
            "events: [(time: {time}, action: Fault(vehicle: 0, on: SentAccel, kind: Value(0), {end}))]"
        ))
    };
    assert_ne!(lie(0, ""), gains(""));
    for time in [100, 1000] {
        assert_eq!(lie(time, ""), lie(0, ""));
        assert_eq!(lie(time, "duration: 300"), gains(""));
        assert_eq!(gains(&format!("radio: (outages: [({time}, 2000)])")), gains(""));
    }
}

#[test]
fn a_collision_leaves_no_gain() {
    let text = "(physics: Road, controller: Acc, acc: (h: 0.1), vehicles: [(), (max_brake: 0.5, standstill: 0.5)])";
    let crashed = response(text, 3.0, &[0.1]);
    assert!(crashed.gains == [[None]] && crashed.peak.is_none());
    assert!(crashed.notes[0].contains("vehicle 1 collided"));
}

#[test]
fn under_noise_the_errors_cover_the_noiseless_gain() {
    let gains = |noise: f64, seed: u64| {
        let text = format!(
            "(seed: {seed}, physics: Road, controller: Acc, control_rate: 20, dt: 0.05, noise: (gap: {noise}, speed: {noise}), vehicles: [(count: 3)])"
        );
        response(&text, 0.1, &[0.1, 0.3])
    };
    let truth = gains(0.0, 0).gains.concat();
    let mut misses = Vec::new();
    for noisy in seeds(0..8).map(|seed| gains(0.3, seed)) {
        let each = noisy.gains.concat().into_iter().zip(noisy.errors.concat()).zip(&truth);
        misses.extend(
            each.map(|((gain, error), truth)| (gain.unwrap() - truth.unwrap()) / error.unwrap()),
        );
    }
    let spread = (misses.iter().map(|miss| miss * miss).sum::<f64>() / misses.len() as f64).sqrt();
    assert!((0.4..1.5).contains(&spread), "{spread}");
}
