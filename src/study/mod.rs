//! Driver-behaviour studies, from a protocol to a results table.

pub mod analysis;
mod detection;
pub mod dictionary;
pub mod order;
pub mod pilot;
pub mod protocol;
pub mod questionnaire;
pub mod trial;
pub mod visit;

#[cfg(feature = "gui")]
pub mod window;
