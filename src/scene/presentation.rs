//! How a scene is shown. Nothing here changes a run.

use super::controller::ControllerKind;
use serde::{Deserialize, Serialize};

pub const MAX_PANES: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
pub enum Weather {
    #[default]
    Day,
    Dusk,
    Fog,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Camera {
    #[default]
    Platoon,
    Chase,
    Orbit,
    Overhead,
    Roadside,
    Driver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Overlay {
    VirtualGhosts,
    ReferenceGhosts,
    Ribbons,
    Labels,
    Radio,
    Gauges,
    Collisions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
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
}

/// One stretch of a film. What it leaves out is as in the shot before.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shot {
    /// Simulated seconds. A shot may go back, to show the same moment again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<f64>,
    pub until: f64,
    /// Simulated seconds for each second of film.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<Camera>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub follow: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zoom: Option<f64>,
    /// The orbit camera's degrees round from straight behind, and up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orbit: Option<(f64, f64)>,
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
