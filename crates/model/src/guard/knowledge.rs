//! What a guard knows besides its sensors: what it is told of its vehicle, the road within its
//! stopping distance, and the commands that it has let through and that may not have acted yet.

use crate::grade::Grade;
use crate::grip::Grip;
use crate::plant::GRAVITY;
use crate::real::Real;
use crate::record::{Record, record};
use crate::ring::Ring;
use crate::road_load::RoadLoad;
use std::sync::Arc;

/// A vehicle's acceleration still carries the slope of about this many seconds ago.
const SLOPE_MEMORY: f64 = 4.0;
/// It also carries the drag of a higher speed, which is taken as this much more, m/s.
const SPEED_MEMORY: f64 = 10.0;
/// A guard told of brakes too weak for the slope still counts on this, m/s².
const LEAST_BRAKE: f64 = 0.05;

/// A slippery patch is taken to reach this much further at each end, m.
const PATCH_MARGIN: f64 = 1.0;

/// What a guard is told of its own vehicle, on the level.
#[derive(Clone, Copy, Debug)]
pub struct Told {
    /// The deceleration that full braking is sure to reach.
    pub brake: f64,
    /// Upper bounds on its acceleration, on τ and on its dead time.
    pub accel: f64,
    pub lag: f64,
    pub dead_time: f64,
    /// Lower bounds on the last two. They are 0 unless it has to announce them.
    pub least_lag: f64,
    pub least_dead_time: f64,
    /// The deceleration that rolling alone gives.
    pub rolling: f64,
    /// r.
    pub standstill: f64,
}

/// What a guard is told of the road.
#[derive(Clone, Copy)]
pub struct Surface<'a> {
    pub grade: &'a Grade,
    pub grip: &'a Grip,
}

/// What a guard can count on of its own vehicle, at its place on the road.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits<T = f64> {
    /// The deceleration that full braking is sure to reach, all the way to a stop.
    pub brake: T,
    /// These are as in [`Told`], with the slope.
    pub accel: T,
    pub lag: T,
    pub least_lag: T,
    pub dead_time: T,
    pub standstill: T,
}

record!(Limits { brake, accel, lag, least_lag, dead_time, standstill });

impl<T: Real> Limits<T> {
    #[inline(always)]
    pub fn delay(&self) -> T {
        self.lag + self.dead_time
    }
}

/// A vehicle and the road around it, at one place.
#[derive(Clone, Debug, Default)]
pub struct Local<T = f64> {
    pub limits: Limits<T>,
    pub length: T,
    /// The least deceleration that slope and rolling give where a command of now can act.
    pub least_load: T,
    /// The most that the slope can add to any braking near by.
    pub most_climb: T,
    /// The least and the greatest grip near by.
    pub grip: [T; 2],
    /// If those differ, what can be done on each stretch ahead.
    pub patches: Option<Arc<Patches>>,
}

record!(Local { length, least_load, most_climb; limits, grip; patches });

/// Each list has `(distance, deceleration)`, in force until that far from the rear bumper.
#[derive(Clone, Debug)]
pub struct Patches {
    /// What its own brakes are sure to reach, and the most that any vehicle's can.
    pub own: Vec<(f64, f64)>,
    pub any: Vec<(f64, f64)>,
}

impl<T: Real> Local<T> {
    /// The hardest that a vehicle near by can slow down, if on a dry and level road that is `level`.
    #[inline(always)]
    pub fn hardest(&self, level: T) -> T {
        level.least(self.grip[1]) + self.most_climb
    }
}

/// The hardest that a vehicle at `speed` can slow down on the level, from its brakes and its road
/// load.
#[inline(always)]
pub fn hardest_braking(brake: f64, load: Option<&RoadLoad>, speed: f64) -> f64 {
    brake + load.map_or(0.0, |load| load.resistance(speed + SPEED_MEMORY, None))
}

