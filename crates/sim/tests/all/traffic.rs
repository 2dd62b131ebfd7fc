//! Lanes, manoeuvres and background traffic.

use super::*;
use headway_simulation::Role;

fn assert_settled(car: &VehicleState, ahead: usize, gap: f64) {
    assert_eq!(car.ahead, Some(ahead));
    assert_near(car.gap.unwrap(), gap, 0.15);
}

#[test]
fn a_cut_in_opens_the_gap_smoothly_and_a_cut_out_closes_it() {
    for (controller, guard, steady) in
        [("SetTheoretic", false, 22.0), ("SetTheoretic", true, 22.0), ("Acc", false, 26.0)]
    {
        let record = run(&format!(
            "(duration: 160, physics: Road, guard: {guard}, controller: {controller}, design: (h: \
             1), vehicles: [(count: 4)],
              events: [(time: 10, action: CutIn(vehicle: 2)), (time: 80, action: CutOut(vehicle: \
             2))])"
        ));
        assert_eq!((record.summary.collisions, record.logged("cut_in")[0].time), (0, 10.0));
        assert_settled(&record.at(79.0)[2], 4, if controller == "Acc" { 26.0 } else { 42.0 });
        assert_settled(&record.last()[2], 1, steady);
        assert_eq!(record.logged("new_predecessor").len(), 2);
        assert!(record.at(10.01)[2].tracking_error.unwrap_or(0.0) < 1e-3);
        let hardest = largest(record.car(2, 0.0, 160.0).map(|car| car.accel.abs()));
        assert!(hardest < 2.0, "{controller}: {hardest}");
        assert!(
            largest(record.car(2, 100.0, 160.0).map(|car| steady - car.gap.unwrap())) < 1.0,
            "{controller} overshoots"
        );
    }
}

#[test]
fn vehicles_leave_join_and_split() {
    let record = run("(duration: 260, physics: Road, vehicles: [(count: 5)],
          events: [(time: 5, action: Leave(vehicle: 2)), (time: 50, action: Join(vehicle: 2)), \
                      (time: 200, action: Split(vehicle: 4))])");
    assert_eq!(record.summary.collisions, 0);
    assert_eq!((record.at(49.0)[2].lane, record.at(49.0)[2].ahead), (1, None));
    assert_settled(&record.at(49.0)[3], 1, 16.0);
    assert_settled(&record.at(199.0)[2], 4, 16.0);
    assert_near(record.at(199.0)[2].virtual_gap.unwrap(), 16.0, 0.2);
    assert_settled(&record.last()[4], 3, 36.0);
    assert_eq!(record.last()[2].platoon, record.last()[4].platoon);
    assert_ne!(record.last()[3].platoon, record.last()[4].platoon);
}

#[test]
fn when_the_leader_leaves_the_next_takes_over_the_drive() {
    let record = run("(duration: 80, physics: Road, drive: Steps([(30, -1), (35, 0)]), vehicles: \
                      [(count: 3)], events: [(time: 2, action: Leave(vehicle: 0))])");
    assert_near(record.last()[1].speed, 15.0, 0.01);
    assert_settled(&record.last()[2], 1, 12.5);
}

#[test]
fn drivers_amplify_the_jam_wave_and_the_platoon_damps_it() {
    let record = Record::of(&built_in("jam_wave"));
    let dip = |number: usize| largest(record.car(number, 0.0, 90.0).map(|car| 12.0 - car.speed));
    assert!(dip(19) > 1.3 * dip(0) && dip(39) < 0.6 * dip(20), "{:?}", [0, 19, 20, 39].map(dip));
}

#[test]
fn no_built_in_road_scene_has_a_collision_or_a_skipped_event() {
    for name in
        ["emergency_stop", "radio_blackout", "cut_in", "stop_and_go", "jam_wave", "busy_highway"]
    {
        let mut simulation = finish(&built_in(name));
        assert_eq!(
            (simulation.summary().collisions, simulation.summary().traffic_collisions),
            (0, 0),
            "{name}"
        );
        assert!(
            simulation.take_events().iter().all(|entry| entry.event != EventKind::EventSkipped),
            "{name}"
        );
    }
}

#[test]
fn traffic_overtakes_keeps_its_density_and_never_crashes() {
    for (seed, density, events) in [
        (1, 12.0, ""),
        (2, 25.0, ""),
        (3, 15.0, "(time: 30, action: Brake(decel: 3, duration: 40))"),
    ] {
        let record = run(&format!(
            "(duration: 400, dt: 0.1, seed: {seed}, speed: 22, physics: Road, guard: true, \
             traffic: (density: {density}, range: 500),
              vehicles: [(count: 4)], events: [{events}])"
        ));
        assert_eq!(
            (record.summary.collisions, record.summary.traffic_collisions),
            (0, 0),
            "seed {seed}"
        );
        let near = |cars: &[VehicleState]| {
            cars.iter()
                .filter(|car| {
                    car.role == Role::Traffic && (car.position - cars[0].position).abs() < 650.0
                })
                .count()
        };
        assert_near(near(record.last()) as f64 / (3.0 * density), 1.0, 0.35);
        assert!(record.ticks.iter().flat_map(|tick| &tick.1).any(|car| car.indicator == 1));
        assert!(record.ticks.iter().flat_map(|tick| &tick.1).any(|car| car.indicator == -1));
        assert!(record.last().iter().any(|car| car.trip > 0));
    }
}
