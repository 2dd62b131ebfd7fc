//! The one rule for writing where a user's files are. An input is never replaced. Any other file is
//! replaced only if Headway wrote it, only when asked, and only by a whole result. A folder has one
//! writer at a time.
//!
//! A [`Permit`] applies the rule to one file, and a [`ResultFolder`] to the files of a run or a
//! sweep.

mod folder;
pub mod forms;
mod lock;
mod permit;

pub use folder::{ResultFolder, holds_result_file};
pub use lock::FolderLock;
pub use permit::Permit;
