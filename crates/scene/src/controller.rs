//! The built-in controllers, as a scene names them.

use serde::{Deserialize, Serialize};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::EnumIter, strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
pub enum ControllerKind {
    SetTheoretic,
    /// This project's own: least-squares estimates of the engine, and the barrier as a damper.
    Robust,
    /// A disturbance observer.
    Observer,
    Mrac,
    Ploeg,
    Acc,
    Path,
    Consensus,
    Flatbed,
    Idm,
    Human,
    /// It replays the vehicle with its number in the drive's trace.
    Recorded,
    /// A leader that moves exactly as the virtual leader does.
    Prescribed,
}

impl ControllerKind {
    pub const ALL: [Self; 13] = [
        Self::SetTheoretic,
        Self::Robust,
        Self::Observer,
        Self::Mrac,
        Self::Ploeg,
        Self::Acc,
        Self::Path,
        Self::Consensus,
        Self::Flatbed,
        Self::Idm,
        Self::Human,
        Self::Recorded,
        Self::Prescribed,
    ];

    /// Its name for an audience.
    pub fn title(self) -> &'static str {
        match self {
            Self::SetTheoretic => "Set-theoretic (barrier)",
            Self::Robust => "Robust (damper)",
            Self::Observer => "Disturbance observer",
            Self::Prescribed => "Prescribed (leader only)",
            Self::Mrac => "Ordinary MRAC",
            Self::Ploeg => "Baseline (no adaptation)",
            Self::Acc => "ACC (radar only)",
            Self::Path => "PATH CACC",
            Self::Consensus => "Consensus",
            Self::Flatbed => "Flatbed",
            Self::Idm => "Model drivers (IDM)",
            Self::Human => "Human driver",
            Self::Recorded => "Recorded",
        }
    }
}
