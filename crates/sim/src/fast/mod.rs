//! Ways to advance plain scenes that leave out what those have no use for.
//!
//! `direct` and `linear` are for the paper's own case, where nothing has to be sensed, decided or
//! limited; `scene::departures` says when it applies.

pub mod direct;
pub mod linear;
pub mod pair;
