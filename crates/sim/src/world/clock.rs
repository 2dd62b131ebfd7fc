//! Ticks, and the slices into which they are cut.
//!
//! A follower reads the car ahead from cubics, which describe it well only over a short time in
//! which nothing that drives it jumps. So a long tick is cut into even slices, and any slice is cut
//! again where u_in jumps, where controllers take a sample, and where a sensor's error changes.

use super::sensors;
use bevy_ecs::prelude::*;
use headway_model::time::{FRAME, GLANCE, INSTANT};
use headway_scene::plan::Plan;
use std::ops::Range;

const LONGEST_SLICE: f64 = 0.02;
/// A beat this near to the end of a slice falls on that end, s.
const NEAR: f64 = 1e-7;

/// Something that happens at every multiple of a period.
#[derive(Clone, Copy)]
struct Beat {
    period: f64,
    /// How many beats have passed.
    count: u64,
}

impl Beat {
    fn next(self) -> f64 {
        self.count as f64 * self.period
    }

    /// Whether a beat has come due by `time`; it then counts as passed.
    fn pass(&mut self, time: f64) -> bool {
        let due = self.next() <= time + 2.0 * NEAR;
        self.count += u64::from(due);
        due
    }
}

#[derive(Resource, Clone)]
pub struct Clock {
    /// Whole ticks done.
    pub tick: u64,
    pub ticks: u64,
    /// The start of the present slice.
    pub time: f64,
    /// Its length.
    pub span: f64,
    pub starts_tick: bool,
    pub ends_tick: bool,
    /// Whether whatever works at a fixed rate takes a sample at the start of this slice.
    pub samples: bool,
    /// Whether model drivers take a glance at the start of this slice.
    pub glances: bool,
    /// Whether every vehicle has to be moved to the end of this slice, for a glance or because it
    /// ends a tick.
    pub moves_all: bool,
    /// Whether measures are taken at the end of this slice, and the time since they last were.
    pub measures: bool,
    pub measured_span: f64,
    /// The numbers of the radio's beacons that are sent in this slice.
    pub beacons: Range<u64>,
    plan: Plan,
    /// The beats of the controllers, the drivers, the radar and the radio. The paper's own case has
    /// none.
    beats: [Option<Beat>; 4],
    /// Even slices to a tick, and how many of this tick's are done.
    slices: u32,
    slice: u32,
    even_span: f64,
    /// When some u_in next jumps, as last found.
    next_jump: f64,
    end: f64,
    ends_even_slice: bool,
}

fn beats(plan: &Plan) -> [Option<Beat>; 4] {
    let has_inner_loop = || plan.vehicles.iter().any(|vehicle| vehicle.has_inner_loop());
    let sampling =
        plan.on_road() || !plan.is_instant() || has_inner_loop() || plan.has_own_vehicles();
    let radio = &plan.radio;
    let noisy = plan.noise.gap > 0.0 || plan.noise.speed > 0.0;
    let framed = radio.is_lossy() && (radio.rate.is_none() || plan.control_rate.is_none());
    [
        sampling.then_some(plan.cadence.period),
        plan.on_road().then_some(GLANCE),
        (noisy && plan.control_rate.is_none()).then_some(sensors::SCAN),
        framed.then_some(FRAME),
    ]
    .map(|period| period.map(|period| Beat { period, count: 0 }))
}

impl Clock {
    pub fn new(plan: &Plan) -> Self {
        let design = &plan.design;
        let drives = plan.platoons.iter().map(|platoon| platoon.drive.longest_slice());
        let longest =
            drives.fold(LONGEST_SLICE.min(0.1 * design.h).min(0.5 * design.tau), f64::min);
        let slices = (plan.dt / longest - 1e-6).ceil().max(1.0) as u32;
        Self {
            tick: 0,
            ticks: plan.ticks(),
            time: 0.0,
            span: 0.0,
            starts_tick: true,
            ends_tick: true,
            samples: true,
            glances: plan.on_road(),
            moves_all: true,
            measures: true,
            measured_span: 0.0,
            beacons: 0..0,
            plan: plan.clone(),
            beats: beats(plan),
            slices,
            even_span: plan.dt / f64::from(slices),
            next_jump: 0.0,
            slice: 0,
            end: 0.0,
            ends_even_slice: true,
        }
    }

