//! Ways from one value to another in a given time, each in closed form, so that an exact action
//! does not depend on the tick.

use crate::state::Motion;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Shape {
    /// At once.
    Step,
    /// At a constant rate.
    Linear,
    /// 3s² − 2s³ of the way at the share s of the time.
    Cubic,
    /// Half a wave of a cosine.
    Sine,
}

impl Shape {
    /// Its greatest rate, over its mean rate.
    pub fn peak(self) -> f64 {
        match self {
            Self::Step | Self::Linear => 1.0,
            Self::Cubic => 1.5,
            Self::Sine => 0.5 * PI,
        }
    }

    /// Its greatest second rate over a span of 1. A line has corners instead, and is taken as an even
    /// push and an even pull.
    pub fn sharpest(self) -> f64 {
        match self {
            Self::Step | Self::Linear => 4.0,
            Self::Cubic => 6.0,
            Self::Sine => 0.5 * PI * PI,
        }
    }

    /// The integral, the value and the slope of the way from 0 to 1, at `s` from 0 to 1.
    fn unit(self, s: f64) -> [f64; 3] {
        match self {
            Self::Step => [s, 1.0, 0.0],
            Self::Linear => [0.5 * s * s, s, 1.0],
            Self::Cubic => {
                [s * s * s * (1.0 - 0.5 * s), s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s)]
            }
            Self::Sine => {
                let (sin, cos) = libm::sincos(PI * s);
                [0.5 * (s - sin / PI), 0.5 * (1.0 - cos), 0.5 * PI * sin]
            }
        }
    }
}

/// A value that goes from `from` to `to` in `span` seconds, and stays there.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub from: f64,
    pub to: f64,
    pub span: f64,
    pub shape: Shape,
}

impl Transition {
    pub fn constant(value: f64) -> Self {
        Self { from: value, to: value, span: 0.0, shape: Shape::Step }
    }

    /// Its integral, its value and its slope, `time` seconds in.
    pub fn at(&self, time: f64) -> [f64; 3] {
        let (change, within) = (self.to - self.from, time.min(self.span));
        let [area, share, slope] =
            self.shape.unit(if time < self.span { time / self.span } else { 1.0 });
        let integral = self.from * within + change * self.span * area + self.to * (time - within);
        if time < self.span {
            [integral, self.from + change * share, change * slope / self.span]
        } else {
            [integral, self.to, 0.0]
        }
    }
}

/// A distance that starts as `from` and comes to rest at `to` after `span` seconds, with no jump in
/// its first two rates: `time` seconds in.
pub fn settle(from: Motion, to: f64, span: f64, time: f64) -> Motion {
    let s = (time / span).min(1.0);
    let (left, speed, accel) = (from.position - to, from.speed * span, from.accel * span * span);
    // What is left is (1 − s)³ times a quadratic.
    let [a, b, c] = [left, speed + 3.0 * left, 0.5 * accel + 3.0 * speed + 6.0 * left];
    let (rest, factor, rate) = (1.0 - s, a + s * (b + s * c), b + 2.0 * c * s);
    Motion {
        position: to + rest * rest * rest * factor,
        speed: rest * rest * (rest * rate - 3.0 * factor) / span,
        accel: rest * (6.0 * factor + rest * (2.0 * c * rest - 6.0 * rate)) / (span * span),
    }
}

/// A distance that starts from 0 at time 0, passes through given points, and goes on from the last
/// at a constant rate.
#[derive(Clone, Debug)]
pub struct Waypoints {
    /// Each is a time and a distance.
    points: Vec<(f64, f64)>,
    /// The rate at each, if the way between them is curved.
    rates: Option<Vec<f64>>,
    last_rate: f64,
}

impl Waypoints {
    /// In straight lines. With `stops` it stays at the last point.
    pub fn straight(points: impl IntoIterator<Item = (f64, f64)>, stops: bool) -> Self {
        let points: Vec<(f64, f64)> = std::iter::once((0.0, 0.0)).chain(points).collect();
        let last = points.windows(2).last().map(secant).filter(|_| !stops);
        Self { last_rate: last.unwrap_or(0.0), points, rates: None }
    }

