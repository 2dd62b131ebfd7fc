//! Manoeuvres finish, or say why not.

use super::lane_changes::{assert_no_contact, guarded, lawful};
use super::*;

fn lanes(cars: &[VehicleState]) -> Vec<i32> {
    cars.iter().map(|car| car.lane).collect()
}

#[test]
fn in_traffic_a_join_ends_directly_behind_the_tail() {
    for seed in 0..4 {
        let record = lawful(&format!(
            "(physics: Road, guard: true, seed: {seed}, dt: 0.1, speed: 24, duration: 240, \
             traffic: (density: 20, range: 500),
              vehicles: [(count: 3)], platoons: [(lane: 1, position: -200, vehicles: [(count: \
             2)])],
              events: [(time: 10, action: Join(vehicle: 3))])"
        ));
        let joined = record
            .logged("join")
            .first()
            .unwrap_or_else(|| panic!("seed {seed}: {:?}", record.logged("event_skipped")))
            .time;
        assert_eq!(
            (record.at(joined)[3].ahead, record.last()[3].ahead, record.last()[4].ahead),
            (Some(2), Some(2), Some(3))
        );
        assert_no_contact(&record);
    }
}

#[test]
fn a_platoon_joins_from_ahead_from_behind_and_from_two_lanes_away() {
    for (lane, position) in [(0, 150), (0, -400), (1, 0), (2, 60), (2, -300)] {
        let record = guarded(&format!(
            "duration: 200, start: Safe, vehicles: [(count: 3)], platoons: [(lane: {lane}, \
             position: {position}, vehicles: [(count: 2)])],
             events: [(time: 1, action: Join(vehicle: 3))]"
        ));
        assert_eq!(
            record.logged("join").len(),
            1,
            "{lane}, {position}: {:?}",
            record.logged("event_skipped")
        );
        assert_eq!(lanes(record.last()), [0; 5]);
        assert_near(record.last()[3].gap.unwrap(), 2.0 + 0.7 * 25.0, 0.1);
        assert!(
            record.car(0, 0.0, 200.0).all(|car| (car.speed - 25.0).abs() < 1.5),
            "{lane}, {position}"
        );
    }
}

#[test]
fn a_platoon_opens_a_gap_for_a_join_in_the_middle() {
    for (guard, controller) in [(true, "Robust"), (false, "SetTheoretic"), (false, "Path")] {
        let record = lawful(&format!(
            "(physics: Road, guard: {guard}, controller: {controller}, dt: 0.05, speed: 22, \
             duration: 150, vehicles: [(count: 4)],
              platoons: [(lane: 1, position: -120, vehicles: [(), (preset: Van)])], events: \
             [(time: 1, action: Join(vehicle: 4, behind: 1))])"
        ));
        let order: Vec<_> = record.last().iter().map(|car| car.ahead).collect();
        assert_eq!(order, [None, Some(0), Some(5), Some(2), Some(1), Some(4)], "{controller}");
        assert!(
            record
                .last()
                .iter()
                .all(|car| car.platoon == Some(0) && car.spacing_error.unwrap_or(0.0).abs() < 0.2)
        );
        assert_no_contact(&record);
    }
}

#[test]
fn a_whole_platoon_changes_lane_together() {
    for traffic in [0, 15] {
        let record = guarded(&format!(
            "duration: 120, traffic: (density: {traffic}, range: 500), vehicles: [(count: 4)], \
             events: [(time: 5, action: ChangeLane(to: 2))]"
        ));
        let done = record.logged("lane_change")[0].time;
        assert_eq!(lanes(&record.at(done)[..4]), [2; 4]);
        assert!(record.ticks.iter().all(|(_, cars)| {
            cars[..4].iter().all(|car| (car.lateral - cars[0].lateral).abs() < 1e-6)
        }));
        assert!(traffic > 0 || (13.0..13.3).contains(&done), "{done}");
        assert_eq!(record.last()[3].ahead, Some(2));
    }
}

#[test]
fn a_platoon_overtakes_only_if_the_scene_allows_it() {
    let behind_a_truck = |fields: &str| {
        guarded(&format!(
            "duration: 120, {fields}, vehicles: [(count: 3)], platoons: [(position: 200, speed: \
             18, vehicles: [(preset: Truck)])]"
        ))
    };
    for fields in ["overtake: false", "overtake: true, road: (lanes: 1)"] {
        assert_near(behind_a_truck(fields).last()[0].speed, 18.0, 0.01);
    }
    let record = behind_a_truck("overtake: true");
    assert_eq!((record.logged("overtake").len(), record.logged("lane_change").len()), (1, 1));
    assert!(
        record.last()[2].position > record.last()[3].position && lanes(record.last()) == [0; 4]
    );
    assert!(
        record.car(0, 0.0, 120.0).all(|car| car.speed > 24.5)
            && record.car(3, 0.0, 120.0).all(|truck| truck.speed > 17.9)
    );
}

#[test]
fn a_platoon_that_has_had_to_stop_can_still_pull_out() {
    let record = guarded(
        "duration: 120, overtake: true, road: (lanes: 2), vehicles: [(count: 2)], platoons: \
         [(lane: 1, position: 100, speed: 33, vehicles: [(count: 30)])],
         events: [(time: 1, action: Obstacle(ahead: 150))]",
    );
    assert!(record.car(0, 0.0, 120.0).any(|car| car.speed < 3.0));
    assert_near(record.last()[1].speed, 25.0, 0.2);
    assert_no_contact(&record);
}

#[test]
fn a_vehicle_leaves_though_a_platoon_is_beside_it() {
    let record = guarded(
        "duration: 60, vehicles: [(count: 4)], platoons: [(lane: 1, vehicles: [(count: 4)])], \
         events: [(time: 5, action: Leave(vehicle: 2))]",
    );
    assert_eq!((record.logged("leave").len(), record.last()[2].lane), (1, 1));
    assert_no_contact(&record);
}

#[test]
fn what_cannot_be_done_is_logged_with_its_reason() {
    let truck = "platoons: [(lane: 1, position: -30, vehicles: [(preset: Truck)])]";
    for (fields, events, why) in [
        (
            truck,
            "(time: 1, action: Join(vehicle: 2)), (time: 3, action: Brake())",
            "from its place",
        ),
        (
            truck,
            "(time: 1, action: Join(vehicle: 2)), (time: 2, action: Leave(vehicle: 2))",
            "replaced",
        ),
        (truck, "(time: 1, action: Join(vehicle: 1))", "already"),
        (truck, "(time: 1, action: CutOut(vehicle: 0))", "nothing ahead"),
        (
            truck,
            "(time: 1, action: Brake(vehicle: 1)), (time: 2, action: Leave(vehicle: 1))",
            "braking",
        ),
        (truck, "(time: 199, action: ChangeLane(to: 2))", "the run ended"),
        (truck, "(time: 200, action: Split(vehicle: 1))", "last tick"),
        (
            "road: (lanes: 1), platoons: [(position: 99, vehicles: [()])]",
            "(time: 1, action: Join(vehicle: 2))",
            "no lane",
        ),
        ("road: (length: 500)", "(time: 1, action: Obstacle(ahead: 600))", "ended"),
        ("controller: Path", "(time: 20, action: CutIn(vehicle: 1, preset: Truck))", "too short"),
    ] {
        let record = guarded(&format!(
            "duration: 200, start: Safe, vehicles: [(count: 2)], {fields}, events: [{events}]"
        ));
        let skipped = record.logged("event_skipped");
        assert!(skipped.len() == 1 && skipped[0].detail.contains(why), "{events}: {skipped:?}");
    }
}
