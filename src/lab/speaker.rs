//! The sounds that a visit can play.

use bevy::prelude::*;
use headway_study::cabin::media;
use headway_study::cabin::request::Sound;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The sounds of a visit's requests, read before it begins, and whether anything is being played.
#[derive(Default)]
pub struct Speaker {
    pub clips: Vec<(Sound, Arc<[f32]>)>,
    pub playing: Option<usize>,
    /// The samples that had been played when that last changed, and when that was.
    pub progress: Option<(u32, Instant)>,
    /// The check plays the first request's sound until then.
    pub test_until: Option<Instant>,
}

impl Speaker {
    pub fn new(
        sounds: impl Iterator<Item = Sound>,
        folder: &std::path::Path,
    ) -> headway_base::error::Result<Self> {
        let mut speaker = Self::default();
        for sound in sounds.chain([Sound::default(), STOPPING]) {
            if speaker.clips.iter().all(|known| known.0 != sound) {
                speaker.clips.push((sound.clone(), media::clip(&sound, folder)?.into()));
            }
        }
        Ok(speaker)
    }

    /// Whether an audio device is taking samples. Nothing tells whether it can be heard.
    pub fn works(&self) -> bool {
        self.progress.is_some_and(|(_, time)| time.elapsed() < SILENCE)
    }
}

/// The sound has stopped once no sample has been taken for this long.
pub const SILENCE: Duration = Duration::from_secs(1);

/// That of a minimum-risk stop.
pub const STOPPING: Sound = Sound::Tone { pitch: 1320.0, rate: 3.0 };
