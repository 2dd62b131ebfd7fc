//! What a guard knows besides its sensors: what it is told of its vehicle, the slopes within its
//! stopping distance, and the commands that it has let through and that may not have acted yet.

use super::grade::Grade;
use super::guard::Limits;
use super::plant::GRAVITY;
use super::ring::Ring;
use super::road_load::RoadLoad;

/// A vehicle's acceleration still carries the slope of about this many seconds ago.
const SLOPE_MEMORY: f64 = 4.0;
/// It also carries the drag of a higher speed, which is taken as this much more, m/s.
const SPEED_MEMORY: f64 = 10.0;
/// A guard told of brakes too weak for the slope still counts on this, m/s².
const LEAST_BRAKE: f64 = 0.05;

/// What a guard is told of its own vehicle, on the level.
#[derive(Clone, Copy, Debug)]
pub struct Told {
    /// The deceleration that full braking is sure to reach.
    pub brake: f64,
    /// Upper bounds on its acceleration, on τ, on its dead time and on Λ.
    pub accel: f64,
    pub lag: f64,
    pub dead_time: f64,
    pub efficiency: f64,
    /// r.
    pub standstill: f64,
}

/// The same at one place on the road.
#[derive(Clone, Copy, Debug)]
pub struct Local {
    pub limits: Limits,
    /// The least deceleration that the slope gives where a command of now can act.
    pub least_climb: f64,
    /// The most that it can add to the braking of the vehicle ahead.
    pub most_climb: f64,
}

/// The hardest that a vehicle at `speed` can slow down on the level, from its brakes and its road
/// load.
#[inline]
pub fn hardest_braking(brake: f64, load: Option<&RoadLoad>, speed: f64) -> f64 {
    brake + load.map_or(0.0, |load| load.resistance(speed + SPEED_MEMORY, None))
}

impl Told {
    /// For a vehicle `length` long at `position`, whose guard looks again after `period`.
    pub fn at(&self, grade: &Grade, position: f64, length: f64, speed: f64, period: f64) -> Local {
        let level = Limits {
            brake: self.brake,
            accel: self.accel,
            lag: self.lag + self.dead_time,
            standstill: self.standstill,
        };
        let mut local = Local { limits: level, least_climb: 0.0, most_climb: 0.0 };
        if grade.is_empty() {
            return local;
        }
        // A descent lengthens the stop, which can bring a steeper one within reach.
        let mut reach = 0.0;
        let delay = level.lag + period;
        loop {
            let Limits { brake, accel, .. } = local.limits;
            let peak = speed + accel * delay;
            let stopping = peak * delay + 0.5 * peak * peak / brake;
            if stopping <= reach {
                break;
            }
            reach = stopping + 1.0;
            let descent = GRAVITY * (-grade.slopes(position..position + reach)[0]).max(0.0);
            local.limits = Limits {
                brake: (level.brake - descent).max(LEAST_BRAKE),
                accel: level.accel + descent,
                ..level
            };
        }
        let acts_within = (speed + local.limits.accel * delay) * (self.dead_time + period);
        local.least_climb = GRAVITY * grade.slopes(position..position + acts_within)[0];
        let around = position - SLOPE_MEMORY * speed..position + length + reach;
        local.most_climb = GRAVITY * grade.slopes(around)[1].max(0.0);
        local
    }
}

/// The most acceleration that the commands of the last dead time can have asked for.
#[derive(Clone, Debug, Default)]
pub struct OnTheWay {
    /// Each bound with the time until which it was being given. They fall from the first to the
    /// last.
    bounds: Ring<(f64, f64), 18>,
}

impl OnTheWay {
    #[inline]
    pub fn note(&mut self, until: f64, bound: f64) {
        while self.bounds.pop_back_if(|last| last.1 <= bound).is_some() {}
        self.bounds.push_back((until, bound));
    }

    /// Over every command that it has not yet forgotten.
    #[inline]
    pub fn most(&self) -> f64 {
        self.bounds.front().map_or(f64::NEG_INFINITY, |first| first.1)
    }

    /// Over the commands given after `time`.
    #[inline]
    pub fn most_since(&mut self, time: f64) -> f64 {
        while self.bounds.pop_front_if(|first| first.0 <= time + 1e-7).is_some() {}
        self.most()
    }
}
