//! What can be proved of a design without running it. `docs/guarantees.md` has the derivations.

pub mod damper;
pub mod paper;
pub mod per_car;
pub mod string;
pub mod virtual_speed;
