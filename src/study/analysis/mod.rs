//! From a study's folder to one tidy table, and figures by condition.

pub mod measures;
pub mod signals;

use super::dictionary::{self, Term};
use super::protocol::{Step, TrialPlan};
use super::questionnaire::Item;
use super::trial::TrialRecord;
use super::visit::{self, Visit};
use crate::error::{Error, Result, Writing};
use crate::output::figures::conditions::{self, Panel};
use crate::output::folder::TRIAL_FILE;
use crate::output::{self, rows};
use crate::scene::file::Thresholds;
use crate::text;
use measures::{Drive, MEASURES};
use std::path::Path;

#[derive(Default)]
pub struct Options {
    pub pedal: Option<f64>,
    pub wheel: Option<f64>,
    pub with_practice: bool,
}

#[derive(Clone)]
enum Cell {
    Label(String),
    /// A number that is worth a figure.
    Measure(Option<f64>),
}

/// The table as it grows: its columns in the order first met, and rows that may lack some.
#[derive(Default)]
struct Results {
    /// The wanted name, the unit and the meaning of each, and the name that it got.
    columns: Vec<[String; 3]>,
    names: Vec<String>,
    rows: Vec<Vec<Option<Cell>>>,
}

impl Results {
    fn put(&mut self, (name, unit, meaning): Term, cell: Cell) {
        let column =
            self.columns.iter().position(|column| column[0] == name && column[2] == meaning).unwrap_or_else(|| {
                // Two questionnaires can make the same name; neither may hide the other.
                let taken = |name: &String| self.names.contains(name);
                let free = std::iter::once(name.to_string())
                    .chain((2..).map(|count| format!("{name}_{count}")))
                    .find(|name| !taken(name));
                self.columns.push([name.into(), unit.into(), meaning.into()]);
                self.names.push(free.unwrap_or_default());
                self.columns.len() - 1
            });
        if let Some(row) = self.rows.last_mut() {
            row.resize(row.len().max(column + 1), None);
            row[column] = Some(cell);
        }
    }

    fn label(&mut self, name: &str, meaning: &str, value: impl ToString) {
        self.put((name, "", meaning), Cell::Label(value.to_string()));
    }

    fn add_trial(&mut self, visit: &Visit, trial: &TrialPlan, record: &TrialRecord, options: &Options) -> Result<()> {
        let plan = &visit.plan;
        self.rows.push(Vec::new());
        self.label("participant", "The participant's name", rows::inert(&plan.participant));
        self.label("trial", "The trial's place in the visit; the practice is 0", trial.number);
        self.label("condition", "The condition's name", rows::inert(&trial.condition));
        self.label("repeat", "Which time this is that the participant meets the condition", trial.repeat);
        self.label("protocol", "The protocol's name", rows::inert(&plan.protocol));
        self.label("synthetic", "1 if a model drove and answered", u8::from(record.synthetic));
        self.label("broken_attempts", "Earlier attempts at this trial that broke off", visit.broken_attempts(trial));
        self.label("pauses", "Times that the trial was paused", record.pauses);
        self.label("timing_ok", "0 if frames were slow or time was lost", u8::from(record.timing_warning.is_none()));
        let limits = Thresholds {
            pedal: options.pedal.unwrap_or(plan.thresholds.pedal),
            wheel: options.wheel.unwrap_or(plan.thresholds.wheel),
        };
        let values = Drive::read(&visit.trial_folder(trial), record.vehicle)?.measures(limits);
        MEASURES.into_iter().zip(values).for_each(|(term, value)| self.put(term, Cell::Measure(value)));
        for step in &plan.steps {
            let Step::Questions { occasion, questionnaire } = step else { continue };
            let own = *occasion == trial.number.to_string();
            let prefix = match occasion.as_str() {
                "before" | "after" => format!("{occasion}_{}", questionnaire.name),
                _ if own => questionnaire.name.clone(),
                _ => continue,
            };
            let rating = |item: &Item| visit.reply(occasion, questionnaire, item)?.parse::<f64>().ok();
            let number = |value: Option<f64>| if own { Cell::Measure(value) } else { Cell::Label(rows::number(value)) };
            for item in &questionnaire.items {
                let words = || Cell::Label(rows::inert(visit.reply(occasion, questionnaire, item).unwrap_or("")));
                let cell = if item.answer.is_scale() { number(rating(item)) } else { words() };
                self.put((&format!("{prefix}_{}", item.name), "", &item.text), cell);
            }
            if questionnaire.score.is_some() {
                self.put(
                    (&format!("{prefix}_score"), "", &format!("Score of {}", questionnaire.name)),
                    number(questionnaire.score(rating)),
                );
            }
        }
        Ok(())
    }

