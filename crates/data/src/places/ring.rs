//! Finds positions that start again at each lap of a ring.

use crate::logged::{Logged, is_known, quantile};
use crate::table::extremes;

/// The shortest ring, m.
const SHORTEST: f64 = 30.0;

/// Each step between known places: where it ends, how far the place moves, and how far the vehicle
/// drives.
fn steps(vehicle: &Logged) -> impl Iterator<Item = (usize, f64, Option<f64>)> {
    let known = || (0..vehicle.places.len()).filter(|at| is_known(vehicle.places[*at]));
    known().zip(known().skip(1)).map(|(from, to)| {
        let speed = vehicle.speeds.get(to).map(|speed| 0.5 * (vehicle.speeds[from] + speed));
        (
            to,
            vehicle.places[to].re - vehicle.places[from].re,
            speed.map(|speed| speed * (vehicle.times[to] - vehicle.times[from])),
        )
    })
}

/// If the places leap back by one length again and again, makes them run on, and returns that
/// length.
pub fn unwrap(vehicles: &mut [Logged]) -> Option<f64> {
    let mut leaps = Vec::new();
    for vehicle in vehicles.iter() {
        let (way, mut last) =
            (steps(vehicle).map(|step| step.1.clamp(-0.1, 0.1)).sum::<f64>().signum(), 0.0);
        for (_, moved, driven) in steps(vehicle) {
            let driven = driven.unwrap_or(last);
            if moved.abs() > (2.0 * driven.abs()).max(0.7 * SHORTEST)
                && (last > 0.0 || !vehicle.speeds.is_empty())
            {
                leaps.push(driven - way * moved);
            } else {
                last = moved.abs();
            }
        }
    }
    let length = (quantile(leaps.clone(), 0.5)? * 100.0).round() / 100.0;
    let all: Vec<f64> =
        vehicles.iter().flat_map(|vehicle| &vehicle.places).map(|place| place.re).collect();
    let (low, high) = extremes(&all);
    let alike = leaps.iter().filter(|leap| (*leap - length).abs() < 2.0 + 0.01 * length).count();
    if length < SHORTEST || 10 * alike < 9 * leaps.len() || high - low > 1.02 * length + 2.0 {
        return None;
    }
    for vehicle in vehicles {
        let turns: Vec<(usize, f64)> =
            steps(vehicle).map(|(at, moved, _)| (at, -(moved / length).round())).collect();
        let mut laps = 0.0;
        for (at, turn) in turns {
            laps += turn;
            vehicle.places[at].re += laps * length;
        }
    }
    Some(length)
}
