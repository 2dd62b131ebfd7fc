//! Engine, road, warning and crash sounds, made as they play.

use super::host::{Host, Phase};
use super::speaker::STOPPING;
use bevy::audio::{AddAudioSource, AudioPlugin, ChannelCount, SampleRate, Source};
use bevy::prelude::*;
use headway_model::random::{self, Purpose, Stream, uniform};
use headway_simulation::Mode;
use headway_study::cabin::media::SAMPLE_RATE as RATE;
use std::f32::consts::TAU;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The speed at which each gear gives way to the next, m/s.
const GEARS: [f32; 5] = [7.0, 13.0, 20.0, 29.0, 55.0];

#[derive(Default)]
struct Shared {
    /// Loudness, speed, throttle and 1 more than the time of the last crash, as the audio thread is
    /// to aim for them.
    values: [AtomicU32; 4],
    /// A warning that is to start, which the audio thread takes; empty for none.
    warning: Mutex<Option<Arc<[f32]>>>,
    /// How many samples have been played.
    played: AtomicU32,
}

#[derive(Resource, Asset, TypePath, Clone, Default)]
struct Cabin(Arc<Shared>);

impl Cabin {
    fn set(&self, values: [f32; 4]) {
        self.0
            .values
            .iter()
            .zip(values)
            .for_each(|(slot, value)| slot.store(value.to_bits(), Ordering::Relaxed));
    }

    fn warn(&self, clip: Arc<[f32]>) {
        self.0.warning.lock().into_iter().for_each(|mut slot| *slot = Some(clip.clone()));
    }
}

pub fn plugin(app: &mut App) {
    // With no audio device Bevy plays nothing, and does not say so.
    if app.is_plugin_added::<AudioPlugin>() {
        app.add_audio_source::<Cabin>().init_resource::<Cabin>().add_systems(Update, follow);
        app.add_systems(
            Startup,
            |mut commands: Commands, cabin: Res<Cabin>, mut sounds: ResMut<Assets<Cabin>>| {
                commands.spawn(AudioPlayer(sounds.add(cabin.clone())));
            },
        );
    }
}

fn follow(mut host: ResMut<Host>, cabin: Res<Cabin>) {
    let (Host { phase, speaker, .. }, played) =
        (&mut *host, cabin.0.played.load(Ordering::Relaxed));
    if played != speaker.progress.map_or(0, |progress| progress.0) {
        speaker.progress = Some((played, Instant::now()));
    }
    let (values, wanted) = match phase {
        Phase::Driving(driving) if driving.paused.is_none() => {
            let (own, mode) = (driving.trial.own(), driving.trial.seat().mode);
            let effort = if mode == Mode::Manual {
                driving.throttle
            } else {
                (0.2 + own.accel / 3.0).clamp(0.0, 1.0)
            };
            let now = driving.trial.displays.at(driving.trial.simulation.time());
            let alert = now.alert().filter(|alert| alert.modality.is_heard());
            let sound = alert.map(|alert| if now.is_stopping() { &STOPPING } else { alert.sound });
            let crash = now.crash().map_or(0.0, |time| 1.0 + time as f32);
            (
                [1.0, own.speed as f32, effort as f32, crash],
                speaker.clips.iter().position(|clip| Some(&clip.0) == sound),
            )
        }
        _ => ([0.0; 4], speaker.test_until.filter(|until| Instant::now() < *until).map(|_| 0)),
    };
    cabin.set(values);
    if std::mem::replace(&mut speaker.playing, wanted) != wanted {
        cabin.warn(wanted.map(|index| speaker.clips[index].1.clone()).unwrap_or_default());
    }
}

struct Synthesiser {
    cabin: Cabin,
    /// Loudness, firing frequency, speed and throttle, smoothed so that nothing clicks.
    now: [f32; 4],
    crank: f32,
    /// The warning, and the samples since it began.
    warning: Arc<[f32]>,
    warned: usize,
    /// The last crash, and how loud it still is.
    crash: (f32, f32),
    rumble: f32,
    noise: Stream,
}

impl Iterator for Synthesiser {
    type Item = f32;

