//! The form of any value of a scene, made from its type's schema. So nothing needs the text file, and
//! a new field has a row from the start.

use super::form::{Field, Form, drag, typed};
use super::schema::{Schema, Shape, variant, variant_of};
use bevy_egui::egui::{CollapsingHeader, ComboBox, Id, TextEdit, Ui};
use headway_base::words::spaced;
use headway_scene::actor::{Colour, Name, Who};
use headway_scene::controller::ControllerKind;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::sync::Arc;

pub trait Editable: Serialize + DeserializeOwned + JsonSchema + 'static {}
impl<T: Serialize + DeserializeOwned + JsonSchema + 'static> Editable for T {}

/// The unit of each field with one of these names, and of the thresholds of these conditions.
const UNITS: [(&str, &str); 4] = [
    (
        "m",
        "Gap Position Lateral Travelled ahead at left length metres offset position s t width x y",
    ),
    (
        "s",
        "Time TimeGap TimeToCollision approach delay duration every foresight over period seconds time",
    ),
    ("m/s", "Speed desired_speed set_speed speed top_speed"),
    ("m/s²", "Accel accel decel max_accel max_brake"),
];

fn unit_of(name: &str) -> &'static str {
    UNITS.iter().find(|unit| unit.1.split(' ').any(|own| own == name)).map_or("", |unit| unit.0)
}

/// Lets `edit` change a value as JSON.
fn as_json<T: Editable>(
    form: &mut Form,
    value: &mut T,
    edit: impl FnOnce(&mut Form, Schema, &mut Value),
) {
    let root: Arc<Value> = form.ui.data_mut(|data| {
        let make = || Arc::new(schemars::schema_for!(T).to_value());
        data.get_temp_mut_or_insert_with(Id::new(std::any::TypeId::of::<T>()), make).clone()
    });
    let Ok(before) = serde_json::to_value(&*value) else { return };
    let mut json = before.clone();
    edit(form, Schema::of(&root), &mut json);
    if json != before
        && let Ok(changed) = serde_json::from_value(json)
    {
        *value = changed;
    }
}

impl Form<'_> {
    /// A value of any type.
    pub fn any<T: Editable>(&mut self, field: Field, value: &mut T) {
        as_json(self, value, |form, schema, json| form.value(field, schema, json));
    }

    /// Those fields of a record, or of a variant, that have had no row yet.
    pub fn rest<T: Editable>(&mut self, value: &mut T) {
        as_json(self, value, |form, schema, json| match schema.shape() {
            Shape::Variants(_) => form.content(["", "Value", "", ""], schema, json),
            _ => form.fields(schema, json, ""),
        });
    }

    /// The same, folded away.
    pub fn more<T: Editable>(&mut self, value: &mut T) {
        let (path, error) = (self.path.clone(), self.error);
        CollapsingHeader::new("More").id_salt((&path, "more")).show(self.ui, |ui| {
            Form { ui, error, path, notes: self.notes }.rest(value);
        });
    }

    /// `kind` is the variant that they are of.
    fn fields(&mut self, schema: Schema, json: &mut Value, kind: &str) {
        let Shape::Record(fields) = schema.shape() else { return };
        for (key, field) in fields {
            if self.notes.shown.contains(&format!("{}{key}", self.path)) {
                continue;
            }
            let before = json.get(key).cloned().unwrap_or_else(|| field.unwritten());
            let (mut value, unit) = (
                before.clone(),
                unit_of(if ["below", "above"].contains(&key) { kind } else { key }),
            );
            self.value([key, &spaced(key), unit, field.meaning], field, &mut value);
            if value != before {
                json[key] = value;
            }
        }
    }

    /// A row, and beneath it whatever does not fit in one.
    fn value(&mut self, field: Field, schema: Schema, json: &mut Value) {
        let is_long = matches!(schema.shape(), Shape::Record(_) | Shape::List(_) | Shape::Map(_));
        if is_long && !schema.is_optional {
            let title = json
                .as_array()
                .map_or(field[1].into(), |list| format!("{} ({})", field[1], list.len()));
            return self.fold((field[0], &title), false, |form| form.content(field, schema, json));
        }
        let id = Id::new((&self.path, field[0]));
        // An error within it is shown where it is.
        let own = format!("{}{}", self.path, field[0]);
        let error = self.error;
        self.error = error.filter(|error| error.field.as_ref() == Some(&own) || !json.is_object());
        self.row(field, |ui| inline(ui, id, schema, json, field[2]));
        self.error = error;
        if json.is_object() || (is_long && !json.is_null()) {
            self.ui.indent(id, |ui| {
                Form { ui, error, path: own + ".", notes: self.notes }.content(field, schema, json)
            });
        }
    }

    /// What is in a record, a list, a map or a variant.
    fn content(&mut self, field: Field, schema: Schema, json: &mut Value) {
        match schema.shape() {
            Shape::Record(_) => self.fields(schema, json, ""),
            Shape::List(entry) => self.sequence(field, entry, json),
            Shape::Map(entry) => self.map(entry, json),
            Shape::Variants(variants) => {
                let name = variant_of(json).to_string();
                let Some(inner) = variants.iter().find(|own| own.0 == name).and_then(|own| own.1)
                else {
                    return;
                };
                match inner.shape() {
                    Shape::Record(_) => self.fields(inner, &mut json[&name], &name),
                    Shape::List(entry) => self.sequence(field, entry, &mut json[&name]),
                    _ => self.value(["0", "Of", "", inner.meaning], inner, &mut json[&name]),
                }
            }
            _ => {}
        }
    }

    fn sequence(&mut self, [_, _, unit, meaning]: Field, entry: Schema, json: &mut Value) {
        let Some(list) = json.as_array_mut() else { return };
        let mut removed = None;
        for index in self.leaf("", list.len()) {
            let name = index.to_string();
            self.value([&name, &format!("No. {name}"), unit, meaning], entry, &mut list[index]);
            removed = removed.or(self
                .ui
                .small_button(format!("Remove no. {name}"))
                .clicked()
                .then_some(index));
        }
        if let Some(index) = removed {
            list.remove(index);
        }
        if self.ui.button("Add").clicked() {
            list.push(list.last().cloned().unwrap_or_else(|| entry.sample()));
        }
    }

    fn map(&mut self, entry: Schema, json: &mut Value) {
        let Some(map) = json.as_object_mut() else { return };
        map.retain(|key, value| {
            self.value([key, key, "", ""], entry, value);
            !self.ui.small_button(format!("Remove {key}")).clicked()
        });
        let mut new: Option<Name> = None;
        self.typed(["", "Add", "", "The name of a new entry"], &mut new, "a name");
        map.extend(new.map(|name| (name.to_string(), entry.sample())));
    }
}

