//! Exact actions, held to their closed forms at any tick.

use super::*;
use headway_simulation::event::Entry;
use std::f64::consts::PI;

/// A platoon of two at 20 m/s in lane 0, and "other" at 15 m/s and 300 m in lane 1.
fn with_other(dt: f64, events: &str) -> Record {
    run(&format!(
        r#"(physics: Road, dt: {dt}, duration: 20, speed: 20, drive: Steps([]), road: (lanes: 3),
            vehicles: [(count: 2)], events: [
                (time: 0, action: Spawn(name: "other", position: 300, lane: 1, speed: 15)),
                {events}])"#
    ))
}

/// The share of the way at the share `s` of the time.
fn share(shape: &str, s: f64) -> f64 {
    let s = s.clamp(0.0, 1.0);
    match shape {
        "Linear" => s,
        "Cubic" => 3.0 * s.powi(2) - 2.0 * s.powi(3),
        _ => (0.5 * PI * s).sin().powi(2),
    }
}

#[test]
fn a_speed_is_reached_by_its_shape_at_its_rate() {
    for seed in 0..24 {
        let mut dice = Dice::new(seed);
        let (shape, peak) = dice.pick(&[("Linear", 1.0), ("Cubic", 1.5), ("Sine", PI / 2.0)]);
        let (dt, rate) = (dice.pick(&[0.02, 0.1, 0.25]), dice.between(2.0, 30.0));
        let (number, from) = dice.pick(&[(0, 20.0), (2, 15.0)]);
        let to = dice.between(5.0, 25.0);
        let record = with_other(
            dt,
            &format!(
                "(time: 2, action: ReachSpeed(vehicle: {number}, speed: {to}, rate: {rate}, \
                 shape: {shape}))"
            ),
        );
        let span = peak * (to - from).abs() / rate;
        for (time, cars) in record.ticks.iter().filter(|tick| tick.0 >= 2.0) {
            let speed = from + (to - from) * share(shape, (time - 2.0) / span);
            assert_near(cars[number].speed, speed, 1e-6);
        }
        // Each shape is symmetric about its middle.
        let way = record.last()[number].position - record.at(2.0)[number].position;
        assert_near(way, 18.0 * to - 0.5 * (to - from) * span, 1e-6);
    }
}

#[test]
fn a_lane_and_an_offset_are_reached_in_their_time_while_the_controller_keeps_the_gap() {
    for shape in ["Linear", "Cubic", "Sine"] {
        let record = with_other(
            0.05,
            &format!(
                r#"(time: 1, action: ReachLane(vehicle: "other", to: 2, over: 2.5, shape: {shape})),
                   (time: 1, action: HoldOffset(vehicle: 1, offset: -0.7, over: 2, shape: {shape})),
                   (time: 2, action: Brake(decel: 2, duration: 2))"#
            ),
        );
        let plain = with_other(0.05, "(time: 2, action: Brake(decel: 2, duration: 2))");
        for ((time, cars), (_, undisturbed)) in record.ticks.iter().zip(&plain.ticks) {
            assert_near(cars[2].lateral, 3.6 + 3.6 * share(shape, (time - 1.0) / 2.5), 1e-9);
            assert_near(cars[1].lateral, -0.7 * share(shape, (time - 1.0) / 2.0), 1e-9);
            assert_near(cars[1].speed, undisturbed[1].speed, 1e-9);
        }
    }
}

#[test]
fn a_distance_is_held_while_the_other_brakes() {
    for ahead in [40.0, -25.0] {
        let record = with_other(
            0.02,
            &format!(
                r#"(time: 0, action: Spawn(name: "escort", position: 10, lane: 2, speed: 18)),
                   (time: 1, action: HoldDistance(vehicle: "escort", relative_to: 0, ahead: {ahead:?}, over: 8)),
                   (time: 10, action: Brake(decel: 3, duration: 3))"#
            ),
        );
        for (_, cars) in record.ticks.iter().filter(|tick| tick.0 >= 9.0) {
            let [back, front] = if ahead > 0.0 { [0, 3] } else { [3, 0] }.map(|i| &cars[i]);
            assert_near(front.position - back.position - back.length, f64::abs(ahead), 1e-4);
        }
    }
}

