//! The ECS world and its fixed tick. Every use of Headway advances this same schedule.
//!
//! [`world`] holds the components and resources. Each stage of [`schedule::Stage`] has a module of
//! systems, and [`fast`] has those that stand in for several stages in the paper's own case.

mod actuate;
pub mod assembly;
mod control;
mod decide;
pub mod event;
mod fast;
pub mod fault;
mod integrate;
mod observe;
mod populate;
mod readout;
mod schedule;
mod sense;
mod simulation;
mod snapshot;
mod state;
pub mod world;

pub use decide::seat::{Mode, Seat};
pub use observe::detectors::Reading;
pub use observe::exposure::{Exposure, STILL};
pub use observe::summary::{Summary, VehicleSummary};
pub use simulation::Simulation;
pub use snapshot::Snapshot;
pub use state::{LinkState, VehicleState, blend};
pub use world::vehicle::Role;
