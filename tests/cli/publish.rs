//! What `headway publish` writes, leaves out and refuses. A stand-in takes the player's place here;
//! `scripts/player` tries the real one in a browser.

use crate::hands::Hands;
use crate::*;
use headway_player::archive::{self, Contents};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;

const PAIR: &str = "(duration: 10, vehicles: [(), (tau: 0.4)])";

/// A desk with a player where the program is told to look.
pub fn desk() -> Desk {
    let desk = Desk::new();
    for name in ["player.wasm.gz", "player.js", "licences.txt"] {
        desk.write(&format!("player/{name}"), name);
    }
    desk.write("player/stamp.txt", headway_player::STAMP);
    desk
}

pub fn contents(desk: &Desk, folder: &str) -> Contents {
    archive::unpack(&std::fs::read(desk.path(folder).join("scene.zip")).unwrap()).unwrap()
}

fn warnings(desk: &Desk, arguments: &str) -> String {
    String::from_utf8(expect(desk.command(arguments).output().unwrap(), 0).stderr).unwrap()
}

/// Every word of the page, with its archive unpacked.
fn all_text(desk: &Desk, folder: &str) -> String {
    let files = contents(desk, folder).into_iter();
    let texts = files.map(|(name, content)| name + &String::from_utf8_lossy(&content));
    texts.collect::<String>() + &desk.read(&format!("{folder}/index.html"))
}

/// A desk on which there is nothing but the page's archive, unpacked.
fn elsewhere(desk: &Desk, folder: &str) -> Desk {
    let other = Desk::new();
    contents(desk, folder).iter().for_each(|(name, content)| other.write(name, content));
    other
}

