//! OpenSCENARIO files in each command, and `assess`.

use crate::*;

fn desk() -> Desk {
    let desk = Desk::new();
    for name in ["cut_in.xosc", "cut_in_variations.xosc", "motorway.xodr"] {
        let example =
            PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("examples/scenarios").join(name);
        desk.write(&format!("files/{name}"), std::fs::read(example).unwrap());
    }
    desk
}

#[test]
fn a_scenario_is_run_plotted_and_stored_whole() {
    let desk = desk();
    let scripted =
        desk.json("run files/cut_in.xosc --scripted --set Speed=20 --set Gap=10 --out plain");
    assert!(scripted["collisions"] == 1 && scripted["name"] == "cut_in");
    let rows = desk.table("plain/actors.csv");
    let ego = rows.iter().find(|row| row["time"] == "10" && row["entity"] == "Ego").unwrap();
    assert!((number(ego, "x") - 400.0).abs() < 1e-6 && (number(ego, "y") + 6.75).abs() < 1e-6);

    desk.write(
        "acc.ron",
        "(controller: Acc, speed: 3, vehicles: [(count: 2)], events: [(time: 1, action: End)])",
    );
    let tested = desk.json("run files/cut_in.xosc --with acc.ron --out tested");
    assert!(
        tested["vehicles"].as_array().unwrap().len() == 3
            && tested["duration"].as_f64() > Some(10.0)
    );
    desk.ok("plot files/cut_in.xosc tested --vehicles Ego --out both.svg");
    desk.refuses("run files/cut_in.xosc --set Slower=30", &["cut_in.xosc:6", "lessThan 20"]);
    desk.refuses("run files/cut_in.xosc --subject Vn", &["cut_in.xosc: ", "the nearest is `Van`"]);
    desk.refuses("run files/cut_in_variations.xosc", &["12 variations", "sweep"]);
    desk.refuses("run mixed_fleet --scripted", &["OpenSCENARIO"]);
    desk.refuses("run files/cut_in.xosc --out tested", &["--force"]);
    std::fs::remove_dir_all(desk.path("files")).unwrap();
    assert_eq!(desk.json("run tested")["matches_stored"], true);
}

#[test]
fn variations_are_a_sweep_with_shards_and_rows() {
    let (desk, sweep) = (desk(), "sweep files/cut_in_variations.xosc");
    assert!(desk.ok(&format!("{sweep} --count")).ends_with(" 12\n"));
    desk.ok(&format!("{sweep} --out whole"));
    (0..2).for_each(|shard| _ = desk.ok(&format!("{sweep} --shard {shard}/2 --out part{shard}")));
    desk.ok("merge part0 part1 --out merged");
    assert_eq!(desk.read("merged/results.csv"), desk.read("whole/results.csv"));
    let row = &desk.table("whole/results.csv")[10];
    assert_eq!([&row["Speed"], &row["Slower"], &row["Gap"], &row["error"]], ["30", "15", "30", ""]);
    desk.ok(&format!("{sweep} --row 10 --out one/row.ron"));
    assert_eq!(desk.json("run one/row.ron")["min_gap"], number(row, "min_gap"));
    desk.refuses(&format!("{sweep} --set Gap=1 --out other"), &["`Gap` is varied"]);
    // A changed scenario is another sweep, and is not resumed.
    desk.write(
        "files/cut_in.xosc",
        desk.read("files/cut_in.xosc").replace("delay=\"8\"", "delay=\"7\""),
    );
    desk.refuses(&format!("{sweep} --out whole"), &["--force"]);

    desk.write("own.ron", r#"(scene: "files/cut_in.xosc", vary: {"scenario.set.Gap": Values([10, 40]), "controller": Values([Acc, Rss])})"#);
    desk.ok("sweep own.ron --out own");
    let gaps: Vec<f64> =
        desk.table("own/results.csv").iter().map(|row| number(row, "min_gap")).collect();
    assert!(gaps[0] != gaps[1] && gaps[0] < gaps[2], "{gaps:?}");
}

#[test]
fn a_participant_drives_a_scenario() {
    let desk = desk();
    desk.write("protocol.ron", r#"(name: "x", scene: "files/cut_in.xosc", conditions: [(name: "far", changes: {"scenario.set.Gap": 35})])"#);
    desk.ok("study run protocol.ron --participant P1 --out visits --pilot");
    desk.ok("study analyse visits");
    assert_eq!(desk.table("visits/results.csv")[0]["collisions"], "0");
}

#[test]
fn an_assessment_has_a_row_for_each_case_and_each_case_a_scene() {
    let desk = Desk::new();
    desk.write(
        "weak.ron",
        "(physics: Road, controller: Acc, vehicles: [(max_brake: 3, top_speed: 15)])",
    );
    let report = desk.json("assess weak.ron --suite braking --out result");
    let (cases, lost) = (desk.table("result/cases.csv"), desk.table("result/lost.csv"));
    assert!(report["cases"] == 1121 && cases.len() == 1121 && report["crashes"]["rule"].is_null());
    // From 56 km/h on, the vehicle is too slow.
    assert_eq!(report["not_run"], 37 * 19);
    assert!(
        !lost.is_empty()
            && report["lost"] == lost.len()
            && report["crashes"]["subject"] == lost.len()
    );
    assert!(
        report["notice"].as_str().unwrap().contains("no type approval")
            && desk.read("result/crashes.svg").contains("careful")
    );
    desk.ok(&format!("assess weak.ron --suite braking --case {} --out case.ron", lost[0]["case"]));
    assert_eq!(desk.json("run case.ron")["impact_speed"], number(&lost[0], "impact_speed"));
    desk.refuses("assess --suite braking --case 1121 --out other.ron", &["0 to 1120"]);
    desk.refuses("assess --suite braking --out result", &["--force"]);
}
