//! The ECS world and its fixed tick. Every use of Headway advances this same schedule.
//!
//! [`world`] holds the components and resources. Each stage of [`schedule::Stage`] has a module of
//! systems, and [`fast`] has those that stand in for several stages in the paper's own case.

mod actuate;
pub(crate) mod assembly;
mod control;
mod decide;
pub(crate) mod event;
mod fast;
pub(crate) mod fault;
mod integrate;
mod observe;
mod populate;
mod readout;
mod schedule;
mod sense;
mod simulation;
mod snapshot;
mod state;
pub(crate) mod world;

pub(crate) use decide::seat::{Mode, Seat};
pub(crate) use observe::detectors::Reading;
pub(crate) use observe::exposure::{Exposure, STILL};
pub use observe::summary::{Summary, VehicleSummary};
pub use simulation::Simulation;
pub(crate) use snapshot::Snapshot;
pub use state::VehicleState;
pub(crate) use state::{LinkState, blend};
pub(crate) use world::vehicle::Role;
