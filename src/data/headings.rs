//! What a column's heading says: what it holds, whose it is, and in which unit.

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
}

impl SpeedUnit {
    pub const ALL: [Self; 4] =
        [Self::MetresPerSecond, Self::KilometresPerHour, Self::MilesPerHour, Self::FeetPerSecond];

    /// Its name, and its size in m/s.
    pub fn about(self) -> (&'static str, f64) {
        [("m/s", 1.0), ("km/h", 1.0 / 3.6), ("mph", 0.44704), ("ft/s", FOOT)][self as usize]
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
}

impl TimeUnit {
    pub const ALL: [Self; 5] = [Self::Seconds, Self::Milliseconds, Self::Minutes, Self::Hours, Self::Days];

    /// Its name, and its size in seconds.
    pub fn about(self) -> (&'static str, f64) {
        [("s", 1.0), ("ms", 0.001), ("min", 60.0), ("h", 3600.0), ("d", 86_400.0)][self as usize]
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

written_by_name!(SpeedUnit, TimeUnit);

/// Spellings of each unit, as runs of words, in the order of the units' `ALL`.
const SPEED_UNITS: [&[&str]; 4] = [
    &["m s", "mps", "m sec", "m per s", "meters per second", "metres per second", "ms 1", "m per sec"],
    &["km h", "kmh", "kph", "kmph", "km hr", "km per h", "km per hour", "kilometers per hour", "kilometres per hour"],
    &["mph", "mi h", "mi hr", "miles per hour", "miles h"],
    &["ft s", "fps", "ftps", "ft sec", "feet per second", "feet s", "ft per s"],
];
const TIME_UNITS: [&[&str]; 5] = [
    &["s", "sec", "secs", "second", "seconds"],
    &["ms", "msec", "millis", "milliseconds"],
    &["min", "mins", "minute", "minutes"],
    &["h", "hr", "hours"],
    &["days"],
];

pub fn is_unit(text: &str) -> bool {
    let words = Heading::new(text).0;
    SPEED_UNITS
        .iter()
        .chain(&TIME_UNITS)
        .flat_map(|spellings| spellings.iter())
        .chain(&["m", "ft"])
        .any(|unit| words.trim() == *unit)
}

/// A heading as lower-case words, with a space before and after each.
pub struct Heading(String);

impl Heading {
    pub fn new(text: &str) -> Self {
        let (mut words, mut last) = (String::from(" "), ' ');
        for letter in text.chars() {
            let breaks = (letter.is_uppercase() && last.is_lowercase())
                || (letter.is_numeric() != last.is_numeric() && last.is_alphanumeric());
            if (breaks || !letter.is_alphanumeric()) && !words.ends_with(' ') {
                words.push(' ');
            }
            words.extend(letter.to_lowercase().filter(|_| letter.is_alphanumeric()));
            last = letter;
        }
        // FASTSim's headings, whatever their letter case.
        Self(format!("{} ", words.trim_end()).replace(" cycmps", " cyc mps").replace(" cycsecs", " cyc secs"))
    }

    /// Whether it has any of these words, or runs of words.
    pub fn has(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.0.contains(&format!(" {word} ")))
    }

    /// Whether it has any of these, even inside a longer word.
    fn mentions(&self, parts: &[&str]) -> bool {
        parts.iter().any(|part| self.0.contains(part))
    }

    fn starts_with(&self, word: &str) -> bool {
        self.0.starts_with(&format!(" {word} "))
    }

    pub fn speed_unit(&self) -> Option<SpeedUnit> {
        SpeedUnit::ALL.into_iter().zip(SPEED_UNITS).find(|unit| self.has(unit.1)).map(|unit| unit.0)
    }

    pub fn time_unit(&self) -> Option<TimeUnit> {
        TimeUnit::ALL.into_iter().zip(TIME_UNITS).find(|unit| self.has(unit.1)).map(|unit| unit.0)
    }

    /// Metres to its unit of length.
    pub fn length_unit(&self) -> Option<f64> {
        let units: [(&[&str], f64); 4] = [
            (&["m", "meters", "metres"], 1.0),
            (&["ft", "feet"], FOOT),
            (&["km"], 1000.0),
            (&["mi", "miles"], 1609.344),
        ];
        units.into_iter().find(|unit| self.has(unit.0)).map(|unit| unit.1)
    }

    /// The number in it, as in `Speed3`.
    pub fn index(&self) -> Option<usize> {
        self.0
            .replace(" ms 1 ", " ")
            .replace(" s 1 ", " ")
            .replace(" h 1 ", " ")
            .split(' ')
            .find_map(|word| word.parse().ok())
    }

    /// 0 for a leader's column and 1 for a follower's.
    pub fn role(&self) -> Option<usize> {
        let leads = self.mentions(&["lead", "preced", "front"]) || self.has(&["lv"]);
        if leads { Some(0) } else { (self.mentions(&["follow"]) || self.has(&["ego", "fv"])).then_some(1) }
    }

    pub fn is_time(&self) -> bool {
        let timelike = self.mentions(&["time", "zeit", "temps", "tiempo", "elapsed"])
            || self.has(&["clock", "utc", "date"])
            || self.starts_with("t");
        let only_a_unit = self.has(&["secs", "seconds", "sec", "second"]) && self.speed_unit().is_none();
        (timelike || only_a_unit) && !self.mentions(&["headway", "gap", "collision", "zone"])
    }

    pub fn is_speed(&self) -> bool {
        let named = self.mentions(&["speed", "veloc", "geschwindigkeit", "vitesse"])
            || self.has(&["vel", "spd"])
            || self.starts_with("v");
        let by_unit =
            self.speed_unit().is_some() && (is_unit(&self.0) || self.starts_with("cyc") || self.role().is_some());
        let other = self.mentions(&["acc", "limit", "engine", "rpm", "relativ", "diff", "wind"])
            || self.has(&["s 2", "dv", "lateral", "reference", "virtual"]);
        (named || by_unit) && !other
    }

    pub fn is_gap(&self) -> bool {
        self.has(&["gap", "spacing", "ivs", "clearance"])
            && !self.has(&["time", "error", "virtual"])
            && self.time_unit().is_none()
    }

    pub fn is_position(&self) -> bool {
        self.has(&["position", "pos", "odometer", "distance"]) || self.starts_with("x")
    }

    pub fn is_vehicle(&self) -> bool {
        let words =
            ["id", "vehicle", "veh", "car", "name", "track", "vehicleid", "vehid", "carid", "no", "number", "nr"];
        !self.0.trim().is_empty()
            && self.0.split_whitespace().all(|word| words.contains(&word))
            && !matches!(self.0.trim(), "no" | "number" | "nr")
    }

    /// Whether it tells stacked recordings apart.
    pub fn is_episode(&self) -> bool {
        self.mentions(&["trajectory", "pair", "episode"]) || self.has(&["trip", "run", "case", "event"])
    }
}
