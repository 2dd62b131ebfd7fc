//! The settings of a recording, which are remembered from one to the next.

use crate::film::opening;
use crate::film::storyboard::Storyboard;
use bevy_egui::egui::{ComboBox, DragValue, Grid, Ui};
use headway_files::text;
use headway_output::playback::Player;
use headway_scene::syntax;
use headway_view::graphics::Quality;
use headway_view::window::parse_size;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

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
    pub slide: bool,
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
            slide: false,
        }
    }
}

#[derive(bevy::prelude::Resource)]
pub struct Recorder {
    /// Where the settings are kept.
    file: PathBuf,
    pub settings: Settings,
    pub uses_storyboard: bool,
    pub from: f64,
    pub to: f64,
}

impl Recorder {
    /// With the last recording's settings, if they can be read.
    pub fn remembered(folder: &Path) -> Self {
        let file = folder.join("recording.ron");
        let read = text::read(&file, 1).and_then(|text| syntax::parse::<Settings>(&text)).ok();
        let settings =
            read.filter(|settings| parse_size(&settings.size).is_ok()).unwrap_or_default();
        Self { file, settings, uses_storyboard: false, from: 0.0, to: 0.0 }
    }

    /// Settings that cannot be kept are no reason not to record.
    pub fn remember(&self) {
        let _ = syntax::to_text(&self.settings).and_then(|text| text::write(&self.file, text));
    }

    pub fn format_name(&self) -> &'static str {
        FORMATS.iter().find(|format| format.0 == self.settings.format).unwrap_or(&FORMATS[0]).1
    }

    /// Sets out to record the whole of what is playing.
    pub fn start(&mut self, player: &Player) {
        self.uses_storyboard = !player.scene.file.storyboard.is_empty();
        self.from = 0.0;
        self.to = player.end();
    }

    pub fn show(&mut self, ui: &mut Ui, player: &Player) {
        let (scene, end) = (&player.scene, player.end());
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
        ui.checkbox(&mut settings.slide, "A figure is for a slide")
            .on_hover_text("16:9 with large type, and the last two plots");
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
            ui.weak("The film has the window's camera, overlays, plots and speed.");
        }
        ui.weak("A still is of the present moment.");
    }
}
