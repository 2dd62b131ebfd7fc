//! What it takes to keep a vehicle moving: rolling resistance, drag, and the power to overcome
//! them.

use super::plant::GRAVITY;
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

/// The share of its drag that is left to a truck `gap` metres behind another: the power-law fit of
/// Hussein and Rakha (2022) for the second of two trucks. `docs/vehicles.md` has the source.
#[inline]
pub fn slipstream(gap: f64) -> f64 {
    (0.2241 * power_of_gap(FREE_AIR.min(gap.max(SHORTEST_FITTED_GAP))) + 0.5016).min(1.0)
}

/// `gap` to the fit's exponent, to nine digits. `pow` would be a tenth of a whole run, so it is
/// taken from a table with 16 gaps to each doubling, and from the binomial series between them.
#[inline]
fn power_of_gap(gap: f64) -> f64 {
    const P: f64 = 0.1369;
    const SHIFT: u32 = 48;
    const FIRST: u64 = SHORTEST_FITTED_GAP.to_bits() >> SHIFT;
    static TABLE: LazyLock<Vec<[f64; 2]>> = LazyLock::new(|| {
        let gaps = (FIRST..=FREE_AIR.to_bits() >> SHIFT).map(|bits| f64::from_bits(bits << SHIFT));
        gaps.map(|gap| [1.0 / gap, libm::pow(gap, P)]).collect()
    });
    let [per_gap, power] = TABLE[((gap.to_bits() >> SHIFT) - FIRST) as usize];
    let more = gap * per_gap - 1.0;
    let series = [4.0, 3.0, 2.0, 1.0, 0.0]
        .into_iter()
        .fold(1.0, |rest, n| 1.0 + (P - n) / (n + 1.0) * more * rest);
    power * series
}

impl RoadLoad {
    /// The deceleration from rolling and from the air. `ahead` is the gap to the vehicle in front,
    /// and its drag area.
    #[inline]
    pub fn resistance(&self, speed: f64, ahead: Option<(f64, f64)>) -> f64 {
        // A smaller vehicle shelters only as much drag area as it has itself.
        let sheltered =
            ahead.map_or(0.0, |(gap, area)| (1.0 - slipstream(gap)) * area.min(self.drag_area));
        let drag = 0.5 * AIR_DENSITY * (self.drag_area - sheltered) * speed * speed;
        GRAVITY * self.rolling_resistance + drag / self.mass
    }

    /// The most acceleration that the engine's power gives, before any load. `gain` is the speed
    /// that the vehicle gains within its engine's lag. The pull must fall that much sooner, or the
    /// wheels would get more than the power.
    #[inline]
    pub fn most_pull(&self, speed: f64, gain: f64) -> f64 {
        let speed = speed.max(CRAWL);
        self.power / (self.mass * speed) * (1.0 - gain / speed).clamp(0.3, 1.5)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_table_is_the_power_law() {
        for gap in (0..5000).map(|step| 1.5 * 1.0012_f64.powi(step)) {
            let fit = (0.2241 * gap.max(2.0).powf(0.1369) + 0.5016).min(1.0);
            assert!((super::slipstream(gap) - fit).abs() < 1e-9, "{gap}");
        }
    }
}
