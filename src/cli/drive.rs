//! `headway drive`.

use super::print;
use crate::error::Result;
use crate::scene::Scene;
use crate::view::window::WindowOptions;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Drive {
    /// A scene with a `Human` vehicle or a `seat`, such as merging or takeover
    scene: PathBuf,
    /// The folder for the drive, which then replays and can be filmed
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    window: WindowOptions,
}

impl Drive {
    pub fn execute(self) -> Result<()> {
        crate::study::window::drive(&Scene::load(&self.scene)?, &self.out, &self.window)?;
        print(format!("{}\n", self.out.display()))
    }
}
