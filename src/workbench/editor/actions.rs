//! The editor's fields for each kind of action.

use super::form::{Field, Form};
use super::seat::{self, SET_SPEED, TIME_GAP};
use super::vehicles::{FIGURES, preset};
use headway_model::transition::Shape;
use headway_scene::action::{Action, Indicator};
use headway_scene::automation::Level;
use headway_scene::preset::Preset;

const VEHICLE: Field = [
    "vehicle",
    "Vehicle",
    "",
    "The number or the name of the actor that it concerns; the leader is 0",
];
const STIMULUS: Field = ["stimulus", "Stimulus", "", "Its name, as on the page Seat"];
const DURATION: Field = ["duration", "Duration", "s", "How long it lasts"];
const RELATIVE_TO: Field =
    ["relative_to", "Relative to", "", "The actor from which it is measured"];
const OVER: Field = ["over", "Takes", "s", "How long it takes to get there"];
const AHEAD: Field =
    ["ahead", "Ahead by", "m", "The gap in front of that actor, or if negative, behind it"];
const OFFSET: Field =
    ["offset", "Offset", "m", "From the middle of the lane, towards the overtaking side"];
const SHAPE: Field = ["shape", "Shape", "", "How the change is spread over its time"];
const SHAPES: [Shape; 4] = [Shape::Linear, Shape::Cubic, Shape::Sine, Shape::Step];

