//! The log of what happens in a run.

use crate::error::Error;
use bevy::ecs::prelude::*;
use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Entry {
    pub time: f64,
    pub vehicle: usize,
    pub event: &'static str,
    pub detail: String,
}

/// Events after which the per-car certificate's conditions no longer hold.
const BREACHES: [&str; 9] = [
    "reversing",
    "saturation",
    "barrier_reached",
    "radio_outage",
    "radio_fallback",
    "new_predecessor",
    "engine_change",
    "guard_on",
    "manual_control",
];

#[derive(Resource, Clone, Default)]
pub struct Journal {
    /// Entries that the simulation's owner has not yet taken.
    pub entries: Vec<Entry>,
    pub first_breach: Option<Entry>,
    /// Why the run cannot go on.
    pub fault: Option<Error>,
}

impl Journal {
    pub fn log(&mut self, time: f64, vehicle: usize, event: &'static str, detail: impl Into<String>) {
        let entry = Entry { time: rounded_time(time), vehicle, event, detail: detail.into() };
        if self.first_breach.is_none() && BREACHES.contains(&event) {
            self.first_breach = Some(entry.clone());
        }
        self.entries.push(entry);
    }
}

/// A time without the rounding noise of `tick · dt`.
pub fn rounded_time(time: f64) -> f64 {
    (time * 1e9).round() / 1e9
}
