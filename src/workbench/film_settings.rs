//! The settings of a recording, which are remembered from one to the next.

use crate::film::opening;
use crate::film::storyboard::Storyboard;
use bevy_egui::egui::{ComboBox, DragValue, Grid, Ui};
use headway_files::text;
use headway_scene::{Scene, syntax};
use headway_view::graphics::Quality;
use headway_view::window::parse_size;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

pub const SIZES: [&str; 5] = ["640x360", "854x480", "1280x720", "1920x1080", "3840x2160"];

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
pub struct Settings {
    pub format: String,
    pub size: String,
    pub fps: u32,
    pub quality: Quality,
    pub captions: bool,
    pub subtitles: bool,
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
    pub settings: Settings,
    pub uses_storyboard: bool,
    pub from: f64,
    pub to: f64,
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

    /// Sets out to record the whole of this scene, whose run lasts until `end`.
    pub fn start(&mut self, scene: &Scene, end: f64) {
        self.uses_storyboard = !scene.file.storyboard.is_empty();
        self.from = 0.0;
        self.to = end;
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, end: f64) {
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
                    DragValue::new(&mut self.to).range(self.from..=end).prefix("to ").suffix(" s"),
                );
            });
            ui.weak("The film has the window's camera, overlays and plots.");
        }
        ui.weak("A still is of the present moment.");
    }
}

pub fn settings_file() -> PathBuf {
    dirs::config_dir().unwrap_or_default().join("headway").join("recording.ron")
}
