//! Draws a protocol's text as a tree of widgets, by its [`shapes`](super::shapes). A gesture gives
//! one change of that text.

use super::shapes::{Field, Kind, Pool, Shape};
use bevy_egui::egui::collapsing_header::CollapsingState;
use bevy_egui::egui::{
    ComboBox, DragValue, Id, Label, RichText, ScrollArea, Sense, TextEdit, Ui, vec2,
};
use headway_base::error::Error;
use headway_scene::splice::{Splice, Value};
use headway_scene::syntax;
use headway_view::hud::theme::{self, DANGER, FAINT};
use std::collections::HashMap;

const LABEL_WIDTH: f32 = 92.0;
/// What is kept free at a row's end for its buttons.
const BUTTONS_WIDTH: f32 = 64.0;
/// In bytes. A longer value is taken apart where it can be, and otherwise gets several lines.
const LONGEST_TYPED: usize = 40;

/// What can be picked, each with a remark.
pub type Pools = HashMap<Pool, Vec<(String, String)>>;

pub struct Tree<'a> {
    pub pools: &'a Pools,
    pub error: Option<&'a Error>,
    pub change: Option<Splice>,
}

fn quoted(text: &str) -> String {
    syntax::to_text(&text).map_or(String::new(), |text| text.trim_end().into())
}

fn kind_name(kind: &Kind) -> &'static str {
    kind.0.split('(').next().unwrap_or_default()
}

/// The shape as this value has it. One that is written in some other way is typed.
fn fitted(shape: Shape, value: &Value) -> Shape {
    let is_text = || syntax::parse::<String>(value.written()).is_ok();
    let fits = match shape {
        Shape::Either(text, other) => return fitted(if is_text() { *text } else { *other }, value),
        Shape::Loose if value.written().len() <= LONGEST_TYPED => false,
        Shape::Loose if value.opens_with('[') => return Shape::List(&Shape::Loose, ""),
        Shape::Loose => return fitted(Shape::Record(&[]), value),
        Shape::Text | Shape::Paragraph | Shape::Picked(_) => is_text(),
        Shape::Number => value.written().parse::<f64>().is_ok(),
        Shape::Whole => value.written().parse::<i32>().is_ok(),
        Shape::Switch => value.written().parse::<bool>().is_ok(),
        Shape::Record(_) => {
            value.opens_with('(') && value.entries.iter().all(|entry| entry.key.is_some())
        }
        Shape::Tuple(_) | Shape::Wraps(_) => value.opens_with('('),
        Shape::List(..) => value.opens_with('['),
        Shape::Map(..) => value.opens_with('{'),
        Shape::Kinds(kinds) => kinds.iter().any(|kind| kind_name(kind) == value.name()),
        Shape::Written | Shape::Bare => true,
    };
    if fits { shape } else { Shape::Written }
}

/// A few words by which a folded entry is known.
fn summary(value: &Value) -> String {
    let has = |key: &&str| value.entries.iter().position(|entry| entry.key == Some(key));
    let told = match ["name", "text", "ask", "to", "does", "on"].iter().find_map(has) {
        Some(index) => value.entry(index).written().trim_matches('"').to_string(),
        None if value.opens_with('[') || value.opens_with('{') => value.entries.len().to_string(),
        None => value.name().into(),
    };
    headway_output::figures::printable(&told, 36)
}

/// A name like that of `sample`, which none of the list's entries has.
fn renamed(sample: &str, list: &Value) -> String {
    let own = Value::at(sample, 0);
    let Some(name) = own.entries.iter().find(|entry| entry.key == Some("name")) else {
        return sample.into();
    };
    let stem = sample[name.value.clone()].trim_matches('"');
    let names =
        std::iter::once(stem.to_string()).chain((2..).map(|count| format!("{stem}_{count}")));
    let free = names.map(|name| quoted(&name)).find(|name| !list.written().contains(name));
    format!(
        "{}{}{}",
        &sample[..name.value.start],
        free.unwrap_or_default(),
        &sample[name.value.end..]
    )
}

