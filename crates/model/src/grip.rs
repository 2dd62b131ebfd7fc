//! The friction of a road's surface along its length.

use super::plant::GRAVITY;
use std::ops::Range;

/// The most acceleration that tyres can give at each place, μg. It is infinite where none is given.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grip {
    /// `(position, μg)`, each in force until the next.
    steps: Vec<(f64, f64)>,
    /// The length after which they repeat, on a closed road.
    lap: Option<f64>,
}

impl Grip {
    /// From `(position, μ)`. A first entry at 0 or before also holds for all that lies behind it.
    pub fn new(frictions: &[(f64, f64)], lap: Option<f64>) -> Self {
        let mut steps: Vec<_> = frictions.iter().map(|(at, mu)| (*at, mu * GRAVITY)).collect();
        match steps.first_mut() {
            Some(first) if first.0 <= 0.0 => first.0 = f64::NEG_INFINITY,
            Some(_) => steps.insert(0, (f64::NEG_INFINITY, f64::INFINITY)),
            None => {}
        }
        Self { lap: lap.filter(|_| steps.len() > 1), steps }
    }

    /// The same surface, met from the other end. `mirrored` gives each position from there.
    pub fn reversed(&self, mirrored: impl Fn(f64) -> f64) -> Self {
        let mut from = f64::NEG_INFINITY;
        let step = |&(start, grip): &(f64, f64)| {
            let next = if start.is_finite() { mirrored(start) } else { f64::INFINITY };
            (std::mem::replace(&mut from, next), grip)
        };
        Self { steps: self.steps.iter().rev().map(step).collect(), lap: None }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Whether it is the same everywhere.
    pub fn is_even(&self) -> bool {
        self.steps.len() < 2
    }

    /// The least and the greatest anywhere.
    pub fn extremes(&self) -> [f64; 2] {
        extremes(self.steps.iter().map(|step| step.1))
    }

    #[inline]
    pub fn at(&self, position: f64) -> f64 {
        self.steps.get(self.place(position).0).map_or(f64::INFINITY, |step| step.1)
    }

    /// The step in force at `position`, and the length of the whole laps before that.
    #[inline]
    fn place(&self, position: f64) -> (usize, f64) {
        let laps = self.lap.map_or(0.0, |lap| (position / lap).floor() * lap);
        (self.steps.partition_point(|step| step.0 <= position - laps).saturating_sub(1), laps)
    }

    /// Each change within `stretch`, with the grip after it.
    pub fn changes(&self, stretch: Range<f64>) -> impl Iterator<Item = (f64, f64)> {
        let (mut index, mut laps) = self.place(stretch.start);
        let next = move || {
            index += 1;
            if let Some((from, grip)) = self.steps.get(index) {
                return Some((from + laps, *grip));
            }
            (index, laps) = (0, laps + self.lap?);
            Some((laps, self.steps[0].1))
        };
        std::iter::from_fn(next).take_while(move |change| change.0 <= stretch.end)
    }

    /// The least and the greatest over a stretch.
    #[inline(always)]
    pub fn over(&self, stretch: Range<f64>) -> [f64; 2] {
        if self.is_empty() {
            return [f64::INFINITY; 2];
        }
        self.extremes_over(stretch)
    }

    fn extremes_over(&self, stretch: Range<f64>) -> [f64; 2] {
        let first = self.at(stretch.start);
        let end = self.lap.map_or(stretch.end, |lap| stretch.end.min(stretch.start + lap));
        extremes(self.changes(stretch.start..end).map(|change| change.1).chain([first]))
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widened = |[low, high]: [f64; 2], [value, _]: [f64; 2]| [low.min(value), high.max(value)];
    values.map(|value| [value; 2]).reduce(widened).unwrap_or([f64::INFINITY; 2])
}
