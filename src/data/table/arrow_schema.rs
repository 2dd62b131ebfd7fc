//! Parquet has no type for a duration. Arrow, and so pandas and Polars, write plain integers, and keep the unit in a copy
//! of their own schema.

use base64::Engine;
use parquet::file::metadata::FileMetaData;
use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{FieldRef, MessageHeaderRef, MessageRef, TimeUnit, TypeRef};
use std::collections::HashMap;

fn duration(field: FieldRef) -> Option<(String, f64)> {
    let TypeRef::Duration(duration) = field.type_().ok()?? else { return None };
    let tick = match duration.unit().ok()? {
        TimeUnit::Second => 1.0,
        TimeUnit::Millisecond => 1e-3,
        TimeUnit::Microsecond => 1e-6,
        TimeUnit::Nanosecond => 1e-9,
    };
    Some((field.name().ok()??.into(), tick))
}

/// For each column of durations, by its name: the seconds in one count.
pub fn durations(file: &FileMetaData) -> Option<HashMap<String, f64>> {
    let stored = file.key_value_metadata()?.iter().find(|entry| entry.key == "ARROW:schema")?;
    let bytes = base64::engine::general_purpose::STANDARD.decode(stored.value.as_ref()?).ok()?;
    // A message starts with its length, and in all but the first versions with a marker before that.
    let message = bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?;
    let MessageHeaderRef::Schema(schema) = MessageRef::read_as_root(message).ok()?.header().ok()?? else { return None };
    let fields = schema.fields().ok()??.iter().take(file.schema_descr().num_columns());
    Some(fields.filter_map(|field| duration(field.ok()?)).collect())
}
