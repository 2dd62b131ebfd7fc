//! What a scene's file can hold, as a JSON schema, from which an editor can make a form.
//!
//! Most types derive their part of it. Those here are written as text, and say which.

use super::actor::{Colour, Name, Who};
use super::recording::anchors::{Anchor, GapEnds};
use super::recording::units::{LengthUnit, SpeedUnit, TimeUnit};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use std::borrow::Cow;

macro_rules! written_as {
    ($($kind:ident => $schema:expr,)*) => {$(
        impl JsonSchema for $kind {
            fn schema_name() -> Cow<'static, str> {
                stringify!($kind).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                $schema
            }
        }
    )*};
}

fn one_of<T: Into<String>>(all: impl IntoIterator<Item = T>) -> Schema {
    let names: Vec<String> = all.into_iter().map(T::into).collect();
    json_schema!({"type": "string", "enum": names})
}

written_as! {
    Who => json_schema!({"type": ["integer", "string"], "format": "actor"}),
    Name => json_schema!({"type": "string", "format": "name"}),
    Colour => json_schema!({"type": "string", "format": "colour"}),
    SpeedUnit => one_of(SpeedUnit::ALL),
    TimeUnit => one_of(TimeUnit::ALL),
    LengthUnit => one_of(LengthUnit::ALL),
    Anchor => one_of(Anchor::ALL),
    GapEnds => one_of(GapEnds::ALL),
}
