//! How a scene is shown. Nothing here changes a run.

use super::Scene;
use super::check::Fields;
use super::file::ControllerKind;
use crate::error::Result;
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

pub(super) fn validate(scene: &Scene) -> Result<()> {
    let (file, top) = (&scene.file, Fields::top());
    top.require("compare", file.compare.len() <= MAX_PANES, "list at most three controllers")?;
    let mut until = 0.0;
    for (i, shot) in file.storyboard.iter().enumerate() {
        let fields = Fields::under(format!("storyboard.{i}"));
        fields.within("from", shot.from, 0.0, scene.duration)?;
        fields.within("until", shot.until, 0.0, scene.duration)?;
        let from = shot.from.unwrap_or(std::mem::replace(&mut until, shot.until));
        fields.require(
            "until",
            shot.until > from,
            format_args!("the shot starts at {from} s, so it must end after that"),
        )?;
        fields.within("speed", shot.speed, 0.01, 1000.0)?;
        fields.within("follow", shot.follow.map(|number| number as f64), 0.0, (scene.vehicles.len() - 1) as f64)?;
        fields.within("zoom", shot.zoom, 0.1, 10.0)?;
        fields.within("orbit", shot.orbit.map(|orbit| orbit.0), -360.0, 360.0)?;
        fields.within("orbit", shot.orbit.map(|orbit| orbit.1), 0.0, 90.0)?;
        fields.within("glide", shot.glide, 0.0, 600.0)?;
        fields.require(
            "plots",
            shot.plots.as_ref().is_none_or(|plots| plots.len() <= 3),
            "list at most three plots",
        )?;
        let known =
            |show: &Vec<ControllerKind>| !show.is_empty() && show.iter().all(|kind| file.compare.contains(kind));
        fields.require(
            "show",
            shot.show.as_ref().is_none_or(known),
            "name one or more of the controllers under `compare`",
        )?;
    }
    Ok(())
}

impl ControllerKind {
    pub const ALL: [Self; 8] =
        [Self::SetTheoretic, Self::Mrac, Self::Ploeg, Self::Acc, Self::Path, Self::Idm, Self::Human, Self::Recorded];

    /// Its name for an audience.
    pub fn title(self) -> &'static str {
        match self {
            Self::SetTheoretic => "Set-theoretic (barrier)",
            Self::Mrac => "Ordinary MRAC",
            Self::Ploeg => "Baseline (no adaptation)",
            Self::Acc => "ACC (radar only)",
            Self::Path => "PATH CACC",
            Self::Idm => "Model drivers (IDM)",
            Self::Human => "Human driver",
            Self::Recorded => "Recorded",
        }
    }
}

impl Scene {
    /// The scene under each controller that it compares, or just itself.
    pub(crate) fn variants(&self) -> Result<Vec<Scene>> {
        if self.file.compare.is_empty() {
            return Ok(vec![self.clone()]);
        }
        self.file.compare.iter().map(|controller| self.changed(|file| file.controller = *controller)).collect()
    }
}
