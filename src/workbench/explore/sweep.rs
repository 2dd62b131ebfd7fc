//! A sweep: of one field that is chosen here, from a sweep's file, or from its folder of results.

use super::inquiry::{Axes, Dot, Inquiry, Report, share_out};
use crate::workbench::editor::{drag, words};
use crate::workbench::processes::flag;
use bevy_egui::egui::{ComboBox, DragValue, Grid, PopupCloseBehavior, TextEdit, Ui};
use headway_base::error::{Error, Result};
use headway_files::text;
use headway_output::figures::lines::{Lines, Scale};
use headway_output::sweep::crew::Crew;
use headway_output::sweep::curves;
use headway_output::sweep::outcome::{Outcome, measures};
use headway_output::sweep::spec::{Sweep, places};
use headway_scene::file::SceneFile;
use headway_scene::outline::Node;
use headway_scene::{Scene, syntax};
use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const MOST_RUNS: u64 = 50_000;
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

fn words_for(path: &str) -> String {
    USUAL
        .iter()
        .find(|usual| usual.0 == path)
        .map_or(words(&path.replace('.', " ")), |usual| usual.1.into())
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

/// Sweeps that differ only in their scenes' controllers.
pub struct Runs {
    sweeps: Vec<Sweep>,
    /// That of each, if it was made here.
    text: Option<String>,
    /// The variation that is drawn along the chart.
    along: usize,
}

/// The measures that a chart can show, the most usual first.
fn views() -> Vec<&'static str> {
    std::iter::once("min_gap").chain(measures().filter(|name| *name != "min_gap")).collect()
}

impl Runs {
    pub fn of(sweeps: Vec<Sweep>, text: Option<String>) -> Result<Self> {
        let first = &sweeps[0];
        if first.runs * sweeps.len() as u64 > MOST_RUNS {
            return Err(Error::input(format!(
                "the window makes at most {MOST_RUNS} runs; use `headway sweep` for these"
            )));
        }
        let merit = |index: &usize| {
            let axis = &first.varied[*index].axis;
            (axis.len() > 1, axis.iter().all(|value| value.parse::<f64>().is_ok()), axis.len())
        };
        let along = (0..first.varied.len()).rev().max_by_key(merit).unwrap_or(0);
        Ok(Self { sweeps, text, along })
    }

    /// The sweep of a run, and its number there. The sweeps take turns.
    fn find(&self, run: usize) -> (usize, u64) {
        (run % self.sweeps.len(), (run / self.sweeps.len()) as u64)
    }

    /// The lengths of the other axes.
    fn others(&self) -> impl DoubleEndedIterator<Item = usize> {
        let varied = self.sweeps[0].varied.iter().enumerate();
        varied.map(|(index, own)| if index == self.along { 1 } else { own.axis.len().max(1) })
    }

    /// With `values` for the variations, and the names of x if that is no number.
    fn dot(&self, run: usize, values: &[String], outcome: &Outcome, names: &[String]) -> Dot {
        let (own, number) = self.find(run);
        let sweep = &self.sweeps[own];
        let places =
            places(number / sweep.draws, sweep.varied.iter().map(|varied| varied.axis.len()));
        let series = places
            .iter()
            .zip(self.others())
            .fold(own, |series, (place, length)| series * length + place % length);
        let value = values.get(self.along).and_then(|value| value.split(' ').next()?.parse().ok());
        let x = if names.is_empty() {
            value.unwrap_or(number as f64)
        } else {
            places[self.along] as f64
        };
        let ys = views()
            .into_iter()
            .enumerate()
            .filter_map(|(view, name)| Some((view, outcome.measure(name)?)));
        Dot { run, series, x, ys: ys.collect(), has_crashed: outcome.has_collided() }
    }
}

impl Inquiry for Runs {
    fn axes(&self) -> Axes {
        let varied = &self.sweeps[0].varied;
        let axis = varied.get(self.along).map_or(&[][..], |own| &own.axis);
        let combinations = self.others().product::<usize>() as u64;
        let series = |sweep: &Sweep, combination: u64| {
            let others = varied.iter().zip(self.others()).zip(places(combination, self.others()));
            let parts = others
                .filter(|((_, length), _)| *length > 1)
                .map(|((own, _), place)| format!("{} = {}", words_for(&own.path), own.axis[place]));
            let parts: Vec<String> = parts.collect();
            if parts.is_empty() { sweep.base().controller_title() } else { parts.join(", ") }
        };
        Axes {
            x_label: varied.get(self.along).map_or("run".into(), |own| words_for(&own.path)),
            names: if axis.iter().all(|value| value.parse::<f64>().is_ok()) {
                Vec::new()
            } else {
                axis.into()
            },
            views: views()
                .into_iter()
                .map(|name| (curves::label(name).into(), String::new()))
                .collect(),
            series: self
                .sweeps
                .iter()
                .flat_map(|sweep| (0..combinations).map(|own| series(sweep, own)))
                .collect(),
            is_joined: !axis.is_empty(),
            ..Axes::default()
        }
    }

