//! Work on every core, by threads that end with it.
//!
//! Rayon's global pool lasts as long as the process. A forked child, such as one of Python's
//! workers, inherits that pool without its threads, and would wait on it for ever. So every
//! parallel iterator runs inside [`in_parallel`].

use headway_base::error::{Error, Result};

/// In a browser there is only the one thread.
pub const ARE_POSSIBLE: bool = !cfg!(target_arch = "wasm32");

pub fn in_parallel<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    on_threads(0, work)
}

/// The same on `count` threads, or with 0 on one for each core.
pub fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if !ARE_POSSIBLE || rayon::current_thread_index().is_some() {
        return work();
    }
    let outcome = rayon::ThreadPoolBuilder::new()
        .num_threads(count)
        .build_scoped(|thread| thread.run(), |pool| pool.install(work));
    outcome.map_err(|cause| Error::failure(format!("cannot start threads: {cause}")))?
}
