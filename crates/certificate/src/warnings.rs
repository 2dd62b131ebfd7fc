//! What a scene is allowed to say, and its author may not have meant.

use super::guard::GuardReport;
use headway_base::words::name_vehicles;
use headway_scene::Scene;
use headway_scene::controller::ControllerKind;
use headway_scene::vehicle_setup::VehicleSetup;

/// From this share of the baseline's delay margin on, an inner loop has too little left.
const NEAR_MARGIN: f64 = 0.7;

/// The listed vehicles of which `holds` is true, in words.
pub(super) fn those(scene: &Scene, holds: impl Fn(usize, &VehicleSetup) -> bool) -> Option<String> {
    name_vehicles(
        (0..scene.vehicles.len()).filter(|number| holds(*number, &scene.vehicles[*number])),
    )
}

/// The vehicles that run the paper's adaptive law with a dead time or on samples.
pub(super) fn adapting_late(scene: &Scene) -> Option<String> {
    those(scene, |_, setup| {
        setup.adapts() && (setup.dead_time > 0.0 || scene.control_rate.is_some())
    })
}

pub fn warnings(scene: &Scene) -> Vec<String> {
    let mut warnings = scene.road.remarks.clone();
    if scene.file.guard {
        let premises = GuardReport::of(scene).false_premises;
        warnings.extend(
            premises
                .iter()
                .map(|premise| format!("the guard's guarantee does not hold: {premise}")),
        );
    }
    if scene.seat.is_some()
        && scene.file.events.iter().any(|event| {
            event.approach().is_some_and(|_| !event.is_timed() || event.time > event.approach())
        })
    {
        warnings.push(
            "a cut-in with `approach` has its stranger appear where the driver may see it; leave \
             `approach` out"
                .into(),
        );
    }
    if let Some(who) = adapting_late(scene) {
        warnings.push(format!(
            "the paper's adaptive law, on {who}, can turn unstable with a dead time or sampling. Its \
             shaking then spoils energy, jerk and the other measures; `Robust` is made for them"
        ));
    }
    let late = scene.control_rate.is_some();
    for (index, flow) in
        scene.file.flows.iter().enumerate().filter(|(_, flow)| late && flow.automated > 0.0)
    {
        if matches!(
            flow.controller.unwrap_or(scene.file.controller),
            ControllerKind::SetTheoretic | ControllerKind::Mrac
        ) {
            warnings.push(format!(
                "flow {index} runs the paper's adaptive law on samples, which can shake and jam; \
                 give it `controller: Robust`"
            ));
        }
    }
    if scene.road.ring().is_some()
        && scene.road.has_limits()
        && !scene.platoon_limits
        && !scene.vehicles.iter().any(VehicleSetup::is_human)
    {
        warnings.push(
            "only leaders and model drivers heed speed limits, and this ring starts with neither"
                .into(),
        );
    }
    // Holding a command for a period acts as half a period of dead time.
    let late = scene.design.dead_time() + scene.control_rate.map_or(0.0, |rate| 0.5 / rate);
    let has_baseline = scene.vehicles.iter().skip(1).any(|setup| setup.law.is_none());
    if has_baseline && late > NEAR_MARGIN * scene.design.dead_time_margin() {
        warnings.push(format!(
            "the design's dead time and sampling come to {late:.2} s, and its baseline is \
             unstable from {:.2} s; expect it to oscillate",
            scene.design.dead_time_margin()
        ));
    }
    let wanted = |number: usize| {
        scene
            .platoons
            .iter()
            .find(|platoon| platoon.members.contains(&number))
            .map_or(0.0, |platoon| platoon.speed)
    };
    if let Some(who) =
        those(scene, |number, setup| setup.speed == setup.top_speed && setup.speed < wanted(number))
    {
        warnings.push(format!(
            "the scene's speed is above the top speed of {who}, so the start is at that top speed"
        ));
    }
    let mut specs = scene.file.vehicles.iter();
    if !scene.on_road() && specs.any(|spec| spec.top_speed.is_some() || spec.power.is_some()) {
        warnings.push("top_speed and power limit nothing under `physics: Ideal`".into());
    }
    let grip = scene.road.grip.extremes()[0];
    let slides = |number: usize, _: &VehicleSetup| {
        super::premises::given_braking(scene, number) > Some(grip)
    };
    if let Some(who) = those(scene, slides).filter(|_| grip.is_finite()) {
        warnings.push(format!(
            "the motion of {who} is given, and brakes harder than `road.grip` allows"
        ));
    }
    warnings.extend(super::journeys::warnings(scene));
    warnings.extend(super::idle::warnings(scene));
    warnings
}
