//! `headway publish`.

use super::console::{print, warn};
use super::progress::stop_flag;
use super::scenario::ScenarioFlags;
use crate::publish::{Page, Request, Server, player_places};
use headway_base::error::Result;
use headway_output::playback::Replay;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Publish {
    /// A scene's file, a built-in scene's name, a run's folder or an OpenSCENARIO file
    scene: PathBuf,
    /// Write the page's folder here
    #[arg(long, value_name = "DIR", required_unless_present = "serve")]
    out: Option<PathBuf>,
    /// Let visitors change a field, named as in a sweep, such as "design.h=0.3..1.2:Time gap (s)"
    #[arg(long, value_name = "FIELD[=FROM..TO][:LABEL]")]
    slider: Vec<Request>,
    /// Show the page to this machine's browser, until Ctrl-C
    #[arg(long)]
    serve: bool,
    /// The port to serve on [default: any that is free]
    #[arg(long, requires = "serve")]
    port: Option<u16>,
    /// Replace an earlier page in --out
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Publish {
    fn page(&self) -> Result<Page> {
        let scene = self.scenario.load(&self.scene)?;
        let replay = Replay::of(&self.scene, &scene)?;
        let scene = replay.as_ref().map_or(&scene, |replay| &replay.scene);
        headway_certificate::warnings(scene).iter().for_each(warn);
        let page = Page::of(scene, replay.as_ref(), &self.slider, &player_places());
        page.map_err(|error| if error.is_bad_input() { error.in_file(&self.scene) } else { error })
    }

    pub fn execute(self) -> Result<()> {
        let page = Arc::new(self.page()?);
        page.warnings.iter().for_each(warn);
        let server = self.serve.then(|| Server::start(page.clone(), self.port.unwrap_or(0)));
        let server = server.transpose()?;
        if let Some(out) = &self.out {
            page.write(out, self.force)?;
            print(format!(
                "{}: a page of {:.1} MB, for any static web host\n",
                out.display(),
                page.megabytes()
            ))?;
        }
        if let Some(server) = server {
            let stop = stop_flag();
            print(format!("Open {} in a browser. Ctrl-C stops this.\n", server.address))?;
            while !stop.load(Ordering::Relaxed) {
                std::thread::sleep(Duration::from_millis(100));
            }
        }
        Ok(())
    }
}
