//! A study's protocol, checked whole, and the steps of one participant's visit.

use super::order;
use super::questionnaire::{Questionnaire, check_name};
use crate::error::{Error, Result, suggest};
use crate::scene::check::Fields;
use crate::scene::edit;
use crate::scene::file::Thresholds;
use crate::scene::syntax::{self, Ordered, Versioned};
use crate::{Scene, Simulation, text};
use ron::value::RawValue;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// The newest format of protocols and of study data that this build reads, and the one it writes.
pub const FORMAT_VERSION: u32 = 1;
pub const BUILT_IN: [(&str, &str); 3] = [
    ("takeover", include_str!("../../protocols/takeover.ron")),
    ("following", include_str!("../../protocols/following.ron")),
    ("gap_comfort", include_str!("../../protocols/gap_comfort.ron")),
];
/// A longer tick would be felt at the wheel, s.
const LONGEST_TICK: f64 = 0.02;

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Protocol")]
pub struct ProtocolFile {
    version: u32,
    pub name: String,
    pub seed: u64,
    instructions: Vec<String>,
    scene: Option<String>,
    practice: Option<Condition>,
    conditions: Vec<Condition>,
    repeats: usize,
    breaks: Option<Breaks>,
    before: Vec<String>,
    after_trial: Vec<String>,
    after: Vec<String>,
    pub detection: bool,
    pub screen: Screen,
    pub thresholds: Thresholds,
    pub lsl: bool,
}

impl Default for ProtocolFile {
    fn default() -> Self {
        Self {
            version: FORMAT_VERSION,
            name: "study".into(),
            seed: 0,
            instructions: Vec::new(),
            scene: None,
            practice: None,
            conditions: Vec::new(),
            repeats: 1,
            breaks: None,
            before: Vec::new(),
            after_trial: Vec::new(),
            after: Vec::new(),
            detection: false,
            screen: Screen::default(),
            thresholds: Thresholds::default(),
            lsl: false,
        }
    }
}

impl Versioned for ProtocolFile {
    fn version(&self) -> u32 {
        self.version
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Condition {
    name: String,
    scene: Option<String>,
    /// Dotted paths into the scene, with their new values.
    changes: Ordered<Box<RawValue>>,
    instructions: String,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct Breaks {
    /// After this many trials…
    every: usize,
    /// …a rest of at least this long.
    seconds: f64,
}

/// In metres.
#[derive(Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Screen {
    width: f64,
    distance: f64,
}

impl Default for Screen {
    fn default() -> Self {
        Self { width: 0.6, distance: 0.6 }
    }
}

impl Screen {
    /// The horizontal field of view at which the road is life-size, rad.
    pub fn field_of_view(self) -> f64 {
        2.0 * (0.5 * self.width / self.distance).atan()
    }
}

/// One thing that a participant does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Step {
    Page(String),
    Trial(TrialPlan),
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
    /// The scene's text with the condition's changes made.
    pub scene: String,
}

pub struct Protocol {
    pub file: ProtocolFile,
    pub text: String,
    /// The practice, if any, and then each condition, with the folder that its scene's paths start from.
    trials: Vec<(TrialPlan, PathBuf)>,
    /// Before, after each trial, and after.
    questionnaires: [Vec<Questionnaire>; 3],
}

impl Protocol {
    pub fn load(source: &Path) -> Result<Self> {
        let name = source.to_string_lossy();
        let text = match BUILT_IN.iter().find(|built_in| built_in.0 == name && !source.is_file()) {
            Some((_, text)) => (*text).into(),
            None if !source.exists() && source.extension().is_none() => {
                let hint = suggest(&name, BUILT_IN.iter().map(|built_in| built_in.0));
                return Err(Error::input(format!("no such file or built-in protocol; {hint}")).in_file(source));
            }
            None => text::read(source, syntax::MAX_MEGABYTES)?,
        };
        let read = syntax::parse_versioned(&text, FORMAT_VERSION)
            .and_then(|file| Self::check(file, &text, text::folder_of(source)));
        read.map_err(|error| syntax::locate(error, &text).in_file(source))
    }

