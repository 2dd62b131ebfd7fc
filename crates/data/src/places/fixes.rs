//! Mends what a satellite receiver or a tracker does to positions: repeats, holes and scatter.

use crate::logged::{Logged, Point, is_known, jitter, quantile, size};
use nalgebra::{Matrix3, Vector3};

/// The longest hole in the places that is filled, and the longest that a receiver holds a fix, s.
const LONGEST_BRIDGE: f64 = 5.0;
const LONGEST_HOLD: f64 = 2.1;
/// Places that scatter by more than this many metres are smoothed, over this many seconds to either
/// side.
const ROUGH: f64 = 0.1;
const SMOOTHING: f64 = 1.5;
/// That takes at least so many samples and uses at most so many, and leaves up to this share of the
/// scatter.
const SAMPLES: (usize, usize) = (10, 40);
const SCATTER_LEFT: f64 = 0.45;
const UNKNOWN: Point = Point::new(f64::NAN, f64::NAN);

/// Blanks the fixes at 0, 0 by which a receiver says that it has none.
pub fn blank_missing_fixes(fixes: &mut [Point]) {
    if fixes.iter().all(|fix| !is_known(*fix) || size(*fix) == 0.0 || size(*fix) > 0.1) {
        for fix in fixes.iter_mut().filter(|fix| size(**fix) == 0.0) {
            *fix = UNKNOWN;
        }
    }
}

/// Fills short holes in a vehicle's places by straight lines.
fn bridge(times: &[f64], places: &mut [Point]) {
    let known: Vec<usize> = (0..places.len()).filter(|at| is_known(places[*at])).collect();
    for pair in known.windows(2).filter(|pair| times[pair[1]] - times[pair[0]] <= LONGEST_BRIDGE) {
        let (from, to) = (pair[0], pair[1]);
        for at in from + 1..to {
            places[at] = places[from]
                + (places[to] - places[from])
                    * ((times[at] - times[from]) / (times[to] - times[from]));
        }
    }
}

/// Says how long a vehicle has no position, if that is more than was bridged.
pub fn lost_places(vehicle: &Logged) -> Option<String> {
    let mut lost = (1..vehicle.places.len()).filter(|at| !is_known(vehicle.places[*at])).peekable();
    let line = vehicle.lines[*lost.peek()?];
    let time: f64 = lost.map(|at| vehicle.times[at] - vehicle.times[at - 1]).sum();
    (time > LONGEST_BRIDGE).then(|| {
        format!("vehicle {} has no position for {time:.1} s in all, from line {line}", vehicle.name)
    })
}

/// A receiver repeats a fix until it has a new one. Recorded speeds show that the vehicle moved
/// meanwhile; with none, a next fix that is soon and far does. Through a short hold it drives on,
/// and through a long one its place is not known.
fn release_held_fixes(times: &[f64], speeds: &[f64], places: &mut [Point]) {
    let starts: Vec<usize> =
        (0..places.len()).filter(|at| *at == 0 || places[*at] != places[at - 1]).collect();
    let mut velocity = None;
    for (run, from) in starts.iter().copied().enumerate() {
        let to = starts.get(run + 1).copied().unwrap_or(places.len());
        if let Some(next) = places.get(to) {
            velocity = Some((next - places[from]) / (times[to] - times[from]));
        }
        let Some(velocity) = velocity else { continue };
        let is_short = times[to - 1] - times[from] < LONGEST_HOLD;
        for at in from + 1..to {
            if speeds.get(at).map_or(is_short && size(velocity) > 1.0, |speed| *speed > 2.0) {
                places[at] = if is_short {
                    places[from] + velocity * (times[at] - times[from])
                } else {
                    UNKNOWN
                };
            }
        }
    }
}

/// The parabola that best fits the places around sample `at`, there. It follows a bend and a steady
/// braking.
fn smoothed(times: &[f64], places: &[Point], at: usize) -> Option<Point> {
    let middle = times[at].min(times[times.len() - 1] - SMOOTHING).max(times[0] + SMOOTHING);
    let from = times.partition_point(|time| *time < middle - SMOOTHING).min(at);
    let to = times.partition_point(|time| *time <= middle + SMOOTHING).max(at + 1);
    let (mut normal, mut sums, mut count) = (Matrix3::zeros(), [Vector3::zeros(); 2], 0);
    for near in
        (from..to).step_by((to - from).div_ceil(SAMPLES.1)).filter(|near| is_known(places[*near]))
    {
        let (time, offset) = (times[near] - times[at], places[near] - places[at]);
        let powers = Vector3::new(1.0, time, time * time);
        normal += powers * powers.transpose();
        (sums, count) = ([sums[0] + powers * offset.re, sums[1] + powers * offset.im], count + 1);
    }
    let inverse = normal.try_inverse().filter(|_| count >= SAMPLES.0)?;
    Some(places[at] + Point::new((inverse * sums[0]).x, (inverse * sums[1]).x))
}

/// Mends a vehicle's places. Returns how far they scattered, if they had to be smoothed.
pub fn mend(vehicle: &mut Logged) -> Option<f64> {
    let Logged { times, places, speeds, .. } = vehicle;
    release_held_fixes(times, speeds, places);
    let samples = 2.0 * SMOOTHING * times.len() as f64 / (times.last()? - times[0]);
    let mut scatter = None;
    if jitter(places) > ROUGH && samples > SAMPLES.0 as f64 {
        let smooth: Vec<Point> =
            (0..places.len()).map(|at| smoothed(times, places, at).unwrap_or(places[at])).collect();
        // Exact places at uneven times look rough too, but lie on the smooth path.
        let strays = smooth.iter().zip(&*places).map(|(smooth, place)| size(smooth - place));
        scatter = quantile(strays.filter(|stray| stray.is_finite()).collect(), 0.5)
            .filter(|scatter| *scatter > ROUGH);
        if let Some(scatter) = scatter {
            (*places, vehicle.scatter) = (smooth, SCATTER_LEFT * scatter);
        }
    }
    bridge(times, places);
    scatter
}
