//! How a scene is shown. Nothing here changes a run.

use super::actor::{Name, Who};
use super::controller::ControllerKind;
use super::preset::Preset;
use super::recording::units::SpeedUnit;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub const MAX_PANES: usize = 3;
/// The most plots in a film.
pub const MAX_PLOTS: usize = 3;

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Weather {
    #[default]
    Day,
    Dusk,
    Fog,
    Night,
    Rain,
}

impl Weather {
    pub const ALL: [Self; 5] = [Self::Day, Self::Dusk, Self::Night, Self::Rain, Self::Fog];
}

/// What is drawn beside a road that the scene lays out. None of it is simulated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Scenery {
    /// An opposite carriageway with traffic, bridges and sign gantries.
    Full,
    /// The same with no traffic on the opposite carriageway.
    Quiet,
    /// Fields alone.
    Plain,
}

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Camera {
    #[default]
    Platoon,
    Chase,
    Orbit,
    Overhead,
    Roadside,
    Driver,
    /// It keeps its bearing on the map, and can be moved off its vehicle.
    Free,
    /// The same from straight above, as a map.
    Map,
}

impl Camera {
    /// The least and the greatest zoom.
    pub fn zooms(self) -> (f64, f64) {
        match self {
            Self::Free => (0.1, 20.0),
            Self::Map => (0.1, 1000.0),
            _ => (0.1, 10.0),
        }
    }

    /// Whether it heeds a `pan` and a `pin`.
    pub fn pans(self) -> bool {
        matches!(self, Self::Free | Self::Map)
    }
}

/// The words and numbers over a picture.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Style {
    /// That of speeds in labels, plots and figures. Tables are always in m/s.
    pub speed_unit: SpeedUnit,
    /// Whether a vehicle with no name is called by its kind as well as its number.
    pub names: bool,
    /// Whether a film shows the scene's name.
    pub title: bool,
    /// Whether a film shows the time.
    pub clock: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self { speed_unit: SpeedUnit::MetresPerSecond, names: false, title: true, clock: true }
    }
}

impl Style {
    pub fn is_usual(&self) -> bool {
        *self == Self::default()
    }

    /// What an audience knows a vehicle by.
    pub fn label(&self, name: Option<Name>, look: Preset, number: usize) -> String {
        match name {
            Some(name) => name.to_string(),
            None if self.names => format!("{look:?} {number}"),
            None => number.to_string(),
        }
    }

    /// A speed in m/s, as so many of its unit.
    pub fn speed(&self, speed: f64) -> f64 {
        speed / self.speed_unit.about().1
    }

    /// The ends of a range of speeds, in whole numbers of its unit.
    pub fn ends(&self, speeds: &std::ops::Range<f64>) -> [f64; 2] {
        [speeds.start, speeds.end].map(|speed| self.speed(speed).round())
    }

    pub fn unit(&self) -> &'static str {
        self.speed_unit.about().0
    }
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Overlay {
    VirtualGhosts,
    ReferenceGhosts,
    Ribbons,
    Labels,
    Radio,
    Gauges,
    Collisions,
    SpeedColours,
    StripMap,
    Barrier,
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Hash,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Plot {
    Gap,
    Speed,
    Accel,
    Command,
    SpacingError,
    TrackingError,
    Gains,
    SpaceTime,
    SpeedMap,
    Power,
    LagEstimate,
    EfficiencyEstimate,
    Promise,
    NeededGap,
}

impl Plot {
    pub const ALL: [Self; 14] = [
        Self::Gap,
        Self::Speed,
        Self::Accel,
        Self::Command,
        Self::SpacingError,
        Self::TrackingError,
        Self::Gains,
        Self::SpaceTime,
        Self::SpeedMap,
        Self::Power,
        Self::LagEstimate,
        Self::EfficiencyEstimate,
        Self::Promise,
        Self::NeededGap,
    ];

    /// Its name and its unit.
    pub fn label(self) -> (&'static str, &'static str) {
        match self {
            Self::Gap => ("Gap", "m"),
            Self::Speed => ("Speed", "m/s"),
            Self::Accel => ("Acceleration", "m/s²"),
            Self::Command => ("Command", "m/s²"),
            Self::SpacingError => ("Spacing error", "m"),
            Self::TrackingError => ("Tracking error", ""),
            Self::Gains => ("Learnt gains", "on command; thin: on acceleration"),
            Self::SpaceTime => ("Position", "m"),
            Self::SpeedMap => ("Speed of each vehicle", "by number"),
            Self::Power => ("Power at the wheels", "kW"),
            Self::LagEstimate => ("Estimated engine lag", "s; thin: true"),
            Self::EfficiencyEstimate => ("Estimated efficiency", "thin: true"),
            Self::Promise => ("Promised braking", "m/s²"),
            Self::NeededGap => ("Gap that the guard needs", "m"),
        }
    }

    pub fn title(self, style: &Style) -> String {
        match self.label() {
            (name, "") => name.into(),
            (name, _) if self == Self::Speed => format!("{name} ({})", style.unit()),
            (name, unit) => format!("{name} ({unit})"),
        }
    }

    /// Whether it draws many vehicles, and colours them by their speed.
    pub fn is_coloured_by_speed(self) -> bool {
        matches!(self, Self::SpaceTime | Self::SpeedMap)
    }
}

/// How the window and a film first show a scene.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Opening {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<Camera>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub follow: Option<Who>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zoom: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orbit: Option<(f64, f64)>,
    /// How far east and north of its subject a `Free` or a `Map` camera looks, m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pan: Option<(f64, f64)>,
    /// The place on the map at which it stays instead, m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pin: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overlays: Option<Vec<Overlay>>,
    /// The last are the ones that stay when there is little room.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plots: Option<Vec<Plot>>,
}

impl Opening {
    pub fn is_usual(&self) -> bool {
        *self == Self::default()
    }

    /// A shot that looks the same.
    pub fn as_shot(&self) -> Shot {
        let Self { camera, follow, zoom, orbit, pan, pin, overlays, plots } = self.clone();
        Shot { camera, follow, zoom, orbit, pan, pin, overlays, plots, ..Shot::default() }
    }
}

/// One stretch of a film, or a title card. What a shot leaves out is as in the shot before.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Shot {
    /// With one, this is a title card, and has at most a `caption` and a `hold` besides.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// Film seconds for which a title card stands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hold: Option<f64>,
    /// Simulated seconds. A shot may go back, to show the same moment again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<f64>,
    /// Simulated seconds for each second of film.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<Camera>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub follow: Option<Who>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zoom: Option<f64>,
    /// The orbit camera's degrees round from straight behind, and up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orbit: Option<(f64, f64)>,
    /// How far east and north of its subject a `Free` or a `Map` camera looks, m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pan: Option<(f64, f64)>,
    /// The place on the map at which it stays instead, m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pin: Option<(f64, f64)>,
    /// Film seconds over which the camera moves from the last shot's; without it, a cut.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub glide: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caption: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overlays: Option<Vec<Overlay>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plots: Option<Vec<Plot>>,
    /// Which of the compared controllers are in the picture.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub show: Option<Vec<ControllerKind>>,
}
