//! When each element of a storyboard starts and ends.

use super::*;
use EventKind::{Finish, Start, Stop};

fn slowing(seconds: f64) -> String {
    speed(0, ("linear", "time", seconds))
}

fn with_a(duration: f64) -> Scenario {
    with_ego(duration).car("A", &lane(-2, 100.0), 20.0)
}

#[test]
fn a_priority_stops_a_running_event_or_waits_for_it() {
    let second = |priority: &str| {
        let across = event(
            &format!("name='second' priority='{priority}'"),
            &lane_change(-3, ("cubic", "time", 1.0)),
            &at(2.0),
        );
        with_a(8.0)
            .act("A", 1, &(event("name='first'", &slowing(4.0), &at(1.0)) + &across), "")
            .scripted()
    };
    let [parallel, overriding, skipping] = ["parallel", "override", "skip"].map(second);
    assert_eq!(
        (parallel.times(Start, "second"), parallel.times(Finish, "maneuver")),
        (vec![2.0], vec![5.0])
    );
    assert_eq!(
        (overriding.times(Stop, "first"), overriding.times(Finish, "maneuver")),
        (vec![2.0], vec![3.0])
    );
    assert_near(overriding.at("A", 8.0).speed, 15.0, 1e-6);
    assert_eq!(skipping.times(Start, "second"), [5.0]);
}

#[test]
fn counts_multiply_and_a_variable_keeps_the_tally() {
    let add = "<GlobalAction><VariableAction variableRef='n'><ModifyAction><Rule><AddValue value='1'/></Rule></ModifyAction></VariableAction></GlobalAction>";
    let both = event("name='add' maximumExecutionCount='2'", add, "")
        + &event("name='wait'", &lane_change(-3, ("cubic", "time", 1.0)), "");
    let mut scenario = with_a(9.0).act("A", 3, &both, "");
    scenario.head = "<VariableDeclarations><VariableDeclaration name='n' variableType='int' value='10'/></VariableDeclarations>".into();
    scenario.stop += &condition(
        "none",
        2.0,
        &by_value("<VariableCondition variableRef='n' rule='equalTo' value='16'/>"),
    );
    let played = scenario.scripted();
    assert_eq!(played.times(Start, "add"), [0.0, 0.01, 1.0, 1.01, 2.0, 2.01]);
    assert_eq!(played.times(Finish, "act"), [3.0]);
    assert_near(played.summary.duration, 4.02, 1e-9);
}

#[test]
fn a_stop_trigger_ends_all_that_is_in_its_act_where_it_is() {
    let events = event("name='slow'", &slowing(4.0), "")
        + &event("name='across'", &lane_change(-3, ("linear", "time", 4.0)), "")
        + &event("name='never'", &slowing(1.0), &at(4.0));
    let triggers =
        format!("<StartTrigger>{}</StartTrigger><StopTrigger>{}</StopTrigger>", at(1.0), at(3.0));
    let after = event(
        "name='after'",
        &speed(1, STEP),
        &condition("none", 0.5, &state("event", "slow", "stopTransition")),
    );
    let played = with_a(6.0).act("A", 1, &events, &triggers).act("Ego", 1, &after, "").scripted();
    assert_eq!((played.times(Stop, "slow"), played.times(Start, "never")), (vec![3.0], vec![]));
    assert_near(played.at("A", 6.0).speed, 10.0, 1e-6);
    assert_near(played.at("A", 6.0).y, -5.0, 1e-6);
    assert_near(played.times(Start, "after")[0], 3.5, 0.011);
}

#[test]
fn each_edge_and_delay_fires_when_the_standard_says() {
    for seed in seeds(0..12) {
        let mut dice = Dice::new(seed);
        let delay = (dice.between(0.0, 300.0)).round() / 100.0;
        // It holds from the start until 2 s, and again from 4 s to the end.
        let fast = of("A", "<SpeedCondition rule='greaterThan' value='15'/>");
        let (edge, expected) = dice.pick(&[
            ("none", &[0.0, 0.01][..]),
            ("rising", &[4.01]),
            ("falling", &[2.0]),
            ("risingOrFalling", &[2.0, 4.01]),
        ]);
        let watcher = event(
            "name='seen' maximumExecutionCount='2'",
            &speed(0, STEP),
            &condition(edge, delay, &fast),
        );
        let scenario = with_a(9.0).does("A", &speed(10, ("linear", "time", 2.0)), 1.0).does(
            "A",
            &speed(20, ("linear", "time", 2.0)),
            3.0,
        );
        let times = scenario.act("Ego", 1, &watcher, "").scripted().times(Start, "seen");
        assert_eq!(times.len(), expected.len(), "{edge}");
        times
            .iter()
            .zip(expected)
            .for_each(|(time, expected)| assert_near(*time, expected + delay, 1e-9));
    }
}

