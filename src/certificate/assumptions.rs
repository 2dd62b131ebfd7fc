//! Names each assumption of the per-car certificate that a scene breaks.

use super::{Car, name_vehicles};
use crate::scene::Scene;
use crate::scene::events::Action;
use crate::scene::file::Noise;

/// Those on which the bounds themselves rest.
pub fn of_the_scene(scene: &Scene) -> Vec<String> {
    let (file, mut reasons) = (&scene.file, Vec::new());
    let mut unless = |holds: bool, reason: &str| reasons.extend((!holds).then(|| reason.to_string()));
    let any_event = |matches: fn(&Action) -> bool| file.events.iter().any(|event| matches(&event.action));
    unless(
        file.design.gamma[2] > 0.0 && file.design.gamma[3] > 0.0,
        "the barrier cannot hold unless the gains on a and u adapt; make the last two entries of gamma positive",
    );
    unless(!scene.on_road(), "`physics: Road` has actuator limits, and the proof assumes none");
    let outages = !file.radio.outages.is_empty() || any_event(|action| matches!(action, Action::RadioOutage { .. }));
    unless(file.radio.is_instant() && !outages, "the radio is imperfect (delay, beacons, loss or outages)");
    let silent = scene.platoons.iter().flat_map(|platoon| platoon.members.start..platoon.members.end - 1);
    if let Some(who) = name_vehicles(silent.filter(|number| !scene.vehicles[*number].broadcasts)) {
        unless(false, &format!("the radio is imperfect: nothing is broadcast by {who}"));
    }
    unless(file.noise == Noise::default(), "the sensors are noisy");
    unless(!any_event(|action| matches!(action, Action::Engine { .. })), "an engine changes during the run");
    let reorders =
        |action: &Action| !matches!(action, Action::Brake { .. } | Action::RadioOutage { .. } | Action::Engine { .. });
    let alone =
        scene.platoons.len() == 1 && file.traffic.density == 0.0 && scene.seat().is_none() && !any_event(reorders);
    unless(alone, "other traffic or events can give a car a new predecessor");
    reasons
}

pub fn of_the_cars(scene: &Scene, cars: &[Car]) -> Vec<String> {
    let mut reasons = Vec::new();
    let those =
        |matches: &dyn Fn(&Car) -> bool| name_vehicles(cars.iter().filter(|car| matches(car)).map(|car| car.vehicle));
    let barrier = |number: usize| scene.vehicles[number].has_barrier();
    if let Some(who) = those(&|car| !barrier(car.vehicle)) {
        reasons.push(format!("no barrier on {who}: only the SetTheoretic controller has one"));
    }
    if let Some(who) = those(&|car| barrier(car.vehicle) && !barrier(car.vehicle - 1)) {
        reasons.push(format!("no barrier on the car ahead of {who}: only the SetTheoretic controller has one"));
    }
    if let Some(who) = those(&|car| car.bound.is_some_and(|bound| car.standstill <= bound)) {
        reasons.push(format!("the standstill gap of {who} is within the error bound; raise it, or lower c"));
    }
    let used_up = |car: &Car| {
        let bound = car.bound.filter(|bound| *bound < car.standstill).unwrap_or(0.0);
        car.start_allowance > 0.0 && car.standstill <= bound + car.start_allowance
    };
    if let Some(who) = those(&used_up) {
        reasons.push(format!("the virtual platoon's response to the start uses up the gap of {who}"));
    }
    for platoon in scene.platoons.iter().filter(|_| !scene.on_road()) {
        let lowest = scene.vehicles[platoon.members.start].speed + platoon.drive.deepest_slowing(scene.duration);
        if lowest < -1e-9 {
            reasons.push(format!("the leader reverses: its drive asks for a speed of {lowest:.2} m/s"));
        }
    }
    reasons
}
