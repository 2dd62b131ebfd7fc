//! A scene as a web page: a folder that any static host can serve.

mod belongings;
mod fonts;
mod people;
mod player_files;
mod server;
mod sliders;

use headway_base::error::{Error, Result};
use headway_data::OnDisk;
use headway_files::claim::{FolderLock, Permit, forms};
use headway_files::{disk, store, text};
use headway_output::playback::Replay;
use headway_player::archive::{self, Contents};
use headway_player::published::Published;
use headway_scene::Scene;
use player_files::PlayerFiles;
pub use player_files::places as player_places;
pub use server::Server;
pub use sliders::{MOST_SLIDERS, Request};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

/// A page that is larger than this is slow to open on a phone, MB.
const LARGE: f64 = 15.0;

pub struct Page {
    /// Each with its name. `index.html` is the first.
    files: Vec<(&'static str, Vec<u8>)>,
    /// What it was made from.
    sources: Vec<PathBuf>,
    /// What its author should know.
    pub warnings: Vec<String>,
}

/// A folder in memory, as a browser will have it.
struct Rehearsal(PathBuf);

impl Rehearsal {
    fn of(contents: Contents) -> Self {
        static MADE: AtomicU32 = AtomicU32::new(0);
        let folder =
            PathBuf::from(format!("/headway-page-{}", MADE.fetch_add(1, Ordering::Relaxed)));
        archive::hold(contents, &folder);
        Self(folder)
    }

    /// Fails if the scene reaches for a file that is not in the folder.
    fn scene(&self) -> Result<Scene> {
        let scene = Scene::load(self.0.join(archive::SCENE))?;
        let needed = [scene.attachments(), headway_view::custom::side_files(&scene)].concat();
        match needed.into_iter().find(|path| !store::is_held(path)) {
            Some(path) => Err(Error::input(belongings::OUT_OF_REACH).in_file(path)),
            None => Ok(scene),
        }
    }
}

impl Drop for Rehearsal {
    fn drop(&mut self) {
        store::release(&self.0);
    }
}

/// For the inside of an element or of a quoted attribute.
fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(letter)),
        _ if letter.is_control() => " ".into(),
        _ => letter.into(),
    };
    text.chars().map(escape).collect()
}

/// `sizes` are those of the player and of the scene, for the bar that shows how far they have loaded.
fn index(scene: &Scene, sizes: [usize; 2]) -> String {
    // Every second piece is a name, and nothing that is filled in is looked at again.
    let pieces = include_str!("../../assets/page/index.html").split('§').enumerate();
    let fill = |(place, piece): (usize, &str)| match piece {
        _ if place % 2 == 0 => piece.into(),
        "title" => escaped(&scene.title().unwrap_or("A scene".into())),
        "caption" => escaped(scene.file.fitting_caption()),
        "bytes" => (sizes[0] + sizes[1]).to_string(),
        "edition" => format!("{}-{}", env!("CARGO_PKG_VERSION"), sizes[0]),
        _ => env!("CARGO_PKG_VERSION").into(),
    };
    pieces.map(fill).collect()
}

impl Page {
    /// `replay` is the stored run that `scene` was opened from, if any. The player is looked for in
    /// `places`.
    pub fn of(
        scene: &Scene,
        replay: Option<&Replay>,
        requests: &[Request],
        places: &[PathBuf],
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        let varies_scenario = requests.iter().any(Request::is_parameter);
        let mut contents = belongings::gather(scene, replay, varies_scenario, &mut warnings)?;
        let sliders = sliders::of(requests, scene, &contents)?;
        contents.insert(archive::SLIDERS.into(), headway_output::json(&sliders)?.into_bytes());

        let rehearsal = Rehearsal::of(contents.clone());
        let copy = rehearsal.scene()?;
        let published = Published::open(&rehearsal.0, &copy)?;
        warnings.extend(sliders::try_out(&published)?);
        warnings.extend(fonts::add(&mut contents, &copy, &sliders).err().map(|own| own.message));

        let (player, packed) = (PlayerFiles::find(places)?, archive::pack(&contents)?);
        warnings.extend(player.doubt());
        let files = vec![
            ("index.html", index(&copy, [player.module.len(), packed.len()]).into_bytes()),
            ("page.js", include_bytes!("../../assets/page/page.js").into()),
            ("scene.zip", packed),
            ("player.js", player.glue),
            ("player.wasm.gz", player.module),
            ("licences.txt", player.licences),
        ];
        let mut page = Self { files, sources: scene.sources(), warnings };
        if page.megabytes() > LARGE {
            let largest = contents.iter().max_by_key(|file| file.1.len()).map_or("", |file| file.0);
            page.warnings.push(format!(
                "the page is {:.0} MB, and will be slow to open; its largest file is {largest}",
                page.megabytes()
            ));
        }
        Ok(page)
    }

    /// What a visitor has to fetch.
    pub fn megabytes(&self) -> f64 {
        let fetched = self.files.iter().filter(|file| file.0 != "licences.txt");
        fetched.map(|file| file.1.len() as f64 / 1e6).sum()
    }

    /// With `force` it replaces an earlier page in `folder`. Other files there are left alone.
    pub fn write(&self, folder: &Path, force: bool) -> Result<()> {
        let _lock = FolderLock::take(folder, Duration::ZERO)?;
        people::refuse_as_a_host(folder)?;
        let (permit, mut drafts) = (Permit::new(force, self.sources.clone()), Vec::new());
        for (name, content) in &self.files {
            let path = folder.join(name);
            permit.check(&path, &forms::PAGE)?;
            drafts.push((text::draft_of(&path, content)?, path));
        }
        drafts.into_iter().try_for_each(|(draft, path)| disk::publish(draft, &path))
    }
}
