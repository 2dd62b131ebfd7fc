//! The form in which the user overrules the reader's guesses about a data file. It has a field for
//! each of its flags.

use bevy_egui::egui::{CollapsingHeader, ComboBox, DragValue, Grid, TextEdit, Ui};
use headway_data::Hints;
use headway_data::units::{LengthUnit, SpeedUnit, TimeUnit};
use headway_scene::recording::anchors::{Anchor, GapEnds};
use headway_scene::recording::hints::{LENGTHS, RATES};
use headway_view::hud::theme::{self, DANGER};
use std::ops::RangeInclusive;

const FIELD_WIDTH: f32 = 111.0;
const UNCHANGED: &str = "as found";

pub struct Corrections {
    /// As the user is changing them.
    pub hints: Hints,
    /// Why the file could not be read so.
    pub error: Option<String>,
}

fn text_field(ui: &mut Ui, label: &str, field: &mut Option<String>) {
    let mut text = field.take().unwrap_or_default();
    ui.label(label);
    ui.add_sized([FIELD_WIDTH, 20.0], TextEdit::singleline(&mut text).hint_text(UNCHANGED));
    *field = (!text.is_empty()).then_some(text);
}

fn unit_field<Unit: Copy + PartialEq + Into<String>>(
    ui: &mut Ui,
    label: &str,
    field: &mut Option<Unit>,
    units: &[Unit],
) {
    let name = |unit: Option<Unit>| unit.map_or(UNCHANGED.into(), Unit::into);
    ui.label(label);
    ComboBox::from_id_salt(label).width(FIELD_WIDTH).selected_text(name(*field)).show_ui(
        ui,
        |ui| {
            for unit in std::iter::once(None).chain(units.iter().copied().map(Some)) {
                ui.selectable_value(field, unit, name(unit));
            }
        },
    );
}

fn number_field(
    ui: &mut Ui,
    label: &str,
    field: &mut Option<f64>,
    usual: f64,
    range: RangeInclusive<f64>,
) {
    let mut is_given = field.is_some();
    ui.checkbox(&mut is_given, label);
    *field = is_given.then(|| field.unwrap_or(usual));
    if let Some(number) = field {
        ui.add(DragValue::new(number).range(range).speed(0.1));
    }
}

impl Corrections {
    pub fn of(hints: Hints) -> Self {
        Self { hints, error: None }
    }

    fn fields(&mut self, ui: &mut Ui) {
        let hints = &mut self.hints;
        text_field(ui, "Time", &mut hints.time_column);
        text_field(ui, "Speed", &mut hints.speed_column);
        text_field(ui, "Gap", &mut hints.gap_column);
        text_field(ui, "Position", &mut hints.position_column);
        ui.end_row();
        unit_field(ui, "Time in", &mut hints.time_unit, &TimeUnit::ALL);
        unit_field(ui, "Speed in", &mut hints.speed_unit, &SpeedUnit::ALL);
        let lengths: Vec<LengthUnit> =
            LengthUnit::ALL.into_iter().filter(|unit| unit.metres().is_some()).collect();
        unit_field(ui, "Gap in", &mut hints.gap_unit, &lengths);
        unit_field(ui, "Position in", &mut hints.position_unit, &LengthUnit::ALL);
        ui.end_row();
        text_field(ui, "Vehicle", &mut hints.vehicle_column);
        text_field(ui, "x", &mut hints.x_column);
        text_field(ui, "y", &mut hints.y_column);
        let mut ignored = hints.ignore_column.pop();
        text_field(ui, "Ignore", &mut ignored);
        hints.ignore_column.extend(ignored);
        ui.end_row();
        text_field(ui, "Sheet", &mut hints.sheet);
        text_field(ui, "Separator", &mut hints.separator);
        unit_field(ui, "Gap between", &mut hints.gap_between, &GapEnds::ALL);
        unit_field(ui, "Position of", &mut hints.position_of, &Anchor::ALL);
    }

    fn form(&mut self, ui: &mut Ui) -> bool {
        ui.weak(
            "Name a column by its heading or its number, or several with commas between, leader \
             first.",
        );
        Grid::new("corrections").show(ui, |ui| self.fields(ui));
        let row = ui.horizontal(|ui| {
            number_field(ui, "Frames a second", &mut self.hints.rate, 10.0, RATES);
            number_field(ui, "Length of a vehicle, m", &mut self.hints.length, 4.5, LENGTHS);
            ui.button("Read again").clicked()
        });
        if let Some(error) = &self.error {
            ui.colored_label(DANGER, theme::prose(error));
        }
        row.inner
    }

    /// True if the file is to be read again.
    pub fn show(&mut self, ui: &mut Ui, starts_open: bool) -> bool {
        let header = CollapsingHeader::new("Read it another way")
            .id_salt(starts_open)
            .default_open(starts_open);
        header.show(ui, |ui| self.form(ui)).body_returned == Some(true)
    }
}
