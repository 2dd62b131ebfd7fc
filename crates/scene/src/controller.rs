//! The built-in controllers, as a scene names them.

use headway_model::control::own::AnyController;
use headway_model::control::regulation::{Careful, Fuzzy, Rss, Rule};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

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
    /// The next four are the reference drivers of UN Regulation 157.
    Careful,
    Rule,
    Fuzzy,
    Rss,
    Human,
    /// It replays the vehicle with its number in the drive's trace.
    Recorded,
    /// A leader that moves exactly as the virtual leader does.
    Prescribed,
}

impl ControllerKind {
    pub const ALL: [Self; 17] = [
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
        Self::Careful,
        Self::Rule,
        Self::Fuzzy,
        Self::Rss,
        Self::Human,
        Self::Recorded,
        Self::Prescribed,
    ];

    /// Its code, if it is one that works as a controller of the user's own does.
    pub fn stepped(self) -> Option<Arc<dyn AnyController>> {
        Some(match self {
            Self::Careful => Arc::new(Careful::default()),
            Self::Rule => Arc::new(Rule::default()),
            Self::Fuzzy => Arc::new(Fuzzy::default()),
            Self::Rss => Arc::new(Rss::default()),
            _ => return None,
        })
    }

    /// Its name in files and flags, with a word on what it is.
    pub fn title(self) -> &'static str {
        match self {
            Self::SetTheoretic => "Set-theoretic (barrier)",
            Self::Robust => "Robust (damper)",
            Self::Observer => "Observer (of disturbances)",
            Self::Prescribed => "Prescribed (leader only)",
            Self::Mrac => "MRAC (no barrier)",
            Self::Ploeg => "Ploeg (no adaptation)",
            Self::Acc => "ACC (radar only)",
            Self::Path => "PATH (fixed gaps)",
            Self::Consensus => "Consensus",
            Self::Flatbed => "Flatbed",
            Self::Idm => "IDM (model driver)",
            Self::Careful => "Careful (R157 driver)",
            Self::Rule => "Rule (R157 cut-in)",
            Self::Fuzzy => "Fuzzy (safety model)",
            Self::Rss => "RSS",
            Self::Human => "Human (in the seat)",
            Self::Recorded => "Recorded",
        }
    }
}

#[cfg(test)]
#[test]
fn a_controller_has_one_name_in_files_flags_and_titles() {
    use headway_base::choice::Choice;
    let plain = |name: &str| name.replace('-', "").to_lowercase();
    for kind in ControllerKind::ALL {
        let written = plain(&format!("{kind:?}"));
        assert_eq!(plain(kind.name()), written);
        assert_eq!(plain(kind.title().split(" (").next().unwrap()), written);
    }
}
