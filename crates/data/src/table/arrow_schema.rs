//! Parquet has no type for a duration. Arrow, and so pandas and Polars, write plain integers, and
//! keep the unit in a copy of their own schema.

use arrow_ipc::{Field, TimeUnit};
use base64::Engine;
use parquet::file::metadata::FileMetaData;
use std::collections::HashMap;

fn duration(field: Field) -> Option<(String, f64)> {
    let tick = match field.type_as_duration()?.unit() {
        TimeUnit::SECOND => 1.0,
        TimeUnit::MILLISECOND => 1e-3,
        TimeUnit::MICROSECOND => 1e-6,
        TimeUnit::NANOSECOND => 1e-9,
        _ => return None,
    };
    Some((field.name()?.into(), tick))
}

/// For each column of durations, by its name: the seconds in one count.
pub fn durations(file: &FileMetaData) -> Option<HashMap<String, f64>> {
    let stored = file.key_value_metadata()?.iter().find(|entry| entry.key == "ARROW:schema")?;
    let bytes = base64::engine::general_purpose::STANDARD.decode(stored.value.as_ref()?).ok()?;
    // A message starts with its length, and in all but the first versions with a marker before
    // that.
    let message = bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?;
    let fields = arrow_ipc::root_as_message(message).ok()?.header_as_schema()?.fields()?;
    Some(fields.iter().take(file.schema_descr().num_columns()).filter_map(duration).collect())
}
