//! The steps of a visit.

use super::questionnaire::Questionnaire;
use crate::cabin::Setup;
use serde::{Deserialize, Serialize};

/// One thing that a participant does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Step {
    /// The visit ends unless they agree to this.
    Consent(String),
    Page(String),
    /// A page with an image, which is a file beside the protocol.
    Picture {
        text: String,
        image: String,
    },
    Trial(Box<TrialPlan>),
    /// `occasion` is `before`, `after`, or the number of the trial that it follows.
    Questions {
        occasion: String,
        questionnaire: Questionnaire,
    },
    Break(f64),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrialPlan {
    /// From 1; the practice is 0.
    pub number: usize,
    pub condition: String,
    /// From 1.
    pub repeat: usize,
    pub instructions: String,
    #[serde(default)]
    pub image: Option<String>,
    #[serde(default)]
    pub setup: Setup,
    /// The scene's text with the group's and the condition's changes made.
    pub scene: String,
}

impl Step {
    /// All of the protocol's own text that it shows.
    pub fn texts(&self) -> Vec<&str> {
        match self {
            Self::Consent(text) | Self::Page(text) | Self::Picture { text, .. } => vec![text],
            Self::Trial(trial) => trial
                .setup
                .request
                .alerts()
                .filter_map(|alert| alert.text)
                .chain([&*trial.instructions])
                .collect(),
            Self::Questions { questionnaire, .. } => questionnaire.texts(),
            Self::Break(_) => Vec::new(),
        }
    }

    pub fn image(&self) -> Option<&str> {
        match self {
            Self::Picture { image, .. } => Some(image),
            Self::Trial(trial) => trial.image.as_deref(),
            _ => None,
        }
    }

    /// What the researcher calls it.
    pub fn title(&self) -> String {
        match self {
            Self::Consent(_) => "consent".into(),
            Self::Page(_) | Self::Picture { .. } => "instructions".into(),
            Self::Trial(trial) => format!("trial {}: {}", trial.number, trial.condition),
            Self::Questions { questionnaire, .. } => format!("questions: {}", questionnaire.name),
            Self::Break(_) => "break".into(),
        }
    }
}
