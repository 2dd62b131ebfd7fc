//! Where frames go. Nothing has the film's own name until it is whole.

use super::ffmpeg::Pipe;
use bevy::math::UVec2;
use headway_base::error::{Error, Result, Writing};
use headway_files::disk;
use headway_files::text;
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// In a file's name, this stands for the frame's number.
const NUMBER: char = '#';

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

pub enum Encoder {
    Video(Pipe),
    Pictures {
        format: Format,
        out: PathBuf,
        size: UVec2,
        next: u64,
        /// Where there are earlier pictures, the new ones wait here, each with its name, until all
        /// are made.
        held: Option<Vec<(TempPath, PathBuf)>>,
    },
}

impl Encoder {
    /// Fails at once if the film could not be written.
    pub fn start(
        format: Format,
        out: &Path,
        size: UVec2,
        fps: f64,
        frames: u64,
        warn: impl Fn(String),
    ) -> Result<Self> {
        match format {
            Format::Still | Format::Sequence => {
                text::draft_beside(out)?;
                let held = format.paths_of(out, frames).any(|path| path.exists()).then(Vec::new);
                Ok(Self::Pictures { format, out: out.into(), size, next: 0, held })
            }
            _ => Pipe::open(format, out, size, fps, warn).map(Self::Video),
        }
    }

    pub fn add(&mut self, rgba: &[u8]) -> Result<()> {
        let rgb: Vec<u8> =
            rgba.chunks_exact(4).flat_map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
        match self {
            Self::Video(pipe) => pipe.add(&rgb),
            Self::Pictures { format, out, size, next, held } => {
                let (path, mut bytes) = (format.path_of(out, *next), Vec::new());
                let mut png = png::Encoder::new(&mut bytes, size.x, size.y);
                png.set_color(png::ColorType::Rgb);
                png.write_header()
                    .and_then(|mut writer| writer.write_image_data(&rgb))
                    .writing(&path)?;
                *next += 1;
                let Some(held) = held else { return text::write(&path, bytes) };
                held.push((text::draft_of(&path, bytes)?, path));
                Ok(())
            }
        }
    }

    /// Whether it is to take the place of earlier pictures.
    pub fn holds_pictures_back(&self) -> bool {
        matches!(self, Self::Pictures { held: Some(_), .. })
    }

    pub fn finish(self, out: &Path) -> Result<()> {
        match self {
            Self::Video(pipe) => pipe.close(out),
            Self::Pictures { held, .. } => {
                held.into_iter().flatten().try_for_each(|(draft, path)| disk::publish(draft, &path))
            }
        }
    }
}
