//! A scene's OpenSCENARIO file, which is turned into its road, its vehicles and its events before
//! the scene is checked.

use super::file::SceneFile;
use super::syntax::Ordered;
use headway_base::error::Error;
use headway_road::Graph;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename = "Scenario")]
pub struct ScenarioSpec {
    pub file: String,
    /// Values for the file's parameters, each with its name.
    #[serde(default, deserialize_with = "settings")]
    pub set: BTreeMap<String, Setting>,
    /// The name of the entity under test.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
    /// Whether that entity too does only what the file says.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub scripted: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a number, true, false, or text in double quotes")]
pub enum Setting {
    Flag(bool),
    Number(f64),
    Text(String),
}

/// In braces, or as the fields that a change by a dotted path adds.
fn settings<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Setting>, D::Error> {
    deserializer.deserialize_any(Ordered::default()).map(|ordered| ordered.0.into_iter().collect())
}

impl std::fmt::Display for Setting {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// A scene's file with its scenario written into it, and the lane graph of that.
pub struct Expansion {
    pub file: SceneFile,
    pub graph: Arc<Graph>,
    pub origin: Origin,
}

/// What a scene keeps of the scenario that it was made from.
#[derive(Default)]
pub struct Origin {
    /// The scene's file as it was written.
    pub written: SceneFile,
    /// The scenario and its catalogs.
    pub sources: Vec<PathBuf>,
    /// What was passed over in them.
    pub remarks: Vec<String>,
    /// Those of its parameters that are numbers.
    pub parameters: Vec<crate::numbers::Number>,
    /// For each event that they gave, the file and the line that it is from, and the element's name.
    pub lines: Vec<(Arc<Path>, usize, Arc<str>)>,
}

impl Origin {
    /// Moves an error that is about one of its events to that event's line.
    pub fn blame(&self, error: Error) -> Error {
        let mut steps = error.field.as_deref().unwrap_or_default().split('.');
        let index = steps.next().filter(|first| *first == "events").and(steps.next());
        let index = index.and_then(|index| index.parse::<usize>().ok());
        let own =
            index.and_then(|index| self.lines.get(index.checked_sub(self.written.events.len())?));
        let Some((file, line, element)) = own else { return error };
        let field = steps.rfind(|step| step.parse::<usize>().is_err()).unwrap_or("action");
        Error::input(format!("<{element}>: {field}: {}", error.message))
            .on_line(*line)
            .in_file(file)
    }
}
