//! What the Python module is built on. It is no part of the public API, and may change with any
//! release.

mod episodes;
mod recordings;
mod scenes;
mod session;
mod sweeps;
mod tables;

pub use crate::cli::run_with as run_command_line;
#[cfg(feature = "gui")]
pub use crate::workbench::offscreen;
pub use episodes::Episode;
pub use headway_output::response::Swings;
pub use headway_output::search::{Goal, Search};
pub use headway_scene::Scene;
pub use recordings::{Recording, Track, read_recording};
pub use scenes::{
    Change, Own, Portable, Source, built_in, certify, leaders, load, own, vehicle_names, warnings,
};
pub use session::{Logging, READINGS, Saved, Session};
pub use sweeps::{Host, Reply, SweepSource, outcome};
pub use tables::{Column, Table, read_table};

use headway_base::error::Error;
use std::time::{Duration, Instant};

/// The error of work that was asked to stop.
pub fn interrupted() -> Error {
    Error::failure("interrupted")
}

/// Asks whether to stop, but only now and then, since asking may have to wait for the interpreter.
struct Watch<'a> {
    wants_stop: &'a mut dyn FnMut() -> bool,
    asked: Instant,
}

impl<'a> Watch<'a> {
    const INTERVAL: Duration = Duration::from_millis(100);

    fn new(wants_stop: &'a mut dyn FnMut() -> bool) -> Self {
        Self { wants_stop, asked: Instant::now() }
    }

    fn stops(&mut self) -> bool {
        if self.asked.elapsed() < Self::INTERVAL {
            return false;
        }
        let stops = (self.wants_stop)();
        self.asked = Instant::now();
        stops
    }
}
