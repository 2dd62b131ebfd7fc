//! How much each follower amplifies a swing of speed, at each frequency.

use super::inquiry::{Axes, Dot, Inquiry, Report};
use crate::workbench::editor::drag;
use crate::workbench::processes::flag;
use bevy_egui::egui::{DragValue, Grid, Ui};
use headway_base::error::{Error, Result};
use headway_output::history::spread;
use headway_output::response::{self, Swings, USUAL_AMPLITUDE, USUAL_SPAN};
use headway_output::sweep::crew::Crew;
use headway_scene::Scene;
use std::ffi::OsString;
use std::path::Path;

const MOST_LINES: usize = 6;

#[derive(Clone, Copy)]
pub struct Form {
    amplitude: f64,
    span: (f64, f64, usize),
}

impl Default for Form {
    fn default() -> Self {
        Self { amplitude: USUAL_AMPLITUDE, span: USUAL_SPAN }
    }
}

impl Form {
    pub fn show(&mut self, ui: &mut Ui) {
        Grid::new("response").show(ui, |ui| {
            ui.label("Swing")
                .on_hover_text("How far the leader's speed is asked to swing each way");
            ui.add(drag(&mut self.amplitude, "m/s"));
            ui.end_row();
            ui.label("From");
            ui.horizontal(|ui| {
                ui.add(drag(&mut self.span.0, "").range(0.001..=self.span.1 / 1.01));
                ui.label("to");
                ui.add(drag(&mut self.span.1, "Hz").range(0.002..=50.0));
                ui.label("in");
                ui.add(DragValue::new(&mut self.span.2).range(2..=200).suffix(" steps"));
            });
            ui.end_row();
        });
    }

    pub fn inquiry(self, scene: Scene) -> Result<Gains> {
        let frequencies = response::spaced(self.span);
        response::scene_at(&scene, self.amplitude, frequencies[0])?;
        let followers =
            spread(&Vec::from_iter(scene.platoons[0].members.clone().skip(1)), MOST_LINES);
        Ok(Gains { scene, form: self, frequencies, followers })
    }
}

pub struct Gains {
    scene: Scene,
    form: Form,
    frequencies: Vec<f64>,
    followers: Vec<usize>,
}

impl Gains {
    fn dots(&self, frequency: f64, swings: &Swings) -> Result<Vec<Dot>> {
        if let Some(mishap) = &swings.mishap {
            return Err(Error::input(format!("at {frequency} Hz {mishap}")));
        }
        let run = self.frequencies.iter().position(|own| *own == frequency).unwrap_or(0);
        let dot = |(series, follower): (usize, &usize)| {
            let (gain, _) = swings.vehicles[*follower].sure_gain()?;
            Some(Dot { run, series, x: frequency, ys: vec![(0, gain)], has_crashed: false })
        };
        Ok(self.followers.iter().enumerate().filter_map(dot).collect())
    }
}

impl Inquiry for Gains {
    fn axes(&self) -> Axes {
        let style = headway_scene::presentation::Style { names: true, ..self.scene.file.style };
        let name = |number: &usize| {
            style.label(
                self.scene.vehicles[*number].tag.name,
                self.scene.vehicles[*number].look,
                *number,
            )
        };
        let colour = |number: &usize| {
            self.scene.vehicles[*number]
                .tag
                .colour
                .map_or(headway_output::palette::vehicle(*number), |own| own.0)
        };
        Axes {
            x_label: "Frequency (Hz)".into(),
            is_log: true,
            views: vec![("its swing over that of the vehicle ahead".into(), String::new())],
            series: self.followers.iter().map(name).collect(),
            colours: self.followers.iter().map(colour).collect(),
            is_joined: true,
            level: Some(1.0),
            ..Axes::default()
        }
    }

    fn size(&self) -> usize {
        self.frequencies.len()
    }

    fn run(&self, crew: Crew, report: Report) -> Result<String> {
        let (swing, tell) =
            ((self.form.amplitude, &self.frequencies[..]), |frequency, swings: &Swings| {
                report(1, self.dots(frequency, swings))
            });
        let found = response::measure(&self.scene, swing, crew, &|scene, run| run(scene), &tell)?;
        let words: Vec<String> = [format!("{}.", found.subject)]
            .into_iter()
            .chain(found.verdict())
            .chain(found.notes)
            .collect();
        Ok(words.join(" "))
    }

    fn name(&self, run: usize) -> String {
        format!("A swing at {} Hz", self.frequencies[run])
    }

    fn scene(&self, run: usize) -> Result<Scene> {
        response::scene_at(&self.scene, self.form.amplitude, self.frequencies[run])
    }

    fn subject(&self) -> Option<&Scene> {
        Some(&self.scene)
    }

    fn commands(&self, scratch: &Path, out: &Path) -> Result<Vec<Vec<OsString>>> {
        std::fs::create_dir_all(out).map_err(|cause| Error::failure(cause).in_file(out))?;
        let Form { amplitude, span: (from, to, points) } = self.form;
        let numbers =
            [("amplitude", amplitude), ("from", from), ("to", to), ("points", points as f64)];
        let mut command = vec![
            "response".into(),
            scratch.join("scene.ron").into(),
            flag("out", out.join("response.pdf")),
        ];
        command.extend(numbers.map(|(name, number)| flag(name, number.to_string())));
        Ok(vec![command])
    }
}
