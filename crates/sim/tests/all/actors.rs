//! Any actor can be named, commanded and measured.

use super::*;
use headway_simulation::Trip;

fn trips(text: &str) -> Vec<Trip> {
    let (mut simulation, mut trips) = (Simulation::new(&scene(text)), Vec::new());
    while !simulation.is_finished() {
        simulation.tick().unwrap();
        trips.extend_from_slice(simulation.ended_trips());
    }
    [trips, simulation.open_trips()].concat()
}

#[test]
fn a_stranger_never_slows_its_target_before_its_event() {
    for seed in 0..30 {
        let mut dice = Dice::new(seed);
        let fields = format!(
            "physics: Road, dt: 0.1, duration: 150, speed: {}, lane: {}, guard: {},
             road: (lanes: 2, length: 6000, lane_drops: [{}]), vehicles: [(count: {})]",
            dice.between(12.0, 24.0),
            dice.pick(&[0, 1]),
            dice.pick(&[true, false]),
            dice.between(400.0, 2000.0),
            dice.pick(&[2, 3, 5]),
        );
        let alone = run(&format!("({fields})"));
        let waited_for = run(&format!(
            "({fields}, events: [(when: Speed(vehicle: 1, above: 45), action: CutIn(vehicle: 1))])"
        ));
        let lost = alone.last()[1].position - waited_for.last()[1].position;
        assert!(lost.abs() < 0.5, "{lost} m in {fields}");
    }
}

#[test]
fn a_stranger_who_has_cut_in_can_brake() {
    let record = run(r#"(physics: Road, duration: 110, dt: 0.05, speed: 27.8, controller: Robust,
        guard: true, design: (h: 1.5), vehicles: [(count: 2)], events: [
            (time: 20, action: CutIn(vehicle: 1, duration: 15, name: "first")),
            (when: Finished(event: 0, delay: 1), action: Brake(vehicle: "first", decel: 2, duration: 2)),
            (time: 65, action: CutIn(vehicle: 1, duration: 15, name: "second", colour: "red")),
            (when: After(event: 2, delay: 5), action: Brake(vehicle: "second", decel: 5, duration: 2))])"#);
    let brakes = record.logged("brake");
    assert_eq!(brakes.len(), 2);
    for (entry, (name, decel)) in brakes.into_iter().zip([("first", 2.0), ("second", 5.0)]) {
        let after = record.at(entry.time + 1.9);
        let stranger = &after[entry.vehicle];
        assert_eq!((stranger.name(), after[1].ahead), (Some(name), Some(entry.vehicle)));
        assert_near(stranger.accel, -decel, 0.01);
    }
    assert_eq!((record.logged("cut_out").len(), record.logged("collision").len()), (2, 0));
}

#[test]
fn each_of_two_take_over_requests_lapses_or_is_answered() {
    let asked = |answer: &str| {
        run(&format!(
            "(physics: Road, controller: Robust, speed: 25, dt: 0.05, vehicles: [(count: 6)],
              drive: Steps([]), events: [(time: 10, action: TakeOver(vehicle: 2, budget: 5, {answer})),
                                         (time: 10, action: TakeOver(vehicle: 4, budget: 5))])"
        ))
    };
    let who = |record: &Record, event: &str| -> Vec<(usize, f64)> {
        record.logged(event).iter().map(|entry| (entry.vehicle, entry.time.round())).collect()
    };
    let (lapsed, answered) = (asked(""), asked("answer: 3"));
    assert_eq!(who(&lapsed, "takeover_request"), [(2, 10.0), (4, 10.0)]);
    assert_eq!(who(&lapsed, "minimum_risk_stop"), [(2, 15.0), (4, 15.0)]);
    assert!(lapsed.last()[2..].iter().all(|car| car.speed < 0.05));
    assert_eq!(who(&answered, "manual_control"), [(2, 13.0)]);
    assert_eq!(who(&answered, "minimum_risk_stop"), [(4, 15.0)]);
    assert!(answered.last()[2].speed > 23.0 && answered.last()[4].speed < 0.05);
    assert!(lapsed.logged("collision").is_empty() && answered.logged("collision").is_empty());
}

