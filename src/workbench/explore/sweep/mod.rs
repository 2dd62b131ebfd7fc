//! A sweep: of one field that is chosen here, from a sweep's file, or from its folder of results.

mod runs;
mod stored;

pub use runs::Runs;
pub use stored::Stored;

use crate::workbench::editor::{drag, words};
use bevy_egui::egui::{ComboBox, DragValue, Grid, PopupCloseBehavior, TextEdit, Ui};
use headway_base::error::Result;
use headway_output::sweep::spec::Sweep;
use headway_scene::file::SceneFile;
use headway_scene::outline::Node;
use headway_scene::{Scene, syntax};
use std::sync::Arc;

/// The fields that are offered first, each with its words and its range.
const USUAL: [(&str, &str, f64, f64); 11] = [
    ("design.h", "Time gap (s)", 0.2, 1.2),
    ("radio.delay", "Radio delay (s)", 0.0, 0.5),
    ("radio.loss", "Share of packets lost", 0.0, 0.8),
    ("speed", "Starting speed (m/s)", 10.0, 28.0),
    ("design.c", "Barrier c", 0.1, 2.0),
    ("design.kd", "Gain kd (1/s)", 0.3, 2.0),
    ("vehicles.*.tau", "Every engine's lag (s)", 0.1, 1.0),
    ("vehicles.*.dead_time", "Every engine's dead time (s)", 0.0, 0.5),
    ("flows.*.automated", "Automated share of flows", 0.0, 1.0),
    ("flows.*.rate", "Rate of each flow (per h)", 600.0, 3600.0),
    ("traffic.density", "Traffic (vehicles/km)", 0.0, 30.0),
];

fn usual_words(path: &str) -> Option<&'static str> {
    USUAL.iter().find(|usual| usual.0 == path).map(|usual| usual.1)
}

fn words_for(path: &str) -> String {
    usual_words(path).map_or_else(|| words(&path.replace('.', " ")), String::from)
}

/// A number in a scene's file: its path, its value and whether it has to be whole.
type Number = (String, f64, bool);

pub struct Form {
    path: String,
    range: (f64, f64),
    steps: u32,
    repeats: u32,
    search: String,
    fields: Option<(Arc<SceneFile>, Vec<Number>)>,
}

impl Default for Form {
    fn default() -> Self {
        let (path, _, from, to) = USUAL[0];
        Self {
            path: path.into(),
            range: (from, to),
            steps: 11,
            repeats: 1,
            search: String::new(),
            fields: None,
        }
    }
}

fn numbers(text: &str, node: &Node, path: &str, found: &mut Vec<(String, f64, bool)>) {
    let written = &text[node.span.clone()];
    if let Ok(number) = written.parse() {
        found.push((path.trim_end_matches('.').into(), number, !written.contains(['.', 'e'])));
    }
    for (index, child) in node.children.iter().enumerate().take(100) {
        numbers(
            text,
            child,
            &format!("{path}{}.", child.key.map_or(index.to_string(), String::from)),
            found,
        );
    }
}

impl Form {
    fn fields(&mut self, scene: &Scene) -> &[(String, f64, bool)] {
        self.fields.take_if(|kept| !Arc::ptr_eq(&kept.0, &scene.file));
        let list = || {
            let (text, mut found) =
                (syntax::to_text(&scene.filled().substance()).unwrap_or_default(), Vec::new());
            numbers(&text, &Node::of(&text), "", &mut found);
            found.retain(|field| field.0 != "version");
            (scene.file.clone(), found)
        };
        &self.fields.get_or_insert_with(list).1
    }

    fn offer_fields(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.add(TextEdit::singleline(&mut self.search).hint_text("Search every field"));
        let search = self.search.trim().to_lowercase();
        let has_flows = !scene.file.flows.is_empty();
        let usual = USUAL
            .into_iter()
            .filter(|usual| has_flows || !usual.0.starts_with("flows"))
            .map(|(path, words, from, to)| (path.to_string(), words.to_string(), (from, to)));
        let others = self.fields(scene).iter().map(|(path, now, _)| {
            let ends = if *now == 0.0 { [0.0, 1.0] } else { [0.5 * now, 1.5 * now] }
                .map(|end| (end * 1e6).round() / 1e6);
            (
                path.clone(),
                format!("{} = {now}", words(&path.replace('.', " "))),
                (ends[0].min(ends[1]), ends[0].max(ends[1])),
            )
        });
        let offers: Vec<_> = usual
            .chain(others)
            .filter(|offer| {
                search.split([' ', '.', '_']).all(|word| offer.1.to_lowercase().contains(word))
            })
            .collect();
        if offers.is_empty() {
            ui.weak("No field has all those words.");
        }
        for (path, words, range) in offers {
            if ui.selectable_label(false, words).clicked() {
                self.path = path;
                self.range = range;
                ui.close();
            }
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) {
        Grid::new("sweep").show(ui, |ui| {
            ui.label("Field");
            let choice = ComboBox::from_id_salt("field")
                .width(240.0)
                .height(360.0)
                .truncate()
                .selected_text(words_for(&self.path));
            choice
                .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
                .show_ui(ui, |ui| self.offer_fields(ui, scene));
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
        let how = if self.fields(scene).iter().any(|field| field.0 == path && field.2) {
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
