//! Video through an ffmpeg process.

use super::Format;
use bevy::math::UVec2;
use headway_base::error::{Error, Result, Writing};
use headway_files::text;
use std::ffi::OsString;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;
use tempfile::TempPath;

const MISSING: &str = "video needs ffmpeg, which is not on the PATH. Install it (`apt-get install \
                       ffmpeg`, `brew install ffmpeg` or `winget install ffmpeg`), or record PNG \
                       files, which need nothing";
/// Converts and labels the colours as BT.709, which is what players assume. From version 7.1,
/// ffmpeg takes the labels from the frames, which `setparams` marks, and no longer from the
/// options.
const COLOURS: &str = "-vf scale=out_color_matrix=bt709:out_range=tv:\
                       flags=accurate_rnd+full_chroma_int,format=yuv420p,setparams=range=tv:\
                       colorspace=bt709:color_primaries=bt709:color_trc=bt709 -pix_fmt yuv420p \
                       -color_range tv -colorspace bt709 -color_primaries bt709 -color_trc bt709";
/// Each format's encoders with their options, the best first. `RATE` stands for bits a second.
const MP4_ENCODERS: [(&str, &str); 5] = [
    ("libx264", "-preset medium -crf 18"),
    ("libopenh264", "-b:v RATE"),
    ("h264_videotoolbox", "-b:v RATE"),
    ("h264_mf", "-b:v RATE"),
    ("mpeg4", "-q:v 2"),
];
const WEBM_ENCODERS: [(&str, &str); 2] =
    [("libvpx-vp9", "-crf 26 -b:v 0 -row-mt 1 -cpu-used 4"), ("libvpx", "-crf 8 -b:v RATE")];
/// For an encoder that cannot aim at a quality.
const BITS_A_PIXEL: f64 = 0.25;

/// A path as ffmpeg must be given it so that no name is taken for an option or a protocol.
fn file(path: &Path) -> OsString {
    let mut argument = OsString::from("file:");
    argument.push(path);
    argument
}

struct Process {
    child: Child,
    complaints: Option<JoinHandle<String>>,
}

impl Process {
    /// `inputs` are files, or with none, frames on standard input, which `before` then describes.
    fn start(before: &str, inputs: &[&Path], options: &str, out: &Path) -> Result<Self> {
        let mut command = Command::new("ffmpeg");
        command
            .args("-hide_banner -loglevel error -xerror -y".split(' '))
            .args(before.split_whitespace());
        inputs.iter().for_each(|input| _ = command.arg("-i").arg(file(input)));
        command.args(options.split_whitespace()).arg(file(out));
        // Ctrl-C must reach this program alone, which then closes the film properly.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(windows)]
        {
            const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
            std::os::windows::process::CommandExt::creation_flags(
                &mut command,
                CREATE_NEW_PROCESS_GROUP,
            );
        }
        let started =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
        let mut child = started.map_err(|cause| match cause.kind() {
            ErrorKind::NotFound => Error::failure(MISSING),
            _ => Error::failure(format!("cannot start ffmpeg: {cause}")),
        })?;
        let listen = |mut stderr: std::process::ChildStderr| {
            std::thread::spawn(move || {
                let mut bytes = Vec::new();
                let _ = stderr.read_to_end(&mut bytes);
                String::from_utf8_lossy(&bytes).lines().take(5).collect::<Vec<&str>>().join("; ")
            })
        };
        Ok(Self { complaints: child.stderr.take().map(listen), child })
    }

