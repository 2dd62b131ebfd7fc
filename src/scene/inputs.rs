//! A driver's inputs, tick by tick. With them a scene replays a drive exactly.

use crate::data::table::Table;
use crate::error::{Error, Result};
use crate::model::manual_control::Controls;
use std::path::Path;
use std::sync::{Arc, PoisonError, RwLock};

pub const FILE_NAME: &str = "inputs.csv";
/// The columns that are read, each with its largest size.
pub const COLUMNS: [(&str, f64); 5] =
    [("time", 1e7), ("throttle", 1.0), ("brake", 1.0), ("steering", 1800.0), ("engage", 1.0)];

/// Each change of the controls, with the tick from which it holds. Clones share the list.
#[derive(Clone, Default)]
pub struct Inputs(Arc<RwLock<Vec<(u64, Controls)>>>);

impl Inputs {
    pub fn read(path: &Path, tick_at: impl Fn(f64) -> u64) -> Result<Self> {
        let (table, inputs, mut columns) = (Table::read(path)?, Self::default(), Vec::new());
        for (name, most) in COLUMNS {
            let (values, least) = (
                table.strict(name).map_err(|error| error.in_file(path))?,
                if name == "steering" { -most } else { 0.0 },
            );
            let in_order = |row: usize| name != "time" || row == 0 || values[row - 1] < values[row];
            if let Some(row) = (0..table.len())
                .find(|row| !(least..=most).contains(&values[*row]) || !in_order(*row))
            {
                let advice =
                    format!("use a value from {least} to {most}, and rows in order of time");
                return Err(Error::field(name, advice).on_line(table.line(row)).in_file(path));
            }
            columns.push(values);
        }
        for [time, throttle, brake, steering, engage] in crate::data::table::across(&columns) {
            inputs
                .push(tick_at(time), Controls { throttle, brake, steering, engage: engage > 0.5 });
        }
        Ok(inputs)
    }

    pub fn push(&self, tick: u64, controls: Controls) {
        let mut changes = self.0.write().unwrap_or_else(PoisonError::into_inner);
        if changes.last().is_none_or(|last| last.1 != controls) {
            changes.push((tick, controls));
        }
    }

    pub fn at(&self, tick: u64) -> Controls {
        let changes = self.0.read().unwrap_or_else(PoisonError::into_inner);
        changes[..changes.partition_point(|change| change.0 <= tick)]
            .last()
            .map(|change| change.1)
            .unwrap_or_default()
    }
}
