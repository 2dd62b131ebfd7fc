//! Promises and announcements: what they give a platoon, and the rules that they keep.

use super::*;
use headway_certificate::{Certificate, GuardReport, warnings};
use rayon::prelude::*;

const TRUCKS: &str = "vehicles: [(count: 5, preset: Truck)]";
const RADIO: &str = "rate: 20, delay: 0.02, loss: 0.1";

/// At 25 m/s and a time gap of 0.5 s, which make 14.5 m.
fn platoon(fields: &str) -> String {
    let radio = if fields.contains("radio") { String::new() } else { format!("radio: ({RADIO}),") };
    format!(
        "(physics: Realistic, controller: Robust, guard: true, promises: (), speed: 25, dt: 0.1, \
         design: (h: 0.5), {radio} {fields})"
    )
}

fn assert_cruises(fields: &str) -> Record {
    let scene = scene(&platoon(fields));
    assert!(GuardReport::of(&scene).guaranteed, "{fields}");
    let record = Record::of(&scene);
    for number in 1..scene.vehicles.len() {
        let off = largest(record.car(number, 0.0, 1e3).map(|car| (car.gap.unwrap() - 14.5).abs()));
        let jerk = record.summary.vehicles[number].rms_jerk;
        assert!(off < 1.0 && jerk < 0.4, "{fields}: vehicle {number}, {off} m, {jerk} m/s³");
    }
    record
}

#[test]
fn any_five_presets_cruise_at_their_own_gap() {
    const PRESETS: [&str; 5] = ["Car", "Hatchback", "Van", "Bus", "Truck"];
    // Steps of 61 through all 3,125 orders, unless others are named.
    seeds(0..50).into_par_iter().for_each(|seed| {
        let order = seed as usize * 61 % 3125;
        let presets =
            [1, 5, 25, 125, 625].map(|unit| format!("(preset: {})", PRESETS[order / unit % 5]));
        assert_cruises(&format!("seed: {seed}, duration: 40, vehicles: [{}]", presets.join(",")));
    });
    assert_cruises(
        "duration: 60, vehicles: [(preset: Hatchback), (preset: Truck), (preset: Hatchback), (preset: Truck)]",
    );
}

#[test]
fn twenty_trucks_save_energy_and_damp_a_dip() {
    let trucks = "vehicles: [(count: 20, preset: Truck)]";
    let cruise = assert_cruises(&format!("duration: 100, {trucks}")).summary.vehicles;
    assert!(cruise[1..].iter().all(|truck| truck.energy.unwrap() < cruise[0].energy.unwrap()));
    for drive in ["(10, -1), (13, 0), (20, 0.2), (35, 0)", "(10, -2), (12, 0), (15, 1), (19, 0)"] {
        let dip = run(&platoon(&format!("duration: 60, drive: Steps([{drive}]), {trucks}")));
        let depth = |number: usize| largest(dip.car(number, 0.0, 60.0).map(|car| 25.0 - car.speed));
        assert!((1..20).all(|number| depth(number) <= depth(0) + 0.02), "{drive}");
    }
}

#[test]
fn in_a_silence_trucks_open_their_gaps_gently_and_their_promises_run_out() {
    for seed in 0..4 {
        let radio = format!("radio: ({RADIO}, outages: [(10, 90)])");
        let record = run(&platoon(&format!("seed: {seed}, duration: 220, {radio}, {TRUCKS}")));
        for number in 1..5 {
            assert!(record.car(number, 0.0, 90.0).all(|car| car.accel > -2.0 && car.speed > 21.0));
            assert_eq!(record.at(41.0)[number].promise, None);
            assert!(record.at(89.0)[number].gap.unwrap() > 25.0);
            assert_near(record.last()[number].gap.unwrap(), 14.5, 1.0);
        }
        assert_eq!(record.last()[3].promise, record.at(0.0)[3].promise);
        assert!(
            record.logged("guard_unsafe").is_empty() && record.logged("promise_broken").is_empty()
        );
    }
}

#[test]
fn a_scripted_brake_is_held_to_half_the_weakest_brakes_as_they_are_on_that_road() {
    for (road, weakest) in [
        ("", 5.0),
        ("grade: [(0, -0.06)]", 5.0 - 0.06 * 9.81),
        ("grade: [(0, 0.02)]", 5.0 + 0.02 * 9.81),
        ("grip: [(0, 0.3)]", 0.3 * 9.81),
    ] {
        let fleet = "vehicles: [(preset: Car), (preset: Van), (count: 3, preset: Truck)]";
        let events = "events: [(time: 5, action: Brake())]";
        let record =
            run(&platoon(&format!("duration: 30, start: Safe, road: ({road}), {fleet}, {events}")));
        assert_near(largest(record.car(0, 0.0, 30.0).map(|car| -car.accel)), 0.5 * weakest, 0.01);
        assert!(record.logged("brake")[0].detail.contains("held to its promise"));
        for (_, cars) in &record.ticks {
            assert!(cars.iter().all(|car| car.promise.is_none_or(|most| car.accel > -most - 1e-6)));
        }
        assert_eq!((record.summary.collisions, record.last()[0].speed), (0, 0.0));
    }
}

