//! What was understood of a data file, for the user to accept or to correct.

use super::corrections::Corrections;
use bevy_egui::egui::{DragValue, Grid, Key, RichText, ScrollArea, Ui};
use egui_plot::{AxisHints, Line, Plot};
use headway_data::overview::{Listed, Overview};
use headway_data::recording::Recording;
use headway_data::sketch::{self, Sketch};
use headway_output::palette;
use headway_view::hud::plots::{axis, marks};
use headway_view::hud::theme::{self, FAINT, RULE, WARNING};

const MOST_ROWS: usize = 100;

pub enum Verdict {
    Accept,
    Cancel,
    ReadAgain,
}

pub struct Review {
    pub recording: Recording,
    /// Counted from 1.
    pub platoon: usize,
    headline: String,
    /// Of the chosen platoon.
    rows: Vec<[String; 10]>,
    below: Vec<String>,
    sketches: Vec<Sketch>,
}

fn draw(ui: &mut Ui, sketch: &Sketch) {
    ui.small(if sketch.is_map { "Map (m)" } else { sketch.labels[1] });
    let ([x, y], unit) =
        ([0, 1].map(|axis| sketch.range(axis)), if sketch.is_map { "" } else { " s" });
    let plot = Plot::new(sketch.labels[1])
        .height(130.0)
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false);
    let plot = plot.include_x(x.start).include_x(x.end).include_y(y.start).include_y(y.end);
    let plot = plot
        .grid_color(RULE)
        .x_grid_spacer(|input| marks(input.bounds, 4.0))
        .y_grid_spacer(|input| marks(input.bounds, 5.0));
    let plot = if sketch.is_map { plot.data_aspect(1.0) } else { plot };
    let plot = plot
        .custom_x_axes(vec![axis(AxisHints::new_x(), unit)])
        .custom_y_axes(vec![axis(AxisHints::new_y(), "").min_thickness(34.0)]);
    plot.show(ui, |plot| {
        for line in &sketch.lines {
            plot.line(
                Line::new("", line.points.clone())
                    .color(line.place.map_or(RULE, |place| theme::colour(palette::vehicle(place)))),
            );
        }
    });
}

impl Review {
    pub fn of(recording: Recording) -> Self {
        let (rows, below, sketches) = Default::default();
        let mut review =
            Self { recording, platoon: 1, headline: String::new(), rows, below, sketches };
        review.describe();
        review
    }

    fn describe(&mut self) {
        let overview = Overview::of(&self.recording);
        let chosen =
            || overview.tracks.iter().filter(|track| track.platoon == self.platoon).take(MOST_ROWS);
        self.headline = overview.headline().replace('\n', " ");
        self.rows = chosen().map(Listed::cells).collect();
        self.below = chosen().filter_map(Listed::changes).chain(overview.usage()).collect();
        self.sketches =
            sketch::sketches(&self.recording, &self.recording.platoons[self.platoon - 1]);
    }

    fn findings(&self, ui: &mut Ui) {
        Grid::new("tracks").striped(true).spacing([16.0, 4.0]).show(ui, |ui| {
            Listed::TITLES[1..].iter().for_each(|title| _ = ui.weak(*title));
            for (place, row) in self.rows.iter().enumerate() {
                ui.end_row();
                ui.horizontal(|ui| {
                    (
                        ui.colored_label(theme::colour(palette::vehicle(place)), "●"),
                        ui.label(&row[1]),
                    )
                });
                row[2..].iter().for_each(|cell| _ = ui.label(cell));
            }
        });
        let remarks = &self.recording.remarks;
        for (place, line) in remarks.lines(MOST_ROWS).iter().chain(&self.below).enumerate() {
            ui.label(RichText::new(theme::prose(line)).color(
                if place < remarks.warnings.len().min(MOST_ROWS) { WARNING } else { FAINT },
            ));
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        file: &str,
        corrections: &mut Corrections,
    ) -> Option<Verdict> {
        let is_typing = ui.ctx().memory(|memory| memory.focused().is_some());
        ui.heading(format!("Import {file}"));
        ui.horizontal_wrapped(|ui| {
            ui.label(&self.headline);
            let count = self.recording.platoons.len();
            if count > 1
                && ui
                    .add(
                        DragValue::new(&mut self.platoon)
                            .range(1..=count)
                            .speed(0.1)
                            .prefix("Platoon "),
                    )
                    .changed()
            {
                self.describe();
            }
        });
        ui.columns(self.sketches.len().max(1), |columns| {
            columns.iter_mut().zip(&self.sketches).for_each(|(ui, sketch)| draw(ui, sketch))
        });
        ScrollArea::vertical()
            .max_height(230.0)
            .auto_shrink([false, true])
            .show(ui, |ui| self.findings(ui));
        let is_corrected = corrections.show(ui, false);
        let (accept, cancel) = ui
            .horizontal(|ui| (ui.button("Import").clicked(), ui.button("Cancel").clicked()))
            .inner;
        let accept = accept || (!is_typing && ui.input(|input| input.key_pressed(Key::Enter)));
        let verdicts = [
            (is_corrected, Verdict::ReadAgain),
            (accept, Verdict::Accept),
            (cancel, Verdict::Cancel),
        ];
        verdicts.into_iter().find(|verdict| verdict.0).map(|verdict| verdict.1)
    }
}
