//! What the user says of a file. Each of these overrules what the reader would guess.

use super::anchors::{Anchor, GapEnds};
use super::units::{LengthUnit, SpeedUnit, TimeUnit};
use headway_base::error::{Error, Result};
use std::ops::RangeInclusive;

/// What a rate can be, in frames a second, and a vehicle's length, m.
pub const RATES: RangeInclusive<f64> = 0.001..=100_000.0;
pub const LENGTHS: RangeInclusive<f64> = 0.1..=100.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hints {
    /// The unit of the speeds, if the file does not say.
    pub speed_unit: Option<SpeedUnit>,
    /// The unit of the times, if the file does not say and it is not seconds.
    pub time_unit: Option<TimeUnit>,
    /// The unit of the positions.
    pub position_unit: Option<LengthUnit>,
    /// The unit of the gaps.
    pub gap_unit: Option<LengthUnit>,
    /// Frames a second, where the file counts frames or has no times.
    pub rate: Option<f64>,
    /// The column of times: its heading, or its number from 1.
    pub time_column: Option<String>,
    /// The column of speeds; for a platoon, several with commas between, leader first.
    pub speed_column: Option<String>,
    /// The column that tells vehicles apart in a long table.
    pub vehicle_column: Option<String>,
    /// The column of gaps from bumper to bumper; for a platoon, one for each follower.
    pub gap_column: Option<String>,
    /// The column of positions along the road, or an x and a y; for a platoon, each vehicle's in
    /// turn.
    pub position_column: Option<String>,
    /// The column of x on a map, or of longitudes; for a platoon, one for each vehicle.
    pub x_column: Option<String>,
    /// The column of y on a map, or of latitudes; for a platoon, one for each vehicle.
    pub y_column: Option<String>,
    /// A column that is not to be used, or several with commas between. The flag can be repeated.
    pub ignore_column: Vec<String>,
    /// The length of every vehicle, which is taken off the distance between positions to give a
    /// gap.
    pub length: Option<f64>,
    /// The point of a vehicle that its position is of, which matters where lengths differ.
    pub position_of: Option<Anchor>,
    /// What the gaps run between: the facing bumpers, or the fronts, so that a length is taken off.
    pub gap_between: Option<GapEnds>,
    /// What stands between the cells of a text: one character, `tab` or `space`.
    pub separator: Option<String>,
    /// A workbook's sheet, by name or number from 1; several are joined into one platoon, leader
    /// first.
    pub sheet: Option<String>,
}

impl Hints {
    pub fn check(&self) -> Result<()> {
        if self.rate.is_some_and(|rate| !RATES.contains(&rate)) {
            return Err(Error::field("--rate", "use 0.001 to 100000 frames a second"));
        }
        if self.length.is_some_and(|length| !LENGTHS.contains(&length)) {
            return Err(Error::field("--length", "use 0.1 to 100 m"));
        }
        if self.gap_unit.is_some_and(|unit| unit.metres().is_none()) {
            return Err(Error::field("--gap-unit", "a gap is a length, and not an angle"));
        }
        match (&self.x_column, &self.y_column) {
            (Some(_), None) => Err(Error::field(
                "--y-column",
                "name the y too, or name a position along the road with --position-column",
            )),
            (None, Some(_)) => Err(Error::field(
                "--x-column",
                "name the x too, or name a position along the road with --position-column",
            )),
            _ => self.separator().map(drop),
        }
    }

    /// As a byte. A space stands for any run of blanks.
    pub fn separator(&self) -> Result<Option<u8>> {
        let Some(text) = &self.separator else { return Ok(None) };
        Ok(Some(match text.to_lowercase().as_bytes() {
            b"tab" | b"\\t" | b"\t" => b'\t',
            b"space" | b" " => b' ',
            b"comma" => b',',
            b"semicolon" => b';',
            [mark] if mark.is_ascii_punctuation() && *mark != b'"' => *mark,
            _ => {
                return Err(Error::field(
                    "--separator",
                    "use one mark such as ; or #, or `tab` or `space`",
                ));
            }
        }))
    }
}
