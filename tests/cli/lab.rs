//! Consent, the cockpit and its film, and the study panel, in the real window.

use crate::film::Picture;
use crate::screen::Screen;
use crate::*;

const PROTOCOL: &str = r#"(
    scene: "takeover", consent: "May we?", before: ["q.ron"], photodiode: true,
    conditions: [(name: "a", changes: {"duration": 4, "events.0.time": 0.5, "events.0.action.budget": 30})],
)"#;
const AGE: &str = r#"(name: "q", items: [(name: "age", text: "Age?", answer: Number(from: 18, to: 99, whole: true))])"#;

fn shows_request(picture: &Picture) -> bool {
    picture.share(0.68, 0.8, |[r, g, b]| (r - 196).abs() + (g - 48).abs() + (b - 28).abs() < 12)
        > 0.05
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_visit_needs_consent_and_a_number_in_range_and_its_film_shows_the_request() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    desk.write("p.ron", PROTOCOL);
    desk.write("q.ron", AGE);
    for (participant, steps) in [
        (
            "P1",
            &[("welcome", "key Return"), ("consent", "key Return n"), ("declined", "key Return")][..],
        ),
        (
            "P2",
            &[
                ("welcome", "key Return"),
                ("consent", "key y"),
                ("question", "sleep 2 key 3 sleep 1 key Return sleep 1 key 4 sleep 1 key Return"),
                ("ready", "key Return"),
                ("done", "key Return"),
            ],
        ),
    ] {
        screen.launch(
            &desk,
            &format!("study run p.ron --participant {participant} --out s --size 1280x720"),
        );
        for (title, keys) in steps {
            screen.await_title(title);
            screen.send(keys);
        }
        assert!(screen.await_exit().success());
    }
    desk.ok("study analyse s");
    let (rows, trial) = (desk.table("s/results.csv"), "s/sub-P2/beh/sub-P2_task-study_run-01");
    assert!(rows.len() == 1 && rows[0]["participant"] == "P2" && rows[0]["before_q_age"] == "34");
    let shown = desk
        .table(&format!("{trial}/events.csv"))
        .into_iter()
        .find(|entry| entry["event"] == "shown")
        .unwrap();
    assert!(shown["detail"] == "takeover_request" && number(&shown, "time") > 0.5);
    for (time, is_requested) in [(0.2, false), (2.0, true)] {
        desk.ok(&format!(
            "record {trial} --out still.png --force --from {time} --size 640x360 --quality light"
        ));
        assert_eq!(
            shows_request(
                &Picture::read(&["-i", desk.path("still.png").to_str().unwrap()], 640, 360)[0]
            ),
            is_requested
        );
    }
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_protocol_is_piloted_and_analysed_in_the_app() {
    let (desk, mut screen) = (Desk::new(), Screen::new());
    desk.write("p.ron", PROTOCOL);
    desk.write("q.ron", AGE);
    screen.launch(&desk, "p.ron");
    wait_until("the panels are drawn", || {
        screen.look().share(0.8, 0.9, |pixel| pixel == [246, 247, 249]) > 0.2
    });
    screen.send("mousemove 940 243 sleep 1 click 1");
    wait_until("it has the pilot's row", || desk.path("study_data_pilot_1/results.csv").exists());
    assert_eq!(desk.table("study_data_pilot_1/results.csv")[0]["synthetic"], "1");
}
