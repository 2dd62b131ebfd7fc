//! What an assessment found, in words, as JSON and as a folder.

use super::grids::{Case, Suite};
use super::{Verdict, drivers};
use crate::figures::crashes;
use crate::rows::number;
use headway_base::error::Result;
use headway_files::claim::{Permit, ResultFolder};
use headway_files::text;
use headway_scene::Scene;
use serde::Serialize;
use serde_json::{Map, Value};
use std::fmt::{self, Display, Formatter};
use std::path::Path;

const FILES: [&str; 4] = ["summary.json", "cases.csv", "lost.csv", "crashes.svg"];
pub const NOTICE: &str = "This is a simulation, and no type approval. The grids and the reference drivers follow the Joint Research Centre's study of UN Regulation 157, and not the regulation's own text.";
/// So many of the lost cases are printed for each suite.
const MOST_LISTED: usize = 5;

#[derive(Serialize)]
struct Tally {
    cases: usize,
    /// By the driver's name. It is null for one that was in no case.
    crashes: Map<String, Value>,
    /// The cases that the subject's vehicle is too slow for.
    not_run: usize,
    /// Those that only the careful driver survives, and those that only the subject does.
    lost: usize,
    won: usize,
}

#[derive(Serialize)]
struct SuiteReport {
    suite: Suite,
    #[serde(flatten)]
    tally: Tally,
    lost_cases: Vec<usize>,
}

#[derive(Serialize)]
pub struct Report {
    notice: &'static str,
    subject: String,
    #[serde(flatten)]
    total: Tally,
    suites: Vec<SuiteReport>,
    #[serde(skip)]
    verdicts: Vec<(Suite, Vec<Verdict>)>,
}

impl Tally {
    fn of<'a>(verdicts: impl Iterator<Item = &'a Verdict> + Clone) -> Self {
        let count = |holds: &dyn Fn(&Verdict) -> bool| {
            verdicts.clone().filter(|verdict| holds(verdict)).count()
        };
        let crashes = |driver: usize| {
            let has_run = count(&|verdict| verdict.crashes[driver].is_some()) > 0;
            has_run.then(|| count(&|verdict| verdict.crashes[driver] == Some(true)))
        };
        Self {
            cases: count(&|_| true),
            crashes: (0..)
                .zip(drivers())
                .map(|(driver, name)| (name.into(), crashes(driver).into()))
                .collect(),
            not_run: count(&|verdict| verdict.crashes[0].is_none()),
            lost: count(&Verdict::is_lost),
            won: count(&|verdict| verdict.crashes[..2] == [Some(false), Some(true)]),
        }
    }
}

fn table<'a>(rows: impl Iterator<Item = (Suite, usize, &'a Verdict)>) -> String {
    let heading = [&["suite", "case"][..], &Case::COLUMNS, &drivers(), &["impact_speed"]].concat();
    let mut text = heading.join(",") + "\n";
    for (suite, index, verdict) in rows {
        let crashes = verdict.crashes.map(|crash| crash.map(f64::from));
        let values = verdict.case.values().into_iter().chain(crashes).chain([verdict.impact_speed]);
        let cells: Vec<String> = values.map(number).collect();
        text += &format!("{},{index},{}\n", suite.name(), cells.join(","));
    }
    text
}

/// Takes the folder before the work begins, so that a refusal comes at once.
pub fn claim(out: &Path, permit: Permit) -> Result<ResultFolder> {
    let mut folder = ResultFolder::lock(out, permit)?;
    folder.begin(&FILES).map(|()| folder)
}

impl Report {
    pub fn new(subject: &Scene, verdicts: Vec<(Suite, Vec<Verdict>)>) -> Self {
        let suite = |(suite, verdicts): &(Suite, Vec<Verdict>)| SuiteReport {
            suite: *suite,
            tally: Tally::of(verdicts.iter()),
            lost_cases: (0..verdicts.len()).filter(|index| verdicts[*index].is_lost()).collect(),
        };
        let own = &subject.vehicles[0];
        let guard = if subject.guard && own.can_be_guarded() { "with" } else { "without" };
        Self {
            notice: NOTICE,
            subject: format!(
                "{}, {guard} the guard, in a {:?} under {:?} physics",
                own.controller.title(),
                own.look,
                subject.physics
            ),
            total: Tally::of(verdicts.iter().flat_map(|suite| &suite.1)),
            suites: verdicts.iter().map(suite).collect(),
            verdicts,
        }
    }

    fn rows(&self) -> impl Iterator<Item = (Suite, usize, &Verdict)> {
        self.verdicts.iter().flat_map(|(suite, all)| {
            all.iter().enumerate().map(|(index, verdict)| (*suite, index, verdict))
        })
    }

    pub fn write(&self, folder: ResultFolder) -> Result<()> {
        let [summary, cases, lost, figure] = FILES.map(|name| folder.draft().join(name));
        text::write(&cases, table(self.rows()))?;
        text::write(&lost, table(self.rows().filter(|row| row.2.is_lost())))?;
        crashes::write(&figure, &self.verdicts, &self.subject)?;
        text::write(&summary, crate::json(self)?)?;
        folder.commit()
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "Subject: {}\n\nThe share of cases that crash:", self.subject)?;
        let row = |cells: [String; 5]| cells.map(|cell| format!("{cell:>10}")).concat();
        writeln!(f, "{:<12}{:>7}{}", "suite", "cases", row(drivers().map(String::from)))?;
        for SuiteReport { suite, tally, .. } in &self.suites {
            let share = |name: &str| {
                let cases = tally.cases - if name == "subject" { tally.not_run } else { 0 };
                tally.crashes[name]
                    .as_f64()
                    .map_or("–".into(), |count| format!("{:.2} %", 100.0 * count / cases as f64))
            };
            writeln!(f, "{:<12}{:>7}{}", suite.name(), tally.cases, row(drivers().map(share)))?;
        }
        for (SuiteReport { suite, tally, lost_cases }, (_, verdicts)) in
            self.suites.iter().zip(&self.verdicts)
        {
            let Tally { lost, won, not_run, .. } = tally;
            writeln!(
                f,
                "\n{}: the subject crashes in {lost} cases that the careful driver survives, and survives {won} that they do not",
                suite.name()
            )?;
            if *not_run > 0 {
                writeln!(f, "  {not_run} cases are above its top speed, and were not run")?;
            }
            for index in lost_cases.iter().step_by(lost.div_ceil(MOST_LISTED).max(1)) {
                writeln!(f, "  case {index}: {}", verdicts[*index].case.describe())?;
            }
            if *lost > MOST_LISTED {
                writeln!(f, "  --json and lost.csv list them all")?;
            }
        }
        writeln!(f, "\n{NOTICE}")
    }
}
