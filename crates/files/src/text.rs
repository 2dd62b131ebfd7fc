//! Users' text files: reading them in any common encoding, and replacing them safely.

use crate::disk::{self, folder_of};
use crate::store;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use headway_base::error::{Error, Result, Writing};
use std::io::{Read, Write};
use std::path::Path;

/// Reads a whole regular file of at most `megabytes`.
pub fn read_bytes(path: &Path, megabytes: u64) -> Result<Vec<u8>> {
    let unreadable =
        |cause: std::io::Error| Error::input(format!("cannot read: {cause}")).in_file(path);
    let Some(length) = store::length(path).map_err(unreadable)? else {
        return Err(Error::input("this is not a regular file").in_file(path));
    };
    let limit = megabytes << 20;
    if length > limit {
        return Err(Error::input(format!("the file is larger than the limit of {megabytes} MB"))
            .in_file(path));
    }
    let mut bytes = Vec::with_capacity(length as usize);
    store::open(path)
        .and_then(|file| file.take(limit).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    Ok(bytes)
}

/// Reads a text file, with every kind of line end turned into `\n`.
pub fn read(path: &Path, megabytes: u64) -> Result<String> {
    decode(read_bytes(path, megabytes)?).map_err(|error| error.in_file(path))
}

/// Decodes UTF-8, UTF-16 (marked or not) or, failing those, Windows-1252.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    let head = &bytes[..bytes.len().min(200)];
    let zeros = |first: usize| {
        head.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count() * 4 > head.len()
    };
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let text = match marked.or(zeros(1).then_some(UTF_16LE)).or(zeros(0).then_some(UTF_16BE)) {
        Some(encoding) => {
            let text = encoding.decode(&bytes).0.into_owned();
            drop(bytes);
            text
        }
        None => String::from_utf8(bytes)
            .unwrap_or_else(|not| WINDOWS_1252.decode(not.as_bytes()).0.into_owned()),
    };
    if text.contains('\0') {
        return Err(Error::input("this is not a text file; save it as UTF-8"));
    }
    let mut text = if text.contains('\r') { with_plain_line_ends(text) } else { text };
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(text)
}

/// In place, since the text can be large.
fn with_plain_line_ends(text: String) -> String {
    let mut bytes = text.into_bytes();
    let mut follows_return = false;
    bytes.retain_mut(|byte| {
        let is_second_half = follows_return && *byte == b'\n';
        follows_return = *byte == b'\r';
        if follows_return {
            *byte = b'\n';
        }
        !is_second_half
    });
    String::from_utf8(bytes).unwrap_or_default()
}

/// A hidden file beside `path`, to be renamed over it once it is whole.
pub fn draft_beside(path: &Path) -> Result<tempfile::NamedTempFile> {
    disk::make_room_for(path)?;
    let mut draft = tempfile::Builder::new();
    #[cfg(unix)]
    draft.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    draft.prefix(".headway-").tempfile_in(folder_of(path)).writing(path)
}

/// Such a file with this content.
pub fn draft_of(path: &Path, content: impl AsRef<[u8]>) -> Result<tempfile::TempPath> {
    let mut draft = draft_beside(path)?;
    draft.write_all(content.as_ref()).writing(path)?;
    Ok(draft.into_temp_path())
}

/// Writes a file so that it holds either its old or its new content, whatever happens meanwhile.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    disk::publish(draft_of(path, content)?, path)
}

/// Like [`write`], and it is on the disk before this returns.
pub fn write_durably(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let mut draft = draft_beside(path)?;
    draft.write_all(content.as_ref()).and_then(|()| draft.as_file().sync_all()).writing(path)?;
    disk::publish(draft.into_temp_path(), path)?;
    sync_folder(folder_of(path));
    Ok(())
}

/// Puts the names in `folder` on the disk, without which a power cut can undo a rename. Windows and
/// some network drives cannot be asked to, and their refusal must not stop a visit.
pub fn sync_folder(folder: &Path) {
    let _ = std::fs::File::open(folder).and_then(|folder| folder.sync_all());
}

/// Reads a comma-separated file that this program wrote.
pub fn read_rows<T: serde::de::DeserializeOwned>(path: &Path) -> Result<Vec<T>> {
    let text = read(path, 256)?;
    csv::Reader::from_reader(text.as_bytes())
        .deserialize()
        .collect::<Result<_, _>>()
        .map_err(|cause| Error::in_table(cause).in_file(path))
}

pub fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    serde_json::from_str(&read(path, 256)?)
        .map_err(|cause| Error::input(&cause).on_line(cause.line()).in_file(path))
}
