//! The line that a scene's `layout` draws on the map.

use nalgebra::Complex;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// Spacing of the table of centre-line points, m.
const TABLE_STEP: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub enum Section {
    Straight(f64),
    /// Curvature rises smoothly to 1/`radius` at the middle and falls again. A positive radius
    /// turns left.
    Curve {
        length: f64,
        radius: f64,
    },
}

impl Section {
    pub fn length(self) -> f64 {
        let (Self::Straight(length) | Self::Curve { length, .. }) = self;
        length
    }

    /// Heading gained, and curvature, `along` metres in.
    fn bend(self, along: f64) -> (f64, f64) {
        let Self::Curve { length, radius } = self else { return (0.0, 0.0) };
        let (sin, cos) = libm::sincos(TAU * along / length);
        (0.5 * (along - sin * length / TAU) / radius, 0.5 * (1.0 - cos) / radius)
    }
}

fn polar(radius: f64, angle: f64) -> Complex<f64> {
    let (sin, cos) = libm::sincos(angle);
    Complex::new(radius * cos, radius * sin)
}

/// The middle of lane 0 on the map, at any distance, from a table of one repeat of the layout.
#[derive(Clone, Debug)]
pub struct CentreLine {
    layout: Vec<Section>,
    period: f64,
    table: Vec<Complex<f64>>,
}

impl CentreLine {
    pub fn new(layout: &[Section]) -> Self {
        let period = layout.iter().map(|section| section.length()).sum::<f64>();
        let mut line = Self { layout: layout.into(), period, table: vec![Complex::new(0.0, 0.0)] };
        for index in 0..(period / TABLE_STEP) as usize {
            let from = index as f64 * TABLE_STEP;
            line.table.push(line.table[index] + line.chord(from, from + TABLE_STEP));
        }
        line
    }

    #[inline(always)]
    pub fn is_straight(&self) -> bool {
        self.period == 0.0
    }

    /// Heading (rad, anticlockwise from the direction at position 0) and curvature (1/m).
    pub fn bend(&self, position: f64) -> (f64, f64) {
        let period = self.period;
        if period == 0.0 {
            return (0.0, 0.0);
        }
        let turn = |section: &Section| section.bend(section.length()).0;
        let laps = (position / period).floor();
        let (mut along, mut heading) =
            (position - laps * period, laps * self.layout.iter().map(turn).sum::<f64>());
        for section in &self.layout {
            if along <= section.length() {
                let (gained, curvature) = section.bend(along);
                return (heading + gained, curvature);
            }
            along -= section.length();
            heading += turn(section);
        }
        (heading, 0.0)
    }

    fn direction(&self, position: f64) -> Complex<f64> {
        polar(1.0, self.bend(position).0)
    }

    /// Simpson's rule.
    fn chord(&self, from: f64, to: f64) -> Complex<f64> {
        (self.direction(from) + self.direction(0.5 * (from + to)) * 4.0 + self.direction(to))
            * ((to - from) / 6.0)
    }

    fn within_lap(&self, along: f64) -> Complex<f64> {
        let index = ((along / TABLE_STEP) as usize).min(self.table.len() - 1);
        self.table[index] + self.chord(index as f64 * TABLE_STEP, along)
    }

    /// Map coordinates: the first along the road's direction at position 0, the second to its left.
    pub fn point(&self, position: f64) -> [f64; 2] {
        if self.period == 0.0 {
            return [position, 0.0];
        }
        let laps = (position / self.period).floor();
        let half = 0.5 * self.bend(self.period).0;
        // The laps are one displacement turned again and again: a geometric series.
        let count = if libm::sin(half).abs() < 1e-9 {
            laps * libm::cos(laps * half) / libm::cos(half)
        } else {
            libm::sin(laps * half) / libm::sin(half)
        };
        let start = self.within_lap(self.period) * polar(count, (laps - 1.0) * half);
        let point =
            start + polar(1.0, 2.0 * half * laps) * self.within_lap(position - laps * self.period);
        [point.re, point.im]
    }
}
