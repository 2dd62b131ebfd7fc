//! Paths, renaming and locking, done so that they mean the same on Windows as elsewhere.

use headway_base::error::{Error, Result, Writing};
use std::fs::{File, OpenOptions, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::TempPath;

/// Whether Windows takes this for a device, whatever its ending.
pub fn is_reserved(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_port = |kind: &str| {
        stem.strip_prefix(kind)
            .is_some_and(|rest| rest.chars().count() == 1 && rest.contains(char::is_numeric))
    };
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem)
        || is_port("COM")
        || is_port("LPT")
}

/// Why Windows would not keep a file under this name. With a colon it would hide the data inside
/// another file.
fn fault_on_windows(name: &str) -> Option<&'static str> {
    if is_reserved(name) {
        Some("Windows keeps this name for a device; choose another")
    } else if name.contains(['<', '>', ':', '"', '|', '?', '*']) || name.ends_with(['.', ' ']) {
        Some(
            "on Windows a name cannot have any of < > : \" | ? *, or end in a dot or a space; \
             choose another",
        )
    } else {
        None
    }
}

/// Refuses a path to write to that this system would misread.
fn check_name(path: &Path) -> Result<()> {
    let names = path
        .components()
        .filter(|part| cfg!(windows) && matches!(part, std::path::Component::Normal(_)));
    let fault =
        names.into_iter().find_map(|name| fault_on_windows(&name.as_os_str().to_string_lossy()));
    fault.map_or(Ok(()), |fault| Err(Error::input(fault).in_file(path)))
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a folder, and those above it.
pub fn make_folder(folder: &Path) -> Result<()> {
    check_name(folder)?;
    std::fs::create_dir_all(folder).writing(folder)
}

/// Makes the folder for a file that is about to be written.
pub fn make_room_for(path: &Path) -> Result<()> {
    check_name(path)?;
    std::fs::create_dir_all(folder_of(path)).writing(path)
}

/// Renames a file or a folder. Windows refuses while another program has it open, as a virus
/// scanner does for a moment after each write, so there it is tried for two seconds.
pub fn rename(from: &Path, to: &Path) -> Result<()> {
    const SHARING_VIOLATION: i32 = 32;
    let is_held = |cause: &std::io::Error| {
        cfg!(windows)
            && (cause.kind() == ErrorKind::PermissionDenied
                || cause.raw_os_error() == Some(SHARING_VIOLATION))
    };
    for _ in 0..40 {
        match std::fs::rename(from, to) {
            Err(cause) if is_held(&cause) => std::thread::sleep(Duration::from_millis(50)),
            outcome => return outcome.writing(to),
        }
    }
    std::fs::rename(from, to)
        .map_err(|cause| format!("{cause}; close any program that has it open"))
        .writing(to)
}

/// Puts a finished draft in the place of `path`.
pub fn publish(draft: TempPath, path: &Path) -> Result<()> {
    let draft = draft.keep().writing(path)?;
    rename(&draft, path).inspect_err(|_| _ = std::fs::remove_file(&draft))
}

/// Opens a file for this process alone, leaving what it holds; `None` if another has it. Windows
/// can neither lock nor cut a file that is open only to append, and lets no other handle read a
/// locked one. A drive with no locks is used without.
pub fn open_locked(path: &Path) -> Result<Option<File>> {
    let file = OpenOptions::new()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)
        .writing(path)?;
    Ok((!matches!(file.try_lock(), Err(TryLockError::WouldBlock))).then_some(file))
}

/// Whether two paths lead to one regular file, through any links.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    // To open a pipe would be to wait for its writer.
    one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
}

/// Whether an open file still has the name `path`.
pub fn is_at(file: &File, path: &Path) -> bool {
    let open = file.try_clone().and_then(same_file::Handle::from_file);
    matches!((open, same_file::Handle::from_path(path)), (Ok(open), Ok(named)) if open == named)
}

pub fn has_content(path: &Path, content: &[u8]) -> bool {
    path.metadata().is_ok_and(|about| about.is_file() && about.len() == content.len() as u64)
        && std::fs::read(path).is_ok_and(|there| there == content)
}

/// A folder's whole path, as users write it.
pub fn whole(folder: &Path) -> std::io::Result<PathBuf> {
    dunce::canonicalize(folder).or_else(|_| std::path::absolute(folder))
}

/// How a scene in `folder` names a file: from there if it lies below, and with the slashes that
/// every system reads.
pub fn named_from(folder: &Path, file: &Path) -> String {
    match file.strip_prefix(folder) {
        Ok(below) => below.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"),
        Err(_) => file.to_string_lossy().into_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;

    #[test]
    fn the_names_that_windows_misreads_are_known() {
        for name in
            ["con", "NUL.csv", "Aux .tar.gz", "com1.ron", "LPT²", "run 10:30", "a?", "end.", "end "]
        {
            assert!(fault_on_windows(name).is_some(), "{name}");
        }
        for name in ["control.ron", "com10", "sub-CON", "a.con", ".lock", "größe"] {
            assert!(fault_on_windows(name).is_none(), "{name}");
        }
    }

    #[test]
    fn a_locked_file_keeps_its_content_and_has_one_owner() {
        let (folder, mut content) = (tempfile::tempdir().unwrap(), String::new());
        let path = folder.path().join("a");
        std::fs::write(&path, "kept").unwrap();
        let mut file = open_locked(&path).unwrap().unwrap();
        assert!(open_locked(&path).unwrap().is_none());
        file.read_to_string(&mut content).unwrap();
        assert_eq!(content, "kept");
    }
}
