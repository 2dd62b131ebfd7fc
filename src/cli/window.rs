//! The flags of every command that opens a window.

use super::values::choice;
use bevy::math::UVec2;
use headway_view::graphics::Quality;
use headway_view::window::{WindowOptions, parse_size};

#[derive(clap::Args)]
pub struct WindowFlags {
    /// Picture quality [default: high, or light on a software renderer]
    #[arg(long, value_parser = choice::<Quality>())]
    quality: Option<Quality>,
    /// The window's size [default: 1280x720, or for a driver, the whole screen]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<UVec2>,
}

impl WindowFlags {
    pub fn options(&self) -> WindowOptions {
        WindowOptions { quality: self.quality, size: self.size }
    }
}
