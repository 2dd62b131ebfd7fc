//! The editor's page for what a person in the seat is offered and shown.

use super::form::{Field, Form};
use crate::workbench::things::{Thing, new_stimulus};
use bevy_egui::egui::TextEdit;
use headway_scene::actor::Who;
use headway_scene::automation::{Automation, Level};
use headway_scene::file::SceneFile;
use headway_scene::stimulus::{Mount, Stimulus, USUAL_SPACING};

pub const SET_SPEED: Field =
    ["set_speed", "Set speed", "m/s", "The speed that the cruise control holds"];
pub const TIME_GAP: Field = ["time_gap", "Time gap", "s", "The gap that the cruise control keeps"];
const POSITION: Field = ["position", "Position", "m", "Its place along the road"];
const LANE: Field = ["lane", "Lane", "", "0 is the outermost"];

/// Each kind of mount, as it is when first chosen.
const MOUNTS: [(&str, Mount); 9] = [
    ("Sign on the verge", Mount::Verge { position: 300.0 }),
    ("Gantry", Mount::Gantry { position: 300.0, lane: None }),
    ("A vehicle's back", Mount::Back { vehicle: Who::first(0) }),
    ("A vehicle's left", Mount::Left { vehicle: Who::first(0) }),
    ("A vehicle's right", Mount::Right { vehicle: Who::first(0) }),
    ("Cluster", Mount::Cluster),
    ("Windscreen", Mount::Windscreen),
    ("Cones", Mount::Cones { from: (300.0, -2.2), to: (400.0, -2.2), spacing: None }),
    ("Roadworks", Mount::Roadworks { lane: 0, from: 600.0, to: 750.0 }),
];

pub fn content(form: &mut Form, text: &mut Option<String>, image: &mut Option<String>) {
    let fields = [
        (["text", "Text", "", "What it says"], text, 2),
        (["image", "Image", "", "A PNG or JPEG file, from the scene's folder"], image, 1),
    ];
    for (field, value, rows) in fields {
        let mut typed = value.clone().unwrap_or_default();
        form.row(field, |ui| {
            let edit = if rows > 1 {
                TextEdit::multiline(&mut typed)
            } else {
                TextEdit::singleline(&mut typed)
            };
            if ui.add(edit.desired_rows(rows).desired_width(160.0)).changed() {
                *value = Some(typed.clone()).filter(|typed| !typed.is_empty());
            }
        });
    }
}

fn automation(form: &mut Form, automation: &mut Automation) {
    form.variant(
        ["start", "Starts in", "", "The mode at time 0"],
        &mut automation.start,
        &Level::ALL,
        "The usual",
    );
    form.optional(SET_SPEED, &mut automation.set_speed, 28.0, "as it is switched on");
    form.number(TIME_GAP, &mut automation.time_gap);
    let title = |_: usize, (from, to): &(Level, Level)| format!("Not from {from:?} to {to:?}");
    form.ui.weak("Changes that the person cannot make");
    form.list(
        "forbid",
        &mut automation.forbid,
        title,
        |_| (Level::Manual, Level::Acc),
        |form, (from, to)| {
            for (field, level) in [
                (["0", "From", "", "The mode in force"], from),
                (["1", "To", "", "The mode that is refused"], to),
            ] {
                form.choice(field, level, Level::ALL, |level| format!("{level:?}"));
            }
        },
    );
    form.more(automation);
}

fn place(form: &mut Form, on: &mut Mount) {
    match on {
        Mount::Verge { position } => form.number(POSITION, position),
        Mount::Gantry { position, lane } => {
            form.number(POSITION, position);
            form.optional(LANE, lane, 0, "over them all");
        }
        Mount::Back { vehicle } | Mount::Left { vehicle } | Mount::Right { vehicle } => {
            form.actor(["vehicle", "Vehicle", "", "The one that carries it"], vehicle)
        }
        Mount::Cluster | Mount::Windscreen => {}
        Mount::Cones { from, to, spacing } => {
            for (name, label, end) in [("from", "From", from), ("to", "To", to)] {
                let mut pair = <[f64; 2]>::from(*end);
                form.numbers(
                    [name, label, "m", "Along the road, and from the middle of lane 0"],
                    &mut pair,
                );
                *end = pair.into();
            }
            form.defaulted(
                ["spacing", "Spacing", "m", "The most between two cones"],
                spacing,
                USUAL_SPACING,
            );
        }
        Mount::Roadworks { lane, from, to } => {
            form.number(LANE, lane);
            form.number(["from", "From", "m", "Where the first cone stands"], from);
            form.number(["to", "To", "m", "Where the last one stands"], to);
        }
    }
}

pub fn stimulus(form: &mut Form, stimulus: &mut Stimulus) {
    form.name(["name", "Name", "", "What events and the log call it"], &mut stimulus.name);
    let is_same = |mount: &(&str, Mount)| {
        std::mem::discriminant(&mount.1) == std::mem::discriminant(&stimulus.on)
    };
    let before = MOUNTS.iter().position(is_same).unwrap_or(0);
    let mut kind = before;
    form.choice(["on", "Kind", "", "What it is, and where"], &mut kind, 0..MOUNTS.len(), |kind| {
        MOUNTS[kind].0.into()
    });
    if kind != before {
        stimulus.on = MOUNTS[kind].1;
    }
    form.within("on", |form| place(form, &mut stimulus.on));
    if !stimulus.on.stands_on_road() || stimulus.text.is_some() || stimulus.image.is_some() {
        content(form, &mut stimulus.text, &mut stimulus.image);
    }
    form.tick(
        ["hidden", "Hidden", "", "Whether it waits for an event to show it"],
        &mut stimulus.hidden,
    );
    form.more(stimulus);
}

pub fn page(form: &mut Form, file: &mut SceneFile) {
    form.typed(
        ["seat", "Seat", "", "The vehicle that a person sits in"],
        &mut file.seat,
        "the usual",
    );
    let mut is_offered = file.automation.is_some();
    form.tick(
        ["automation", "Cruise control", "", "Whether the person has ACC and lane keeping"],
        &mut is_offered,
    );
    file.automation = is_offered.then(|| file.automation.take().unwrap_or_default());
    if let Some(written) = &mut file.automation {
        form.within("automation", |form| automation(form, written));
    }
    form.ui.separator();
    form.ui.strong("Stimuli");
    let title = |_: usize, stimulus: &Stimulus| stimulus.name.to_string();
    form.things(
        ("stimuli", Thing::Stimulus),
        &mut file.stimuli,
        title,
        new_stimulus,
        |form, _, own| stimulus(form, own),
    );
}