#[test]
fn a_path_passes_through_its_points_and_goes_straight_on() {
    for smooth in [false, true] {
        let record = with_other(
            0.1,
            &format!(
                r#"(time: 1, action: FollowPath(vehicle: "other", smooth: {smooth},
                    points: [(2, 30, 0), (5, 60, 3), (7, 70, 1)]))"#
            ),
        );
        for (time, along, across) in [(3.0, 30.0, 0.0), (6.0, 60.0, 3.0), (20.0, 130.0, 1.0)] {
            assert_near(record.at(time)[2].position, 315.0 + along, 1e-9);
            assert_near(record.at(time)[2].lateral, 3.6 + across, 1e-9);
        }
    }
}

#[test]
fn a_released_vehicle_goes_back_to_its_gap_and_its_lane() {
    let record = run("(physics: Road, dt: 0.05, duration: 120, speed: 20, drive: Steps([]),
        vehicles: [(count: 2)], events: [
            (time: 1, action: ReachSpeed(vehicle: 1, speed: 15, over: 2)),
            (time: 1, action: HoldOffset(vehicle: 1, offset: 0.8, over: 2)),
            (time: 8, action: Release(vehicle: 1))])");
    assert_near(record.at(8.0)[1].speed, 15.0, 1e-9);
    assert_near(record.last()[1].gap.unwrap(), record.at(0.0)[1].gap.unwrap(), 0.05);
    assert_eq!(record.last()[1].lateral, 0.0);
}

#[test]
fn a_removed_vehicle_leaves_its_platoon_whole() {
    let record = run("(physics: Road, dt: 0.05, duration: 60, speed: 20, drive: Steps([]),
        vehicles: [(count: 4)], events: [
            (time: 1, action: Remove(vehicle: 2)), (time: 2, action: Remove(vehicle: 0)),
            (time: 3, action: Brake(vehicle: 2))])");
    let last = record.last();
    assert_eq!(
        last.iter().map(|car| (car.id(), car.ahead)).collect::<Vec<_>>(),
        [(1, None), (3, Some(1))]
    );
    assert_near(last[1].gap.unwrap(), record.at(0.0)[3].gap.unwrap(), 0.1);
    assert_eq!(
        record.logged("event_skipped")[0].detail,
        "no braking: vehicle 2 is not on the road"
    );
}

#[test]
fn a_guarded_car_stops_for_a_pedestrian_and_goes_on_once_they_have_crossed() {
    let record = run(r#"(physics: Road, guard: true, dt: 0.05, duration: 60, speed: 14,
        drive: Steps([]), vehicles: [(count: 2)], start: Safe, events: [
            (time: 0, action: Spawn(preset: Pedestrian, name: "walker", position: 120, offset: -3)),
            (time: 1, action: FollowPath(vehicle: "walker", points: [(2, 0, 3), (20, 0, 3), (26, 0, 11)]))])"#);
    assert!(record.logged("collision").is_empty());
    assert!(record.at(21.0)[0].speed < 0.3 && record.at(21.0)[0].position < 120.0);
    assert_near(record.last()[0].speed, 14.0, 0.5);
    assert_eq!((record.last()[2].position, record.last()[2].lateral), (120.0, 8.0));
}

#[test]
fn a_cone_that_is_hit_is_knocked_away() {
    let record = run(r#"(physics: Road, dt: 0.05, duration: 10, speed: 20, drive: Steps([]),
        vehicles: [(count: 2)], events: [
            (time: 0, action: ReachSpeed(speed: 20, shape: Step)),
            (time: 0, action: Spawn(preset: Cone, relative_to: 0, ahead: 50))])"#);
    assert_near(record.logged("collision")[0].time, 2.5, 0.051);
    assert_eq!(record.last().len(), 2);
}

#[test]
fn nothing_is_spawned_inside_another() {
    let record = with_other(0.1, "(time: 2, action: Spawn(position: 331, lane: 1))");
    assert_eq!(record.logged("event_skipped")[0].detail, "no spawn: vehicle 2 is in that place");
    assert_eq!(record.last().len(), 3);
}

