//! Driver-behaviour studies, from a protocol to a results table.

pub mod admission;
pub mod analysis;
pub mod cabin;
mod console;
mod detection;
pub mod dictionary;
pub mod order;
pub mod outline;
pub mod pilot;
pub mod plan;
pub mod protocol;
mod protocol_file;
pub mod questionnaire;
pub mod replay;
mod resolve;
pub mod step;
pub mod trial;
pub mod visit;
