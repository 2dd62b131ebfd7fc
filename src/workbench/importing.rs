//! Opening a data file in the window: questions for whatever it cannot say of itself, and then what was understood.

use super::document::Document;
use super::review::{Review, Verdict};
use crate::data::units::{SpeedUnit, TimeUnit};
use crate::data::{self, Hints};
use crate::error::{Error, Result};
use crate::hud::theme;
use crate::road::opendrive::is_road_file;
use crate::scene::file::TraceSpec;
use crate::scene::{Scene, import};
use bevy_egui::egui::{DragValue, ScrollArea, Ui};
use std::path::{Path, PathBuf};

/// The flag that would settle something, what is unclear and why, and the answers to choose from.
struct Question {
    flag: String,
    text: &'static str,
    cause: String,
    answers: Vec<String>,
}

enum Stage {
    Asking(Question),
    Reviewing(Box<Review>),
}

pub struct Import {
    path: PathBuf,
    hints: Hints,
    stage: Stage,
    /// What stands in the field for frames a second.
    rate: f64,
}

pub enum Progress {
    Open(Box<Import>),
    Done(Box<Result<Document>>),
    Cancelled,
}

pub fn is_data(path: &Path) -> bool {
    let is_file = path.is_file() && path.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("ron"));
    (is_file && !is_road_file(path)) || data::is_folder_of_recordings(path)
}

fn question(error: &Error, path: &Path, hints: &Hints) -> Option<Question> {
    let (flag, columns) = (error.field.clone()?, || data::headings_of(path, hints));
    let is_timed = hints.time_unit.is_some() || hints.rate.is_some();
    let (text, answers) = match &*flag {
        "--speed-unit" => ("What unit are the speeds in?", SpeedUnit::ALL.map(|unit| unit.about().0.into()).into()),
        "--time-unit" if !is_timed => {
            ("What unit are the times in?", TimeUnit::ALL.map(|unit| unit.about().0.into()).into())
        }
        "--rate" if !is_timed => ("How many frames are there in a second?", Vec::new()),
        "--time-column" if hints.time_column.is_none() => ("Which column holds the time?", columns()),
        "--speed-column" if hints.speed_column.is_none() => ("Which column holds the leader's speed?", columns()),
        "--vehicle-column" if hints.vehicle_column.is_none() => ("Which column tells the vehicles apart?", columns()),
        _ => return None,
    };
    let cause = error.message.split(';').next().unwrap_or_default().into();
    Some(Question { flag, text, cause, answers })
}

pub fn attempt(path: &Path, hints: Hints) -> Progress {
    let stage = match data::read(path, &hints) {
        Ok(recording) => Stage::Reviewing(Box::new(Review::of(recording, hints.clone()))),
        Err(error) => match question(&error, path, &hints) {
            Some(question) => Stage::Asking(question),
            None => return Progress::Done(Box::new(Err(error))),
        },
    };
    Progress::Open(Box::new(Import { path: path.into(), hints, stage, rate: 10.0 }))
}

fn document(path: &Path, hints: &Hints, review: &Review) -> Result<Document> {
    let name = path.file_name().and_then(|name| name.to_str());
    let name = name.ok_or(Error::input("the file's name is not valid text; rename it"))?;
    let trace = TraceSpec {
        platoon: (review.platoon > 1).then_some(review.platoon),
        ..TraceSpec::with_hints(name, hints.clone())
    };
    let file = import::scene_of(&review.recording.platoon(review.platoon)?, path, trace);
    Scene::from_file(file, crate::text::folder_of(path)).map(Document::of)
}

impl Question {
    /// The hints with the user's answer, once there is one.
    fn ask(&self, ui: &mut Ui, hints: &Hints, rate: &mut f64) -> Option<Hints> {
        ui.heading(self.text);
        ui.label(theme::prose(&format!("Asked because {}. Esc cancels.", self.cause)));
        let buttons = |ui: &mut Ui| {
            let clicked = ui.horizontal_wrapped(|ui| {
                self.answers.iter().map(|answer| ui.button(answer).clicked()).collect::<Vec<bool>>()
            });
            clicked.inner.iter().position(|clicked| *clicked)
        };
        let (index, mut hints) = (ScrollArea::vertical().max_height(240.0).show(ui, buttons).inner, hints.clone());
        if self.flag == "--rate" || self.flag.starts_with("--time") {
            let row = ui.horizontal(|ui| {
                ui.add(DragValue::new(rate).range(0.001..=100_000.0).suffix(" rows a second"));
                ui.button("Use this rate").clicked()
            });
            if row.inner {
                return Some(Hints { rate: Some(*rate), ..hints });
            }
        }
        let (index, column) = (index?, index.map(|index| (index + 1).to_string()));
        match &*self.flag {
            "--speed-unit" => hints.speed_unit = Some(SpeedUnit::ALL[index]),
            "--time-unit" => hints.time_unit = Some(TimeUnit::ALL[index]),
            "--time-column" => hints.time_column = column,
            "--speed-column" => hints.speed_column = column,
            _ => hints.vehicle_column = column,
        }
        Some(hints)
    }
}

impl Import {
    pub fn is_wide(&self) -> bool {
        matches!(self.stage, Stage::Reviewing(_))
    }

    /// `Some` once the user has answered.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Progress> {
        let review = match &mut self.stage {
            Stage::Asking(question) => {
                return question.ask(ui, &self.hints, &mut self.rate).map(|hints| attempt(&self.path, hints));
            }
            Stage::Reviewing(review) => review,
        };
        match review.show(ui, &self.path.file_name().unwrap_or_default().to_string_lossy())? {
            Verdict::Accept => Some(Progress::Done(Box::new(document(&self.path, &self.hints, review)))),
            Verdict::Cancel => Some(Progress::Cancelled),
            Verdict::ReadAgain => match attempt(&self.path, review.hints.clone()) {
                Progress::Done(outcome) => {
                    review.error = outcome.err().map(|error| error.message);
                    None
                }
                progress => Some(progress),
            },
        }
    }
}