#[test]
fn lights_show_what_they_are_set_to_for_as_long_as_asked() {
    let record =
        with_other(0.1, r#"(time: 2, action: Lights(vehicle: "other", brake: true, duration: 3))"#);
    let shown = [1.9, 2.1, 4.9, 5.1].map(|time| record.at(time)[2].lights.brake);
    assert_eq!(shown, [None, Some(true), Some(true), None]);
}

#[test]
fn a_guard_says_that_it_is_unsafe_before_it_hits_one_that_has_stopped_too_fast() {
    let mut crashes = 0;
    for seed in 0..30 {
        let mut dice = Dice::new(seed);
        let (latency, rate) = (dice.pick(&[0.0, 0.05, 0.17, 0.4]), dice.between(12.0, 100.0));
        let record = run(&format!(
            "(physics: Road, guard: true, start: Safe, dt: 0.05, duration: 12, speed: 30,
              radar: (latency: {latency}), vehicles: [(count: 2)],
              events: [(time: {}, action: ReachSpeed(speed: 0, rate: {rate}))])",
            dice.between(1.0, 3.0)
        ));
        let Some(crash) = record.logged("collision").first().map(|entry| entry.time) else {
            continue;
        };
        let last =
            |event| record.logged(event).iter().map(|entry| entry.time).rfind(|time| *time < crash);
        assert!(last("guard_unsafe") > last("guard_safe"), "seed {seed}");
        crashes += 1;
    }
    assert!(crashes > 10, "only {crashes} crashed");
}

#[test]
fn no_circle_of_actors_holds_its_distances() {
    let record = with_other(
        0.1,
        r#"(time: 1, action: HoldDistance(vehicle: 1, relative_to: 0, ahead: -20, over: 5)),
           (time: 1, action: HoldDistance(vehicle: "other", relative_to: 1, ahead: 300, over: 5)),
           (time: 2, action: HoldDistance(vehicle: 0, relative_to: "other", ahead: -9, over: 5))"#,
    );
    assert_eq!(record.logged("event_skipped")[0].vehicle, 0);
    assert!(record.last().iter().all(|car| (car.speed - 20.0).abs() < 1e-3));
}

#[test]
fn a_pedestrian_who_steps_out_late_is_hit_at_the_cars_speed_wherever_they_meet() {
    let mut places = std::collections::BTreeSet::new();
    for step in 0..16 {
        let record = run(&format!(
            r#"(physics: Road, guard: true, speed: 11.11, duration: 12, vehicles: [()],
                foresight: 0, events: [
                (time: 0, action: Spawn(position: 100, preset: Pedestrian, offset: -4, name: "p")),
                (time: {}, action: FollowPath(vehicle: "p", points: [(5.76, 0, 8)]))])"#,
            6.2 + 0.05 * f64::from(step)
        ));
        let Some(&crash) = record.logged("collision").first() else { continue };
        let speed: f64 = crash.detail.split(' ').nth(4).unwrap().parse().unwrap();
        assert_near(speed, record.at(crash.time)[0].speed, 0.1);
        assert_eq!((crash.vehicle, record.last().len()), (0, 1));
        let from_the_side = crash.detail.contains("side");
        let is_early = |entry: &&Entry| entry.time < crash.time;
        assert!(from_the_side || !record.logged("guard_safe").iter().any(is_early), "{step}");
        places.insert(from_the_side);
    }
    assert_eq!(places.len(), 2);
}

#[test]
fn background_traffic_that_no_one_watches_is_moved_exactly_too() {
    for number in 1..7 {
        let record = run(&format!(
            "(physics: Road, dt: 0.03, duration: 4, traffic: (density: 4), vehicles: [()], events: [
                (time: 1.02, action: ReachSpeed(vehicle: {number}, speed: 21, over: 0.9))])"
        ));
        let from = record.at(1.02)[number].speed;
        for (time, cars) in record.ticks.iter().filter(|tick| tick.0 > 1.02) {
            let speed = from + (21.0 - from) * share("Linear", (time - 1.02) / 0.9);
            assert_near(cars[number].speed, speed, 1e-6);
        }
    }
}
