//! On the road a leader holds the speed that its drive asks for, and the string catches up at a
//! limited pace.

use super::*;

const AUTOMATED: [&str; 5] = ["SetTheoretic", "Mrac", "Ploeg", "Acc", "Path"];
const PRESETS: [&str; 5] = ["Car", "Hatchback", "Van", "Bus", "Truck"];

/// The lowest and the highest speed of any vehicle.
fn speeds(record: &Record) -> [f64; 2] {
    let each = || record.ticks.iter().flat_map(|tick| &tick.1).map(|car| car.speed);
    [-largest(each().map(|speed| -speed)), largest(each())]
}

#[test]
fn a_leader_holds_its_speed_on_any_grade_under_any_controller() {
    for seed in 0..36 {
        let mut dice = Dice::new(seed);
        let controller = ["SetTheoretic", "Mrac", "Ploeg", "Acc", "Path", "Idm"][seed as usize % 6];
        let slope =
            if seed < 12 { [0.03, -0.03][seed as usize / 6] } else { dice.between(-0.08, 0.08) };
        let record = run(&format!(
            "(duration: 200, dt: 0.1, speed: 25, physics: Road, controller: {controller},
              road: (grade: [(100, 0), (200, {slope})]), vehicles: [(preset: {})])",
            dice.pick(&PRESETS)
        ));
        let [lowest, highest] = speeds(&record);
        assert!(lowest > 23.0 && highest < 27.0, "seed {seed}: {lowest} to {highest}");
        assert_near(record.last()[0].speed, 25.0, 0.02);
        assert_near(record.last()[0].virtual_speed.unwrap(), 25.0, 1e-6);
    }
}

#[test]
fn a_leader_that_could_not_keep_up_with_its_drive_still_reaches_its_speed() {
    for controller in AUTOMATED {
        for tap in ["", "(time: 60, action: Brake(decel: 0.1, duration: 0.1))"] {
            let record = run(&format!(
                "(duration: 120, dt: 0.1, speed: 0, physics: Road, controller: {controller},
                  drive: Steps([(1, 2), (13.5, 0)]), vehicles: [(preset: Truck)], events: [{tap}])"
            ));
            assert_near(record.at(59.0)[0].speed, 25.0, 0.05);
            assert_near(record.last()[0].speed, 25.0, 0.05);
            assert!(speeds(&record)[1] < 26.0, "{controller}");
        }
    }
}

#[test]
fn the_whole_string_catches_up_within_four_metres_a_second_of_the_wanted_speed() {
    let causes = [
        ("speed: 25, events: [(time: 5, action: Brake(vehicle: 1, decel: 3, duration: 6))]", 25.0),
        ("speed: 0, drive: Steps([(1, 2), (16, 0)])", 30.0),
        ("speed: 25, events: [(time: 5, action: RadioOutage(duration: 10))]", 25.0),
        ("speed: 25, events: [(time: 5, action: Leave(vehicle: 1, speed: 25))]", 25.0),
    ];
    for seed in 0..40 {
        let mut dice = Dice::new(seed);
        let (cause, wanted) = causes[seed as usize % 4];
        let controller = AUTOMATED[seed as usize % 5];
        let fleet: Vec<String> = (0..dice.between(3.0, 9.0) as usize)
            .map(|_| format!("(preset: {}, standstill: 10)", dice.pick(&PRESETS)))
            .collect();
        let record = run(&format!(
            "(duration: 400, dt: 0.1, physics: Road, controller: {controller}, path: (gap: 25), \
             {cause}, vehicles: [{}])",
            fleet.join(",")
        ));
        let case = format!("seed {seed}, {controller}, {cause}");
        assert!(speeds(&record)[1] <= wanted + 4.0, "{case}: {:?}", speeds(&record));
        assert!(record.last().iter().all(|car| (car.speed - wanted).abs() < 0.1), "{case}");
        assert!(record.last()[2..].iter().all(|car| car.gap.unwrap() < 50.0), "{case}");
    }
}

