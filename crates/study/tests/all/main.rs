//! Trials and their measures.

mod study;

use headway_simulation::event::Entry;
use headway_simulation::{Simulation, VehicleState};
use headway_testkit::*;
