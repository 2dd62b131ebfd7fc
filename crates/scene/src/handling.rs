//! How a vehicle answers the person who drives it. `docs/driving.md` has the sources of the figures.

use super::check::Fields;
use super::preset::Preset;
use headway_base::error::Result;
use headway_model::chassis::Chassis;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The share of their friction that tyres keep on a wet road.
const WET: f64 = 0.65;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Handling {
    /// The pedals ask for an acceleration, and the wheel for a curve.
    Simple,
    /// The dynamic single-track model.
    Tyres,
}

/// Declares [`ChassisSpec`] from those fields of a [`Chassis`] that a scene can set, with their ranges.
macro_rules! chassis_spec {
    ($($field:ident: $low:literal to $high:literal,)*) => {
        /// What is left out is the preset's.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(default, deny_unknown_fields, rename = "Chassis")]
        pub struct ChassisSpec {
            $(#[serde(skip_serializing_if = "Option::is_none")] pub $field: Option<f64>,)*
        }

        impl ChassisSpec {
            pub fn validate(&self, fields: &Fields) -> Result<()> {
                $(fields.within(stringify!($field), self.$field, $low, $high)?;)*
                Ok(())
            }

            fn over(self, usual: Chassis) -> Chassis {
                Chassis { $($field: self.$field.unwrap_or(usual.$field),)* ..usual }
            }
        }
    };
}

chassis_spec! {
    wheelbase: 1.0 to 20.0,
    front_share: 0.2 to 0.8,
    height: 0.0 to 3.0,
    gyration: 0.5 to 10.0,
    front_stiffness: 2.0 to 40.0,
    rear_stiffness: 2.0 to 40.0,
    friction: 0.05 to 2.0,
    steering_ratio: 1.0 to 40.0,
    steering_weight: 0.0 to 20.0,
    brake_lag: 0.01 to 2.0,
    rollover: 1.0 to 30.0,
}

impl ChassisSpec {
    /// For a vehicle of this `length`, whose full pedal asks for `brakes`.
    pub fn settled(self, preset: Preset, [length, brakes]: [f64; 2], is_wet: bool) -> Chassis {
        let usual = preset.chassis();
        let scale = (length / preset.size().0).clamp(0.5, 2.0);
        let (wheelbase, gyration) = (scale * usual.wheelbase, scale * usual.gyration);
        let dry = self.over(Chassis { wheelbase, gyration, brakes, ..usual });
        Chassis { friction: dry.friction * if is_wet { WET } else { 1.0 }, ..dry }
    }
}

impl Preset {
    pub fn chassis(self) -> Chassis {
        let car = Chassis {
            wheelbase: 2.58,
            front_share: 0.552,
            height: 0.575,
            gyration: 1.28,
            front_stiffness: 11.0,
            rear_stiffness: 21.9,
            friction: 1.05,
            steering_ratio: 15.0,
            steering_weight: 0.9,
            brakes: 11.0,
            brake_lag: 0.06,
            rollover: 12.0,
            front_driven: false,
            gears: 6,
            top_revs: 6200.0,
        };
        let heavy = Chassis {
            front_stiffness: 5.5,
            rear_stiffness: 9.0,
            friction: 0.75,
            steering_weight: 2.0,
            brakes: 7.5,
            brake_lag: 0.2,
            top_revs: 2100.0,
            ..car
        };
        match self {
            Self::Car | Self::Pedestrian | Self::Cone | Self::Crate => car,
            Self::Hatchback => Chassis {
                wheelbase: 2.39,
                front_share: 0.631,
                height: 0.558,
                gyration: 1.12,
                front_driven: true,
                ..car
            },
            Self::Van => Chassis {
                wheelbase: 3.6,
                front_share: 0.5,
                height: 0.9,
                gyration: 1.7,
                front_stiffness: 8.0,
                rear_stiffness: 14.0,
                friction: 0.9,
                steering_ratio: 16.0,
                steering_weight: 1.1,
                brakes: 9.5,
                brake_lag: 0.08,
                rollover: 9.0,
                top_revs: 4200.0,
                ..car
            },
            Self::Bus => Chassis {
                wheelbase: 6.1,
                front_share: 0.36,
                height: 1.4,
                gyration: 3.2,
                steering_ratio: 18.0,
                rollover: 4.4,
                ..heavy
            },
            // It is one rigid body, so the ratio is that which turns it as a tractor's would.
            Self::Truck => Chassis {
                wheelbase: 11.3,
                front_share: 0.45,
                height: 1.9,
                gyration: 4.6,
                steering_ratio: 8.0,
                rollover: 3.4,
                gears: 12,
                ..heavy
            },
        }
    }
}
