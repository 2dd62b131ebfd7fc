//! Reading recorded driving files.

pub mod headings;
pub mod table;