    fn check(file: ProtocolFile, text: &str, folder: &Path) -> Result<Self> {
        let top = Fields::top();
        check_name(&top, &file.name, &[])?;
        top.require(
            "conditions",
            (1..=100).contains(&file.conditions.len()),
            "list from 1 to 100 conditions, as in `[(name: \"usual\")]`",
        )?;
        top.within("repeats", file.repeats as f64, 1.0, 100.0)?;
        top.within("breaks.every", file.breaks.map(|breaks| breaks.every as f64), 1.0, 1e4)?;
        top.within("breaks.seconds", file.breaks.map(|breaks| breaks.seconds), 0.0, 3600.0)?;
        top.within("screen.width", file.screen.width, 0.05, 20.0)?;
        top.within("screen.distance", file.screen.distance, 0.15 * file.screen.width, 20.0)?;
        file.thresholds.validate(&Fields::under("thresholds"))?;
        let (mut trials, mut names) = (Vec::new(), vec!["practice"]);
        if let Some(practice) = &file.practice {
            trials.push(resolve(&file, practice, "practice", &Fields::under("practice"), folder)?);
        }
        for (index, condition) in file.conditions.iter().enumerate() {
            let fields = Fields::under(format!("conditions.{index}"));
            check_name(&fields, &condition.name, &names)?;
            names.push(&condition.name);
            trials.push(resolve(&file, condition, &condition.name, &fields, folder)?);
        }
        let mut questionnaires = [const { Vec::<Questionnaire>::new() }; 3];
        for (loaded, (field, sources)) in questionnaires.iter_mut().zip([
            ("before", &file.before),
            ("after_trial", &file.after_trial),
            ("after", &file.after),
        ]) {
            for (index, source) in sources.iter().enumerate() {
                let blame = |error: Error| {
                    if error.file.is_some() { error } else { top.error(format_args!("{field}.{index}"), error) }
                };
                let questionnaire = Questionnaire::load(source, folder).map_err(blame)?;
                let unique = loaded.iter().all(|other| other.name != questionnaire.name);
                top.require(
                    format_args!("{field}.{index}"),
                    unique,
                    "a questionnaire of this name is in the list already",
                )?;
                loaded.push(questionnaire);
            }
        }
        Ok(Self { file, text: text.into(), trials, questionnaires })
    }

    /// How many participants make a balanced set.
    pub fn set_size(&self) -> usize {
        order::set_size(self.file.conditions.len())
    }

    /// The trials after the practice for the participant at `place`, counted from 0.
    pub fn order(&self, place: usize) -> Vec<TrialPlan> {
        let conditions = &self.trials[usize::from(self.file.practice.is_some())..];
        let blocks = (1..=self.file.repeats)
            .flat_map(|repeat| order::williams(conditions.len(), place).into_iter().map(move |index| (repeat, index)));
        (1..)
            .zip(blocks)
            .map(|(number, (repeat, index))| TrialPlan { number, repeat, ..conditions[index].0.clone() })
            .collect()
    }

    pub fn steps(&self, place: usize) -> Vec<Step> {
        let ask = |which: usize, occasion: String| {
            self.questionnaires[which].iter().map(move |questionnaire| Step::Questions {
                occasion: occasion.clone(),
                questionnaire: questionnaire.clone(),
            })
        };
        let mut steps: Vec<Step> =
            self.file.instructions.iter().cloned().map(Step::Page).chain(ask(0, "before".into())).collect();
        steps.extend(self.file.practice.iter().map(|_| Step::Trial(self.trials[0].0.clone())));
        for trial in self.order(place) {
            let number = trial.number;
            let rest = self.file.breaks.filter(|breaks| number > 1 && (number - 1) % breaks.every == 0);
            steps.extend(
                rest.map(|breaks| Step::Break(breaks.seconds))
                    .into_iter()
                    .chain([Step::Trial(trial)])
                    .chain(ask(1, number.to_string())),
            );
        }
        steps.extend(ask(2, "after".into()));
        steps
    }

    pub fn scene(&self, plan: &TrialPlan) -> Result<Scene> {
        let folder = self
            .trials
            .iter()
            .find(|trial| trial.0.condition == plan.condition)
            .map_or(Path::new("."), |trial| &trial.1);
        Scene::from_text(&plan.scene, folder)
    }
}

/// Makes a condition's changes, and checks that the result can be driven from start to end.
fn resolve(
    file: &ProtocolFile,
    condition: &Condition,
    name: &str,
    fields: &Fields,
    folder: &Path,
) -> Result<(TrialPlan, PathBuf)> {
    let source = condition
        .scene
        .as_ref()
        .or(file.scene.as_ref())
        .ok_or_else(|| fields.error("scene", "name a scene, here or at the top"))?;
    let (mut text, folder) = Scene::named_from(source, folder).map_err(|error| fields.error("scene", error))?;
    for (path, value) in &condition.changes.0 {
        let blame = |error: Error| fields.error("changes", Error { line: None, ..error });
        text = edit::set(&text, path, &mut || value.trim().get_ron().into()).map_err(blame)?;
        syntax::parse::<crate::scene::file::SceneFile>(&text).map_err(blame)?;
    }
    let blame = |error: Error| {
        fields.error("changes", format!("in scene `{source}` as changed: {}", Error { line: None, ..error }))
    };
    let scene =
        Scene::from_text(&text, &folder).and_then(|scene| scene.with_live_driver().map(|_| scene)).map_err(blame)?;
    fields.require(
        "changes",
        scene.file.dt <= LONGEST_TICK,
        format_args!("a trial needs a dt of {LONGEST_TICK} s or less"),
    )?;
    fields.require("changes", scene.duration <= 4.0 * 3600.0, "a trial can last at most four hours")?;
    let mut rehearsal = Simulation::new(&scene);
    while !rehearsal.is_finished() {
        rehearsal.tick().map_err(blame)?;
    }
    Ok((
        TrialPlan {
            number: 0,
            condition: name.into(),
            repeat: 1,
            instructions: condition.instructions.clone(),
            scene: text,
        },
        folder,
    ))
}
