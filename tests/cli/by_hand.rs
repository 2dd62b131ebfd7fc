//! Scenes that are built, explored and filmed through the window's panels.

use crate::hands::Hands;
use crate::*;
use headway_scene::controller::ControllerKind;
use headway_scene::preset::Preset::{self, Car, Truck, Van};

const PAIR: &str = "(duration: 20, speed: 20, physics: Road, controller: Robust, road: (lanes: 2),
    vehicles: [(preset: Car), (preset: Van)], // two unlike
    events: [(time: 5, action: Brake(vehicle: 0, decel: 2, duration: 3))])";

fn presets(hands: &Hands) -> Vec<Preset> {
    hands.scene().vehicles.iter().map(|setup| setup.look).collect()
}

/// Clicks so far behind the last vehicle.
fn click_behind(hands: &mut Hands, metres: f64) {
    let last = hands.scene().vehicles.last().unwrap().position;
    hands.click_at(hands.road(last - metres, 0));
}

/// With the editor open, at the start of the run.
fn editing(desk: &Desk, text: &str) -> Hands {
    desk.write("mine.ron", text);
    let mut hands = Hands::on(desk, "mine.ron");
    hands.click("Edit");
    hands.key("Space");
    hands.click("Restart");
    hands
}

#[test]
fn three_trucks_and_two_cars_with_a_ramp_and_a_cut_in_take_15_actions_and_are_filmed() {
    let desk = Desk::new();
    desk.write("settings/headway/recording.ron", "(size: \"320x180\", fps: 1, quality: Light)");
    let mut hands = Hands::on(&desk, "first_look");
    hands.click("File");
    hands.click("New…");
    hands.click("Curved road");
    hands.click("Truck");
    (0..3).for_each(|_| click_behind(&mut hands, 15.0));
    hands.click("Car");
    click_behind(&mut hands, 15.0);
    hands.click("On-ramp");
    hands.click_at(hands.road(hands.scene().vehicles[0].position + 15.0, 0));
    hands.click("Cut-in");
    hands.click_at(hands.road(hands.scene().vehicles[2].position + 5.0, 0));
    assert!(hands.actions <= 15, "{}", hands.actions);
    assert_eq!(presets(&hands), [Car, Truck, Truck, Truck, Car]);

    hands.key("Ctrl+S");
    hands.enter("convoy.ron");
    assert!(hands.title().starts_with("convoy ("), "{}", hands.title());
    let saved = desk.read("convoy.ron");
    assert!(!saved.contains("first_look") && !saved.contains("caption"), "{saved}");
    assert!(saved.contains("Curve(") && saved.contains("on_ramps"), "{saved}");
    desk.ok("run convoy.ron --out run");
    let events = desk.table("run/events.csv");
    let count = |kind: &str| events.iter().filter(|row| row["event"] == kind).count();
    assert_eq!((count("cut_in"), count("collision")), (1, 0), "{events:?}");

    hands.click("Record");
    hands.enter("convoy.mp4");
    hands.until("it is filmed", |_| desk.path("convoy.mp4").exists());
    let frames = crate::film::frames(&desk, "convoy.mp4", 320, 180);
    assert!(frames.len() == 40 && frames[0].pixels != frames[20].pixels, "{}", frames.len());
}

#[test]
fn what_is_dragged_or_deleted_comes_back_with_undo() {
    let desk = Desk::new();
    let mut hands = editing(&desk, PAIR);
    let (first, van) = (hands.scene().file.clone(), hands.scene().vehicles[1].position);
    hands.drag(hands.road(van + 2.0, 0), hands.road(van + 2.0, 1));
    let lanes = |hands: &Hands| Vec::from_iter(hands.scene().platoons.iter().map(|own| own.lane));
    assert_eq!(lanes(&hands), [0, 1]);
    assert!((hands.scene().vehicles[1].position - van).abs() < 1.5);
    hands.click("Sign");
    hands.click_at(hands.road(-5.0, 0));
    assert_eq!(hands.scene().file.stimuli.len(), 1);
    hands.click("Car 0");
    hands.key("Delete");
    assert!(presets(&hands) == [Van] && hands.scene().file.events.is_empty());
    (0..3).for_each(|_| hands.key("Ctrl+Z"));
    assert_eq!(hands.scene().file, first);
    hands.click("Redo");
    assert_eq!(lanes(&hands), [0, 1]);
}