    fn size(&self) -> usize {
        self.sweeps[0].runs as usize * self.sweeps.len()
    }

    fn run(&self, crew: Crew, report: Report) -> Result<String> {
        let (names, crashes, made) = (self.axes().names, AtomicUsize::new(0), AtomicUsize::new(0));
        share_out(crew, self.size(), |run| {
            let (own, number) = self.find(run);
            let (scene, values) = self.sweeps[own].scene(number);
            let outcome = scene.and_then(|scene| Outcome::until(&scene, || crew.stops()));
            made.fetch_add(usize::from(outcome.is_ok()), Ordering::Relaxed);
            crashes.fetch_add(
                usize::from(outcome.as_ref().is_ok_and(Outcome::has_collided)),
                Ordering::Relaxed,
            );
            report(1, outcome.map(|outcome| vec![self.dot(run, &values, &outcome, &names)]));
        })?;
        Ok(format!("{} of {} runs have a collision.", crashes.into_inner(), made.into_inner()))
    }

    fn name(&self, run: usize) -> String {
        let (own, number) = self.find(run);
        let sweep = &self.sweeps[own];
        let part = |(varied, value): (&headway_output::sweep::varied::Varied, String)| {
            format!(
                "{} = {}",
                words_for(&varied.path),
                headway_output::figures::printable(&value, 12)
            )
        };
        let mut parts: Vec<String> =
            sweep.varied.iter().zip(sweep.scene(number).1).map(part).take(3).collect();
        parts.extend((self.sweeps.len() > 1).then(|| sweep.base().controller_title()));
        parts.extend((sweep.draws > 1).then(|| format!("run {number}")));
        parts.join(", ")
    }

    fn scene(&self, run: usize) -> Result<Scene> {
        let (own, number) = self.find(run);
        self.sweeps[own].scene(number).0
    }

    fn subject(&self) -> Option<&Scene> {
        self.text.as_ref().map(|_| self.sweeps[0].base())
    }

    /// With several controllers, each has a folder within `out`.
    fn commands(&self, scratch: &Path, out: &Path) -> Result<Vec<Vec<OsString>>> {
        use headway_base::choice::Choice;
        let command = |sweep: &Sweep| {
            let name = sweep.base().file.controller.name();
            let (own, out) = (
                scratch.join(name),
                if self.sweeps.len() > 1 { out.join(name) } else { out.into() },
            );
            std::fs::create_dir_all(&own).map_err(Error::failure)?;
            headway_output::folder::write_scene(&own, sweep.base())?;
            text::write(&own.join("sweep.ron"), self.text.as_deref().unwrap_or_default())?;
            Ok(vec!["sweep".into(), own.join("sweep.ron").into(), flag("out", out)])
        };
        self.sweeps.iter().map(command).collect()
    }
}

/// The curves of a sweep that has been run.
pub struct Stored(pub Lines);

impl Inquiry for Stored {
    fn axes(&self) -> Axes {
        Axes {
            x_label: USUAL
                .iter()
                .find(|usual| usual.0 == self.0.x_label)
                .map_or(&*self.0.x_label, |usual| usual.1)
                .into(),
            is_log: matches!(self.0.scale, Scale::Log),
            names: if let Scale::Named(names) = &self.0.scale { names.clone() } else { Vec::new() },
            views: self.0.panels.iter().map(|panel| (panel.label.clone(), String::new())).collect(),
            series: self.0.key.clone(),
            is_joined: true,
            ..Axes::default()
        }
    }

    fn size(&self) -> usize {
        1
    }

    fn run(&self, _: Crew, report: Report) -> Result<String> {
        let mut dots = Vec::new();
        for (view, line) in self
            .0
            .panels
            .iter()
            .enumerate()
            .flat_map(|(view, panel)| panel.lines.iter().map(move |line| (view, line)))
        {
            dots.extend(line.points.iter().map(|point| Dot {
                run: 0,
                series: line.key,
                x: point.x,
                ys: vec![(view, point.y)],
                has_crashed: false,
            }));
        }
        report(1, Ok(dots));
        Ok(format!(
            "Rates and medians. {}",
            self.0.note.split_once(". ").map_or("", |parts| parts.1)
        ))
    }

    fn name(&self, _: usize) -> String {
        "Stored runs".into()
    }

    fn scene(&self, _: usize) -> Result<Scene> {
        Err(Error::input(
            "a sweep's folder holds no scenes; open the sweep's own file to watch its runs",
        ))
    }

    fn subject(&self) -> Option<&Scene> {
        None
    }

    fn commands(&self, _: &Path, _: &Path) -> Result<Vec<Vec<OsString>>> {
        Ok(Vec::new())
    }
}