impl Tree<'_> {
    fn set(&mut self, value: &Value, written: String) {
        self.change = Some((value.span.clone(), written));
    }

    /// The button that offers a pool, and what was picked there.
    fn offer(&self, ui: &mut Ui, pool: Pool) -> Option<String> {
        let mut picked = None;
        let offers = self.pools.get(&pool).filter(|offers| !offers.is_empty())?;
        let list = |ui: &mut Ui| {
            for (name, remark) in offers {
                if ui.button(format!("{name}   {remark}").trim()).clicked() {
                    picked = Some(name.clone());
                    ui.close();
                }
            }
        };
        ui.menu_button("…", |ui| ScrollArea::vertical().max_height(360.0).show(ui, list))
            .response
            .on_hover_text("Pick one");
        picked
    }

    fn text(&mut self, ui: &mut Ui, value: &Value, shape: Shape, path: &str) {
        let mut text: String = syntax::parse(value.written()).unwrap_or_default();
        let (edit, width) = match shape {
            Shape::Paragraph => (
                TextEdit::multiline(&mut text).desired_rows(1),
                ui.available_width() - BUTTONS_WIDTH,
            ),
            _ => (
                TextEdit::singleline(&mut text),
                (ui.available_width() - BUTTONS_WIDTH - 30.0).min(220.0),
            ),
        };
        if ui.add(edit.id(Id::new(path)).desired_width(width.max(60.0))).changed() {
            self.set(value, quoted(&text));
        }
        if let Shape::Picked(pool) = shape
            && let Some(picked) = self.offer(ui, pool)
        {
            self.set(value, quoted(&picked));
        }
    }

    /// It is taken when it loses the focus, if it is one whole value.
    fn typed(&mut self, ui: &mut Ui, value: &Value, path: &str) {
        let id = Id::new((path, "typed"));
        let mut text =
            ui.data(|data| data.get_temp::<String>(id)).unwrap_or(value.written().into());
        let is_long = value.written().len() > LONGEST_TYPED;
        let wanted = (8.0 * value.written().len() as f32).max(110.0);
        let width = (ui.available_width() - BUTTONS_WIDTH).clamp(50.0, wanted);
        let edit = if is_long {
            TextEdit::multiline(&mut text).desired_rows(1)
        } else {
            TextEdit::singleline(&mut text)
        };
        let response = ui.add(edit.id(id).desired_width(width));
        let is_whole = syntax::parse::<[serde::de::IgnoredAny; 1]>(&format!("({text},)")).is_ok();
        if response.lost_focus() && is_whole && text != value.written() {
            self.set(value, text.trim().into());
        }
        if !is_whole {
            ui.label(RichText::new("not a value").small().color(DANGER))
                .on_hover_text("A text needs double quotes");
        }
        let is_kept = response.has_focus() || !is_whole;
        ui.data_mut(|data| match is_kept {
            true => _ = data.insert_temp(id, text),
            false => data.remove::<String>(id),
        });
    }

    /// What of a value goes on its label's line.
    fn inline(&mut self, ui: &mut Ui, value: &Value, shape: Shape, path: &str) {
        match fitted(shape, value) {
            shape @ (Shape::Text | Shape::Paragraph | Shape::Picked(_)) => {
                self.text(ui, value, shape, path)
            }
            Shape::Number => {
                let mut number: f64 = value.written().parse().unwrap_or_default();
                if ui.add(crate::workbench::editor::drag(&mut number, "")).changed() {
                    self.set(value, ((number * 1e9).round() / 1e9).to_string());
                }
            }
            Shape::Whole => {
                let mut number: i32 = value.written().parse().unwrap_or_default();
                if ui
                    .add(DragValue::new(&mut number).speed(0.05).update_while_editing(false))
                    .changed()
                {
                    self.set(value, number.to_string());
                }
            }
            Shape::Switch => {
                let mut is_on = value.written() == "true";
                if ui.checkbox(&mut is_on, "").changed() {
                    self.set(value, is_on.to_string());
                }
            }
            Shape::Written => self.typed(ui, value, path),
            Shape::Tuple(part) => {
                for index in 0..value.entries.len() {
                    self.inline(ui, &value.entry(index), *part, &format!("{path}.{index}"));
                }
            }
            Shape::Wraps(inner) => {
                ui.push_id("inner", |ui| {
                    self.inline(ui, &Value::at(value.text, value.inside.unwrap_or(0)), *inner, path)
                });
            }
            Shape::Kinds(kinds) => {
                ComboBox::from_id_salt(path)
                    .selected_text(value.name())
                    .width(90.0)
                    .height(400.0)
                    .show_ui(ui, |ui| {
                        for kind in kinds {
                            let is_it = kind_name(kind) == value.name();
                            if ui.selectable_label(is_it, kind_name(kind)).clicked() && !is_it {
                                self.set(value, kind.0.into());
                            }
                        }
                    });
                let kind = kinds.iter().find(|kind| kind_name(kind) == value.name());
                if let Some(kind) = kind.filter(|kind| !matches!(kind.1, Shape::Record(_))) {
                    self.inline(ui, value, kind.1, path);
                }
            }
            Shape::Record(_) | Shape::List(..) | Shape::Map(..) => _ = ui.weak(summary(value)),
            Shape::Bare | Shape::Either(..) | Shape::Loose => {}
        }
    }

    /// A label and its value, with what is in that folded beneath. `buttons` end the line.
    fn row(
        &mut self,
        ui: &mut Ui,
        (label, tip): (&str, &str),
        (value, shape): (&Value, Shape),
        path: &str,
        buttons: impl FnOnce(&mut Self, &mut Ui),
    ) {
        let field = self.error.and_then(|error| error.field.as_deref());
        let is_at_fault =
            field.is_some_and(|field| format!("{field}.").starts_with(&format!("{path}.")));
        let line = |tree: &mut Self, ui: &mut Ui| {
            let text =
                if is_at_fault { RichText::new(label).color(DANGER) } else { RichText::new(label) };
            let mut label = ui.add(Label::new(text).sense(Sense::click()).selectable(false));
            if !tip.is_empty() {
                label = label.on_hover_text(tip);
            }
            let width = if tip.is_empty() { 0.0 } else { LABEL_WIDTH };
            ui.allocate_space(vec2((width - label.rect.width()).max(0.0), 0.0));
            tree.inline(ui, value, shape, path);
            buttons(tree, ui);
            label.clicked()
        };
        let Some((inner, shape)) = innermost(value, shape) else {
            ui.horizontal(|ui| {
                ui.add_space(ui.spacing().indent);
                line(self, ui)
            });
            return;
        };
        let id = Id::new((path, "fold"));
        let mut state =
            CollapsingState::load_with_default_open(ui.ctx(), id, inner.written().len() < 90);
        if is_at_fault {
            state.set_open(true);
        }
        let mut is_clicked = false;
        let mut header = state.show_header(ui, |ui| is_clicked = line(self, ui));
        if is_clicked {
            header.toggle();
        }
        header.body(|ui| self.body(ui, &inner, shape, &format!("{path}.")));
    }

    fn remover(&mut self, ui: &mut Ui, of: &Value, index: usize) {
        if ui.small_button("×").on_hover_text("Remove").clicked() {
            self.change = Some(of.remove(index));
        }
    }

    fn record(&mut self, ui: &mut Ui, value: &Value, groups: &[&[Field]], prefix: &str) {
        let fields = || groups.iter().copied().flatten();
        for (index, entry) in value.entries.iter().enumerate() {
            let key = entry.key.unwrap_or_default();
            let known = fields().find(|field| field.0 == key);
            let (shape, tip) = known.map_or((Shape::Loose, key), |field| (field.1, field.3));
            let buttons = |tree: &mut Self, ui: &mut Ui| tree.remover(ui, value, index);
            self.row(
                ui,
                (&key.replace('_', " "), tip),
                (&value.entry(index), shape),
                &format!("{prefix}{key}"),
                buttons,
            );
        }
        let absent: Vec<&Field> = fields()
            .filter(|field| value.entries.iter().all(|entry| entry.key != Some(field.0)))
            .collect();
        let menu = |ui: &mut Ui| {
            for (key, _, sample, tip) in &absent {
                let button = bevy_egui::egui::Button::new(key.replace('_', " "))
                    .shortcut_text(RichText::new(*tip).small().color(FAINT));
                if ui.add(button).clicked() {
                    self.change = Some(value.push(&format!("{key}: {sample}")));
                    ui.close();
                }
            }
        };
        if !absent.is_empty() {
            ui.menu_button("Add a field", |ui| {
                ScrollArea::vertical().max_height(420.0).show(ui, menu)
            });
        }
    }

    /// The entries of a record, a list or a map. `prefix` is its dotted path, with the last dot.
    pub fn body(&mut self, ui: &mut Ui, value: &Value, shape: Shape, prefix: &str) {
        let sample = match shape {
            Shape::Record(groups) => return self.record(ui, value, groups, prefix),
            Shape::List(entry, sample) => {
                for index in 0..value.entries.len() {
                    let buttons = |tree: &mut Self, ui: &mut Ui| {
                        tree.remover(ui, value, index);
                        if index > 0 && ui.small_button("↑").on_hover_text("Move up").clicked() {
                            tree.change = Some(value.raise(index));
                        }
                    };
                    self.row(
                        ui,
                        (&(index + 1).to_string(), ""),
                        (&value.entry(index), *entry),
                        &format!("{prefix}{index}"),
                        buttons,
                    );
                }
                match value.entries.last().filter(|_| sample.is_empty()) {
                    Some(last) => value.text[last.value.clone()].into(),
                    None => renamed(sample, value),
                }
            }
            Shape::Map(pool, of_values, sample) => {
                for (index, entry) in value.entries.iter().enumerate() {
                    ui.horizontal(|ui| {
                        self.inline(
                            ui,
                            &Value::at(value.text, entry.start),
                            Shape::Picked(pool),
                            &format!("{prefix}{index}.key"),
                        );
                        self.inline(
                            ui,
                            &value.entry(index),
                            *of_values,
                            &format!("{prefix}{index}"),
                        );
                        self.remover(ui, value, index);
                    });
                }
                sample.into()
            }
            _ => return,
        };
        if ui.button("Add").clicked() {
            self.change = Some(value.push(&sample));
        }
    }

    /// Says what is wrong, if anything is.
    pub fn verdict(&self, ui: &mut Ui) {
        match self.error {
            Some(Error { field, message, .. }) => {
                let field = field.as_ref().map_or(String::new(), |field| format!("{field}: "));
                ui.label(
                    RichText::new(theme::prose(&format!("{field}{message}"))).small().color(DANGER),
                )
            }
            None => ui.weak("Point at a label for its meaning."),
        };
    }
}

/// The record, list or map that a value is, or that its kind holds.
fn innermost<'a>(value: &Value<'a>, shape: Shape) -> Option<(Value<'a>, Shape)> {
    match fitted(shape, value) {
        shape @ (Shape::Record(_) | Shape::List(..) | Shape::Map(..)) => {
            Some((Value::at(value.text, value.span.start), shape))
        }
        Shape::Wraps(inner) => innermost(&Value::at(value.text, value.inside?), *inner),
        Shape::Kinds(kinds) => {
            innermost(value, kinds.iter().find(|kind| kind_name(kind) == value.name())?.1)
        }
        _ => None,
    }
}
