//! What it takes to keep a vehicle moving: rolling resistance, drag, and the power to overcome
//! them.

use super::plant::GRAVITY;
use super::real::With;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::LazyLock;

/// At sea level and 20 °C, kg/m³.
pub const AIR_DENSITY: f64 = 1.2;
/// Below this speed an engine's pull no longer grows as power over speed, m/s.
const CRAWL: f64 = 1.0;
/// The fit for the slipstream is not taken to shorter gaps than this, m.
const SHORTEST_FITTED_GAP: f64 = 2.0;
/// By this gap it leaves the whole drag, m.
const FREE_AIR: f64 = 400.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoadLoad {
    /// kg.
    pub mass: f64,
    /// The drag coefficient times the frontal area, m².
    pub drag_area: f64,
    /// Rolling resistance as a share of the weight.
    pub rolling_resistance: f64,
    /// The most that reaches the wheels, W.
    pub power: f64,
}

/// Which vehicles change a vehicle's drag.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Slipstream {
    /// Only the one ahead of it.
    #[default]
    Ahead,
    /// Also the one ahead of that, and the one behind it.
    ByPlace,
}

impl Slipstream {
    pub fn is_usual(&self) -> bool {
        *self == Self::Ahead
    }
}

/// The gap to another vehicle, and that one's drag area.
pub type Near = Option<(f64, f64)>;

/// The share that is left to a truck with another `gap` metres behind it: the same authors' power
/// law for the first of two.
fn pushed(gap: f64) -> f64 {
    (0.7231 * libm::pow(gap.max(SHORTEST_FITTED_GAP), 0.0919)).min(1.0)
}

/// The share that is left to the last of three or more: their rational fit.
fn deep_slipstream(gap: f64) -> f64 {
    let gap = gap.clamp(SHORTEST_FITTED_GAP, 1e3);
    let cubic = |terms: [f64; 4]| terms.into_iter().fold(0.0, |sum, term| sum * gap + term);
    let above = cubic([4.9858e-4, 9.7766e-2, -1.9899, 18.372]);
    (above / cubic([4.3156e-4, 0.13238, -2.5572, 23.704])).min(1.0)
}

/// The share of its drag that is left to a truck `gap` metres behind another: the power-law fit of
/// Hussein and Rakha (2022) for the second of two trucks. `docs/vehicles.md` has the source.
#[inline(always)]
pub fn slipstream(gap: f64) -> f64 {
    (0.2241 * power_of_gap(SHORTEST_FITTED_GAP.greatest(gap).least(FREE_AIR)) + 0.5016).least(1.0)
}

/// `gap` to the fit's exponent, to nine digits. `pow` would be a tenth of a whole run, so it is
/// taken from a table with 16 gaps to each doubling, and from the binomial series between them.
#[inline(always)]
fn power_of_gap(gap: f64) -> f64 {
    const P: f64 = 0.1369;
    const SHIFT: u32 = 48;
    const FIRST: u64 = SHORTEST_FITTED_GAP.to_bits() >> SHIFT;
    const TERMS: [f64; 6] = {
        let mut terms = [1.0; 6];
        let mut index = 1;
        while index < terms.len() {
            terms[index] = terms[index - 1] * (P - (index - 1) as f64) / index as f64;
            index += 1;
        }
        terms
    };
    static TABLE: LazyLock<[[f64; 2]; 128]> = LazyLock::new(|| {
        let gap = |index: usize| f64::from_bits((FIRST + index as u64) << SHIFT);
        std::array::from_fn(|index| [1.0 / gap(index), libm::pow(gap(index), P)])
    });
    let [per_gap, power] = TABLE[((gap.to_bits() >> SHIFT) - FIRST) as usize % 128];
    let more = gap * per_gap - 1.0;
    let (two, square) = (|at: usize| TERMS[at] + TERMS[at + 1] * more, more * more);
    power * ((two(0) + two(2) * square) + two(4) * (square * square))
}

impl RoadLoad {
    /// The deceleration from rolling and from the air, behind the vehicle `ahead`.
    #[inline(always)]
    pub fn resistance(&self, speed: f64, ahead: Near) -> f64 {
        self.resistance_with(speed, self.sheltered(ahead, slipstream))
    }

    /// The same, with so much of its drag area `sheltered`.
    #[inline]
    pub fn resistance_with(&self, speed: f64, sheltered: f64) -> f64 {
        let for_each_area = 0.5 * AIR_DENSITY / self.mass * (speed * speed);
        GRAVITY * self.rolling_resistance + for_each_area * (self.drag_area - sheltered)
    }

    /// A smaller vehicle shelters only as much drag area as it has itself.
    #[inline(always)]
    fn sheltered(&self, by: Near, share_left: impl Fn(f64) -> f64) -> f64 {
        by.map_or(0.0, |(gap, area)| (1.0 - share_left(gap)) * area.least(self.drag_area))
    }

    /// The drag area that is sheltered under [`Slipstream::ByPlace`]. `further` is what the vehicle
    /// `ahead` has ahead of it in turn.
    pub fn sheltered_between(&self, [further, ahead, behind]: [Near; 3]) -> f64 {
        if self.drag_area == 0.0 {
            return 0.0;
        }
        let [pair, deep] = [slipstream, deep_slipstream].map(|fit| self.sheltered(ahead, fit));
        // It is as much a third as the one ahead is a second.
        let depth =
            (self.sheltered(further, slipstream) / pair.max(0.02 * self.drag_area)).min(1.0);
        let from_ahead = pair + depth * (deep - pair);
        let left = (1.0 - from_ahead / self.drag_area).max(0.0);
        from_ahead + left * self.sheltered(behind, pushed)
    }

    /// The most acceleration that the engine's power gives, before any load. `gain` is the speed
    /// that the vehicle gains within its engine's lag. The pull must fall that much sooner, or the
    /// wheels would get more than the power.
    #[inline]
    pub fn most_pull(&self, speed: f64, gain: f64) -> f64 {
        let slowness = 1.0 / speed.greatest(CRAWL);
        self.power / self.mass * slowness * (1.0 - gain * slowness).clamp(0.3, 1.5)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_table_is_the_power_law() {
        for gap in (0..5000).map(|step| 1.5 * 1.0012_f64.powi(step)) {
            let fit = (0.2241 * libm::pow(gap.max(2.0), 0.1369) + 0.5016).min(1.0);
            assert!((super::slipstream(gap) - fit).abs() < 1e-9, "{gap}");
        }
    }
}
