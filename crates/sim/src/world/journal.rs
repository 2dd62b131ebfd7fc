//! The log of what happens in a run.

use crate::event::{Entry, EventKind};
use bevy_ecs::prelude::*;
use headway_base::error::Error;
use headway_model::time::rounded_time;

/// An unstable loop reaches its barrier again and again. That is logged anew only after this long
/// without, s.
const BARRIER_QUIET: f64 = 1.0;
const MOST_SKIPPED: usize = 20;

#[derive(Resource, Clone, Default)]
pub struct Journal {
    /// Entries that the simulation's owner has not yet taken.
    pub entries: Vec<Entry>,
    /// Those of the present slice.
    fresh: Vec<Entry>,
    /// How many vehicles the scene lists.
    listed: usize,
    pub first_breach: Option<Entry>,
    /// The first few entries that say that an event was not carried out.
    pub skipped: Vec<Entry>,
    /// Why the run cannot go on.
    pub fault: Option<Error>,
    /// Whether the present tick has ended a trip or a detector's period. Their rows last only until
    /// the next tick, so the run pauses for its owner to read them.
    pub has_rows: bool,
}

impl Journal {
    pub fn new(listed: usize) -> Self {
        Self { listed, ..Self::default() }
    }

    pub fn log(&mut self, time: f64, vehicle: usize, event: EventKind, detail: impl Into<String>) {
        if vehicle >= self.listed && event.is_internal() {
            return;
        }
        self.fresh.push(Entry { time: rounded_time(time), vehicle, event, detail: detail.into() });
    }

    /// `last` is when that vehicle last reached it.
    pub fn barrier_reached(&mut self, time: f64, vehicle: usize, last: &mut f64) {
        if time - std::mem::replace(last, time) > BARRIER_QUIET {
            self.log(
                time,
                vehicle,
                EventKind::BarrierReached,
                "its reference restarts from the actual state",
            );
        }
    }

    pub fn fail(&mut self, fault: Error) {
        self.fault.get_or_insert(fault);
    }

    /// Files the slice's entries by time and then by vehicle, since the order of a query is not
    /// defined.
    pub fn close_slice(&mut self) {
        if self.fresh.is_empty() {
            return;
        }
        self.fresh.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.vehicle.cmp(&b.vehicle)));
        if self.first_breach.is_none() {
            self.first_breach =
                self.fresh.iter().find(|entry| entry.event.breaches_certificate()).cloned();
        }
        let skipped = self.fresh.iter().filter(|entry| {
            matches!(entry.event, EventKind::EventSkipped | EventKind::EventMistimed)
        });
        self.skipped.extend(skipped.take(MOST_SKIPPED - self.skipped.len()).cloned());
        self.entries.append(&mut self.fresh);
    }
}
