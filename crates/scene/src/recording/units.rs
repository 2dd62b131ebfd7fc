//! The units that a recording can be in.

use serde::{Deserialize, Serialize};

pub const FOOT: f64 = 0.3048;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::EnumIter, strum::EnumMessage,
)]
#[serde(try_from = "String", into = "String")]
pub enum SpeedUnit {
    #[strum(serialize = "m/s", serialize = "mps")]
    MetresPerSecond,
    #[strum(serialize = "km/h", serialize = "kmh", serialize = "kph")]
    KilometresPerHour,
    #[strum(serialize = "mph")]
    MilesPerHour,
    #[strum(serialize = "ft/s", serialize = "fps")]
    FeetPerSecond,
    #[strum(serialize = "knots", serialize = "kn", serialize = "kt")]
    Knots,
}

impl SpeedUnit {
    pub const ALL: [Self; 5] = [
        Self::MetresPerSecond,
        Self::KilometresPerHour,
        Self::MilesPerHour,
        Self::FeetPerSecond,
        Self::Knots,
    ];

    /// Its name, and its size in m/s.
    pub fn about(self) -> (&'static str, f64) {
        [
            ("m/s", 1.0),
            ("km/h", 1.0 / 3.6),
            ("mph", 0.44704),
            ("ft/s", FOOT),
            ("knots", 1852.0 / 3600.0),
        ][self as usize]
    }
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::EnumIter, strum::EnumMessage,
)]
#[serde(try_from = "String", into = "String")]
pub enum TimeUnit {
    #[strum(serialize = "s")]
    Seconds,
    #[strum(serialize = "ms")]
    Milliseconds,
    #[strum(serialize = "min")]
    Minutes,
    #[strum(serialize = "h")]
    Hours,
    #[strum(serialize = "d")]
    Days,
    #[strum(serialize = "us")]
    Microseconds,
    #[strum(serialize = "ns")]
    Nanoseconds,
}

impl TimeUnit {
    pub const ALL: [Self; 7] = [
        Self::Seconds,
        Self::Milliseconds,
        Self::Minutes,
        Self::Hours,
        Self::Days,
        Self::Microseconds,
        Self::Nanoseconds,
    ];

    /// Its name, and its size in seconds.
    pub fn about(self) -> (&'static str, f64) {
        [
            ("s", 1.0),
            ("ms", 0.001),
            ("min", 60.0),
            ("h", 3600.0),
            ("d", 86_400.0),
            ("us", 1e-6),
            ("ns", 1e-9),
        ][self as usize]
    }
}

/// For gaps and positions. Those on the globe are angles.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::EnumIter, strum::EnumMessage,
)]
#[serde(try_from = "String", into = "String")]
pub enum LengthUnit {
    #[strum(serialize = "m")]
    Metres,
    #[strum(serialize = "ft")]
    Feet,
    #[strum(serialize = "cm")]
    Centimetres,
    #[strum(serialize = "km")]
    Kilometres,
    #[strum(serialize = "mi")]
    Miles,
    #[strum(serialize = "deg")]
    Degrees,
    #[strum(serialize = "ddmm")]
    DegreesAndMinutes,
}

impl LengthUnit {
    pub const ALL: [Self; 7] = [
        Self::Metres,
        Self::Feet,
        Self::Centimetres,
        Self::Kilometres,
        Self::Miles,
        Self::Degrees,
        Self::DegreesAndMinutes,
    ];

    /// Its name, and its size in metres unless it is an angle.
    pub fn about(self) -> (&'static str, Option<f64>) {
        [
            ("m", Some(1.0)),
            ("ft", Some(FOOT)),
            ("cm", Some(0.01)),
            ("km", Some(1000.0)),
            ("mi", Some(1609.344)),
            ("deg", None),
            ("ddmm", None),
        ][self as usize]
    }

    pub fn metres(self) -> Option<f64> {
        self.about().1
    }
}

/// A scene writes a unit as the command line does, in quotes.
macro_rules! written_by_name {
    ($($unit:ty),*) => {$(
        impl From<$unit> for String {
            fn from(unit: $unit) -> Self {
                unit.about().0.into()
            }
        }

        impl TryFrom<String> for $unit {
            type Error = String;

            fn try_from(name: String) -> Result<Self, String> {
                let names = Self::ALL.map(|unit| unit.about().0);
                headway_base::choice::Choice::named(&name)
                    .ok_or_else(|| format!("use one of {names:?}"))
            }
        }
    )*};
}

pub(super) use written_by_name;

written_by_name!(SpeedUnit, TimeUnit, LengthUnit);
