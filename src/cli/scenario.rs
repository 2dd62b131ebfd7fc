//! The flags of every command that takes an OpenSCENARIO file.

use super::console::warn;
use headway_base::error::{Error, Result};
use headway_data::OnDisk;
use headway_scene::file::{FORMAT_VERSION, SceneFile};
use headway_scene::scenario::Setting;
use headway_scene::{Scene, syntax};
use std::path::{Path, PathBuf};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "For an OpenSCENARIO file")]
pub struct ScenarioFlags {
    /// Give one of its parameters a value
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_setting)]
    set: Vec<(String, String)>,

    /// Let no controller take over: every entity does only what the file says
    #[arg(long, conflicts_with = "with")]
    scripted: bool,

    /// The entity under test [default: the one called Ego, or else the first with a controller]
    #[arg(long, value_name = "NAME")]
    subject: Option<String>,

    /// Test this scene's controller and vehicles [default: Robust with the guard, on a real vehicle]
    #[arg(long, value_name = "SCENE")]
    with: Option<PathBuf>,
}

fn parse_setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, such as Speed=20")?;
    Ok((name.trim().into(), value.trim().into()))
}

impl ScenarioFlags {
    /// The scene in `text`, whose paths start from `folder`, with these applied.
    pub fn apply(&self, text: &str, folder: &Path) -> Result<Scene> {
        if *self == Self::default() {
            return Scene::from_text(text, folder);
        }
        let mut file: SceneFile = syntax::parse_versioned(text, FORMAT_VERSION)?;
        let unfit = "--set, --scripted, --subject and --with are for an OpenSCENARIO file, or a scene that has a `scenario`";
        let mut scenario = file.scenario.take().ok_or_else(|| Error::input(unfit))?;
        if let Some(source) = &self.with {
            let (text, _) = Scene::source_text(source)?;
            let other: Result<SceneFile> = syntax::parse_versioned(&text, FORMAT_VERSION);
            file = other.map_err(|error| error.in_file(source))?.equipment();
        }
        scenario.set.extend(
            self.set.iter().map(|(name, value)| (name.clone(), Setting::Text(value.clone()))),
        );
        scenario.subject = self.subject.clone().or(scenario.subject);
        scenario.scripted |= self.scripted;
        Scene::from_file(SceneFile { scenario: Some(scenario), ..file }, folder)
    }

    pub fn load(&self, source: &Path) -> Result<Scene> {
        let scene = Scene::load_with(source, |text, folder| self.apply(text, folder))?;
        scene.origin.iter().flat_map(|origin| &origin.remarks).for_each(warn);
        Ok(scene)
    }

    pub fn sources(&self) -> impl Iterator<Item = PathBuf> {
        self.with.clone().into_iter()
    }
}
