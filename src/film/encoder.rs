//! Where frames go. Nothing has the film's own name until it is whole.

use super::ffmpeg::Pipe;
use super::format::Format;
use bevy::math::UVec2;
use headway_base::error::{Result, Writing};
use headway_files::{disk, text};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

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
