//! Follows docs/tutorial.md: saves its scenes, runs its commands, and looks for the output that it
//! shows.

use crate::*;

#[test]
fn the_tutorial_does_what_it_says() {
    let (desk, mut said, mut commands) = (Desk::new(), String::new(), 0);
    for block in include_str!("../../docs/tutorial.md").split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("ron", scene) => {
                desk.write(scene.lines().next().unwrap().trim_start_matches("// "), scene)
            }
            ("text", lines) => lines
                .lines()
                .for_each(|line| assert!(said.contains(line), "`{line}` is not in:\n{said}")),
            ("sh", lines) => {
                said.clear();
                for line in lines
                    .lines()
                    .map(|line| line.split(" #").next().unwrap().strip_prefix("headway ").unwrap())
                {
                    // A scene's name alone opens the window, which other tests drive.
                    said +=
                        &desk.ok(&if line.trim().ends_with(".ron") && !line.trim().contains(' ') {
                            format!("certify {line}")
                        } else {
                            line.into()
                        });
                    commands += 1;
                }
            }
            (kind, _) => panic!("a block of `{kind}`"),
        }
    }
    assert!(commands >= 6 && std::fs::read(desk.path("both.pdf")).unwrap().starts_with(b"%PDF"));
    assert_eq!(crate::film::probe(&desk, "film.mp4")["codec_name"], "h264");
}
