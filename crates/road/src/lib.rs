//! Roads: what a scene writes of one, OpenDRIVE files, and the [`Graph`] of lanes that the
//! simulation drives on.
//!
//! The graph is made of ways. Each is a [`Route`]: one carriageway with its ramps. A place on it is
//! a `position` along it, and a `lateral` distance from the middle of lane 0 towards the overtaking
//! side. Lanes are numbered that way too, so a ramp's lane is negative. In these coordinates every
//! lane is [`LANE_WIDTH`] wide and as long as lane 0. [`Route::point`] turns them into the map's,
//! and [`Route::excess`] gives each lane its own length.

pub mod atlas;
pub mod centre_line;
mod corridor;
pub mod graph;
pub mod guide;
mod joints;
pub mod network;
mod numbering;
pub mod opendrive;
pub mod opposite;
mod paver;
pub mod paving;
mod picking;
pub mod place;
mod plan;
pub mod projection;
mod remarks;
pub mod roaming;
pub mod route;
mod search;
mod shape;
pub mod spec;
mod tracing;
pub mod xml;

pub use graph::Graph;
pub use route::Route;

pub const LANE_WIDTH: f64 = 3.6;
/// The most lanes that a scene's `lanes` can ask for.
pub const MAX_LANES: usize = 8;
/// The lane numbers that a route can have.
pub const LANE_NUMBERS: std::ops::Range<i32> = -14..16;

/// x east, y north and z up, m.
pub type Point = nalgebra::Vector3<f64>;
