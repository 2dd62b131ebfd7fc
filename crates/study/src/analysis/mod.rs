//! From a study's folder to one tidy table, and figures by condition.

mod amendments;
pub mod measures;
mod merging;
pub mod signals;
pub mod tasks;

use super::dictionary::{self, Term};
use super::questionnaire::Item;
use super::step::{Step, TrialPlan};
use super::trial::TrialRecord;
use super::visit::{self, Act, Visit};
use crate::cabin::task::Task;
use headway_base::error::{Error, Result, Writing};
use headway_data::OnDisk;
use headway_files::claim::forms::TRIAL_FILE;
use headway_files::claim::{FolderLock, Permit, forms};
use headway_files::text;
use headway_output::figures::conditions::{self, Panel};
use headway_output::rows;
use headway_scene::file::Thresholds;
use measures::{Drive, MEASURES};
use std::path::Path;

#[derive(Default)]
pub struct Options {
    pub pedal: Option<f64>,
    pub wheel: Option<f64>,
    pub with_practice: bool,
    /// Whether visits whose protocols differ unannounced are kept.
    pub amended: bool,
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
        let column = self
            .columns
            .iter()
            .position(|column| column[0] == name && column[2] == meaning)
            .unwrap_or_else(|| {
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

    /// Adds the trial at the visit's step `index`, and returns its flags.
    fn add_trial(
        &mut self,
        visit: &Visit,
        (index, trial): (usize, &TrialPlan),
        record: &TrialRecord,
        options: &Options,
    ) -> Result<String> {
        let plan = &visit.plan;
        self.rows.push(Vec::new());
        self.label("participant", "The participant's name", rows::inert(&plan.participant));
        self.label("trial", "The trial's place in the visit; the practice is 0", trial.number);
        self.label("condition", "The condition's name", rows::inert(&trial.condition));
        self.label(
            "repeat",
            "Which time this is that the participant meets the condition",
            trial.repeat,
        );
        self.label("protocol", "The protocol's name", rows::inert(&plan.protocol));
        self.label("synthetic", "1 if a model drove and answered", u8::from(record.synthetic));
        self.label(
            "broken_attempts",
            "Earlier attempts at this trial that broke off",
            visit.broken_attempts(trial),
        );
        self.label("pauses", "Times that the trial was paused", record.pauses);
        self.label(
            "timing_ok",
            "0 if frames were slow or time was lost",
            u8::from(record.timing_warning.is_none()),
        );
        let limits = Thresholds {
            pedal: options.pedal.unwrap_or(plan.thresholds.pedal),
            wheel: options.wheel.unwrap_or(plan.thresholds.wheel),
        };
        let drive = Drive::read(&visit.trial_folder(trial), record.vehicle)?;
        let values = drive.measures(limits);
        MEASURES
            .into_iter()
            .zip(values)
            .for_each(|(term, value)| self.put(term, Cell::Measure(value)));
        for step in &plan.steps {
            let Step::Questions { occasion, questionnaire } = step else { continue };
            let own = *occasion == trial.number.to_string();
            let prefix = match occasion.as_str() {
                "before" | "after" => format!("{occasion}_{}", questionnaire.name),
                _ if own => questionnaire.name.clone(),
                _ => continue,
            };
            let rating =
                |item: &Item| visit.reply(occasion, questionnaire, item)?.parse::<f64>().ok();
            let number = |value: Option<f64>| {
                if own { Cell::Measure(value) } else { Cell::Label(rows::number(value)) }
            };
            for item in &questionnaire.items {
                let words = || {
                    Cell::Label(rows::inert(
                        visit.reply(occasion, questionnaire, item).unwrap_or(""),
                    ))
                };
                let cell = if item.answer.is_numeric() { number(rating(item)) } else { words() };
                self.put((&format!("{prefix}_{}", item.name), "", &item.text), cell);
            }
            if questionnaire.score.is_some() {
                self.put(
                    (&format!("{prefix}_score"), "", &format!("Score of {}", questionnaire.name)),
                    number(questionnaire.score(rating)),
                );
            }
        }
        self.label("group", "The participant's group", &plan.group);
        self.label(
            "amendment",
            "0 under the first protocol, and one more for each change of it",
            plan.amendment,
        );
        self.label(
            "amendment_reason",
            "Why the protocol was changed",
            rows::inert(&plan.amendment_reason),
        );
        self.label(
            "program",
            "The version of Headway that ran the trial",
            rows::inert(&record.program),
        );
        self.label("hazard", "The event from which reaction times count", drive.hazard());
        let end = drive.samples.last().map_or(0.0, |last| last.time);
        let cut = headway_scene::Scene::load(visit.trial_folder(trial))
            .is_ok_and(|scene| {
                end < headway_output::stored::length(&visit.trial_folder(trial), &scene) - 0.05
            })
            .then_some("inputs_cut_short");
        let timing = record.timing_warning.as_ref().map(|_| "poor_timing");
        let flags = drive
            .flags(limits)
            .into_iter()
            .chain(record.flags.iter().map(String::as_str))
            .chain(timing)
            .chain(cut);
        let flags = flags.collect::<Vec<&str>>().join(" ");
        self.label(
            "flags",
            "What makes the row doubtful; empty if nothing does",
            rows::inert(&flags),
        );
        let notes: Vec<&str> =
            visit.acts(index, Act::Note).map(|note| note.text.as_str()).collect();
        self.label(
            "notes",
            "The experimenter's notes on the trial",
            rows::inert(&notes.join("; ")),
        );
        let interval =
            if let Task::NBack { interval, .. } = trial.setup.task { interval } else { 0.0 };
        let values = tasks::measures(&drive, interval)
            .into_iter()
            .chain(merging::measures(&drive, &visit.trial_folder(trial))?);
        tasks::MEASURES
            .into_iter()
            .chain(merging::MEASURES)
            .zip(values)
            .for_each(|(term, value)| self.put(term, Cell::Measure(value)));
        Ok(flags)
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
        text::write(
            &study.join("results.json"),
            headway_output::json(&dictionary::describe(terms))?,
        )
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
    let mut visits = visit::folders(study)
        .iter()
        .map(|folder| Visit::read(folder))
        .collect::<Result<Vec<Visit>>>()?;
    // One who did not consent is in no table.
    visits.retain(|visit| !visit.has_declined());
    let mut warnings = amendments::separate(&mut visits, options.amended)?;
    let (mut results, mut conditions, mut kinds) = (Results::default(), Vec::new(), [false; 2]);
    for visit in &visits {
        let (plan, mut missing) = (&visit.plan, 0);
        for (index, step) in plan.steps.iter().enumerate() {
            let Step::Trial(trial) = step else { continue };
            let place = visit.trial_folder(trial);
            let record =
                place.join(TRIAL_FILE).exists().then(|| TrialRecord::read(&place)).transpose()?;
            match record.filter(|record| record.finished.is_some()) {
                _ if trial.number == 0 && !options.with_practice => {}
                Some(record) => {
                    let flags = results.add_trial(visit, (index, trial), &record, options)?;
                    let timing = record
                        .timing_warning
                        .map_or(String::new(), |warning| format!(" ({warning})"));
                    warnings.extend(
                        (!flags.is_empty())
                            .then(|| format!("{}: flagged {flags}{timing}", place.display())),
                    );
                    let group = if plan.group.is_empty() {
                        String::new()
                    } else {
                        format!("{}: ", plan.group)
                    };
                    let amendment = if plan.amendment == 0 {
                        String::new()
                    } else {
                        format!(", amendment {}", plan.amendment)
                    };
                    conditions.push(format!("{group}{}{amendment}", trial.condition));
                    kinds[usize::from(record.synthetic)] = true;
                }
                None if visit.is_skipped(index) => {
                    warnings.push(format!("{}: skipped, so it has no row", place.display()))
                }
                None => missing += 1,
            }
        }
        let folder = visit.folder.display();
        warnings.extend(
            (missing > 0)
                .then(|| format!("{folder}: {missing} trials are not finished, and have no row")),
        );
    }
    if visits.iter().any(|visit| visit.plan.amendment != visits[0].plan.amendment) {
        warnings.push(
            "the protocol was amended during the study; see the `amendment` column before you \
             pool rows"
                .into(),
        );
    }
    if visits.iter().any(|visit| visit.plan.program != visits[0].plan.program) {
        warnings.push(
            "several versions of Headway ran this study, and may simulate a scene differently; \
             see `program`"
                .into(),
        );
    }
    for (index, Visit { plan, .. }) in visits.iter().enumerate() {
        let same = |other: &&Visit| {
            (other.plan.order, &other.plan.protocol) == (plan.order, &plan.protocol)
        };
        warnings.extend(visits[..index].iter().find(same).map(|other| {
            format!(
                "{} and {} both had line {} of the plan, so the orders may not balance",
                other.plan.participant, plan.participant, plan.order
            )
        }));
    }
    if results.rows.is_empty() {
        return Err(Error::input(
            "there is no finished trial here; give the folder that `study run` had as --out",
        )
        .in_file(study));
    }
    warnings.extend(
        (kinds == [true; 2]).then(|| {
            "people's and synthetic data are mixed here; see the `synthetic` column".into()
        }),
    );
    let _lock = FolderLock::take(study, visit::PATIENCE)?;
    let figures = ["svg", "pdf"].map(|ending| study.join(format!("figures/by_condition.{ending}")));
    // They can always be made again, so an earlier analysis is replaced unasked.
    let permit = Permit::new(true, []);
    permit.check(&study.join("results.csv"), &forms::STUDY_TABLE)?;
    permit.check(&study.join("results.json"), &forms::STUDY_DICTIONARY)?;
    figures.iter().try_for_each(|figure| permit.check(figure, &forms::FIGURE))?;
    results.write(study)?;
    let (panels, note) = (
        results.panels(&conditions),
        if kinds[1] { " Holds synthetic data from a model driver." } else { "" },
    );
    for figure in &figures {
        conditions::write(
            figure,
            &panels,
            &format!("A dot is a trial, and a bar is the mean.{note}"),
        )?;
    }
    Ok((results.rows.len(), warnings))
}