    fn wait(&mut self) -> Result<()> {
        drop(self.child.stdin.take());
        let status = loop {
            super::cancel::still_wanted()?;
            match self.child.try_wait().map_err(Error::failure)? {
                Some(status) => break status,
                None => std::thread::sleep(std::time::Duration::from_millis(5)),
            }
        };
        let said = self.complaints.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        // Some versions report a full disk and still exit with 0.
        if status.success() && !said.contains("No space left") {
            Ok(())
        } else {
            Err(Error::failure(format!("ffmpeg failed ({status}): {said}")))
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

pub struct Pipe {
    process: Process,
    format: Format,
    out: PathBuf,
    draft: TempPath,
}

/// The options of the first of `encoders` that this ffmpeg can use, which is found by trying each
/// on one frame. If none can be used, the first one's failure says why.
fn choose(
    encoders: &[(&str, &str)],
    frames: &str,
    size: UVec2,
    fps: f64,
    warn: impl Fn(String),
) -> Result<String> {
    let rate = (f64::from(size.element_product()) * fps * BITS_A_PIXEL)
        .clamp(2e5, 2e8)
        .round()
        .to_string();
    let options = |(name, options): &(&str, &str)| {
        format!("{COLOURS} -c:v {name} {}", options.replace("RATE", &rate))
    };
    let mut first_failure = None;
    for (rank, encoder) in encoders.iter().enumerate() {
        let mut trial = Process::start(
            frames,
            &[],
            &format!("{} -f null", options(encoder)),
            Path::new("none"),
        )?;
        let black = vec![0; 3 * size.element_product() as usize];
        let _ = trial.child.stdin.as_mut().map(|stdin| stdin.write_all(&black));
        if let Err(failure) = trial.wait() {
            first_failure.get_or_insert(failure);
        } else {
            if rank > 0 {
                let players = if encoder.0 == "mpeg4" {
                    ", which browsers and some slide programs do not play"
                } else {
                    ""
                };
                warn(format!(
                    "this ffmpeg cannot use {}, so the film is made with {}{players}",
                    encoders[0].0, encoder.0
                ));
            }
            return Ok(options(encoder));
        }
    }
    Err(first_failure.unwrap_or(Error::failure("there is no encoder for this format")))
}

impl Pipe {
    pub fn open(
        format: Format,
        out: &Path,
        size: UVec2,
        fps: f64,
        warn: impl Fn(String),
    ) -> Result<Self> {
        let draft = text::draft_beside(out)?.into_temp_path();
        let frames = format!(
            "-f rawvideo -pix_fmt rgb24 -video_size {}x{} -framerate {fps} -i pipe:0",
            size.x, size.y
        );
        let options = match format {
            Format::Mp4 => {
                choose(&MP4_ENCODERS, &frames, size, fps, warn)? + " -movflags +faststart -f mp4"
            }
            Format::Webm => choose(&WEBM_ENCODERS, &frames, size, fps, warn)? + " -f webm",
            // A GIF's palette needs the whole film first, which is kept without loss on disk and
            // not in memory.
            _ => "-c:v ffv1 -f nut".into(),
        };
        Ok(Self {
            process: Process::start(&frames, &[], &options, &draft)?,
            format,
            out: out.into(),
            draft,
        })
    }

    pub fn add(&mut self, rgb: &[u8]) -> Result<()> {
        match self.process.child.stdin.as_mut().map(|stdin| stdin.write_all(rgb)) {
            Some(Ok(())) => Ok(()),
            _ => Err(self
                .process
                .wait()
                .err()
                .unwrap_or(Error::failure("ffmpeg stopped early"))
                .in_file(&self.out)),
        }
    }

    pub fn close(mut self, out: &Path) -> Result<()> {
        self.process.wait().map_err(|error| error.in_file(out))?;
        if self.format == Format::Gif {
            let (palette, gif) = (
                text::draft_beside(out)?.into_temp_path(),
                text::draft_beside(out)?.into_temp_path(),
            );
            Process::start(
                "",
                &[&self.draft],
                "-vf palettegen -frames:v 1 -c:v png -f image2pipe",
                &palette,
            )?
            .wait()?;
            Process::start(
                "",
                &[&self.draft, &palette],
                "-lavfi paletteuse=dither=none:diff_mode=rectangle -f gif",
                &gif,
            )?
            .wait()?;
            self.draft = gif;
        }
        if std::fs::metadata(&self.draft).writing(out)?.len() == 0 {
            return Err(Error::failure("ffmpeg wrote nothing").in_file(out));
        }
        headway_files::disk::publish(self.draft, out)
    }
}
