//! The tools above the picture.

use super::{Site, Tool};
use crate::workbench::buttons::Buttons;
use crate::workbench::canvas::Canvas;
use crate::workbench::keys::Command;
use crate::workbench::things::Part;
use crate::workbench::things::kinds::KINDS;
use bevy::prelude::ResMut;
use bevy_egui::egui::{Button, Label, Panel, RichText, ScrollArea, Ui};
use headway_scene::preset::Preset;

const PARTS: [(Part, &str, &str); 13] = [
    (Part::Vehicle(Preset::Car), "Car", ""),
    (Part::Vehicle(Preset::Hatchback), "Hatchback", ""),
    (Part::Vehicle(Preset::Van), "Van", ""),
    (Part::Vehicle(Preset::Bus), "Bus", ""),
    (Part::Vehicle(Preset::Truck), "Truck", ""),
    (Part::Platoon, "Platoon", "Click where the leader of three more cars starts."),
    (Part::Flow, "Flow", "Click where a stream of traffic comes on: the road, or a ramp."),
    (Part::OnRamp, "On-ramp", "Click where its lane comes alongside."),
    (Part::Exit, "Exit", "Click where its lane starts."),
    (Part::LaneDrop, "Lane drop", "Click where the innermost lane ends."),
    (Part::Closure, "Closure", "Click a lane where it closes."),
    (Part::Limit, "Limit", "Click where the speed limit starts."),
    (Part::Sign, "Sign", "Click beside where it stands."),
];
/// The kinds of event that have a button of their own.
const USUAL_EVENTS: [(&str, &str); 2] = [("Cut in", "Cut-in"), ("Brake", "Braking")];

fn hint(tool: Tool, is_at_start: bool) -> &'static str {
    match tool {
        Tool::Select if is_at_start => {
            "Click a thing to select it, and drag it to move it. The right button pans."
        }
        Tool::Select => {
            "Click a thing to select it. Vehicles can be dragged at the start of the run."
        }
        Tool::Add(Part::Vehicle(_)) => "Click a lane. Near a platoon it joins that. Esc ends.",
        Tool::Add(part) => PARTS.iter().find(|own| own.0 == part).map_or("", |own| own.2),
        Tool::Event(_) => {
            "Click the vehicle that it happens to, then drag its mark along the timeline."
        }
        Tool::Route(_) => "Click where the route starts, and then where it goes. Esc ends.",
    }
}

fn tools(ui: &mut Ui, site: &mut Site) {
    let (before, mut chosen) = (site.builder.tool, None);
    let mut offer = |ui: &mut Ui, tool: Tool, face: &str| {
        let button = ui.add(Button::new(face).selected(tool == before));
        let is_clicked = button.on_hover_text(hint(tool, true)).clicked();
        if is_clicked {
            chosen = Some(if tool == before { Tool::Select } else { tool });
        }
        is_clicked
    };
    offer(ui, Tool::Select, "Select");
    let road = &site.document.file.road;
    let is_settled = road.file.is_some() || road.ring.is_some();
    for (part, face, _) in PARTS {
        let suits = match part {
            Part::OnRamp | Part::Exit | Part::LaneDrop => !is_settled,
            Part::Flow | Part::Closure => road.ring.is_none(),
            Part::Limit => road.file.is_none(),
            _ => true,
        };
        if matches!(part, Part::Vehicle(Preset::Car) | Part::OnRamp) {
            ui.add_space(7.0);
        }
        if suits {
            offer(ui, Tool::Add(part), face);
        }
    }
    if road.file.is_some() {
        offer(ui, Tool::Route(None), "Route");
    }
    ui.add_space(7.0);
    for (name, face) in USUAL_EVENTS {
        offer(ui, Tool::Event(KINDS.iter().position(|kind| kind.0 == name).unwrap_or(0)), face);
    }
    ui.menu_button("Other event", |ui| {
        ScrollArea::vertical().max_height(340.0).show(ui, |ui| {
            for (index, (name, _)) in KINDS.iter().enumerate() {
                offer(ui, Tool::Event(index), name);
            }
        })
    });
    if let Some(tool) = chosen {
        site.take(tool);
    }
}

pub fn show(mut canvas: ResMut<Canvas>, mut site: Site, mut buttons: Buttons) {
    let fill = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing = [3.0, 4.0].into();
        ui.spacing_mut().button_padding.x = 6.0;
        ui.horizontal_wrapped(|ui| {
            tools(ui, &mut site);
            ui.add_space(7.0);
            buttons.button(ui, Command::Undo, "Undo", false);
            buttons.button(ui, Command::Redo, "Redo", false);
        });
        let hint = match site.document.error {
            Some(_) => "Mend the scene, or undo, to go on building.",
            None => hint(site.builder.tool, site.playback.player.time == 0.0),
        };
        ui.add(Label::new(RichText::new(hint).small().weak()).truncate());
    };
    let panel = Panel::top("tools").frame(canvas.frame()).resizable(false);
    canvas.show("tools", panel, fill);
}
