//! What a sweep keeps of a run.

use crate::rows::{inert, number};
use headway_base::error::{Error, Result};
use headway_scene::Scene;
use headway_simulation::Simulation;
use serde::{Deserialize, Serialize};

/// The columns of `results.csv` after the varied values. New ones go at the end.
pub const COLUMNS: [&str; 21] = [
    "collisions",
    "min_gap",
    "max_tracking_error",
    "peak_command",
    "rms_jerk",
    "seed",
    "error",
    "min_ttc",
    "max_spacing_error",
    "energy",
    "flow",
    "max_flow",
    "traffic_speed",
    "traffic_collisions",
    "struck",
    "impact_speed",
    "stuck",
    "fuel",
    "battery",
    "message_rate",
    "channel_busy",
];
/// The place of `struck` among them.
pub const STRUCK: usize = 14;
/// How many of them the first release wrote.
pub const FIRST_COLUMNS: usize = 7;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub collisions: usize,
    pub min_gap: Option<f64>,
    pub max_tracking_error: Option<f64>,
    /// The largest of any follower's.
    pub peak_command: Option<f64>,
    pub rms_jerk: Option<f64>,
    pub max_spacing_error: Option<f64>,
    /// The smallest of any follower's.
    pub min_ttc: Option<f64>,
    /// The mean over the followers that have a mass.
    pub energy: Option<f64>,
    /// The mean flow, the greatest flow and the mean speed at the last detector.
    pub detected: [Option<f64>; 3],
    pub traffic_collisions: usize,
    pub struck: usize,
    pub impact_speed: Option<f64>,
    pub stuck: usize,
    /// The means over all listed vehicles that have such a supply, leaders too.
    pub fuel: Option<f64>,
    pub battery: Option<f64>,
    /// The beacons and packets of each second, and the share of one channel that they fill.
    pub channel: Option<[f64; 2]>,
}

pub fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

impl Outcome {
    /// Of a run of `scene`, which fails once `stops` says so.
    pub fn until(scene: &Scene, mut stops: impl FnMut() -> bool) -> Result<Self> {
        let mut simulation = Simulation::new(scene);
        simulation.remove_virtual_platoon();
        while !simulation.is_finished() {
            simulation.advance(simulation.stride())?;
            simulation.take_events();
            if stops() {
                return Err(Error::failure("interrupted"));
            }
        }
        let summary = simulation.summary();
        let listed = || summary.vehicles.iter().take(scene.vehicles.len());
        let followers = || listed().filter(|car| car.min_gap.is_some());
        Ok(Self {
            collisions: summary.collisions,
            min_gap: summary.min_gap,
            max_tracking_error: summary.max_tracking_error,
            peak_command: followers().map(|car| car.peak_command).reduce(f64::max),
            rms_jerk: followers().map(|car| car.rms_jerk).reduce(f64::max),
            max_spacing_error: followers().filter_map(|car| car.max_spacing_error).reduce(f64::max),
            min_ttc: followers().filter_map(|car| car.min_ttc).reduce(f64::min),
            detected: summary.detectors.last().map_or([None; 3], |last| {
                [Some(last.overall.flow), last.max_flow, last.overall.speed]
            }),
            traffic_collisions: summary.traffic_collisions,
            struck: summary.struck,
            impact_speed: summary.impact_speed,
            stuck: summary.stuck,
            energy: mean(followers().filter_map(|car| car.energy)),
            fuel: mean(listed().filter_map(|car| car.fuel)),
            battery: mean(listed().filter_map(|car| car.battery)),
            channel: summary.channel.as_ref().map(|load| [load.per_second, load.busy]),
        })
    }

    pub fn has_collided(&self) -> bool {
        self.collisions + self.struck > 0
    }

    /// How far it was from a collision: the smallest gap, and past contact the impact speed with a
    /// minus sign.
    pub fn margin(&self) -> Option<f64> {
        if self.has_collided() {
            Some(-self.impact_speed.unwrap_or(0.0).max(0.0))
        } else {
            self.min_gap
        }
    }

    /// Its value in one of the [`COLUMNS`], or its `margin`.
    pub fn measure(&self, name: &str) -> Option<f64> {
        match name {
            "margin" => self.margin(),
            "collisions" => Some(self.collisions as f64),
            "min_gap" => self.min_gap,
            "max_tracking_error" => self.max_tracking_error,
            "peak_command" => self.peak_command,
            "rms_jerk" => self.rms_jerk,
            "min_ttc" => self.min_ttc,
            "max_spacing_error" => self.max_spacing_error,
            "energy" => self.energy,
            "flow" => self.detected[0],
            "max_flow" => self.detected[1],
            "traffic_speed" => self.detected[2],
            "traffic_collisions" => Some(self.traffic_collisions as f64),
            "struck" => Some(self.struck as f64),
            "impact_speed" => self.impact_speed,
            "stuck" => Some(self.stuck as f64),
            "fuel" => self.fuel,
            "battery" => self.battery,
            "message_rate" => self.channel.map(|load| load[0]),
            "channel_busy" => self.channel.map(|load| load[1]),
            _ => None,
        }
    }
}

/// The names of the columns that measure something.
pub fn measures() -> impl Iterator<Item = &'static str> {
    COLUMNS.into_iter().filter(|name| !["seed", "error"].contains(name))
}

/// Why a run failed, without the file's name, which differs from one machine to the next.
pub fn cause(error: &Error) -> String {
    Error { file: None, line: None, ..error.clone() }.to_string().replace(char::is_control, " ")
}

/// A run's cells under [`COLUMNS`].
pub fn cells(outcome: &Result<Outcome>, seed: Option<u64>) -> Vec<String> {
    let cell = |name: &str| match (name, outcome) {
        ("seed", _) => seed.map(|seed| seed.to_string()).unwrap_or_default(),
        ("error", Err(error)) => inert(&cause(error)),
        (_, Ok(run)) => number(run.measure(name)),
        (_, Err(_)) => String::new(),
    };
    COLUMNS.map(cell).into()
}
