//! The flags with which a user says what a data file cannot say of itself.

use super::values::choice;
use clap::Parser;
use headway_base::error::{Error, Result};
use headway_scene::recording::anchors::{Anchor, GapEnds};
use headway_scene::recording::hints::Hints;
use headway_scene::recording::units::{LengthUnit, SpeedUnit, TimeUnit};

#[derive(clap::Args, Clone)]
pub struct HintFlags {
    /// The unit of the speeds, if the file does not say
    #[arg(long, value_name = "UNIT", value_parser = choice::<SpeedUnit>())]
    speed_unit: Option<SpeedUnit>,
    /// The unit of the times, if the file does not say and it is not seconds
    #[arg(long, value_name = "UNIT", value_parser = choice::<TimeUnit>())]
    time_unit: Option<TimeUnit>,
    /// The unit of the positions
    #[arg(long, value_name = "UNIT", value_parser = choice::<LengthUnit>())]
    position_unit: Option<LengthUnit>,
    /// The unit of the gaps
    #[arg(long, value_name = "UNIT", value_parser = choice::<LengthUnit>())]
    gap_unit: Option<LengthUnit>,
    /// Frames a second, where the file counts frames or has no times
    #[arg(long, value_name = "HZ", conflicts_with = "time_unit")]
    rate: Option<f64>,
    /// The column of times: its heading, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// The column of speeds; for a platoon, several with commas between, leader first
    #[arg(long, value_name = "COLUMN")]
    speed_column: Option<String>,
    /// The column that tells vehicles apart in a long table
    #[arg(long, value_name = "COLUMN")]
    vehicle_column: Option<String>,
    /// The column of gaps from bumper to bumper; for a platoon, one for each follower
    #[arg(long, value_name = "COLUMN")]
    gap_column: Option<String>,
    /// The column of positions along the road, or an x and a y; for a platoon, each vehicle's in
    /// turn
    #[arg(long, value_name = "COLUMN")]
    position_column: Option<String>,
    /// The column of x on a map, or of longitudes; for a platoon, one for each vehicle
    #[arg(long, value_name = "COLUMN")]
    x_column: Option<String>,
    /// The column of y on a map, or of latitudes; for a platoon, one for each vehicle
    #[arg(long, value_name = "COLUMN")]
    y_column: Option<String>,
    /// A column that is not to be used, or several with commas between. The flag can be repeated
    #[arg(long, value_name = "COLUMN")]
    ignore_column: Vec<String>,
    /// The length of every vehicle, which is taken off the distance between positions to give a gap
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    length: Option<f64>,
    /// The point of a vehicle that its position is of, which matters where lengths differ
    #[arg(long, value_name = "POINT", value_parser = choice::<Anchor>())]
    position_of: Option<Anchor>,
    /// What the gaps run between: the facing bumpers, or the fronts, so that a length is taken off
    #[arg(long, value_name = "ENDS", value_parser = choice::<GapEnds>())]
    gap_between: Option<GapEnds>,
    /// What stands between the cells of a text: one character, `tab` or `space`
    #[arg(long, value_name = "CHARACTER", allow_hyphen_values = true)]
    separator: Option<String>,
    /// A workbook's sheet, by name or number from 1; several are joined into one platoon, leader
    /// first
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
}

impl HintFlags {
    pub fn hints(&self) -> Hints {
        let flags = self.clone();
        Hints {
            speed_unit: flags.speed_unit,
            time_unit: flags.time_unit,
            position_unit: flags.position_unit,
            gap_unit: flags.gap_unit,
            rate: flags.rate,
            time_column: flags.time_column,
            speed_column: flags.speed_column,
            vehicle_column: flags.vehicle_column,
            gap_column: flags.gap_column,
            position_column: flags.position_column,
            x_column: flags.x_column,
            y_column: flags.y_column,
            ignore_column: flags.ignore_column,
            length: flags.length,
            position_of: flags.position_of,
            gap_between: flags.gap_between,
            separator: flags.separator,
            sheet: flags.sheet,
        }
    }
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Alone {
    #[command(flatten)]
    flags: HintFlags,
}

/// Reads these flags with no command around them, such as `--speed-unit=km/h`.
pub fn parse(flags: &[String]) -> Result<Hints> {
    let complain = |error: clap::Error| {
        let text = error.to_string();
        Error::input(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default())
    };
    Ok(Alone::try_parse_from(flags).map_err(complain)?.flags.hints())
}
