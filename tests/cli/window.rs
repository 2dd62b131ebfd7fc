//! The real window, driven by keys and clicks.

use crate::screen::Screen;
use crate::*;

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
    screen.act("mousemove 800 703 click 1");
    let late = paused_at(&screen);
    screen.act("mousemove 400 703 click 1");
    let early = paused_at(&screen);
    assert!((35.0..45.0).contains(&late) && (8.0..18.0).contains(&early), "{late}, {early}");
    screen.act("key period");
    assert!((paused_at(&screen) - early - 0.01).abs() < 1e-9);

    // The certificate's first field is the time gap.
    screen.act("key c");
    screen.act("mousemove 1100 45 click 1");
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

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_data_file_with_no_unit_is_asked_about_and_then_filmed_from_the_window() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    desk.write("cycle.csv", "0,36\n0.1,36\n0.2,36\n");
    screen.launch(&desk, "cycle.csv");
    wait_until("the question is shown", || {
        screen.look().share(0.0, 0.03, |pixel| pixel[0] < 220) > 0.9
    });
    screen.act("mousemove 470 382 sleep 1 click 1");
    screen.send("sleep 4 key Return");
    screen.await_title("cycle (paused at 0.20 s)");
    screen.act("key F9");
    screen.act("key ctrl+a type a.png");
    screen.send("key Return");
    screen.act("sleep 1 key ctrl+s");
    screen.send("key Return");
    wait_until("the scene is saved and the still is made", || {
        desk.path("cycle.ron").exists() && desk.path("a.png").exists()
    });
    desk.ok("run cycle.ron --out run");
    assert!((number(&desk.table("run/trajectory.csv")[0], "speed") - 10.0).abs() < 1e-9);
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
fn a_storyboard_is_built_previewed_saved_and_recorded() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    desk.write(
        "mine.ron",
        "(name: \"mine\", duration: 3, // brief\n vehicles: [(preset: Car), (preset: Bus)])",
    );
    desk.write(
        "settings/headway/recording.ron",
        "(size: \"320x180\", fps: 4, quality: Light, subtitles: true)",
    );
    screen.launch(&desk, "mine.ron");
    screen.await_title("paused at 3.00 s");
    let add = |key: &str, text: &str| {
        screen.act(&format!("key {key}"));
        screen.act(&format!("type {text}"));
        screen.act("key Return");
    };
    screen.act("key s");
    screen.act("key Left Left");
    add("a", "Wide");
    screen.act("key Right");
    screen.act("mousemove 1082 156 click 1");
    screen.act("key 2");
    add("a", "Close");
    add("t", "Title");
    // The card moves up past both shots.
    screen.act("mousemove 1202 125 click 1");
    screen.act("mousemove 1202 100 click 1");
    screen.send("key v");
    screen.await_title("preview paused at 5.00 s");
    screen.act("key Escape");
    screen.send("key ctrl+s");
    screen.await_title("mine (paused");
    let saved = desk.read("mine.ron");
    assert!(
        saved.contains("// brief")
            && saved.find("Title") < saved.find("Wide")
            && saved.contains("Chase"),
        "{saved}"
    );

    screen.act("key F9");
    screen.send("key Return");
    wait_until("the film and its subtitles are made", || desk.path("mine.srt").exists());
    let times = [
        "00:00:00,000 --> 00:00:03,000\nTitle",
        "00:00:03,000 --> 00:00:04,000\nWide",
        "00:00:04,000 --> 00:00:05,000\nClose",
    ];
    assert!(
        times.iter().all(|entry| desk.read("mine.srt").contains(entry)),
        "{}",
        desk.read("mine.srt")
    );
    desk.ok("record mine.ron --out again.mp4 --size 320x180 --fps 4 --quality light");
    let [film, again] =
        ["mine.mp4", "again.mp4"].map(|name| crate::film::frames(&desk, name, 320, 180));
    assert!(film.len() == 20 && film.iter().zip(&again).all(|(a, b)| a.pixels == b.pixels));

    screen.act("key a");
    screen.act("type Late");
    screen.send("key ctrl+s");
    wait_until("a caption is saved while it is being typed", || {
        desk.read("mine.ron").contains("Late")
    });
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn cancelling_a_recording_or_quitting_during_one_leaves_nothing_behind() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    desk.write("tmp/keep", "");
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
    wait_until("it is cancelled", || {
        screen.send("mousemove 1234 74 click 1").is_empty() && is_clear()
    });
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
