//! No command harms a file that it reads, or one that Headway did not write.

use crate::{Desk, expect, wait_until};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Stdio;

const DRIVE: &str = "time (s),lead speed (m/s),follower speed (m/s),gap \
                     (m),driver\n0,20,20,30,Anna\n2,21,20,31,Anna\n4,21,21,32,Anna\n6,20,21,31,\
                     Anna\n";
const SHORT: &str = "(name: \"short\", duration: 0.2, vehicles: [(count: 2)])";
const SWEEP: &str =
    "(scene: \"short.ron\", vary: {\"speed\": Values([10, 20]), \"seed\": Values([1, 2])})";
const ROAD: &str = include_str!("../data/files/straight.xodr");

/// What lies at each path below a folder: a file's bytes, or where a link leads.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        match std::fs::read_link(&path) {
            Ok(target) => {
                _ = found.insert(path, format!("link to {}", target.display()).into_bytes())
            }
            Err(_) if path.is_dir() => found.extend(contents(&path)),
            Err(_) => _ = found.insert(path.clone(), std::fs::read(path).unwrap()),
        }
    }
    found
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("drive.csv", DRIVE);
    desk.write("short.ron", SHORT);
    desk.write("sweep.ron", SWEEP);
    desk.write("straight.xodr", ROAD);
    desk
}

#[track_caller]
fn refuses_untouched(desk: &Desk, arguments: &str, words: &[&str]) {
    let before = contents(&desk.path(""));
    desk.refuses(arguments, words);
    assert!(contents(&desk.path("")) == before, "{arguments}");
}

#[test]
fn an_input_is_never_replaced_and_force_is_not_advised_in_vain() {
    let desk = desk();
    desk.write("trace.csv", DRIVE);
    desk.write("traffic.csv", "my own counts\n");
    desk.write("mine.ron", "(drive: Trace(path: \"trace.csv\"), vehicles: [(count: 2)])");
    for force in ["", "--force"] {
        for command in [
            "run mine.ron --out .",
            "import drive.csv --out drive.csv",
            "sweep sweep.ron --row 0 --out sweep.ron",
        ] {
            refuses_untouched(
                &desk,
                &format!("{command} {force}"),
                &["an input is never replaced"],
            );
        }
    }
    desk.ok("run short.ron --out .");
    assert_eq!(desk.read("traffic.csv"), "my own counts\n");
    assert_eq!(desk.json("run .")["matches_stored"], true);
}

#[cfg(unix)]
#[test]
fn headways_own_file_is_kept_when_it_is_an_input_under_any_name() {
    let desk = desk();
    desk.ok("import drive.csv --out a.ron");
    std::os::unix::fs::symlink("a.trace.csv", desk.path("soft.csv")).unwrap();
    std::os::unix::fs::symlink(".", desk.path("here")).unwrap();
    std::fs::hard_link(desk.path("a.trace.csv"), desk.path("hard.csv")).unwrap();
    for input in ["a.trace.csv", "soft.csv", "hard.csv", "here/a.trace.csv"] {
        for out in ["a.ron", "here/./a.ron", "new/../a.ron"] {
            refuses_untouched(&desk, &format!("import {input} --out {out} --force"), &["an input"]);
        }
    }
    desk.ok("run a.ron --out run");
    refuses_untouched(&desk, "run run --out here/run --force", &["an input"]);
    refuses_untouched(&desk, "import run --out run/scene.ron --force", &["an input"]);
    desk.write("over.ron", "(scene: \"run/scene.ron\", vary: {\"seed\": Values([1, 2])})");
    refuses_untouched(&desk, "sweep over.ron --out run --force", &["an input"]);
    refuses_untouched(&desk, "sweep over.ron --row 1 --out run/scene.ron --force", &["an input"]);
    desk.ok("sweep sweep.ron --out part --shard 0/1");
    refuses_untouched(&desk, "merge part --out here/part --force", &["an input"]);
    // The stored scene is already what the run would write, so it can stay.
    desk.ok("run run/scene.ron --out run --force --sample 1");
    assert_eq!(desk.table("run/trajectory.csv").len(), 2 * 7);
}

