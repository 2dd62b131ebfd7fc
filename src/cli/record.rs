//! `headway record`.

use super::console::{print, warn};
use super::progress::{Progress, stop_flag};
use super::values::{choice, not_negative, positive};
use crate::film::storyboard::{Cue, Storyboard};
use crate::film::{self, Film, Format, opening, subtitles};
use bevy::math::UVec2;
use headway_base::error::{Error, Result};
use headway_data::OnDisk;
use headway_files::claim::{Permit, forms};
use headway_files::text;
use headway_output::playback::Replay;
use headway_scene::Scene;
use headway_scene::actor::Who;
use headway_scene::check::Fields;
use headway_scene::controller::ControllerKind;
use headway_scene::presentation::{Camera, MAX_PLOTS, Overlay, Plot, Shot, Weather};
use headway_study::replay::{self, Seen};
use headway_view::custom;
use headway_view::graphics::Quality;
use headway_view::hud::cards::Logo;
use headway_view::window::parse_size;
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
    #[arg(long, default_value = "high", value_parser = choice::<Quality>())]
    quality: Quality,
    /// Where to film from [default: the scene's opening view, or for a person's drive, driver]
    #[arg(long, value_parser = choice::<Camera>())]
    camera: Option<Camera>,
    /// The name or the id of the actor that the camera follows [default: the opening view's, or for
    /// a person's drive, theirs]
    #[arg(long, value_name = "VEHICLE")]
    follow: Option<Who>,
    /// Above 1 is closer
    #[arg(long, value_parser = positive)]
    zoom: Option<f64>,
    /// The orbit camera's degrees round from behind, or the free one's from the west, and up
    #[arg(long, value_name = "ROUND,UP", value_parser = parse_pair, allow_hyphen_values = true)]
    orbit: Option<(f64, f64)>,
    /// How far from its vehicle a free camera or a map looks, m
    #[arg(long, value_name = "EAST,NORTH", value_parser = parse_pair, allow_hyphen_values = true)]
    pan: Option<(f64, f64)>,
    /// The place on the map at which it stays instead, m
    #[arg(long, value_name = "X,Y", value_parser = parse_pair, allow_hyphen_values = true)]
    pin: Option<(f64, f64)>,
    /// The overlays; with no value, none [default: the opening view's]
    #[arg(long, value_delimiter = ',', num_args = 0..=1, value_parser = choice::<Overlay>())]
    overlays: Option<Vec<Overlay>>,
    /// Up to three live plots; with no value, none [default: the opening view's, or gap, and speed
    /// if there is room]
    #[arg(long, value_delimiter = ',', num_args = 0..=1, value_parser = choice::<Plot>())]
    plots: Option<Vec<Plot>>,
    /// Controllers to film side by side, in place of the scene's `compare`
    #[arg(long, value_delimiter = ',', value_parser = choice::<ControllerKind>())]
    compare: Option<Vec<ControllerKind>>,
    /// In place of the scene's
    #[arg(long, value_parser = choice::<Weather>())]
    weather: Option<Weather>,
    /// Film the run as it goes, whatever the scene's storyboard says
    #[arg(long)]
    no_storyboard: bool,
    /// A PNG or JPEG image for a corner and for the title cards, in place of the scene's
    #[arg(long, value_name = "FILE")]
    logo: Option<PathBuf>,
    /// Also write the captions as subtitles, to a .srt or .vtt file
    #[arg(long, value_name = "FILE", allow_hyphen_values = true)]
    subtitles: Option<PathBuf>,
    /// Leave the captions out of the picture
    #[arg(long)]
    no_captions: bool,
    /// Leave the scene's name out
    #[arg(long)]
    no_title: bool,
    /// Leave the time out
    #[arg(long)]
    no_clock: bool,
    #[command(flatten)]
    style: super::style::StyleFlags,
    /// Replace an earlier film in --out, and its --subtitles
    #[arg(long)]
    force: bool,
    /// Stop, and leave nothing behind, once standard input closes
    #[arg(long, hide = true)]
    supervised: bool,
    /// Take the captions, storyboard, weather and other looks from this scene
    #[arg(long, hide = true)]
    looks: Option<PathBuf>,
    /// Film this one shot, written as in a storyboard
    #[arg(long, hide = true)]
    shot: Option<String>,

    #[command(flatten)]
    scenario: super::scenario::ScenarioFlags,
}

