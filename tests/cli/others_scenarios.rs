//! Other people's scenarios, which are not part of the project, against another player's logs.

use crate::*;
use std::path::Path;

fn folder() -> PathBuf {
    let beside = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared/scenarios");
    std::env::var_os("HEADWAY_SCENARIOS").map_or(beside, PathBuf::from)
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
#[ignore = "needs the folder that HEADWAY_SCENARIOS names"]
fn every_entity_and_element_agrees_with_the_other_player() {
    let (desk, mut count) = (Desk::new(), 0);
    for file in
        files_under(&folder()).iter().filter(|file| file.extension() == Some("xosc".as_ref()))
    {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let expected = folder().join("expected").join(name).display().to_string();
        if !Path::new(&format!("{expected}.csv")).exists() {
            continue;
        }
        count += 1;
        desk.ok(&format!("run {} --scripted --sample 0.5 --out {name}", file.display()));
        let (rows, log) =
            (desk.table(&format!("{name}/actors.csv")), desk.table(&format!("{name}/events.csv")));
        for theirs in desk.table(&format!("{expected}.csv")) {
            let is_it = |row: &&HashMap<String, String>| {
                row["entity"] == theirs["entity"] && number(row, "time") == number(&theirs, "time")
            };
            let own = rows.iter().find(is_it).unwrap_or_else(|| panic!("{name}: {theirs:?}"));
            let [x, y] = ["x", "y"].map(|axis| number(own, axis) - number(&theirs, axis));
            assert!(x.hypot(y) <= 0.35, "{name}: {own:?} against {theirs:?}");
        }
        for theirs in desk.table(&format!("{expected}.events.csv")) {
            let is_it = |row: &&HashMap<String, String>| match (
                &*theirs["element"],
                &*theirs["transition"],
            ) {
                ("storyBoard", "stop") => row["event"] == "end",
                ("storyBoard", _) => true,
                (element, _) => row["event"] == "start" && row["detail"] == element,
            };
            let is_on_time = |row: &HashMap<String, String>| {
                (number(row, "time") - number(&theirs, "time")).abs() <= 0.05
            };
            let is_judged = theirs["transition"] == "start" || theirs["element"] == "storyBoard";
            assert!(!is_judged || log.iter().filter(is_it).any(is_on_time), "{name}: {theirs:?}");
        }
    }
    assert!(count >= 27);
}

#[test]
#[ignore = "needs the folder that HEADWAY_SCENARIOS names"]
fn the_variations_have_their_known_counts() {
    let (desk, counts) = (
        Desk::new(),
        std::fs::read_to_string(folder().join("expected/alks_variations.tsv")).unwrap(),
    );
    for line in counts.lines().filter(|line| line.contains(".xosc")) {
        let cells: Vec<&str> = line.split('\t').collect();
        let said =
            desk.ok(&format!("sweep {} --count", folder().join("alks").join(cells[0]).display()));
        assert_eq!(
            said.split_whitespace().filter(|word| word.parse::<u64>().is_ok()).collect::<Vec<_>>(),
            cells[1..]
        );
    }
}
