//! The pictures and sounds that a protocol names.

use super::request::Sound;
use headway_base::error::{Error, Result};
use headway_files::text;
use std::f64::consts::TAU;
use std::path::Path;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

pub const SAMPLE_RATE: u32 = 44_100;
const MAX_MEGABYTES: u64 = 64;
const LONGEST_SIDE: usize = 4096;
/// A file's sound comes again after this pause, s.
const PAUSE: f64 = 0.5;

pub struct Picture {
    pub size: [usize; 2],
    /// Rows of RGBA, with the colours multiplied by the opacity.
    pub pixels: Vec<u8>,
}

pub fn picture(path: &Path) -> Result<Picture> {
    decode(&text::read_bytes(path, MAX_MEGABYTES)?).map_err(|error| error.in_file(path))
}

pub fn decode(bytes: &[u8]) -> Result<Picture> {
    let refuse = |why: String| Error::input(why);
    let size = imagesize::blob_size(bytes)
        .map_err(|_| refuse("this is not a PNG or JPEG image".into()))?;
    if size.width.max(size.height) > LONGEST_SIDE {
        return Err(refuse(format!(
            "this is {}×{}; use at most {LONGEST_SIDE} pixels a side",
            size.width, size.height
        )));
    }
    let pixels = if bytes.starts_with(b"\x89PNG") {
        resvg::tiny_skia::Pixmap::decode_png(bytes)
            .map(|image| image.take())
            .map_err(|cause| cause.to_string())
    } else {
        let options = DecoderOptions::default()
            .jpeg_set_out_colorspace(ColorSpace::RGBA)
            .set_strict_mode(true);
        JpegDecoder::new_with_options(ZCursor::new(bytes), options)
            .decode()
            .map_err(|cause| cause.to_string())
    };
    let whole = |pixels: Vec<u8>| {
        Some(pixels)
            .filter(|pixels| pixels.len() == 4 * size.width * size.height)
            .ok_or("its colours are of an unusual kind".into())
    };
    let pixels = pixels
        .and_then(whole)
        .map_err(|cause| refuse(format!("cannot read this as PNG or JPEG: {}", cause.trim())))?;
    Ok(Picture { size: [size.width, size.height], pixels })
}

/// One channel at [`SAMPLE_RATE`], to be played over and over.
pub fn clip(sound: &Sound, folder: &Path) -> Result<Vec<f32>> {
    let times = |length: f64| {
        (0..(length * f64::from(SAMPLE_RATE)) as u32)
            .map(|sample| f64::from(sample) / f64::from(SAMPLE_RATE))
    };
    match sound {
        Sound::Tone { pitch, rate } => {
            let length = (0.48 / rate).min(0.5);
            let beep = |time: f64| {
                0.35 * (TAU * pitch * time).sin()
                    * (time.min(length - time) / 0.005).clamp(0.0, 1.0)
            };
            Ok(times(1.0 / rate).map(|time| beep(time) as f32).collect())
        }
        Sound::File(name) => {
            let (samples, rate) = read_wav(&folder.join(name))?;
            let at = |index: usize| samples.get(index).copied().unwrap_or(0.0);
            let between = |place: f64| {
                at(place as usize)
                    + place.fract() as f32 * (at(place as usize + 1) - at(place as usize))
            };
            Ok(times(samples.len() as f64 / rate + PAUSE)
                .map(|time| 0.6 * between(time * rate))
                .collect())
        }
    }
}

/// The mean of its channels, and its samples a second.
fn read_wav(path: &Path) -> Result<(Vec<f32>, f64)> {
    let bytes = text::read_bytes(path, MAX_MEGABYTES)?;
    let unreadable = |cause: hound::Error| {
        Error::input(format!("cannot read this as a WAV file: {cause}")).in_file(path)
    };
    let reader = hound::WavReader::new(bytes.as_slice()).map_err(unreadable)?;
    let hound::WavSpec { channels, sample_rate, bits_per_sample, sample_format } = reader.spec();
    let samples: Result<Vec<f32>, hound::Error> = match sample_format {
        hound::SampleFormat::Float => reader.into_samples().collect(),
        hound::SampleFormat::Int => {
            let full = 2_f32.powi(i32::from(bits_per_sample) - 1);
            reader.into_samples::<i32>().map(|sample| Ok(sample? as f32 / full)).collect()
        }
    };
    let mix = |frame: &[f32]| (frame.iter().sum::<f32>() / frame.len() as f32).clamp(-1.0, 1.0);
    let samples: Vec<f32> =
        samples.map_err(unreadable)?.chunks(channels.max(1).into()).map(mix).collect();
    let audible = samples.iter().any(|sample| sample.abs() > 1e-3)
        && !samples.iter().any(|sample| sample.is_nan());
    if !audible || samples.len() as f64 > 60.0 * f64::from(sample_rate) {
        return Err(
            Error::input("use a sound that is not silent, and lasts at most 60 s").in_file(path)
        );
    }
    Ok((samples, f64::from(sample_rate)))
}
