//! Gathers a scene's file and the files that it needs, under names that say nothing of where they
//! were.

use super::people::{self, is_a_participants};
use headway_base::error::{Error, Result};
use headway_data::OnDisk;
use headway_files::{disk, store, text};
use headway_output::playback::Replay;
use headway_player::archive::{self, Contents};
use headway_scene::file::{DriveSpec, SceneFile};
use headway_scene::{Scene, inputs, syntax};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// No browser is asked to hold a larger file.
const MAX_MEGABYTES: u64 = 256;
/// What a run that cannot be simulated again is played from.
const LOGS: [&str; 5] =
    ["trajectory.csv", "traffic.csv", "events.csv", "trips.csv", "summary.json"];
pub const OUT_OF_REACH: &str = "this is named by its whole path, which a page cannot follow; name it from the file that uses it";

/// Copies files that name each other into `folder`, and keeps their places relative to each other.
/// Returns the new name of the first.
fn copy_family(family: &[PathBuf], folder: &str, contents: &mut Contents) -> Result<String> {
    let whole = |path: &PathBuf| store::tidied(&std::path::absolute(path).unwrap_or(path.clone()));
    let paths: Vec<PathBuf> = family.iter().map(whole).collect();
    let holds_all = |above: &&Path| paths.iter().all(|path| path.starts_with(above));
    let common = paths[0].ancestors().skip(1).find(holds_all);
    let common =
        common.ok_or_else(|| Error::input(OUT_OF_REACH).in_file(&paths[paths.len() - 1]))?;
    let name = |path: &Path| format!("{folder}/{}", disk::named_from(common, path));
    for (path, written) in paths.iter().zip(family) {
        contents.insert(name(path), text::read_bytes(written, MAX_MEGABYTES)?);
    }
    Ok(name(&paths[0]))
}

fn copy_pictures(file: &mut SceneFile, folder: &Path, contents: &mut Contents) -> Result<()> {
    let mut copied = BTreeMap::<String, String>::new();
    for name in file.pictures_mut() {
        if !copied.contains_key(name) {
            let path = folder.join(&*name);
            let family = [vec![path.clone()], headway_view::custom::named_by(&path)].concat();
            let copy = copy_family(&family, &format!("pictures/{}", copied.len() + 1), contents)?;
            copied.insert(name.clone(), copy);
        }
        *name = copied[name].clone();
    }
    Ok(())
}

/// The scene's file as it names its scenario, whose parameters can then be changed.
fn with_scenario(scene: &Scene, contents: &mut Contents) -> Result<SceneFile> {
    let no_scenario =
        || Error::input("this scene has no scenario whose parameters could be sliders");
    let origin = scene.origin.as_ref().ok_or_else(no_scenario)?;
    let mut file = origin.written.clone();
    file.take_looks(&scene.file);
    file.controller = scene.file.controller;
    if Scene::from_file(file.clone(), &scene.folder)?.file.substance() != scene.file.substance() {
        return Err(Error::input(
            "a slider for a scenario's parameter would undo the edits to this scene; take them back",
        ));
    }
    let road = scene.file.road.file.iter().map(|name| scene.folder.join(name));
    let family: Vec<PathBuf> = origin.sources.iter().cloned().chain(road).collect();
    let copy = copy_family(&family, "scenario", contents)?;
    file.scenario.iter_mut().for_each(|scenario| scenario.file.clone_from(&copy));
    Ok(file)
}

/// Adds the scene's log if it needs one, and fails if it has none.
fn copy_log(scene: &Scene, replay: Option<&Replay>, contents: &mut Contents) -> Result<bool> {
    let Some(replay) = replay.filter(|replay| replay.needs_log(scene)) else {
        return scene.require_controllers().map(|()| false);
    };
    for name in LOGS.into_iter().filter(|name| replay.folder.join(name).is_file()) {
        contents.insert(name.into(), text::read_bytes(&replay.folder.join(name), MAX_MEGABYTES)?);
    }
    Ok(true)
}

/// All of the archive but its sliders and its fonts.
pub fn gather(
    scene: &Scene,
    replay: Option<&Replay>,
    keeps_scenario: bool,
    warnings: &mut Vec<String>,
) -> Result<Contents> {
    headway_view::custom::check(scene)?;
    headway_view::hud::cards::Logo::of(scene)?;
    if let DriveSpec::Trace(trace) = &scene.file.drive
        && is_a_participants(&scene.folder.join(&trace.path))
        && !replay.is_some_and(|replay| is_a_participants(&replay.folder))
    {
        let why = "this is a participant's drive, which is never published";
        return Err(Error::field("drive.path", why).in_file(scene.folder.join(&trace.path)));
    }
    let mut contents = Contents::new();
    let mut file = match keeps_scenario {
        true => with_scenario(scene, &mut contents)?,
        false => {
            let (file, copies) = scene.packed_as(SceneFile::clone(&scene.file))?;
            contents.extend(copies.into_iter().map(|(name, content)| (name.into(), content)));
            file
        }
    };
    let driven = scene.file.inputs.as_ref().map(|name| scene.folder.join(name));
    let mut places = driven.iter().chain(replay.map(|replay| &replay.folder));
    if places.any(|path| is_a_participants(path)) {
        file.inputs = None;
        contents.remove(inputs::FILE_NAME);
        warnings.push(
            "a participant drove this; their drive is left out, and a model has the seat".into(),
        );
    } else {
        if let Some(path) = driven {
            file.inputs = Some(inputs::FILE_NAME.into());
            contents.insert(inputs::FILE_NAME.into(), people::controls_alone(&path)?);
            warnings.push("the page holds this drive's pedals, wheel and buttons, and nothing else of its driver".into());
        } else if file.name.is_empty() {
            // A drive's folder may be called after its driver, so only others give a title.
            file.name = scene.title().unwrap_or_default();
        }
        if copy_log(scene, replay, &mut contents)? {
            warnings.push("this run cannot be simulated again, so the page plays its log, until a visitor changes the scene".into());
        }
    }
    // Packing has made their paths whole, and otherwise they start from the scene's folder.
    copy_pictures(&mut file, &scene.folder, &mut contents)?;
    contents.insert(archive::SCENE.into(), syntax::to_text(&file)?.into_bytes());
    Ok(contents)
}
