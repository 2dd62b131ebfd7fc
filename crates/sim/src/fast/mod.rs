//! The paper's own case, where nothing has to be sensed, decided or limited. `scene::departures`
//! says when it applies.
//!
//! Every vehicle then has the same components, and they were spawned in order, so a query gives
//! them from the leader back.

pub mod direct;
pub mod linear;
