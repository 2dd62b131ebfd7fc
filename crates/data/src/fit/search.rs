//! A seeded global search in a box: Nelder–Mead from the best of many random points.

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;
use headway_model::random::{self, Purpose, uniform};

const DRAWS: usize = 400;
const STARTS: usize = 8;
const ITERATIONS: u64 = 500;

/// The cost over angles, each of which sweeps one parameter between its bounds on a logarithmic
/// scale.
#[derive(Clone, Copy)]
struct Boxed<'a> {
    bounds: &'a [(f64, f64)],
    cost: &'a dyn Fn(&[f64]) -> f64,
}

impl Boxed<'_> {
    fn values(&self, angles: &[f64]) -> Vec<f64> {
        angles
            .iter()
            .zip(self.bounds)
            .map(|(angle, (low, high))| {
                (low * (high / low).powf(0.5 + 0.5 * angle.sin())).clamp(*low, *high)
            })
            .collect()
    }

    fn at(&self, angles: &[f64]) -> f64 {
        Some((self.cost)(&self.values(angles))).filter(|cost| cost.is_finite()).unwrap_or(1e30)
    }

    fn descend(self, start: Vec<f64>) -> Vec<f64> {
        let corner = |index: usize| {
            start
                .iter()
                .enumerate()
                .map(|(own, angle)| angle + if own == index { 0.3 } else { 0.0 })
                .collect()
        };
        let solver =
            NelderMead::new((0..=start.len()).map(corner).collect()).with_sd_tolerance(1e-7);
        let found = solver.and_then(|solver| {
            Executor::new(self, solver)
                .configure(|state| state.max_iters(ITERATIONS))
                .ctrlc(false)
                .run()
        });
        found.ok().and_then(|found| found.state.best_param).unwrap_or(start)
    }
}

impl CostFunction for Boxed<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, angles: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.at(angles))
    }
}

pub fn minimise(bounds: &[(f64, f64)], cost: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let (problem, mut stream) = (Boxed { bounds, cost: &cost }, random::stream(0, Purpose::Fit, 0));
    let ranked = |points: Vec<Vec<f64>>| {
        let mut costed: Vec<(f64, Vec<f64>)> =
            points.into_iter().map(|angles| (problem.at(&angles), angles)).collect();
        costed.sort_by(|a, b| a.0.total_cmp(&b.0));
        costed.into_iter().map(|point| point.1)
    };
    let draws = (0..DRAWS)
        .map(|_| bounds.iter().map(|_| uniform(&mut stream, (-1.0, 1.0)).asin()).collect())
        .collect();
    let descended = ranked(draws).take(STARTS).map(|start| problem.descend(start)).collect();
    // A simplex can flatten before it is at the bottom, so the best starts afresh once more.
    problem.values(&problem.descend(ranked(descended).next().unwrap_or_default()))
}

/// The same from one point only.
pub fn refine(bounds: &[(f64, f64)], start: &[f64], cost: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let angle = |(value, (low, high)): (&f64, &(f64, f64))| {
        (2.0 * (value / low).ln() / (high / low).ln() - 1.0).clamp(-1.0, 1.0).asin()
    };
    let problem = Boxed { bounds, cost: &cost };
    problem.values(&problem.descend(problem.descend(start.iter().zip(bounds).map(angle).collect())))
}
