//! A recording as lines to draw: where its vehicles drive, their speeds and their gaps.

use super::recording::{Ground, Recording};
use std::ops::Range;

/// The most vehicles that are drawn, and the most points of each.
const MOST_VEHICLES: usize = 200;
const MOST_POINTS: usize = 600;

/// An unbroken piece of one vehicle's signal.
pub struct Line {
    /// Its place in the chosen platoon, if it is in that.
    pub place: Option<usize>,
    pub points: Vec<[f64; 2]>,
}

pub struct Sketch {
    pub labels: [&'static str; 2],
    /// Whether both axes are lengths, to be drawn at one scale.
    pub is_map: bool,
    /// The chosen platoon's come last.
    pub lines: Vec<Line>,
}

impl Sketch {
    /// What an axis must cover, with a margin.
    pub fn range(&self, axis: usize) -> Range<f64> {
        let values = self.lines.iter().flat_map(|line| &line.points).map(|point| point[axis]);
        let (low, high) = values
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let margin = (if axis == 0 && !self.is_map { 0.0 } else { 0.06 } * (high - low))
            .max(if high - low < 1.0 { 0.5 } else { 0.0 });
        low - margin..high + margin
    }
}

/// The ends, and the lowest and the highest point of each of a few hundred parts.
fn thinned(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let extremes = points.chunks(points.len().div_ceil(MOST_POINTS / 2)).flat_map(|part| {
        let by_height = |a: &usize, b: &usize| part[*a][1].total_cmp(&part[*b][1]);
        let [low, high] = [(0..part.len()).min_by(by_height), (0..part.len()).max_by(by_height)]
            .map(Option::unwrap_or_default);
        [part[low.min(high)], part[low.max(high)]]
    });
    let mut thinned: Vec<[f64; 2]> =
        points.first().copied().into_iter().chain(extremes).chain(points.last().copied()).collect();
    thinned.dedup();
    thinned
}

/// Those of its tracks, speeds and gaps that the recording has. Only the tracks show vehicles other
/// than `members`.
pub fn sketches(recording: &Recording, members: &[usize]) -> Vec<Sketch> {
    let chosen = || {
        members.iter().enumerate().take(MOST_VEHICLES).map(|(place, index)| (Some(place), *index))
    };
    let others = (0..recording.tracks.len())
        .filter(|index| !members.contains(index))
        .take(MOST_VEHICLES)
        .map(|index| (None, index));
    let sketch = |labels: [&'static str; 2],
                  vehicles: Vec<(Option<usize>, usize)>,
                  point: &dyn Fn(usize, usize) -> Option<[f64; 2]>| {
        let mut lines = Vec::new();
        for (place, index) in vehicles {
            let points: Vec<[f64; 2]> =
                (0..recording.tracks[index].times.len()).map_while(|at| point(index, at)).collect();
            let pieces =
                points.split(|point| !point[1].is_finite()).filter(|piece| piece.len() > 1);
            lines.extend(
                pieces.take(MOST_POINTS).map(|piece| Line { place, points: thinned(piece) }),
            );
        }
        (!lines.is_empty()).then_some(Sketch { labels, is_map: labels[0] == "x (m)", lines })
    };
    let (time, everyone) = (
        |index: usize, at: usize| recording.tracks[index].times[at],
        others.chain(chosen()).collect(),
    );
    let place = |index: usize, at: usize| recording.places[index].get(at);
    let tracks = match recording.ground {
        Some(Ground::Map) => sketch(["x (m)", "y (m)"], everyone, &|index, at| {
            place(index, at).map(|place| [place.re, place.im])
        }),
        Some(_) => sketch(["Time (s)", "Position (m)"], everyone, &|index, at| {
            Some([time(index, at), place(index, at)?.re])
        }),
        None => None,
    };
    let speeds = sketch(["Time (s)", "Speed (m/s)"], chosen().collect(), &|index, at| {
        Some([time(index, at), recording.tracks[index].speeds[at]])
    });
    let gaps = sketch(["Time (s)", "Gap (m)"], chosen().skip(1).collect(), &|index, at| {
        Some([time(index, at), *recording.tracks[index].gaps.get(at)?])
    });
    [tracks, speeds, gaps].into_iter().flatten().collect()
}
