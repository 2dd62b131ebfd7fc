//! Rows of a form, each with a tip that gives its meaning and unit, and with its error beneath it.

use crate::workbench::things::Thing;
use bevy_egui::egui::emath::Numeric;
use bevy_egui::egui::{
    CollapsingHeader, ComboBox, DragValue, Id, Label, RichText, Sense, TextEdit, Ui, vec2,
};
use headway_base::error::Error;
use headway_scene::actor::{Colour, Name, Who};
use headway_scene::recording::units::SpeedUnit;
use headway_view::hud::theme::{DANGER, FAINT};
use std::fmt::{Debug, Display};
use std::str::FromStr;

const LABEL_WIDTH: f32 = 138.0;
const MOST_ROWS: usize = 100;

/// A field's name in the file, its label, its unit and its meaning.
pub type Field<'a> = [&'a str; 4];

pub struct Form<'a> {
    pub ui: &'a mut Ui,
    pub error: Option<&'a Error>,
    /// The dotted path so far, with its last dot.
    pub path: String,
    pub notes: &'a mut Notes,
}

/// What the user wants that takes more than a change of one value.
pub enum Wish {
    Remove(Thing),
    /// For the vehicle with this number to have an entry of its own.
    Isolate(usize),
    /// For the window to follow a change of numbers that has been made.
    Renumber(Box<crate::workbench::things::Change>),
    Browse(crate::workbench::requests::Purpose),
    /// For this flow, or else the scene.
    PickRoute(Option<usize>),
}

/// What a page leaves behind it.
#[derive(Default)]
pub struct Notes {
    pub wish: Option<Wish>,
    /// The path of each field that has had a row.
    pub shown: Vec<String>,
}

/// A value that is typed, and taken when the field loses the focus. Left empty, it is `None`.
pub fn typed<T: Display + FromStr<Err = String>>(
    ui: &mut Ui,
    id: Id,
    value: &mut Option<T>,
    without: &str,
) {
    let shown = value.as_ref().map_or(String::new(), T::to_string);
    let mut text = ui.data(|data| data.get_temp::<String>(id)).unwrap_or(shown);
    let response = ui.add(TextEdit::singleline(&mut text).hint_text(without).desired_width(120.0));
    match Some(text.trim()).filter(|text| !text.is_empty()).map(T::from_str).transpose() {
        Err(fault) => _ = ui.label(RichText::new(fault).small().color(DANGER)),
        Ok(parsed) if response.lost_focus() => *value = parsed,
        Ok(_) => {}
    }
    // Asking for the focus takes the lock that `data_mut` holds.
    let is_typing = response.has_focus();
    ui.data_mut(|data| match is_typing {
        true => _ = data.insert_temp(id, text),
        false => data.remove::<String>(id),
    });
}

/// A number as it is typed, with or without its `unit`. A speed can be in any of its own.
fn number_in(text: &str, unit: &str) -> Option<f64> {
    let text = text.trim().replace('−', "-");
    let speeds = SpeedUnit::ALL.map(SpeedUnit::about).into_iter().filter(|_| unit == "m/s");
    speeds.chain([(unit, 1.0), ("", 1.0)]).find_map(|(name, size)| {
        let number = text.strip_suffix(name)?.replace(' ', "").parse::<f64>().ok()?;
        Some(if size == 1.0 { number } else { (number * size * 1e4).round() / 1e4 })
    })
}

pub fn drag<'a, T: Numeric>(value: &'a mut T, unit: &str) -> DragValue<'a> {
    let speed = if T::INTEGRAL { 0.05 } else { (value.to_f64().abs() * 0.005).max(0.002) };
    let own = unit.to_string();
    DragValue::new(value)
        .speed(speed)
        .custom_parser(move |text| number_in(text, &own))
        .custom_formatter(|value, _| ((value * 1e9).round() / 1e9).to_string())
        .suffix(if unit.is_empty() { String::new() } else { format!(" {unit}") })
        .update_while_editing(false)
}

