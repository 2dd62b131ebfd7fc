//! A vehicle as its file logs it, before it is known whom it follows.

use headway_base::error::Error;
use std::collections::HashMap;

/// A place in the plane: x or east is its real part. A place along a road has the offset to the
/// side as its other part.
pub type Point = nalgebra::Complex<f64>;
/// A text's number among a recording's [`Labels`].
pub type Label = u32;
/// The label of a blank.
pub const NONE: Label = 0;

pub fn size(point: Point) -> f64 {
    point.norm_sqr().sqrt()
}

pub fn is_known(point: Point) -> bool {
    point.re.is_finite() && point.im.is_finite()
}

/// Numbers for the names of vehicles, lanes and recordings, so that samples can be compared
/// quickly.
#[derive(Default)]
pub struct Labels(HashMap<String, Label>);

impl Labels {
    pub fn of(&mut self, text: &str) -> Label {
        // A column of whole numbers with blanks in it is often saved as 7.0.
        let bare = text.split_once('.').filter(|(_, rest)| rest.bytes().all(|digit| digit == b'0'));
        let text =
            bare.filter(|(whole, _)| whole.parse::<i64>().is_ok()).map_or(text, |(whole, _)| whole);
        if text.is_empty() {
            return NONE;
        }
        let next = self.0.len() as Label + 1;
        self.0.get(text).copied().unwrap_or_else(|| *self.0.entry(text.into()).or_insert(next))
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Lane {
    /// The stretch of road whose lanes are numbered alike. Only SUMO has more than one.
    pub edge: Label,
    pub name: Label,
}

/// What the vehicles' places are measured on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ground {
    Line,
    /// With its length.
    Ring(f64),
    Map,
}

/// Each signal has a value for every time, NaN where that is not known, or is empty if the file has
/// none.
#[derive(Default)]
pub struct Logged {
    pub name: String,
    /// What the file's other rows call it.
    pub label: Label,
    /// Vehicles of different recordings never meet.
    pub recording: Label,
    /// Its place among the vehicles of a row.
    pub member: usize,
    pub lines: Vec<usize>,
    pub times: Vec<f64>,
    pub speeds: Vec<f64>,
    pub gaps: Vec<f64>,
    pub positions: Vec<f64>,
    pub distances: Vec<f64>,
    pub map: Vec<Point>,
    pub lanes: Vec<Lane>,
    pub aheads: Vec<Label>,
    pub length: Option<f64>,
    /// In metres on the recording's [`Ground`]; empty unless they can place it among the others.
    pub places: Vec<Point>,
    /// How far those may still stray after smoothing, m.
    pub scatter: f64,
    /// Whether they come from a column called a distance, which starts at 0.
    pub counts_from_zero: bool,
    /// Why it cannot be used.
    pub fault: Option<Error>,
}

/// The distance driven up to each time.
pub fn travel(times: &[f64], speeds: &[f64]) -> Vec<f64> {
    let steps =
        times.windows(2).zip(speeds.windows(2)).map(|(t, v)| 0.5 * (v[0] + v[1]) * (t[1] - t[0]));
    let sums = steps.scan(0.0, |sum, step| {
        *sum += step;
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

/// The value that this share of them is below.
pub fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    let place = (values.len().checked_sub(1)? as f64 * share) as usize;
    Some(*values.select_nth_unstable_by(place, f64::total_cmp).1)
}

/// The rate of change of a signal, over about `span` seconds around each sample.
pub fn rates(times: &[f64], span: f64, change: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let (mut from, mut to, last) = (0, 0, times.len() - 1);
    let rate = |at: usize| {
        while from + 1 < at && times[from + 1] <= times[at] - 0.5 * span + 1e-6 {
            from += 1;
        }
        while to < last && (to <= at || times[to] < times[at] + 0.5 * span - 1e-6) {
            to += 1;
        }
        change(from, to) / (times[to] - times[from])
    };
    (0..=last).map(rate).collect()
}

/// About how far places stray from a smooth path, by their third differences, m.
pub fn jitter(places: &[Point]) -> f64 {
    let thirds = places
        .windows(4)
        .take(5000)
        .map(|four| size(four[3] - four[0] - (four[2] - four[1]) * 3.0));
    0.2 * quantile(thirds.filter(|third| third.is_finite()).collect(), 0.5).unwrap_or(0.0)
}
