//! A file of OpenSCENARIO variations as a sweep, with a run for each case that meets the constraints.

use headway_base::error::{Error, Result};
use headway_files::text;
use headway_scenario::Variations;
use headway_scene::file::SceneFile;
use headway_scene::{Scene, syntax};

/// The text of the scene of its first case, under the usual subject.
pub fn first_scene(variations: &Variations) -> Result<String> {
    if variations.count() == 0 {
        let none = format!("none of its {} cases meets the scenario's constraints", variations.raw);
        return Err(Error::input(none).in_file(&variations.path));
    }
    syntax::to_text(&SceneFile {
        scenario: Some(variations.spec(0)),
        ..headway_scenario::usual_subject()
    })
}

/// Fails if `base`, which is of the first case, has been given another value for what is varied.
pub fn check(variations: &Variations, base: &Scene) -> Result<()> {
    let (first, given) =
        (variations.spec(0).set, base.written().scenario.clone().unwrap_or_default().set);
    match variations.names.iter().find(|name| first.get(*name) != given.get(*name)) {
        Some(name) => {
            Err(Error::field("scenario.set", format!("`{name}` is varied, so it cannot be set")))
        }
        None => Ok(()),
    }
}

/// The scene's file for one case, and the value of each varied parameter.
pub fn file_of(variations: &Variations, base: &Scene, case: u64) -> (SceneFile, Vec<String>) {
    let (mut file, set) = (base.written().clone(), variations.spec(case).set);
    let values = variations
        .names
        .iter()
        .map(|name| set.get(name).map(ToString::to_string).unwrap_or_default())
        .collect();
    if let Some(scenario) = &mut file.scenario {
        scenario.set.retain(|name, _| !variations.names.contains(name));
        scenario.set.extend(set);
    }
    (file, values)
}

/// The text of the scenario and the catalogs that `base` was read from.
pub fn sources_text(base: &Scene) -> Result<String> {
    let paths = base.origin.iter().flat_map(|origin| &origin.sources);
    paths.map(|path| text::read(path, syntax::MAX_MEGABYTES)).collect()
}
