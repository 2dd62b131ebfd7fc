//! A display of the test's own, with a keyboard and a mouse.

use crate::film::Picture;
use crate::*;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub struct Screen {
    server: Child,
    pub display: String,
    pub app: Option<Child>,
    /// A software renderer takes every core, so there is one window at a time.
    _turn: MutexGuard<'static, ()>,
}

impl Screen {
    pub fn new() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let options = "-displayfd 1 -screen 0 1280x720x24 -nolisten tcp -noreset".split(' ');
        let mut server = Command::new("Xvfb")
            .args(options)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let display = format!(
            ":{}",
            BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap()
        );
        Self { server, display, app: None, _turn: turn }
    }

    pub fn launch(&mut self, desk: &Desk, arguments: &str) {
        self.start(&mut desk.command(arguments));
    }

    pub fn start(&mut self, command: &mut Command) {
        self.app =
            Some(command.env("DISPLAY", &self.display).stdout(Stdio::null()).spawn().unwrap());
        self.await_title("Headway");
        self.send("search --onlyvisible --sync --name Headway windowmove 0 0 windowfocus");
    }

    pub fn send(&self, arguments: &str) -> String {
        let output = Command::new("xdotool")
            .args(arguments.split(' '))
            .env("DISPLAY", &self.display)
            .output()
            .unwrap();
        String::from_utf8_lossy(&output.stdout).into()
    }

    pub fn title(&self) -> String {
        self.send("search --name Headway getwindowname")
    }

    #[track_caller]
    pub fn await_title(&self, part: &str) {
        wait_until(&format!("the title has `{part}`"), || self.title().contains(part));
    }

    pub fn look(&self) -> Picture {
        Picture::read(
            &[
                "-f",
                "x11grab",
                "-draw_mouse",
                "0",
                "-video_size",
                "1280x720",
                "-i",
                &self.display,
                "-frames:v",
                "1",
            ],
            1280,
            720,
        )
        .remove(0)
    }

    /// Does something, and waits until the picture has changed and then stands still.
    #[track_caller]
    pub fn act(&self, arguments: &str) {
        let mut last = self.look().pixels;
        self.send(arguments);
        wait_until(&format!("`{arguments}` shows"), || self.look().pixels != last);
        wait_until("the picture stands still", || {
            std::thread::sleep(Duration::from_millis(300));
            let now = self.look().pixels;
            // A text cursor blinks.
            let changed = now.iter().zip(&last).filter(|(a, b)| a != b).count();
            last = now;
            changed < 200
        });
    }

    #[track_caller]
    pub fn await_exit(&mut self) -> std::process::ExitStatus {
        let mut app = self.app.take().unwrap();
        wait_until("the program ends", || app.try_wait().unwrap().is_some());
        app.wait().unwrap()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        if let Some(app) = &mut self.app {
            let _ = app.kill().and_then(|()| app.wait());
        }
        // Asked politely, the server clears its socket away.
        let _ = Command::new("kill")
            .arg(self.server.id().to_string())
            .status()
            .and_then(|_| self.server.wait());
    }
}
