//! A model driver's errors. Each wanders about zero as an Ornstein–Uhlenbeck process.

use bevy_ecs::prelude::*;
use headway_model::random::{self, Purpose, Stream};
use headway_model::time::GLANCE;
use headway_scene::equipment::NoiseLevels;

/// The time over which an error is remembered, s.
const PERSISTENCE: f64 = 2.0;

#[derive(Component, Clone)]
pub struct Misjudgement {
    draws: Stream,
    /// The present errors: of the gap, of the speed ahead, and of the acceleration that they ask for.
    pub gap: f64,
    pub speed: f64,
    pub accel: f64,
}

impl Misjudgement {
    /// For the vehicle that takes this `number` at `time`.
    pub fn new(seed: u64, number: usize, time: f64) -> Self {
        let owner = ((time / GLANCE).round() as u64) << 24 ^ number as u64;
        Self {
            draws: random::stream(seed, Purpose::Driver, owner),
            gap: 0.0,
            speed: 0.0,
            accel: 0.0,
        }
    }

    /// From one glance to the next.
    pub fn wander(&mut self, noise: &NoiseLevels) {
        let kept = libm::exp(-GLANCE / PERSISTENCE);
        let fresh = (1.0 - kept * kept).sqrt();
        let errors = [&mut self.gap, &mut self.speed, &mut self.accel];
        for (error, deviation) in errors.into_iter().zip([noise.gap, noise.speed, noise.accel]) {
            *error = kept * *error + fresh * deviation * random::bounded_normal(&mut self.draws);
        }
    }
}
