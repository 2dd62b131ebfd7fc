//! Where a vehicle has lately been, for radars that report late.

use bevy_ecs::prelude::*;
use headway_model::state::Motion;
use std::collections::VecDeque;

/// On every vehicle, if the scene's radar has a latency.
#[derive(Component, Clone, Default)]
pub struct Trail(VecDeque<(f64, Motion)>);

impl Trail {
    /// Notes the motion at `time`, and returns what it was `latency` before.
    pub fn pass(&mut self, time: f64, now: Motion, latency: f64) -> Motion {
        let earlier = self.earlier(time, now, latency);
        self.0.push_back((time, now));
        while self.0.get(1).is_some_and(|second| second.0 <= time - latency) {
            self.0.pop_front();
        }
        earlier
    }

    /// What its motion was `latency` before `time`, at which it is `now`. It is taken to have cruised
    /// until it came on.
    pub fn earlier(&self, time: f64, now: Motion, latency: f64) -> Motion {
        let then = time - latency;
        let next = self.0.partition_point(|entry| entry.0 <= then);
        let entry = |index: usize| self.0.get(index).copied().unwrap_or((time, now));
        let ((from, early), (until, late)) = (entry(next.saturating_sub(1)), entry(next));
        if next == 0 {
            return Motion::steady(early.position - early.speed * (from - then), early.speed);
        }
        let share = (then - from) / (until - from);
        let bend = 0.5 * (late.speed - early.speed) * (until - from) * share * (1.0 - share);
        Motion {
            position: early.position + (late.position - early.position) * share - bend,
            speed: early.speed + (late.speed - early.speed) * share,
            accel: early.accel + (late.accel - early.accel) * share,
        }
    }
}
