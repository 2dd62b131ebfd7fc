//! Whether the guard's guarantee covers each follower from the start.

use super::premises::{false_premises, uncovered_events};
use headway_base::words::name_vehicles;
use headway_model::guard::stopping_gap;
use headway_scene::Scene;
use headway_scene::controller::ControllerKind;
use headway_scene::departures::Departure;
use headway_scene::guard_start::GuardStart;
use headway_scene::platoon_setup::PlatoonSetup;
use headway_scene::vehicle_setup::VehicleSetup;
use serde::Serialize;

/// Below this speed a time gap means nothing, m/s.
const CRUISING: f64 = 1.0;
/// A drive's highest speed is looked for at this many times.
const DRIVE_STEPS: u32 = 500;

#[derive(Clone, Debug, Serialize)]
pub struct GuardReport {
    /// Whether no follower can hit a vehicle ahead of it, whatever that does within its limits.
    pub guaranteed: bool,
    pub reasons: Vec<String>,
    /// Those of the reasons that are a false premise: something that a guard is told or assumes,
    /// and that is not so.
    pub false_premises: Vec<String>,
    pub conditions: Vec<&'static str>,
    /// The shortest time gap at which no follower's guard acts in a cruise; `None` with no follower
    /// that cruises.
    pub idle_time_gap: Option<f64>,
    pub cars: Vec<GuardedCar>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct GuardedCar {
    pub vehicle: usize,
    /// The listed vehicle behind which it starts.
    pub ahead: usize,
    pub lag_bound: f64,
    pub dead_time_bound: f64,
    pub brake_bound: f64,
    pub first_gap: f64,
    /// The worst-case stopping gap at its first speed, with its lags as one delay and no promise.
    pub stopping_gap: f64,
    /// The gap that its guard needs at that speed, on usual readings and with any promises.
    pub needed_gap: f64,
    pub starts_safe: bool,
    /// The hardest that it promises to brake.
    pub promise: Option<f64>,
    /// For a follower, at the highest speed of its drive: the shortest time gap at which its guard
    /// stays idle, and whether its controller wants a gap that the guard does not allow.
    pub idle_time_gap: Option<f64>,
    pub held_by_guard: bool,
}

/// The highest speed that a platoon's drive asks for.
fn cruising_speed(scene: &Scene, platoon: &PlatoonSetup) -> f64 {
    let span = scene.duration / f64::from(DRIVE_STEPS);
    let speeds = (0..DRIVE_STEPS).scan(platoon.speed, |speed, step| {
        *speed = (*speed + span * platoon.drive.mean(f64::from(step) * span, span)).max(0.0);
        Some(*speed)
    });
    speeds.fold(platoon.speed, f64::max).min(scene.vehicles[platoon.members.start].top_speed)
}

impl GuardedCar {
    fn new(scene: &Scene, vehicle: usize, number_ahead: usize) -> Self {
        let (own, ahead) = (&scene.vehicles[vehicle], &scene.vehicles[number_ahead]);
        let lap = scene.road.ring().filter(|_| number_ahead >= vehicle).unwrap_or(0.0);
        let first_gap = ahead.position + lap - own.position - own.length;
        let start = GuardStart::new(scene, own, ahead, first_gap);
        let local = &start.own.local;
        Self {
            vehicle,
            ahead: number_ahead,
            lag_bound: own.told.lag,
            dead_time_bound: own.told.dead_time,
            brake_bound: own.told.brake,
            first_gap,
            stopping_gap: stopping_gap(&local.limits, own.speed, local.hardest(start.ahead.brake)),
            needed_gap: start.needed_gap(),
            starts_safe: start.is_safe(),
            promise: own.promise,
            idle_time_gap: None,
            held_by_guard: false,
        }
    }