/// Another variant, which keeps what it can of `old`: its fields, or all of it within.
fn recast(schema: Schema, name: &str, inner: Option<Schema>, old: &Value) -> Value {
    let wrapped = |inner: Schema| match inner.shape() {
        _ if inner.is(schema) => old.clone(),
        Shape::List(entry) if entry.is(schema) => json!([old]),
        Shape::Record(fields) => {
            let mut new = inner.sample();
            for (key, field) in fields {
                let kept =
                    old[variant_of(old)].get(key).filter(|_| matches!(field.shape(), Shape::Actor));
                if let Some(kept) = field.is(schema).then_some(old).or(kept) {
                    new[key] = kept.clone();
                }
            }
            new
        }
        _ => inner.sample(),
    };
    variant(name, inner.map(wrapped))
}

/// Lets `edit` change a plain value as a `T`.
fn through<T: Serialize + DeserializeOwned>(json: &mut Value, edit: impl FnOnce(&mut T) -> bool) {
    if let Ok(mut value) = serde_json::from_value(json.clone())
        && edit(&mut value)
    {
        *json = json!(value);
    }
}

fn retyped<T>(ui: &mut Ui, id: Id, json: &mut Value, hint: &str)
where
    T: Serialize + DeserializeOwned + Copy + std::fmt::Display + std::str::FromStr<Err = String>,
{
    through(json, |value: &mut T| {
        let mut text = Some(*value);
        typed(ui, id, &mut text, hint);
        *value = text.unwrap_or(*value);
        true
    });
}

