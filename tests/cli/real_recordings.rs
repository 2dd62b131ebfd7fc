//! `inspect`, `import` and `fit` on other people's recordings, which are not part of the project.

use crate::*;

fn real(name: &str) -> String {
    let beside = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let folder = std::env::var_os("HEADWAY_RECORDINGS").map_or(beside, PathBuf::from);
    assert!(folder.is_dir(), "{} is missing", folder.display());
    folder.join(name).to_str().unwrap().into()
}

#[test]
#[ignore = "needs the folder that HEADWAY_RECORDINGS names"]
fn real_files_give_their_known_figures() {
    let files = [
        ("openacc/JRC-VC_260219_part3.csv", [145.4, 33.778, 4353.7], 5),
        ("openacc/JRC-VC_280219_part3.csv", [338.2, 37.426, 10499.9], 5),
        ("openacc/dynamic_part19.csv", [144.7, 8.265, 1162.9], 11),
        ("openacc/casale_part3.csv", [252.9, 24.857, 5549.8], 2),
        ("cycles/us06col.txt", [600.0, 35.897, 12887.6], 1),
        ("cycles/wltc_3b.csv", [1800.0, 36.472, 23266.3], 1),
        ("cycles/HHDDTCruiseSmooth.csv", [2291.5, 26.204, 37140.9], 1),
        ("cycles/class3-1-Low.csv --speed-unit km/h", [589.0, 15.694, 3094.5], 1),
        ("ngsim/pairs.csv", [84.0, 15.182, 624.8], 32),
        ("ngsim/I80_f2031_l2028.csv --speed-unit ft/s", [151.0, 8.590, 476.5], 2),
    ];
    let desk = Desk::new();
    for (name, figures, vehicles) in files {
        let file = real(name);
        let found = desk.json(&format!("inspect {file}"));
        for (key, figure) in ["duration", "peak_speed", "distance"].into_iter().zip(figures) {
            assert!(
                (found[key].as_f64().unwrap() / figure - 1.0).abs() < 0.001,
                "{name}: {key} is {}",
                found[key]
            );
        }
        assert_eq!(found["vehicles"], vehicles, "{name}");
        file.split_once(" --")
            .into_iter()
            .for_each(|(bare, _)| desk.refuses(&format!("inspect {bare}"), &["--speed-unit"]));
        desk.ok(&format!("import {file} --out s.ron --force"));
        assert_eq!(desk.json("run s.ron")["duration"], found["duration"]);
    }
    let raw = desk.json(&format!("inspect {}", real("ngsim/ngsim_first_10000.csv")));
    // Its 223 names stand for 229 vehicles, of which six have a single row.
    assert!(raw["format"] == "NGSIM" && raw["vehicles"] == 223 && raw["dropped_rows"] == 6);
}

#[test]
#[ignore = "needs the folder that HEADWAY_RECORDINGS names"]
fn a_nominal_leader_stays_within_0_2_m_s_of_us06() {
    let (desk, file) = (Desk::new(), real("cycles/us06col.txt"));
    desk.write("s.ron", format!("(drive: Trace(path: {file:?}), vehicles: [()])"));
    desk.ok("run s.ron --out run --sample 1");
    let cycle = std::fs::read_to_string(file).unwrap();
    let speeds = cycle
        .lines()
        .skip(2)
        .filter_map(|line| line.split('\t').nth(1)?.trim().parse::<f64>().ok());
    let squares: Vec<f64> = speeds
        .zip(desk.table("run/trajectory.csv"))
        .map(|(mph, row)| (number(&row, "speed") - 0.44704 * mph).powi(2))
        .collect();
    let rms = (squares.iter().sum::<f64>() / 601.0).sqrt();
    assert!(squares.len() == 601 && rms < 0.2, "{rms}");
}

#[test]
#[ignore = "needs the folder that HEADWAY_RECORDINGS names"]
fn idm_fits_are_within_2_per_cent_of_differential_evolution() {
    for (name, best) in [
        ("JRC-VC_260219_part3", [4.10, 7.43, 5.48, 13.57]),
        ("JRC-VC_280219_part3", [10.04, 8.49, 14.50, 6.77]),
    ] {
        let file = real(&format!("openacc/{name}.csv"));
        let fit = Desk::new().json(&format!("fit {file} --model idm"));
        for (index, best) in best.into_iter().enumerate() {
            let found = fit["followers"][index]["gap_rmse"].as_f64().unwrap();
            assert!((found / best - 1.0).abs() <= 0.02, "{name}, follower {}: {found}", index + 1);
        }
    }
}

#[test]
#[ignore = "needs the folder that HEADWAY_RECORDINGS names"]
fn a_realistic_platoon_follows_us06_and_a_recorded_leader() {
    for name in ["cycles/us06col.txt", "openacc/JRC-VC_260219_part3.csv"] {
        let (desk, file) = (Desk::new(), real(name));
        let drive = format!(
            "controller: Ploeg, drive: Trace(path: {file:?}), vehicles: [(), (preset: Hatchback), \
             ()]"
        );
        for physics in ["Ideal", "Realistic"] {
            desk.write("s.ron", format!("(physics: {physics}, {drive})"));
            assert_eq!(
                desk.json(&format!("run s.ron --out {physics} --sample 1"))["collisions"],
                0,
                "{name}"
            );
        }
        let [ideal, realistic] =
            ["Ideal", "Realistic"].map(|run| desk.table(&format!("{run}/trajectory.csv")));
        let squares = ideal
            .iter()
            .zip(&realistic)
            .map(|(a, b)| (number(a, "speed") - number(b, "speed")).powi(2));
        let apart = (squares.sum::<f64>() / ideal.len() as f64).sqrt();
        assert!(apart < 0.5, "{name}: {apart} m/s");
    }
}

#[test]
#[ignore = "needs the folder that HEADWAY_RECORDINGS names"]
fn a_checked_fit_leaves_out_a_real_cars_corrupt_start_and_writes_no_value_at_a_bound() {
    let (desk, file) = (Desk::new(), real("openacc/JRC-VC_260219_part3.csv"));
    let fit = desk.json(&format!("fit {file} --checked --out s.ron"));
    let (followers, last) = (fit["followers"].as_array().unwrap(), &fit["followers"][3]);
    assert!(
        last["left_out"][0][0] == 0.0 && last["parameters"]["accel"].as_f64().unwrap() < 1.5,
        "{last}"
    );
    assert!(followers.iter().all(|follower| follower["at_bound"].as_array().unwrap().is_empty()));
    assert!(
        desk.read("s.ron").starts_with("// vehicle") && desk.json("run s.ron")["collisions"] == 0
    );
}