#[test]
fn an_event_is_dragged_along_the_timeline_and_then_given_a_condition() {
    let desk = Desk::new();
    let mut hands = editing(&desk, PAIR);
    let (mark, timeline) = (hands.find("Brake at 5 s").center(), hands.find("Timeline"));
    hands.drag(mark, [timeline.center().x, mark.y].into());
    hands.click("Brake at 10 s");
    hands.click_at(hands.beside("Condition").center());
    hands.click_at(hands.beside("Condition").right_center() + [40.0, 0.0].into());
    hands.click("Travelled");
    for end in ["Below", "Above"] {
        hands.click_at(hands.beside(end).center());
    }
    hands.click_at(hands.beside("Above").right_center() + [20.0, 0.0].into());
    hands.enter("300");
    // At 20 m/s that takes 15 of its 20 s.
    hands.until("its mark is where it fires", |hands| {
        let share =
            (hands.find("Brake on a condition").center().x - timeline.left()) / timeline.width();
        (share - 0.75).abs() < 0.02
    });
    hands.key("Ctrl+S");
    let saved = desk.read("mine.ron");
    assert!(saved.contains("Travelled(") && saved.contains("// two unlike"), "{saved}");
}

#[test]
fn a_route_is_picked_on_the_map() {
    let desk = Desk::new();
    let road = "road: (length: 1200, lanes: 2, on_ramps: [(at: 300)], exits: [(at: 800)])";
    let mut hands =
        editing(&desk, &format!("(duration: 5, physics: Road, {road}, flows: [(rate: 600)])"));
    hands.key("8");
    hands.click("Flow 0");
    hands.click("Pick its route on the map");
    hands.click_at(hands.road(330.0, -1));
    hands.click_at(hands.road(860.0, -1));
    let flow = &hands.scene().file.flows[0];
    assert!(flow.on_ramp == Some(0) && flow.exit == Some(0), "{flow:?}");
}

#[test]
fn with_one_controller_left_under_compare_the_editors_box_changes_the_picture() {
    let desk = Desk::new();
    let mut hands = editing(&desk, &PAIR.replace("speed: 20", "speed: 20, compare: [Ploeg]"));

    hands.choose("Controller", ControllerKind::Mrac.title());
    let panes = hands.scene().variants().unwrap();
    assert_eq!(
        Vec::from_iter(panes.iter().map(|pane| pane.file.controller)),
        [ControllerKind::Mrac]
    );
}

#[test]
fn no_button_covers_another_or_leaves_a_narrow_window() {
    let desk = Desk::new();
    for width in [640.0, 800.0, 900.0, 999.0, 1100.0] {
        let mut hands = Hands::sized(&desk, "takeover", [width, 600.0]);
        hands.key("E");
        let mut buttons = hands.buttons();
        let (top, bottom) = (hands.find("File").center().y, hands.find("Timeline").center().y);
        buttons
            .retain(|button| [top, bottom].iter().any(|y| (button.1.center().y - y).abs() < 3.0));
        assert!(buttons.len() > 12, "{buttons:?}");
        for (index, (name, rect)) in buttons.iter().enumerate() {
            assert!(rect.left() >= 0.0 && rect.right() <= width.max(760.0), "{width}: {name}");
            for (other, its) in &buttons[..index] {
                assert!(!rect.shrink(0.5).intersects(*its), "{width}: {name} and {other}");
            }
        }
    }
}

