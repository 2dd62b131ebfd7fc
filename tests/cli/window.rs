//! The real window, driven by keys and clicks.

use crate::hands::Hands;
use crate::screen::Screen;
use crate::*;
use bevy_egui::egui::Rect;

/// Clicks so far along a widget, which has been found by its label in panels of the same size.
fn click(widget: Rect, share: f32) -> String {
    format!(
        "mousemove {:.0} {:.0} click 1",
        widget.left() + share * widget.width(),
        widget.center().y
    )
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn the_first_launch_draws_the_cars_and_the_hud_and_plays_to_a_crash() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    screen.launch(&desk, "");
    wait_until("the road, the bus and the panels are drawn", || screen.look().shows_road_and_hud());
    wait_until("the baseline's title turns red", || {
        screen.look().share(0.09, 0.14, |pixel| pixel == [196, 48, 28]) > 0.02
    });
    screen.send("key ctrl+q");
    assert!(screen.await_exit().success());
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_scene_is_loaded_played_scrubbed_edited_saved_and_reopened() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    desk.write("mine.ron", desk.ok("scenes mixed_fleet").replace("\"mixed_fleet\"", "\"mine\""));
    screen.launch(&desk, "near_barrier");
    wait_until("it is drawn", || screen.look().shows_road_and_hud());
    screen.act("key space");
    screen.act("key ctrl+o");
    screen.act("key slash");
    screen.act("type /mine.ron");
    screen.send("key Return");
    screen.await_title("mine - Headway");

    screen.act("key space");
    let paused_at = |screen: &Screen| {
        screen.title().split(' ').find_map(|word| word.parse::<f64>().ok()).unwrap()
    };
    let mut twin = Hands::on(&desk, "mine.ron");
    screen.act(&click(twin.find("Timeline"), 0.8));
    let late = paused_at(&screen);
    screen.act(&click(twin.find("Timeline"), 0.25));
    let early = paused_at(&screen);
    // The track ends 10 points inside its widget.
    let width = f64::from(twin.find("Timeline").width());
    let is_at =
        |time: f64, share: f64| (time - 50.0 * (share * width - 10.0) / (width - 20.0)).abs() < 0.1;
    assert!(is_at(late, 0.8) && is_at(early, 0.25), "{late}, {early}");
    screen.act("key period");
    assert!((paused_at(&screen) - early - 0.01).abs() < 1e-9);

    screen.act("key c");
    twin.key("C");
    screen.act(&click(twin.beside("Time gap h"), 0.5));
    screen.act("type 1.25");
    screen.act("key Return");
    screen.await_title("mine*");
    screen.act("key b");
    screen.act("key ctrl+q");
    screen.act("key Escape");
    screen.act("key ctrl+s");
    screen.await_title("mine (paused");
    let saved = desk.read("mine.ron");
    assert!(saved.contains("h: 1.25, // time gap") && saved.contains("Brake("), "{saved}");

    screen.act("key ctrl+e");
    screen.send("key Return");
    wait_until("the run is exported", || desk.path("mine_run/summary.json").exists());
    desk.ok("run mine.ron --out headless");
    assert_eq!(desk.read("mine_run/trajectory.csv"), desk.read("headless/trajectory.csv"));
    assert_eq!(number(&desk.table("headless/trajectory.csv")[1], "gap"), 2.0 + 1.25 * 20.0);

    desk.write("mine.ron", saved.replace("\"mine\"", "\"changed\""));
    screen.await_title("changed (paused");
    screen.send("key ctrl+q");
    assert!(screen.await_exit().success());
    screen.launch(&desk, "mine_run");
    screen.await_title("mine - Headway");
    wait_until("the replay is drawn", || screen.look().shows_road_and_hud());
}

/// The names in a folder, hidden ones too.
fn listing(folder: PathBuf) -> Vec<String> {
    std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn cancelling_a_recording_or_quitting_during_one_leaves_nothing_behind() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    desk.write("tmp/keep", "");
    let cancel = {
        let other = Desk::new();
        let mut twin = Hands::on(&other, "stop_and_go");
        twin.key("F9");
        twin.key("Enter");
        twin.find("Cancel")
    };
    desk.write("settings/headway/recording.ron", "(size: \"320x180\", quality: Light)");
    screen.start(desk.command("stop_and_go").env("TMPDIR", desk.path("tmp")));
    let is_recording = || listing(desk.path("")).iter().any(|name| name.starts_with('.'));
    let is_clear = || listing(desk.path("tmp")) == ["keep"] && listing(desk.path("")).len() == 2;
    let record = |screen: &Screen| {
        screen.act("key F9");
        screen.send("key Return");
        wait_until("it is recording", is_recording);
    };
    screen.act("key space");
    record(&screen);
    wait_until("it is cancelled", || screen.send(&click(cancel, 0.5)).is_empty() && is_clear());
    record(&screen);
    screen.send("key ctrl+q");
    wait_until("it asks", || screen.look().share(0.0, 0.03, |pixel| pixel[0] < 220) > 0.9);
    screen.send("sleep 1 key Tab sleep 1 key Tab sleep 1 key space");
    assert!(screen.await_exit().success() && is_clear());
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_start_with_no_desktop_session_and_no_sound_card_prints_nothing() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    for arguments in ["first_look", "drive following --out drive"] {
        let said = std::fs::File::create(desk.path("said")).unwrap();
        screen.start(desk.command(arguments).env_remove("XDG_RUNTIME_DIR").stderr(said));
        wait_until("it draws", || screen.look().share(0.0, 1.0, |pixel| pixel == [0; 3]) < 0.5);
        let mut app = screen.app.take().unwrap();
        app.kill().and_then(|()| app.wait()).unwrap();
        assert_eq!(desk.read("said"), "", "{arguments}");
    }
}