#[test]
fn force_replaces_everything_that_headway_wrote_and_leaves_nothing_of_it() {
    let desk = desk();
    desk.write(
        "full.ron",
        "(physics: Road, road: (file: \"straight.xodr\"), drive: Trace(path: \"drive.csv\"), \
         vehicles: [(count: 2)], traffic: (density: 5), detectors: (at: [100]))",
    );
    let commands = [
        "run full.ron --out a",
        "import drive.csv --out b.ron",
        "fit drive.csv --out c.ron",
        "sweep sweep.ron --row 1 --out d.ron",
        "road straight.xodr --out e.csv",
        "plot a --out f.svg",
        "plot a --out f.pdf",
        "inspect drive.csv --out f.png",
    ];
    for command in commands {
        desk.ok(command);
        refuses_untouched(&desk, command, &["--force"]);
        desk.ok(&format!("{command} --force"));
    }
    desk.write("a/notes.txt", "mine");
    let names = || {
        Vec::from_iter(
            contents(&desk.path("a")).keys().map(|path| path.file_name().unwrap().to_owned()),
        )
    };
    assert_eq!(names().len(), 11);
    refuses_untouched(
        &desk,
        "sweep sweep.ron --out a",
        &["--force", "trajectory.csv", "trace.csv"],
    );
    desk.ok("sweep sweep.ron --out a --force");
    assert_eq!(
        names(),
        ["heat_map.svg", "notes.txt", "results.csv", "summary.csv", "summary.json", "sweep.json"]
    );
    desk.ok("run short.ron --out a --force");
    assert_eq!(
        names(),
        ["events.csv", "notes.txt", "scene.ron", "summary.json", "trajectory.csv", "trips.csv"]
    );
    desk.write(
        "a/scene.ron",
        desk.read("a/scene.ron").replacen("seed", "// worth keeping\n    seed", 1),
    );
    refuses_untouched(&desk, "run short.ron --out a --force", &["scene.ron", "never replaced"]);
}

#[test]
fn a_column_or_a_comment_that_is_added_makes_a_file_the_users() {
    let desk = desk();
    desk.write(
        "full.ron",
        "(duration: 0.2, physics: Road, vehicles: [()], traffic: (density: 5), detectors: (at: \
         [100]))",
    );
    let results = [
        (
            "run full.ron --out a",
            &[
                "a/trajectory.csv",
                "a/traffic.csv",
                "a/events.csv",
                "a/detectors.csv",
                "a/scene.ron",
            ][..],
        ),
        ("sweep sweep.ron --out b", &["b/results.csv", "b/summary.csv"]),
        ("fit drive.csv --out c.ron", &["c.ron", "c.trace.csv"]),
    ];
    for (command, files) in results {
        desk.ok(command);
        for file in files {
            let written = desk.read(file);
            let edits = if file.ends_with(".ron") {
                [format!("// vehicle 1: Anna's\n{written}"), format!("{written}// mine\n")]
            } else {
                let (heading, rows) = written.split_once('\n').unwrap();
                let (most, last) = heading.rsplit_once(',').unwrap();
                [format!("{heading},mine\n{rows}"), format!("{most},mine,{last}\n{rows}")]
            };
            for edited in edits {
                desk.write(file, edited);
                for force in ["", "--force"] {
                    refuses_untouched(&desk, &format!("{command} {force}"), &[]);
                }
            }
            desk.write(file, written);
        }
        desk.ok(&format!("{command} --force"));
    }
}

#[test]
fn a_folder_with_the_name_of_a_built_in_scene_is_no_input() {
    let desk = desk();
    desk.write("named.ron", "(scene: \"mixed_fleet\", runs: 1)");
    for command in
        ["run mixed_fleet", "run mixed_fleet --force", "sweep named.ron --force", "sweep named.ron"]
    {
        desk.ok(&format!("{command} --out mixed_fleet"));
    }
    assert_eq!(desk.table("mixed_fleet/results.csv").len(), 1);
}

#[test]
fn a_run_of_the_first_release_is_known_as_headways() {
    let desk = desk();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/version_1/run");
    for (path, bytes) in contents(&stored) {
        desk.write(&format!("old/{}", path.file_name().unwrap().display()), bytes);
    }
    desk.ok("run short.ron --out old --force");
    assert!(
        !desk.path("old/trace.csv").exists() && desk.read("old/summary.json").contains("short")
    );
}