    fn write(&self, study: &Path) -> Result<()> {
        let (path, mut table) = (study.join("results.csv"), csv::Writer::from_writer(Vec::new()));
        table.write_record(&self.names).writing(&path)?;
        for row in &self.rows {
            let cell = |column: usize| match row.get(column).cloned().flatten() {
                Some(Cell::Label(text)) => text,
                Some(Cell::Measure(value)) => rows::number(value),
                None => String::new(),
            };
            table.write_record((0..self.columns.len()).map(cell)).writing(&path)?;
        }
        text::write(&path, table.into_inner().writing(&path)?)?;
        let terms = self
            .names
            .iter()
            .zip(&self.columns)
            .map(|(name, column)| (name.as_str(), column[1].as_str(), column[2].as_str()));
        text::write(&study.join("results.json"), output::json(&dictionary::describe(terms))?)
    }

    fn panels(&self, conditions: &[String]) -> Vec<Panel> {
        let panel = |(column, name): (usize, &String)| {
            let point = |(row, condition): (&Vec<Option<Cell>>, &String)| match row.get(column) {
                Some(Some(Cell::Measure(Some(value)))) => Some((condition.clone(), *value)),
                _ => None,
            };
            Panel {
                name: name.clone(),
                unit: self.columns[column][1].clone(),
                points: self.rows.iter().zip(conditions).filter_map(point).collect(),
            }
        };
        self.names.iter().enumerate().map(panel).filter(|panel| !panel.points.is_empty()).collect()
    }
}

/// Writes `results.csv`, its dictionary and the figures. Returns the number of rows, and warnings.
pub fn analyse(study: &Path, options: &Options) -> Result<(usize, Vec<String>)> {
    let (mut results, mut warnings, mut conditions, mut kinds) =
        (Results::default(), Vec::new(), Vec::new(), [false; 2]);
    for folder in visit::folders(study) {
        let (visit, mut missing) = (Visit::read(&folder)?, 0);
        for step in &visit.plan.steps {
            let Step::Trial(trial) = step else { continue };
            let (place, wanted) = (visit.trial_folder(trial), trial.number > 0 || options.with_practice);
            let record = place.join(TRIAL_FILE).exists().then(|| TrialRecord::read(&place)).transpose()?;
            match record.filter(|record| record.finished.is_some()) {
                Some(record) if wanted => {
                    warnings.extend(
                        record
                            .timing_warning
                            .iter()
                            .map(|warning| format!("{}: poor timing: {warning}", place.display())),
                    );
                    results.add_trial(&visit, trial, &record, options)?;
                    conditions.push(trial.condition.clone());
                    kinds[usize::from(record.synthetic)] = true;
                }
                Some(_) => {}
                None => missing += usize::from(wanted),
            }
        }
        warnings.extend(
            (missing > 0).then(|| format!("{}: {missing} trials are not finished, and have no row", folder.display())),
        );
    }
    if results.rows.is_empty() {
        return Err(Error::input("there is no finished trial here; give the folder that `study run` had as --out")
            .in_file(study));
    }
    warnings.extend(
        (kinds == [true; 2]).then(|| "people's and synthetic data are mixed here; see the `synthetic` column".into()),
    );
    results.write(study)?;
    let (panels, note) =
        (results.panels(&conditions), if kinds[1] { " Holds synthetic data from a model driver." } else { "" });
    for ending in ["svg", "pdf"] {
        conditions::write(
            &study.join(format!("figures/by_condition.{ending}")),
            &panels,
            &format!("A dot is a trial, and a bar is the mean.{note}"),
        )?;
    }
    Ok((results.rows.len(), warnings))
}
