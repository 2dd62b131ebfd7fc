//! The entity under test.

use super::*;
use headway_model::control::own::{Controller, Neighbour, Seen};
use headway_scene::controller::ControllerKind;
use std::sync::{Arc, Mutex};

const GUARDED: &str = "physics: Realistic, controller: Robust, guard: true, start: Safe,";

fn towards_a_standing_car(duration: f64) -> Scenario {
    Scenario::until(duration).car("Ego", &lane(-3, 5.0), 20.0).car("A", &lane(-3, 300.0), 0.0)
}

#[test]
fn every_controller_follows_by_its_own_law() {
    use ControllerKind::*;
    let scenario =
        Scenario::until(70.0).car("Ego", &lane(-3, 5.0), 14.0).car("A", &lane(-3, 45.0), 10.0);
    let idm = 17.0 / (1.0 - (10.0_f64 / 36.0).powi(4)).sqrt();
    for (kind, gap) in [
        (Acc, 14.0),
        (Path, 14.0),
        (Idm, idm),
        (Careful, 20.0),
        (Robust, 2.0 + 20.0),
        (Ploeg, 2.0 + 20.0),
    ] {
        let played = scenario
            .tested(&format!("controller: {kind:?}, design: (h: 1.5, fallback_extra: 0.5),"));
        assert_near(played.at("A", 70.0).x - played.at("Ego", 70.0).x - 4.0, gap, 0.3);
    }
    for kind in [Rule, Fuzzy, Rss, SetTheoretic, Observer, Consensus] {
        let played = scenario.tested(&format!("controller: {kind:?}, guard: true,"));
        assert!(played.summary.collisions == 0 && played.at("Ego", 70.0).x > 200.0, "{kind:?}");
    }
}

#[test]
fn a_platoon_lines_up_behind_the_roads_start_and_stops_whole() {
    let fields = format!("{GUARDED} vehicles: [(preset: Truck, count: 4)],");
    let played = towards_a_standing_car(50.0).tested(&fields);
    assert_eq!((played.summary.collisions, played.summary.vehicles.len()), (0, 5));
    // Its front is 3 m ahead of the reference point, as the entity's is.
    assert!((1.5..5.0).contains(&(299.0 - played.at("Ego", 50.0).x - 3.0)));
}

#[test]
fn the_controller_takes_over_when_the_file_says_and_a_speed_action_then_only_asks() {
    let activate =
        "<ControllerAction><ActivateControllerAction longitudinal='true'/></ControllerAction>";
    let scenario = Scenario::until(40.0)
        .car("Ego", &lane(-3, 5.0), 20.0)
        .does("Ego", &speed(10, STEP), 1.0)
        .does("Ego", activate, 2.0)
        .does("Ego", &speed(15, STEP), 5.0)
        .does("Ego", &lane_change(-2, ("cubic", "time", 3.0)), 6.0);
    let played = scenario.tested(GUARDED);
    assert_eq!(played.at("Ego", 1.5).speed, 10.0);
    assert_near(played.at("Ego", 5.1).speed, 10.0, 0.2);
    assert_near(played.at("Ego", 40.0).speed, 15.0, 0.2);
    assert_near(played.at("Ego", 7.5).y, -5.0, 0.15);
    assert_near(played.at("Ego", 40.0).y, -3.25, 1e-3);
}

#[test]
fn the_others_do_the_same_whatever_the_subject_does_to_them() {
    for seed in seeds(0..12) {
        let mut dice = Dice::new(seed);
        let (id, s, pace) =
            dice.pick(&[(-3, 130.0, 2.0), (-3, 60.0, 40.0), (-2, 100.0, 20.0), (2, 220.0, 20.0)]);
        let scenario = Scenario::until(8.0)
            .car("Ego", &lane(-3, 100.0), 20.0)
            .car("A", &lane(id, s + dice.between(-1.0, 1.0)), pace)
            .does("A", &lane_change(-3, ("sinusoidal", "time", 1.5)), 0.5);
        let (tested, scripted) =
            (scenario.tested("controller: Rule, physics: Realistic,"), scenario.scripted());
        assert!(
            tested.summary.impact_speed.is_some() && scripted.summary.impact_speed.is_some(),
            "{seed}"
        );
        assert!(tested.at("Ego", 8.0).speed >= 0.0);
        assert_near(tested.at("Ego", 8.0).y, -6.75, 1e-6);
        assert_near(scripted.at("Ego", 8.0).x, 260.0, 1e-6);
        for time in [3.0, 8.0] {
            let [one, other] = [&tested, &scripted].map(|played| played.at("A", time));
            assert_eq!([one.x, one.y, one.speed], [other.x, other.y, other.speed], "{seed}");
        }
    }
}

