//! `headway record`.

use super::progress::{Progress, stop_flag};
use super::{not_negative, positive, print, warn};
use crate::error::{Error, Result};
use crate::film::storyboard::{Cue, Storyboard};
use crate::film::{Film, Format};
use crate::playback::Replay;
use crate::scene::Scene;
use crate::scene::controller::ControllerKind;
use crate::scene::presentation::{Camera, Overlay, Plot, Weather};
use crate::study::replay::{self, Seen};
use crate::text;
use crate::view::cameras::Aim;
use crate::view::graphics::Quality;
use crate::view::stage::USUAL_OVERLAYS;
use crate::view::window::parse_size;
use bevy::math::UVec2;
use std::path::PathBuf;

/// A GIF counts time in hundredths of a second, and players slow down any frame shorter than two.
const MOST_GIF_FPS: f64 = 50.0;

#[derive(clap::Args)]
pub struct Record {
    /// A scene's file, a built-in scene's name or a run's folder
    scene: PathBuf,
    /// A .mp4, .webm or .gif film, one .png at --from, or a sequence such as frames/####.png
    #[arg(long, value_name = "FILE", allow_hyphen_values = true)]
    out: PathBuf,
    /// The start, in seconds of the run or, with a storyboard, of the film
    #[arg(long, value_name = "S", default_value = "0", value_parser = not_negative)]
    from: f64,
    /// The end [default: the run's or the storyboard's]
    #[arg(long, value_name = "S", value_parser = positive)]
    to: Option<f64>,
    /// Frames a second [default: 30, or 20 for a GIF]
    #[arg(long, value_name = "N", value_parser = positive)]
    fps: Option<f64>,
    /// The frame's size, up to 4096 a side
    #[arg(long, value_name = "WxH", default_value = "1920x1080", value_parser = parse_size)]
    size: UVec2,
    /// Picture quality
    #[arg(long, default_value = "high")]
    quality: Quality,
    /// Where to film from [default: platoon, or for a person's drive, driver]
    #[arg(long)]
    camera: Option<Camera>,
    /// The vehicle that the camera follows [default: 0, or for a person's drive, theirs]
    #[arg(long, value_name = "VEHICLE")]
    follow: Option<usize>,
    /// Above 1 is closer
    #[arg(long, default_value = "1", value_parser = positive)]
    zoom: f64,
    /// The orbit camera's degrees round from behind, and up
    #[arg(long, value_name = "ROUND,UP", value_parser = parse_orbit, allow_hyphen_values = true)]
    orbit: Option<(f64, f64)>,
    /// The overlays; with no value, none [default: ribbons,labels,gauges,collisions]
    #[arg(long, value_delimiter = ',', num_args = 0..=1)]
    overlays: Option<Vec<Overlay>>,
    /// Up to three live plots; with no value, none [default: gap, and speed if there is room]
    #[arg(long, value_delimiter = ',', num_args = 0..=1)]
    plots: Option<Vec<Plot>>,
    /// Controllers to film side by side, in place of the scene's `compare`
    #[arg(long, value_delimiter = ',')]
    compare: Option<Vec<ControllerKind>>,
    /// In place of the scene's
    #[arg(long)]
    weather: Option<Weather>,
    /// Film the run as it goes, whatever the scene's storyboard says
    #[arg(long)]
    no_storyboard: bool,
    /// Replace --out if it exists
    #[arg(long)]
    force: bool,
}

fn parse_orbit(text: &str) -> Result<(f64, f64), &'static str> {
    let angle = |text: &str| text.trim().parse::<f64>().ok().filter(|angle| angle.is_finite());
    text.split_once(',').and_then(|(round, up)| angle(round).zip(angle(up))).ok_or("write two angles, such as 130,15")
}

impl Record {
    fn scene(&self) -> Result<(Scene, Option<Replay>)> {
        let loaded = Scene::load(&self.scene)?;
        let replay = Replay::of(&self.scene, &loaded)?;
        if replay.is_none() {
            loaded.require_controllers().map_err(|error| error.in_file(&self.scene))?;
        }
        let scene = replay.as_ref().map_or(&loaded, |replay| &replay.scene).changed(|file| {
            file.storyboard.retain(|_| !self.no_storyboard);
            if let Some(compare) = self.compare.clone().filter(|compare| *compare != file.compare) {
                file.set_compare(compare);
                if file.storyboard.iter().any(|shot| shot.caption.is_some()) {
                    warn("the storyboard's captions are left out, since they are about other controllers");
                    file.storyboard.iter_mut().for_each(|shot| shot.caption = None);
                }
            }
            file.weather = self.weather.unwrap_or(file.weather);
        })?;
        let follow = self.follow.unwrap_or(0);
        if crate::Simulation::new(&scene).vehicles().len() + scene.file.events.len() <= follow {
            return Err(Error::field("--follow", format!("the scene has no vehicle {follow}")));
        }
        if let Some(replay) = &replay
            && let Some(notice) = replay.notice(&scene)
        {
            let cause = replay.difference.as_ref().filter(|_| replay.needs_log(&scene)).or(replay.missing.as_ref());
            warn(cause.map_or(notice.into(), |cause| format!("{notice} ({cause})")));
        }
        Ok((scene, replay))
    }

