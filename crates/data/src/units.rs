//! The ways in which files spell units.

pub use headway_scene::recording::units::{FOOT, LengthUnit, SpeedUnit, TimeUnit};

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
