//! The settings of a recording, which are remembered from one to the next, and the command that
//! they make.

use super::Workbench;
use super::jobs::{Stop, flag};
use crate::film::storyboard::Storyboard;
use crate::film::{Format, opening};
use bevy_egui::egui::{ComboBox, DragValue, Grid, Ui};
use headway_base::choice::Choice;
use headway_files::text;
use headway_scene::{Scene, syntax};
use headway_view::graphics::Quality;
use headway_view::window::parse_size;
use serde::{Deserialize, Serialize};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const SIZES: [&str; 5] = ["640x360", "854x480", "1280x720", "1920x1080", "3840x2160"];
pub const FORMATS: [(&str, &str); 6] = [
    ("mp4", "MP4 film"),
    ("webm", "WebM film"),
    ("gif", "GIF animation"),
    ("png", "PNG still"),
    ("svg", "SVG figure"),
    ("pdf", "PDF figure"),
];

#[derive(Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    format: String,
    size: String,
    fps: u32,
    quality: Quality,
    captions: bool,
    subtitles: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            format: "mp4".into(),
            size: SIZES[3].into(),
            fps: 30,
            quality: Quality::High,
            captions: true,
            subtitles: false,
        }
    }
}

pub struct Recorder {
    settings: Settings,
    uses_storyboard: bool,
    from: f64,
    to: f64,
}

fn settings_file() -> PathBuf {
    dirs::config_dir().unwrap_or_default().join("headway").join("recording.ron")
}

impl Recorder {
    /// With the last recording's settings, if they can be read.
    pub fn remembered() -> Self {
        let read =
            text::read(&settings_file(), 1).and_then(|text| syntax::parse::<Settings>(&text)).ok();
        let settings =
            read.filter(|settings| parse_size(&settings.size).is_ok()).unwrap_or_default();
        Self { settings, uses_storyboard: false, from: 0.0, to: 0.0 }
    }

    pub fn format_name(&self) -> &'static str {
        FORMATS.iter().find(|format| format.0 == self.settings.format).unwrap_or(&FORMATS[0]).1
    }

    /// Sets out to record the whole of this scene.
    pub fn start(&mut self, scene: &Scene) {
        self.uses_storyboard = !scene.file.storyboard.is_empty();
        self.from = 0.0;
        self.to = scene.duration;
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) {
        let settings = &mut self.settings;
        ui.add_space(6.0);
        Grid::new("recording").show(ui, |ui| {
            ui.label("Size");
            ComboBox::from_id_salt("size").selected_text(&settings.size).show_ui(ui, |ui| {
                SIZES.into_iter().for_each(|size| {
                    _ = ui.selectable_value(&mut settings.size, size.into(), size)
                });
            });
            ui.end_row();
            ui.label("Rate");
            ui.add(DragValue::new(&mut settings.fps).range(1..=240).suffix(" frames/s"));
            ui.end_row();
            ui.label("Quality");
            ComboBox::from_id_salt("quality")
                .selected_text(format!("{:?}", settings.quality))
                .show_ui(ui, |ui| {
                    Quality::ALL.into_iter().for_each(|one| {
                        _ = ui.selectable_value(&mut settings.quality, one, format!("{one:?}"))
                    });
                });
        });
        ui.checkbox(&mut settings.captions, "Captions in the picture");
        ui.checkbox(&mut settings.subtitles, "Subtitle file (.srt) beside it");
        ui.separator();
        if !scene.file.storyboard.is_empty() {
            let length = Storyboard::of(&scene.file.storyboard, opening::cue(scene)).length();
            ui.checkbox(&mut self.uses_storyboard, format!("The storyboard, {length:.1} s"));
        }
        if !self.uses_storyboard {
            ui.horizontal(|ui| {
                ui.add(
                    DragValue::new(&mut self.from)
                        .range(0.0..=self.to)
                        .prefix("from ")
                        .suffix(" s"),
                );
                ui.add(
                    DragValue::new(&mut self.to)
                        .range(self.from..=scene.duration)
                        .prefix("to ")
                        .suffix(" s"),
                );
            });
            ui.weak("The film has the window's camera, overlays and plots.");
        }
        ui.weak("A still is of the present moment.");
    }
}

