//! A sweep: of one field that is chosen here, from a sweep's file, or from its folder of results.

mod runs;
mod stored;

pub use runs::Runs;
pub use stored::Stored;

use crate::workbench::editor::drag;
use crate::workbench::field_choice::FieldChoice;
use bevy_egui::egui::{DragValue, Grid, Ui};
use headway_base::error::Result;
use headway_output::sweep::spec::Sweep;
use headway_scene::Scene;
use headway_scene::file::SceneFile;
use headway_scene::numbers::{self, words_for};

pub struct Form {
    path: String,
    range: (f64, f64),
    steps: u32,
    repeats: u32,
    choice: FieldChoice,
}

impl Default for Form {
    fn default() -> Self {
        let (path, range) =
            numbers::usual().find(|usual| usual.0 == "design.h").unwrap_or_default();
        Self { path: path.into(), range, steps: 11, repeats: 1, choice: FieldChoice::default() }
    }
}

impl Form {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) {
        Grid::new("sweep").show(ui, |ui| {
            ui.label("Field");
            if let Some(chosen) = self.choice.show(ui, &words_for(&self.path), scene, &[]) {
                (self.path, self.range) = chosen;
            }
            ui.end_row();
            ui.label("From");
            ui.horizontal(|ui| {
                ui.add(drag(&mut self.range.0, ""));
                ui.label("to");
                ui.add(drag(&mut self.range.1, ""));
                ui.label("in");
                ui.add(DragValue::new(&mut self.steps).range(2..=500).suffix(" steps"));
            });
            ui.end_row();
            ui.label("Runs").on_hover_text("Each has another seed");
            ui.add(DragValue::new(&mut self.repeats).range(1..=1000).suffix(" at each step"));
            ui.end_row();
        });
        let file = &scene.file;
        if !file.flows.is_empty() && file.detectors.at.is_empty() && file.detectors.roads.is_empty()
        {
            ui.weak("To see the flow and the speed of traffic, add a detector under Edit, on the page Road.");
        }
    }

    /// With a line for each controller that the scene compares.
    pub fn inquiry(&mut self, scene: &Scene) -> Result<Runs> {
        scene.require_controllers()?;
        let ((from, to), path) = (self.range, self.path.clone());
        let how = if self.choice.numbers(scene).iter().any(|own| own.path == path && own.is_whole) {
            let value = |step: u32| {
                (from + (to - from) * f64::from(step) / f64::from(self.steps - 1)).round() as i64
            };
            let mut values: Vec<i64> = (0..self.steps).map(value).collect();
            values.dedup();
            format!("Values({values:?})")
        } else {
            format!("Range({from:?}, {to:?}, {})", self.steps)
        };
        let text = format!(
            "(scene: \"scene.ron\", runs: {}, seed: {}, vary: {{{path:?}: {how}}})\n",
            self.repeats, scene.file.seed
        );
        let over =
            |variant: &Scene| Sweep::over(&text, variant.changed(SceneFile::compare_nothing)?);
        Runs::of(scene.variants()?.iter().map(over).collect::<Result<_>>()?, Some(text))
    }
}
