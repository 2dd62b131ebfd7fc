//! Lets every part of a film stop when it has been cancelled.

use headway_base::error::{Error, Result};
use std::sync::atomic::{AtomicBool, Ordering};

/// Set when the film is no longer wanted. Unlike an interrupted one, it is then thrown away.
pub static CANCELLED: AtomicBool = AtomicBool::new(false);

pub fn still_wanted() -> Result<()> {
    if CANCELLED.load(Ordering::Relaxed) { Err(Error::failure("cancelled")) } else { Ok(()) }
}
