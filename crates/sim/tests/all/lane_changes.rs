//! Lane changes, cut-ins and obstacles in scenes that invite a crash. Each run is also held to the
//! rules of whole scenes.

use super::*;
use headway_certificate::GuardReport;
use headway_simulation::Role;

/// A guarded scene at 25 m/s.
pub fn guarded(fields: &str) -> Record {
    lawful(&format!("(physics: Road, guard: true, dt: 0.05, speed: 25, {fields})"))
}

pub fn lawful(text: &str) -> Record {
    rules::check(&scene(text)).unwrap_or_else(|why| panic!("{why}\n{text}"));
    run(text)
}

pub fn assert_no_contact(record: &Record) {
    assert_eq!(record.logged("collision"), Vec::<&Entry>::new());
}

/// The gap that a truck needs behind a car at 25 m/s: v τ + v²/2b − v²/2b_p.
const TRUCK_BEHIND_CAR: f64 = 25.0 * 0.8 + 625.0 / 10.0 - 625.0 / 16.0;

#[test]
fn a_change_waits_until_it_is_safe_for_the_mover_and_for_the_vehicle_behind() {
    let truck = |position: f64| {
        format!("platoons: [(lane: 1, position: {position}, vehicles: [(preset: Truck)])]")
    };
    let joins = (format!("vehicles: [(count: 2)], {}", truck(-53.0)), "Join(vehicle: 2)", [1, 2]);
    let leaves = (format!("vehicles: [(count: 3)], {}", truck(-52.0)), "Leave(vehicle: 1)", [1, 3]);
    for (vehicles, action, [car, truck]) in [joins, leaves] {
        let calm =
            guarded(&format!("duration: 40, {vehicles}, events: [(time: 1, action: {action})]"));
        let moves = |cars: &[VehicleState]| cars[car].lateral > 0.0 || cars[truck].lateral < 3.6;
        let (begins, cars) = calm.ticks.iter().find(|tick| moves(&tick.1)).unwrap();
        let [ahead, own] = [&cars[car], &cars[truck]];
        let needed = own.speed * 0.8 + own.speed.powi(2) / 10.0 - ahead.speed.powi(2) / 16.0;
        assert!(ahead.position - own.position - own.length > needed, "{action}");
        // Whenever the car brakes, before the change or during it, the truck stops in time.
        for brakes in (0..12).map(|step| 3.0 + (begins + 3.0) * f64::from(step) / 11.0) {
            let events = format!(
                "[(time: 1, action: {action}), (time: {brakes}, action: Brake(vehicle: {car}))]"
            );
            let text = format!(
                "(physics: Road, guard: true, dt: 0.05, speed: 25, duration: 40, {vehicles}, \
                 events: {events})"
            );
            assert!(GuardReport::of(&scene(&text)).guaranteed);
            assert_no_contact(&lawful(&text));
        }
    }
}

#[test]
fn during_a_change_the_guard_watches_both_lanes() {
    // The car in the new lane is further off than the truck ahead, and brakes harder.
    for (brakes, time) in [(0, 10.5), (0, 11.5), (2, 10.1), (2, 10.5), (2, 12.0)] {
        let record = guarded(&format!(
            "duration: 25, vehicles: [(preset: Truck), (preset: Truck, gap_error: 4)],
             platoons: [(lane: 1, position: {}, vehicles: [()])],
             events: [(time: 10, action: Leave(vehicle: 1, speed: 25)), (time: {time}, action: \
             Brake(vehicle: {brakes}))]",
            TRUCK_BEHIND_CAR - 23.5 + 4.0
        ));
        assert_eq!(record.logged("leave")[0].time, 10.0);
        assert_no_contact(&record);
    }
    assert_no_contact(&guarded(
        "duration: 25, vehicles: [(preset: Truck), (preset: Truck, gap_error: 4)], platoons: \
         [(lane: 1, position: 2, vehicles: [()])],
         events: [(time: 10, action: Leave(vehicle: 1, speed: 25)), (time: 10.5, action: \
         Brake(vehicle: 2))]",
    ));
}

#[test]
fn a_guard_sees_past_a_vehicle_that_swerves_from_a_stopped_one() {
    for swerves in [2.0, 4.0, 5.0, 6.0] {
        assert_no_contact(&guarded(&format!(
            "duration: 30, start: Safe, vehicles: [(), (preset: Truck)],
             events: [(time: 1, action: Obstacle(ahead: 200)), (time: {swerves}, action: \
             CutOut(vehicle: 1))]"
        )));
    }
}

#[test]
fn a_stranger_takes_a_free_lane_or_is_skipped() {
    for (lane, other, outcome) in [(0, 1, "event_skipped"), (1, 0, "cut_in"), (1, 2, "cut_in")] {
        let record = guarded(&format!(
            "duration: 40, lane: {lane}, vehicles: [(count: 4)], platoons: [(lane: {other}, \
             vehicles: [(count: 4)])],
             events: [(time: 15, action: CutIn(vehicle: 2))]"
        ));
        assert_eq!(record.logged(outcome).len(), 1, "{lane} beside {other}: {:?}", record.events);
        assert_no_contact(&record);
    }
}

