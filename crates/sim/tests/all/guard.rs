//! The braking-distance filter.

use super::road::turns;
use super::*;
use headway_certificate::GuardReport;
use headway_model::guard::Situation;

#[test]
fn the_margin_is_the_smallest_gap_of_the_worst_case() {
    let mut dice = Dice::new(5);
    for _ in 0..300 {
        let (speed, ahead_speed, ahead_brake) =
            (dice.between(0.0, 30.0), dice.between(0.0, 30.0), dice.between(2.0, 9.0));
        let (brake, delay) = (dice.between(2.0, 9.0), dice.between(0.1, 1.5));
        let accel = dice.between(-brake, 3.0);
        let (mut gap, mut least, mut own) = (50.0, 50.0_f64, speed);
        for time in (0..40_000).map(|step| f64::from(step) * 5e-4) {
            own = (own + 5e-4 * if time < delay { accel } else { -brake }).max(0.0);
            gap += 5e-4 * ((ahead_speed - ahead_brake * time).max(0.0) - own);
            least = least.min(gap);
        }
        assert_near(
            Situation { gap: 50.0, speed, ahead_speed, ahead_brake }.margin(accel, delay, brake),
            least,
            0.1,
        );
    }
}

/// An unlike fleet that starts safely, with a bad radio, whose leader speeds up and then brakes at
/// its limit.
fn emergency(seed: u64, guard: bool) -> Scene {
    let mut dice = Dice::new(seed);
    let (speed, mut ahead_brake) = (dice.between(5.0, 36.0), 0.0);
    let mut vehicle = |_| {
        let (tau, brake) = (dice.between(0.1, 1.0), dice.between(3.0, 9.0));
        let controller =
            ["SetTheoretic", "Mrac", "Ploeg", "Acc", "Path"][dice.between(0.0, 5.0) as usize];
        let steady = match controller {
            "Acc" => 2.0 + 1.2 * speed,
            "Path" => 5.0,
            _ => 2.0 + 0.7 * speed,
        };
        let safe = speed * tau
            + speed
                * speed
                * (0.5 / brake - 0.5 / std::mem::replace(&mut ahead_brake, brake)).max(0.0);
        let (efficiency, accel, gap_error) =
            (dice.between(0.5, 1.2), dice.between(0.8, 4.0), (safe + 0.1 - steady).max(0.0));
        format!(
            "(controller: {controller}, tau: {tau}, efficiency: {efficiency}, max_accel: {accel}, \
             max_brake: {brake}, gap_error: {gap_error})"
        )
    };
    let vehicles = (0..6).map(&mut vehicle).collect::<Vec<_>>().join(",");
    let (loss, delay, brakes) =
        (dice.between(0.0, 1.2).min(1.0), dice.between(0.0, 0.3), dice.between(0.0, 15.0));
    let (dt, push) = ([0.01, 0.1][seed as usize % 2], dice.between(0.0, 1.0));
    scene(&format!(
        "(duration: {}, dt: {dt}, seed: {seed}, speed: {speed}, physics: Road, guard: {guard}, \
         radio: (rate: 10, loss: {loss}, delay: {delay}),
          drive: Steps([(0, {push}), (5, 0)]), vehicles: [{vehicles}], events: [(time: {brakes}, \
         action: Brake())])",
        brakes + 30.0
    ))
}

fn count_crashes(runs: u64) {
    use rayon::prelude::*;
    let crashes = |guard: bool| {
        (0..runs)
            .into_par_iter()
            .filter(|seed| finish(&emergency(*seed, guard)).summary().collisions > 0)
            .count()
    };
    assert!((0..runs).all(|seed| GuardReport::of(&emergency(seed, true)).guaranteed));
    let (guarded, unguarded) = (crashes(true), crashes(false));
    println!("of {runs} runs, {guarded} guarded and {unguarded} unguarded had a collision");
    assert!(guarded == 0 && unguarded > 0);
}

#[test]
fn guarded_emergency_stops_never_collide() {
    count_crashes(150);
}

#[test]
fn the_guard_holds_on_hills_with_noisy_sensors_and_fading_brakes() {
    for seed in 0..10 {
        let scene = scene(&format!(
            "(duration: 60, seed: {seed}, speed: 25, physics: Road, guard: true, controller: \
             Path, noise: (gap: 0.2, speed: 0.1),
              road: (grade: [(0, 0.04), (500, -0.06)]), vehicles: [(), (preset: Truck, gap_error: \
             120, brake_bound: 3.5, lag_bound: 1.1), (gap_error: 30), (preset: Bus, gap_error: \
             70)],
              events: [(time: {}, action: Brake()), (time: 15, action: Engine(vehicle: 1, \
             max_brake: 3.5, tau: 1.1))])",
            10 + 2 * seed
        ));
        assert!(GuardReport::of(&scene).guaranteed);
        assert_eq!(finish(&scene).summary().collisions, 0);
    }
}

#[test]
fn from_an_unsafe_start_it_opens_the_gap_smoothly_and_then_cruises_without_chatter() {
    for controller in ["SetTheoretic", "Ploeg", "Acc", "Path"] {
        for (speed, tau, brake, dt) in [
            (25.0, 0.8, 4.0, 0.01),
            (35.0, 0.1, 6.0, 0.1),
            (8.0, 1.0, 3.0, 0.01),
            (30.0, 0.3, 8.0, 0.1),
        ] {
            let record = run(&format!(
                "(duration: 120, dt: {dt}, speed: {speed}, physics: Road, guard: true, \
                 controller: {controller},
                  vehicles: [(max_brake: 8), (tau: {tau}, efficiency: 0.8, max_brake: {brake})])"
            ));
            let case = format!("{controller} at {speed} m/s");
            let stopping: f64 = speed * tau + speed * speed * (0.5 / brake - 0.5 / 8.0);
            let own = 2.0 + speed * if controller == "Acc" { 1.2 } else { 0.7 };
            let gap = record.last()[1].gap.unwrap();
            assert!(gap > stopping && gap <= 1.25 * stopping.max(own), "{case}: {gap}");
            let hardest = largest(record.car(1, 0.0, 120.0).map(|car| -car.accel));
            assert!(hardest < 2.0, "{case}: {hardest}");
            assert_eq!(turns(record.car(1, 60.0, 120.0).map(|car| car.command), 0.01), 0, "{case}");
            assert!(
                largest(record.car(1, 100.0, 120.0).map(|car| car.accel.abs())) < 0.01,
                "{case}"
            );
            assert_eq!(
                record.logged("guard_unsafe").len(),
                record.logged("guard_safe").len(),
                "{case}"
            );
            assert_eq!(
                record.logged("guard_on").len() as u32,
                record.summary.vehicles[1].guard_interventions
            );
        }
    }
}

#[test]
fn where_the_gap_is_safe_the_guard_changes_nothing() {
    let text = "(duration: 40, physics: Road, guard: GUARD, drive: Sine(amplitude: 0.5, \
                frequency: 0.1), vehicles: [(count: 4)])";
    assert_eq!(
        run(&text.replace("GUARD", "true")).last(),
        run(&text.replace("GUARD", "false")).last()
    );
}

#[test]
fn the_built_in_emergency_stop_needs_its_guard() {
    let text = headway_scene::built_in("emergency_stop").unwrap();
    assert!(GuardReport::of(&scene(text)).guaranteed);
    assert_eq!(run(text).summary.collisions, 0);
    assert!(run(&text.replace("guard: true", "guard: false")).summary.collisions > 0);
}