fn copy_folder(from: &Path, desk: &Desk, to: &str) {
    for path in std::fs::read_dir(from).unwrap().map(|entry| entry.unwrap().path()) {
        let name = format!("{to}/{}", path.file_name().unwrap().to_str().unwrap());
        match path.is_dir() {
            true => copy_folder(&path, desk, &name),
            false => desk.write(&name, std::fs::read(path).unwrap()),
        }
    }
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[test]
fn a_page_has_all_that_its_scene_needs_and_no_word_of_where_that_was() {
    let desk = desk();
    copy_folder(&project("examples/scenarios"), &desk, "private/roads");
    copy_folder(&project("tests/data/version_1/run"), &desk, "private/run");
    desk.write("private/logo.jpg", std::fs::read(project("assets/gallery/ring.jpg")).unwrap());
    let logo = desk.path("private/logo.jpg");
    let on_file = format!(
        "(duration: 5, physics: Road, vehicles: [(), ()], logo: {logo:?}, road: (file: \"../roads/motorway.xodr\"))"
    );
    desk.write("private/scenes/mine.ron", on_file);
    for (source, flags) in [
        ("private/scenes/mine.ron", ""),
        ("private/run/scene.ron", ""),
        ("private/roads/cut_in.xosc", "--set Gap=31"),
    ] {
        desk.ok(&format!("publish {source} {flags} --out page --force"));
        assert!(!all_text(&desk, "page").contains("private"), "{source}");
        let mut summaries = [
            desk.json(&format!("run {source} {flags}")),
            elsewhere(&desk, "page").json("run scene.ron"),
        ];
        for summary in summaries.iter_mut().map(|own| own.as_object_mut().unwrap()) {
            summary.retain(|key, _| !["name", "matches_stored"].contains(&key.as_str()));
        }
        assert_eq!(summaries[0], summaries[1], "{source}");
    }
}

#[test]
fn a_model_brings_the_files_that_it_names_unless_it_names_their_whole_path() {
    let desk = desk();
    let corners = [-1.0, 0.0, -2.0, 1.0, 1.0, -2.0, 0.0, 0.0, 2.0_f32];
    desk.write("art/data/wedge.bin", corners.map(f32::to_le_bytes).concat());
    let model = |uri: &str| {
        format!(
            r#"{{"asset":{{"version":"2.0"}},"scenes":[{{"nodes":[0]}}],"nodes":[{{"mesh":0}}],
            "meshes":[{{"primitives":[{{"attributes":{{"POSITION":0}}}}]}}],
            "buffers":[{{"uri":{uri:?},"byteLength":36}}],"bufferViews":[{{"buffer":0,"byteLength":36}}],
            "accessors":[{{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3","min":[0,0,0],"max":[1,1,1]}}]}}"#
        )
    };
    desk.write("mine.ron", r#"(vehicles: [(model: "art/cars/wedge.gltf")])"#);
    desk.write("art/cars/wedge.gltf", model("../data/wedge.bin"));
    desk.ok("publish mine.ron --out page");
    let folder = desk.path("in memory");
    archive::hold(contents(&desk, "page"), &folder);
    let scene: headway_scene::Scene = headway_data::OnDisk::load(folder.join("scene.ron")).unwrap();
    assert!(scene.vehicles[0].model.is_some() && headway_view::custom::check(&scene).is_ok());
    desk.write("art/cars/wedge.gltf", model(desk.path("art/data/wedge.bin").to_str().unwrap()));
    desk.refuses("publish mine.ron --out other", &["whole path"]);
}

#[test]
fn a_run_has_its_log_only_if_it_cannot_be_simulated_again() {
    let desk = desk();
    desk.write("pair.ron", PAIR);
    desk.ok("run pair.ron --out run");
    desk.ok("publish run --out same");
    assert!(!contents(&desk, "same").contains_key("trajectory.csv"));
    desk.write("run/scene.ron", desk.read("run/scene.ron").replace("h: 0.7", "h: 0.9"));
    assert!(warnings(&desk, "publish run --out other").contains("plays its log"));
    assert_eq!(
        contents(&desk, "other")["trajectory.csv"],
        desk.read("run/trajectory.csv").as_bytes()
    );
}

#[test]
fn nothing_of_a_participant_is_published_by_any_way_in() {
    let desk = desk();
    desk.ok("study run takeover --participant Zebulon --out study --pilot");
    let drives = std::fs::read_dir(desk.path("study/sub-Zebulon/beh")).unwrap().flatten();
    let trial = drives.map(|entry| entry.path()).find(|path| path.is_dir()).unwrap();
    copy_folder(&trial, &desk, "Zebulon_copy");
    let (inputs, trace) = (trial.join("inputs.csv"), trial.join("trajectory.csv"));
    let seated = "physics: Road, vehicles: [(), (controller: Human)], duration: 5";
    desk.write("named.ron", format!("({seated}, inputs: {inputs:?})"));
    let trial = trial.to_str().unwrap();
    for source in [trial, &format!("{trial}/scene.ron"), "Zebulon_copy", "named.ron"] {
        assert!(
            warnings(&desk, &format!("publish {source} --out page --force")).contains("left out")
        );
        assert_eq!(Vec::from_iter(contents(&desk, "page").keys()), ["scene.ron", "sliders.json"]);
        assert!(!all_text(&desk, "page").contains("Zebulon"), "{source}");
        elsewhere(&desk, "page").ok("run scene.ron");
    }
    desk.write("led.ron", format!("(vehicles: [(), ()], drive: Trace(path: {trace:?}))"));
    desk.refuses("publish led.ron --out led", &["participant"]);
    desk.refuses("publish mixed_fleet --out study", &["people's data"]);
    desk.refuses("publish mixed_fleet --out Zebulon_copy", &["people's data"]);
}

#[test]
fn an_authors_own_inputs_keep_only_the_controls() {
    let desk = desk();
    let rows = "0,0.3,0,1.25,0,71\n1,0.3,0,1.25,0,88\n2.5,0,0.123456789012,0,0,93\n";
    desk.write("mine.csv", format!("time,throttle,brake,steering,engage,pulse\n{rows}"));
    let seated = "name: \"x\", physics: Road, vehicles: [(), (controller: Human)], duration: 5";
    desk.write("mine.ron", format!("({seated}, inputs: \"mine.csv\")"));
    desk.ok("publish mine.ron --out page");
    assert!(!all_text(&desk, "page").contains("pulse"));
    assert_eq!(elsewhere(&desk, "page").json("run scene.ron"), desk.json("run mine.ron"));
}

#[test]
fn a_scenes_words_cannot_leave_their_place_in_the_page() {
    use rand::{Rng, SeedableRng};
    let (desk, mut dice) = (desk(), rand_pcg::Pcg64::seed_from_u64(35));
    let pieces =
        ["<", ">", "\"", "'", "&", "§", "title", "</title>", "<!--", " onload=", "\\", "é"];
    let markup = |page: &str| page.matches(['<', '>', '"', '\'']).collect::<String>();
    let page_of = |words: &str| {
        desk.write("odd.ron", format!("(name: {words:?}, caption: {words:?}, vehicles: [()])"));
        desk.ok("publish odd.ron --out page --force");
        desk.read("page/index.html")
    };
    let plain = markup(&page_of("plain"));
    for _ in 0..25 {
        let words: String = (0..6).map(|_| pieces[dice.random_range(0..pieces.len())]).collect();
        assert_eq!(markup(&page_of(&words)), plain, "{words}");
    }
}

#[test]
fn a_slider_that_cannot_work_is_refused_and_one_that_does_nothing_is_named() {
    let desk = desk();
    desk.write("pair.ron", PAIR);
    for (slider, words) in [
        ("design.hh=0..1", "design.hh"),
        ("design.h=-1..1", "end -1"),
        ("design.h=2..1", "greater"),
        ("design.h=0.5..nan", "greater"),
        ("design.h=0.5", "FROM..TO"),
        ("seed=0.5..3", "whole"),
        ("vehicles.7.tau=0.1..1", "below 2"),
        ("controller=0..1", "is a number"),
        ("control_rate", "range"),
        ("scenario.set.Gap=1..2", "no scenario"),
        ("design.h --slider design.h", "too"),
        ("vehicles.*.tau --slider vehicles.1.tau", "too"),
    ] {
        desk.refuses(&format!("publish pair.ron --out page --slider {slider}"), &[words]);
    }
    assert!(!desk.path("page").exists());
    let said =
        warnings(&desk, "publish pair.ron --out page --slider design.h --slider idm.accel=1..2");
    assert!(said.contains("`idm.accel` has no effect") && !said.contains("design.h"), "{said}");
    desk.write("late.ron", "(duration: 5, controller: Acc, vehicles: [(), (dead_time: 0.3)])");
    let sliders = "--slider vehicles.*.dead_time --slider vehicles.*.tau --slider design.h";
    let said = warnings(&desk, &format!("publish late.ron --out late {sliders}"));
    assert!(said.contains("`design.h` has no effect"), "{said}");
    let sliders: serde_json::Value =
        serde_json::from_slice(&contents(&desk, "late")["sliders.json"]).unwrap();
    assert_eq!([0, 1].map(|index| sliders[index]["start"].as_f64()), [None, Some(0.3)]);
}

#[test]
fn only_an_earlier_page_is_replaced_and_only_when_asked() {
    let desk = desk();
    desk.write("site/notes.txt", "mine");
    desk.ok("publish mixed_fleet --out site");
    desk.refuses("publish story --out site", &["--force"]);
    desk.ok("publish story --out site --force");
    assert!(
        desk.read("site/index.html").contains("<title>Unknown engines")
            && desk.read("site/notes.txt") == "mine"
    );
    for name in ["index.html", "page.js"] {
        let folder = name.replace('.', "_");
        desk.write(&format!("{folder}/{name}"), "mine");
        desk.refuses(&format!("publish story --out {folder} --force"), &["never replaced"]);
        assert_eq!(std::fs::read_dir(desk.path(&folder)).unwrap().count(), 1);
    }
}

#[test]
fn a_player_that_is_missing_or_out_of_date_has_its_script_named() {
    let desk = desk();
    desk.write("player/stamp.txt", "headway-player 0.3.0 0000000000000000");
    assert!(warnings(&desk, "publish mixed_fleet --out page").contains("scripts/player"));
    let bare = Desk::new();
    let said = expect(bare.command("publish mixed_fleet --out page").output().unwrap(), 1).stderr;
    assert!(
        String::from_utf8_lossy(&said).contains("scripts/player") && !bare.path("page").exists()
    );
}

#[test]
fn it_serves_the_page_and_nothing_else_to_this_machine_alone() {
    let desk = desk();
    desk.write("secret.txt", "secret");
    let mut command = desk.command("publish mixed_fleet --serve");
    let mut server = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let place = line.split('/').nth(2).unwrap();
    let get = |path: &str, host: &str| {
        let (mut stream, mut answer) =
            (std::net::TcpStream::connect(place).unwrap(), String::new());
        write!(stream, "GET {path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n").unwrap();
        stream.read_to_string(&mut answer).unwrap();
        answer
    };
    let answers =
        [("/", place), ("/secret.txt", place), ("/../secret.txt", place), ("/", "other.example")]
            .map(|(path, host)| get(path, host));
    server.kill().and_then(|()| server.wait()).unwrap();
    assert!(place.starts_with("127.0.0.1:") && answers[0].contains("<title>mixed fleet"));
    assert_eq!(answers.each_ref().map(|answer| &answer[9..12]), ["200", "404", "404", "403"]);
}

#[test]
fn the_window_publishes_the_edited_scene_with_the_sliders_that_are_picked() {
    let desk = desk();
    let mut hands = Hands::on(&desk, "mixed_fleet");
    hands.key("B");
    hands.key("2");
    hands.click("File");
    hands.click("Publish…");
    hands.click("Add a slider");
    hands.click("Radio delay (s)");
    hands.fill("to", "0.3");
    hands.click("Open on the view that I have now");
    hands.click("Write it…");
    hands.enter("talk");
    assert!(hands.says("Copy it to any web host"), "{:?}", hands.labels());
    let copy = elsewhere(&desk, "talk");
    let slider = &serde_json::from_str::<serde_json::Value>(&copy.read("sliders.json")).unwrap()[0];
    assert_eq!((&slider["path"], &slider["range"][1]), (&"radio.delay".into(), &0.3.into()));
    assert!(
        copy.read("scene.ron").contains("Brake(")
            && copy.read("scene.ron").contains("camera: Chase")
    );
    hands.click("Remove the slider for radio.delay");
    hands.click("Write it again");
    assert_eq!(elsewhere(&desk, "talk").read("sliders.json").trim(), "[]");
}
