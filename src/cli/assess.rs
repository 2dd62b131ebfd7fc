//! `headway assess`.

use super::console::{print, report};
use super::progress::Progress;
use super::values::choice;
use headway_base::error::{Error, Result};
use headway_data::OnDisk;
use headway_files::claim::{Permit, forms};
use headway_files::text;
use headway_output::assess::grids::Suite;
use headway_output::assess::report::{self, Report};
use headway_output::assess::{self, staging};
use headway_scene::{Scene, syntax};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "This is a simulation, and no type approval.")]
pub struct Assess {
    /// The scene whose first vehicle and controller are tested [default: Robust with the guard, on a real car]
    scene: Option<PathBuf>,

    /// One grid of cases [default: all four]
    #[arg(long, value_parser = choice::<Suite>())]
    suite: Option<Suite>,

    /// Open this one case in the window, or write its scene to the file --out
    #[arg(long, value_name = "N", requires = "suite", conflicts_with = "json")]
    case: Option<usize>,

    /// The folder for the tables and the figure
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    /// Replace an earlier result or scene in --out
    #[arg(long)]
    force: bool,
}

#[cfg(feature = "gui")]
fn open(text: &str) -> Result<()> {
    let folder = tempfile::tempdir().map_err(Error::failure)?;
    let path = folder.path().join("case.ron");
    text::write(&path, text)?;
    crate::workbench::open(Some(path), Default::default(), super::progress::stop_flag)
}

#[cfg(not(feature = "gui"))]
fn open(_: &str) -> Result<()> {
    Err(super::console::needs_gui())
}

impl Assess {
    fn show(&self, subject: &Scene, suite: Suite, case: usize, permit: Permit) -> Result<()> {
        let cases = suite.cases();
        let beyond = || Error::field("--case", format!("use a case from 0 to {}", cases.len() - 1));
        let text = syntax::to_text(
            &*staging::scene_of(subject, *cases.get(case).ok_or_else(beyond)?)?.file,
        )?;
        let Some(out) = &self.out else { return open(&text) };
        permit.check(out, &forms::SCENE)?;
        text::write(out, text)?;
        print(format!("{}\n", out.display()))
    }

    pub fn execute(self) -> Result<()> {
        let scene = match &self.scene {
            Some(source) => Scene::load(source)?,
            None => {
                let file = headway_scenario::usual_subject();
                Scene::from_file(
                    headway_scene::file::SceneFile { vehicles: vec![Default::default()], ..file },
                    Path::new("."),
                )?
            }
        };
        let blame = |error: Error| self.scene.iter().fold(error, Error::in_file);
        scene.require_controllers().map_err(blame)?;
        let (subject, permit) =
            (staging::subject_of(&scene).map_err(blame)?, Permit::new(self.force, scene.sources()));
        if let Some((suite, case)) = self.suite.zip(self.case) {
            return self.show(&subject, suite, case, permit);
        }
        let folder = self.out.as_ref().map(|out| report::claim(out, permit)).transpose()?;
        let suites = self.suite.map_or(Suite::ALL.to_vec(), |suite| vec![suite]);
        let total: usize = suites.iter().map(|suite| suite.cases().len()).sum();
        let (mut progress, mut done, mut verdicts) =
            (Progress::new(total as u64, "cases"), 0, Vec::new());
        for suite in suites {
            let count = |more: usize| {
                done += more as u64;
                progress.reach(done);
            };
            verdicts.push((suite, assess::run(&subject, suite, count).map_err(blame)?));
        }
        drop(progress);
        let outcome = Report::new(&subject, verdicts);
        folder.map_or(Ok(()), |folder| outcome.write(folder))?;
        report(&outcome, self.json)
    }
}
