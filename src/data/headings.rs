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
        [("s", 1.0), ("ms", 0.001), ("min", 60.0), ("h", 3600.0), ("d", 86_400.0), ("us", 1e-6), ("ns", 1e-9)]
            [self as usize]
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
];
const TIME_UNITS: [&[&str]; 7] = [
    &["s", "sec", "secs", "second", "seconds"],
    &["ms", "msec", "millis", "milliseconds"],
    &["min", "mins", "minute", "minutes"],
    &["h", "hr", "hours"],
    &["days"],
    &["us", "µs", "μs", "usec", "micros", "microseconds"],
    &["ns", "nsec", "nanos", "nanoseconds"],
];

pub fn is_unit(text: &str) -> bool {
    let words = Heading::new(text).0;
    SPEED_UNITS
        .iter()
        .chain(&TIME_UNITS)
        .flat_map(|spellings| spellings.iter())
        .chain(&["m", "ft", "cm", "mm", "km"])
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

    /// Whether it has one of the words `needed`, and no others but those and the ones that mark a name or a number.
    fn is_only(&self, needed: &[&str]) -> bool {
        let marks = ["id", "vehicle", "veh", "car", "name", "no", "number", "nr", "index"];
        self.has(needed) && self.0.split_whitespace().all(|word| needed.contains(&word) || marks.contains(&word))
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
        let units: [(&[&str], f64); 6] = [
            (&["cm"], 0.01),
            (&["mm"], 0.001),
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
        if leads { Some(0) } else { (self.mentions(&["follow"]) || self.has(&["ego", "fv", "fav"])).then_some(1) }
    }

    pub fn is_time(&self) -> bool {
        let timelike = self.mentions(&["time", "zeit", "temps", "tiempo", "elapsed"])
            || self.has(&["clock", "utc", "date"])
            || self.starts_with("t");
        let only_a_unit = self.has(&["secs", "seconds", "sec", "second"]) && self.speed_unit().is_none();
        (timelike || only_a_unit) && !self.mentions(&["headway", "gap", "collision", "zone", "lifetime", "hdwy"])
    }

    /// Whether it counts frames or samples.
    pub fn is_counter(&self) -> bool {
        let counts = self.has(&["frame", "frames", "frameid", "framenum", "step", "timestep", "tick", "sample"]);
        (counts || self.has(&["time index"])) && !self.has(&["total", "num frames", "rate", "initial", "final"])
    }

    fn is_of_motion(&self) -> bool {
        self.mentions(&["speed", "veloc", "geschwindigkeit", "vitesse", "accel", "jerk"])
            || self.has(&["vel", "spd", "rate", "v"])
            || self.speed_unit().is_some()
    }

    pub fn is_speed(&self) -> bool {
        let named = self.mentions(&["speed", "veloc", "geschwindigkeit", "vitesse"])
            || self.has(&["vel", "spd", "vx", "vy", "velx", "vely", "xvel", "yvel"])
            || self.starts_with("v");
        let by_unit =
            self.speed_unit().is_some() && (is_unit(&self.0) || self.starts_with("cyc") || self.role().is_some());
        let other = self.mentions(&["acc", "limit", "engine", "rpm", "relativ", "diff", "wind", "angular"])
            || self.has(&["s 2", "dv", "lateral", "lat", "reference", "virtual", "rel", "delta", "vertical", "z"])
            || self.has(&["down", "up", "climb", "vel d", "vel u", "veld", "vz"]);
        (named || by_unit) && !other
    }

    /// 0 for what lies along x or east, and 1 along y or north.
    pub fn axis(&self) -> Option<usize> {
        let along = |axis: &str, point: [&str; 4]| {
            let joined = ["v", "vel", "pos", "loc", "center", "centre", "coord", "velocity", "speed"];
            let is_joined = |word: &str| {
                [word.strip_prefix(axis), word.strip_suffix(axis)].iter().flatten().any(|rest| joined.contains(rest))
            };
            self.has(&[axis]) || self.has(&point) || self.0.split_whitespace().any(is_joined)
        };
        [
            along("x", ["east", "easting", "vel e", "velocity e"]),
            along("y", ["north", "northing", "vel n", "velocity n"]),
        ]
        .iter()
        .position(|found| *found)
    }

    /// Whether it names an instrument, as one of several speeds of one vehicle does.
    pub fn names_a_sensor(&self) -> bool {
        self.has(&["gps", "gnss", "obd", "can", "wheel", "ecu", "imu", "doppler"])
    }

    /// Whether it could be a length of a few car lengths.
    fn is_near(&self) -> bool {
        !self.has(&["time", "error", "virtual", "desired", "setting", "lateral", "lane", "rear", "back", "behind"])
            && !self.is_of_motion()
            && self.time_unit().is_none()
            && self.length_unit().is_none_or(|unit| unit <= 1.0)
    }

    pub fn is_gap(&self) -> bool {
        (self.has(&["gap", "spacing", "ivs", "clearance", "radar", "range", "dhw"]) || self.mentions(&["leadergap"]))
            && self.is_near()
    }

    /// Whether it runs from front bumper to front bumper.
    pub fn is_space_headway(&self) -> bool {
        let spatial = self.has(&["space", "spatial", "distance", "dist"]) || self.length_unit().is_some();
        self.has(&["headway", "hdwy"]) && spatial && self.is_near()
    }

    /// Whether it could be a position, an odometer or a radar's range.
    pub fn is_distance(&self) -> bool {
        self.has(&["distance", "dist", "odometer", "odo", "mileage"])
            && !(self.is_gap() || self.is_space_headway() || self.is_of_motion())
            && !self.has(&["lateral", "lane", "sight", "rear", "back", "behind", "error", "desired", "setting"])
    }

    /// Whether each vehicle counts it from a start of its own.
    pub fn is_odometer(&self) -> bool {
        self.has(&["odometer", "odo", "mileage", "trip", "driven"]) || self.mentions(&["travel"])
    }

    /// Whether it is a position along the road.
    pub fn is_position(&self) -> bool {
        self.has(&["position", "pos", "station", "chainage"])
            && self.axis().is_none()
            && !self.has(&["lateral", "lat", "z", "pedal", "throttle", "brake", "steering", "gear", "error"])
            && !self.is_of_motion()
    }

    pub fn is_coordinate(&self, axis: usize) -> bool {
        self.axis() == Some(axis)
            && !self.is_speed()
            && !self.is_of_motion()
            && !self.has(&["gyro", "g", "rel", "a", "acc"])
    }

    /// 0 for a longitude and 1 for a latitude.
    pub fn is_on_globe(&self, axis: usize) -> bool {
        let names: [&[&str]; 2] = [&["longitude", "lon", "lng", "long"], &["latitude", "lat"]];
        self.has(names[axis]) && !self.is_of_motion() && !self.has(&["a", "acc", "g"])
    }

    pub fn is_vehicle(&self) -> bool {
        let joined = ["vehicleid", "vehid", "carid", "trackid", "nodeid"];
        let words = ["id", "vehicle", "veh", "car", "name", "track", "node", "agent", "object"];
        self.is_only(&[&words[..], &joined].concat())
    }

    /// Whether it names the vehicle ahead.
    pub fn is_ahead(&self) -> bool {
        self.is_only(&["ahead", "preceding", "preceeding", "precedingid", "predecessor", "leader", "leaderid", "lead"])
    }

    /// Whether it tells stacked recordings apart.
    pub fn is_episode(&self) -> bool {
        self.mentions(&["trajectory", "pair", "episode"]) || self.has(&["trip", "run", "case", "event"])
    }

    /// Whether it names a road, which a vehicle may or may not keep to.
    pub fn is_road(&self) -> bool {
        self.is_only(&["road", "street", "corridor", "carriageway"])
    }

    /// Whether it says what kind of road user a row is of.
    pub fn is_kind(&self) -> bool {
        self.has(&["type", "class", "category"])
    }

    /// Whether it tells apart recordings that each hold many vehicles.
    pub fn is_recording(&self) -> bool {
        self.is_only(&[
            "run",
            "trial",
            "case",
            "recording",
            "episode",
            "scenario",
            "scene",
            "repetition",
            "location",
            "site",
            "session",
            "experiment",
            "sequence",
            "video",
            "file",
        ])
    }
}
