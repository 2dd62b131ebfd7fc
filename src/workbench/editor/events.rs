//! The editor's page for events.

use super::form::{Field, Form};
use super::vehicles::{FIGURES, preset};
use headway_scene::events::{Action, Event};
use headway_scene::file::SceneFile;

const VEHICLE: Field =
    ["vehicle", "Vehicle", "", "The number of the vehicle that it concerns; the leader is 0"];
const DURATION: Field = ["duration", "Duration", "s", "How long it lasts"];

/// Each kind of action, as it is when first chosen.
fn kinds() -> Vec<(&'static str, Action)> {
    vec![
        ("Brake", Action::Brake { vehicle: 0, decel: Some(4.0), duration: Some(3.0) }),
        ("Stopped obstacle", Action::Obstacle { vehicle: 0, ahead: 150.0, duration: None }),
        ("Cut in", Action::CutIn { vehicle: 1, approach: None, preset: None, duration: None }),
        ("Cut out", Action::CutOut { vehicle: 1 }),
        ("Leave", Action::Leave { vehicle: 1, speed: None }),
        ("Join", Action::Join { vehicle: 1, with: 0, behind: None }),
        ("Change lane", Action::ChangeLane { vehicle: 0, to: 1 }),
        ("Split", Action::Split { vehicle: 1 }),
        ("Cruise", Action::Cruise { vehicle: 0, speed: 20.0 }),
        ("Take-over request", Action::TakeOver { vehicle: 1, budget: 6.0 }),
        ("Silent failure", Action::Fail { vehicle: 1 }),
        ("Hand back", Action::HandBack { vehicle: 1 }),
        ("Radio outage", Action::RadioOutage { vehicle: None, duration: 10.0 }),
        (
            "Engine change",
            Action::Engine {
                vehicle: 1,
                tau: None,
                efficiency: Some(0.6),
                max_accel: None,
                max_brake: None,
                mass: None,
            },
        ),
    ]
}

fn kind_of(action: &Action) -> usize {
    kinds()
        .iter()
        .position(|kind| std::mem::discriminant(&kind.1) == std::mem::discriminant(action))
        .unwrap_or(0)
}

pub fn page(form: &mut Form, file: &mut SceneFile) {
    let title = |_: usize, event: &Event| {
        let when = event
            .time
            .map_or(format!("{} m", event.position.unwrap_or(0.0)), |time| format!("{time} s"));
        let when = if event.when.is_some() { "a condition".into() } else { when };
        format!("{} at {when}", kinds()[kind_of(&event.action)].0)
    };
    let new = |events: &[Event]| {
        let time = events.last().and_then(|last| last.time).unwrap_or(0.0) + 10.0;
        Event { time: Some(time), position: None, when: None, action: kinds().swap_remove(0).1 }
    };
    form.list("events", &mut file.events, title, new, |form, event| {
        let mut kind = kind_of(&event.action);
        form.choice(["kind", "What", "", "What happens"], &mut kind, 0..kinds().len(), |kind| {
            kinds()[kind].0.into()
        });
        if kind != kind_of(&event.action) {
            event.action = kinds().swap_remove(kind).1;
        }
        form.optional(
            ["time", "At time", "s", "When it happens"],
            &mut event.time,
            10.0,
            "at a position",
        );
        let placed = event.time.is_none() && (event.when.is_none() || event.position.is_some());
        event.position = placed.then(|| event.position.unwrap_or(500.0));
        if event.when.is_some() {
            form.ui.weak("It also waits for the condition in the scene's file.");
        }
        if let Some(position) = &mut event.position {
            form.number(
                ["position", "At position", "m", "It happens when the vehicle gets here"],
                position,
            );
        }
        form.within("action", |form| action(form, &mut event.action));
    });
}

fn action(form: &mut Form, action: &mut Action) {
    match action {
        Action::Brake { vehicle, decel, duration } => {
            form.number(VEHICLE, vehicle);
            form.optional(
                ["decel", "Deceleration", "m/s²", "How hard it brakes"],
                decel,
                4.0,
                "at its limit",
            );
            form.optional(DURATION, duration, 3.0, "for good");
        }
        Action::Obstacle { vehicle, ahead, duration } => {
            form.number(VEHICLE, vehicle);
            form.number(
                ["ahead", "Distance", "m", "How far in front of that vehicle it stands"],
                ahead,
            );
            form.optional(DURATION, duration, 20.0, "for good");
        }
        Action::CutIn { vehicle, preset: look, duration, .. } => {
            form.number(VEHICLE, vehicle);
            preset(form, look);
            form.optional(DURATION, duration, 20.0, "for good");
        }
        Action::CutOut { vehicle }
        | Action::Split { vehicle }
        | Action::Fail { vehicle }
        | Action::HandBack { vehicle } => form.number(VEHICLE, vehicle),
        Action::TakeOver { vehicle, budget } => {
            form.number(VEHICLE, vehicle);
            form.number(
                [
                    "budget",
                    "Time budget",
                    "s",
                    "How long the driver has before a minimum-risk stop",
                ],
                budget,
            );
        }
        Action::Leave { vehicle, speed } => {
            form.number(VEHICLE, vehicle);
            form.optional(
                ["speed", "Speed after", "m/s", "The speed at which it drives on"],
                speed,
                28.0,
                "just clear",
            );
        }
        Action::Cruise { vehicle, speed } => {
            form.number(VEHICLE, vehicle);
            form.number(
                ["speed", "Set speed", "m/s", "The speed that its cruise control holds"],
                speed,
            );
        }
        Action::Join { vehicle, with, behind } => {
            form.number(VEHICLE, vehicle);
            form.number(["with", "Joins vehicle", "", "Any vehicle of the platoon to join"], with);
            form.optional(
                ["behind", "Goes in behind", "", "The member behind which it goes in"],
                behind,
                0,
                "the tail",
            );
        }
        Action::ChangeLane { vehicle, to } => {
            form.number(VEHICLE, vehicle);
            form.number(
                [
                    "to",
                    "To lane",
                    "",
                    "The lane that its whole platoon moves to; 0 is the outermost",
                ],
                to,
            );
        }
        Action::RadioOutage { vehicle, duration } => {
            form.optional(VEHICLE, vehicle, 1, "everyone");
            form.number(DURATION, duration);
        }
        Action::Engine { vehicle, tau, efficiency, max_accel, max_brake, mass } => {
            form.number(VEHICLE, vehicle);
            for (index, value, first) in [
                (0, tau, 0.8),
                (1, efficiency, 0.6),
                (3, max_accel, 1.0),
                (4, max_brake, 4.0),
                (7, mass, 20_000.0),
            ] {
                form.optional(FIGURES[index], value, first, "unchanged");
            }
        }
    }
}