#[test]
fn a_truck_that_falls_behind_asks_for_no_absurd_command() {
    for (fields, vehicles) in [
        (
            "speed: 0, drive: Steps([(1, 2), (16, 0)])",
            "(preset: Car), (preset: Truck), (preset: Car)",
        ),
        (
            "speed: 25, events: [(time: 5, action: Brake(vehicle: 1, decel: 3, duration: 6))]",
            "(count: 3, preset: Truck)",
        ),
    ] {
        let record =
            run(&format!("(duration: 120, physics: Road, {fields}, vehicles: [{vehicles}])"));
        assert!(largest(record.car(1, 0.0, 120.0).map(|car| car.command)) < 10.0, "{fields}");
    }
}

#[test]
fn through_a_radio_outage_the_whole_string_stays_within_four_metres_a_second() {
    for (count, outage) in [(8, 10), (8, 100), (30, 20)] {
        for controller in ["SetTheoretic", "Ploeg", "Path"] {
            let record = run(&format!(
                "(duration: 200, dt: 0.1, speed: 25, physics: Road, controller: {controller}, \
                 vehicles: [(count: {count})],
                  events: [(time: 5, action: RadioOutage(duration: {outage}))])"
            ));
            let [lowest, highest] = speeds(&record);
            assert!(
                lowest >= 21.0 && highest <= 29.0,
                "{count} under {controller}: {lowest} to {highest}"
            );
        }
    }
}

#[test]
fn a_long_string_of_real_vehicles_rides_out_a_radio_outage() {
    for (controller, count) in [("Ploeg", 50), ("Robust", 30), ("Path", 12)] {
        let record = run(&format!(
            "(duration: 120, dt: 0.1, speed: 25, physics: Realistic, controller: {controller}, \
             vehicles: [(count: {count})],
              events: [(time: 20, action: RadioOutage(duration: 60))])"
        ));
        let [lowest, highest] = speeds(&record);
        assert!(
            record.summary.collisions == 0 && lowest >= 21.0 && highest <= 29.0,
            "{controller}: {lowest} to {highest}"
        );
    }
}

#[test]
fn a_truck_with_power_to_spare_keeps_up_on_a_hill() {
    for controller in ["Acc", "Ploeg", "Path", "Robust", "Observer"] {
        let record = run(&format!(
            "(duration: 400, dt: 0.1, speed: 23, physics: Realistic, controller: {controller}, \
             path: (gap: 15),
              road: (grade: [(500, 0), (700, 0.05)]), vehicles: [(preset: Truck), (preset: Truck, \
             mass: 36000)])"
        ));
        assert_near(record.last()[1].speed, record.last()[0].speed, 0.2);
        assert!(record.last()[1].gap.unwrap() < 45.0, "{controller}: {:?}", record.last()[1].gap);
    }
}

#[test]
fn on_a_descent_no_follower_rolls_into_a_vehicle_at_rest() {
    for seed in 0..20 {
        let mut dice = Dice::new(seed);
        let (controller, physics) =
            (dice.pick(&["Acc", "Ploeg", "Robust", "Observer"]), dice.pick(&["Road", "Realistic"]));
        let (slope, speed) = (dice.between(-0.06, -0.01), dice.pick(&[0.0, 15.0]));
        let record = run(&format!(
            "(duration: 90, dt: 0.1, speed: {speed}, physics: {physics}, controller: \
             {controller}, road: (grade: [(0, {slope})]),
              drive: Steps([(10, {}), (40, 0)]), vehicles: [(count: 4)])",
            -speed / 30.0
        ));
        assert_eq!(
            record.summary.collisions, 0,
            "seed {seed}: {controller} on {slope} from {speed}"
        );
        assert!(record.last().iter().all(|car| car.speed < 0.01), "seed {seed}");
    }
}

#[test]
fn a_leader_settles_at_any_control_rate() {
    for rate in [0.5, 1.0, 5.0] {
        let record = run(&format!(
            "(duration: 300, dt: 0.1, physics: Road, controller: Ploeg, control_rate: {rate}, \
             drive: Steps([(1, 1), (2, 0)]), vehicles: [()])"
        ));
        assert!(
            largest(record.car(0, 250.0, 300.0).map(|car| (car.speed - 21.0).abs())) < 0.02,
            "{rate} Hz"
        );
    }
}
