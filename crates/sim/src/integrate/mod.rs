//! Moves every vehicle through one slice.
//!
//! Those that replay a recording, whose command is [`held`] or that have model [`drivers`] need
//! nothing more, and go first. The [`continuous`] ones then go from the front of the road to the
//! back, each reading the path that the car ahead has just taken.

mod boxes;
pub mod contact;
pub mod continuous;
pub mod drivers;
pub mod held;
pub mod lanes;
pub mod near;
pub mod virtual_platoon;
