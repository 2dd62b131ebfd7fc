//! Contacts from behind and from the side.

use super::*;
use headway_model::manual_control::Controls;
use headway_output::summary::Report;
use headway_output::sweep::outcome::Outcome;

#[test]
fn a_vehicle_that_is_hit_by_traffic_counts_in_the_headline_the_summary_and_sweeps() {
    // A driver who takes three seconds to react cannot miss a car that brakes at its limit.
    let scene = scene(
        "(physics: Road, guard: true, speed: 25, duration: 50, road: (lanes: 1, length: 3000), \
         vehicles: [(count: 2)],
          flows: [(rate: 3600, until: 1, regular: true, preset: Truck, idm: (desired_speed: 28, \
         reaction_time: 1.5, time_gap: 1))],
          events: [(time: 40, action: Brake())])",
    );
    let (record, report) = (Record::of(&scene), Report::of(&finish(&scene)));
    let summary = &record.summary;
    assert_eq!(
        (
            summary.collisions,
            summary.struck,
            summary.traffic_collisions,
            summary.vehicles[1].struck
        ),
        (0, 1, 1, 1)
    );
    assert_eq!((record.logged("collision")[0].vehicle, record.logged("struck")[0].vehicle), (2, 1));
    assert!(report.to_string().lines().next().unwrap().ends_with("1 vehicle was struck"));
    assert_eq!(serde_json::to_value(&report).unwrap()["struck"], 1);
    assert_eq!(Outcome::until(&scene, || false).unwrap().struck, 1);
    rules::check(&scene).unwrap();
}

#[test]
fn off_the_road_the_car_that_is_driven_through_counts_as_struck() {
    let summary = finish(&Scene::load("baseline_collides").unwrap()).summary();
    assert!(summary.collisions > 0 && summary.struck == summary.collisions);
    assert!(summary.vehicles.windows(2).all(|pair| pair[0].struck == pair[1].collisions));
}

/// A person who holds their speed and steers as listed, from each time on.
fn steered(fields: &str, steering: &[(f64, f64)]) -> Record {
    let text = format!(
        "(physics: Road, guard: true, speed: 20, duration: 12, vehicles: [(controller: Human)], \
         {fields})"
    );
    let (scene, inputs) = scene(&text).with_live_driver().unwrap();
    let cruise = Controls::for_demand(0.0, &scene.vehicles[0].engine, 20.0);
    inputs.push(0, cruise);
    steering.iter().for_each(|&(time, steering)| {
        inputs.push(scene.tick_at(time), Controls { steering, ..cruise })
    });
    rules::check(&scene).unwrap();
    Record::of(&scene)
}

#[test]
fn a_person_cannot_steer_through_a_vehicle_alongside() {
    for position in [-15.0, -6.0, 0.0, 3.0] {
        let record = steered(
            &format!("platoons: [(lane: 1, position: {position}, vehicles: [(preset: Truck)])]"),
            &[(1.0, 10.0)],
        );
        let (collision, struck) = (record.logged("collision")[0], record.logged("struck")[0]);
        assert!(
            collision.vehicle == 0
                && struck.vehicle == 1
                && collision.detail.ends_with("from the side"),
            "{collision:?}"
        );
        assert_eq!(
            (record.logged("collision").len(), record.summary.collisions, record.summary.struck),
            (1, 1, 1)
        );
        // A corner meets the truck first, and its tail never gets further than side to side.
        let side_to_side = 3.6 - 0.5 * (1.82 + 2.5);
        let heading = largest(record.car(0, 0.0, collision.time).map(|car| car.heading));
        let held = largest(
            record
                .car(0, collision.time + 0.01, collision.time + 0.3)
                .map(|car| car.lateral - 2.25 * car.heading.sin()),
        );
        assert!(
            (side_to_side - 2.25 * heading.sin()..side_to_side + 1e-9).contains(&held),
            "{held}"
        );
        assert_near(record.last()[0].speed, 20.0, 0.01);
    }
}

#[test]
fn passing_close_by_is_no_contact_and_no_short_gap() {
    let record = steered(
        "platoons: [(lane: 1, position: 40, speed: 12, vehicles: [()])]",
        &[(0.0, 6.7), (1.5, -6.7), (3.0, 0.0)],
    );
    assert!((1.4..1.75).contains(&record.at(5.0)[0].lateral), "{}", record.at(5.0)[0].lateral);
    assert_eq!((record.logged("collision").len(), record.summary.vehicles[0].min_gap), (0, None));
}

#[test]
fn a_vehicle_gives_up_its_change_for_a_person_who_comes_alongside() {
    // The person moves from lane 0 to lane 1 just after the other has started there from lane 2.
    let other = "platoons: [(lane: 2, position: 1, vehicles: [()])], events: [(time: 1.6, action: \
                 ChangeLane(vehicle: 1, to: 1))]";
    let record = steered(other, &[(1.0, 22.0), (2.15, -22.0), (3.3, 0.0)]);
    assert!(record.car(1, 0.0, 6.0).any(|car| car.lateral < 7.0));
    assert_eq!(
        (record.at(7.0)[1].lateral, record.at(7.0)[0].lane, record.logged("collision").len()),
        (7.2, 1, 0)
    );
}
