//! Tests of the built program, as its users run it. They are one binary, since each takes long to
//! link.

mod actors;
mod awkward_files;
mod bench;
#[cfg(feature = "gui")]
mod by_hand;
mod designs;
mod examples;
#[cfg(feature = "gui")]
mod film;
mod flow;
#[cfg(feature = "gui")]
mod hands;
#[cfg(all(feature = "gui", target_os = "linux"))]
mod lab;
#[cfg(target_os = "linux")]
mod large_files;
mod others_scenarios;
#[cfg(feature = "gui")]
mod page;
#[cfg(feature = "gui")]
mod publish;
mod real_recordings;
mod recordings;
mod road;
mod run;
mod scenarios;
#[cfg(all(feature = "gui", target_os = "linux"))]
mod screen;
mod stored;
mod study;
mod sweep;
#[cfg(feature = "gui")]
mod tutorial;
mod users_files;
#[cfg(all(feature = "gui", target_os = "linux"))]
mod visit;
#[cfg(all(feature = "gui", target_os = "linux"))]
mod window;

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

/// A scratch folder in which the program runs with no display and no settings.
pub struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    fn table(&self, name: &str) -> Vec<HashMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_headway"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env("XDG_CONFIG_HOME", self.path("settings"))
            .env("HEADWAY_PLAYER", self.path("player"));
        command
    }

    #[track_caller]
    fn ok(&self, arguments: &str) -> String {
        String::from_utf8(expect(self.command(arguments).output().unwrap(), 0).stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }

    /// Checks that the program refuses with exit code 2, saying all of `words`.
    #[track_caller]
    fn refuses(&self, arguments: &str, words: &[&str]) {
        let output = expect(self.command(arguments).output().unwrap(), 2);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.stdout.is_empty() && words.iter().all(|word| said.contains(word)), "{said}");
    }
}

#[track_caller]
fn expect(output: Output, code: i32) -> Output {
    assert_eq!(output.status.code(), Some(code), "{}", String::from_utf8_lossy(&output.stderr));
    output
}

/// Waits for something that another process does. The limit only keeps a failure from hanging.
#[track_caller]
fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(90), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

fn number(row: &HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("{column} is `{}`", row[column]))
}