#[test]
fn a_users_road_in_the_runs_folder_serves_as_it_is_and_stays_theirs() {
    let desk = desk();
    desk.write("road.xodr", ROAD);
    desk.write(
        "on_it.ron",
        "(duration: 0.2, physics: Road, road: (file: \"road.xodr\"), vehicles: [()])",
    );
    desk.ok("run on_it.ron --out .");
    assert_eq!(desk.json("run .")["matches_stored"], true);
    desk.ok("run short.ron --out . --force");
    assert_eq!(desk.read("road.xodr"), ROAD);
}

#[test]
fn a_second_writer_is_refused_and_a_killed_run_has_replaced_nothing() {
    let desk = desk();
    desk.write("long.ron", "(duration: 80000, vehicles: [(count: 200)])");
    desk.ok("run short.ron --out earlier");
    let before = contents(&desk.path("earlier"));
    for (out, log) in
        [("fresh", "fresh/trajectory.csv"), ("earlier", "earlier/.headway-new/trajectory.csv")]
    {
        let arguments = format!("run long.ron --out {out} --force --sample 1000");
        let mut first = desk.command(&arguments).stderr(Stdio::null()).spawn().unwrap();
        wait_until("the first has begun", || desk.path(log).exists());
        let second = ["run short.ron", "sweep sweep.ron"]
            .map(|command| desk.command(&format!("{command} --out {out} --force")).output());
        first.kill().unwrap();
        first.wait().unwrap();
        for output in second {
            assert!(
                String::from_utf8_lossy(&expect(output.unwrap(), 2).stderr)
                    .contains("another Headway")
            );
        }
    }
    assert!(before.iter().all(|(path, bytes)| std::fs::read(path).unwrap() == *bytes));
    desk.ok("run short.ron --out earlier --force");
    assert!(contents(&desk.path("earlier")) == before);
}

#[test]
fn a_run_that_fails_leaves_the_earlier_one() {
    let desk = desk();
    desk.ok("run short.ron --out a");
    desk.write(
        "unstable.ron",
        "(control_rate: 2, design: (kp: 5, kd: 20), drive: Steps([(1, 1)]), vehicles: [(count: \
         3)])",
    );
    let before = contents(&desk.path("a"));
    assert!(!desk.command("run unstable.ron --out fresh").output().unwrap().status.success());
    assert!(desk.table("fresh/trajectory.csv").len() > 1, "it must fail part of the way through");
    assert!(!desk.command("run unstable.ron --out a --force").output().unwrap().status.success());
    assert!(contents(&desk.path("a")) == before);
}

