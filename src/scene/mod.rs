//! RON text → a checked scene. The types as they are written come first, and the code that checks
//! them after.

pub mod attachments;
mod builtin;
mod casting;
pub(crate) mod check;
mod checked;
pub(crate) mod controller;
pub(crate) mod defaults;
pub(crate) mod departures;
pub(crate) mod edit;
pub(crate) mod events;
pub(crate) mod file;
pub(crate) mod fleet;
pub(crate) mod flows;
pub(crate) mod guard_start;
pub(crate) mod import;
pub(crate) mod inputs;
pub(crate) mod lineup;
mod load;
pub(crate) mod outline;
pub(crate) mod outside;
pub(crate) mod presentation;
pub(crate) mod preset;
pub(crate) mod routing;
pub(crate) mod syntax;
pub(crate) mod trace;
mod validate;
pub(crate) mod vehicle_setup;

pub(crate) use builtin::BUILT_IN;
pub use checked::Scene;
