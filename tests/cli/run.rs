//! `run`, `certify` and `plot`.

use crate::*;

const FILES: [&str; 4] = ["scene.ron", "trajectory.csv", "events.csv", "summary.json"];

#[test]
fn a_runs_own_scene_gives_the_same_bytes_again() {
    let desk = Desk::new();
    for scene in ["mixed_fleet", "radio_blackout", "cut_in"] {
        let printed = desk.ok(&format!("run {scene} --out a --json --force"));
        desk.ok("run a/scene.ron --out b --force");
        FILES.iter().for_each(|file| {
            assert_eq!(desk.read(&format!("a/{file}")), desk.read(&format!("b/{file}")), "{file}")
        });
        assert_eq!(printed, desk.read("a/summary.json"));
    }
}

#[test]
fn the_folder_has_the_fixed_columns_and_the_summary_covers_every_tick() {
    let desk = Desk::new();
    let summary = desk.json("run baseline_collides --out a --sample 7");
    let reference = include_str!("../data/baseline_collides.csv");
    assert!(desk.read("a/trajectory.csv").starts_with(reference.lines().next().unwrap()));
    let rows = desk.table("a/trajectory.csv");
    assert_eq!((rows.len(), rows[0]["gap"].as_str(), rows[53]["time"].as_str()), (9 * 6, "", "50"));
    desk.ok("run baseline_collides --out b --sample 0.01");
    let smallest = desk
        .table("b/trajectory.csv")
        .iter()
        .filter_map(|row| row["gap"].parse().ok())
        .fold(f64::MAX, f64::min);
    assert_eq!(summary["min_gap"].as_f64(), Some(smallest));
    let crashes =
        desk.table("a/events.csv").iter().filter(|row| row["event"] == "collision").count();
    assert!(crashes > 0 && summary["collisions"] == crashes);
}

#[test]
fn an_earlier_run_is_kept_unless_forced() {
    let desk = Desk::new();
    desk.ok("run mixed_fleet --out a");
    let before = desk.read("a/summary.json");
    desk.refuses("run near_barrier --out a", &["--force"]);
    assert_eq!(desk.read("a/summary.json"), before);
    desk.ok("run near_barrier --out a --force");
    assert!(desk.read("a/summary.json").contains("near_barrier"));
}

#[test]
fn scenes_load_however_they_are_encoded() {
    let desk = Desk::new();
    let text = "(\r\n name: \"Köln\",\r\n speed: 20, duration: 3,\r\n drive: Steps([(1, 1)]), \
                vehicles: [(), (tau: 1)])\r\n";
    let wide = |swap: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(swap).collect::<Vec<u8>>()
    };
    desk.write("plain.ron", text.replace('\r', ""));
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        text.chars().map(|c| c as u8).collect(),
    ] {
        desk.write("other.ron", bytes);
        assert_eq!(desk.json("run other.ron"), desk.json("run plain.ron"));
    }
}

#[test]
fn bad_input_exits_with_2_and_says_where() {
    let desk = Desk::new();
    desk.write("bad.ron", "(\n  vehicles: [\n    (tau: -1),\n  ],\n)");
    desk.refuses("run bad.ron --out a", &["bad.ron:3", "vehicles.0.tau", "use a value"]);
    assert!(!desk.path("a").exists());
    desk.refuses("certify mixed_flet", &["did you mean `mixed_fleet`"]);
    desk.refuses("run mixed_fleet --sample 0", &["above 0"]);
    std::fs::File::create(desk.path("huge.ron")).unwrap().set_len(65 << 20).unwrap();
    desk.refuses("run huge.ron", &["64 MB"]);
}

#[test]
fn a_hundred_thousand_listed_vehicles_load_and_certify() {
    let desk = Desk::new();
    desk.write(
        "long.ron",
        format!(
            "(duration: 0.02, vehicles: [{}])",
            "(tau: 0.4, gap_error: 0.1),\n".repeat(100_000)
        ),
    );
    assert_eq!(desk.json("run long.ron")["vehicles"].as_array().unwrap().len(), 100_000);
    let certificate = desk.json("certify long.ron");
    assert!(
        certificate["certified"] == true
            && certificate["omega"].is_null()
            && certificate["notes"][0].as_str().unwrap().contains("left out")
    );
}

#[test]
fn with_no_display_the_window_points_to_run() {
    let desk = Desk::new();
    let said = expect(desk.command("").output().unwrap(), 1).stderr;
    assert!(String::from_utf8_lossy(&said).contains("headway run"));
}

#[test]
fn figures_come_in_three_formats_and_names_stay_text() {
    let desk = Desk::new();
    desk.write(
        "odd.ron",
        "(name: \"<b>&\\u{1}\", duration: 5, drive: Steps([(1, 1)]), vehicles: [(), (tau: 0.5)])",
    );
    desk.ok("run odd.ron --out a");
    desk.ok("run mixed_fleet --out b");
    for (ending, start) in [("svg", &b"<svg"[..]), ("pdf", b"%PDF"), ("png", b"\x89PNG")] {
        desk.ok(&format!("plot a b --out figure.{ending}"));
        assert!(std::fs::read(desk.path(&format!("figure.{ending}"))).unwrap().starts_with(start));
    }
    let svg = desk.read("figure.svg");
    assert!(
        ["&lt;b&gt;&amp;", "Gap (m)", "limit", "certified band"]
            .iter()
            .all(|text| svg.contains(text))
    );
    desk.refuses("plot a --out figure.svg", &["--force"]);
    desk.write("a/trajectory.csv", "time,vehicle,gap\n0,1,2\n0.1,1,NaN\n");
    desk.refuses("plot a --out other.svg", &["trajectory.csv:3", "gap"]);
}

/// `headway NAME` opens a scene, unless a command has that name.
#[test]
fn no_built_in_scene_has_the_name_of_a_command() {
    let desk = Desk::new();
    desk.ok("help merge");
    let scenes = desk.ok("scenes");
    assert!(scenes.contains("mixed_fleet"));
    for name in scenes.lines().map(|line| line.split(' ').next().unwrap()) {
        desk.refuses(&format!("help {name}"), &[name]);
    }
}

#[test]
fn any_vehicle_of_a_long_string_can_be_plotted() {
    let desk = Desk::new();
    desk.write(
        "s.ron",
        "(duration: 1, controller: Ploeg, drive: Steps([(0, 1)]), vehicles: [(count: 1500)])",
    );
    desk.ok("run s.ron --out run");
    desk.ok("plot run --out a.svg --plots gap,speed-map --vehicles 1,1234");
    desk.ok("plot run --out b.svg --plots speed");
    assert!(desk.read("a.svg").contains("1234") && !desk.read("a.svg").contains("nothing of this"));
    assert!(desk.read("b.svg").contains("1499"));
    desk.refuses("plot run --out c.svg --vehicles 1500", &["below 1500"]);
}