    fn next(&mut self) -> Option<f32> {
        let [loudness, speed, throttle, crash] = [0, 1, 2, 3]
            .map(|index| f32::from_bits(self.cabin.0.values[index].load(Ordering::Relaxed)));
        let is_driving = loudness > 0.0;
        let gear = GEARS.into_iter().find(|top| speed < *top).unwrap_or(GEARS[4]);
        for (now, wanted) in
            self.now.iter_mut().zip([loudness, 28.0 + 75.0 * speed / gear, speed, throttle])
        {
            *now += (wanted - *now) * 12.0 / RATE as f32;
        }
        let [loudness, firing, speed, throttle] = self.now;
        self.crank = (self.crank + firing / RATE as f32).fract();
        let engine: f32 = [1.0, 2.0, 3.0, 4.0, 6.0]
            .iter()
            .map(|harmonic| (TAU * harmonic * self.crank).sin() / harmonic)
            .sum();
        self.rumble += (uniform(&mut self.noise, (-1.0, 1.0)) as f32 - self.rumble)
            * (0.01 + 0.002 * speed.min(60.0));
        if self.cabin.0.played.fetch_add(1, Ordering::Relaxed).is_multiple_of(64)
            && let Some(clip) =
                self.cabin.0.warning.try_lock().ok().and_then(|mut slot| slot.take())
        {
            (self.warning, self.warned) = (clip, 0);
        }
        let warning = self.warning.get(self.warned).copied().unwrap_or(0.0);
        self.warned = (self.warned + 1) % self.warning.len().max(1);
        if is_driving {
            self.crash = (
                crash,
                if crash > self.crash.0 { 0.5 } else { self.crash.1 * (1.0 - 7.0 / RATE as f32) },
            );
        }
        let bang =
            self.crash.1 * (0.5 * uniform(&mut self.noise, (-1.0, 1.0)) as f32 + 4.0 * self.rumble);
        let car = engine * (0.04 + 0.07 * throttle) + self.rumble * 0.012 * speed.min(45.0) + bang;
        Some((loudness * car + warning).clamp(-1.0, 1.0))
    }
}

impl Source for Synthesiser {
    fn current_span_len(&self) -> Option<usize> {
        None
    }

    fn channels(&self) -> ChannelCount {
        ChannelCount::MIN
    }

    fn sample_rate(&self) -> SampleRate {
        const { SampleRate::new(RATE).unwrap() }
    }

    fn total_duration(&self) -> Option<Duration> {
        None
    }
}

impl Decodable for Cabin {
    type Decoder = Synthesiser;

    fn decoder(&self) -> Synthesiser {
        Synthesiser {
            cabin: self.clone(),
            now: [0.0; 4],
            crank: 0.0,
            warning: Arc::default(),
            warned: 0,
            crash: (0.0, 0.0),
            rumble: 0.0,
            noise: random::stream(0, Purpose::Scenery, 0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use headway_study::cabin::media;
    use headway_study::cabin::request::Sound;

    #[test]
    fn the_engine_follows_the_speed_and_the_warning_stands_out() {
        let strength = |values: [f32; 4], hertz: f32| {
            let cabin = Cabin::default();
            cabin.set([values[0], values[1], values[2], 0.0]);
            if values[0] * values[3] > 0.0 {
                cabin.warn(
                    media::clip(&Sound::Tone { pitch: values[3].into(), rate: 3.0 }, "".as_ref())
                        .unwrap()
                        .into(),
                );
            }
            let second: Vec<f32> =
                cabin.decoder().skip(RATE as usize).take(RATE as usize / 10).collect();
            assert!(second.iter().all(|sample| sample.abs() < 1.0));
            let wave = (0..).zip(&second).map(|(index, sample)| {
                Vec2::from_angle(TAU * hertz * index as f32 / RATE as f32) * *sample
            });
            2.0 * wave.sum::<Vec2>().length() / second.len() as f32
        };
        assert_eq!(strength([0.0, 20.0, 1.0, 880.0], 880.0), 0.0);
        assert!(
            strength([1.0, 25.0, 0.2, 880.0], 880.0)
                > 10.0 * strength([1.0, 25.0, 0.2, 0.0], 880.0)
        );
        assert!(strength([1.0, 5.0, 0.2, 0.0], 81.6) > 5.0 * strength([1.0, 2.0, 0.2, 0.0], 81.6));
    }
}
