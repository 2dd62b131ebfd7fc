//! Events fire when their conditions say, and as often.

use super::*;

/// Three actors whose motion is a closed form, and which never touch. Event 3 and those after it
/// are the test's.
fn three_actors(events: &str) -> Record {
    run(&format!(
        r#"(physics: Road, dt: 0.1, duration: 30, speed: 20, drive: Steps([]), road: (lanes: 4),
            vehicles: [(name: "a")], events: [
                (time: 0, action: Spawn(name: "b", position: 90, lane: 1, speed: 12)),
                (time: 8, action: Spawn(name: "c", position: 80, lane: 3, speed: 27)),
                (time: 15, action: ReachSpeed(vehicle: "b", speed: 30, over: 4)),
                {events}])"#
    ))
}

fn times(record: &Record, event: &str) -> Vec<f64> {
    record.logged(event).iter().map(|entry| (1e6 * entry.time).round() / 1e6).collect()
}

/// A condition's text, and what it is at each tick: `None` where an actor is not on the road.
type Drawn = (String, Vec<Option<bool>>);

fn measure(kind: &str, own: &VehicleState, other: &VehicleState) -> f64 {
    let [back, front] = if own.position <= other.position { [own, other] } else { [other, own] };
    let gap = (front.position - back.position - back.length).max(0.0);
    match kind {
        "Gap" => gap,
        "TimeGap" => gap / back.speed,
        "TimeToCollision" if back.speed > front.speed => gap / (back.speed - front.speed),
        "TimeToCollision" => f64::INFINITY,
        "Speed" => own.speed - other.speed,
        _ => own.position - other.position,
    }
}

fn draw_measure(dice: &mut Dice, plain: &Record) -> Drawn {
    let (own, other) = dice.pick(&[("a", "b"), ("b", "a"), ("b", "c"), ("c", "a")]);
    let (kind, field, low, high) = dice.pick(&[
        ("Gap", "to", 1.0, 80.0),
        ("TimeGap", "to", 0.1, 4.0),
        ("TimeToCollision", "to", 1.0, 10.0),
        ("Speed", "relative_to", -9.0, 9.0),
        ("Position", "relative_to", -60.0, 60.0),
    ]);
    let (side, bound) = (dice.pick(&["below", "above"]), dice.between(low, high));
    let holds = plain.ticks.iter().map(|(_, cars)| {
        let find = |name| cars.iter().find(|car| car.name() == Some(name));
        let value = measure(kind, find(own)?, find(other)?);
        Some((value < bound) == (side == "below"))
    });
    (format!(r#"{kind}(vehicle: "{own}", {field}: "{other}", {side}: {bound})"#), holds.collect())
}

fn draw_condition(dice: &mut Dice, plain: &Record, depth: usize) -> Drawn {
    let word = dice.pick(&["All", "Any", "Not", "Rises", "Falls", ""]);
    if word.is_empty() || depth == 0 {
        return draw_measure(dice, plain);
    }
    let [(text, first), (more, second)] = [(); 2].map(|()| draw_condition(dice, plain, depth - 1));
    // Kleene's logic is the least and the greatest, with the unknown between false and true.
    let rank = |value: &Option<bool>| value.map_or(1, |value| 2 * u8::from(value));
    let holds = (0..first.len()).map(|tick| {
        let change = [tick.checked_sub(1).and_then(|last| first[last]), first[tick]];
        match word {
            "All" => std::cmp::min_by_key(first[tick], second[tick], rank),
            "Any" => std::cmp::max_by_key(first[tick], second[tick], rank),
            "Not" => first[tick].map(|value| !value),
            "Rises" => Some(change == [Some(false), Some(true)]),
            _ => Some(change == [Some(true), Some(false)]),
        }
    });
    let inside = if word.starts_with('A') { format!("[{text}, {more}]") } else { text };
    (format!("{word}({inside})"), holds.collect())
}

#[test]
fn any_condition_fires_at_just_the_ticks_at_which_it_holds() {
    let plain = three_actors("");
    let mut fired = 0;
    for seed in 0..120 {
        let (text, holds) = draw_condition(&mut Dice::new(seed), &plain, 3);
        let record =
            three_actors(&format!("(when: {text}, times: 1000, action: Mark(name: \"now\"))"));
        let ticks = (0..300).filter(|tick| holds[*tick] == Some(true));
        let expected: Vec<f64> = ticks.map(|tick| tick as f64 / 10.0).collect();
        assert_eq!(times(&record, "mark"), expected, "{text}");
        fired += usize::from(!expected.is_empty());
    }
    assert!(fired > 50, "only {fired} fired");
}

#[test]
fn an_event_waits_for_an_action_to_finish() {
    let record = three_actors(
        r#"(when: Finished(event: 2, delay: 1), action: Brake(decel: 1, duration: 2)),
           (when: Finished(event: 3), action: Lights()),
           (time: 1, action: Remove(vehicle: "c")),
           (when: Finished(event: 5), action: End)"#,
    );
    assert_eq!([times(&record, "brake"), times(&record, "lights")], [[20.0], [22.0]]);
    // A skipped action has not finished.
    assert_eq!((times(&record, "event_skipped"), record.ticks.len()), (vec![1.0], 301));
}

#[test]
fn an_event_repeats_once_its_action_is_over_and_its_time_has_passed() {
    let record = three_actors(
        "(time: 1, times: 3, every: 2, action: Brake(decel: 1, duration: 3)),
         (time: 2, every: 12.5, action: RadioOutage(duration: 1)),
         (when: After(event: 3, delay: 0.5), times: 9, action: Lights())",
    );
    assert_eq!(times(&record, "brake"), [1.0, 4.0, 7.0]);
    assert_eq!(times(&record, "radio_outage"), [2.0, 14.5, 27.0]);
    assert_eq!(times(&record, "lights"), [1.5, 4.5, 7.5]);
}

#[test]
fn a_run_ends_at_the_tick_at_which_its_condition_holds() {
    for physics in ["Ideal", "Road"] {
        let fields = format!("physics: {physics}, speed: 20, dt: 0.1, vehicles: [(count: 2)]");
        let ended = run(&format!(
            "({fields}, events: [(when: Position(vehicle: 0, above: 101), action: End)])"
        ));
        assert_eq!(times(&ended, "end"), [5.1]);
        let short = run(&format!("({fields}, duration: 5.1)"));
        assert_eq!(format!("{:?}", ended.summary), format!("{:?}", short.summary));
    }
}

#[test]
fn an_action_that_is_cut_short_says_so_and_has_not_finished() {
    let slow = r#"ReachSpeed(vehicle: "b", speed: 5, over: 10)"#;
    for (first, second) in [
        (slow, r#"ReachSpeed(vehicle: "b", speed: 9, over: 1)"#),
        (slow, r#"Brake(vehicle: "b", duration: 1)"#),
        (slow, r#"Cruise(vehicle: "b", speed: 9)"#),
        (r#"ReachLane(vehicle: "b", to: 2, over: 8)"#, r#"Remove(vehicle: "b")"#),
        ("Brake(decel: 1, duration: 9)", "Release()"),
        (
            r#"HoldDistance(vehicle: "b", relative_to: "a", ahead: -900, over: 5)"#,
            r#"Mark(name: "nothing")"#,
        ),
    ] {
        let record = three_actors(&format!(
            "(time: 1, action: {first}), (time: 2, action: {second}),
             (when: Finished(event: 3), action: End)"
        ));
        assert_eq!(
            (record.logged("event_interrupted").len(), record.ticks.len()),
            (1, 301),
            "{first}"
        );
    }
}
