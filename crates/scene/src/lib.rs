//! RON text → a checked scene. The types as they are written come first, and the code that checks
//! them after.

pub mod action;
pub mod actor;
mod builtin;
mod casting;
pub mod check;
mod checked;
mod compile;
pub mod condition;
pub mod controller;
pub mod defaults;
pub mod departures;
pub mod edit;
pub mod equipment;
pub mod events;
pub mod file;
pub mod files;
pub mod fleet;
pub mod flows;
pub mod guard_start;
pub mod inputs;
pub mod itinerary;
pub mod lineup;
mod load;
pub mod manoeuvre;
pub mod names;
pub mod outline;
pub mod outside;
pub mod outsider;
pub mod place;
pub mod plan;
pub mod platoon_setup;
pub mod presentation;
pub mod preset;
pub mod promises;
pub mod recording;
pub mod routing;
pub mod scenario;
pub mod syntax;
pub mod trace;
mod validate;
pub mod vehicle_setup;

pub use builtin::{BUILT_IN, built_in};
pub use checked::Scene;
pub use validate::events::MAX_EVENTS;
