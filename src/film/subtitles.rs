//! A film's captions as a subtitle file.

use super::storyboard::{Clip, Storyboard};
use headway_base::error::{Error, Result};
use std::ops::Range;
use std::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    SubRip,
    WebVtt,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            Some("srt") if !path.is_dir() => Ok(Self::SubRip),
            Some("vtt") if !path.is_dir() => Ok(Self::WebVtt),
            _ => Err(Error::input("name a subtitle file that ends in .srt or .vtt").in_file(path)),
        }
    }

    fn stamp(self, time: f64) -> String {
        let (all, mark) =
            ((1000.0 * time).round() as u64, if self == Self::SubRip { ',' } else { '.' });
        format!(
            "{:02}:{:02}:{:02}{mark}{:03}",
            all / 3_600_000,
            all / 60_000 % 60,
            all / 1000 % 60,
            all % 1000
        )
    }

    /// Text that a player shows as it is. SubRip has no escapes, so an invisible joiner breaks up
    /// what would be markup.
    fn plain(self, text: &str) -> String {
        let lines: Vec<&str> =
            text.split(char::is_control).map(str::trim).filter(|line| !line.is_empty()).collect();
        let text = lines.join("\n");
        match self {
            Self::WebVtt => text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"),
            Self::SubRip => ["<", "{", "\\"]
                .iter()
                .fold(text, |text, mark| text.replace(mark, &format!("{mark}\u{2060}")))
                .replace("-->", "--\u{2060}>"),
        }
    }

    /// The subtitles of the part of a film that lies within `times`.
    pub fn write(self, storyboard: &Storyboard, times: Range<f64>) -> String {
        let mut lines: Vec<(Range<f64>, String)> = Vec::new();
        for (clip, span) in storyboard.clips.iter().zip(storyboard.spans()) {
            let text = match clip {
                Clip::Shot { cue, .. } => self.plain(&cue.caption),
                Clip::Card { title, text, .. } => self.plain(&format!("{title}\n{text}")),
            };
            let span =
                span.start.max(times.start) - times.start..span.end.min(times.end) - times.start;
            match lines.last_mut() {
                _ if span.end - span.start < 1e-3 => {}
                Some(last) if last.1 == text => last.0.end = span.end,
                _ => lines.push((span, text)),
            }
        }
        let entry = |(index, (span, text)): (usize, &(Range<f64>, String))| {
            format!(
                "{}\n{} --> {}\n{text}\n\n",
                index + 1,
                self.stamp(span.start),
                self.stamp(span.end)
            )
        };
        let entries: String =
            lines.iter().filter(|line| !line.1.is_empty()).enumerate().map(entry).collect();
        if self == Self::WebVtt { format!("WEBVTT\n\n{entries}") } else { entries }
    }
}
