//! One participant's folder. How far a visit has come is read from its files alone, so it resumes after anything.

use super::protocol::{FORMAT_VERSION, Protocol, Step, TrialPlan};
use super::questionnaire::{Item, Questionnaire};
use super::trial::{Trial, TrialRecord, wall_clock};
use crate::error::{Error, Result, Writing};
use crate::output::folder::TRIAL_FILE;
use crate::output::{self, rows};
use crate::scene::file::Thresholds;
use crate::text;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::path::{Path, PathBuf};

pub const VISIT_FILE: &str = "visit.json";

/// `visit.json`: everything that was planned, written before anything is done.
#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub version: u32,
    pub program: String,
    pub participant: String,
    pub protocol: String,
    pub seed: u64,
    /// The place in the counterbalanced list, from 1.
    pub order: usize,
    /// Whether a model took the visit.
    pub synthetic: bool,
    pub detection: bool,
    pub thresholds: Thresholds,
    pub started: String,
    pub steps: Vec<Step>,
}

/// A row of the answers' file.
#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub occasion: String,
    pub questionnaire: String,
    pub item: String,
    pub answer: String,
    pub wall_clock: String,
}

pub struct Visit {
    pub plan: Plan,
    pub replies: Vec<Reply>,
    folder: PathBuf,
    /// Held while the visit is being taken.
    _lock: Option<File>,
}

/// The participants' folders in a study's.
pub fn folders(study: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(study).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut folders: Vec<PathBuf> = entries.filter(|folder| folder.join(VISIT_FILE).exists()).collect();
    folders.sort();
    folders
}

