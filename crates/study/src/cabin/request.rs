//! How a take-over request is given.

use super::words::{Words, check_names};
use headway_base::error::Result;
use headway_scene::check::Fields;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Modality {
    Visual,
    Auditory,
    #[default]
    Both,
    Silent,
}

impl Modality {
    pub fn is_seen(self) -> bool {
        matches!(self, Self::Visual | Self::Both)
    }

    pub fn is_heard(self) -> bool {
        matches!(self, Self::Auditory | Self::Both)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Sound {
    /// In Hz, and beeps a second.
    Tone { pitch: f64, rate: f64 },
    /// A WAV file beside the protocol.
    File(String),
}

impl Default for Sound {
    fn default() -> Self {
        Self::Tone { pitch: 880.0, rate: 3.0 }
    }
}

/// What changes `after` so many seconds without a response.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stage {
    pub after: f64,
    pub modality: Option<Modality>,
    pub text: Option<String>,
    pub sound: Option<Sound>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    pub modality: Modality,
    pub text: Option<String>,
    pub sound: Sound,
    pub stages: Vec<Stage>,
}

/// A request at one moment.
#[derive(Clone, Copy, PartialEq)]
pub struct Alert<'a> {
    /// 0 until the first of the stages.
    pub stage: usize,
    pub modality: Modality,
    pub text: Option<&'a str>,
    pub sound: &'a Sound,
}

impl Request {
    /// As it stands `since` seconds after it was made.
    pub fn at(&self, since: f64) -> Alert<'_> {
        let first = Alert {
            stage: 0,
            modality: self.modality,
            text: self.text.as_deref(),
            sound: &self.sound,
        };
        let reached = self.stages.iter().take_while(|stage| stage.after <= since + 1e-6);
        reached.fold(first, |alert, stage| Alert {
            stage: alert.stage + 1,
            modality: stage.modality.unwrap_or(alert.modality),
            text: stage.text.as_deref().or(alert.text),
            sound: stage.sound.as_ref().unwrap_or(alert.sound),
        })
    }

    /// Each form that it takes.
    pub fn alerts(&self) -> impl Iterator<Item = Alert<'_>> {
        std::iter::once(0.0)
            .chain(self.stages.iter().map(|stage| stage.after))
            .map(|since| self.at(since))
    }

    pub fn validate(&self, fields: &Fields) -> Result<()> {
        let mut last = 0.0;
        for (index, stage) in self.stages.iter().enumerate() {
            let field = format!("stages.{index}.after");
            fields.within(&field, stage.after, 0.01, 600.0)?;
            fields.require(
                field,
                std::mem::replace(&mut last, stage.after) < stage.after,
                "list the stages in order of time",
            )?;
        }
        for alert in self.alerts() {
            fields.require(
                "text",
                alert.text.is_none_or(|text| text.chars().count() <= 120),
                "use at most 120 characters",
            )?;
            check_names(
                alert.text.unwrap_or_default(),
                Words::default().get("request"),
                "text",
                fields,
            )?;
            if let Sound::Tone { pitch, rate } = *alert.sound {
                fields.within("sound.pitch", pitch, 50.0, 8000.0)?;
                fields.within("sound.rate", rate, 0.1, 20.0)?;
            }
        }
        Ok(())
    }
}
