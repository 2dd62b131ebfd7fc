//! The gap that a vehicle's controller wants: at rest, and while it is opening or closing one.

use crate::world::vehicle::{Following, GapKeeper, Law};
use headway_model::control::ControlLaw;
use headway_model::design::Design;
use headway_model::real::With;

/// The shortest time gap that a squeezed follower is given, s.
const LEAST_TIME_GAP: f64 = 0.1;

pub struct WantedGap<'a> {
    design: &'a Design,
    /// `None` under the paper's baseline, which every leader has.
    law: Option<&'a dyn ControlLaw>,
    standstill: f64,
    connected: bool,
    squeeze: f64,
    slack: f64,
}

impl<'a> WantedGap<'a> {
    #[inline(always)]
    pub fn new(
        design: &'a Design,
        following: &Following,
        law: Option<&'a Law>,
        keeper: Option<&GapKeeper>,
    ) -> Self {
        Self {
            design,
            law: law.filter(|_| !following.leads).map(|law| &*law.law),
            standstill: following.standstill,
            connected: keeper.is_some_and(|keeper| keeper.connected),
            squeeze: keeper.map_or(0.0, |keeper| keeper.spacing.squeeze),
            slack: keeper.map_or(0.0, |keeper| keeper.spacing.slack()),
        }
    }

    fn steady_time_gap(&self) -> f64 {
        self.design.h + if self.connected { 0.0 } else { self.design.fallback_extra }
    }

    /// The gap beyond r at which the law would rest at this speed.
    #[inline(always)]
    pub fn steady_room(&self, speed: f64) -> f64 {
        match self.law {
            Some(law) => law.steady_gap(speed, self.standstill, self.connected) - self.standstill,
            None => self.steady_time_gap() * speed,
        }
    }

    /// The time gap in force under the paper's baseline.
    #[inline(always)]
    pub fn time_gap(&self) -> f64 {
        (self.steady_time_gap() * (1.0 - self.squeeze))
            .greatest(LEAST_TIME_GAP.least(self.design.h))
    }

    /// The part of its steady gap that the vehicle does without for now.
    #[inline(always)]
    pub fn waived(&self, speed: f64) -> f64 {
        if self.squeeze == 0.0 { 0.0 } else { self.squeeze * self.steady_room(speed) }
    }

    /// The gap in force, against which the spacing error is taken.
    #[inline(always)]
    pub fn in_force(&self, speed: f64) -> f64 {
        self.standstill + self.steady_room(speed) * (1.0 - self.squeeze) + self.slack
    }
}