    /// Works out what its guard does in a cruise at `speed`, in a platoon under `leader`.
    fn cruise(&mut self, scene: &Scene, speed: f64, leader: &VehicleSetup) {
        let [own, ahead] = [self.vehicle, self.ahead].map(|number| VehicleSetup {
            speed,
            gap_error: 0.0,
            ..scene.vehicles[number].clone()
        });
        if speed >= CRUISING && own.can_be_guarded() {
            let wanted = own.first_gap(&scene.design, own.starts_connected(&ahead, leader));
            let cruise = GuardStart::new(scene, &own, &ahead, wanted);
            self.idle_time_gap = Some(((cruise.idle_gap() - own.standstill) / speed).max(0.0));
            self.held_by_guard = wanted < cruise.held_gap();
        }
    }
}

/// Each listed vehicle that starts behind another in its lane, with that one.
fn pairs(scene: &Scene) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for platoon in &scene.platoons {
        let leader = platoon.members.start;
        let ahead = scene
            .platoons
            .iter()
            .filter(|other| other.lane == platoon.lane && other.position > platoon.position);
        let nearest = ahead.min_by(|a, b| a.position.total_cmp(&b.position));
        pairs.extend(nearest.map(|other| (leader, other.members.end - 1)));
        pairs.extend(scene.road.ring().map(|_| (leader, platoon.members.end - 1)));
        pairs.extend(platoon.members.clone().skip(1).map(|number| (number, number - 1)));
    }
    pairs
}

impl GuardReport {
    /// The followers whose gap is the guard's and not their controller's, in words.
    pub fn holding(&self) -> Option<String> {
        name_vehicles(self.cars.iter().filter(|car| car.held_by_guard).map(|car| car.vehicle))
    }

    pub fn of(scene: &Scene) -> Self {
        let cars = pairs(scene).into_iter().map(|(own, ahead)| GuardedCar::new(scene, own, ahead));
        let mut cars: Vec<GuardedCar> = cars.collect();
        for platoon in &scene.platoons {
            let (speed, members) = (cruising_speed(scene, platoon), &platoon.members);
            let follows = |car: &&mut GuardedCar| {
                members.contains(&car.vehicle) && members.contains(&car.ahead)
            };
            for car in cars.iter_mut().filter(follows) {
                car.cruise(scene, speed, &scene.vehicles[members.start]);
            }
        }
        let false_premises = false_premises(scene, &cars);
        let mixes = scene.departures().contains(&Departure::Reordering);
        let followers: Vec<usize> = if mixes {
            (0..scene.vehicles.len()).collect()
        } else {
            cars.iter().map(|car| car.vehicle).collect()
        };
        let those = |holds: &dyn Fn(usize) -> bool| {
            name_vehicles(followers.iter().copied().filter(|number| holds(*number)))
        };
        let by_hand =
            those(&|number| scene.vehicles[number].is_human() || scene.seat == Some(number));
        let mut reasons = Vec::from_iter(
            by_hand.map(|who| format!("no guard on {who} while a person drives it")),
        );
        let prescribed =
            those(&|number| scene.vehicles[number].controller == ControllerKind::Prescribed);
        reasons.extend(prescribed.map(|who| format!("no guard on {who}, which is `Prescribed`")));
        let without = those(&|number| !scene.vehicles[number].takes_guard);
        reasons.extend(without.map(|who| format!("no guard on {who}, by `guard: false`")));
        reasons.extend(false_premises.iter().cloned());
        reasons.extend(uncovered_events(scene));
        let mut conditions = vec![
            "the vehicle ahead neither crashes nor brakes harder than its limit",
            "no person steers into its way",
        ];
        conditions.extend(
            scene.promises.map(|_| "no promise is broken, which `promise_broken` would log"),
        );
        let traffic = "no driver of the traffic, who has no guard, runs into it";
        conditions.extend(scene.has_traffic().then_some(traffic));
        let idle_time_gap = cars.iter().filter_map(|car| car.idle_time_gap).reduce(f64::max);
        let guaranteed = reasons.is_empty();
        Self { guaranteed, reasons, false_premises, conditions, idle_time_gap, cars }
    }
}
