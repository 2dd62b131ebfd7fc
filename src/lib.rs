//! Headway simulates vehicle platoons under cooperative adaptive cruise control.
//!
//! ```
//! let scene = headway::Scene::load("mixed_fleet")?;
//! let mut simulation = headway::Simulation::new(&scene);
//! while !simulation.is_finished() {
//!     simulation.tick()?;
//! }
//! assert_eq!(simulation.summary().collisions, 0);
//! # Ok::<(), headway::Error>(())
//! ```
//!
//! To try a controller of your own, implement [`Controller`] and pass it to
//! [`Scene::with_controller`]. One with no state can instead be a [`ControlLaw`], which runs
//! continuously.

// The headless build leaves out the only callers of much that the window shares with it.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod cabin;
mod certificate;
mod claim;
mod cli;
mod data;
mod disk;
#[doc(hidden)]
pub mod embed;
mod error;
#[cfg(feature = "gui")]
mod film;
mod fit;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
#[cfg(feature = "gui")]
mod hud;
mod model;
mod output;
mod playback;
mod road;
mod scene;
mod sim;
mod study;
mod sweep;
mod text;
mod threads;
#[cfg(feature = "gui")]
mod view;
#[cfg(feature = "gui")]
mod workbench;

#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use error::Error;
pub use model::control::own::{Controller, Message, Seen};
pub use model::control::{ControlLaw, Heard, Surroundings};
pub use scene::Scene;
pub use sim::{Simulation, Summary, VehicleState, VehicleSummary};