#[test]
fn a_cut_in_is_unsafe_for_its_target_alone() {
    for seed in 0..6 {
        let record = guarded(&format!(
            "duration: 30, seed: {seed}, start: Safe, vehicles: [(count: 4)],
             events: [(time: 10, action: CutIn(vehicle: 2)), (time: {}, action: Brake(vehicle: 1))]",
            10.1 + f64::from(seed)
        ));
        assert_eq!(record.logged("cut_in")[0].time, 10.0);
        assert!(record.logged("guard_unsafe").iter().all(|entry| entry.vehicle == 2));
        assert_eq!(
            record.summary.vehicles[4].collisions, 0,
            "the stranger runs into the car ahead"
        );
    }
}

#[test]
fn a_stranger_comes_from_out_of_sight_and_is_on_time() {
    for trigger in ["time: 90", "position: 2250", "time: 90, when: Speed(vehicle: 0, above: 20)"] {
        let record = guarded(&format!(
            "duration: 100, seat: 3, vehicles: [(count: 4)], events: [({trigger}, action: \
             CutIn(vehicle: 1))]"
        ));
        let (_, cars) = record.ticks.iter().find(|tick| tick.1.len() > 4).unwrap();
        assert!(cars[3].position - cars[4].position > 150.0, "{trigger}");
        assert_near(
            record.logged("cut_in")[0].time,
            if trigger.contains("position") { 90.96 } else { 90.0 },
            0.06,
        );
    }
}

#[test]
fn an_obstacle_removes_no_traffic_and_leaves_all_of_it_room_to_stop() {
    for seed in 0..6 {
        let record = guarded(&format!(
            "duration: 45, seed: {seed}, traffic: (density: 25), vehicles: [(count: 3)], events: \
             [(time: 30.1, action: Obstacle(ahead: 150))]"
        ));
        assert!(record.logged("obstacle")[0].time < 36.0, "seed {seed}");
        assert_no_contact(&record);
    }
}

#[test]
fn drivers_pull_out_from_behind_a_stopped_vehicle() {
    let record = lawful(
        "(physics: Road, duration: 200, dt: 0.1, speed: 25, road: (lanes: 2, length: 1500), \
         vehicles: [(controller: Idm)],
          flows: [(rate: 900, until: 100)], events: [(position: 600, action: Brake(decel: 2))])",
    );
    assert!(
        record.last().iter().all(|car| car.role != Role::Traffic),
        "{:?}",
        record.summary.flows
    );
    assert_no_contact(&record);
}

#[test]
fn a_vehicle_moves_where_it_points_and_not_at_all_at_rest() {
    let leaves = |speed: f64, fields: &str| {
        lawful(&format!(
            "(physics: Road, dt: 0.02, speed: 0, duration: 40, {fields}, events: [(time: 5, \
             action: Leave(vehicle: 1, speed: {speed}))])"
        ))
    };
    for (speed, why) in [(0.0, "would stop"), (10.0, "too close")] {
        let record = leaves(speed, "vehicles: [(count: 3)]");
        assert!(record.car(1, 0.0, 40.0).all(|car| car.lateral == 0.0));
        assert!(record.logged("event_skipped")[0].detail.contains(why));
    }
    let record = leaves(3.0, "vehicles: [()], platoons: [(position: -19, vehicles: [()])]");
    assert_eq!(record.last()[1].lateral, 3.6);
    for pair in record.car(1, 0.0, 40.0).collect::<Vec<_>>().windows(2) {
        let [dx, dy] = [0, 1].map(|axis| pair[1].on_map[axis] - pair[0].on_map[axis]);
        assert_near(dy, dx * (0.5 * (pair[0].on_map[2] + pair[1].on_map[2])).tan(), 1e-4);
    }
}

#[test]
fn a_cut_in_comes_off_in_light_traffic_at_a_speed_limit_and_after_a_change_of_lane() {
    let cut_in = |time: u32| format!("(time: {time}, action: CutIn(vehicle: 2))");
    let in_traffic = (0..10)
        .map(|seed| format!("seed: {seed}, traffic: (density: 10), events: [{}]", cut_in(70)));
    let others = [
        format!("road: (speed_limits: [(0, 25)]), events: [{}]", cut_in(70)),
        format!("events: [(time: 5, action: ChangeLane(to: 1)), {}]", cut_in(20)),
    ];
    let comes_off = |fields: &String| {
        let mut simulation = finish(&scene(&format!(
            "(physics: Road, dt: 0.1, speed: 25, duration: 101, vehicles: [(count: 4)], {fields})"
        )));
        simulation.take_events().iter().any(|entry| entry.event == EventKind::CutIn)
    };
    let missed: Vec<String> =
        in_traffic.chain(others).filter(|fields| !comes_off(fields)).collect();
    assert_eq!(missed, Vec::<String>::new());
}

#[test]
fn a_guard_says_when_the_crash_of_the_vehicle_ahead_ends_its_guarantee() {
    let record = guarded(
        "duration: 15, start: Safe, vehicles: [(count: 2)], events: [(time: 5, action: \
         Obstacle(ahead: 15))]",
    );
    let warned =
        record.logged("guard_unsafe").into_iter().find(|entry| entry.vehicle == 1).unwrap().time;
    let crashes = record.logged("collision");
    assert!(crashes[0].time <= warned && warned < crashes[1].time);
}
