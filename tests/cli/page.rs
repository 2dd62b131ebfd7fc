//! A published page's panels, worked with no browser.

use crate::hands::Hands;
use crate::publish::{contents, desk};
use crate::*;
use bevy::prelude::{ButtonInput, KeyCode};
use headway_panels::offscreen::Offscreen;
use headway_panels::playback::Playback;
use headway_panels::view::View;
use headway_player::address::Address;
use headway_player::{Screen, archive};
use rand::{Rng, SeedableRng};

const WIDE: [f32; 2] = [1280.0, 720.0];

/// The page in the desk's folder `page`. Its files are only in memory, as in a browser.
fn visit(desk: &Desk, size: [f32; 2], address: &str) -> Hands {
    let folder = desk.path("in memory");
    archive::hold(contents(desk, "page"), &folder);
    let screen = Screen { has_touch: size != WIDE, is_low: size[1] < 480.0 };
    let panels = headway_player::prepare(&folder, screen, address.into()).unwrap();
    Hands::of(Offscreen::new(panels), size)
}

fn published(arguments: &str) -> Desk {
    let desk = desk();
    desk.ok(&format!("publish {arguments} --out page"));
    desk
}

fn address(hands: &mut Hands) -> String {
    hands.world().resource::<Address>().now.clone()
}

fn go(hands: &mut Hands, address: &str) {
    hands.world().resource_mut::<Address>().wanted = Some(address.into());
    hands.settle();
}

fn summary(hands: &mut Hands) -> serde_json::Value {
    let mut found = None;
    wait_until("the run is known", || {
        found = hands.world().resource::<Playback>().player.runs[0].logbook().summary.clone();
        found.is_some()
    });
    serde_json::to_value(found).unwrap()
}

fn slide(hands: &mut Hands, label: &str, share: f32) {
    let track = hands.find(label);
    hands.click_at(track.left_center().lerp(track.right_center(), share));
}

#[test]
fn a_slider_gives_the_run_of_a_scene_that_says_so() {
    let scene = |more: &str| {
        format!(
            "(physics: Road, duration: 9, vehicles: [(), ({more})], drive: Sine(amplitude: 1, frequency: 0.2))"
        )
    };
    let desk = desk();
    desk.write("mine.ron", scene(""));
    desk.write("moved.ron", scene("count: 4, tau: 0.9"));
    desk.ok("publish mine.ron --out page --slider vehicles.1.count=1..4:Cars --slider vehicles.1.tau=0.1..0.9:Lag");
    let mut hands = visit(&desk, WIDE, "t=2");
    slide(&mut hands, "Cars", 0.99);
    slide(&mut hands, "Lag", 0.995);
    assert_eq!(address(&mut hands), "t=2&vehicles.1.count=4&vehicles.1.tau=0.9");
    assert_eq!(summary(&mut hands)["vehicles"], desk.json("run moved.ron")["vehicles"]);
    hands.click("Reset");
    assert_eq!(summary(&mut hands)["vehicles"], desk.json("run mine.ron")["vehicles"]);
}

#[test]
fn a_scenarios_parameter_is_a_slider_like_any_other() {
    let scenario = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/scenarios/cut_in.xosc");
    let desk = published(&format!("{scenario} --slider scenario.set.Gap=8..40"));
    let mut hands = visit(&desk, WIDE, "t=0&scenario.set.Gap=9.5");
    let wanted = desk.json(&format!("run {scenario} --set Gap=9.5"));
    assert_eq!(summary(&mut hands)["vehicles"], wanted["vehicles"]);
}

#[test]
fn whatever_a_visitor_does_the_address_brings_back() {
    let desk = desk();
    let scene = "(physics: Road, duration: 12, dt: 0.05, speed: 20, road: (lanes: 2), vehicles: [(count: 3)],
        opening: (camera: Free, zoom: 2, pan: (4, 5)))";
    desk.write("mine.ron", scene);
    desk.ok("publish mine.ron --out page --slider design.h:Gap_slider");
    let keys =
        ["1", "2", "3", "7", "8", "K", "PageDown", "B", "X", "I", "G", "ArrowRight", "]", "."];
    let (mut hands, mut other) = (visit(&desk, WIDE, "t=0"), visit(&desk, WIDE, ""));
    let mut dice = rand_pcg::Pcg64::seed_from_u64(7);
    for step in 0..70 {
        let middle = bevy_egui::egui::pos2(640.0, 250.0);
        match dice.random_range(0..9) {
            _ if step % 14 == 13 => go(&mut hands, "t=0"),
            0 => slide(&mut hands, "Gap_slider", dice.random_range(0.1..0.9)),
            1 => hands.drag(middle, middle + [dice.random_range(-90.0..90.0), 30.0].into()),
            2 => {
                let (menu, item) =
                    [("Compare", "ACC (radar only)"), ("View", "Radio links")][step % 2];
                [menu, item, menu].into_iter().for_each(|label| hands.click(label));
            }
            _ => hands.key(keys[dice.random_range(0..keys.len())]),
        }
        let kept = address(&mut hands);
        go(&mut other, &kept);
        assert_eq!(address(&mut other), kept);
        assert_eq!(other.scene().file, hands.scene().file, "{kept}");
        let [one, two] = [&mut hands, &mut other].map(|own| own.world().resource::<View>().aim);
        let place = |aim: headway_view::aim::Aim| aim.pin.unwrap_or(aim.pan);
        assert_eq!(
            (one.kind, one.follow, one.pin.is_some()),
            (two.kind, two.follow, two.pin.is_some())
        );
        assert!(
            (one.zoom - two.zoom).abs() < 1e-3 && place(one).distance(place(two)) < 1e-2,
            "{kept}"
        );
    }
}

