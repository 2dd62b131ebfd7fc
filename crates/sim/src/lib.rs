//! The ECS world and its fixed tick. Every use of Headway advances this same schedule.
//!
//! [`world`] holds the components and resources. Each feature is a [`plugin`], and [`schedule`]
//! has the order of their systems and [`pass`]es. [`fast`] has those that stand in for several in the paper's own
//! case.

mod actuate;
pub mod assembly;
mod control;
mod decide;
pub mod event;
mod fast;
pub mod fault;
mod integrate;
mod observe;
mod pass;
mod plugin;
mod plugins;
mod populate;
mod program;
mod readout;
mod schedule;
mod script;
mod sense;
mod simulation;
mod snapshot;
mod state;
pub mod world;

pub use decide::seat::Seat;
pub use fast::pair::Pair;
pub use observe::detectors::Reading;
pub use observe::exposure::{Exposure, STILL};
pub use observe::summary::{Summary, VehicleSummary};
pub use observe::trips::Trip;
pub use readout::Whereabouts;
pub use script::watch::{Watch, still_waiting};
pub use sense::nearby::in_view;
pub use simulation::Simulation;
pub use snapshot::Snapshot;
pub use state::{LinkState, RollingState, SeatState, VehicleState, blend};
pub use world::contacts::APART;
pub use world::looks::Lights;
pub use world::owners::Mode;
pub use world::vehicle::Role;
