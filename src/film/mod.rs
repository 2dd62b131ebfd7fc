//! Films. The picture is rendered offscreen one frame at a time, so a slow machine makes the same
//! film as a fast one.

mod cancel;
mod encoder;
mod ffmpeg;
mod format;
mod studio;
pub mod subtitles;

use bevy::math::UVec2;
use cancel::{CANCELLED, still_wanted};
use encoder::Encoder;
use headway_base::error::{Error, Result};
use headway_files::claim::{Permit, forms};
use headway_output::playback::{Player, Replay, SeekableRun};
pub use headway_panels::presenter::fonts_for;
pub use headway_panels::{opening, storyboard};
use headway_scene::Scene;
use headway_study::cabin::fonts::Font;
use headway_study::replay::Seen;
use headway_view::graphics::{self, Quality};
use headway_view::hud::cards::Logo;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use storyboard::Storyboard;
use studio::Studio;

pub use format::Format;

pub struct Film<'a> {
    pub scene: &'a Scene,
    /// The stored run that the scene came from.
    pub replay: Option<Replay>,
    /// What its driver saw, if it is a person's drive.
    pub seen: Option<Seen>,
    pub storyboard: &'a Storyboard,
    /// Whether the shots' captions are drawn in the picture.
    pub captions: bool,
    pub logo: Option<Logo>,
    pub fonts: Vec<Font>,
    pub out: &'a Path,
    pub permit: &'a Permit,
    pub format: Format,
    /// The first frame's time in the film, s.
    pub from: f64,
    pub frames: u64,
    pub fps: f64,
    pub size: UVec2,
    pub quality: Quality,
}

/// Makes any film of this process stop, and leave nothing behind, once standard input closes. The
/// window records through such a process, which so ends with the window however that ends.
pub fn cancel_when_input_closes() {
    std::thread::spawn(|| {
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        CANCELLED.store(true, Ordering::Relaxed);
    });
}

impl Film<'_> {
    /// Renders and encodes until the film is whole or `stop` is set. Returns how many frames it
    /// holds.
    pub fn shoot(
        self,
        stop: &AtomicBool,
        warn: impl Fn(String),
        mut progress: impl FnMut(u64),
    ) -> Result<u64> {
        let mut encoder =
            Encoder::start(self.format, self.out, self.size, self.fps, self.frames, warn)?;
        let (permit, files) = (self.permit, || self.format.paths_of(self.out, self.frames));
        files().try_for_each(|path| permit.check(&path, &forms::FILM))?;
        let found = graphics::probe()?;
        let player = Player::new(self.scene, self.replay)?;
        // The plots' scales and the colours of speeds come from the whole run, so they hold still.
        while !player.runs.iter().all(SeekableRun::is_known) && !stop.load(Ordering::Relaxed) {
            still_wanted()?;
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let mut studio =
            Studio::new(player, self.seen, self.logo, self.fonts, self.size, self.quality, found);
        let mut done = 0;
        // Even an interrupted film gets one frame, so that it can be played.
        while done < self.frames && (done == 0 || !stop.load(Ordering::Relaxed)) {
            let mut cue = self.storyboard.at(self.from + done as f64 / self.fps);
            cue.has_band &= self.captions;
            let pixels = studio.render(cue)?;
            still_wanted()?;
            encoder.add(&pixels)?;
            done += 1;
            progress(done);
        }
        if done < self.frames && encoder.holds_pictures_back() {
            return Err(
                Error::failure("interrupted; the earlier frames are kept").in_file(self.out)
            );
        }
        if done < self.frames && self.format != Format::Sequence && self.out.exists() {
            // Half a film must not replace a whole one.
            let ending = self.out.extension().unwrap_or_default().to_string_lossy();
            let names =
                (1..).map(|count| self.out.with_extension(format!("partial-{count}.{ending}")));
            let spare = names.into_iter().find(|name| !name.exists()).unwrap_or_default();
            encoder.finish(&spare)?;
            return Err(Error::failure(format!(
                "interrupted; this is unchanged, and the {done} frames made are in {}",
                spare.display()
            ))
            .in_file(self.out));
        }
        encoder.finish(self.out)?;
        Ok(done)
    }
}
