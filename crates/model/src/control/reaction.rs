//! What lies between a law's decision and its command: a reaction time, and easing in after a
//! driver hands back.

use crate::cubic::Cubic;
use crate::grade::interpolate;
use std::collections::VecDeque;

/// How long a law takes to come fully into force after a hand-back, s.
const FADE_TIME: f64 = 0.7;

/// How much of a driver's last acceleration is still in the command.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fade {
    share: f64,
    accel: f64,
}

impl Fade {
    #[inline]
    pub fn blend(self, command: f64) -> f64 {
        self.share * self.accel + (1.0 - self.share) * command
    }
}

#[derive(Clone, Debug, Default)]
pub struct Reaction {
    /// Commands that have been decided on, with the time of each decision.
    pending: VecDeque<(f64, f64)>,
    fade: Fade,
}

impl Reaction {
    #[inline]
    pub fn after_driver(accel: f64) -> Self {
        Self { pending: VecDeque::new(), fade: Fade { share: 1.0, accel } }
    }

    /// The fade that holds for the next `span` seconds.
    #[inline]
    pub fn fade(&mut self, span: f64) -> Fade {
        let now = self.fade;
        self.fade.share = (now.share - span / FADE_TIME).max(0.0);
        now
    }

    /// Notes what was `decided` at `time`, and returns the command that is made over the next
    /// `span` seconds.
    #[inline]
    pub fn delay(&mut self, time: f64, decided: f64, reaction_time: f64, span: f64) -> Cubic {
        self.pending.push_back((time, decided));
        while self.pending.get(1).is_some_and(|second| second.0 <= time - reaction_time) {
            self.pending.pop_front();
        }
        let made = |time: f64| {
            let next = self.pending.partition_point(|decision| decision.0 <= time);
            let around = [next.saturating_sub(1), next.min(self.pending.len() - 1)]
                .map(|index| self.pending[index]);
            interpolate(&around, time)
        };
        Cubic::line(made(time - reaction_time), made(time + span - reaction_time), span)
    }
}
