//! Keeps the chatter of system libraries off standard error while graphics and sound start.

/// Whether a library prints this merely for want of something that Headway does without, or reports
/// itself.
fn is_chatter(line: &str) -> bool {
    line.starts_with("ALSA lib") || line.contains("XDG_RUNTIME_DIR")
}

/// Holds standard error back, and passes on all but the chatter when it is dropped.
pub struct Hush(Option<gag::BufferRedirect>);

impl Hush {
    pub fn start() -> Self {
        Self(gag::BufferRedirect::stderr().ok())
    }
}

impl Drop for Hush {
    fn drop(&mut self) {
        use std::io::{Read, Write};
        let mut said = Vec::new();
        let _ = self.0.take().map(|held| held.into_inner().read_to_end(&mut said));
        for line in String::from_utf8_lossy(&said).lines().filter(|line| !is_chatter(line)) {
            let _ = writeln!(std::io::stderr(), "{line}");
        }
    }
}
