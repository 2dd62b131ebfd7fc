//! What each kind of action is called, and how it starts out.

use headway_scene::action::Action;
use headway_scene::syntax;
use std::sync::LazyLock;

/// Each kind of action, as it is when first chosen.
pub static KINDS: LazyLock<Vec<(&str, Action)>> = LazyLock::new(|| {
    let kinds = [
        ("Brake", "Brake(decel: 4, duration: 3)"),
        ("Stopped obstacle", "Obstacle(ahead: 150)"),
        ("Revealed obstacle", "Reveal(vehicle: 1, seconds: 4)"),
        ("Cut in", "CutIn(vehicle: 1)"),
        ("Cut out", "CutOut(vehicle: 1)"),
        ("Leave", "Leave(vehicle: 1)"),
        ("Join", "Join(vehicle: 1)"),
        ("Change lane", "ChangeLane(to: 1)"),
        ("Split", "Split(vehicle: 1)"),
        ("Cruise", "Cruise(vehicle: 0, speed: 20)"),
        ("Take-over request", "TakeOver(vehicle: 1, budget: 6)"),
        ("Silent failure", "Fail(vehicle: 1)"),
        ("Hand back", "HandBack(vehicle: 1)"),
        ("Set the automation", "SetAutomation(mode: Manual)"),
        ("Show a stimulus", r#"Show(stimulus: "sign")"#),
        ("Hide a stimulus", r#"Hide(stimulus: "sign")"#),
        ("Radio outage", "RadioOutage(duration: 10)"),
        ("Sensor or message fault", "Fault(vehicle: 1, on: Gap, kind: Bias(2), duration: 10)"),
        ("Engine change", "Engine(vehicle: 1, efficiency: 0.6)"),
        ("Accelerate", "Accelerate(accel: 1, duration: 3)"),
        ("Spawn", "Spawn(relative_to: 0, ahead: 80)"),
        ("Remove", "Remove(vehicle: 1)"),
        ("Reach a speed", "ReachSpeed(speed: 10, rate: 2)"),
        ("Reach a lane", "ReachLane(over: 4)"),
        ("Hold an offset", "HoldOffset(offset: 0.5, over: 2)"),
        ("Hold a distance", "HoldDistance(vehicle: 1, relative_to: 0, ahead: -10, over: 8)"),
        ("Follow a path", "FollowPath(vehicle: 0, points: [(5, 100, 1)])"),
        ("Release", "Release()"),
        ("Lights", "Lights(indicator: Hazard)"),
        ("Mark in the log", r#"Mark(name: "here")"#),
        ("End the run", "End"),
        ("Engage its controller", "Engage(along: true)"),
        ("Follow speeds", "FollowSpeeds(vehicle: 0, points: [(4, 10), (4, 20)])"),
        ("Move to a place", "MoveTo(vehicle: 0, place: Map(x: 0, y: 0))"),
        ("Move across", "MoveAcross(vehicle: 0, offset: 0.5, pace: Seconds(3))"),
        ("Follow a line", "FollowLine(vehicle: 0, bends: [(length: 50, curvature: (0, 0))])"),
        ("Take a route", "TakeRoute(vehicle: 0, places: [Map(x: 0, y: 0)])"),
        ("Keep a distance", "KeepDistance(vehicle: 1, relative_to: 0, seconds: 2)"),
        ("Meet", "Meet(vehicle: 1, place: Map(x: 0, y: 0), with: 0, at: Map(x: 0, y: 0))"),
        ("Set a variable", r#"Set(variable: "count", plus: 1)"#),
        ("Group", "Group"),
    ];
    kinds.map(|(label, text)| (label, syntax::parse(text).expect("each is an action"))).into()
});

/// Its place among [`KINDS`].
pub fn kind_of(action: &Action) -> usize {
    let same =
        |kind: &(&str, Action)| std::mem::discriminant(&kind.1) == std::mem::discriminant(action);
    KINDS.iter().position(same).unwrap_or(0)
}
