//! What a follower's guard makes of the gap at which it starts.

use super::equipment::NoiseLevels;
use super::file::SceneFile;
use super::vehicle_setup::VehicleSetup;
use headway_model::grade::Grade;
use headway_model::guard::{Limits, Situation, buffer};
use headway_model::guard_knowledge::hardest_braking;

/// `truth` as a guard may read it at worst. `on_the_way` is the most that its earlier commands can
/// still ask for, and `ahead_accel` the most that the vehicle ahead can lately have sped up by.
pub fn read_at_worst(
    (noise, latency): (NoiseLevels, f64),
    truth: Situation,
    on_the_way: f64,
    ahead_accel: f64,
) -> Situation {
    // A reading can be three deviations off, and the guard allows three more.
    let earlier_speed = (truth.ahead_speed - ahead_accel * latency).max(0.0);
    let read = Situation {
        gap: truth.gap - 0.5 * (truth.ahead_speed + earlier_speed) * latency - 6.0 * noise.gap,
        accel: on_the_way.max(truth.accel + 6.0 * noise.accel),
        ahead_speed: (earlier_speed - 6.0 * noise.speed).max(0.0),
        ..truth
    };
    read.after(latency)
}

/// The start as the guard may read it at worst, with the gap left out.
pub struct GuardStart {
    pub limits: Limits,
    /// Its gap is what the radar's noise can take off the real one.
    situation: Situation,
    period: f64,
    /// How much acceleration the guard has to allow for the vehicle just to keep its speed.
    cruising: f64,
}

impl GuardStart {
    pub fn new(file: &SceneFile, grade: &Grade, own: &VehicleSetup, ahead: &VehicleSetup) -> Self {
        let period = file.period();
        let local = own.told.at(grade, own.position, own.length, own.speed, period);
        // The command before time 0 is 0, which on a descent is an acceleration.
        let on_the_way = if own.told.dead_time > 0.0 { -local.least_climb } else { 0.0 };
        let ahead_brake =
            hardest_braking(ahead.engine.max_brake, ahead.road_load.as_ref(), ahead.speed)
                + local.most_climb;
        let truth = Situation {
            gap: 0.0,
            speed: own.speed,
            accel: 0.0,
            ahead_speed: ahead.speed,
            ahead_brake,
        };
        let situation =
            read_at_worst((file.settled_noise(), file.radar.latency), truth, on_the_way, 0.0);
        let cruising = own.road_load.map_or(0.0, |load| load.resistance(own.speed, None));
        Self { limits: local.limits, situation, period, cruising }
    }

    pub fn ahead_brake(&self) -> f64 {
        self.situation.ahead_brake
    }

    pub fn is_safe_at(&self, gap: f64) -> bool {
        Situation { gap: self.situation.gap + gap, ..self.situation }.is_safe(&self.limits)
    }

    /// The gap from which the guard lets the vehicle keep its speed.
    pub fn steady_gap(&self) -> f64 {
        let Situation { accel, speed, ahead_brake, .. } = self.situation;
        let margin = self
            .situation
            .margin(accel.max(self.cruising), self.limits.lag + self.period, self.limits.brake)
            .0;
        buffer(&self.limits, speed, ahead_brake) - margin
    }
}

/// Whether a vehicle could stop, from its first speed, for one that stood just out of its radar's
/// range.
pub fn can_stop_within_range(file: &SceneFile, grade: &Grade, own: &VehicleSetup) -> bool {
    let standing = VehicleSetup { speed: 0.0, ..own.clone() };
    let stops = |range: f64| {
        GuardStart::new(file, grade, own, &standing)
            .is_safe_at(range - own.speed * file.radar.latency)
    };
    file.radar.range.is_none_or(stops)
}
