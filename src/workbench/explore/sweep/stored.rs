//! The curves of a sweep's folder of results.

use crate::workbench::explore::inquiry::{Axes, Dot, Inquiry, Report};
use headway_base::error::{Error, Result};
use headway_output::figures::lines::{Lines, Scale};
use headway_output::sweep::crew::Crew;
use headway_scene::Scene;
use headway_scene::numbers::usual_words;
use std::ffi::OsString;
use std::path::Path;

/// The curves of a sweep that has been run.
pub struct Stored(pub Lines);

impl Inquiry for Stored {
    fn axes(&self) -> Axes {
        Axes {
            x_label: usual_words(&self.0.x_label).unwrap_or(&self.0.x_label).into(),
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