#[test]
fn a_sweep_fills_in_and_its_runs_are_watched_and_exported() {
    let desk = Desk::new();
    desk.write("mine.ron", PAIR);
    let mut hands = Hands::on(&desk, "mine.ron");
    hands.click("Many runs");
    hands.fill("From", "0.5");
    hands.fill("in", "3");
    hands.click("Run");
    hands.until("it ends", |hands| hands.says("Export…"));
    // The shortest time gap leaves the least room.
    for (button, gap) in [("Watch the lowest", 0.5), ("Watch the highest", 1.2)] {
        hands.click(button);
        assert!(hands.says("Watching") && hands.scene().file.design.h == gap);
    }
    hands.key("S");
    assert!(hands.says("Watching") && !hands.says("Add shot"));
    hands.click("Back to my scene");
    assert!(hands.scene().file.design.h == 0.7 && !hands.title().contains('*'));
    hands.click("Export…");
    hands.enter("results");
    hands.until("it is exported", |_| desk.path("results/results.csv").exists());
    assert_eq!(desk.table("results/results.csv").len(), 3);
    assert!(Hands::on(&desk, "results").says("Close this sweep"));

    hands.fill("Runs", "1000");
    hands.fill("in", "50");
    hands.click("Run");
    assert!(hands.says("of 50000 runs"), "{:?}", hands.labels());
    hands.click("Cancel");
    assert!(hands.says("Cancelled after") && hands.says("Export…"));
}

#[test]
fn a_response_and_an_assessment_are_made_in_the_window() {
    let desk = Desk::new();
    desk.write("mine.ron", PAIR);
    let mut hands = Hands::on(&desk, "mine.ron");
    hands.click("Many runs");
    hands.click("Response");
    hands.fill("From", "0.2");
    hands.fill("in", "2");
    hands.click("Run");
    hands.until("it ends", |hands| hands.says("Export…"));
    hands.click("Watch the highest");
    assert!(hands.says("Watching") && hands.says(" Hz"), "{:?}", hands.labels());
    hands.click("Open as a new scene");
    assert!(!hands.says("Watching") && desk.read("mine.ron") == PAIR);
    let mut hands = Hands::on(&desk, "mine.ron");
    hands.click("Many runs");
    hands.click("Assess");

    hands.click("Run");
    hands.until("it ends", |hands| hands.says("Export…") && hands.says("cases"));
    hands.click("Sweep");
    assert!(!hands.says("Export…"), "each kind has its own results");
}

#[test]
fn a_sweeps_file_opens_as_a_sweep_and_is_no_scene() {
    let desk = Desk::new();
    desk.write("mine.ron", PAIR);
    desk.write("gaps.ron", "(scene: \"mine.ron\", vary: {\"design.h\": Values([0.4, 0.9])})");
    let hands = Hands::on(&desk, "gaps.ron");
    assert!(hands.says("Close this sweep") && hands.scene().file.design.h == 0.4);
    desk.refuses("run gaps.ron --out run", &["gaps.ron", "headway sweep"]);
    desk.ok("sweep gaps.ron --out gaps");
    desk.refuses("run gaps --out run", &["sweep"]);
}

#[test]
fn a_data_file_with_no_unit_is_asked_about_and_then_filmed() {
    let desk = Desk::new();
    desk.write("cycle.csv", "0,36\n0.1,36\n0.2,36\n");
    desk.write("settings/headway/recording.ron", "(size: \"320x180\", quality: Light)");
    let mut hands = Hands::on(&desk, "cycle.csv");
    hands.click("km/h");
    hands.until("it is read", |hands| hands.says("Import"));
    hands.click("Import");
    hands.click("Record");
    hands.enter("a.png");
    hands.key("Ctrl+S");
    hands.key("Enter");
    hands.until("the still is made", |_| desk.path("a.png").exists());
    desk.ok("run cycle.ron --out run");
    assert!((number(&desk.table("run/trajectory.csv")[0], "speed") - 10.0).abs() < 1e-9);
}

