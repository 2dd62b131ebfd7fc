//! Reads ASAM OpenSCENARIO XML into a scene's own road, vehicles and events. Nothing here runs
//! during a simulation. `docs/scenarios.md` lists what is read.
//!
//! [`expand`] writes a scenario into a scene's file, and [`Variations`] lists the cases of a file
//! of variations.

mod actions;
mod catalogs;
mod conditions;
mod element;
mod entities;
mod expression;
mod init;
mod lateral;
mod longitudinal;
mod parameters;
mod positions;
mod shelf;
mod storyboard;
mod subject;
mod tree;
mod variations;

use element::Reading;
use headway_base::error::{Error, Result};
use headway_scene::controller::ControllerKind;
use headway_scene::file::{Physics, SceneFile, Start};
use headway_scene::scenario::{Expansion, Origin, ScenarioSpec};
use std::path::Path;
pub use variations::Variations;

pub fn is_scenario_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xosc"))
}

/// What is under test unless the user says otherwise.
pub fn usual_subject() -> SceneFile {
    SceneFile {
        physics: Physics::Realistic,
        controller: ControllerKind::Robust,
        guard: true,
        start: Start::Safe,
        ..SceneFile::default()
    }
}

/// How a scene in the same folder names the scenario at `path`. A file of variations serves if it
/// has one case.
pub fn spec_for(path: &Path) -> Result<ScenarioSpec> {
    let root = shelf::document(path)?;
    if !root.children.iter().any(|child| &*child.name == variations::DISTRIBUTION) {
        let file = path.file_name().unwrap_or_default().to_string_lossy().into();
        return Ok(ScenarioSpec { file, ..ScenarioSpec::default() });
    }
    let variations = Variations::read(path)?;
    match variations.count() {
        1 => Ok(variations.spec(0)),
        count => {
            let advice =
                format!("this is a file of {count} variations; run them with `headway sweep`");
            Err(Error::input(advice).in_file(path))
        }
    }
}

/// `file` with the scenario that it names, which is at `path`, written into it.
pub fn expand(path: &Path, written: SceneFile) -> Result<Expansion> {
    let mut file = written.clone();
    let spec = file.scenario.take().unwrap_or_default();
    let reading = Reading::new(path);
    let document = shelf::document(path)?;
    let root = reading.scenario(&document)?;
    let root = parameters::declare_scenario(root, &spec.set)?;
    let parameters = parameters::numbers(&root)?;
    let lines = storyboard::write_into(&mut file, &root, &spec)?;
    let graph = shelf::graph(&root.reading().road_path(), &file)?;
    let (sources, remarks) = reading.finish(&document)?;
    Ok(Expansion { file, graph, origin: Origin { written, sources, remarks, parameters, lines } })
}