impl Visit {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(VISIT_FILE);
        if text::read_json::<serde_json::Value>(&path)?["version"]
            .as_u64()
            .is_some_and(|version| version > FORMAT_VERSION.into())
        {
            return Err(Error::field("version", "a newer Headway wrote this; update yours").in_file(path));
        }
        let mut visit = Self { plan: text::read_json(&path)?, replies: Vec::new(), folder: folder.into(), _lock: None };
        let path = visit.answers_path();
        if path.exists() {
            visit.replies = text::read_rows(&path)?;
        }
        Ok(visit)
    }

    /// Starts a visit, or takes up one that broke off. With no `order`, the number that ends the participant's
    /// name is their place in the list; with none there, they come after those who have been.
    pub fn open(
        protocol: &Protocol,
        study: &Path,
        participant: &str,
        order: Option<usize>,
        synthetic: bool,
    ) -> Result<Self> {
        let participant = participant.strip_prefix("sub-").unwrap_or(participant);
        let plain = participant.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
        if !plain || participant.len() > 40 || !participant.starts_with(|letter: char| letter.is_ascii_alphanumeric()) {
            return Err(Error::field("--participant", "use up to 40 letters, digits, `-` and `_`, such as P07"));
        }
        if study.is_file() {
            return Err(Error::input("this is a file; --out needs a folder").in_file(study));
        }
        let folder = study.join(format!("sub-{participant}"));
        let refuse = |why: &str| Err(Error::input(why).in_file(&folder));
        let known = folder.join(VISIT_FILE).exists();
        let mut content = std::fs::read_dir(&folder).into_iter().flatten().flatten();
        if !known && content.any(|entry| !entry.file_name().to_string_lossy().starts_with('.')) {
            return refuse("this holds files that are not a visit's; move them, or use another participant");
        }
        std::fs::create_dir_all(&folder).writing(&folder)?;
        let lock = File::create(folder.join(".lock")).writing(&folder)?;
        if matches!(lock.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return refuse("this visit is open in another Headway");
        }
        if !known {
            let numbered =
                participant[participant.trim_end_matches(|letter: char| letter.is_ascii_digit()).len()..].parse().ok();
            let order = order.or(numbered).unwrap_or(folders(study).len() + 1);
            write_plan(protocol, study, &folder, participant, order, synthetic)?;
        }
        let visit = Self { _lock: Some(lock), ..Self::read(&folder)? };
        let (plan, file) = (&visit.plan, &protocol.file);
        if visit.next_step() == plan.steps.len() {
            return refuse(
                "this participant has finished, and their data is never overwritten; use another participant",
            );
        }
        if plan.synthetic != synthetic {
            return refuse("a model's visit and a person's cannot be mixed; use another participant");
        }
        let same = (&plan.protocol, plan.seed, plan.detection) == (&file.name, file.seed, file.detection)
            && order.is_none_or(|order| order == plan.order);
        if !same || plan.steps != protocol.steps(place(protocol, plan.order)) {
            return refuse(
                "this visit began under a different protocol, scene or order; resume it with the ones it began with",
            );
        }
        text::write(&folder.join("protocol.ron"), &protocol.text)?;
        Ok(visit)
    }

    fn answers_path(&self) -> PathBuf {
        self.folder.join("beh").join(format!("sub-{}_answers.csv", self.plan.participant))
    }

    pub fn trial_folder(&self, trial: &TrialPlan) -> PathBuf {
        let task = self.plan.protocol.replace('_', "");
        self.folder.join("beh").join(format!("sub-{}_task-{task}_run-{:02}", self.plan.participant, trial.number))
    }

    /// Where the attempt at a trial that broke off for the `count`-th time is kept.
    fn broken_folder(&self, trial: &TrialPlan, count: usize) -> PathBuf {
        let mut name = self.trial_folder(trial).into_os_string();
        name.push(format!("_broken-{count}"));
        name.into()
    }

    pub fn broken_attempts(&self, trial: &TrialPlan) -> usize {
        (1..).take_while(|count| self.broken_folder(trial, *count).exists()).count()
    }

    pub fn reply(&self, occasion: &str, questionnaire: &Questionnaire, item: &Item) -> Option<&str> {
        let same = |reply: &&Reply| {
            reply.occasion == occasion && reply.questionnaire == questionnaire.name && reply.item == item.name
        };
        self.replies.iter().find(same).map(|reply| reply.answer.as_str())
    }

    pub fn unanswered<'a>(&self, occasion: &str, questionnaire: &'a Questionnaire) -> Option<&'a Item> {
        questionnaire.items.iter().find(|item| self.reply(occasion, questionnaire, item).is_none())
    }

    /// The step after the last of the leading ones whose data is whole.
    pub fn next_step(&self) -> usize {
        let mut next = 0;
        for (index, step) in self.plan.steps.iter().enumerate() {
            let whole = match step {
                Step::Trial(trial) => {
                    TrialRecord::read(&self.trial_folder(trial)).is_ok_and(|record| record.finished.is_some())
                }
                Step::Questions { occasion, questionnaire } => self.unanswered(occasion, questionnaire).is_none(),
                Step::Page(_) | Step::Break(_) => continue,
            };
            if !whole {
                break;
            }
            next = index + 1;
        }
        next
    }

    pub fn answer(&mut self, occasion: &str, questionnaire: &Questionnaire, item: &Item, answer: &str) -> Result<()> {
        let answer = if item.answer.is_scale() { answer.into() } else { rows::inert(answer) };
        let (occasion, questionnaire, item) = (occasion.into(), questionnaire.name.clone(), item.name.clone());
        self.replies.push(Reply { occasion, questionnaire, item, answer, wall_clock: wall_clock() });
        let (path, mut writer) = (self.answers_path(), csv::Writer::from_writer(Vec::new()));
        self.replies.iter().try_for_each(|reply| writer.serialize(reply)).writing(&path)?;
        text::write_durably(&path, writer.into_inner().writing(&path)?)
    }

    /// Starts a trial. What is left of an attempt that broke off is moved aside and kept.
    pub fn begin_trial(&self, protocol: &Protocol, trial: &TrialPlan) -> Result<Trial> {
        let folder = self.trial_folder(trial);
        if folder.join(TRIAL_FILE).exists() && TrialRecord::read(&folder)?.finished.is_some() {
            return Err(Error::input(
                "this trial is finished, though an earlier step's data is missing; it is not overwritten",
            )
            .in_file(folder));
        }
        if folder.exists() {
            std::fs::rename(&folder, self.broken_folder(trial, self.broken_attempts(trial) + 1)).writing(&folder)?;
        }
        Trial::begin(
            &folder,
            &protocol.scene(trial)?,
            self.plan.detection.then(|| self.seed_of(trial.number)),
            self.plan.synthetic,
        )
    }

    /// A seed of this participant's own for the step numbered `number`.
    pub fn seed_of(&self, number: usize) -> u64 {
        self.plan.seed ^ ((self.plan.order as u64) << 32) ^ ((number as u64) << 16)
    }
}

/// The row of the counterbalanced list for the participant numbered `order`.
fn place(protocol: &Protocol, order: usize) -> usize {
    (order % protocol.set_size() + protocol.set_size() - 1) % protocol.set_size()
}

fn write_plan(
    protocol: &Protocol,
    study: &Path,
    folder: &Path,
    participant: &str,
    order: usize,
    synthetic: bool,
) -> Result<()> {
    let (file, program) = (&protocol.file, env!("CARGO_PKG_VERSION"));
    let description = study.join("dataset_description.json");
    if !description.exists() {
        let about = serde_json::json!({"Name": file.name, "DatasetType": "raw", "GeneratedBy": [{"Name": "Headway", "Version": program}]});
        text::write(&description, output::json(&about)?)?;
    }
    let plan = Plan {
        version: FORMAT_VERSION,
        program: program.into(),
        participant: participant.into(),
        protocol: file.name.clone(),
        seed: file.seed,
        order,
        synthetic,
        detection: file.detection,
        thresholds: file.thresholds,
        started: wall_clock(),
        steps: protocol.steps(place(protocol, order)),
    };
    text::write_durably(&folder.join(VISIT_FILE), output::json(&plan)?)
}
