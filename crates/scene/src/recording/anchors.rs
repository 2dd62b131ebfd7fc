//! Which points of the vehicles a position or a gap is measured between.

use super::units::written_by_name;
use serde::{Deserialize, Serialize};

/// The point of a vehicle that its position is of.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(try_from = "String", into = "String")]
pub enum Anchor {
    #[default]
    Front,
    #[strum(serialize = "centre", serialize = "center")]
    Centre,
    Rear,
    /// The end with the lower position, whichever way it drives.
    #[strum(disabled)]
    LowEnd,
}

impl Anchor {
    /// Those that a user can name.
    pub const ALL: [Self; 3] = [Self::Front, Self::Centre, Self::Rear];

    /// Its name, and the same in words.
    pub fn about(self) -> (&'static str, &'static str) {
        [
            ("front", "front bumper"),
            ("centre", "centre"),
            ("rear", "rear bumper"),
            ("low", "end nearer to 0"),
        ][self as usize]
    }
}

/// What a column of gaps runs between.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::EnumIter, strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(try_from = "String", into = "String")]
pub enum GapEnds {
    Bumpers,
    Fronts,
}

impl GapEnds {
    pub const ALL: [Self; 2] = [Self::Bumpers, Self::Fronts];

    /// Its name, and whether it includes the length of the vehicle ahead.
    pub fn about(self) -> (&'static str, bool) {
        [("bumpers", false), ("fronts", true)][self as usize]
    }
}

written_by_name!(Anchor, GapEnds);
