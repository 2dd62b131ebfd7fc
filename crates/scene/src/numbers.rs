//! The numbers of a scene that can be varied, by a sweep or by a slider.

use super::controller::ControllerKind;
use super::outline::Node;
use super::{Scene, syntax};
use headway_base::words::spaced;

/// The start of the path of a scenario's parameter.
pub const PARAMETER: &str = "scenario.set.";

/// The fields that are offered first, each with its words and its range.
const USUAL: [(&str, &str, f64, f64); 13] = [
    ("acc.h", "Time gap of ACC (s)", 0.6, 2.5),
    ("idm.time_gap", "Time gap of drivers (s)", 0.6, 2.5),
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

#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    /// With dots, as [`edit::set`](crate::edit::set) takes it.
    pub path: String,
    pub value: f64,
    pub is_whole: bool,
}

impl Number {
    /// From half of it to half as much again.
    pub fn range(&self) -> (f64, f64) {
        let now = self.value;
        let ends = if now == 0.0 { [0.0, 1.0] } else { [0.5 * now, 1.5 * now] };
        let grain = if self.is_whole { 1.0 } else { 1e6 };
        let [one, other] = ends.map(|end| (end * grain).round() / grain);
        (one.min(other), one.max(other))
    }
}

/// The paths that are offered first, each with its range.
pub fn usual() -> impl Iterator<Item = (&'static str, (f64, f64))> {
    USUAL.into_iter().map(|(path, _, from, to)| (path, (from, to)))
}

/// Whether two paths, in which `*` is any entry of a list, can name the same field.
pub fn overlap(one: &str, other: &str) -> bool {
    let (one, other) = (one.split('.'), other.split('.'));
    one.clone().count() == other.clone().count()
        && one.zip(other).all(|(one, other)| one == other || one == "*" || other == "*")
}

pub fn usual_words(path: &str) -> Option<&'static str> {
    USUAL.iter().find(|usual| usual.0 == path).map(|usual| usual.1)
}

/// What a person would call the field at `path`.
pub fn words_for(path: &str) -> String {
    match (usual_words(path), path.strip_prefix(PARAMETER)) {
        (Some(usual), _) => usual.into(),
        (None, Some(name)) => name.replace('_', " "),
        (None, None) => spaced(&path.replace(".*", "").replace('.', " ")),
    }
}

fn gather(text: &str, node: &Node, path: &str, found: &mut Vec<Number>) {
    let written = &text[node.span.clone()];
    if let Ok(value) = written.parse() {
        let is_whole = !written.contains(['.', 'e']);
        found.push(Number { path: path.trim_end_matches('.').into(), value, is_whole });
    }
    for (index, child) in node.children.iter().enumerate().take(100) {
        let step = child.key.map_or(index.to_string(), String::from);
        gather(text, child, &format!("{path}{step}."), found);
    }
}

impl Scene {
    /// Those that bear on its run, with every default filled in.
    pub fn numbers(&self) -> Vec<Number> {
        let text = syntax::to_text(&self.filled().substance()).unwrap_or_default();
        let mut found = Vec::new();
        gather(&text, &Node::of(&text), "", &mut found);
        found.retain(|number| number.path != "version");
        found
    }

    /// Those of the [`usual`] fields that are about something which it has.
    pub fn usual_numbers(&self) -> impl Iterator<Item = (&'static str, (f64, f64))> {
        let has = |kind: ControllerKind| {
            self.file.compare.contains(&kind)
                || self.vehicles.iter().any(|own| own.controller == kind)
        };
        usual().filter(move |(path, _)| match path.split('.').next() {
            Some("acc") => has(ControllerKind::Acc),
            Some("idm") => has(ControllerKind::Idm),
            Some("flows") => !self.file.flows.is_empty(),
            _ => true,
        })
    }

    /// Those among the parameters of the scenario that it was made from.
    pub fn parameters(&self) -> &[Number] {
        self.origin.as_ref().map_or(&[], |origin| &origin.parameters)
    }
}
