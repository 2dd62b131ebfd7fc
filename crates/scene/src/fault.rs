//! What can go wrong with a vehicle's sensors, and with the messages that it sends.

use super::check::Fields;
use headway_base::error::Result;
use headway_model::control::own::LONGEST_PAYLOAD;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};

/// The longest delay or replay, s.
const LONGEST_MEMORY: f64 = 60.0;
/// The largest false value or offset, in the signal's unit.
const LARGEST: f64 = 1e4;

/// What a fault acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Signal {
    /// Both of the radar's readings.
    Radar,
    Gap,
    /// How fast the gap grows.
    RangeRate,
    Accelerometer,
    Speedometer,
    /// Everything that it sends.
    Messages,
    SentPosition,
    SentSpeed,
    /// Both the acceleration that it has and the one that it asks for.
    SentAccel,
    /// The number at this place in an own controller's packets, from 0.
    SentPayload(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Fault {
    /// So much is added.
    Bias(f64),
    /// What is added grows by so much a second.
    Drift(f64),
    /// It is multiplied by this.
    Scale(f64),
    /// It is this, whatever the truth.
    Value(f64),
    /// It stays as it was when the fault began.
    Freeze,
    /// A radar sees nothing, messages are not sent, and any other signal reads 0.
    Dropout,
    /// It is so many seconds late.
    Delay(f64),
    /// So many seconds from before the fault are played over and over.
    Replay(f64),
}

impl Signal {
    pub fn is_sent(self) -> bool {
        !matches!(
            self,
            Self::Radar | Self::Gap | Self::RangeRate | Self::Accelerometer | Self::Speedometer
        )
    }

    /// Whether a fault on it reaches `part`.
    pub fn covers(self, part: Self) -> bool {
        match self {
            Self::Radar => matches!(part, Self::Gap | Self::RangeRate),
            Self::Messages => part.is_sent(),
            _ => self == part,
        }
    }
}

impl Fault {
    /// How far back it reads its signal, s.
    pub fn memory(self) -> f64 {
        match self {
            Self::Delay(seconds) | Self::Replay(seconds) => seconds,
            _ => 0.0,
        }
    }

    /// Whether messages only come late or never. A guard's guarantee allows for that.
    pub fn only_withholds(self, on: Signal) -> bool {
        on == Signal::Messages && matches!(self, Self::Dropout | Self::Delay(_))
    }

    /// Whether the speed or the acceleration that the vehicle announces to other guards is false.
    pub fn falsifies_announcements(self, on: Signal) -> bool {
        use Signal::{Accelerometer, SentAccel, SentSpeed, Speedometer};
        !self.only_withholds(on)
            && [Accelerometer, Speedometer, SentSpeed, SentAccel]
                .iter()
                .any(|part| on.covers(*part))
    }

    pub(crate) fn check(self, on: Signal, fields: &Fields) -> Result<()> {
        if let Signal::SentPayload(index) = on {
            fields.within("on", index as f64, 0.0, (LONGEST_PAYLOAD - 1) as f64)?;
        }
        let parts = match on {
            Signal::Radar => Some("`Gap` or `RangeRate`"),
            Signal::Messages => Some("`SentPosition`, `SentSpeed`, `SentAccel` or `SentPayload`"),
            _ => None,
        };
        match (self, parts) {
            (Self::Bias(_) | Self::Drift(_) | Self::Scale(_) | Self::Value(_), Some(parts)) => {
                fields.require("on", false, format!("this fault needs one signal: {parts}"))
            }
            (Self::Bias(size) | Self::Drift(size) | Self::Value(size), _) => {
                fields.within("kind", size, -LARGEST, LARGEST)
            }
            (Self::Scale(factor), _) => fields.within("kind", factor, -100.0, 100.0),
            (Self::Delay(seconds) | Self::Replay(seconds), _) => {
                fields.within("kind", seconds, 0.0, LONGEST_MEMORY)
            }
            (Self::Freeze | Self::Dropout, _) => Ok(()),
        }
    }
}

impl Display for Signal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Radar => "its radar",
            Self::Gap => "its radar's gap",
            Self::RangeRate => "its radar's range rate",
            Self::Accelerometer => "its accelerometer",
            Self::Speedometer => "its speedometer",
            Self::Messages => "its messages",
            Self::SentPosition => "the position that it sends",
            Self::SentSpeed => "the speed that it sends",
            Self::SentAccel => "the acceleration that it sends",
            Self::SentPayload(index) => return write!(f, "number {index} of its packets"),
        })
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bias(size) => write!(f, "a bias of {size}"),
            Self::Drift(rate) => write!(f, "a drift of {rate} a second"),
            Self::Scale(factor) => write!(f, "a factor of {factor}"),
            Self::Value(value) => write!(f, "a false value of {value}"),
            Self::Freeze => f.write_str("a freeze"),
            Self::Dropout => f.write_str("a dropout"),
            Self::Delay(seconds) => write!(f, "a delay of {seconds} s"),
            Self::Replay(seconds) => write!(f, "a replay of {seconds} s"),
        }
    }
}