#[test]
fn a_promise_is_broken_only_for_what_is_too_close_and_those_behind_are_warned_at_once() {
    // Stopping takes 155 m at 2.5 m/s², and 92 m at 5.
    for (ahead, breaks) in [(200, false), (110, true)] {
        let events =
            format!("events: [(time: 10.1, action: Obstacle(vehicle: 0, ahead: {ahead}))]");
        let record = run(&platoon(&format!(
            "duration: 30, radio: (rate: 5, delay: 0.02), road: (lanes: 1), {TRUCKS}, {events}"
        )));
        let broken = record.logged("promise_broken");
        assert_eq!((record.summary.collisions, !broken.is_empty()), (0, breaks), "{broken:?}");
        if breaks {
            assert_eq!((broken[0].vehicle, broken[1].vehicle), (0, 1));
            assert!(
                broken[0].time < 10.13 && broken[1].time < broken[0].time + 0.041,
                "{broken:?}"
            );
        }
    }
}

#[test]
fn radar_shows_a_broken_promise_whose_warning_is_lost() {
    let events = "events: [(time: 10.1, action: Obstacle(vehicle: 0, ahead: 110))]";
    let radio = format!("radio: ({RADIO}, outages: [(10, 99)])");
    let record =
        run(&platoon(&format!("duration: 13, {radio}, road: (lanes: 1), {TRUCKS}, {events}")));
    let broken = record.logged("promise_broken");
    assert!(broken[1].vehicle == 1 && broken[1].time < 12.0, "{broken:?}");
}

#[test]
fn promises_come_back_after_a_stranger_a_split_and_a_lane_change() {
    for event in [
        "CutIn(vehicle: 2, duration: 20))",
        "Split(vehicle: 2)), (time: 40, action: Join(vehicle: 2, with: 0))",
        "ChangeLane(vehicle: 0, to: 1))",
    ] {
        let record = run(&platoon(&format!(
            "duration: 300, {TRUCKS}, events: [(time: 15, action: {event}]"
        )));
        assert!(
            record.summary.collisions == 0 && record.logged("event_skipped").is_empty(),
            "{event}"
        );
        for (first, last) in record.at(0.0).iter().zip(record.last()).take(5).skip(1) {
            assert_eq!(first.promise, last.promise, "{event}");
            assert_near(last.gap.unwrap(), 14.5, 1.0);
        }
    }
}

#[test]
fn the_guard_is_idle_at_the_time_gap_that_certify_gives_and_not_at_much_less() {
    for (promises, fleet) in [
        ("", TRUCKS),
        ("", "vehicles: [(preset: Car), (preset: Van), (preset: Car)]"),
        ("promises: (least_share: 1),", TRUCKS),
        ("promises: (),", "vehicles: [(preset: Hatchback), (preset: Truck)]"),
    ] {
        let with = |h: f64| {
            let text = platoon(&format!(
                "duration: 60, start: Safe, radio: (rate: 20, delay: 0.02), {fleet}"
            ));
            scene(&text.replace("promises: (),", promises).replace("h: 0.5", &format!("h: {h}")))
        };
        let idle = GuardReport::of(&with(0.5)).idle_time_gap.unwrap();
        let acts = |h: f64| Record::of(&with(h)).logged("guard_on").len();
        assert_eq!(acts(idle), 0, "{promises} {fleet} at {idle}");
        assert!(acts(0.75 * idle) > 0, "{promises} {fleet} at {idle}");
        assert_eq!(Certificate::of(&with(0.75 * idle), None).string_stable, None);
        assert!(Certificate::of(&with(idle), None).string_stable.is_some());
    }
}

#[test]
fn what_makes_promises_idle_or_false_is_warned_of() {
    let quicker = "events: [(time: 5, action: Engine(vehicle: 0, tau: 0.5))]";
    for (text, warning) in [
        (platoon(TRUCKS).replace("guard: true,", ""), "without `guard: true`"),
        (platoon("vehicles: [()]"), "need two listed vehicles"),
        (platoon(&format!("{TRUCKS}, {quicker}")), "shorter than it announces"),
    ] {
        assert!(warnings(&scene(&text)).concat().contains(warning), "{text}");
    }
    let told = &GuardReport::of(&scene(&platoon(TRUCKS))).cars[0];
    assert_near(told.lag_bound + told.dead_time_bound, 1.1 * (0.8 + 0.3), 1e-9);
    assert!(
        Scene::parse(&platoon(TRUCKS).replace("promises: ()", "promises: (least_share: 0.4)"))
            .is_err()
    );
}

#[test]
fn of_the_three_built_in_platoons_only_the_unguarded_one_crashes() {
    let record = Record::of(&built_in("three_guards"));
    let crashed: Vec<usize> =
        record.logged("collision").iter().map(|entry| entry.vehicle / 4).collect();
    assert!(!crashed.is_empty() && crashed.iter().all(|platoon| *platoon == 0), "{crashed:?}");
    assert!(record.logged("guard_unsafe").is_empty() && record.logged("promise_broken").is_empty());
    assert_near(record.at(5.0)[5].gap.unwrap(), 34.0, 0.5);
    assert_near(record.at(5.0)[9].gap.unwrap(), 14.5, 0.5);
}

#[test]
fn a_promise_is_kept_at_a_lane_drop_unless_that_is_too_near() {
    for (drop, breaks, warns) in [(900, false, false), (390, true, false), (330, true, true)] {
        // A standing row fills the other lane.
        let scene = scene(&platoon(&format!(
            "duration: 50, road: (lanes: 2, length: 3000, lane_drops: [{drop}]), lane: 1, position: 250, {TRUCKS},
             platoons: [(lane: 0, position: 950, speed: 0, vehicles: [(count: 45, preset: Truck, controller: Acc, guard: false)])]"
        )));
        let record = Record::of(&scene);
        assert_eq!(!record.logged("promise_broken").is_empty(), breaks, "{drop}");
        assert_eq!(warnings(&scene).concat().contains("too near the end"), warns, "{drop}");
        assert!(warns || record.last()[0].position + 16.5 < f64::from(drop), "{drop}");
    }
}
