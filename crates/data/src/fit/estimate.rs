//! One follower's parameters, and how well its data fixes each.

use super::episode::Episode;
use super::models::{Model, Parameter};
use super::search;
use nalgebra::{DMatrix, DVector};

/// A parameter within this share of its range from an end is at its bound.
const AT_BOUND: f64 = 0.002;
/// Values whose error is within this factor of the least fit about as well.
const AS_GOOD: f64 = 1.1;
/// A parameter is not fixed if its highest such value is over this many times its lowest.
const LOOSE: f64 = 4.0;
/// No recording is known better than this, in m and in m/s.
const FINEST: (f64, f64) = (0.02, 0.01);

pub struct Estimate {
    pub values: Vec<f64>,
    /// The lowest and the highest value that fits about as well.
    pub ranges: Vec<(f64, f64)>,
    /// Whether it is held at its usual value.
    pub held: Vec<bool>,
}

impl Parameter {
    pub fn is_at_bound(&self, value: f64) -> bool {
        (value - self.low).min(self.high - value) < AT_BOUND * (self.high - self.low)
    }

    pub fn is_loose(&self, value: f64, (low, high): (f64, f64)) -> bool {
        self.is_at_bound(value) || high > LOOSE * low
    }
}

struct Problem<'a> {
    model: Model,
    episode: &'a Episode,
    /// What the errors of gap and speed are multiplied by.
    weights: (f64, f64),
}

impl Problem<'_> {
    fn cost(&self, values: &[f64]) -> f64 {
        let (gap, speed) = self.episode.errors(&self.model.driver(values));
        if self.weights.1 == 0.0 {
            gap
        } else {
            libm::hypot(self.weights.0 * gap, self.weights.1 * speed)
        }
    }

    fn least_cost(&self) -> f64 {
        libm::hypot(self.weights.0 * FINEST.0, self.weights.1 * FINEST.1)
    }

    /// The weighted errors at each moment, whose RMS is the cost.
    fn residuals(&self, values: &[f64]) -> DVector<f64> {
        let mut all = Vec::new();
        self.episode.simulate(&self.model.driver(values), |moment, gap, speed| {
            all.extend([
                self.weights.0 * (gap - moment.gap),
                self.weights.1 * (speed - moment.speed),
            ]);
        });
        let moments = all.len() as f64 / 2.0;
        DVector::from_vec(all) / moments.sqrt()
    }

    /// By the curvature of the cost in the parameters' logarithms, with the other free ones
    /// adjusting.
    fn ranges(&self, values: &[f64], held: &[bool]) -> Vec<(f64, f64)> {
        const NUDGE: f64 = 0.01;
        let slope = |own: usize| {
            let nudged = |sign: f64| {
                let mut values = values.to_vec();
                values[own] *= (sign * NUDGE).exp();
                self.residuals(&values)
            };
            (nudged(1.0) - nudged(-1.0)) * if held[own] { 0.0 } else { 0.5 / NUDGE }
        };
        let slopes =
            DMatrix::from_columns(&(0..values.len()).map(slope).collect::<Vec<DVector<f64>>>());
        let room = (AS_GOOD * AS_GOOD - 1.0) * self.cost(values).max(self.least_cost()).powi(2);
        // The small diagonal lets a parameter with no effect come out as free.
        let curvature = slopes.transpose() * &slopes / room
            + DMatrix::identity(values.len(), values.len()) * 1e-3;
        let spread = curvature.cholesky().map(|factored| factored.inverse());
        let range = |(own, about): (usize, &Parameter)| {
            let factor = spread
                .as_ref()
                .map(|spread| spread[(own, own)].sqrt().exp())
                .filter(|factor| !factor.is_nan())
                .unwrap_or(f64::INFINITY);
            ((values[own] / factor).max(about.low), (values[own] * factor).min(about.high))
        };
        self.model.parameters().iter().enumerate().map(range).collect()
    }

    /// The best values with those that are `held` at their usual ones: near `start`, or anywhere.
    fn solve(&self, held: &[bool], start: Option<&[f64]>) -> Vec<f64> {
        let free = || (0..held.len()).filter(|own| !held[*own]);
        let about = self.model.parameters();
        let filled = |found: &[f64]| {
            let mut values: Vec<f64> = about.iter().map(|about| about.usual).collect();
            free().zip(found).for_each(|(own, value)| values[own] = *value);
            values
        };
        let (bounds, cost): (Vec<(f64, f64)>, _) =
            (free().map(|own| (about[own].low, about[own].high)).collect(), |found: &[f64]| {
                self.cost(&filled(found))
            });
        filled(&match start {
            _ if bounds.is_empty() => Vec::new(),
            Some(start) => {
                search::refine(&bounds, &free().map(|own| start[own]).collect::<Vec<f64>>(), cost)
            }
            None => search::minimise(&bounds, cost),
        })
    }

    fn free(&self) -> Estimate {
        let held = vec![false; self.model.parameters().len()];
        let values = self.solve(&held, None);
        Estimate { ranges: self.ranges(&values, &held), values, held }
    }

    /// Holds the one more parameter that costs least: one that is loose if the cost stays within
    /// `limit`, or else one at a bound.
    fn hold_one(&self, now: &Estimate, limit: f64) -> Option<Estimate> {
        let about = self.model.parameters();
        let with_held = |own: usize| {
            let mut held = now.held.clone();
            held[own] = true;
            let values = self.solve(&held, Some(&now.values));
            let cost = self.cost(&values);
            (cost <= limit || about[own].is_at_bound(now.values[own]))
                .then_some((cost, values, held))
        };
        let loose = (0..about.len()).filter(|own| {
            !now.held[*own] && about[*own].is_loose(now.values[*own], now.ranges[*own])
        });
        // The time gap sets the level of the gap, so it is the last to go.
        let (last, first): (Vec<usize>, Vec<usize>) =
            loose.partition(|own| about[*own].name == "time_gap");
        let cheapest = |among: Vec<usize>| {
            among.into_iter().filter_map(with_held).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (_, values, held) = cheapest(first).or_else(|| cheapest(last))?;
        Some(Estimate { ranges: self.ranges(&values, &held), values, held })
    }
}

/// The values with the least error in the gap.
pub fn of_gap(model: Model, episode: &Episode) -> Estimate {
    Problem { model, episode, weights: (1.0, 0.0) }.free()
}

/// The values with the least error in gap and speed, each over how much it varies; those that this
/// does not fix are held.
pub fn of_gap_and_speed(model: Model, episode: &Episode) -> Estimate {
    let (gap, speed) = episode.spread();
    let problem = Problem { model, episode, weights: (1.0 / gap.max(0.5), 1.0 / speed.max(0.1)) };
    let mut estimate = problem.free();
    let limit = AS_GOOD * problem.cost(&estimate.values).max(problem.least_cost());
    while let Some(simpler) = problem.hold_one(&estimate, limit) {
        estimate = simpler;
    }
    estimate
}
