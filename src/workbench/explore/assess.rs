//! The scene's first vehicle in one grid of UN Regulation 157.

use super::inquiry::{Axes, Dot, Inquiry, Report, share_out};
use crate::workbench::processes::flag;
use bevy_egui::egui::{ComboBox, Ui};
use headway_base::error::Result;
use headway_output::assess::grids::{Case, Suite};
use headway_output::assess::report::NOTICE;
use headway_output::assess::{Verdict, staging};
use headway_output::sweep::crew::Crew;
use headway_scene::Scene;
use std::ffi::OsString;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

const SERIES: [&str; 3] =
    ["no crash", "crashes, as does Careful", "crashes where Careful does not"];

fn words_for(suite: Suite) -> &'static str {
    ["Cut-in, up to 60 km/h", "Cut-in, from 70 km/h", "Cut-out", "The leader brakes"]
        [suite as usize]
}

pub fn show(ui: &mut Ui, chosen: &mut Suite) {
    ui.horizontal(|ui| {
        ui.label("Cases");
        ComboBox::from_id_salt("suite").width(200.0).selected_text(words_for(*chosen)).show_ui(
            ui,
            |ui| {
                for suite in Suite::ALL {
                    ui.selectable_value(chosen, suite, words_for(suite));
                }
            },
        );
    });
}

pub struct Cases {
    scene: Scene,
    subject: Scene,
    suite: Suite,
    cases: Vec<Case>,
    /// The speeds at which there is a map of cases.
    layers: Vec<String>,
}

fn layer_of(case: Case) -> String {
    match case {
        Case::CutIn { speed, other, .. } => format!("at {speed} km/h, behind {other} km/h"),
        Case::CutOut { speed, .. } => format!("at {speed} km/h"),
        Case::Braking { .. } => "every case".into(),
    }
}

impl Cases {
    pub fn of(scene: Scene, suite: Suite) -> Result<Self> {
        let cases = suite.cases();
        let mut layers: Vec<String> = cases.iter().copied().map(layer_of).collect();
        layers.dedup();
        Ok(Self { subject: staging::subject_of(&scene)?, scene, suite, cases, layers })
    }

    /// `None` if the subject cannot go so fast.
    fn dot(&self, run: usize, verdict: &Verdict) -> Option<Dot> {
        let ([(x, _), (y, _)], layer) = (verdict.case.place(), layer_of(verdict.case));
        let series = usize::from(verdict.crashes[0]?) + usize::from(verdict.is_lost());
        Some(Dot {
            run,
            series,
            x,
            ys: vec![(self.layers.iter().position(|own| *own == layer)?, y)],
            has_crashed: false,
        })
    }
}

impl Inquiry for Cases {
    fn axes(&self) -> Axes {
        let [(_, x_label), (_, y_label)] = self.cases[0].place();
        Axes {
            x_label: x_label.into(),
            views: self.layers.iter().map(|layer| (layer.clone(), y_label.into())).collect(),
            series: SERIES.map(String::from).into(),
            colours: vec![[150, 190, 220], [240, 170, 60], headway_output::palette::DANGER],
            ..Axes::default()
        }
    }

    fn size(&self) -> usize {
        self.cases.len()
    }

    fn run(&self, crew: Crew, report: Report) -> Result<String> {
        let counts = [0; 3].map(AtomicUsize::new);
        share_out(crew, self.size(), |run| {
            let dot =
                Verdict::of(&self.subject, self.cases[run]).map(|verdict| self.dot(run, &verdict));
            if let Ok(Some(dot)) = &dot {
                counts[dot.series].fetch_add(1, Ordering::Relaxed);
            }
            report(1, dot.map(Vec::from_iter));
        })?;
        let [safe, both, lost] = counts.map(AtomicUsize::into_inner);
        let slow = match self.size() - safe - both - lost {
            0 => String::new(),
            count => format!(" {count} more were not run, being too fast for it."),
        };
        Ok(format!(
            "{} crashes in {} of {} cases, of which the careful driver survives {lost}.{slow} {NOTICE}",
            self.subject.vehicles[0].controller.title(),
            both + lost,
            safe + both + lost
        ))
    }

    fn name(&self, run: usize) -> String {
        format!("Case {run}: {}", self.cases[run].describe())
    }

    fn scene(&self, run: usize) -> Result<Scene> {
        staging::scene_of(&self.subject, self.cases[run])
    }

    fn subject(&self) -> Option<&Scene> {
        Some(&self.scene)
    }

    fn commands(&self, scratch: &Path, out: &Path) -> Result<Vec<Vec<OsString>>> {
        Ok(vec![vec![
            "assess".into(),
            scratch.join("scene.ron").into(),
            flag("suite", self.suite.name()),
            flag("out", out),
        ]])
    }
}
