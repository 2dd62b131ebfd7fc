//! Whether the guard's guarantee covers each follower from the start.

use headway_base::words::name_vehicles;
use headway_model::guard::stopping_gap;
use headway_model::guard_knowledge::Told;
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::controller::ControllerKind;
use headway_scene::departures::Departure;
use headway_scene::guard_start::{GuardStart, can_stop_within_range};
use serde::Serialize;
use std::collections::BTreeSet;

#[derive(Clone, Debug, Serialize)]
pub struct GuardReport {
    /// Whether no follower can hit a vehicle ahead of it, whatever that does within its limits.
    pub guaranteed: bool,
    pub reasons: Vec<String>,
    /// Those of the reasons that are a false premise: something that a guard is told or assumes,
    /// and that is not so.
    pub false_premises: Vec<String>,
    pub conditions: [&'static str; 2],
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
    /// The worst-case stopping gap at its first speed.
    pub stopping_gap: f64,
    pub starts_safe: bool,
}

/// The extremes of a vehicle over a whole run.
struct Extremes {
    longest_lag: f64,
    weakest_brake: f64,
    strongest_brake: f64,
    strongest_accel: f64,
    highest_efficiency: f64,
    /// Whether an event makes it lighter, so that its drag slows it more.
    sheds_mass: bool,
}

/// The actions that can come about within the run, each with its subject if the scene lists that.
fn actions(scene: &Scene) -> impl Iterator<Item = (&Action, Option<usize>)> {
    let due =
        scene.events.iter().filter(|event| event.time.is_none_or(|time| time < scene.duration));
    due.map(|event| {
        let subject = event.action.subject().and_then(|who| who.among(scene.vehicles.len()));
        (&event.action, subject)
    })
}

/// What the scene's events do that the guarantee does not cover.
fn uncovered_events(scene: &Scene) -> Vec<String> {
    let listed = |holds: fn(&Action) -> bool| {
        let numbers = actions(scene).filter(|pair| holds(pair.0)).filter_map(|pair| pair.1);
        numbers.collect::<BTreeSet<usize>>()
    };
    let of_unlisted =
        |holds: fn(&Action) -> bool| actions(scene).any(|pair| holds(pair.0) && pair.1.is_none());
    let is_hazard =
        |action: &Action| matches!(action, Action::CutIn { .. } | Action::Obstacle { .. });
    let ends_guard = |action: &Action| {
        matches!(action, Action::TakeOver { answer: Some(_), .. } | Action::Fail { .. })
    };
    let unguarded = listed(ends_guard).into_iter().filter(|number| scene.seat != Some(*number));
    let reasons = [
        name_vehicles(listed(is_hazard))
            .map(|who| format!("a cut-in or an obstacle can come too close ahead of {who}")),
        name_vehicles(unguarded)
            .map(|who| format!("no guard on {who} once its automation has failed or handed over")),
        of_unlisted(is_hazard).then(|| {
            "a cut-in or an obstacle can come too close ahead of an unlisted vehicle".into()
        }),
        of_unlisted(|action| matches!(action, Action::Engine { .. }))
            .then(|| "an event changes an unlisted vehicle's engine, and no guard is told".into()),
        actions(scene)
            .any(|pair| pair.0.is_exact())
            .then(|| "an exact action moves, adds or removes an actor, safe or not".into()),
    ];
    reasons.into_iter().flatten().collect()
}

/// For each listed vehicle.
fn extremes(scene: &Scene) -> Vec<Extremes> {
    let at_start = scene.vehicles.iter().map(|setup| Extremes {
        longest_lag: setup.engine.tau,
        weakest_brake: setup.engine.max_brake,
        strongest_brake: setup.engine.max_brake,
        strongest_accel: setup.engine.max_accel,
        highest_efficiency: setup.engine.efficiency,
        sheds_mass: false,
    });
    let mut all: Vec<Extremes> = at_start.collect();
    for platoon in &scene.platoons {
        let leader = platoon.members.start;
        if scene.vehicles[leader].controller == ControllerKind::Prescribed {
            all[leader].strongest_brake = platoon.drive.hardest_braking(scene.duration);
        }
    }
    for (action, number) in actions(scene) {
        let Some(number) = number else { continue };
        let own = &mut all[number];
        match *action {
            Action::Engine { tau, efficiency, max_accel, max_brake, mass, .. } => {
                let load = scene.vehicles[number].road_load;
                own.sheds_mass |= load
                    .zip(mass)
                    .is_some_and(|(load, mass)| mass < load.mass && load.drag_area > 0.0);
                own.longest_lag = own.longest_lag.max(tau.unwrap_or(0.0));
                own.weakest_brake = own.weakest_brake.min(max_brake.unwrap_or(f64::INFINITY));
                own.strongest_brake = own.strongest_brake.max(max_brake.unwrap_or(0.0));
                own.strongest_accel = own.strongest_accel.max(max_accel.unwrap_or(0.0));
                own.highest_efficiency = own.highest_efficiency.max(efficiency.unwrap_or(0.0));
            }
            Action::Brake { decel: Some(decel), .. }
                if scene.vehicles[number].controller == ControllerKind::Prescribed =>
            {
                own.strongest_brake = own.strongest_brake.max(decel);
            }
            _ => {}
        }
    }
    all
}

fn false_premises(scene: &Scene, cars: &[GuardedCar]) -> Vec<String> {
    let extremes = extremes(scene);
    let mut premises = Vec::new();
    let leads = |car: &GuardedCar| {
        scene.platoons.iter().any(|platoon| platoon.members.start == car.vehicle)
    };
    // Where lanes are changed, any listed vehicle can come to be behind any other.
    let mixes = scene.departures().contains(&Departure::Reordering);
    let mut ahead = vec![None; scene.vehicles.len()];
    cars.iter().for_each(|car| ahead[car.vehicle] = Some(car));
    let guarded = || {
        (0..ahead.len()).filter(|number| {
            (mixes || ahead[*number].is_some()) && !scene.vehicles[*number].is_human()
        })
    };
    let mut blame = |matches: &dyn Fn(usize, &Told, &Extremes) -> bool, text: &str| {
        let who =
            name_vehicles(guarded().filter(|number| {
                matches(*number, &scene.vehicles[*number].told, &extremes[*number])
            }));
        premises.extend(who.map(|who| text.replace("WHO", &who)));
    };
    blame(&|_, told, own| told.lag < own.longest_lag, "the lag_bound of WHO is below the true lag");
    blame(
        &|number, told, _| told.dead_time < scene.vehicles[number].dead_time,
        "the dead_time_bound of WHO is below the true dead time",
    );
    blame(
        &|_, told, own| told.brake > own.weakest_brake,
        "the brakes of WHO are, or become, weaker than the brake_bound that the guard is told",
    );
    blame(
        &|_, told, own| {
            own.strongest_accel > told.accel
                || (told.dead_time > 0.0 && own.highest_efficiency > told.efficiency)
        },
        "an event makes the engine of WHO stronger than the guard is told",
    );
    let surprises = |number: &usize| {
        extremes[*number].strongest_brake > scene.vehicles[*number].engine.max_brake
            || extremes[*number].sheds_mass
    };
    let surprising: Vec<usize> = (0..ahead.len()).filter(surprises).take(2).collect();
    blame(
        &|number, _, _| match mixes {
            true => surprising.iter().any(|other| *other != number),
            false => ahead[number].is_some_and(|car| surprises(&car.ahead)),
        },
        "a drive or an event lets the vehicle ahead of WHO brake harder than the guard is told",
    );
    blame(
        &|number, _, _| ahead[number].is_some_and(|car| !car.starts_safe && !leads(car)),
        "the start is too close for WHO; the guarantee begins once the guard has opened the gap, \
         or at once with `start: Safe`",
    );
    blame(
        &|number, _, _| ahead[number].is_some_and(|car| !car.starts_safe && leads(car)),
        "the start is too close for WHO; move that platoon's position back",
    );
    blame(
        &|number, _, _| {
            !can_stop_within_range(&scene.file, &scene.road.grade, &scene.vehicles[number])
        },
        "the start is too fast for WHO to stop within radar.range; the guarantee begins once the \
         guard has slowed it",
    );
    premises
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
    pub fn of(scene: &Scene) -> Self {
        let car = |(vehicle, number_ahead): (usize, usize)| {
            let own = &scene.vehicles[vehicle];
            let ahead = &scene.vehicles[number_ahead];
            let start = GuardStart::new(&scene.file, &scene.road.grade, own, ahead);
            let lap = scene.road.ring().filter(|_| number_ahead >= vehicle).unwrap_or(0.0);
            let first_gap = ahead.position + lap - own.position - own.length;
            GuardedCar {
                vehicle,
                ahead: number_ahead,
                lag_bound: own.told.lag,
                dead_time_bound: own.told.dead_time,
                brake_bound: own.told.brake,
                first_gap,
                stopping_gap: stopping_gap(&start.limits, own.speed, start.ahead_brake()),
                starts_safe: start.is_safe_at(first_gap),
            }
        };
        let cars: Vec<GuardedCar> = pairs(scene).into_iter().map(car).collect();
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
        reasons.extend(false_premises.iter().cloned());
        reasons.extend(uncovered_events(scene));
        let conditions = [
            "the vehicle ahead neither crashes nor brakes harder than its limit",
            "no person steers into its way",
        ];
        Self { guaranteed: reasons.is_empty(), reasons, false_premises, conditions, cars }
    }
}
