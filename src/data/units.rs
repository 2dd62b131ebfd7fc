//! Units, and the ways in which they are spelled.

use serde::{Deserialize, Serialize};

pub const FOOT: f64 = 0.3048;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(try_from = "String", into = "String")]
pub enum SpeedUnit {
    #[value(name = "m/s", alias = "mps")]
    MetresPerSecond,
    #[value(name = "km/h", alias = "kmh", alias = "kph")]
    KilometresPerHour,
    #[value(name = "mph")]
    MilesPerHour,
    #[value(name = "ft/s", alias = "fps")]
    FeetPerSecond,
    #[value(name = "knots", alias = "kn", alias = "kt")]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(try_from = "String", into = "String")]
pub enum TimeUnit {
    #[value(name = "s")]
    Seconds,
    #[value(name = "ms")]
    Milliseconds,
    #[value(name = "min")]
    Minutes,
    #[value(name = "h")]
    Hours,
    #[value(name = "d")]
    Days,
    #[value(name = "us")]
    Microseconds,
    #[value(name = "ns")]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(try_from = "String", into = "String")]
pub enum LengthUnit {
    #[value(name = "m")]
    Metres,
    #[value(name = "ft")]
    Feet,
    #[value(name = "cm")]
    Centimetres,
    #[value(name = "km")]
    Kilometres,
    #[value(name = "mi")]
    Miles,
    #[value(name = "deg")]
    Degrees,
    #[value(name = "ddmm")]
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
                clap::ValueEnum::from_str(&name, true).map_err(|_| format!("use one of {:?}", Self::ALL.map(|unit| unit.about().0)))
            }
        }
    )*};
}

pub(super) use written_by_name;

written_by_name!(SpeedUnit, TimeUnit, LengthUnit);

/// Spellings of each unit, as runs of words, in the order of the units' `ALL`.
pub const SPEED_UNITS: [&[&str]; 5] = [
    &[
        "m s",
        "mps",
        "m sec",
        "m per s",
        "meters per second",
        "metres per second",
        "ms 1",
        "m per sec",
        "meters second",
        "metres second",
        "meter second",
        "meters sec",
        "meters s",
    ],
    &[
        "km h",
        "kmh",
        "kph",
        "kmph",
        "km hr",
        "km per h",
        "km per hour",
        "kilometers per hour",
        "kilometres per hour",
        "km hour",
        "kilometers hour",
        "kilometres hour",
    ],
    &["mph", "mi h", "mi hr", "miles per hour", "miles h", "miles hour"],
    &["ft s", "fps", "ftps", "ft sec", "feet per second", "feet s", "ft per s", "feet second"],
    &["knots", "knot", "kn", "kt", "kts"],
];
pub const TIME_UNITS: [&[&str]; 7] = [
    &["s", "sec", "secs", "second", "seconds"],
    &["ms", "msec", "millis", "milliseconds"],
    &["min", "mins", "minute", "minutes"],
    &["h", "hr", "hours"],
    &["days"],
    &["us", "µs", "μs", "usec", "micros", "microseconds"],
    &["ns", "nsec", "nanos", "nanoseconds"],
];
