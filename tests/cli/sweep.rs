//! `sweep` and `merge`.

use crate::*;

const FLEET: &str = "(duration: 12, drive: Steps([(1, -4), (5.5, 0)]), vehicles: [(), (count: 2, \
                     random: (efficiency: (0.5, 1.0)))])";
const SWEEP: &str = r#"(scene: "fleet.ron", runs: 7, seed: 1, vary: {
    "controller": Values([Ploeg, SetTheoretic]),
    "design.kd": Values([0.7, 0.01, 1]),
    "vehicles.*.tau": Uniform(0.1, 0.9),
})"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("in/fleet.ron", FLEET);
    desk.write("in/s.ron", SWEEP);
    desk
}

#[test]
fn results_are_the_same_bytes_for_any_jobs_and_any_shards() {
    let desk = desk();
    let summary = desk.json("sweep in/s.ron --out one --jobs 1");
    desk.ok("sweep in/s.ron --out many --jobs 30");
    (0..4)
        .for_each(|index| _ = desk.ok(&format!("sweep in/s.ron --out p{index} --shard {index}/4")));
    desk.ok("merge p2 p0 p3 p1 --out merged");
    for (folder, file) in ["many", "merged"].into_iter().flat_map(|folder| {
        ["results.csv", "summary.json", "heat_map.svg"].map(|file| (folder, file))
    }) {
        assert!(
            desk.read(&format!("{folder}/{file}")) == desk.read(&format!("one/{file}")),
            "{folder}/{file}"
        );
    }
    let rows = desk.table("one/results.csv");
    assert!(
        rows.len() == 42 && rows.iter().enumerate().all(|(run, row)| row["run"] == run.to_string())
    );
    // Each car has its own draw, and every point of the grid has the same draws.
    let lags: Vec<&str> = rows[3]["vehicles.*.tau"].split(' ').collect();
    assert!(
        lags.len() == 3
            && lags[1] != lags[2]
            && rows[3]["vehicles.*.tau"] == rows[24]["vehicles.*.tau"]
            && rows[3]["seed"] != rows[4]["seed"]
    );
    assert!(
        rows[7]["error"].contains("raise kd")
            && rows[7]["collisions"].is_empty()
            && summary["failed"] == 14
    );
    let collided =
        rows.iter().filter(|row| !["", "0"].contains(&row["collisions"].as_str())).count();
    assert!(
        collided > 0
            && summary["collided"] == collided
            && summary["collision_rate"] == collided as f64 / 28.0
    );
    assert_eq!(
        summary["worst"][0]["min_gap"].as_f64(),
        rows.iter().filter_map(|row| row["min_gap"].parse().ok()).reduce(f64::min)
    );

    for run in [2, 25] {
        desk.ok(&format!("sweep in/s.ron --row {run} --out row.ron --force"));
        assert_eq!(
            desk.json("run row.ron")["min_gap"].as_f64(),
            Some(number(&rows[run], "min_gap"))
        );
    }
}

#[test]
fn a_merge_notices_missing_repeated_unfinished_and_foreign_shards() {
    let desk = desk();
    desk.write("in/other.ron", SWEEP.replace("seed: 1", "seed: 2"));
    (0..3)
        .for_each(|index| _ = desk.ok(&format!("sweep in/s.ron --out p{index} --shard {index}/3")));
    desk.ok("sweep in/other.ron --out foreign --shard 1/3");
    desk.refuses("merge p0 p2 --out m", &["missing: 1"]);
    desk.refuses("merge p0 p1 p1 p2 --out m", &["twice"]);
    desk.refuses("merge p0 foreign p2 --out m", &["foreign", "does not match"]);
    desk.write("p1/results.csv", &desk.read("p1/results.csv")[..600]);
    desk.refuses("merge p0 p1 p2 --out m", &["p1", "unfinished"]);
    assert!(!desk.path("m").exists());
    desk.refuses("sweep in/other.ron --out p0 --shard 0/3", &["--force"]);
}

