//! The guard: a ceiling on a vehicle's actuator that keeps it able to stop behind the one ahead.
//! `docs/guard.md` has the proof, whose steps these files follow.

mod announcement;
mod ceiling;
mod course;
mod filter;
mod knowledge;
mod looks;
mod outlook;
mod own;
mod path;
mod promise;
mod stopping;
mod verdict;

pub use announcement::{Announcement, SpeedTrace};
pub use filter::{Filter, buffer, is_safe};
pub use knowledge::{Limits, Local, OnTheWay, Surface, Told, hardest_braking};
pub use looks::{Finding, Glimpse, Looks};
pub use outlook::{Outlook, Reading};
pub use own::{HARDEST, Own, Senses};
pub use promise::{Promise, Promises, Terms};
pub use stopping::{Situation, stopping_gap};
pub use verdict::{Duties, Verdict};