    /// The same with no jump in its rate, and never beyond the points on either side, by Fritsch
    /// and Carlson's bound. It starts as near to `first_rate` as that allows.
    pub fn smoothed(mut self, first_rate: f64) -> Self {
        let secants: Vec<f64> = self.points.windows(2).map(secant).collect();
        let most = 3.0 * secants.first().copied().unwrap_or(0.0);
        let between = secants.windows(2).map(|pair| {
            let product = pair[0] * pair[1];
            if product > 0.0 { 2.0 * product / (pair[0] + pair[1]) } else { 0.0 }
        });
        let first = first_rate.clamp(most.min(0.0), most.max(0.0));
        self.rates = Some([first].into_iter().chain(between).chain([self.last_rate]).collect());
        self
    }

    pub fn at(&self, time: f64) -> Motion {
        let next = self.points.partition_point(|point| point.0 <= time).max(1);
        let (start, from) = self.points[next - 1];
        let since = time - start;
        let Some(pair) = self.points.get(next - 1..=next) else {
            return Motion::steady(from + self.last_rate * since, self.last_rate);
        };
        let (span, mean) = (pair[1].0 - start, secant(pair));
        let [first, last] =
            self.rates.as_ref().map_or([mean; 2], |rates| [rates[next - 1], rates[next]]);
        let square = (3.0 * (mean - first) + (first - last)) / span;
        let cube = ((first - mean) + (last - mean)) / (span * span);
        Motion {
            position: from + since * (first + since * (square + since * cube)),
            speed: first + since * (2.0 * square + 3.0 * since * cube),
            accel: 2.0 * square + 6.0 * since * cube,
        }
    }
}

fn secant(pair: &[(f64, f64)]) -> f64 {
    (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, stream, uniform};

    /// Each of the three is the rate of the one before, by central differences.
    fn assert_are_rates(at: impl Fn(f64) -> [f64; 3], time: f64) {
        let [before, now, after] = [-1e-6, 0.0, 1e-6].map(|step| at(time + step));
        for order in 0..2 {
            let rate = (after[order] - before[order]) / 2e-6;
            assert!(
                (rate - now[order + 1]).abs() < 1e-4 * (1.0 + rate.abs()),
                "at {time}: {now:?}"
            );
        }
    }

    fn listed(motion: Motion) -> [f64; 3] {
        [motion.position, motion.speed, motion.accel]
    }

    #[test]
    fn each_way_meets_its_ends_and_agrees_with_its_own_rates() {
        for seed in 0..200 {
            let mut draws = stream(seed, Purpose::Scenery, 0);
            let mut draw = |low: f64, high: f64| uniform(&mut draws, (low, high));
            let (from, to, span) = (draw(0.0, 30.0), draw(0.0, 30.0), draw(0.5, 9.0));
            let time = draw(0.01, 1.5) * span;
            for shape in [Shape::Linear, Shape::Cubic, Shape::Sine] {
                let way = Transition { from, to, span, shape };
                assert_eq!([way.at(0.0)[1], way.at(span)[1]], [from, to]);
                assert!((way.at(0.5 * span)[2] - shape.peak() * (to - from) / span).abs() < 1e-9);
                assert_are_rates(|time| way.at(time), time);
            }
            let start = Motion { position: from, speed: draw(-5.0, 5.0), accel: draw(-2.0, 2.0) };
            let first = listed(settle(start, to, span, 0.0));
            assert!(first.iter().zip(listed(start)).all(|(a, b)| (a - b).abs() < 1e-9));
            assert_eq!(listed(settle(start, to, span, span)), [to, 0.0, 0.0]);
            assert_are_rates(|time| listed(settle(start, to, span, time)), time);

            let points = [(0.4 * span, from), (0.7 * span, from), (span, from + to)];
            let straight = Waypoints::straight(points, seed % 2 == 0);
            for path in [straight.clone(), straight.smoothed(draw(0.0, 90.0))] {
                assert!(points.iter().all(|point| path.at(point.0).position == point.1));
                assert!(path.at(time).speed > -1e-9);
                assert_are_rates(|time| listed(path.at(time)), time);
            }
        }
    }
}