#[test]
fn a_forced_sweep_keeps_the_earlier_one_until_it_is_whole_and_can_be_resumed() {
    let desk = desk();
    desk.ok("sweep sweep.ron --out a");
    let earlier = desk.read("a/results.csv");
    desk.write("slow.ron", "(duration: 20, vehicles: [(count: 4)])");
    desk.write("many.ron", "(scene: \"slow.ron\", runs: 400, vary: {\"speed\": Uniform(10, 20)})");
    let mut child = desk.command("sweep many.ron --out a --force --jobs 1").spawn().unwrap();
    while std::fs::metadata(desk.path("a/.headway-new/unfinished.csv"))
        .map_or(0, |about| about.len())
        < 1000
    {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(desk.read("a/results.csv"), earlier);
    let resumed = expect(desk.command("sweep many.ron --out a").output().unwrap(), 0);
    assert!(String::from_utf8_lossy(&resumed.stderr).contains("are kept"));
    assert!(desk.table("a/results.csv").len() == 400 && !desk.path("a/.headway-new").exists());
}

#[test]
fn participants_who_start_together_get_orders_of_their_own_and_an_edited_table_is_kept() {
    let desk = Desk::new();
    desk.write(
        "p.ron",
        "(name: \"p\", scene: \"following\", conditions: [(name: \"a\", changes: {\"duration\": \
         0.5, \"events\": []})])",
    );
    let names = ["Ann", "Bob", "Cy", "Di", "Ed", "Flo"];
    let start = |name| {
        desk.command(&format!("study run p.ron --pilot --out s --participant {name}"))
            .stdout(Stdio::null())
            .spawn()
    };
    for child in names.map(start) {
        assert!(child.unwrap().wait().unwrap().success());
    }
    let order = |name| {
        serde_json::from_str::<serde_json::Value>(&desk.read(&format!("s/sub-{name}/visit.json")))
            .unwrap()["order"]
            .as_u64()
    };
    let mut orders = names.map(order);
    orders.sort();
    assert_eq!(orders, [1, 2, 3, 4, 5, 6].map(Some));
    desk.ok("study analyse s");
    desk.ok("study analyse s");
    desk.write("s/results.csv", desk.read("s/results.csv").replacen('\n', ",my column\n", 1));
    refuses_untouched(&desk, "study analyse s", &["results.csv", "never replaced"]);
}

#[test]
fn no_command_changes_a_strangers_file_whatever_it_is_called() {
    #[rustfmt::skip]
    let names = [
        "summary.json", "scene.ron", "trajectory.csv", "events.csv", "traffic.csv", "detectors.csv", "inputs.csv", "trace.csv",
        "road.xodr", "results.csv", "unfinished.csv", "sweep.json", "summary.csv", "heat_map.svg", "x.ron", "x.trace.csv",
        "x.svg", "x.csv", ".headway-lock", ".headway-new",
    ];
    let texts = [
        DRIVE,
        SHORT,
        ROAD,
        "notes\n",
        "{\n  \"program\": 1\n}\n",
        "<svg width=\"9mm\"/>",
        "run,time\n1,2\n",
    ];
    let commands = [
        "run short.ron --out d",
        "run traced.ron --out d",
        "run on_road.ron --out d",
        "run d/scene.ron --out d",
        "sweep sweep.ron --out d",
        "merge part --out d",
        "sweep sweep.ron --row 1 --out d/x.ron",
        "import drive.csv --out d/x.ron",
        "import d/x.trace.csv --out d/x.ron",
        "import drive.csv --out d/scene.ron",
        "inspect drive.csv --out d/x.svg",
        "road straight.xodr --out d/x.csv",
        "road straight.xodr --out d/trace.csv",
    ];
    let desk = desk();
    desk.write("traced.ron", "(duration: 0.2, drive: Trace(path: \"drive.csv\"), vehicles: [()])");
    desk.write(
        "on_road.ron",
        "(duration: 0.2, physics: Road, road: (file: \"straight.xodr\"), vehicles: [()], traffic: \
         (density: 5))",
    );
    desk.ok("sweep sweep.ron --out part --shard 0/1");
    let mut successes = 0;
    for seed in 0..40 {
        let mut random = rand_pcg::Pcg64::seed_from_u64(seed);
        let _ = std::fs::remove_dir_all(desk.path("d"));
        desk.write("elsewhere.txt", "kept");
        let count = random.random_range(1..5);
        for name in names.choose_multiple(&mut random, count) {
            let name = format!("d/{name}");
            desk.write(&name, texts.choose(&mut random).unwrap());
            #[cfg(unix)]
            if random.random_bool(0.3) {
                std::fs::remove_file(desk.path(&name)).unwrap();
                let target = *["../elsewhere.txt", "../drive.csv", "../nowhere"]
                    .choose(&mut random)
                    .unwrap();
                std::os::unix::fs::symlink(target, desk.path(&name)).unwrap();
            }
        }
        let before = contents(&desk.path(""));
        for _ in 0..6 {
            let force = if random.random_bool(0.8) { "--force" } else { "" };
            let command = format!("{} {force}", commands.choose(&mut random).unwrap());
            let output = desk.command(&command).output().unwrap();
            assert!(
                matches!(output.status.code(), Some(0 | 2)),
                "seed {seed}: {command}: {output:?}"
            );
            successes += usize::from(output.status.success());
            let after = contents(&desk.path(""));
            let harmed = before.iter().find(|(path, bytes)| after.get(*path) != Some(bytes));
            assert_eq!(harmed.map(|file| file.0), None, "seed {seed}: {command}");
            assert!(!desk.path("nowhere").exists(), "seed {seed}: {command}");
        }
    }
    assert!(successes > 80, "only {successes} commands wrote anything");
}
