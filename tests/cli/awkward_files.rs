//! Files that a reader could misread. Each in `tests/data/files` is synthetic, and was made from
//! the motion that is expected.

use crate::Desk;
use serde_json::Value;
use std::path::Path;

fn desk() -> Desk {
    let desk = Desk::new();
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/files");
    for folder in ["", "mixed/"] {
        for entry in std::fs::read_dir(files.join(folder))
            .unwrap()
            .flatten()
            .filter(|entry| entry.path().is_file())
        {
            desk.write(
                &format!("{folder}{}", entry.file_name().display()),
                std::fs::read(entry.path()).unwrap(),
            );
        }
    }
    desk
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!(
        value.as_f64().is_some_and(|value| (value - expected).abs() < 0.005 + 5e-4 * expected),
        "{value}, not {expected}"
    );
}

#[test]
fn a_lone_vehicle_is_read_as_one() {
    let knot = 1852.0 / 3600.0;
    let cases = [
        (
            "leader_column.csv --time-column Time_Index --speed-column Speed_LV --speed-unit m/s",
            10.0,
            20.0,
        ),
        (
            "leader_column.csv --time-column Time_Index --speed-column Speed_FAV --speed-unit m/s",
            10.0,
            21.0,
        ),
        ("receiver.txt", 10.0, 20.0),
        ("receiver.txt --time-column 2 --position-column 5,3", 10.0, 20.0),
        (
            "receiver.txt --separator , --time-column 2 --x-column 5 --y-column 3 --position-unit \
             ddmm",
            10.0,
            20.0,
        ),
        ("bare_xy.txt --time-column 1 --x-column 2 --y-column 3", 10.0, 20.0),
        (
            "bare_xy.txt --time-column 1 --x-column 2 --y-column 3 --position-unit ft",
            10.0,
            20.0 * 0.3048,
        ),
        ("obd.csv", 180.0, 15.0),
        ("xpos.txt", 10.0, 20.0),
        ("hashes.txt", 10.0, 22.352),
        ("hashes.txt --separator #", 10.0, 22.352),
        ("note_with_newline.csv", 3.0, 21.0),
        ("knots.csv", 2.0, 42.0 * knot),
        ("sumo_days.xml", 4.0, 25.0),
        ("stray_cell.ods", 19.0, 20.0),
    ];
    let desk = desk();
    for (arguments, duration, peak_speed) in cases {
        let read = desk.json(&format!("inspect {arguments}"));
        assert_eq!(read["vehicles"], 1, "{arguments}");
        assert_eq!(read["duration"], duration, "{arguments}");
        assert_near(&read["peak_speed"], peak_speed);
    }
    assert_near(&desk.json("inspect obd.csv")["distance"], 2700.0);
    assert_near(&desk.json("inspect xpos.txt")["distance"], 200.0);
    desk.refuses(
        "inspect receiver.txt --separator , --time-column 2 --position-column 5,3",
        &["--position-unit"],
    );
    desk.refuses("inspect hashes.txt --separator ;", &["--separator"]);
}

#[test]
fn parquets_own_types_give_the_time() {
    let desk = desk();
    for name in ["timedelta_ms_speed", "uint32", "index_time"] {
        assert_eq!(desk.json(&format!("inspect {name}.parquet"))["duration"], 59.9, "{name}");
    }
}

#[test]
fn followers_have_their_gaps() {
    let short = "short_leader.txt --rate 10 --speed-column 4,5 --position-column 2,3 --speed-unit \
                 m/s --length 3.6";
    let cases = [
        (short, 2, 1, 0.6),
        ("pairs_sp.csv", 4, 2, 25.98),
        ("objects.csv", 2, 1, 25.5),
        ("mixed", 2, 1, 35.85),
    ];
    let desk = desk();
    for (arguments, vehicles, platoons, gap) in cases {
        let read = desk.json(&format!("inspect {arguments}"));
        assert!(
            read["vehicles"] == vehicles && read["platoons"] == platoons,
            "{arguments}: {read}"
        );
        assert_near(&read["tracks"][1]["mean_gap"], gap);
    }
    assert_near(&desk.json("inspect pairs_sp.csv")["peak_speed"], 9.144);
}

#[test]
fn one_platoon_is_fitted_whatever_is_wrong_with_another() {
    let desk = desk();
    let command = "fit pairs_sp.csv --speed-column 3,5 --speed-unit ft/s --platoon 2";
    let fitted = desk.json(command)["followers"].clone();
    assert!(fitted.as_array().unwrap().len() == 1 && fitted[0]["name"] == "2.1", "{fitted}");
    desk.write(
        "pairs_sp.csv",
        desk.read("pairs_sp.csv") + "0,130,30,30,9999,0,3\n1,160,30,60,30,30,3\n",
    );
    assert_eq!(desk.json(command)["followers"], fitted);
}

#[test]
fn every_guess_is_shown_and_a_scene_can_overrule_it_too() {
    let desk = desk();
    let shown = desk.ok("inspect objects.csv");
    for guess in [
        "`track_id` as vehicle",
        "`speed (m/s)` as speed in m/s",
        "`object_type` as kind",
        "Separator: comma",
    ] {
        assert!(shown.contains(guess), "{shown}");
    }
    let unsorted = desk.json("inspect objects.csv --ignore-column object_type");
    assert!(
        unsorted["vehicles"].as_u64().unwrap() > 2
            && unsorted["unused_columns"][0] == "object_type"
    );
    desk.refuses("inspect objects.csv --ignore-column 1 --time-column 1", &["cannot be both"]);
    desk.refuses("inspect bare_xy.txt --time-column 1 --x-column 2", &["--y-column"]);
    let trace = "Trace(path: \"bare_xy.txt\", time_column: \"1\", x_column: \"2\", y_column: \
                 \"3\", separator: \"space\", length: 3.6)";
    desk.write("a.ron", format!("(drive: {trace}, vehicles: [()])"));
    desk.ok("run a.ron --out run");
    assert!((crate::number(&desk.table("run/trajectory.csv")[0], "speed") - 20.0).abs() < 1e-3);
}

#[test]
fn a_runs_traffic_is_said_to_be_left_out() {
    let desk = Desk::new();
    desk.write(
        "a.ron",
        "(duration: 2, physics: Road, vehicles: [(count: 2)], road: (lanes: 2), traffic: \
         (density: 5))",
    );
    desk.ok("run a.ron --out run");
    assert!(desk.json("inspect run")["warnings"].to_string().contains("traffic.csv"));
    assert!(
        desk.json("inspect run/traffic.csv --speed-unit m/s")["vehicles"].as_u64().unwrap() > 0
    );
}
