//! Reads the JSON schema of a scene's types: what a value can be, and what it first is.

use serde_json::{Map, Value, json};

/// The schema of one value, with its references followed.
#[derive(Clone, Copy)]
pub struct Schema<'a> {
    root: &'a Value,
    own: &'a Value,
    pub is_optional: bool,
    pub meaning: &'a str,
    default: Option<&'a Value>,
}

pub enum Shape<'a> {
    Flag,
    Whole {
        is_signed: bool,
    },
    Number,
    Text,
    Actor,
    Name,
    Colour,
    /// A number, a flag or a text.
    Any,
    Record(Vec<(&'a str, Schema<'a>)>),
    Map(Schema<'a>),
    Tuple(Vec<Schema<'a>>),
    List(Schema<'a>),
    /// Each with what it holds.
    Variants(Vec<(&'a str, Option<Schema<'a>>)>),
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn has_type(schema: &Value, name: &str) -> bool {
    schema["type"] == name || items(&schema["type"]).any(|own| own == name)
}

impl<'a> Schema<'a> {
    pub fn of(root: &'a Value) -> Self {
        Self { root, own: root, is_optional: false, meaning: "", default: None }.part(root)
    }

    fn part(self, mut own: &'a Value) -> Self {
        let mut part = Self { is_optional: false, meaning: "", default: None, ..self };
        loop {
            if part.meaning.is_empty() {
                part.meaning = own["description"].as_str().unwrap_or_default();
            }
            part.default = part.default.or(own.get("default"));
            let may_be_null = items(&own["anyOf"]).any(|one| has_type(one, "null"));
            part.is_optional |= may_be_null || has_type(own, "null");
            own = match own["$ref"].as_str().and_then(|path| self.root.pointer(&path[1..])) {
                Some(named) => named,
                None if may_be_null => &own["anyOf"][0],
                None => return Self { own, ..part },
            };
        }
    }

    /// Whether they are of one type.
    pub fn is(self, other: Self) -> bool {
        std::ptr::eq(self.own, other.own)
    }

    pub fn shape(self) -> Shape<'a> {
        let own = self.own;
        let fields = |of: &'a Value| of["properties"].as_object().into_iter().flatten();
        if own.get("enum").or(own.get("oneOf")).is_some() {
            let variants = std::iter::once(own).chain(items(&own["oneOf"])).flat_map(|one| {
                let bare = items(&one["enum"]).chain(one.get("const")).filter_map(Value::as_str);
                bare.map(|name| (name, None))
                    .chain(fields(one).map(move |(name, inner)| (&**name, Some(self.part(inner)))))
            });
            return Shape::Variants(variants.collect());
        }
        match own["format"].as_str() {
            Some("actor") => Shape::Actor,
            Some("name") => Shape::Name,
            Some("colour") => Shape::Colour,
            _ if has_type(own, "boolean") => Shape::Flag,
            _ if has_type(own, "integer") => {
                Shape::Whole { is_signed: own.get("minimum").is_none() }
            }
            _ if has_type(own, "number") => Shape::Number,
            _ if has_type(own, "string") => Shape::Text,
            _ if own.get("prefixItems").is_some() => {
                Shape::Tuple(items(&own["prefixItems"]).map(|one| self.part(one)).collect())
            }
            _ if has_type(own, "array") => match own["maxItems"].as_u64() {
                Some(count) => Shape::Tuple(vec![self.part(&own["items"]); count as usize]),
                None => Shape::List(self.part(&own["items"])),
            },
            _ if own["additionalProperties"].is_object() => {
                Shape::Map(self.part(&own["additionalProperties"]))
            }
            _ if has_type(own, "object") => {
                Shape::Record(fields(own).map(|(key, one)| (&**key, self.part(one))).collect())
            }
            _ => Shape::Any,
        }
    }

    /// What it is while a file leaves it out.
    pub fn unwritten(self) -> Value {
        match self.shape() {
            _ if self.is_optional => Value::Null,
            Shape::Number if self.default.is_none() => json!(0.0),
            _ => self.sample(),
        }
    }

    /// What it is when it is first given.
    pub fn sample(self) -> Value {
        if let Some(default) = self.default.filter(|default| !default.is_null()) {
            return default.clone();
        }
        match self.shape() {
            Shape::Flag => json!(false),
            Shape::Whole { .. } | Shape::Actor => json!(0),
            Shape::Number | Shape::Any => json!(1.0),
            Shape::Text => json!(""),
            Shape::Name => json!("name"),
            Shape::Colour => json!("red"),
            Shape::Map(_) => json!({}),
            Shape::List(_) => json!([]),
            Shape::Tuple(parts) => parts.into_iter().map(Self::sample).collect(),
            Shape::Variants(variants) => variants
                .first()
                .map_or(Value::Null, |(name, inner)| variant(name, inner.map(Self::sample))),
            Shape::Record(fields) => {
                // A measure needs a threshold, though either will do.
                let is_needed = |key: &str| {
                    key == "below" || items(&self.own["required"]).any(|own| own == key)
                };
                let needed = fields.into_iter().filter(|field| is_needed(field.0));
                Value::Object(
                    needed.map(|(key, field)| (key.into(), field.sample())).collect::<Map<_, _>>(),
                )
            }
        }
    }
}

pub fn variant(name: &str, inner: Option<Value>) -> Value {
    inner.map_or(json!(name), |inner| json!({ name: inner }))
}

/// The name of the variant that `value` is.
pub fn variant_of(value: &Value) -> &str {
    value.as_str().or_else(|| Some(value.as_object()?.keys().next()?)).unwrap_or_default()
}
