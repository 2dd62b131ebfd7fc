//! Names, trips and endings, in what the program writes.

use crate::*;
use std::collections::BTreeSet;

#[test]
fn the_manuals_scenes_do_what_it_says() {
    let desk = Desk::new();
    let blocks = include_str!("../../docs/events.md").split("```ron").skip(1);
    for (name, block) in ["van", "marks"].into_iter().zip(blocks) {
        desk.write(&format!("{name}.ron"), block.split_once("```").unwrap().0);
        desk.ok(&format!("run {name}.ron --out {name}"));
        assert_eq!(desk.json(&format!("run {name}"))["matches_stored"], true);
    }
    let logged = |file: &str, event: &str| -> Vec<f64> {
        let log = desk.table(file);
        log.iter().filter(|row| row["event"] == event).map(|row| number(row, "time")).collect()
    };
    let ended = logged("van/events.csv", "end");
    let last = desk.table("van/trajectory.csv").pop().unwrap();
    assert!(ended == [number(&last, "time")] && ended[0] < 40.0, "{ended:?}");
    assert!(logged("van/events.csv", "collision").is_empty());
    // The leader's speed has a period of 20 s.
    let marks = logged("marks/events.csv", "mark");
    assert!(marks.len() == 3 && (marks[2] - marks[1] - 20.0).abs() < 0.5, "{marks:?}");

    assert!(desk.ok("run van.ron").contains("ego"));
    desk.ok("plot van --out van.svg");
    let figure = desk.read("van.svg").to_lowercase();
    assert!(["lead", "ego", "#c42024"].iter().all(|part| figure.contains(part)));
}

#[test]
fn every_id_in_the_logs_has_one_trip_that_covers_its_rows() {
    let desk = Desk::new();
    desk.write(
        "flow.ron",
        r#"(physics: Road, dt: 0.1, duration: 200, road: (lanes: 2, length: 800),
            flows: [(name: "a, \"b\"", rate: 1200, automated: 0.3)],
            events: [(time: 20, action: Spawn(preset: Cone, position: 300, offset: -3))])"#,
    );
    desk.ok("run flow.ron --out run");
    let rows = [desk.table("run/trajectory.csv"), desk.table("run/traffic.csv")].concat();
    let trips = desk.table("run/trips.csv");
    let ids = |table: &[HashMap<String, String>]| -> BTreeSet<String> {
        table.iter().map(|row| row["id"].clone()).collect()
    };
    assert_eq!((ids(&trips), trips.len()), (ids(&rows), ids(&rows).len()));
    assert!(trips.iter().any(|trip| number(trip, "id") > 1e6));
    assert!(trips.iter().any(|trip| trip["name"] == "a, \"b\".40"));
    for trip in &trips {
        let own: Vec<_> = rows.iter().filter(|row| row["id"] == trip["id"]).collect();
        let (first, last) = (own[0], own[own.len() - 1]);
        let way = number(last, "position") - number(first, "position");
        // It comes on up to a row before its first.
        assert!((-1e-6..4.5).contains(&(number(trip, "distance") - way)), "{way}: {trip:?}");
        assert!((number(first, "time") - number(trip, "entered")).abs() < 0.11, "{trip:?}");
        assert!((number(last, "time") - trip["left"].parse().unwrap_or(200.0)).abs() < 0.11);
    }
}

#[test]
fn a_study_times_a_reaction_from_the_mark_named_hazard_and_ends_on_a_condition() {
    let desk = Desk::new();
    desk.write(
        "lead.ron",
        r#"(physics: Road, speed: 20, duration: 90, vehicles: [(name: "me", controller: Human)], events: [
            (time: 0, action: Spawn(name: "lead", relative_to: 0, ahead: 70)),
            (time: 3, action: Mark(name: "settled")),
            (time: 8, action: ReachSpeed(vehicle: "lead", speed: 5, rate: 5)),
            (when: After(event: 2), action: Mark(vehicle: "lead", name: "hazard")),
            (when: Finished(event: 2, delay: 4), action: End)])"#,
    );
    desk.write("p.ron", r#"(name: "p", scene: "lead.ron", conditions: [(name: "a")])"#);
    desk.ok("study run p.ron --participant P1 --out data --pilot --reaction 1.2");
    desk.ok("study analyse data");
    let row = desk.table("data/results.csv").remove(0);
    assert!(row["hazard"].starts_with("mark of vehicle 1 at 8.0"), "{row:?}");
    assert!((number(&row, "brake_reaction_time") - 1.2).abs() < 0.0101, "{row:?}");
    assert!((number(&row, "manual_time") - 15.0).abs() < 0.011, "{row:?}");
}