#[test]
fn a_scripted_subjects_contact_is_logged_at_their_closing_speed() {
    let turned = "<LanePosition roadId='1' laneId='-3' s='200'><Orientation type='relative' h='3.14159'/></LanePosition>";
    for (position, closing) in [(lane(-3, 130.0), 15.0), (turned.into(), 25.0)] {
        let played = Scenario::until(6.0)
            .car("Ego", &lane(-3, 100.0), 20.0)
            .car("A", &position, 5.0)
            .scripted();
        assert_near(played.summary.impact_speed.unwrap(), closing, 1e-3);
        assert!(played.log.iter().all(|entry| entry.event != EventKind::Reversing));
    }
}

#[test]
fn a_subject_that_is_held_off_the_middle_stops_for_all_that_is_in_line() {
    for seed in seeds(0..16) {
        let mut dice = Dice::new(seed);
        let own = dice.between(-1.6, 1.6);
        let overlap = dice.scale(0.005, 1.0);
        let other = own + (2.0 - overlap).copysign(own);
        let at = |s: f64, offset: f64| {
            format!("<LanePosition roadId='1' laneId='-3' s='{s}' offset='{offset}'/>")
        };
        let scenario = Scenario::until(12.0).car("Ego", &at(100.0, own), 17.0).car(
            "A",
            &at(200.0, other),
            0.0,
        );
        assert_eq!(scenario.tested(GUARDED).summary.impact_speed, None, "{seed}");
    }
}

#[test]
fn the_subject_keeps_to_its_performance_and_to_its_vehicles_top_speed() {
    let mut weak = Scenario::until(5.0).car("Ego", &lane(-3, 100.0), 25.0);
    let performance =
        "<Performance maxSpeed='60' maxAcceleration='2' maxDeceleration='3.5'/></Vehicle>";
    weak.entities = weak.entities.replace("</Vehicle>", performance);
    // It needs 89 m to stop, and has 66.
    let played = weak.car("A", &lane(-3, 170.0), 0.0).tested("controller: Acc, guard: true,");
    assert!(played.summary.impact_speed.unwrap() >= (25.0_f64.powi(2) - 7.0 * 66.0).sqrt());

    let fast = Scenario::until(1.0).car("Ego", &lane(-3, 5.0), 36.0);
    let played = fast.tested(&format!("{GUARDED} vehicles: [(preset: Truck, top_speed: 25)],"));
    assert_near(played.at("Ego", 0.1).speed, 25.0, 0.1);
}

#[test]
fn foresight_avoids_a_cut_in_that_is_otherwise_seen_too_late() {
    let scenario = Scenario::until(10.0)
        .car("Ego", &lane(-3, 100.0), 25.0)
        .car("A", &lane(-2, 159.0), 10.0)
        .does("A", &lane_change(-3, ("linear", "rate", 0.6)), 1.0);
    let crashes = |foresight: f64| {
        scenario
            .tested(&format!("{GUARDED} foresight: {foresight},"))
            .summary
            .impact_speed
            .is_some()
    };
    assert_eq!([crashes(0.0), crashes(3.0)], [true, false]);
}

#[derive(Clone, Default)]
struct Witness(Arc<Mutex<Vec<Vec<Neighbour>>>>);

impl Controller for Witness {
    fn step(&mut self, seen: &Seen, _dt: f64) -> f64 {
        self.0.lock().unwrap().push(seen.nearby.clone());
        0.0
    }
}

#[test]
fn an_own_controller_sees_who_moves_in_and_not_who_is_hidden() {
    let witness = Witness::default();
    let text = r#"(physics: Road, follows: true, speed: 20, duration: 2, vehicles: [()], events: [
        (time: 0, action: Spawn(position: 34.5, lane: 1, speed: 15, name: "in")),
        (time: 0, action: Spawn(position: 60, speed: 20)), (time: 0, action: Spawn(position: 90)),
        (time: 0, action: FollowPath(vehicle: "in", points: [(4, 60, -3.6)]))])"#;
    finish(&scene(text).with_controller(0, witness.clone()).unwrap());
    let seen = witness.0.lock().unwrap()[53].clone();
    assert_eq!(seen.iter().map(|other| other.vehicle).collect::<Vec<_>>(), [1, 2]);
    assert_near(seen[0].gap, 30.0 - 5.0 * 1.06, 1e-6);
    assert_near(seen[0].side_gap, 3.6 - 1.82 - 0.9 * 1.06, 1e-6);
    assert_near(seen[0].side_speed, 0.9, 1e-9);
}

#[test]
fn a_comparison_changes_the_subjects_controller() {
    let scene = towards_a_standing_car(1.0).scene("compare: [Acc, Rss],", "").unwrap();
    let kinds: Vec<_> =
        scene.variants().unwrap().iter().map(|variant| variant.vehicles[0].controller).collect();
    assert_eq!(kinds, [ControllerKind::Acc, ControllerKind::Rss]);
}
