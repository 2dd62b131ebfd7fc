//! Stamps the build with a digest of the code, by which `publish` knows a player that is out of date.

use std::path::{Path, PathBuf};

fn sources(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).into_iter().flatten().flatten().map(|own| own.path()) {
        if path.is_dir() {
            sources(&path, found);
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            found.push(path);
        }
    }
}

fn main() {
    let mut files = Vec::new();
    for name in ["model", "road", "scene", "sim", "scenario", "player"] {
        let folder = format!("../{name}/src");
        println!("cargo::rerun-if-changed={folder}");
        sources(folder.as_ref(), &mut files);
    }
    files.sort();
    // FNV-1a, since the standard hasher may differ between the two compilers.
    let bytes = files.iter().flat_map(|path| std::fs::read(path).unwrap_or_default());
    let digest =
        bytes.filter(|byte| *byte != b'\r').fold(0xcbf2_9ce4_8422_2325_u64, |sum, byte| {
            (sum ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
    println!("cargo::rustc-env=HEADWAY_DIGEST={digest:016x}");
}