/// What of a value goes on its label's line.
fn inline(ui: &mut Ui, id: Id, schema: Schema, json: &mut Value, unit: &str) {
    if schema.is_optional {
        let (mut is_given, words) =
            (!json.is_null(), if json.is_null() { "not given" } else { "" });
        if ui.checkbox(&mut is_given, words).changed() {
            *json = if is_given { schema.sample() } else { Value::Null };
        }
    }
    match schema.shape() {
        _ if json.is_null() => {}
        Shape::Flag => through(json, |is_on| ui.checkbox(is_on, "").changed()),
        Shape::Number => through(json, |number: &mut f64| ui.add(drag(number, unit)).changed()),
        Shape::Whole { is_signed: true } => {
            through(json, |number: &mut i32| ui.add(drag(number, "")).changed())
        }
        Shape::Whole { .. } => through(json, |number: &mut u64| ui.add(drag(number, "")).changed()),
        Shape::Text => through(json, |text: &mut String| {
            ui.add(TextEdit::singleline(text).desired_width(150.0)).changed()
        }),
        Shape::Actor => retyped::<Who>(ui, id, json, "number or name"),
        Shape::Name => retyped::<Name>(ui, id, json, ""),
        Shape::Colour => {
            through(json, |Colour(rgb): &mut Colour| ui.color_edit_button_srgb(rgb).changed())
        }
        Shape::Any => {
            let kept = ui.data(|data| data.get_temp::<String>(id));
            let mut text = kept.unwrap_or(json.as_str().map_or(json.to_string(), String::from));
            let response = ui.add(TextEdit::singleline(&mut text).desired_width(120.0));
            if response.changed() {
                let plain =
                    text.parse().ok().filter(|read: &Value| read.is_number() || read.is_boolean());
                *json = plain.unwrap_or(json!(text));
            }
            let is_typing = response.has_focus();
            ui.data_mut(|data| {
                if is_typing { _ = data.insert_temp(id, text) } else { data.remove::<String>(id) }
            });
        }
        Shape::Tuple(parts) => {
            for (index, part) in parts.into_iter().enumerate() {
                inline(ui, id.with(index), part, &mut json[index], unit);
            }
        }
        Shape::Variants(variants) => {
            let name = variant_of(json).to_string();
            let controller =
                |name: &str| serde_json::from_value::<ControllerKind>(json!(name)).ok();
            let are_controllers = variants.iter().all(|own| controller(own.0).is_some());
            let shown = |name: &str| match controller(name) {
                Some(kind) if are_controllers => kind.title().into(),
                _ if name.starts_with(char::is_uppercase) => spaced(name),
                _ => name.into(),
            };
            ComboBox::from_id_salt(id)
                .width(130.0)
                .height(400.0)
                .selected_text(shown(&name))
                .show_ui(ui, |ui| {
                    for (own, inner) in variants {
                        let mut option = ui.selectable_label(own == name, shown(own));
                        if let Some(meaning) =
                            inner.map(|inner| inner.meaning).filter(|meaning| !meaning.is_empty())
                        {
                            option = option.on_hover_text(meaning);
                        }
                        if option.clicked() && own != name {
                            *json = recast(schema, own, inner, json);
                        }
                    }
                });
        }
        Shape::Record(_) | Shape::List(_) | Shape::Map(_) => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use headway_scene::file::SceneFile;

    /// Each value that the form can first give a field: one for each variant, and for each field in it.
    fn offers(schema: Schema, depth: usize) -> Vec<Value> {
        let within =
            |inner: Schema| if depth > 0 { offers(inner, depth - 1) } else { vec![inner.sample()] };
        match schema.shape() {
            Shape::Any => panic!("a value has no form"),
            Shape::List(entry) => within(entry).into_iter().map(|value| json!([value])).collect(),
            Shape::Variants(variants) => {
                let each = |(name, inner): (&str, Option<Schema>)| match inner {
                    Some(inner) => {
                        within(inner).into_iter().map(|value| variant(name, Some(value))).collect()
                    }
                    None => vec![json!(name)],
                };
                variants.into_iter().flat_map(each).collect()
            }
            Shape::Record(fields) => {
                let with = |key: &str, value: Value| {
                    let mut record = schema.sample();
                    record[key] = value;
                    record
                };
                fields
                    .into_iter()
                    .flat_map(|(key, field)| {
                        within(field).into_iter().map(move |value| with(key, value))
                    })
                    .collect()
            }
            _ => vec![schema.sample()],
        }
    }

    #[test]
    fn the_form_reaches_every_field_and_variant_and_shows_true_defaults() {
        let root = schemars::schema_for!(SceneFile).to_value();
        let all = offers(Schema::of(&root), 6);
        assert!(all.len() > 1000, "{}", all.len());
        for offer in all {
            serde_json::from_value::<SceneFile>(offer.clone())
                .unwrap_or_else(|error| panic!("{error}: {offer}"));
        }
        let Shape::Record(fields) = Schema::of(&root).shape() else { panic!("it is a record") };
        for (key, field) in fields {
            let read: SceneFile =
                serde_json::from_value(json!({ key: field.unwritten() })).unwrap();
            assert_eq!(read, SceneFile::default(), "{key}");
        }
    }
}
