//! What Headway asks of the operating system: files, the rule for replacing them, and threads.

pub mod claim;
pub mod disk;
pub mod store;
pub mod text;
pub mod threads;