#[test]
fn each_measure_between_entities_crosses_its_limit_on_time() {
    // A is at 100 + 20 t in lane −2, and B at 200 + 10 t in lane −3, 3.5 m to its right.
    let cases = [
        (
            "<RelativeDistanceCondition entityRef='B' relativeDistanceType='longitudinal' freespace='false' rule='lessThan' value='50'/>",
            5.0,
        ),
        (
            "<RelativeDistanceCondition entityRef='B' relativeDistanceType='longitudinal' coordinateSystem='road' freespace='true' rule='lessThan' value='50'/>",
            4.6,
        ),
        (
            "<RelativeDistanceCondition entityRef='B' relativeDistanceType='euclidianDistance' freespace='true' rule='lessThan' value='2.5'/>",
            9.4,
        ),
        (
            "<RelativeDistanceCondition entityRef='B' relativeDistanceType='lateral' freespace='true' rule='equalTo' value='1.5'/>",
            0.0,
        ),
        (
            "<TimeHeadwayCondition entityRef='B' alongRoute='true' freespace='true' rule='lessThan' value='2'/>",
            5.6,
        ),
        (
            "<TimeToCollisionCondition relativeDistanceType='longitudinal' freespace='true' rule='lessThan' value='3'><TimeToCollisionConditionTarget><EntityRef entityRef='B'/></TimeToCollisionConditionTarget></TimeToCollisionCondition>",
            6.6,
        ),
        (
            "<DistanceCondition coordinateSystem='road' relativeDistanceType='longitudinal' freespace='true' rule='lessThan' value='37'><Position><WorldPosition x='200' y='9'/></Position></DistanceCondition>",
            3.0,
        ),
        ("<TraveledDistanceCondition value='70'/>", 3.5),
        ("<RelativeSpeedCondition entityRef='B' rule='greaterOrEqual' value='10'/>", 0.0),
        ("<CollisionCondition><ByType type='vehicle'/></CollisionCondition>", 10.8),
        ("<OffroadCondition duration='0.5'/>", 11.5),
        ("<AccelerationCondition rule='lessThan' value='-4'/>", 12.0),
        ("<StandStillCondition duration='0.5'/>", 13.5),
    ];
    let watchers = cases.iter().enumerate().map(|(index, case)| {
        event(
            &format!("name='e{index}'"),
            &speed(0, STEP),
            &condition("none", 0.0, &of("A", case.0)),
        )
    });
    let played = with_a(14.0)
        .car("B", &lane(-3, 200.0), 10.0)
        .car("C", &lane(-2, 320.0), 0.0)
        .does("A", &lane_change(-4, STEP), 11.0)
        .does("A", &slowing(1.0), 12.0)
        .act("Ego", 1, &watchers.collect::<String>(), "")
        .scripted();
    for (index, (text, expected)) in cases.into_iter().enumerate() {
        let times = played.times(Start, &format!("e{index}"));
        assert!(
            times.len() == 1 && (-1e-9..0.021).contains(&(times[0] - expected)),
            "{times:?}: {text}"
        );
    }
    assert_eq!(played.summary.collisions, 0);
}

#[test]
fn an_entity_comes_and_goes_and_comes_again() {
    let change = |inner: &str| {
        format!("<GlobalAction><EntityAction entityRef='A'>{inner}</EntityAction></GlobalAction>")
    };
    let add = change(&format!(
        "<AddEntityAction><Position>{}</Position></AddEntityAction>",
        lane(-2, 60.0)
    ));
    let played = with_a(4.0)
        .does("Ego", &change("<DeleteEntityAction/>"), 1.0)
        .does("Ego", &add, 2.0)
        .scripted();
    assert!(played.find("A", 1.5).is_none());
    assert_near(played.at("A", 4.0).x, 60.0, 1e-6);
}

#[test]
fn a_run_that_is_rewound_or_stored_goes_on_as_it_did() {
    let scene = Scene::load(examples().join("cut_in.xosc")).unwrap();
    let mut simulation = Simulation::new(&scene);
    let advance = |simulation: &mut Simulation| (0..500).for_each(|_| simulation.tick().unwrap());
    advance(&mut simulation);
    let snapshot = simulation.snapshot();
    advance(&mut simulation);
    let first = simulation.vehicles();
    simulation.restore(&snapshot);
    advance(&mut simulation);
    assert_eq!(simulation.vehicles(), first);

    let folder = tempfile::tempdir().unwrap();
    let run = headway_output::folder::RunFolder::create(folder.path(), &scene, 0.1, false).unwrap();
    let report = headway_output::folder::run(
        &scene,
        Some(run),
        headway_output::folder::Heed::Progress,
        |_| (),
    )
    .unwrap();
    let stored = Scene::load(folder.path()).unwrap();
    assert!(stored.origin.is_none());
    assert_eq!(
        headway_output::stored::Comparison::of(folder.path(), &stored),
        Ok(report.summary.duration)
    );
}
