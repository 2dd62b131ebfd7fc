//! The controllers, one to a file.
//!
//! A [`ControlLaw`] turns what a follower senses straight into a command. The paper's controller
//! has states, and is integrated with its vehicle as one [`paper::ClosedLoop`]. Either can instead
//! run at a fixed rate, in [`sampled`]. An [`own::Controller`] is the user's.

mod acc;
pub mod baseline;
pub mod cadence;
mod consensus;
pub mod engine_estimator;
mod flatbed;
mod idm;
pub mod inner_loop;
pub mod inner_signals;
pub mod law;
pub mod observer;
pub mod on_radio;
pub mod own;
pub mod paper;
mod path;
pub mod reaction;
pub mod reference_car;
pub mod regulation;
pub mod robust;
pub mod sampled;
pub mod sampled_paper;

pub use acc::Acc;
pub use consensus::Consensus;
pub use flatbed::Flatbed;
pub use idm::Idm;
pub use law::{ControlLaw, Heard, Surroundings};
pub use path::Path;