fn parse_pair(text: &str) -> Result<(f64, f64), &'static str> {
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
    text.split_once(',')
        .and_then(|(first, second)| number(first).zip(number(second)))
        .ok_or("write two numbers, such as 130,15")
}

impl Record {
    fn scene(&self) -> Result<(Scene, Option<Replay>)> {
        let loaded = self.scenario.load(&self.scene)?;
        let replay = Replay::of(&self.scene, &loaded)?;
        if replay.is_none() {
            loaded.require_controllers().map_err(|error| error.in_file(&self.scene))?;
        }
        let looks = self.looks.as_ref().map(Scene::load).transpose()?;
        let mut scene =
            replay.as_ref().map_or(&loaded, |replay| &replay.scene).changed(|file| {
                looks.iter().for_each(|looks| file.take_looks(&looks.file));
                file.storyboard.retain(|_| !self.no_storyboard);
                if let Some(compare) =
                    self.compare.clone().filter(|compare| *compare != file.compare)
                {
                    file.set_compare(compare);
                }
                let logo = self
                    .logo
                    .as_ref()
                    .map(|logo| std::path::absolute(logo).unwrap_or(logo.clone()));
                logo.into_iter()
                    .for_each(|logo| file.logo = Some(logo.to_string_lossy().into_owned()));
                file.weather = self.weather.unwrap_or(file.weather);
                self.style.apply(&mut file.style);
                file.style.title &= !self.no_title;
                file.style.clock &= !self.no_clock;
            })?;
        scene.source.clone_from(&loaded.source);
        scene.names.check(&Fields::top(), "--follow", self.follow.unwrap_or_default())?;
        if let Some(replay) = &replay
            && let Some(notice) = replay.notice(&scene)
        {
            let cause = replay
                .difference
                .as_ref()
                .filter(|_| replay.needs_log(&scene))
                .or(replay.missing.as_ref());
            warn(cause.map_or(notice.into(), |cause| format!("{notice} ({cause})")));
        }
        Ok((scene, replay))
    }

    fn opening(&self, scene: &Scene, seen: Option<&Seen>) -> Result<Cue> {
        if self.plots.as_ref().is_some_and(|plots| plots.len() > MAX_PLOTS) {
            return Err(Error::field("--plots", "choose at most three"));
        }
        let (mut cue, driver) =
            (opening::cue(scene), seen.map(|seen| Who::first(seen.displays.vehicle)));
        let (camera, follow) = (
            self.camera.or(driver.map(|_| Camera::Driver)),
            self.follow.map(|who| scene.names.resolve(who)).or(driver),
        );
        // A participant saw no plot, overlay or caption.
        if driver.is_some() && (camera, follow) == (Some(Camera::Driver), driver) {
            cue = Cue { speed: cue.speed, aims: cue.aims, ..Cue::default() };
        }
        let mut kind = camera.unwrap_or(cue.aims[0].0.kind);
        let (pan, pin) = (self.pan, self.pin);
        let moved = Shot { pan, pin, ..Shot::default() };
        headway_scene::check_camera(&Fields("--".into()), &moved, &mut kind)?;
        cue.take(&Shot {
            camera,
            follow,
            zoom: self.zoom.map(|zoom| zoom.clamp(kind.zooms().0, kind.zooms().1)),
            orbit: self.orbit,
            overlays: self.overlays.clone(),
            plots: self.plots.clone(),
            ..moved
        });
        Ok(cue)
    }

    /// The storyboard's shots, with a warning of what they leave out or overrule.
    fn shots(&self, scene: &Scene) -> Vec<Shot> {
        let shots = scene.file.fitting_shots();
        if shots != scene.file.storyboard {
            warn("the storyboard's captions are left out, since they are about other controllers");
        }
        let sets = |test: fn(&Shot) -> bool| shots.iter().any(test);
        let moves = |shot: &Shot| shot.camera.is_some() || shot.pan.or(shot.pin).is_some();
        let overruled = [
            ("--camera", self.camera.is_some() && sets(|shot| shot.camera.is_some())),
            ("--follow", self.follow.is_some() && sets(|shot| shot.follow.is_some())),
            (
                "--zoom",
                self.zoom.is_some() && sets(|shot| shot.zoom.is_some() || shot.camera.is_some()),
            ),
            ("--orbit", self.orbit.is_some() && sets(|shot| shot.orbit.is_some())),
            ("--pan", self.pan.is_some() && sets(moves)),
            ("--pin", self.pin.is_some() && sets(moves)),
            ("--overlays", self.overlays.is_some() && sets(|shot| shot.overlays.is_some())),
            ("--plots", self.plots.is_some() && sets(|shot| shot.plots.is_some())),
        ];
        for (flag, _) in overruled.into_iter().filter(|flag| flag.1) {
            warn(format!(
                "the storyboard's shots overrule {flag}; add --no-storyboard to film without them"
            ));
        }
        shots
    }