#[test]
fn a_killed_sweep_resumes_to_the_same_bytes() {
    let desk = desk();
    desk.write("in/s.ron", SWEEP.replace("runs: 7", "runs: 150"));
    let mut child = desk.command("sweep in/s.ron --out a --jobs 1").spawn().unwrap();
    while std::fs::metadata(desk.path("a/unfinished.csv")).map_or(0, |about| about.len()) < 2000 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    // As if the power had failed in the middle of a row.
    let kept = desk.read("a/unfinished.csv");
    desk.write("a/unfinished.csv", &kept[..kept.len() - 9]);
    let resumed = expect(desk.command("sweep in/s.ron --out a").output().unwrap(), 0);
    assert!(String::from_utf8_lossy(&resumed.stderr).contains("already"));
    desk.ok("sweep in/s.ron --out b");
    assert!(desk.read("a/results.csv") == desk.read("b/results.csv"));
}

#[test]
fn a_wrong_sweep_is_refused_with_its_line() {
    let desk = desk();
    let cases = [
        ("design.kd", "design.kdd", &["s.ron:3", "did you mean `kd`"][..]),
        ("Ploeg,", "Plug,", &["s.ron:2", "did you mean `Ploeg`"]),
        ("0.1, 0.9", "0.9, 0.1", &["s.ron:4", "smaller value first"]),
        ("vehicles.*", "vehicles.7", &["s.ron:4", "index below"]),
        ("runs: 7", "runs: 0", &["s.ron:1", "runs"]),
        ("fleet.ron", "none.ron", &["s.ron:1", "none.ron"]),
    ];
    for (good, bad, words) in cases {
        desk.write("in/s.ron", SWEEP.replace(good, bad));
        desk.refuses("sweep in/s.ron --out a", words);
    }
}

#[cfg(unix)]
#[test]
fn one_index_of_a_slurm_array_can_be_submitted_again() {
    let (desk, program) = (Desk::new(), PathBuf::from(env!("CARGO_BIN_EXE_headway")));
    desk.write("fleet.ron", FLEET);
    desk.write("sweep.ron", SWEEP);
    let task = |index: u32, count: u32, last: u32| {
        let mut command = Command::new("bash");
        command
            .args([
                concat!(env!("CARGO_MANIFEST_DIR"), "/sweeps/array.sbatch"),
                "sweep.ron",
                "shards",
            ])
            .current_dir(desk.path(""));
        let array = [("ID", index), ("COUNT", count), ("MAX", last)];
        command.envs(
            array.map(|(name, value)| (format!("SLURM_ARRAY_TASK_{name}"), value.to_string())),
        );
        let path =
            format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
        command.env("PATH", path).output().unwrap()
    };
    [0, 1].into_iter().for_each(|index| _ = expect(task(index, 1, index), 2));
    [0, 2].into_iter().for_each(|index| _ = expect(task(index, 3, 2), 0));
    [1, 0].into_iter().for_each(|index| _ = expect(task(index, 1, index), 0));
    desk.ok("merge shards/0 shards/1 shards/2 --out merged");
    desk.ok("sweep sweep.ron --out whole");
    assert_eq!(desk.read("merged/results.csv"), desk.read("whole/results.csv"));
}

#[test]
fn a_sweep_says_how_many_runs_left_vehicles_stuck() {
    let desk = Desk::new();
    desk.write(
        "blocked.ron",
        "(physics: Road, duration: 200, dt: 0.1, position: 600, road: (lanes: 1, length: 1500), \
         vehicles: [()], events: [(time: 0, action: Brake(vehicle: 0, decel: 2))], \
         flows: [(rate: 360, regular: true, until: 25)])",
    );
    desk.write(
        "s.ron",
        r#"(scene: "blocked.ron", runs: 1, vary: {"duration": Values([50, 200])})"#,
    );
    let said = desk.ok("sweep s.ron --out a");
    assert!(said.contains("Vehicles were stuck in 1 run;"), "{said}");
    assert!(!said.contains("traffic crashed"), "{said}");
}