    /// Takes up the beats that a changed scene has besides.
    pub fn add_beats(&mut self, plan: &Plan) {
        for (beat, new) in self.beats.iter_mut().zip(beats(plan)) {
            let from_now = |Beat { period, .. }| Beat {
                period,
                count: ((self.time - 2.0 * NEAR) / period).ceil() as u64,
            };
            *beat = beat.or(new.map(from_now));
        }
    }

    /// The length of a slice that nothing has cut.
    pub fn even_span(&self) -> f64 {
        self.even_span
    }

    /// The time from one sample to the next.
    #[inline(always)]
    pub fn period(&self) -> f64 {
        self.beats[0].map_or(self.span, |beat| beat.period)
    }

    pub fn is_finished(&self) -> bool {
        self.tick >= self.ticks
    }

    /// The end of the present slice.
    #[inline(always)]
    pub fn end(&self) -> f64 {
        self.end
    }

    /// Of `count` vehicles that each do something at one glance in `every`, those whose turn it is.
    pub fn turns(&self, every: u64, count: usize) -> impl Iterator<Item = usize> + use<> {
        let first = self.beats[1].map_or(0, |beat| beat.count % every);
        (first as usize..count).step_by(every as usize)
    }

    /// Whether anything works at a fixed rate, so that commands can jump between slices.
    #[inline(always)]
    pub fn has_beats(&self) -> bool {
        self.beats[0].is_some()
    }

    /// Sets out the next slice, and returns whether it ends its tick.
    pub fn begin_slice(&mut self) -> bool {
        let dt = self.plan.dt;
        let even = self.even_span();
        let tick_end = if self.tick + 1 >= self.ticks {
            self.plan.duration
        } else {
            (self.tick + 1) as f64 * dt
        };
        let slice_end = self.tick as f64 * dt + f64::from(self.slice + 1) * even;
        let last = self.slice + 1 == self.slices || slice_end > tick_end - INSTANT;
        let planned = if last { tick_end } else { slice_end };
        if self.next_jump <= self.time + INSTANT {
            let drives = self.plan.platoons.iter().map(|platoon| &platoon.drive);
            let jumps = drives.filter_map(|drive| drive.next_jump(self.time));
            self.next_jump = jumps.fold(f64::INFINITY, f64::min);
        }
        let mut cut = self.next_jump;
        for (index, beat) in self.beats.iter_mut().enumerate() {
            let Some(beat) = beat else { continue };
            let due = beat.pass(self.time);
            match index {
                0 => self.samples = due,
                1 => self.glances = due,
                _ => {}
            }
            if beat.next() < planned - NEAR {
                cut = cut.min(beat.next());
            }
        }
        self.ends_even_slice = cut >= planned - INSTANT;
        self.end = if self.ends_even_slice { planned } else { cut };
        // Rounding must not make equal slices differ, or results would depend on when they happen.
        self.span = if (self.end - self.time - even).abs() < 10.0 * INSTANT {
            even
        } else {
            self.end - self.time
        };
        if let Some(rate) = self.plan.radio.rate {
            self.beacons.start = self.beacons.end;
            while (self.beacons.end as f64) < (self.end - INSTANT) * rate {
                self.beacons.end += 1;
            }
        }
        self.starts_tick = self.ends_tick;
        self.ends_tick = last && self.ends_even_slice;
        self.moves_all = self.ends_tick
            || self.beats[1].is_some_and(|beat| beat.next() <= self.end + 2.0 * NEAR);
        self.measured_span = self.span + if self.measures { 0.0 } else { self.measured_span };
        self.measures = self.ends_even_slice || self.has_beats();
        self.ends_tick
    }

    pub fn end_slice(&mut self) {
        self.time = self.end;
        if self.ends_tick {
            self.tick += 1;
            self.slice = 0;
        } else if self.ends_even_slice {
            self.slice += 1;
        }
    }
}
