//! Recordings as they are read, and the drivers that are fitted to them.

mod data;
mod data_formats;
mod data_guesses;
mod data_loggers;
mod data_physics;
mod fits;

use headway_data::OnDisk;
use headway_scene::Scene;
use headway_testkit::*;
