//! Opening a data file in the window: questions for whatever it cannot say of itself, and then what
//! was understood.

mod corrections;
mod review;

use super::document::Document;
use bevy_egui::egui::{DragValue, ScrollArea, Ui};
use corrections::Corrections;
use headway_base::error::{Error, Result};
use headway_data::on_disk::is_foreign;
use headway_data::units::{SpeedUnit, TimeUnit};
use headway_data::{Hints, OnDisk, import};
use headway_scene::Scene;
use headway_scene::file::TraceSpec;
use headway_scene::recording::hints::RATES;
use headway_view::hud::theme;
use review::{Review, Verdict};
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
    /// Those with which the file was last read.
    hints: Hints,
    corrections: Corrections,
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
    let is_file = path.is_file()
        && path.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("ron"));
    (is_file && !is_foreign(path)) || headway_data::is_folder_of_recordings(path)
}

fn question(error: &Error, path: &Path, hints: &Hints) -> Option<Question> {
    let (flag, columns) =
        (error.field.clone().unwrap_or_default(), || headway_data::headings_of(path, hints));
    let is_timed = hints.time_unit.is_some() || hints.rate.is_some();
    let (text, answers) = match &*flag {
        "--speed-unit" => (
            "What unit are the speeds in?",
            SpeedUnit::ALL.map(|unit| unit.about().0.into()).into(),
        ),
        "--time-unit" if !is_timed => {
            ("What unit are the times in?", TimeUnit::ALL.map(|unit| unit.about().0.into()).into())
        }
        "--rate" if !is_timed => ("How many frames are there in a second?", Vec::new()),
        "--time-column" if hints.time_column.is_none() => {
            ("Which column holds the time?", columns())
        }
        "--speed-column" if hints.speed_column.is_none() => {
            ("Which column holds the leader's speed?", columns())
        }
        "--vehicle-column" if hints.vehicle_column.is_none() => {
            ("Which column tells the vehicles apart?", columns())
        }
        _ if flag.starts_with("--") || error.message.contains(" --") => {
            ("How is this file to be read?", Vec::new())
        }
        _ => return None,
    };
    let cause = error.message.split(';').next().unwrap_or_default().into();
    Some(Question { flag, text, cause, answers })
}

pub fn attempt(path: &Path, hints: Hints) -> Progress {
    let stage = match headway_data::read(path, &hints) {
        Ok(recording) => Stage::Reviewing(Box::new(Review::of(recording))),
        Err(error) => match question(&error, path, &hints) {
            Some(question) => Stage::Asking(question),
            None => return Progress::Done(Box::new(Err(error))),
        },
    };
    let corrections = Corrections::of(hints.clone());
    Progress::Open(Box::new(Import { path: path.into(), hints, corrections, stage, rate: 10.0 }))
}

fn document(path: &Path, hints: &Hints, review: &Review) -> Result<Document> {
    let name = path.file_name().and_then(|name| name.to_str());
    let name = name.ok_or(Error::input("the file's name is not valid text; rename it"))?;
    let trace = TraceSpec {
        platoon: (review.platoon > 1).then_some(review.platoon),
        ..TraceSpec::with_hints(name, hints.clone())
    };
    let file = import::scene_of(&review.recording.platoon(review.platoon)?, path, trace);
    Scene::from_file(file, headway_files::disk::folder_of(path)).map(Document::of)
}

impl Question {
    /// Whether its answers may not be enough.
    fn needs_corrections(&self) -> bool {
        self.flag != "--speed-unit"
    }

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
        let (index, mut hints) =
            (ScrollArea::vertical().max_height(240.0).show(ui, buttons).inner, hints.clone());
        if self.flag == "--rate" || self.flag.starts_with("--time") {
            let row = ui.horizontal(|ui| {
                ui.add(DragValue::new(rate).range(RATES).suffix(" rows a second"));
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
        match &self.stage {
            Stage::Asking(question) => question.needs_corrections(),
            Stage::Reviewing(_) => true,
        }
    }

    /// Reads the file as corrected. If that fails, the form stays and says why.
    fn read_again(&mut self) {
        let hints = self.corrections.hints.clone();
        match headway_data::read(&self.path, &hints) {
            Ok(recording) => {
                self.stage = Stage::Reviewing(Box::new(Review::of(recording)));
                self.corrections.error = None;
                self.hints = hints;
            }
            Err(error) => self.corrections.error = Some(error.message),
        }
    }

    /// `Some` once the user has answered.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Progress> {
        let verdict = match &mut self.stage {
            Stage::Asking(question) => {
                if let Some(hints) = question.ask(ui, &self.corrections.hints, &mut self.rate) {
                    return Some(attempt(&self.path, hints));
                }
                let is_corrected = question.needs_corrections()
                    && self.corrections.show(ui, question.answers.is_empty());
                is_corrected.then_some(Verdict::ReadAgain)?
            }
            Stage::Reviewing(review) => review.show(
                ui,
                &self.path.file_name().unwrap_or_default().to_string_lossy(),
                &mut self.corrections,
            )?,
        };
        match (verdict, &self.stage) {
            (Verdict::Accept, Stage::Reviewing(review)) => {
                Some(Progress::Done(Box::new(document(&self.path, &self.hints, review))))
            }
            (Verdict::ReadAgain, _) => {
                self.read_again();
                None
            }
            _ => Some(Progress::Cancelled),
        }
    }
}
