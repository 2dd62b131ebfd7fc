//! Finds the player, which `scripts/player` builds and a release carries.

use headway_base::error::{Error, Result};
use headway_files::text;
use std::path::PathBuf;

const MODULE: &str = "player.wasm.gz";
const MAX_MEGABYTES: u64 = 64;

pub struct PlayerFiles {
    folder: PathBuf,
    /// The WebAssembly, compressed, and the JavaScript that loads it.
    pub module: Vec<u8>,
    pub glue: Vec<u8>,
    pub licences: Vec<u8>,
    stamp: Vec<u8>,
}

/// Where it is in an archive, after a build, and in a Debian package.
pub fn places() -> Vec<PathBuf> {
    if let Some(named) = std::env::var_os("HEADWAY_PLAYER").filter(|named| !named.is_empty()) {
        return vec![named.into()];
    }
    let program = std::env::current_exe().and_then(std::fs::canonicalize).unwrap_or_default();
    let (beside, above) = (program.parent(), program.ancestors().nth(2));
    let places = [
        beside.map(|folder| folder.join("player")),
        above.map(|folder| folder.join("player")),
        above.map(|folder| folder.join("share/headway/player")),
        dirs::cache_dir().map(|folder| folder.join("headway/target/player")),
    ];
    places.into_iter().flatten().collect()
}

impl PlayerFiles {
    /// In the first of `places` that has it.
    pub fn find(places: &[PathBuf]) -> Result<Self> {
        let Some(folder) = places.iter().find(|folder| folder.join(MODULE).is_file()).cloned()
        else {
            return Err(Error::failure(format!(
                "the player, which runs in the browser, is not in {}. A release has it; from source, \
                 build it with `scripts/player`",
                places.first().cloned().unwrap_or_default().display()
            )));
        };
        let read = |name: &str| {
            text::read_bytes(&folder.join(name), MAX_MEGABYTES).map_err(|error| {
                Error::failure(format!("{error}; build the player again with `scripts/player`"))
            })
        };
        Ok(Self {
            module: read(MODULE)?,
            glue: read("player.js")?,
            licences: read("licences.txt")?,
            stamp: read("stamp.txt")?,
            folder,
        })
    }

    /// A warning, if it may not simulate as this program does.
    pub fn doubt(&self) -> Option<String> {
        (self.stamp.trim_ascii() != headway_player::STAMP.as_bytes()).then(|| {
            format!(
                "the player in {} was built from other code than this program, and may give other \
                 results; build it again with `scripts/player`",
                self.folder.display()
            )
        })
    }
}
