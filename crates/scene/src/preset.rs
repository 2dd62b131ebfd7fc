//! The kinds of actor, and the figures that each starts from. All are round and plausible; none
//! is a measurement.

use headway_model::plant::Engine;
use headway_model::road_load::RoadLoad;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub enum Preset {
    Car,
    Hatchback,
    Van,
    Bus,
    Truck,
    Pedestrian,
    Cone,
    Crate,
}

impl Preset {
    pub const VEHICLES: [Self; 5] = [Self::Car, Self::Hatchback, Self::Van, Self::Bus, Self::Truck];
    pub const ALL: [Self; 8] = [
        Self::Car,
        Self::Hatchback,
        Self::Van,
        Self::Bus,
        Self::Truck,
        Self::Pedestrian,
        Self::Cone,
        Self::Crate,
    ];

    /// Anything else moves only as an exact action says, and borrows a car's figures.
    #[inline(always)]
    pub fn is_vehicle(self) -> bool {
        Self::VEHICLES.contains(&self)
    }

    pub fn engine(self) -> Engine {
        let (tau, efficiency, max_accel, max_brake) = match self {
            Self::Car | Self::Pedestrian | Self::Cone | Self::Crate => (0.3, 1.0, 3.0, 8.0),
            Self::Hatchback => (0.25, 1.05, 2.8, 8.0),
            Self::Van => (0.45, 0.85, 2.2, 7.0),
            Self::Bus => (0.6, 0.7, 1.4, 5.5),
            Self::Truck => (0.8, 0.6, 1.1, 5.0),
        };
        Engine { tau, efficiency, max_accel, max_brake }
    }

    /// s.
    pub fn dead_time(self) -> f64 {
        match self {
            Self::Hatchback => 0.15,
            Self::Car | Self::Van | Self::Pedestrian | Self::Cone | Self::Crate => 0.2,
            Self::Bus | Self::Truck => 0.3,
        }
    }

    /// m/s.
    pub fn top_speed(self) -> f64 {
        match self {
            Self::Car | Self::Pedestrian | Self::Cone | Self::Crate => 55.0,
            Self::Hatchback => 48.0,
            Self::Van => 42.0,
            Self::Bus => 30.0,
            Self::Truck => 29.0,
        }
    }

    /// The bus and the truck are laden.
    pub fn road_load(self) -> RoadLoad {
        let (mass, drag_area, rolling_resistance, power) = match self {
            Self::Car | Self::Pedestrian | Self::Cone | Self::Crate => (1500.0, 0.65, 0.01, 110e3),
            Self::Hatchback => (1250.0, 0.68, 0.01, 80e3),
            Self::Van => (2800.0, 1.5, 0.01, 110e3),
            Self::Bus => (16_000.0, 4.5, 0.007, 230e3),
            Self::Truck => (40_000.0, 5.5, 0.006, 300e3),
        };
        RoadLoad { mass, drag_area, rolling_resistance, power }
    }

    /// Length and width, m.
    pub fn size(self) -> (f64, f64) {
        match self {
            Self::Car => (4.5, 1.82),
            Self::Hatchback => (4.1, 1.76),
            Self::Van => (5.9, 2.02),
            Self::Bus => (12.0, 2.5),
            Self::Truck => (16.5, 2.5),
            Self::Pedestrian => (0.5, 0.5),
            Self::Cone => (0.4, 0.4),
            Self::Crate => (1.2, 1.0),
        }
    }

    /// What a vehicle of this length looks like.
    pub fn of_length(length: f64) -> Self {
        let limits =
            [(4.3, Self::Hatchback), (5.2, Self::Car), (8.0, Self::Van), (13.5, Self::Bus)];
        limits.into_iter().find(|limit| length < limit.0).map_or(Self::Truck, |limit| limit.1)
    }
}