#[test]
fn a_flows_vehicle_takes_a_command_that_the_next_with_its_number_does_not() {
    for automated in [0, 1] {
        let trips = trips(&format!(
            r#"(physics: Road, dt: 0.1, duration: 200, position: 900, road: (lanes: 2, length: 1000),
                vehicles: [(count: 1)], flows: [(name: "in", rate: 600, automated: {automated})],
                events: [(when: Position(vehicle: "in.2", above: 100), action: Brake(vehicle: "in.2", decel: 4)),
                         (when: Finished(event: 0, delay: 7), action: Release(vehicle: "in.2"))])"#
        ));
        let named = |name: &str| {
            trips.iter().find(|trip| trip.tag.name.is_some_and(|own| own.as_str() == name))
        };
        let stopped = named("in.2").unwrap();
        // It takes a moment to move off.
        assert!((7.0..8.0).contains(&stopped.longest_stand), "{stopped:?}");
        let next = trips.iter().find(|trip| trip.id == stopped.id + 1_000_000).unwrap();
        assert!(next.number == stopped.number && next.distance > 500.0, "{next:?}");
    }
}

#[test]
fn a_trip_is_measured_as_its_closed_form() {
    let trips = trips(
        r#"(physics: Road, dt: 0.05, duration: 40, speed: 20, drive: Steps([]), road: (lanes: 3),
            vehicles: [(controller: Idm, idm: (desired_speed: 20))], events: [
                (time: 5, action: Spawn(name: "van", preset: Van, position: 0, lane: 2, speed: 10)),
                (time: 6, action: ReachLane(vehicle: "van", to: 1, over: 3)),
                (time: 10, action: ReachSpeed(vehicle: "van", speed: 0, over: 4)),
                (time: 20, action: Remove(vehicle: "van")),
                (time: 10, action: Brake(decel: 4))])"#,
    );
    let [van, car] = &trips[..] else { panic!("{trips:?}") };
    assert_eq!((van.id, van.entered, van.left, van.lane_changes), (1, 5.0, Some(20.0), 1));
    assert_near(van.distance, 70.0, 1e-9);
    assert_near(van.longest_stand, 6.0, 0.11);
    assert_eq!((car.entered, car.left, car.lane_changes, car.min_ttc), (0.0, None, 0, None));
    assert_near(car.time_loss, 40.0 - car.distance / 20.0, 0.01);
    assert_near(car.longest_stand, 25.0, 0.6);
}

#[test]
fn a_wrong_name_or_colour_is_refused_with_its_line() {
    for (fields, complaint) in [
        (r#"events: [(time: 1, action: Brake(vehicle: "trcuk"))]"#, "truck"),
        (r#"events: [(time: 1, action: Spawn(position: 90, name: "truck"))]"#, "another actor"),
        (r#"events: [(time: 1, action: Spawn(position: 90, name: "=1+1"))]"#, "starts with"),
        (r#"events: [(time: 1, action: Spawn(position: 90, name: "12"))]"#, "not just a number"),
        (r##"events: [(time: 1, action: Spawn(position: 90, colour: "#12"))]"##, "#rrggbb"),
        (r#"events: [(when: Present(vehicle: "bus"), action: End)]"#, "no actor is called"),
        ("events: [(when: Finished(event: 0), action: End)]", "an earlier event"),
        ("events: [(time: 1, action: Brake(vehicle: 2))]", "vehicle"),
        ("events: [(time: 1, action: ReachSpeed(speed: 3))]", "`over` or `rate`"),
        (r#"opening: (follow: "bus")"#, "no actor is called"),
    ] {
        let text = format!("(physics: Road, vehicles: [(name: \"truck\"), ()],\n{fields})");
        let error = Scene::parse(&text).err().unwrap_or_else(|| panic!("{fields}")).to_string();
        assert!(error.contains(complaint) && error.contains("line 2"), "{fields}: {error}");
    }
}

#[test]
fn the_name_of_a_repeated_cut_in_stands_for_the_stranger_who_is_in() {
    let record = run(
        r#"(physics: Road, dt: 0.1, speed: 20, duration: 120, guard: true, start: Safe,
        design: (h: 1.5), vehicles: [(count: 2)], events: [
            (time: 10, every: 15, times: 3, action: CutIn(vehicle: 1, name: "v", duration: 8)),
            (when: Finished(event: 0, delay: 1), times: 3, action: Brake(vehicle: "v", decel: 3, duration: 1))])"#,
    );
    let brakes = record.logged("brake");
    assert!(brakes.len() >= 2);
    for entry in brakes {
        assert_eq!(record.at(entry.time)[1].ahead, Some(entry.vehicle));
    }
}
