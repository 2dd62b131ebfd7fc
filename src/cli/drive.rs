//! `headway drive`.

use super::console::print;
use super::scenario::ScenarioFlags;
use super::window::WindowFlags;
use headway_base::error::Result;
use headway_data::OnDisk;
use headway_data::on_disk::for_a_person;
use headway_scene::Scene;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Drive {
    /// A scene with a `Human` vehicle or a `seat`, such as merging or takeover, or an OpenSCENARIO file
    scene: PathBuf,
    /// The folder for the drive, which then replays and can be filmed
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    window: WindowFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Drive {
    pub fn execute(self) -> Result<()> {
        let read = |text: &str, folder: &Path| {
            self.scenario.apply(&for_a_person(&self.scene, text.into())?, folder)
        };
        crate::lab::drive(
            &Scene::load_with(&self.scene, read)?,
            &self.out,
            &self.window.options(),
        )?;
        print(format!("{}\n", self.out.display()))
    }
}
