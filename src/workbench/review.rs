//! What was understood of a data file, for the user to accept or to correct.

use crate::data::Hints;
use crate::data::overview::{Listed, Overview};
use crate::data::recording::Recording;
use crate::data::sketch::{self, Sketch};
use crate::hud::plots::{axis, marks};
use crate::hud::theme::{self, DANGER, FAINT, RULE, WARNING};
use crate::output::palette;
use bevy_egui::egui::{CollapsingHeader, DragValue, Grid, Key, RichText, ScrollArea, TextEdit, Ui};
use egui_plot::{AxisHints, Line, Plot};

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
    /// As the user is changing them, and why the file could not be read so.
    pub hints: Hints,
    pub error: Option<String>,
    headline: String,
    /// Of the chosen platoon.
    rows: Vec<[String; 10]>,
    below: Vec<String>,
    sketches: Vec<Sketch>,
}

fn draw(ui: &mut Ui, sketch: &Sketch) {
    ui.small(if sketch.is_map { "Map (m)" } else { sketch.labels[1] });
    let ([x, y], unit) = ([0, 1].map(|axis| sketch.range(axis)), if sketch.is_map { "" } else { " s" });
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
    pub fn of(recording: Recording, hints: Hints) -> Self {
        let (rows, below, sketches) = Default::default();
        let mut review =
            Self { recording, platoon: 1, hints, error: None, headline: String::new(), rows, below, sketches };
        review.describe();
        review
    }

    fn describe(&mut self) {
        let overview = Overview::of(&self.recording);
        let chosen = || overview.tracks.iter().filter(|track| track.platoon == self.platoon).take(MOST_ROWS);
        self.headline = overview.headline().replace('\n', " ");
        self.rows = chosen().map(Listed::cells).collect();
        self.below = chosen().filter_map(Listed::changes).chain(overview.usage()).collect();
        self.sketches = sketch::sketches(&self.recording, &self.recording.platoons[self.platoon - 1]);
    }

    fn findings(&self, ui: &mut Ui) {
        Grid::new("tracks").striped(true).spacing([16.0, 4.0]).show(ui, |ui| {
            Listed::TITLES[1..].iter().for_each(|title| _ = ui.weak(*title));
            for (place, row) in self.rows.iter().enumerate() {
                ui.end_row();
                ui.horizontal(|ui| (ui.colored_label(theme::colour(palette::vehicle(place)), "●"), ui.label(&row[1])));
                row[2..].iter().for_each(|cell| _ = ui.label(cell));
            }
        });
        let remarks = &self.recording.remarks;
        for (place, line) in remarks.lines(MOST_ROWS).iter().chain(&self.below).enumerate() {
            ui.label(RichText::new(theme::prose(line)).color(if place < remarks.warnings.len().min(MOST_ROWS) {
                WARNING
            } else {
                FAINT
            }));
        }
    }

    /// True if the file is to be read again.
    fn corrections(&mut self, ui: &mut Ui) -> bool {
        let Hints { speed_column, gap_column, position_column, time_column, vehicle_column, sheet, rate, .. } =
            &mut self.hints;
        let fields = [
            ("Speed", speed_column),
            ("Gap", gap_column),
            ("Position", position_column),
            ("Time", time_column),
            ("Vehicle", vehicle_column),
            ("Sheet", sheet),
        ];
        ui.weak("Name a column by its heading, or several with commas between, leader first.");
        Grid::new("corrections").show(ui, |ui| {
            for (place, (label, field)) in fields.into_iter().enumerate() {
                let mut text = field.take().unwrap_or_default();
                ui.label(label);
                ui.add_sized([170.0, 20.0], TextEdit::singleline(&mut text).hint_text("as found"));
                *field = (!text.is_empty()).then_some(text);
                (place % 3 == 2).then(|| ui.end_row());
            }
        });
        let row = ui.horizontal(|ui| {
            let mut has_rate = rate.is_some();
            ui.checkbox(&mut has_rate, "Frames a second");
            *rate = has_rate.then(|| rate.unwrap_or(10.0));
            rate.iter_mut().for_each(|rate| _ = ui.add(DragValue::new(rate).range(0.001..=100_000.0)));
            ui.button("Read again").clicked()
        });
        self.error.iter().for_each(|error| _ = ui.colored_label(DANGER, theme::prose(error)));
        row.inner
    }

    pub fn show(&mut self, ui: &mut Ui, file: &str) -> Option<Verdict> {
        let is_typing = ui.ctx().memory(|memory| memory.focused().is_some());
        ui.heading(format!("Import {file}"));
        ui.horizontal_wrapped(|ui| {
            ui.label(&self.headline);
            let count = self.recording.platoons.len();
            if count > 1
                && ui.add(DragValue::new(&mut self.platoon).range(1..=count).speed(0.1).prefix("Platoon ")).changed()
            {
                self.describe();
            }
        });
        ui.columns(self.sketches.len().max(1), |columns| {
            columns.iter_mut().zip(&self.sketches).for_each(|(ui, sketch)| draw(ui, sketch))
        });
        ScrollArea::vertical().max_height(230.0).auto_shrink([false, true]).show(ui, |ui| self.findings(ui));
        let corrections = CollapsingHeader::new("Read it another way").show(ui, |ui| self.corrections(ui));
        let (accept, cancel) = ui.horizontal(|ui| (ui.button("Import").clicked(), ui.button("Cancel").clicked())).inner;
        let accept = accept || (!is_typing && ui.input(|input| input.key_pressed(Key::Enter)));
        let verdicts = [
            (corrections.body_returned == Some(true), Verdict::ReadAgain),
            (accept, Verdict::Accept),
            (cancel, Verdict::Cancel),
        ];
        verdicts.into_iter().find(|verdict| verdict.0).map(|verdict| verdict.1)
    }
}
