//! The order of a frame's work.

use bevy::prelude::*;

/// The order of a frame's work in `Update`.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub enum Frame {
    /// Whoever owns the clock puts vehicles on the stage.
    Fill,
    Aim,
    Draw,
}