#[test]
fn a_storyboard_is_built_previewed_saved_and_recorded() {
    let desk = Desk::new();
    desk.write("mine.ron", "(duration: 3, // brief\n vehicles: [(preset: Car), (preset: Bus)])");
    let settings = "(size: \"320x180\", fps: 4, quality: Light, subtitles: true)";
    desk.write("settings/headway/recording.ron", settings);
    let mut hands = Hands::on(&desk, "mine.ron");
    hands.until("it ends", |hands| hands.time() == 3.0);
    hands.click("Storyboard");
    (0..2).for_each(|_| hands.key("Left"));
    hands.click("Add shot");
    hands.enter("Wide");
    hands.key("Right");
    hands.click("End here");
    hands.key("2");
    hands.click("Add shot");
    hands.enter("Close");
    hands.click("Add card");
    hands.enter("Title");
    hands.click("Earlier: clip 3");
    hands.click("Earlier: clip 2");
    hands.click("Preview");
    hands.until("it is previewed", |hands| hands.title().contains("preview paused at 5.00 s"));
    hands.click("Leave the film");
    hands.click("Save");
    let saved = desk.read("mine.ron");
    assert!(saved.contains("// brief") && saved.contains("Chase"), "{saved}");

    hands.click("Record");
    hands.key("Enter");
    hands.until("the film and its subtitles are made", |_| desk.path("mine.srt").exists());
    let subtitles = desk.read("mine.srt");
    for (from, to, words) in [(0, 3, "Title"), (3, 4, "Wide"), (4, 5, "Close")] {
        let entry = format!("00:00:0{from},000 --> 00:00:0{to},000\n{words}");
        assert!(subtitles.contains(&entry), "{subtitles}");
    }
    desk.ok("record mine.ron --out again.mp4 --size 320x180 --fps 4 --quality light");
    let [film, again] =
        ["mine.mp4", "again.mp4"].map(|name| crate::film::frames(&desk, name, 320, 180));
    assert!(film.len() == 20 && film.iter().zip(&again).all(|(a, b)| a.pixels == b.pixels));

    hands.click("Add shot");
    hands.write("Late");
    hands.key("Ctrl+S");
    assert!(desk.read("mine.ron").contains("Late"), "a caption is saved while it is being typed");
}

#[test]
fn a_count_that_is_changed_in_a_form_leaves_events_with_their_vehicles() {
    let desk = Desk::new();
    let mut hands = editing(&desk, &PAIR.replace("vehicle: 0", "vehicle: 1"));
    hands.click("Car 0");
    hands.fill("Count", "3");
    assert_eq!(presets(&hands), [Car, Car, Car, Van]);
    assert_eq!(hands.scene().file.events[0].action.subject().unwrap().to_string(), "3");
    hands.click("Scene");
    hands.fill("Starting speed", "54 km/h");
    assert_eq!(hands.scene().file.speed, Some(15.0));
    (0..2).for_each(|_| hands.key("Ctrl+Z"));
    assert!(!hands.title().contains('*'));
}

#[test]
fn a_shot_that_an_edit_has_left_behind_is_mended_or_can_be() {
    let desk = Desk::new();
    let more = "lanes: 2, length: 1500), flows: [(rate: 900)], storyboard: [(until: 4), (until: 18, follow: 5)]";
    let mut hands = editing(&desk, &PAIR.replace("lanes: 2)", more));
    hands.key("8");
    hands.click("Flow 0");
    hands.key("Delete");
    assert!(hands.scene().file.flows.is_empty() && !hands.says("Not applied"));
    hands.fill("Duration", "10");
    assert!(hands.says("number 2 of the storyboard"));
    hands.key("Ctrl+S");
    assert!(hands.says("mend the scene"));
    hands.click("Close");
    hands.click("Storyboard");
    hands.click("Remove: clip 2");
    assert_eq!(hands.scene().duration, 10.0);
}
