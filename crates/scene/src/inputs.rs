//! A driver's inputs, tick by tick. With them a scene replays a drive exactly.

use headway_model::manual_control::Controls;
use std::sync::{Arc, PoisonError, RwLock};

pub const FILE_NAME: &str = "inputs.csv";
/// The columns that are read, each with its largest size.
pub const COLUMNS: [(&str, f64); 5] =
    [("time", 1e7), ("throttle", 1.0), ("brake", 1.0), ("steering", 1800.0), ("engage", 1.0)];

/// Each change of the controls, with the tick from which it holds. Clones share the list.
#[derive(Clone, Default)]
pub struct Inputs(Arc<RwLock<Vec<(u64, Controls)>>>);

impl Inputs {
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
