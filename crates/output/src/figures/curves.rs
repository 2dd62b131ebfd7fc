//! A study's signals around an event: a line for each condition, with a band for its error.

use super::conditions::{numbered, sorted};
use super::lines::{self, Line, Lines, Point, Scale};
use headway_base::error::Result;
use std::path::Path;

pub struct Curve {
    pub condition: String,
    /// Time, value and error, in order of time.
    pub points: Vec<[f64; 3]>,
}

pub struct Panel {
    pub name: String,
    pub unit: String,
    pub curves: Vec<Curve>,
}

pub fn write(out: &Path, panels: &[Panel], note: &str) -> Result<()> {
    let curves = panels.iter().flat_map(|panel| &panel.curves);
    let conditions = sorted(curves.map(|curve| &*curve.condition));
    let figure = Lines {
        note: note.into(),
        key: numbered(&conditions),
        x_label: "time from the event (s)".into(),
        scale: Scale::Linear,
        origin: Some(0.0),
        panels: panels.iter().map(|panel| drawn(panel, &conditions)).collect(),
        panel_mm: 42.0,
    };
    figure.write(out, super::Page::Print)
}

fn drawn(panel: &Panel, conditions: &[&str]) -> lines::Panel {
    let point = |&[x, y, error]: &[f64; 3]| Point { x, y, band: [y - error, y + error] };
    let mut lines = Vec::new();
    for curve in &panel.curves {
        let key = conditions.iter().position(|name| *name == curve.condition).unwrap_or(0);
        // A line is broken where no one has a value.
        let runs = curve.points.chunk_by(|a, b| b[0] - a[0] < 0.15);
        lines.extend(runs.map(|run| Line { key, points: run.iter().map(point).collect() }));
    }
    let label = match panel.unit.replace("^2", "²") {
        unit if unit.is_empty() => panel.name.clone(),
        unit => format!("{} ({unit})", panel.name),
    };
    lines::Panel { label, lines, level: None }
}