impl Told {
    /// For a vehicle `length` long at `position`, whose guard looks again after `period`, and which
    /// may have to stop at no more than `promise`.
    #[inline(always)]
    pub fn at(
        &self,
        surface: Surface,
        [position, length]: [f64; 2],
        speed: f64,
        period: f64,
        promise: f64,
    ) -> Local {
        let Self { brake, accel, lag, least_lag, dead_time, standstill, .. } = *self;
        let local = Local {
            limits: Limits { brake, accel, lag, least_lag, dead_time, standstill },
            length,
            least_load: self.rolling,
            most_climb: 0.0,
            grip: [f64::INFINITY; 2],
            patches: None,
        };
        if surface.grade.is_empty() && surface.grip.is_empty() {
            return local;
        }
        let mut surveyed = local.clone();
        self.survey(&mut surveyed, surface, position, speed, [period, promise]);
        // Field by field, so that the usual outcome need not go through memory either.
        surveyed.map(|number| *number)
    }

    fn survey(
        &self,
        local: &mut Local,
        Surface { grade, grip }: Surface,
        position: f64,
        speed: f64,
        [period, promise]: [f64; 2],
    ) {
        let delay = local.limits.delay() + period;
        // Its brakes take their lag to bite again after a slippery patch.
        let recovery = PATCH_MARGIN + (speed + self.accel * delay) * self.lag;
        let sure = |stretch: std::ops::Range<f64>, climb: f64| {
            let [least, _] = grip.over(stretch.start - recovery..stretch.end + PATCH_MARGIN);
            (self.brake.min(least) + climb).max(LEAST_BRAKE)
        };
        // A descent or a slippery patch lengthens the stop, which can bring a worse one within reach.
        let mut reach = 0.0;
        let least_climb = loop {
            let climb = GRAVITY * grade.slopes(position..position + reach)[0];
            local.limits.brake = sure(position..position + reach, climb);
            local.limits.accel = self.accel - climb.min(0.0);
            let peak = speed + local.limits.accel * delay;
            let stopping = peak * delay + 0.5 * peak * peak / local.limits.brake.min(promise);
            if stopping <= reach {
                break climb;
            }
            reach = stopping + 1.0;
        };
        let acts_within = (speed + local.limits.accel * delay) * (self.dead_time + period);
        local.least_load += GRAVITY * grade.slopes(position..position + acts_within)[0];
        let behind = (SLOPE_MEMORY * speed).max(recovery);
        let around = position - behind..position + local.length + reach + PATCH_MARGIN;
        local.most_climb = GRAVITY * grade.slopes(around.clone())[1].max(0.0);
        local.grip = grip.over(around.clone());
        if local.grip[0] == local.grip[1] {
            return;
        }
        let changes = || grip.changes(around.clone()).map(|change| change.0 - position);
        let listed = |cuts: Vec<f64>, limit: &dyn Fn(f64) -> f64| {
            let mut from = 0.0_f64;
            let ends = cuts.into_iter().filter(|cut| *cut > 0.0).chain([f64::INFINITY]);
            let patch = |end: f64| {
                let start = std::mem::replace(&mut from, end);
                (end, limit(position + (0.5 * (start + end)).min(start + 0.01)))
            };
            ends.map(patch).collect()
        };
        let mut cuts: Vec<f64> =
            changes().flat_map(|at| [at - PATCH_MARGIN, at + recovery]).collect();
        cuts.sort_by(f64::total_cmp);
        local.patches = Some(Arc::new(Patches {
            own: listed(cuts, &|at| sure(at..at, least_climb)),
            any: listed(changes().collect(), &|at| grip.at(at) + local.most_climb),
        }));
    }
}

/// The most acceleration that the commands of the last dead time can have asked for.
#[derive(Clone, Debug, Default)]
pub struct OnTheWay {
    /// Each bound with the time until which it was being given. They fall from the first to the
    /// last.
    bounds: Ring<(f64, f64), 16>,
}

impl OnTheWay {
    #[inline(always)]
    pub fn note(&mut self, until: f64, bound: f64) {
        while self.bounds.pop_back_if(|last| last.1 <= bound).is_some() {}
        self.bounds.push_back((until, bound));
    }

    /// Over every command that it has not yet forgotten.
    #[inline]
    pub fn most(&self) -> f64 {
        self.bounds.front().map_or(f64::NEG_INFINITY, |first| first.1)
    }

    /// Forgets the commands that were given until `time`.
    #[inline(always)]
    pub fn forget_until(&mut self, time: f64) {
        while self.bounds.pop_front_if(|first| first.0 <= time + 1e-7).is_some() {}
    }

    /// The bound at `index`, with the time until which it was being given.
    #[inline]
    pub fn step(&self, index: usize) -> Option<(f64, f64)> {
        self.bounds.get(index).copied()
    }
}
