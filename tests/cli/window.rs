//! The real window, driven by keys and clicks.

use crate::screen::Screen;
use crate::*;

#[test]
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
fn a_scene_is_loaded_played_scrubbed_edited_saved_and_reopened() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    desk.write("mine.ron", desk.ok("scenes mixed_fleet").replace("\"mixed_fleet\"", "\"mine\""));
    screen.launch(&desk, "near_barrier");
    wait_until("it is drawn", || screen.look().shows_road_and_hud());
    screen.act("key space");
    screen.act("key ctrl+o");
    screen.act("type mine.ron");
    screen.send("key Return");
    screen.await_title("mine - Headway");

    screen.act("key space");
    let paused_at = |screen: &Screen| screen.title().split(' ').find_map(|word| word.parse::<f64>().ok()).unwrap();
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
fn a_data_file_with_no_unit_is_asked_about_and_then_filmed_from_the_window() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    desk.write("cycle.csv", "0,36\n0.1,36\n0.2,36\n");
    screen.launch(&desk, "cycle.csv");
    wait_until("the question is shown", || screen.look().share(0.0, 0.03, |pixel| pixel[0] < 220) > 0.9);
    screen.send("mousemove 590 382 sleep 1 click 1");
    screen.await_title("cycle (paused at 0.20 s)");
    screen.act("key F9");
    screen.act("type a.png");
    screen.send("key Return");
    screen.act("sleep 1 key ctrl+s");
    screen.send("key Return");
    wait_until("the scene is saved and the still is made", || {
        desk.path("cycle.ron").exists() && desk.path("a.png").exists()
    });
    desk.ok("run cycle.ron --out run");
    assert!((number(&desk.table("run/trajectory.csv")[0], "speed") - 10.0).abs() < 1e-9);
}
