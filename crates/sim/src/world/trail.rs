//! Where a vehicle has lately been, for radars that report late.

use bevy_ecs::prelude::*;
use headway_model::state::Motion;
use std::collections::VecDeque;

/// On every vehicle, if the scene's radar has a latency.
#[derive(Component, Clone, Default)]
pub struct Trail(VecDeque<(f64, Motion)>);

impl Trail {
    /// Notes the motion at `time`, and returns what it was `latency` before. It is taken to have
    /// cruised until it came on.
    pub fn pass(&mut self, time: f64, now: Motion, latency: f64) -> Motion {
        let then = time - latency;
        self.0.push_back((time, now));
        while self.0.get(1).is_some_and(|second| second.0 <= then) {
            self.0.pop_front();
        }
        let (from, early) = self.0[0];
        let Some(&(until, late)) = self.0.get(1).filter(|_| from <= then) else {
            return Motion::steady(early.position - early.speed * (from - then), early.speed);
        };
        let share = (then - from) / (until - from);
        let bend = 0.5 * (late.speed - early.speed) * (until - from) * share * (1.0 - share);
        Motion {
            position: early.position + (late.position - early.position) * share - bend,
            speed: early.speed + (late.speed - early.speed) * share,
            accel: early.accel + (late.accel - early.accel) * share,
        }
    }
}
