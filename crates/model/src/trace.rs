//! A recorded speed, smoothed so that a leader can be asked to follow it.
//!
//! The speed is averaged over even windows, and a cubic B-spline is laid over those means. The
//! spline never leaves their range, so it is never negative and is exactly zero in a stop, and it
//! has the two derivatives that it takes to undo the nominal leader's two lags.

use super::design::Design;

/// A speed that runs in straight lines between samples, and holds beyond them.
#[derive(Clone, Debug)]
pub struct Profile {
    /// Time, speed, and the distance so far.
    points: Vec<[f64; 3]>,
}

impl Profile {
    /// Speeds below zero are taken as zero.
    pub fn new(times: &[f64], speeds: &[f64]) -> Self {
        let mut points: Vec<[f64; 3]> = Vec::with_capacity(times.len());
        for (&time, speed) in times.iter().zip(speeds.iter().map(|speed| speed.max(0.0))) {
            points.push([
                time,
                speed,
                points.last().map_or(time * speed, |last| {
                    last[2] + 0.5 * (last[1] + speed) * (time - last[0])
                }),
            ]);
        }
        Self { points }
    }

    /// How fast its speed falls at the most, before `end`.
    pub fn hardest_braking(&self, end: f64) -> f64 {
        let pairs = self.points.windows(2).filter(|pair| pair[0][0] < end);
        pairs.map(|pair| (pair[0][1] - pair[1][1]) / (pair[1][0] - pair[0][0])).fold(0.0, f64::max)
    }

    /// Distance and speed.
    pub fn at(&self, time: f64) -> (f64, f64) {
        let next = self.points.partition_point(|point| point[0] <= time);
        let [from, first, distance] = self.points[next.saturating_sub(1)];
        let rate = self
            .points
            .get(next)
            .filter(|_| next > 0)
            .map_or(0.0, |to| (to[1] - first) / (to[0] - from));
        let speed = first + rate * (time - from);
        (distance + 0.5 * (first + speed) * (time - from), speed)
    }
}

#[derive(Clone, Debug)]
pub struct Trace {
    window: f64,
    /// The mean speed around each multiple of the window, from −1 on.
    means: Vec<f64>,
    /// h + τ̄ and h·τ̄.
    lags: (f64, f64),
}

impl Trace {
    pub fn new(profile: &Profile, window: f64, design: &Design) -> Self {
        let end = profile.points[profile.points.len() - 1][0];
        let mean = |index: usize| {
            (profile.at((index as f64 - 0.5) * window).0
                - profile.at((index as f64 - 1.5) * window).0)
                / window
        };
        // The first three are the starting speed, so that the spline begins as the leader does,
        // with no acceleration.
        let means = (0..(end / window) as usize + 6)
            .map(|index| if index < 3 { profile.at(0.0).1 } else { mean(index).max(0.0) })
            .collect();
        Self { window, means, lags: (design.h + design.tau, design.h * design.tau) }
    }

    /// The smoothed speed and its first two derivatives.
    pub fn smoothed(&self, time: f64) -> [f64; 3] {
        let place = time.max(0.0) / self.window;
        let [a, b, c, d] = [0, 1, 2, 3]
            .map(|offset| self.means[(place as usize + offset).min(self.means.len() - 1)]);
        let (t, [c0, c1, c2, c3]) = (
            place.fract(),
            [
                (a + 4.0 * b + c) / 6.0,
                (c - a) / 2.0,
                (a + c) / 2.0 - b,
                (d - a) / 6.0 + (b - c) / 2.0,
            ],
        );
        [
            c0 + t * (c1 + t * (c2 + t * c3)),
            (c1 + t * (2.0 * c2 + 3.0 * t * c3)) / self.window,
            (2.0 * c2 + 6.0 * t * c3) / (self.window * self.window),
        ]
    }

    /// A bound on how fast the smoothed speed falls.
    pub fn hardest_braking(&self) -> f64 {
        self.means.windows(2).map(|pair| (pair[0] - pair[1]) / self.window).fold(0.0, f64::max)
    }

    /// (hs + 1)(τ̄s + 1) applied to the smoothed speed. With u_in as its rate of change, a nominal
    /// leader drives that speed.
    pub fn settling_speed(&self, time: f64) -> f64 {
        let [speed, accel, jerk] = self.smoothed(time);
        speed + self.lags.0 * accel + self.lags.1 * jerk
    }
}
