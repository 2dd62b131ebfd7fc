//! The flags for a film's or a figure's words.

use super::values::choice;
use headway_scene::presentation::Style;
use headway_scene::recording::units::SpeedUnit;

#[derive(clap::Args)]
pub struct StyleFlags {
    /// The unit in which speeds are shown [default: the scene's]
    #[arg(long, value_name = "UNIT", value_parser = choice::<SpeedUnit>())]
    speed_unit: Option<SpeedUnit>,
    /// Call each vehicle with no name by its kind, as well as its number
    #[arg(long)]
    names: bool,
}

impl StyleFlags {
    pub fn is_given(&self) -> bool {
        self.speed_unit.is_some() || self.names
    }

    pub fn apply(&self, style: &mut Style) {
        style.speed_unit = self.speed_unit.unwrap_or(style.speed_unit);
        style.names |= self.names;
    }
}
