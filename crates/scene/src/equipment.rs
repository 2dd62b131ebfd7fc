//! The radios and sensors of a scene's vehicles, as they are written.

use headway_model::time::INSTANT;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Radio {
    pub delay: f64,
    /// Beacons a second; without it the signal is continuous.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
    /// The chance that a packet is lost, outside bursts.
    pub loss: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub burst: Option<Burst>,
    /// The distance at which a packet's mean power has fallen to what a receiver needs, m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<f64>,
    /// `(from, until)`.
    pub outages: Vec<(f64, f64)>,
    /// Seconds of silence after which data counts as stale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timeout: Option<f64>,
}

/// What a radar cannot do, apart from its noise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Radar {
    /// The longest gap at which it sees a vehicle, m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<f64>,
    /// How old its readings are, s.
    pub latency: f64,
}

impl Radar {
    pub fn is_perfect(&self) -> bool {
        *self == Self::default()
    }
}

impl Radio {
    /// Whether packets are lost by chance.
    pub fn is_lossy(&self) -> bool {
        self.loss > 0.0 || self.burst.is_some() || self.range.is_some()
    }

    /// Whether one of its outages is on at `time`.
    #[inline(always)]
    pub fn is_out(&self, time: f64) -> bool {
        self.outages.iter().any(|outage| (outage.0..outage.1).contains(&(time + INSTANT)))
    }

    #[inline(always)]
    pub fn timeout(&self) -> f64 {
        self.timeout.unwrap_or(self.rate.map_or(0.5, |rate| (2.5 / rate).max(0.5)))
    }
}

/// The Gilbert–Elliott channel: chances per packet of entering and leaving a burst, and of a loss
/// within one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Burst {
    pub enter: f64,
    pub leave: f64,
    pub loss: f64,
}

impl Default for Burst {
    fn default() -> Self {
        Self { enter: 0.02, leave: 0.2, loss: 1.0 }
    }
}

/// Standard deviations of the radar's errors and of the accelerometer's, as they are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Noise {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accel: Option<f64>,
    /// The same of model drivers: how they misjudge the gap and the speed ahead, and their pedals.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drivers: Option<NoiseLevels>,
}

/// The same with every value settled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct NoiseLevels {
    pub gap: f64,
    pub speed: f64,
    pub accel: f64,
}