pub fn fields(form: &mut Form, action: &mut Action) {
    match action {
        Action::Brake { vehicle, decel, duration } => {
            form.actor(VEHICLE, vehicle);
            form.optional(
                ["decel", "Deceleration", "m/s²", "How hard it brakes"],
                decel,
                4.0,
                "at its limit",
            );
            form.optional(DURATION, duration, 3.0, "for good");
        }
        Action::Obstacle { vehicle, ahead, preset: look, name, colour, duration } => {
            form.actor(VEHICLE, vehicle);
            preset(form, look, &Preset::ALL);
            form.tag(name, colour);
            form.number(
                ["ahead", "Distance", "m", "How far in front of that vehicle it stands"],
                ahead,
            );
            form.optional(DURATION, duration, 20.0, "for good");
        }
        Action::Reveal { vehicle, seconds, ahead, over, preset: look, name, colour } => {
            form.actor(VEHICLE, vehicle);
            preset(form, look, &Preset::ALL);
            form.tag(name, colour);
            form.number(
                ["seconds", "Revealed at", "s", "How far that vehicle then is from the obstacle"],
                seconds,
            );
            form.defaulted(
                ["ahead", "Distance", "m", "How far beyond the vehicle ahead it is put"],
                ahead,
                250.0,
            );
            form.defaulted(OVER, over, 2.0);
        }
        Action::SetAutomation { mode, set_speed, time_gap, hardest_brake, .. } => {
            form.variant(
                ["mode", "Mode", "", "That of the seat from now on"],
                mode,
                &Level::ALL,
                "Unchanged",
            );
            form.optional(SET_SPEED, set_speed, 28.0, "unchanged");
            form.optional(TIME_GAP, time_gap, 1.8, "unchanged");
            form.optional(
                ["hardest_brake", "Hardest braking", "m/s²", "Of the cruise control"],
                hardest_brake,
                1.0,
                "unchanged",
            );
        }
        Action::Show { stimulus, text, image, duration } => {
            form.name(STIMULUS, stimulus);
            seat::content(form, text, image);
            form.optional(DURATION, duration, 3.0, "for good");
        }
        Action::Hide { stimulus } => form.name(STIMULUS, stimulus),
        Action::CutIn { vehicle, preset: look, name, colour, duration, .. } => {
            form.actor(VEHICLE, vehicle);
            preset(form, look, &Preset::VEHICLES);
            form.tag(name, colour);
            form.optional(DURATION, duration, 20.0, "for good");
        }
        Action::CutOut { vehicle }
        | Action::Split { vehicle }
        | Action::Fail { vehicle }
        | Action::Remove { vehicle }
        | Action::Release { vehicle }
        | Action::HandBack { vehicle } => form.actor(VEHICLE, vehicle),
        Action::TakeOver { vehicle, budget, answer } => {
            form.actor(VEHICLE, vehicle);
            form.number(
                [
                    "budget",
                    "Time budget",
                    "s",
                    "How long the driver has before a minimum-risk stop",
                ],
                budget,
            );
            let meaning = "When a model driver takes over";
            form.optional(
                ["answer", "Answered after", "s", meaning],
                answer,
                3.0,
                "by a person, or never",
            );
        }
        Action::Leave { vehicle, speed } => {
            form.actor(VEHICLE, vehicle);
            form.optional(
                ["speed", "Speed after", "m/s", "The speed at which it drives on"],
                speed,
                28.0,
                "just clear",
            );
        }
        Action::Cruise { vehicle, speed } => {
            form.actor(VEHICLE, vehicle);
            form.number(
                ["speed", "Set speed", "m/s", "The speed that its cruise control holds"],
                speed,
            );
        }
        Action::Join { vehicle, with, behind } => {
            form.actor(VEHICLE, vehicle);
            form.actor(["with", "Joins vehicle", "", "Any vehicle of the platoon to join"], with);
            form.typed(
                ["behind", "Goes in behind", "", "The member behind which it goes in"],
                behind,
                "the tail",
            );
        }
        Action::ChangeLane { vehicle, to } => {
            form.actor(VEHICLE, vehicle);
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
            form.typed(VEHICLE, vehicle, "everyone");
            form.number(DURATION, duration);
        }
        Action::Fault { vehicle, on, kind, duration } => {
            form.actor(VEHICLE, vehicle);
            super::faults::fields(form, on, kind);
            form.optional(DURATION, duration, 10.0, "for good");
        }
        Action::Engine { vehicle, tau, efficiency, max_accel, max_brake, mass } => {
            form.actor(VEHICLE, vehicle);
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
        Action::Accelerate { vehicle, accel, duration } => {
            form.actor(VEHICLE, vehicle);
            form.number(["accel", "Acceleration", "m/s²", "What it asks of its engine"], accel);
            form.optional(DURATION, duration, 3.0, "for good");
        }
        Action::Lights { vehicle, indicator, brake, duration } => {
            use Indicator::{Hazard, Left, Off, Right};
            form.actor(VEHICLE, vehicle);
            let field = ["indicator", "Indicator", "", "What it shows, whatever the vehicle does"];
            form.variant(field, indicator, &[Off, Left, Right, Hazard], "As usual");
            let field = ["brake", "Brake lights", "", "What they show, whatever the vehicle does"];
            form.choice(field, brake, [None, Some(true), Some(false)], |on| {
                on.map_or("As usual", |on| if on { "On" } else { "Off" }).into()
            });
            form.optional(DURATION, duration, 3.0, "for good");
        }
        Action::Mark { vehicle, name } => {
            form.typed(VEHICLE, vehicle, "no one");
            form.name(["name", "Name", "", "What the log calls the moment"], name);
        }
        Action::Spawn { place: Some(_), .. }
        | Action::ReachSpeed { within: Some(_), .. }
        | Action::ReachSpeed { times: Some(_), .. }
        | Action::ReachSpeed { tracks: true, .. }
        | Action::Engage { .. }
        | Action::FollowSpeeds { .. }
        | Action::MoveTo { .. }
        | Action::MoveAcross { .. }
        | Action::FollowLine { .. }
        | Action::TakeRoute { .. }
        | Action::KeepDistance { .. }
        | Action::Meet { .. }
        | Action::Set { .. } => return form.rest(action),
        Action::Spawn { .. }
        | Action::ReachSpeed { .. }
        | Action::ReachLane { .. }
        | Action::HoldOffset { .. }
        | Action::HoldDistance { .. }
        | Action::FollowPath { .. } => exact(form, action),
        Action::Group | Action::End => {}
    }
    form.rest(action);
}

fn exact(form: &mut Form, action: &mut Action) {
    match action {
        Action::Spawn {
            preset: look,
            name,
            colour,
            position,
            relative_to,
            ahead,
            lane,
            offset,
            speed,
            idm,
            ..
        } => {
            preset(form, look, &Preset::ALL);
            form.tag(name, colour);
            form.typed(RELATIVE_TO, relative_to, "the road");
            if relative_to.is_some() {
                *position = None;
                form.skip(&["position"]);
                form.number(AHEAD, ahead.get_or_insert(80.0));
            } else {
                *ahead = None;
                form.skip(&["ahead"]);
                let field = ["position", "Position", "m", "Its rear bumper's place on the road"];
                form.number(field, position.get_or_insert(200.0));
            }
            form.optional(
                ["lane", "Lane", "", "0 is the outermost"],
                lane,
                0,
                "that actor's, or 0",
            );
            form.defaulted(OFFSET, offset, 0.0);
            form.optional(
                ["speed", "Speed", "m/s", "As it appears"],
                speed,
                20.0,
                "that actor's, or 0",
            );
            form.any(
                ["idm", "Model driver", "", "Without one it keeps its speed, whatever is ahead"],
                idm,
            );
        }
        Action::ReachSpeed { vehicle, speed, relative_to, over, rate, shape, .. } => {
            form.actor(VEHICLE, vehicle);
            form.number(
                ["speed", "Speed", "m/s", "The speed that it reaches and then keeps"],
                speed,
            );
            form.typed(RELATIVE_TO, relative_to, "the road");
            form.variant(SHAPE, shape, &SHAPES, "Linear");
            form.skip(&["over", "rate"]);
            if *shape == Some(Shape::Step) {
                *over = None;
                *rate = None;
                return;
            }
            form.optional(OVER, over, 3.0, "as the rate gives");
            *rate = over.is_none().then(|| rate.unwrap_or(2.0));
            if let Some(rate) = rate {
                form.number(["rate", "Rate", "m/s²", "Its greatest acceleration or braking"], rate);
            }
        }
        Action::ReachLane { vehicle, to, relative_to, over, shape } => {
            form.actor(VEHICLE, vehicle);
            form.number(["to", "To lane", "", "0 is the outermost, or the other actor's"], to);
            form.typed(RELATIVE_TO, relative_to, "the road");
            form.number(OVER, over);
            form.variant(SHAPE, shape, &SHAPES[..3], "Sine");
        }
        Action::HoldOffset { vehicle, offset, over, shape } => {
            form.actor(VEHICLE, vehicle);
            form.number(OFFSET, offset);
            form.number(OVER, over);
            form.variant(SHAPE, shape, &SHAPES[..3], "Sine");
        }
        Action::HoldDistance { vehicle, relative_to, ahead, over } => {
            form.actor(VEHICLE, vehicle);
            form.actor(RELATIVE_TO, relative_to);
            form.number(AHEAD, ahead);
            form.number(OVER, over);
        }
        Action::FollowPath { vehicle, points, smooth } => {
            form.actor(VEHICLE, vehicle);
            form.tick(["smooth", "Smooth", "", "Curves in place of straight lines"], smooth);
            let title = |_: usize, point: &(f64, f64, f64)| format!("After {} s", point.0);
            let next = |points: &[(f64, f64, f64)]| {
                points.last().map_or((1.0, 20.0, 0.0), |last| (last.0 + 1.0, last.1 + 20.0, last.2))
            };
            form.list("points", points, title, next, |form, (time, along, across)| {
                form.number(["0", "After", "s", "From the start of the path"], time);
                form.number(["1", "Along", "m", "From where the actor then is"], along);
                form.number(["2", "Across", "m", "The same, towards the overtaking side"], across);
            });
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workbench::things::kinds::{KINDS, kind_of};
    use bevy_egui::egui;

    #[test]
    fn every_kind_has_a_form_that_changes_nothing_by_being_shown() {
        for (index, (label, first)) in KINDS.iter().enumerate() {
            let mut action = first.clone();
            let _ = egui::Context::default().run_ui(egui::RawInput::default(), |ui| {
                fields(
                    &mut Form {
                        ui,
                        error: None,
                        path: String::new(),
                        notes: &mut Default::default(),
                    },
                    &mut action,
                );
            });
            assert_eq!((kind_of(&action), &action), (index, first), "{label}");
        }
    }
}