fn names<T: Choice>(values: &[T]) -> String {
    values.iter().map(|value| value.name()).collect::<Vec<&str>>().join(",")
}

impl Workbench {
    /// The flags that make `record` show what the window does, from `from` seconds on.
    fn present_view(&self, from: f64) -> Vec<OsString> {
        let (aim, cue) = (self.aim, self.present_cue(self.shows_plots));
        let mut flags = vec![
            "--no-storyboard".into(),
            flag("from", from.to_string()),
            flag("camera", names(&[aim.kind])),
            flag("follow", aim.follow.to_string()),
            flag("zoom", aim.zoom.to_string()),
            flag("orbit", format!("{},{}", aim.orbit.x.to_degrees(), aim.orbit.y.to_degrees())),
        ];
        for (name, list) in [("overlays", names(&cue.overlays)), ("plots", names(&cue.plots))] {
            flags.push(if list.is_empty() { format!("--{name}").into() } else { flag(name, list) });
        }
        flags
    }

    pub fn film(&mut self, chosen: &Path) {
        let ending = chosen.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_known = FORMATS.iter().any(|format| format.0 == ending);
        let settings = &mut self.recorder.settings;
        let out =
            if is_known { chosen.into() } else { chosen.with_added_extension(&settings.format) };
        if is_known {
            settings.format = ending;
        }
        // Settings that cannot be kept are no reason not to record.
        let _ = syntax::to_text(&*settings).and_then(|text| text::write(&settings_file(), text));
        let (settings, subtitles) = (&self.recorder.settings, out.with_extension("srt"));
        let is_still = matches!(Format::of(&out), Ok(Format::Still));
        let is_figure = ["svg", "pdf"].contains(&&*settings.format);
        let has_subtitles = settings.subtitles && !is_still && !is_figure;
        // The dialog has asked only about the file that was chosen. A film's subtitles are replaced
        // with it.
        let unasked = [(&out, !is_known), (&subtitles, has_subtitles && !out.exists())];
        if let Some((path, _)) =
            unasked.into_iter().find(|(path, is_unasked)| *is_unasked && path.exists())
        {
            self.dialog = Some(super::Dialog::Failure(format!(
                "{} exists already; choose another name.",
                path.display()
            )));
            return;
        }
        let driven =
            self.displays().and(self.player.replay.as_ref()).map(|stored| stored.folder.as_path());
        let logged = self.player.log_folder().or(driven).map(Path::to_path_buf);
        if is_figure {
            let plots = flag("plots", names(&self.plots));
            return self.start(&out, Stop::Kill, |scene| {
                let run = logged.clone().unwrap_or(scene.join("run"));
                let simulate =
                    logged.is_none().then(|| vec!["run".into(), scene.into(), flag("out", &run)]);
                let draw = vec![
                    "plot".into(),
                    flag("out", &out),
                    plots,
                    "--force".into(),
                    "--".into(),
                    run.into(),
                ];
                simulate.into_iter().chain([draw]).collect()
            });
        }
        let fps = if settings.format == "gif" { settings.fps.min(50) } else { settings.fps };
        let mut flags = vec![
            "record".into(),
            "--supervised".into(),
            "--force".into(),
            flag("out", &out),
            flag("size", &settings.size),
            flag("fps", fps.to_string()),
            flag("quality", names(&[settings.quality])),
        ];
        flags.extend((!settings.captions).then(|| "--no-captions".into()));
        flags.extend(has_subtitles.then(|| flag("subtitles", &subtitles)));
        match (is_still, self.preview.as_ref()) {
            (true, Some(preview)) => flags.push(flag("from", preview.time.to_string())),
            (true, None) => flags.extend(self.present_view(self.player.time)),
            (false, _) if self.recorder.uses_storyboard => {}
            (false, _) => flags.extend(
                self.present_view(self.recorder.from)
                    .into_iter()
                    .chain([flag("to", self.recorder.to.to_string())]),
            ),
        }
        self.start(&out, Stop::CloseInput, |scene| {
            // A stored run is read from its own folder, and shown as the window's scene says.
            let looks = logged.is_some().then(|| flag("looks", scene));
            let source = logged.as_deref().unwrap_or(scene);
            vec![flags.into_iter().chain(looks).chain(["--".into(), source.into()]).collect()]
        });
    }
}