    /// Reads the logo and tries the models. A stored run is filmed without them if they are no
    /// longer there.
    fn pictures(&self, scene: &Scene, is_stored: bool) -> Result<Option<Logo>> {
        let excuse = |error: Error| {
            if !is_stored {
                return Err(error);
            }
            warn(format!("{error}; filming without it"));
            Ok(())
        };
        custom::check(scene).or_else(excuse)?;
        Logo::of(scene).or_else(|error| {
            if self.logo.is_some() { Err(error) } else { excuse(error).map(|()| None) }
        })
    }

    pub fn execute(self) -> Result<()> {
        if self.supervised {
            film::cancel_when_input_closes();
        }
        let format = Format::of(&self.out)?;
        let subtitles = self
            .subtitles
            .as_deref()
            .map(|path| subtitles::Format::of(path).map(|format| (path, format)));
        let subtitles = subtitles.transpose()?;
        let (scene, replay) = self.scene()?;
        let mut inputs = scene.sources();
        inputs.extend(custom::side_files(&scene));
        inputs.extend(self.looks.clone());
        let permit = Permit::new(self.force, inputs);
        let logo = self.pictures(&scene, replay.is_some())?;
        let stored = replay.as_ref().filter(|replay| replay.stands_for(&scene));
        let seen = stored.and_then(|stored| {
            replay::read(&stored.folder, &stored.scene)
                .map_err(|error| warn(replay::lost(&error)))
                .ok()?
        });
        let end = match stored.filter(|stored| stored.needs_log(&scene)) {
            Some(stored) => headway_output::stored::length(&stored.folder, &scene),
            None => headway_output::folder::end_of(&scene)?,
        };
        let shots = match &self.shot {
            Some(shot) => vec![headway_scene::syntax::parse(shot)?],
            None if seen.is_some() => Vec::new(),
            None => self.shots(&scene),
        };
        let storyboard = Storyboard::new(end, &shots, self.opening(&scene, seen.as_ref())?);
        let (length, gif) = (storyboard.length(), format == Format::Gif);
        let (to, fps) = (
            self.to.unwrap_or(length).min(length),
            self.fps.unwrap_or(if gif { 20.0 } else { 30.0 }),
        );
        if self.from > length || (self.from >= to && format != Format::Still) {
            return Err(Error::field(
                "--from",
                format!("{} s is not before the end, which is at {} s", self.from, to as f32),
            ));
        }
        let most = if gif { MOST_GIF_FPS } else { 1000.0 };
        if !(0.01..=most).contains(&fps) {
            return Err(Error::field(
                "--fps",
                format!("use a rate from 0.01 to {most} for this format"),
            ));
        }
        if self.to.is_some_and(|asked| asked > length + 1e-9) {
            warn(format!("--to is past the end; stopping at {} s", length as f32));
        }
        let size = format.fit(self.size);
        if size != self.size {
            warn(format!("this format needs even sides; using {}x{}", size.x, size.y));
        }
        let frames = if format == Format::Still {
            1
        } else {
            (((to - self.from) * fps - 1e-6).ceil() as u64).max(1)
        };
        if let Some((path, _)) = subtitles {
            permit.check(path, &forms::SUBTITLES)?;
            text::draft_beside(path)?;
        }
        let film = Film {
            scene: &scene,
            replay,
            seen,
            storyboard: &storyboard,
            captions: !self.no_captions,
            logo,
            fonts: film::fonts_for(&scene).map_err(warn).unwrap_or_default(),
            out: &self.out,
            permit: &permit,
            format,
            from: self.from,
            frames,
            fps,
            size,
            quality: self.quality,
        };
        let mut progress = Progress::new(frames, "frames");
        let made = film.shoot(stop_flag(), warn, |done| progress.reach(done))?;
        drop(progress);
        if let Some((path, format)) = subtitles {
            text::write(path, format.write(&storyboard, self.from..self.from + made as f64 / fps))?;
        }
        if made < frames {
            return Err(Error::failure(format!(
                "interrupted; this holds the first {made} of {frames} frames"
            ))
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
