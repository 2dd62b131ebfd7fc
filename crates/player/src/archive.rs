//! `scene.zip`: a published scene with all the files that it needs.

use headway_base::error::{Error, Result};
use headway_files::store;
use std::collections::BTreeMap;
use std::io::{Cursor, Read, Write};
use std::path::Path;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

pub const SCENE: &str = "scene.ron";
pub const SLIDERS: &str = "sliders.json";
/// The folder of the fonts that its words need.
pub const FONTS: &str = "fonts";

/// Each file's content, by its name.
pub type Contents = BTreeMap<String, Vec<u8>>;

pub fn pack(contents: &Contents) -> Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in contents {
        archive.start_file(name.as_str(), SimpleFileOptions::default()).map_err(Error::failure)?;
        archive.write_all(content).map_err(Error::failure)?;
    }
    Ok(archive.finish().map_err(Error::failure)?.into_inner())
}

pub fn unpack(bytes: &[u8]) -> Result<Contents> {
    let read = || -> zip::result::ZipResult<Contents> {
        let (mut archive, mut contents) = (ZipArchive::new(Cursor::new(bytes))?, Contents::new());
        for index in 0..archive.len() {
            let (mut file, mut content) = (archive.by_index(index)?, Vec::new());
            file.read_to_end(&mut content)?;
            contents.insert(String::from_utf8_lossy(file.name_raw()).into(), content);
        }
        Ok(contents)
    };
    read().map_err(|cause| Error::input(format!("scene.zip is damaged ({cause})")))
}

/// Has `contents` stand as the files of `folder`, in memory.
pub fn hold(contents: Contents, folder: &Path) {
    for (name, content) in contents {
        store::hold(&folder.join(name), content);
    }
}
