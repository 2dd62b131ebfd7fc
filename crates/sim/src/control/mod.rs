//! What each vehicle asks of its engine: everything that is decided at an instant and then held.

pub mod brake_hold;
pub mod drivers;
pub mod guard;
pub mod inner;
pub mod leaders;
pub mod overrides;
mod own;
pub mod road_ahead;
pub mod sampled;
