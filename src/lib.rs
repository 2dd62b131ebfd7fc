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

mod cli;
#[doc(hidden)]
pub mod embed;
#[cfg(feature = "gui")]
mod film;
#[cfg(feature = "gui")]
mod lab;
mod library;
#[cfg(feature = "gui")]
mod publish;
#[cfg(feature = "gui")]
mod workbench;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use headway_base::error::Error;
pub use headway_model::control::own::{Controller, Message, Neighbour, Packet, Seen};
pub use headway_model::control::{ControlLaw, Heard, Surroundings};
pub use headway_simulation::world::airwaves::ChannelLoad;
pub use headway_simulation::{Summary, VehicleState, VehicleSummary};
pub use library::{Scene, Simulation};
