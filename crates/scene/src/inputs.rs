//! A driver's inputs, tick by tick. With them a scene replays a drive exactly.

use headway_model::manual_control::Controls;
use std::sync::{Arc, PoisonError, RwLock};

pub const FILE_NAME: &str = "inputs.csv";
/// The columns that are read, each with its range. Those after the first [`REQUIRED`] may be absent.
pub const COLUMNS: [(&str, f64, f64); 9] = [
    ("time", 0.0, 1e7),
    ("throttle", 0.0, 1.0),
    ("brake", 0.0, 1.0),
    ("steering", -1800.0, 1800.0),
    ("engage", 0.0, 1.0),
    ("cancel", 0.0, 1.0),
    ("speed_button", -1.0, 1.0),
    ("gap_button", -1.0, 1.0),
    ("indicator", -1.0, 1.0),
];
pub const REQUIRED: usize = 5;

/// The time and the controls in a row of [`COLUMNS`].
pub fn of_row(row: [f64; COLUMNS.len()]) -> (f64, Controls) {
    let [time, throttle, brake, steering, engage, cancel, ways @ ..] = row;
    let [speed_button, gap_button, indicator] = ways.map(|way| way.round() as i8);
    let [engage, cancel] = [engage, cancel].map(|button| button > 0.5);
    (
        time,
        Controls { throttle, brake, steering, engage, cancel, speed_button, gap_button, indicator },
    )
}

/// The reverse of [`of_row`].
pub fn as_row(time: f64, controls: Controls) -> [f64; COLUMNS.len()] {
    let Controls { throttle, brake, steering, engage, cancel, speed_button, gap_button, indicator } =
        controls;
    let [engage, cancel] = [engage, cancel].map(f64::from);
    let [speed_button, gap_button, indicator] =
        [speed_button, gap_button, indicator].map(f64::from);
    [time, throttle, brake, steering, engage, cancel, speed_button, gap_button, indicator]
}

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
