//! The guard on vehicles that act late, on noisy samples; and what it knows and does not.

use super::*;
use headway_certificate::{GuardReport, warnings};

const PAIRS: u64 = 20;

/// Pairs of unlike vehicles, far from each other, in each of which the first brakes at its limit to
/// a stop.
fn worst_cases(seed: u64, guard: bool) -> Scene {
    let mut dice = Dice::new(seed);
    let speed = dice.between(3.0, 36.0);
    let mut platoons = Vec::new();
    let mut events = Vec::new();
    for pair in 0..PAIRS {
        let controller =
            dice.pick(&["SetTheoretic", "Mrac", "Ploeg", "Robust", "Observer", "Acc", "Path"]);
        let vehicles = ["Ploeg", controller].map(|controller| {
            let (engine, late) = (dice.engine(), dice.between(0.0, 0.5));
            let (accel, brake) = (dice.between(0.8, 4.0), dice.between(3.0, 9.0));
            format!(
                "(controller: {controller}, {engine}, dead_time: {late}, max_accel: {accel}, \
                 max_brake: {brake})"
            )
        });
        platoons.push(vehicles.join(","));
        events.push(format!(
            "(time: {}, action: Brake(vehicle: {}))",
            dice.between(0.0, 2.0),
            2 * pair
        ));
    }
    let others = platoons.iter().enumerate().skip(1).map(|(index, vehicles)| {
        format!("(lane: 0, position: -{}, vehicles: [{vehicles}])", 1500 * index)
    });
    let (rate, loss, delay) = (
        dice.pick(&[10.0, 12.5, 25.0, 30.0, 50.0, 100.0]),
        dice.between(0.0, 1.2).min(1.0),
        dice.between(0.0, 0.3),
    );
    // Long enough for the latest, slowest and weakest brakes.
    let duration = 5.0 + speed / 3.0;
    let noise = dice.pick(&[0.0, 0.05, 0.1]);
    scene(&format!(
        "(duration: {duration}, dt: 0.1, seed: {seed}, physics: Road, guard: {guard}, start: \
         Safe, control_rate: {rate},
          noise: (gap: {noise}, speed: {noise}, accel: {noise}), radio: (rate: 10, loss: {loss}, \
         delay: {delay}),
          speed: {speed}, vehicles: [{}], platoons: [{}], events: [{}])",
        platoons[0],
        others.collect::<Vec<_>>().join(","),
        events.join(",")
    ))
}

fn count_crashes(stops: u64) {
    use rayon::prelude::*;
    let crashes = |stops: u64, guard: bool| {
        let outcomes = (0..stops / PAIRS).into_par_iter().map(|seed| {
            let scene = worst_cases(seed, guard);
            assert_eq!(GuardReport::of(&scene).false_premises, [""; 0], "seed {seed}");
            let mut simulation = Simulation::new(&scene);
            simulation.remove_virtual_platoon();
            while !simulation.is_finished() {
                simulation.tick().unwrap();
            }
            let summary = simulation.summary();
            assert!(!guard || summary.collisions == 0, "seed {seed}");
            (summary.collisions, summary.min_gap.unwrap())
        });
        outcomes.reduce(|| (0, f64::INFINITY), |a, b| (a.0 + b.0, a.1.min(b.1)))
    };
    let (guarded, unguarded) = (crashes(stops, true), crashes(stops.min(20_000), false).0);
    println!(
        "{stops} guarded stops: {guarded:?} collisions and least gap; {unguarded} of the first {} \
         unguarded",
        stops.min(20_000)
    );
    assert!(unguarded > 0);
}

#[test]
fn guarded_stops_never_collide_with_dead_time_sampling_and_noise() {
    count_crashes(1200);
}

#[test]
#[ignore = "takes about an hour of processor time"]
fn a_million_guarded_stops_never_collide() {
    count_crashes(1_000_000);
}

fn guarded(fields: &str) -> String {
    format!("(physics: Road, guard: true, speed: 25, duration: 40, dt: 0.1, {fields})")
}

#[test]
fn what_is_later_or_out_of_reach_changes_nothing_now() {
    let fleet = "vehicles: [(preset: Car), (preset: Truck)]";
    let plain = run(&guarded(fleet));
    for later in [
        "events: [(time: 30, action: Engine(vehicle: 1, max_brake: 3))]",
        "events: [(time: 30, action: Engine(vehicle: 1, tau: 1.5))]",
        "events: [(time: 30, action: Engine(vehicle: 0, max_brake: 11))]",
        "road: (grade: [(5000, 0), (5100, 0.06), (5200, -0.06)])",
    ] {
        let other = run(&guarded(&format!("{fleet}, {later}")));
        assert_near(other.at(29.0)[1].gap.unwrap(), plain.at(29.0)[1].gap.unwrap(), 0.05);
    }
}

#[test]
fn a_false_premise_is_warned_of_and_can_end_in_a_crash() {
    let stop = "(time: 2, action: Brake(vehicle: 0))";
    let fade = "(time: 1, action: Engine(vehicle: 1, max_brake: 3)),";
    for (start, truck, event, warning) in [
        ("", "", "", Some("too close")),
        ("start: Safe,", "", "", None),
        ("start: Safe,", "lag_bound: 0.1", "", Some("lag_bound")),
        ("start: Safe,", "dead_time: 1, dead_time_bound: 0", "", Some("dead_time_bound")),
        ("start: Safe,", "", fade, Some("brake_bound")),
        ("start: Safe,", "brake_bound: 3", fade, None),
    ] {
        let scene = scene(&guarded(&format!(
            "{start} controller: Path, vehicles: [(preset: Car), (preset: Truck, {truck})], \
             events: [{event} {stop}]"
        )));
        let said = warnings(&scene).concat();
        assert!(warning.map_or(said.is_empty(), |warning| said.contains(warning)), "{said}");
        assert_eq!(
            finish(&scene).summary().collisions > 0,
            warning.is_some(),
            "{start} {truck} {event}"
        );
    }
}

#[test]
fn whatever_else_can_defeat_the_guard_is_warned_of_too() {
    let prescribed = "vehicles: [(controller: Prescribed, preset: Truck), (preset: Truck)]";
    for (fields, warning) in [
        (
            "vehicles: [()], platoons: [(lane: 0, position: -40, vehicles: [(preset: Truck)])]"
                .into(),
            "position back",
        ),
        (
            "vehicles: [(mass: 20000, drag_area: 8), ()], events: [(time: 9, action: \
             Engine(vehicle: 0, mass: 1500))]"
                .into(),
            "brake harder",
        ),
        (format!("{prescribed}, drive: Steps([(10, -9), (11, 0)])"), "brake harder"),
    ] {
        assert!(
            warnings(&scene(&guarded(&format!("start: Safe, {fields}"))))
                .concat()
                .contains(warning),
            "{fields}"
        );
    }
    let [plain, later] = ["", "drive: Steps([(1000, -9)])"]
        .map(|drive| scene(&guarded(&format!("start: Safe, {prescribed}, {drive}"))));
    assert!(warnings(&later).is_empty());
    assert_eq!(finish(&plain).vehicles()[1].gap, finish(&later).vehicles()[1].gap);
}
