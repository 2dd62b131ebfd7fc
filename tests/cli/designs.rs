//! Study designs, taken by the model driver, whose behaviour is known.

use crate::*;

/// A protocol of 12 s drives with a request at 8 s, and these further fields.
fn protocol(fields: &str, conditions: &[&str]) -> String {
    let condition =
        |own: &&str| format!(r#"({own}, changes: {{"duration": 12, "events.0.time": 8}})"#);
    format!(
        r#"(scene: "takeover", {fields} conditions: [{}])"#,
        conditions.iter().map(condition).collect::<Vec<_>>().join(",")
    )
}

fn pilot(desk: &Desk, participants: usize) -> Vec<HashMap<String, String>> {
    (1..=participants).for_each(|id| {
        _ = desk.ok(&format!("study run p.ron --participant P{id} --out s --pilot --reaction 0.7"))
    });
    desk.ok("study analyse s");
    desk.table("s/results.csv")
}

#[test]
fn a_changed_protocol_is_refused_unless_it_is_amended() {
    let (desk, first) = (Desk::new(), protocol("", &[r#"name: "a""#]));
    desk.write("p.ron", &first);
    pilot(&desk, 1);
    desk.write("p.ron", format!("// A comment changes nothing.\n{first}"));
    desk.ok("study run p.ron --participant P2 --out s --pilot");
    let third = "study run p.ron --participant P3 --out s --pilot";
    for (old, new) in [
        ("8}", "7}"),
        ("scene:", "task: Detection, scene:"),
        ("scene:", r#"instructions: ["Go."], scene:"#),
    ] {
        desk.write("p.ron", first.replace(old, new));
        desk.refuses(third, &["has changed", "--amend"]);
    }
    desk.ok(&format!("{third} --amend clearer"));
    desk.ok("study analyse s");
    let amendments: Vec<String> = desk
        .table("s/results.csv")
        .iter()
        .map(|row| row["amendment"].clone() + &row["amendment_reason"])
        .collect();
    assert_eq!(amendments, ["0", "0", "1clearer"]);

    // A visit that is moved in from another folder is caught by the analysis.
    desk.ok("study run p.ron --participant P4 --out other --pilot");
    std::fs::rename(desk.path("other/sub-P4"), desk.path("s/sub-P4")).unwrap();
    desk.refuses("study analyse s", &["P4", "--amended"]);
}

#[test]
fn names_stay_valid_in_bids_and_apart() {
    let desk = Desk::new();
    desk.write("p.ron", protocol("", &[r#"name: "a""#]));
    desk.ok("study run p.ron --participant lab_a-1 --out s --pilot");
    assert!(desk.path("s/sub-laba1/beh/sub-laba1_task-study_run-01").exists());
    desk.refuses("study run p.ron --participant LabA1 --out s --pilot", &["lab_a-1"]);
}

#[test]
fn tasks_and_staged_requests_give_the_pilots_known_measures() {
    let desk = Desk::new();
    let conditions = [
        r#"name: "back", task: NBack(n: 1, interval: 0.8), request: (modality: Silent)"#,
        r#"name: "circles", task: Surrogate(), request: (modality: Auditory)"#,
        r#"name: "dot", task: Detection, request: (modality: Silent, stages: [(after: 1.5, modality: Visual)])"#,
    ];
    desk.write("p.ron", protocol("", &conditions));
    let rows = pilot(&desk, 1);
    let row = |name: &str| rows.iter().find(|row| row["condition"] == name).unwrap();
    for (condition, measure, expected) in [
        ("back", "nback_accuracy", 1.0),
        ("back", "nback_response_time", 0.7),
        ("circles", "surt_accuracy", 1.0),
        ("circles", "surt_response_time", 0.7),
        ("circles", "takeover_time", 0.7),
        ("dot", "drt_response_time", 0.7),
        ("dot", "takeover_time", 2.2),
    ] {
        assert!(
            (number(row(condition), measure) - expected).abs() < 0.0101,
            "{measure}: {:?}",
            row(condition)
        );
    }
    assert!(row("back")["takeover_time"].is_empty() && row("dot")["surt_boards"].is_empty());
}

#[test]
fn groups_are_balanced_with_the_orders() {
    let desk = Desk::new();
    let groups = r#"groups: [(name: "near", changes: {"design.h": 0.8}), (name: "far", changes: {"design.h": 2})],"#;
    desk.write("p.ron", protocol(groups, &[r#"name: "a""#, r#"name: "b""#]));
    let rows = pilot(&desk, 4);
    let cells: std::collections::HashSet<_> =
        rows.iter().map(|row| ["group", "trial", "condition"].map(|column| &row[column])).collect();
    assert_eq!(cells.len(), 8);
    assert!(rows.iter().all(|row| (number(row, "time_gap_mean") > 1.5) == (row["group"] == "far")));
}

#[test]
fn a_silent_failure_ends_in_a_crash_that_ends_the_trial_if_the_protocol_says_so() {
    let desk = Desk::new();
    let events = "[(time: 1, action: Fail(vehicle: 1)), (time: 2, action: Brake(vehicle: 0, \
                  decel: 6, duration: 9))]";
    desk.write(
        "fail.ron",
        format!(
            "(duration: 20, physics: Road, guard: true, start: Safe, vehicles: [(count: 2)], \
             events: {events})"
        ),
    );
    desk.write(
        "p.ron",
        r#"(scene: "fail.ron", conditions: [(name: "on"), (name: "end", crash: End)])"#,
    );
    desk.ok("study run p.ron --participant P1 --out s --pilot --reaction 30");
    desk.ok("study analyse s");
    for row in desk.table("s/results.csv") {
        let trial = format!("s/sub-P1/beh/sub-P1_task-study_run-0{}", row["trial"]);
        let crash = desk
            .table(&format!("{trial}/events.csv"))
            .into_iter()
            .find(|entry| entry["event"] == "collision")
            .unwrap();
        let ends = row["condition"] == "end";
        let expected = if ends { number(&crash, "time") + 2.0 } else { 20.0 };
        assert!(
            (number(desk.table(&format!("{trial}/inputs.csv")).last().unwrap(), "time") - expected)
                .abs()
                < 0.12
        );
        assert_eq!(row["flags"].contains("ended_by_crash"), ends);
    }
}

#[test]
fn the_accepted_gap_is_the_trucks_own() {
    let desk = Desk::new();
    desk.write("p.ron", desk.ok("study show ramp_merge").replace("repeats: 2", "repeats: 1"));
    for row in pilot(&desk, 1) {
        let trial =
            format!("s/sub-P1/beh/sub-P1_task-rampmerge_run-0{}/trajectory.csv", row["trial"]);
        let h = row["condition"][4..8].parse::<f64>().unwrap() / 1000.0;
        let start = number(&desk.table(&trial)[1], "gap");
        assert!(
            start >= 22.0 * h && (number(&row, "accepted_gap") - start).abs() < 2.0,
            "{start}: {row:?}"
        );
        assert!(
            (number(&row, "lead_gap") + 4.5 + number(&row, "lag_gap")
                - number(&row, "accepted_gap"))
            .abs()
                < 1e-6
        );
        assert_eq!(row["collisions"], "0");
    }
}

#[test]
fn after_a_hand_back_the_gap_returns_to_the_designs() {
    let desk = Desk::new();
    let condition = |h: f64| {
        format!(
            r#"(name: "h{}", changes: {{"design.h": {h}, "duration": 150, "events.0.time": 5, "drive": Steps([])}})"#,
            10.0 * h
        )
    };
    desk.write(
        "p.ron",
        format!(
            r#"(scene: "takeover", conditions: [{}])"#,
            [0.6, 1.0, 1.5].map(condition).join(",")
        ),
    );
    for row in pilot(&desk, 1) {
        let inputs =
            desk.table(&format!("s/sub-P1/beh/sub-P1_task-study_run-0{}/inputs.csv", row["trial"]));
        let [first, last] = [&inputs[0], &inputs[inputs.len() - 1]].map(|tick| number(tick, "gap"));
        assert!(
            number(&row, "manual_time") > 10.0 && (last - first).abs() < 0.5,
            "{first} to {last}"
        );
    }
}

#[test]
fn what_cannot_be_shown_or_heard_is_refused_when_planning() {
    let desk = Desk::new();
    desk.write("junk", "neither a picture nor a sound");
    for (fields, words) in [
        ("instructions: [\"\u{10fffd}\"],", "cannot be drawn"),
        (r#"instructions: [(image: "junk")],"#, "PNG"),
        (r#"request: (sound: File("junk")),"#, "WAV"),
        (r#"font: "junk","#, "TrueType"),
        (r#"words: {"drive": "Fahrt {nummer}"},"#, "{number}"),
        (
            r#"groups: [(name: "g", changes: {"events": [(time: 1, action: TakeOver(vehicle: 2, budget: 4))]})],"#,
            "one place",
        ),
        (r#"words: {"nxet": "Weiter"},"#, "next"),
    ] {
        desk.write("p.ron", protocol(fields, &[r#"name: "a""#]));
        desk.refuses("study plan p.ron --participants 1", &[words]);
    }
}

#[test]
fn a_trial_that_has_lost_the_end_of_its_inputs_is_flagged() {
    let (desk, inputs) = (Desk::new(), "s/sub-P1/beh/sub-P1_task-study_run-01/inputs.csv");
    desk.write("p.ron", protocol("", &[r#"name: "a""#]));
    assert_eq!(pilot(&desk, 1)[0]["flags"], "");
    desk.write(inputs, desk.read(inputs).split_inclusive('\n').take(200).collect::<String>());
    desk.ok("study analyse s");
    assert_eq!(desk.table("s/results.csv")[0]["flags"], "inputs_cut_short");
}
