//! Enums whose values a user names, as on a command line or in a scene's quotes.
//!
//! An enum becomes a [`Choice`] by deriving `strum::EnumIter` and `strum::EnumMessage`.

use strum::{EnumMessage, IntoEnumIterator};

/// One of a few values, each with a name and perhaps other spellings.
pub trait Choice: IntoEnumIterator + EnumMessage + Copy + Send + Sync + 'static {
    fn name(self) -> &'static str {
        self.get_serializations()[0]
    }

    fn other_spellings(self) -> &'static [&'static str] {
        &self.get_serializations()[1..]
    }

    /// The value with this name or spelling, in any case.
    fn named(name: &str) -> Option<Self> {
        Self::iter().find(|value| {
            value.get_serializations().iter().any(|known| known.eq_ignore_ascii_case(name))
        })
    }
}

impl<T: IntoEnumIterator + EnumMessage + Copy + Send + Sync + 'static> Choice for T {}
