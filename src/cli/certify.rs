//! `headway certify`.

use super::console::report;
use super::values::positive;
use headway_base::error::Result;
use headway_certificate::Certificate;
use headway_data::OnDisk;
use headway_scene::Scene;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Certify {
    /// A scene's file or a built-in scene's name
    scene: PathBuf,
    /// Find the largest c for this standstill gap, and not for the scene's own
    #[arg(long, value_name = "METRES", value_parser = positive)]
    standstill: Option<f64>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Certify {
    pub fn execute(self) -> Result<()> {
        report(&Certificate::of(&Scene::load(&self.scene)?, self.standstill), self.json)
    }
}