impl Form<'_> {
    pub fn error_under(&self, name: &str) -> Option<&Error> {
        let path = format!("{}{name}.", self.path);
        self.error.filter(|error| {
            error.field.as_ref().is_some_and(|field| format!("{field}.").starts_with(&path))
        })
    }

    pub fn row(&mut self, [name, label, unit, meaning]: Field, widgets: impl FnOnce(&mut Ui)) {
        self.notes.shown.push(format!("{}{name}", self.path));
        let error =
            self.error_under(name).map(|error| headway_view::hud::theme::prose(&error.message));
        self.ui.horizontal_wrapped(|ui| {
            let text = if error.is_some() {
                RichText::new(label).color(DANGER)
            } else {
                RichText::new(label)
            };
            let meaning = if meaning.is_empty() { label } else { meaning.trim_end_matches('.') };
            let unit = if unit.is_empty() { String::new() } else { format!(", in {unit}") };
            let width = LABEL_WIDTH.min(0.4 * ui.available_width());
            let label = ui
                .add(Label::new(text).sense(Sense::hover()))
                .on_hover_text(format!("{meaning}{unit}.\nIn the file: {}{name}", self.path));
            ui.allocate_space(vec2((width - label.rect.width()).max(0.0), 0.0));
            widgets(ui);
        });
        if let Some(error) = error {
            self.ui.label(RichText::new(error).small().color(DANGER));
        }
    }

    pub fn number<T: Numeric>(&mut self, field: Field, value: &mut T) {
        self.numbers(field, std::slice::from_mut(value));
    }

    pub fn numbers<T: Numeric>(&mut self, field: Field, values: &mut [T]) {
        self.row(field, |ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            values
                .iter_mut()
                .for_each(|value| _ = ui.add(drag(value, field[2])).on_hover_text(field[3]))
        });
    }

    /// A number that is `usual` unless it is given.
    pub fn defaulted<T: Numeric>(&mut self, field: Field, value: &mut Option<T>, usual: T) {
        self.row(field, |ui| {
            let mut shown = value.unwrap_or(usual);
            if ui.add(drag(&mut shown, field[2])).on_hover_text(field[3]).changed() {
                *value = Some(shown);
            }
            if value.is_none() {
                ui.label(RichText::new("default").small().color(FAINT));
            }
        });
    }

    /// A number that can be left out, which means `without`.
    pub fn optional<T: Numeric>(
        &mut self,
        field: Field,
        value: &mut Option<T>,
        first: T,
        without: &str,
    ) {
        self.row(field, |ui| {
            let mut given = value.is_some();
            ui.checkbox(&mut given, if value.is_some() { "" } else { without });
            *value = given.then(|| value.unwrap_or(first));
            value
                .iter_mut()
                .for_each(|value| _ = ui.add(drag(value, field[2])).on_hover_text(field[3]));
        });
    }

    /// The interval under `random` from which a vehicle draws this field.
    pub fn range(&mut self, [name, label, unit, meaning]: Field, range: &mut (f64, f64)) {
        self.row([&format!("random.{name}"), label, unit, meaning], |ui| {
            ui.add(drag(&mut range.0, "")).on_hover_text("Each vehicle draws a value from here…");
            ui.weak("to");
            ui.add(drag(&mut range.1, unit)).on_hover_text("…to here");
        });
    }

    pub fn typed<T: Display + FromStr<Err = String>>(
        &mut self,
        field: Field,
        value: &mut Option<T>,
        without: &str,
    ) {
        let id = Id::new((&self.path, field[0]));
        self.row(field, |ui| typed(ui, id, value, without));
    }

    /// An actor, by its number or its name.
    pub fn actor(&mut self, field: Field, who: &mut Who) {
        let mut typed = Some(*who);
        self.typed(field, &mut typed, "number or name");
        *who = typed.unwrap_or(*who);
    }

    pub fn name(&mut self, field: Field, name: &mut Name) {
        let mut typed = Some(*name);
        self.typed(field, &mut typed, "");
        *name = typed.unwrap_or(*name);
    }

    pub fn tag(&mut self, name: &mut Option<Name>, colour: &mut Option<Colour>) {
        self.typed(["name", "Name", "", "What labels, tables and events call it"], name, "none");
        self.row(["colour", "Colour", "", "Its paint, and its lines in plots"], |ui| {
            let mut given = colour.is_some();
            ui.checkbox(&mut given, if colour.is_some() { "" } else { "the usual" });
            *colour = given.then(|| colour.unwrap_or(Colour([196, 32, 36])));
            if let Some(Colour(rgb)) = colour {
                ui.color_edit_button_srgb(rgb);
            }
        });
    }

    /// One of `options`, or none, which means `without`.
    pub fn variant<T: PartialEq + Copy + Debug>(
        &mut self,
        field: Field,
        value: &mut Option<T>,
        options: &[T],
        without: &str,
    ) {
        let options = [None].into_iter().chain(options.iter().copied().map(Some));
        self.choice(field, value, options, |option| {
            option.map_or(without.into(), |option| format!("{option:?}"))
        });
    }

    pub fn tick(&mut self, field: Field, value: &mut bool) {
        self.row(field, |ui| _ = ui.checkbox(value, "").on_hover_text(field[3]));
    }

    pub fn choice<T: PartialEq + Copy>(
        &mut self,
        field: Field,
        value: &mut T,
        options: impl IntoIterator<Item = T>,
        name: impl Fn(T) -> String,
    ) {
        let id = format!("{}{}", self.path, field[0]);
        self.row(field, |ui| {
            ComboBox::from_id_salt(id)
                .width(160.0)
                .height(400.0)
                .selected_text(name(*value))
                .show_ui(ui, |ui| {
                    options
                        .into_iter()
                        .for_each(|option| _ = ui.selectable_value(value, option, name(option)));
                });
        });
    }

    /// Keeps these out of [the rest](Self::rest).
    pub fn skip(&mut self, names: &[&str]) {
        self.notes.shown.extend(names.iter().map(|name| format!("{}{name}", self.path)));
    }

    /// The fields under `name`.
    pub fn within(&mut self, name: &str, fill: impl FnOnce(&mut Form)) {
        self.notes.shown.push(format!("{}{name}", self.path));
        fill(&mut Form {
            path: format!("{}{name}.", self.path),
            error: self.error,
            ui: self.ui,
            notes: self.notes,
        });
    }

    /// The same under a heading that folds. It opens by itself on an error.
    pub fn fold(
        &mut self,
        (name, title): (&str, &str),
        is_open: bool,
        fill: impl FnOnce(&mut Form),
    ) {
        let (path, at_fault) = (format!("{}{name}.", self.path), self.error_under(name).is_some());
        let header = CollapsingHeader::new(title).id_salt(&path).default_open(is_open);
        header.open(at_fault.then_some(true)).show(self.ui, |ui| {
            fill(&mut Form { ui, error: self.error, path, notes: self.notes });
        });
    }

    /// A list whose entries fold up, and can be removed and added to.
    pub fn list<T>(
        &mut self,
        name: &str,
        items: &mut Vec<T>,
        title: impl Fn(usize, &T) -> String,
        new: impl Fn(&[T]) -> T,
        fill: impl Fn(&mut Form, &mut T),
    ) {
        if let Some(index) = self.entries(name, items, title, new, |form, _, item| fill(form, item))
        {
            items.remove(index);
        }
    }

    /// The same for things that others may speak of, and which so cannot simply be taken out.
    pub fn things<T>(
        &mut self,
        (name, thing): (&str, impl Fn(usize) -> Thing),
        items: &mut Vec<T>,
        title: impl Fn(usize, &T) -> String,
        new: impl Fn(&[T]) -> T,
        fill: impl Fn(&mut Form, usize, &mut T),
    ) {
        if let Some(index) = self.entries(name, items, title, new, fill) {
            self.notes.wish = Some(Wish::Remove(thing(index)));
        }
    }

    /// Which of so many entries are on show. A long list is leafed through.
    pub fn leaf(&mut self, name: &str, count: usize) -> std::ops::Range<usize> {
        let id = Id::new((&self.path, name, "leaf"));
        let mut first: usize =
            self.ui.data(|data| data.get_temp(id)).filter(|_| count > MOST_ROWS).unwrap_or(0);
        if count > MOST_ROWS {
            self.ui.add(
                DragValue::new(&mut first)
                    .range(0..=count - 1)
                    .prefix("from entry ")
                    .suffix(format!(" of {count}")),
            );
            self.ui.data_mut(|data| data.insert_temp(id, first));
        }
        first..count.min(first + MOST_ROWS)
    }

    /// Returns the one that is to be removed.
    fn entries<T>(
        &mut self,
        name: &str,
        items: &mut Vec<T>,
        title: impl Fn(usize, &T) -> String,
        new: impl Fn(&[T]) -> T,
        fill: impl Fn(&mut Form, usize, &mut T),
    ) -> Option<usize> {
        self.notes.shown.push(format!("{}{name}", self.path));
        let mut removed = None;
        for index in self.leaf(name, items.len()) {
            self.fold((&format!("{name}.{index}"), &title(index, &items[index])), false, |form| {
                fill(form, index, &mut items[index]);
                removed = removed.or(form.ui.button("Remove").clicked().then_some(index));
            });
        }
        if self.ui.button("Add").clicked() {
            items.push(new(items));
        }
        removed
    }

    /// A table of pairs of numbers.
    pub fn pairs(
        &mut self,
        name: &str,
        pairs: &mut Vec<(f64, f64)>,
        [label, meaning, first_unit, second_unit]: [&str; 4],
        new: impl Fn((f64, f64)) -> (f64, f64),
    ) {
        let mut removed = None;
        for index in self.leaf(name, pairs.len()) {
            let pair = &mut pairs[index];
            self.row(
                [&format!("{name}.{index}"), &format!("{label} {}", index + 1), "", meaning],
                |ui| {
                    ui.add(drag(&mut pair.0, first_unit)).on_hover_text(meaning);
                    ui.add(drag(&mut pair.1, second_unit)).on_hover_text(meaning);
                    removed = removed.or(ui
                        .small_button("×")
                        .on_hover_text("Remove")
                        .clicked()
                        .then_some(index));
                },
            );
        }
        removed.map(|index| pairs.remove(index));
        if self.ui.button(format!("Add {}", label.to_lowercase())).clicked() {
            pairs.push(new(pairs.last().copied().unwrap_or_default()));
        }
    }
}
