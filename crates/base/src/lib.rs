//! What every other crate shares: the error type, and the words of messages.

pub mod choice;
pub mod error;
pub mod words;
