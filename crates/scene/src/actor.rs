//! How an actor is told from the others. An actor is anything on the road: a vehicle, a pedestrian
//! or a standing object.

use arrayvec::ArrayString;
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt::{self, Display, Formatter, Write};
use std::str::FromStr;

/// No more actors than this are on the road at once.
pub const MAX_NUMBERS: usize = 1_000_000;
/// In bytes. A name that vehicles are counted off under has to leave room for that.
const LONGEST_NAME: usize = 48;
const LONGEST_STEM: usize = 38;

/// An actor's id, which no other ever has. The first to hold a number has that as its id, and each
/// later one a million more than the last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Id(pub u64);

impl Id {
    /// `trip` counts those that have held `number` before.
    pub fn new(number: usize, trip: u32) -> Self {
        Self(u64::from(trip) * MAX_NUMBERS as u64 + number as u64)
    }

    pub fn number(self) -> usize {
        (self.0 % MAX_NUMBERS as u64) as usize
    }
}

/// It starts with a letter or a digit and is no number, so neither a command line nor a
/// spreadsheet takes it for anything else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(ArrayString<LONGEST_NAME>);

impl Name {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn can_be_counted(&self) -> bool {
        self.0.len() <= LONGEST_STEM
    }

    /// "truck.3" for the third under "truck".
    pub fn counted(mut self, place: u64) -> Self {
        let _ = write!(self.0, ".{place}");
        self
    }

    /// Whether it is one of those that are counted off under `stem`.
    pub fn is_counted_under(&self, stem: &Self) -> bool {
        let place = self.0.rsplit_once('.').and_then(|(_, place)| place.parse().ok());
        place.is_some_and(|place| place > 0 && stem.counted(place) == *self)
    }
}

impl FromStr for Name {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_number = text.chars().all(|letter| letter.is_ascii_digit() || letter == '.');
        if !text.starts_with(char::is_alphanumeric) || is_number {
            Err("a name starts with a letter or a digit, and is not just a number".into())
        } else if text.contains(char::is_control) || text.ends_with(char::is_whitespace) {
            Err("a name is one line, with no space at its end".into())
        } else {
            let long = |_| format!("this name is longer than the limit of {LONGEST_NAME} bytes");
            ArrayString::from(text).map(Self).map_err(long)
        }
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

/// An actor, as a scene or a command refers to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Who {
    Id(Id),
    Name(Name),
}

impl Who {
    /// The first to hold `number`, which is the only one if the scene lists it.
    pub const fn first(number: usize) -> Self {
        Self::Id(Id(number as u64))
    }

    /// Its number, if it is given by its id and is among the first `listed`.
    pub fn among(self, listed: usize) -> Option<usize> {
        match self {
            Self::Id(id) if id.0 < listed as u64 => Some(id.number()),
            _ => None,
        }
    }
}

impl Default for Who {
    fn default() -> Self {
        Self::first(0)
    }
}

impl FromStr for Who {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().map(|id| Self::Id(Id(id))).or_else(|_| text.parse().map(Self::Name))
    }
}

/// As [`Who::from_str`] reads it.
impl Display for Who {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(id) => id.0.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

impl Serialize for Who {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Id(id) => serializer.serialize_u64(id.0),
            Self::Name(name) => name.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Who {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(WhoVisitor)
    }
}

struct WhoVisitor;

impl Visitor<'_> for WhoVisitor {
    type Value = Who;

    fn expecting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("a vehicle's number, such as 3, or its name in double quotes")
    }

    fn visit_u64<E: de::Error>(self, id: u64) -> Result<Who, E> {
        Ok(Who::Id(Id(id)))
    }

    fn visit_i64<E: de::Error>(self, id: i64) -> Result<Who, E> {
        let negative = |_| E::custom("expected a whole number that is not negative, such as 3");
        u64::try_from(id).map_err(negative).and_then(|id| self.visit_u64(id))
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Who, E> {
        name.parse().map(Who::Name).map_err(E::custom)
    }
}

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Colour(pub [u8; 3]);

const COLOURS: [(&str, [u8; 3]); 10] = [
    ("black", [28, 29, 33]),
    ("blue", [24, 82, 176]),
    ("brown", [112, 72, 44]),
    ("green", [30, 132, 72]),
    ("grey", [124, 128, 134]),
    ("orange", [240, 112, 16]),
    ("red", [196, 32, 36]),
    ("silver", [190, 194, 200]),
    ("white", [238, 240, 242]),
    ("yellow", [242, 196, 28]),
];

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let named = COLOURS.iter().find(|colour| colour.0 == text).map(|colour| colour.1);
        let written = text
            .strip_prefix('#')
            .filter(|hex| hex.len() == 6 && hex.bytes().all(|digit| digit.is_ascii_hexdigit()))
            .and_then(|hex| u32::from_str_radix(hex, 16).ok())
            .map(|value| [16, 8, 0].map(|shift| (value >> shift) as u8));
        named.or(written).map(Self).ok_or_else(|| {
            let names = COLOURS.map(|colour| colour.0).join(", ");
            format!("write a colour as \"#rrggbb\", or use one of {names}")
        })
    }
}

impl From<Colour> for String {
    fn from(Colour(rgb @ [red, green, blue]): Colour) -> Self {
        let named = COLOURS.iter().find(|colour| colour.1 == rgb);
        named.map_or(format!("#{red:02x}{green:02x}{blue:02x}"), |colour| colour.0.into())
    }
}

/// What a scene may give any actor to be known by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tag {
    pub name: Option<Name>,
    pub colour: Option<Colour>,
}
