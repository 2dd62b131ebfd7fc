//! The kinds of file that a film can be.

use bevy::math::UVec2;
use headway_base::error::{Error, Result};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Mp4,
    Webm,
    Gif,
    Still,
    Sequence,
}

impl Format {
    pub fn of(out: &Path) -> Result<Self> {
        let numbered = out.file_name().is_some_and(|name| name.to_string_lossy().contains("##"));
        match out.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            _ if out.is_dir() => {
                Err(Error::input("this is a folder; for a sequence, write FOLDER/####.png")
                    .in_file(out))
            }
            Some("mp4") => Ok(Self::Mp4),
            Some("webm") => Ok(Self::Webm),
            Some("gif") => Ok(Self::Gif),
            Some("png") => Ok(if numbered { Self::Sequence } else { Self::Still }),
            _ => Err(Error::input(
                "end the name in .mp4, .webm, .gif or .png; ####.png makes a sequence",
            )
            .in_file(out)),
        }
    }

    /// The nearest size that the format can hold: 4:2:0 video needs even sides.
    pub fn fit(self, size: UVec2) -> UVec2 {
        if matches!(self, Self::Mp4 | Self::Webm) { size + size % 2 } else { size }
    }

    /// The files of a film of so many frames.
    pub fn paths_of(self, out: &Path, frames: u64) -> impl Iterator<Item = PathBuf> {
        let files = if self == Self::Sequence { frames.min(1_000_000) } else { 1 };
        (0..files).map(move |frame| self.path_of(out, frame))
    }

    /// The file that holds frame number `frame`.
    pub fn path_of(self, out: &Path, frame: u64) -> PathBuf {
        let name = out.file_name().unwrap_or_default().to_string_lossy();
        let Some(first) = name.find("##").filter(|_| self == Self::Sequence) else {
            return out.into();
        };
        let rest = name[first..].trim_start_matches(NUMBER);
        out.with_file_name(format!(
            "{}{frame:0width$}{rest}",
            &name[..first],
            width = name.len() - first - rest.len()
        ))
    }
}

/// In a file's name, this stands for the frame's number.
pub const NUMBER: char = '#';
