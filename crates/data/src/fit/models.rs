//! The models that can be fitted.

use headway_model::control::{Acc, ControlLaw, Idm, Surroundings};
use headway_model::filled;
use headway_scene::controller::ControllerKind;
use headway_scene::fleet::VehicleSpec;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, strum::EnumIter, strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
pub enum Model {
    /// The Intelligent Driver Model
    Idm,
    /// a = k_gap·(gap − standstill − time_gap·v) + k_speed·(v_ahead − v)
    #[strum(serialize = "acc", serialize = "linear")]
    Acc,
    /// The same through an engine with a lag and a dead time, as in a production car; implies
    /// --checked
    #[serde(rename = "acc-lag")]
    AccLag,
}

pub struct Parameter {
    pub name: &'static str,
    /// The bounds of the search.
    pub low: f64,
    pub high: f64,
    /// What it is held at where the data does not fix it.
    pub usual: f64,
}

const fn parameter(name: &'static str, low: f64, high: f64, usual: f64) -> Parameter {
    Parameter { name, low, high, usual }
}

static IDM: [Parameter; 5] = [
    parameter("desired_speed", 10.0, 70.0, 40.0),
    parameter("time_gap", 0.1, 4.0, 1.5),
    parameter("min_gap", 0.1, 15.0, 2.0),
    parameter("accel", 0.1, 6.0, 1.0),
    parameter("decel", 0.1, 9.0, 2.0),
];
static ACC: [Parameter; 6] = [
    parameter("k_gap", 0.001, 1.0, 0.05),
    parameter("k_speed", 0.01, 3.0, 0.3),
    parameter("time_gap", 0.1, 4.0, 1.2),
    parameter("standstill", 0.1, 30.0, 2.0),
    parameter("lag", 0.02, 4.0, 0.3),
    parameter("dead_time", 0.01, 3.0, 0.2),
];

enum Law {
    Idm(Idm),
    /// With its standstill gap.
    Acc(Acc, f64),
}

/// A model with values for its parameters.
pub struct Driver {
    law: Law,
    /// 0 if the command takes effect at once.
    pub lag: f64,
    pub dead_time: f64,
}

impl Driver {
    pub fn command(&self, speed: f64, gap: f64, ahead_speed: f64) -> f64 {
        let mut now = filled!(Surroundings { speed, gap, ahead_speed });
        match self.law {
            Law::Idm(law) => law.command(&now),
            Law::Acc(law, standstill) => {
                now.standstill = standstill;
                law.command(&now)
            }
        }
    }

    /// A vehicle that drives so from this speed and gap. A model with no lag stands for driver and
    /// engine together, so its engine is all but ideal.
    pub fn vehicle(&self, speed: f64, gap: f64) -> VehicleSpec {
        let engine = VehicleSpec {
            tau: Some(self.lag.max(0.02)),
            dead_time: (self.dead_time > 0.0).then(|| (self.dead_time * 100.0).round() / 100.0),
            max_accel: Some(20.0),
            max_brake: Some(20.0),
            speed: Some(speed),
            ..VehicleSpec::default()
        };
        match self.law {
            Law::Idm(law) => VehicleSpec {
                idm: Some(law),
                gap_error: Some(gap - law.steady_gap(speed, 0.0, false)),
                ..engine
            },
            Law::Acc(law, standstill) => {
                let gap_error = Some(gap - law.steady_gap(speed, standstill, false));
                VehicleSpec { acc: Some(law), standstill: Some(standstill), gap_error, ..engine }
            }
        }
    }
}

impl Model {
    pub fn parameters(self) -> &'static [Parameter] {
        match self {
            Self::Idm => &IDM,
            Self::Acc => &ACC[..4],
            Self::AccLag => &ACC,
        }
    }

    pub fn controller(self) -> ControllerKind {
        if self == Self::Idm { ControllerKind::Idm } else { ControllerKind::Acc }
    }

    pub fn driver(self, values: &[f64]) -> Driver {
        let law = match (self, values) {
            (Self::Idm, &[desired_speed, time_gap, min_gap, accel, decel]) => {
                Law::Idm(Idm { desired_speed, time_gap, min_gap, accel, decel, reaction_time: 0.0 })
            }
            _ => Law::Acc(
                Acc { h: values[2], lambda: values[0] / values[1], gain: Some(values[1]) },
                values[3],
            ),
        };
        let (lag, dead_time) =
            if self == Self::AccLag { (values[4], values[5]) } else { (0.0, 0.0) };
        Driver { law, lag, dead_time }
    }
}
