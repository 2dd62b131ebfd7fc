//! Flows: vehicles enter, merge, take exits and leave, and automated ones form platoons.

use super::*;
use headway_simulation::Role;
use headway_simulation::world::roster::Roster;
use std::collections::HashMap;

fn motorway(seed: u64) -> Scene {
    let mut dice = Dice::new(seed);
    let (lanes, automated) = (dice.pick(&[2, 3]), dice.pick(&[0.0, 0.4]));
    let [through, joining, leaving] = [1800.0, 700.0, 500.0].map(|most| dice.between(100.0, most));
    scene(&format!(
        "(seed: {seed}, duration: 400, dt: 0.1, speed: 25, physics: Road, controller: {},
          road: (lanes: {lanes}, length: 1900, on_ramps: [(at: 300, length: {})], exits: [(at: \
         1100)], lane_drops: [{}], left_hand: {}),
          flows: [(rate: {through}, until: 120, automated: {automated}), (rate: {joining}, until: \
         120, on_ramp: 0, automated: {automated}),
                  (rate: {leaving}, until: 120, exit: 0)])",
        dice.pick(&["Robust", "Acc", "Ploeg"]),
        dice.between(100.0, 300.0),
        dice.pick(&["", "1600"]),
        dice.pick(&[true, false])
    ))
}

#[test]
fn no_vehicle_is_lost_doubled_or_driven_through_at_a_merge_or_an_exit() {
    let (mut by_exit, mut missed) = (0, 0);
    for seed in 0..8 {
        let scene = motorway(seed);
        let mut simulation = Simulation::new(&scene);
        let mut before = HashMap::<(usize, u32), VehicleState>::new();
        let mut seen = 0;
        while !simulation.is_finished() {
            simulation.tick().unwrap();
            let cars: Vec<VehicleState> =
                simulation.vehicles().into_iter().filter(|car| car.role == Role::Traffic).collect();
            for car in &cars {
                let case = format!("seed {seed} at {} s: {car:?}", simulation.time());
                match before.remove(&(car.number, car.trip)) {
                    Some(was) => {
                        assert!(
                            (car.on_map[0] - was.on_map[0]).hypot(car.on_map[1] - was.on_map[1])
                                < 4.0,
                            "{case}"
                        )
                    }
                    None => {
                        seen += 1;
                        assert!(
                            car.position < 4.0
                                || (car.lane, (150.0..154.0).contains(&car.position)) == (-1, true),
                            "{case}"
                        );
                    }
                }
                assert!(
                    scene
                        .road
                        .run_at(car.lane, car.position - 15.0)
                        .or(scene.road.run_at(car.lane, car.position))
                        .is_some(),
                    "{case}"
                );
            }
            for gone in before.values() {
                assert!(
                    gone.position > 1895.0 || (gone.lane == -1 && gone.position > 1490.0),
                    "seed {seed}: {gone:?}"
                );
            }
            before = cars.into_iter().map(|car| ((car.number, car.trip), car)).collect();
        }
        let summary = simulation.summary();
        let flows = summary.flows.unwrap();
        assert_eq!(
            (flows.entered, flows.left_at_end + flows.left_by_exit),
            (seen, seen),
            "seed {seed}"
        );
        assert_eq!(
            (flows.waiting, summary.traffic_collisions, summary.collisions),
            (0, 0, 0),
            "seed {seed}"
        );
        by_exit += flows.left_by_exit;
        missed += flows.missed_route;
    }
    assert!(by_exit > 40 && 10 * missed < by_exit, "{missed} missed, {by_exit} left by the exit");
}

fn one_lane(flow: &str, duration: f64) -> Scene {
    scene(&format!(
        "(duration: {duration}, dt: 0.1, physics: Road, controller: Robust, road: (lanes: 1, \
         length: 700),
          flows: [(preset: Car, idm: (desired_speed: 30), {flow})], detectors: (at: [600], period: \
         {}))",
        duration / 2.0
    ))
}

#[test]
fn vehicles_come_at_their_rate_and_memory_stays_flat() {
    let simulation = finish(&one_lane("rate: 900", 4000.0));
    let entered = simulation.summary().flows.unwrap().entered as f64;
    // Three standard deviations of a Poisson count.
    assert_near(entered, 1000.0, 95.0);
    assert!(simulation.world().resource::<Roster>().0.len() < 25);
    assert_eq!(
        finish(&one_lane("rate: 900, regular: true, from: 10, until: 50", 100.0))
            .summary()
            .flows
            .unwrap()
            .entered,
        10
    );
}

#[test]
fn one_lane_carries_the_greatest_steady_flow_of_its_drivers() {
    let flow = |v: f64| 3600.0 * v / (4.5 + (2.0 + 1.5 * v) / (1.0 - (v / 30.0).powi(4)).sqrt());
    let capacity = largest((1..300).map(|v| flow(f64::from(v) / 10.0)));
    assert_near(
        finish(&one_lane("rate: 4000", 1000.0)).readings()[0].flow,
        capacity,
        0.02 * capacity,
    );
}

#[test]
fn automated_vehicles_form_platoons_of_the_stated_size() {
    for size in [1, 3, 5] {
        let simulation =
            finish(&one_lane(&format!("rate: 6000, automated: 1, platoon_size: {size}"), 400.0));
        // Each car has its length, r, and 0.7 s; and the head of each platoon 1 s more.
        let spacing = 4.5 + 2.0 + 30.0 * (0.7 + 1.0 / f64::from(size));
        let flow = 3600.0 * 30.0 / spacing;
        assert_near(simulation.readings()[0].flow, flow, 0.03 * flow);
        assert_eq!(simulation.summary().traffic_collisions, 0);
    }
}

#[test]
fn the_trucks_of_the_built_in_ramp_let_a_car_in_between_them() {
    let record = Record::of(&built_in("on_ramp"));
    assert_eq!(record.summary.collisions + record.summary.traffic_collisions, 0);
    let cars = record.at(35.0);
    let between = |car: &&VehicleState| {
        car.lane == 0 && (cars[4].position..cars[0].position).contains(&car.position)
    };
    assert!(cars[5..].iter().filter(between).count() >= 1);
    assert!(record.ticks.iter().flat_map(|tick| &tick.1).all(|car| car.speed > 12.0));
}

#[test]
fn a_rewound_run_with_flows_goes_on_exactly_as_it_did() {
    let mut simulation = Simulation::new(&motorway(1));
    let advance = |simulation: &mut Simulation| {
        (0..700).for_each(|_| simulation.tick().unwrap());
        (simulation.vehicles(), simulation.summary())
    };
    advance(&mut simulation);
    let snapshot = simulation.snapshot();
    let first = advance(&mut simulation);
    simulation.restore(&snapshot);
    assert_eq!(advance(&mut simulation), first);
}

#[test]
fn a_flow_enters_by_a_ramp_that_starts_where_an_exit_ends() {
    let text = "(duration: 120, dt: 0.1, physics: Road, road: (length: 900, exits: [(at: 100)], \
                on_ramps: [(at: 450)]),
                 flows: [(rate: 360, regular: true, until: 40, on_ramp: 0)])";
    let counts = finish(&scene(text)).summary().flows.unwrap();
    assert_eq!((counts.left_at_end, counts.left_by_exit), (4, 0));
}
