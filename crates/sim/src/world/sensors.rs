//! A vehicle's radar, accelerometer and speedometer. The last has no noise, and its odometer is exact.

use bevy_ecs::prelude::*;
use headway_model::cubic::Track;
use headway_model::plant::Misreading;
use headway_model::random::{self, Purpose, Stream};
use headway_model::time::{ACCEL_LAG, INSTANT};
use headway_scene::equipment::NoiseLevels;

/// Each of the radar's errors lasts this long, so that noise does not depend on the tick, s.
pub const SCAN: f64 = 0.05;

/// What faults add to the readings.
#[derive(Clone, Copy, Default)]
pub struct SensorFaults {
    pub own: Misreading,
    /// To the gap, and to the speed ahead.
    pub radar: [f64; 2],
    pub is_blind: bool,
}

#[derive(Component, Clone)]
pub struct Sensors {
    radar_draws: Stream,
    accelerometer_draws: Stream,
    next_scan: f64,
    /// The present noise in the gap, in the speed ahead and in its own acceleration.
    pub gap_error: f64,
    pub speed_error: f64,
    pub accel_error: f64,
    /// What the radar's latency adds to the first two.
    pub staleness: [f64; 2],
    /// Whether the vehicle ahead is too far for it to see.
    pub out_of_range: bool,
    pub faults: SensorFaults,
    /// The measured speed ahead, through a first-order lag.
    lagged_speed: Option<f64>,
    /// The estimated acceleration of the vehicle ahead.
    pub ahead_accel: f64,
}

impl Sensors {
    pub fn new(seed: u64, number: usize) -> Self {
        Self {
            radar_draws: random::stream(seed, Purpose::Radar, number as u64),
            accelerometer_draws: random::stream(seed, Purpose::Accelerometer, number as u64),
            next_scan: 0.0,
            gap_error: 0.0,
            speed_error: 0.0,
            accel_error: 0.0,
            staleness: [0.0; 2],
            out_of_range: false,
            faults: SensorFaults::default(),
            lagged_speed: None,
            ahead_accel: 0.0,
        }
    }

    /// Draws the radar's errors anew, if a scan is due.
    #[inline(always)]
    pub fn scan(&mut self, noise: &NoiseLevels, time: f64) {
        if (noise.gap > 0.0 || noise.speed > 0.0) && time + INSTANT >= self.next_scan {
            self.next_scan = ((time / SCAN + 1e-6).floor() + 1.0) * SCAN;
            self.gap_error = noise.gap * random::bounded_normal(&mut self.radar_draws);
            self.speed_error = noise.speed * random::bounded_normal(&mut self.radar_draws);
        }
    }

    #[inline(always)]
    pub fn read_accelerometer(&mut self, noise: &NoiseLevels) {
        if noise.accel > 0.0 {
            self.accel_error = noise.accel * random::bounded_normal(&mut self.accelerometer_draws);
        }
    }

    /// What the radar reads less the truth, of the gap and of the speed ahead.
    pub fn radar_errors(&self) -> [f64; 2] {
        let [gap, speed] = self.sound_radar_errors();
        [gap + self.faults.radar[0], speed + self.faults.radar[1]]
    }

    /// The same, had it no fault.
    pub fn sound_radar_errors(&self) -> [f64; 2] {
        [self.gap_error + self.staleness[0], self.speed_error + self.staleness[1]]
    }

    pub fn misreading(&self) -> Misreading {
        Misreading { accel: self.accel_error + self.faults.own.accel, ..self.faults.own }
    }

    /// Whether the radar has the vehicle ahead, if there is one.
    pub fn sees(&self) -> bool {
        !self.out_of_range && !self.faults.is_blind
    }

    /// Forgets the vehicle that the radar was tracking.
    pub fn release(&mut self) {
        self.lagged_speed = None;
        self.ahead_accel = 0.0;
    }

    /// The track of the vehicle ahead as measured over the next `span` seconds.
    #[inline(always)]
    pub fn measure(&mut self, track: &Track, span: f64) -> Track {
        let [gap_error, speed_error] = self.radar_errors();
        let position = track.position.plus([gap_error, 0.0, 0.0]);
        let speed = track.speed.plus([speed_error, 0.0, 0.0]);
        let lagged = self.lagged_speed.get_or_insert(speed.at(0.0));
        self.ahead_accel = (speed.mean(span) - *lagged) * (1.0 / (ACCEL_LAG + 0.5 * span));
        *lagged += self.ahead_accel * span;
        Track { position, speed, ..*track }
    }
}
