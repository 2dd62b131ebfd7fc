//! `headway drive`.

use super::console::print;
use super::window::WindowFlags;
use headway_base::error::Result;
use headway_data::OnDisk;
use headway_scene::Scene;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Drive {
    /// A scene with a `Human` vehicle or a `seat`, such as merging or takeover
    scene: PathBuf,
    /// The folder for the drive, which then replays and can be filmed
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    window: WindowFlags,
}

impl Drive {
    pub fn execute(self) -> Result<()> {
        crate::lab::drive(&Scene::load(&self.scene)?, &self.out, &self.window.options())?;
        print(format!("{}\n", self.out.display()))
    }
}
