//! A protocol as it is written. `docs/studies.md` describes every field.

use super::step::Step;
use crate::cabin::request::Request;
use crate::cabin::task::Task;
use crate::cabin::{OnCrash, Screen};
use headway_base::error::Result;
use headway_scene::file::Thresholds;
use headway_scene::syntax::{self, Ordered, Versioned};
use ron::value::RawValue;
use serde::Deserialize;

/// The newest format of protocols and of study data that this build reads, and the one it writes.
pub const FORMAT_VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Protocol")]
pub struct ProtocolFile {
    version: u32,
    pub name: String,
    pub seed: u64,
    pub consent: Option<String>,
    /// Each is a text, or a [`Picture`].
    pub instructions: Vec<Box<RawValue>>,
    pub scene: Option<String>,
    pub practice: Option<Condition>,
    pub conditions: Vec<Condition>,
    /// Each participant is in one.
    pub groups: Vec<Condition>,
    pub repeats: usize,
    pub breaks: Option<Breaks>,
    pub before: Vec<String>,
    pub after_trial: Vec<String>,
    pub after: Vec<String>,
    pub detection: bool,
    pub request: Request,
    pub task: Task,
    pub crash: OnCrash,
    pub screen: Screen,
    pub words: Ordered<String>,
    pub font: Option<String>,
    pub photodiode: bool,
    pub thresholds: Thresholds,
    pub lsl: bool,
    pub lsl_one_outlet: bool,
}

impl Default for ProtocolFile {
    fn default() -> Self {
        Self {
            version: FORMAT_VERSION,
            name: "study".into(),
            seed: 0,
            consent: None,
            instructions: Vec::new(),
            scene: None,
            practice: None,
            conditions: Vec::new(),
            groups: Vec::new(),
            repeats: 1,
            breaks: None,
            before: Vec::new(),
            after_trial: Vec::new(),
            after: Vec::new(),
            detection: false,
            request: Request::default(),
            task: Task::Nothing,
            crash: OnCrash::Continue,
            screen: Screen::default(),
            words: Ordered::default(),
            font: None,
            photodiode: false,
            thresholds: Thresholds::default(),
            lsl: false,
            // There only a program's first outlet gets the port on which recorders look for it.
            lsl_one_outlet: cfg!(target_os = "macos"),
        }
    }
}

impl Versioned for ProtocolFile {
    fn version(&self) -> u32 {
        self.version
    }
}

/// A condition, or a group.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Condition {
    pub name: String,
    pub scene: Option<String>,
    /// Dotted paths into the scene, with their new values.
    pub changes: Ordered<Box<RawValue>>,
    pub instructions: String,
    pub image: Option<String>,
    pub request: Option<Request>,
    pub task: Option<Task>,
    pub crash: Option<OnCrash>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Breaks {
    /// After this many trials…
    pub every: usize,
    /// …a rest of at least this long.
    pub seconds: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Picture {
    #[serde(default)]
    text: String,
    image: Option<String>,
}

/// The step that shows `text` and any `image`.
pub fn page_of(text: String, image: Option<String>) -> Step {
    match image {
        Some(image) => Step::Picture { text, image },
        None => Step::Page(text),
    }
}

/// The step for an entry of `instructions`.
pub fn page(entry: &RawValue) -> Result<Step> {
    let written = entry.trim().get_ron();
    if written.starts_with('(') {
        syntax::parse(written).map(|Picture { text, image }| page_of(text, image))
    } else {
        syntax::parse(written).map(Step::Page)
    }
}
