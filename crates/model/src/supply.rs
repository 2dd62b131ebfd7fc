//! What the work at a vehicle's wheels takes from its tank or its battery.

use crate::real::With;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One kWh, in joules.
const KWH: f64 = 3.6e6;

/// Where a vehicle's energy comes from. Powers are in W.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub enum Supply {
    /// Willans's line: the fuel's power is `friction` plus the wheels' over `efficiency`, and is cut
    /// off when the wheels turn the engine.
    Fuel {
        #[serde(skip_serializing_if = "Option::is_none")]
        efficiency: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        friction: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        kwh_per_litre: Option<f64>,
    },
    Battery {
        #[serde(skip_serializing_if = "Option::is_none")]
        efficiency: Option<f64>,
        /// The share of braking that comes back, of at most `most_recuperation` at the wheels.
        #[serde(skip_serializing_if = "Option::is_none")]
        recuperation: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        most_recuperation: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        auxiliary: Option<f64>,
    },
}

/// A [`Supply`] with every value settled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Store {
    efficiency: f64,
    /// What it draws with no power at the wheels.
    base: f64,
    /// The share of braking that counts against that, and the most braking power that does.
    regained: f64,
    most_regained: f64,
    /// `None` for a battery.
    joules_per_litre: Option<f64>,
}

impl Supply {
    /// For a vehicle of this `power`, which burns diesel if it `is_heavy`, and else petrol.
    pub fn settled(self, power: f64, is_heavy: bool) -> Store {
        match self {
            Self::Fuel { efficiency, friction, kwh_per_litre } => {
                let [usual_efficiency, usual_kwh] = if is_heavy { [0.4, 9.9] } else { [0.35, 8.9] };
                let efficiency = efficiency.unwrap_or(usual_efficiency);
                let base = friction.unwrap_or(0.1 * power);
                Store {
                    efficiency,
                    base,
                    regained: 1.0 / efficiency,
                    most_regained: base * efficiency,
                    joules_per_litre: Some(kwh_per_litre.unwrap_or(usual_kwh) * KWH),
                }
            }
            Self::Battery { efficiency, recuperation, most_recuperation, auxiliary } => Store {
                efficiency: efficiency.unwrap_or(0.85),
                base: auxiliary.unwrap_or(0.005 * power),
                regained: recuperation.unwrap_or(0.75),
                most_regained: most_recuperation.unwrap_or(0.6 * power),
                joules_per_litre: None,
            },
        }
    }
}

impl Store {
    /// The joules that it gives while the wheels do this `work` in `span` seconds.
    #[inline]
    fn drawn(&self, work: f64, span: f64) -> f64 {
        let braking = (-work).least(self.most_regained * span).greatest(0.0);
        self.base * span + work.greatest(0.0) / self.efficiency - self.regained * braking
    }
}

/// What a vehicle has used so far, J.
#[derive(Clone, Copy, Default)]
pub struct Spent {
    /// At the wheels, while they drive.
    work: f64,
    /// From its store.
    drawn: f64,
}

/// For each 100 km. Each is `None` where it does not apply.
#[derive(Clone, Copy, Default)]
pub struct Consumption {
    /// kWh at the wheels.
    pub energy: Option<f64>,
    /// Litres.
    pub fuel: Option<f64>,
    /// kWh.
    pub battery: Option<f64>,
}

impl Spent {
    /// Adds the wheels' `work` over `span` seconds, which is negative while they brake.
    #[inline]
    pub fn add(&mut self, work: f64, span: f64, store: Option<&Store>) {
        self.work += work.greatest(0.0);
        self.drawn += store.map_or(0.0, |store| store.drawn(work, span));
    }

    /// There is none within the first metre.
    pub fn over(self, distance: f64, store: Option<&Store>) -> Consumption {
        if distance <= 1.0 {
            return Consumption::default();
        }
        let per = |joules: f64, unit: f64| joules / distance / (unit / 1e5);
        let litre = store.map(|store| store.joules_per_litre);
        Consumption {
            energy: Some(per(self.work, KWH)),
            fuel: litre.flatten().map(|litre| per(self.drawn, litre)),
            battery: (litre == Some(None)).then(|| per(self.drawn, KWH)),
        }
    }
}