#[test]
fn no_address_does_harm_and_one_that_does_not_fit_is_said_to() {
    let desk = published("mixed_fleet --slider design.h=0.4..1");
    let mut hands = visit(&desk, WIDE, "");
    let is_noticed = |hands: &mut Hands| {
        hands.world().resource::<headway_panels::notices::Notices>().standing.is_some()
    };
    let own = hands.scene().file.clone();
    for odd in [
        "design.h=9",
        "design.h=nan",
        "design.kp=0.3",
        "t=-1",
        "t=inf",
        "zoom=0",
        "zoom=1e30",
        "follow=77",
        "camera=%3Cb%3E",
        "compare=",
        "compare=acc,acc",
        "compare=acc,mrac,ploeg,robust",
        "brake=-4",
        "cut-in=3,2",
        "film=1",
        "pace=0",
        "pin=1e300,0&camera=map",
        "%ff%fe",
        "signals=gap,nothing",
    ] {
        go(&mut hands, odd);
        assert!(is_noticed(&mut hands) && hands.scene().file == own, "{odd}");
    }
    go(&mut hands, "#t=1e9&design.h=0.5&camera=CHASE");
    assert!(!is_noticed(&mut hands));
    assert_eq!(
        address(&mut hands),
        format!("t={}&design.h=0.5&camera=chase", own.duration.unwrap())
    );
}

#[test]
fn a_visitor_drives_watches_their_drive_and_goes_back() {
    let mut hands = visit(&published("following"), WIDE, "t=5");
    let speed = |hands: &mut Hands| {
        let seat = headway_scene::actor::Who::first(hands.scene().seat.unwrap());
        hands.world().resource::<Playback>().actor(seat).unwrap().speed
    };
    hands.key("D");
    let start = speed(&mut hands);
    hands.settle();
    assert_eq!(hands.time(), 0.0);
    hands.world().resource_mut::<ButtonInput<KeyCode>>().press(KeyCode::ArrowDown);
    hands.until("two seconds are driven", |hands| hands.time() > 2.0);
    // The pedal is down within 0.6 s, and no car brakes at less than 5 m/s².
    assert!(speed(&mut hands) < start - 5.0);
    hands.key("Escape");
    let (end, last) = (hands.time(), speed(&mut hands));
    hands.key("R");
    hands.key("Space");
    hands.until("it has been watched", |hands| hands.time() >= end);
    assert!((speed(&mut hands) - last).abs() < 0.1 && hands.time() < end + 0.02);
    hands.click("Back to the scene");
    assert!(hands.scene().inputs.is_none() && hands.says("Drive"));
}

#[test]
fn on_any_screen_no_control_is_out_of_sight_or_under_another() {
    let desk = desk();
    let film = "storyboard: [(title: \"One\"), (until: 5)]";
    let name = "name: \"A title that is a good deal longer than a phone is wide\"";
    desk.write(
        "mine.ron",
        format!("({name}, physics: Road, vehicles: [(), (controller: Human)], {film})"),
    );
    desk.ok("publish mine.ron --out page --slider speed --slider radio.delay --slider design.h");
    for size in [[320.0, 568.0], [390.0, 760.0], [600.0, 400.0], [844.0, 340.0], WIDE] {
        for address in ["t=1&speed=12", "film=1"] {
            let hands = visit(&desk, size, address);
            let (buttons, whole) = (hands.buttons(), hands.whole());
            for (index, (label, place)) in buttons.iter().enumerate() {
                assert!(whole.contains_rect(*place), "{label} at {size:?}");
                let under =
                    buttons[..index].iter().find(|other| other.1.shrink(0.5).intersects(*place));
                assert!(under.is_none(), "{label} and {under:?} at {size:?}");
            }
        }
    }
}