    fn opening(&self, scene: &Scene, seen: Option<&Seen>) -> Result<Cue> {
        let driver = seen.map(|seen| seen.displays.vehicle);
        let camera = self.camera.unwrap_or(driver.map_or(Camera::Platoon, |_| Camera::Driver));
        let follow = self.follow.or(driver).unwrap_or(0);
        // A participant saw no plot, overlay or caption.
        let is_bare = (camera, Some(follow)) == (Camera::Driver, driver);
        let usual = if scene.named_panes() > 1 { vec![Plot::Gap] } else { vec![Plot::Gap, Plot::Speed] };
        let (plots, mut aim) = (self.plots.clone().unwrap_or(if is_bare { Vec::new() } else { usual }), Aim::default());
        if plots.len() > 3 {
            return Err(Error::field("--plots", "choose at most three"));
        }
        (aim.kind, aim.follow, aim.zoom) = (camera, follow, self.zoom.clamp(0.1, 10.0) as f32);
        aim.orbit = self.orbit.map_or(aim.orbit, Aim::orbit_from_degrees);
        let overlays = self.overlays.clone().unwrap_or(if is_bare { Vec::new() } else { USUAL_OVERLAYS.into() });
        Ok(Cue {
            time: 0.0,
            speed: 1.0,
            aims: vec![(aim, 1.0)],
            caption: if is_bare { String::new() } else { scene.file.fitting_caption().into() },
            overlays,
            plots,
            show: Vec::new(),
        })
    }

    pub fn execute(self) -> Result<()> {
        let format = Format::of(&self.out)?;
        let (scene, replay) = self.scene()?;
        let stored = replay.as_ref().filter(|replay| replay.stands_for(&scene));
        let seen = stored.and_then(|stored| {
            replay::read(&stored.folder, &stored.scene).map_err(|error| warn(replay::lost(&error))).ok()?
        });
        let shots = if seen.is_some() { &[][..] } else { &scene.file.storyboard };
        let storyboard = Storyboard::new(&scene, shots, self.opening(&scene, seen.as_ref())?);
        let (length, gif) = (storyboard.length(), format == Format::Gif);
        let (to, fps) = (self.to.unwrap_or(length).min(length), self.fps.unwrap_or(if gif { 20.0 } else { 30.0 }));
        if self.from > length || (self.from >= to && format != Format::Still) {
            return Err(Error::field(
                "--from",
                format!("{} s is not before the end, which is at {} s", self.from, to as f32),
            ));
        }
        let most = if gif { MOST_GIF_FPS } else { 1000.0 };
        if !(0.01..=most).contains(&fps) {
            return Err(Error::field("--fps", format!("use a rate from 0.01 to {most} for this format")));
        }
        if self.to.is_some_and(|asked| asked > length + 1e-9) {
            warn(format!("--to is past the end; stopping at {} s", length as f32));
        }
        let size = format.fit(self.size);
        if size != self.size {
            warn(format!("this format needs even sides; using {}x{}", size.x, size.y));
        }
        let frames = if format == Format::Still { 1 } else { (((to - self.from) * fps - 1e-6).ceil() as u64).max(1) };
        let files = if format == Format::Sequence { frames.min(1_000_000) } else { 1 };
        (0..files).try_for_each(|frame| text::refuse_existing(&format.path_of(&self.out, frame), self.force))?;
        let film = Film {
            scene: &scene,
            replay,
            seen,
            storyboard,
            out: &self.out,
            format,
            from: self.from,
            frames,
            fps,
            size,
            quality: self.quality,
        };
        let mut progress = Progress::new(frames, "frames");
        let made = film.shoot(stop_flag(), |done| progress.reach(done))?;
        drop(progress);
        if made < frames {
            return Err(Error::failure(format!("interrupted; this holds the first {made} of {frames} frames"))
                .in_file(&self.out));
        }
        print(format!(
            "{}: {made} frame{} of {}x{}\n",
            self.out.display(),
            if made == 1 { "" } else { "s" },
            size.x,
            size.y
        ))
    }
}
