//! The menus that choose what is compared and how it is seen.

use super::buttons::{Buttons, member};
use super::document::Document;
use super::keys::{CAMERAS, Command};
use super::view::View;
use bevy_egui::egui::{ScrollArea, Ui};
use headway_scene::controller::ControllerKind;
use headway_scene::presentation::{MAX_PANES, Overlay, Plot};
use headway_view::Stage;
use headway_view::graphics::Quality;

const OVERLAYS: [(Overlay, &str, &str); 10] = [
    (Overlay::Labels, "Labels", "Each vehicle's number and speed, and each gap"),
    (
        Overlay::Ribbons,
        "Gap ribbons",
        "Blue where the gap is as wanted, red where under a third of it is left",
    ),
    (
        Overlay::Gauges,
        "Barrier gauges",
        "How far each strays from its plan; the tick is the limit c. Beneath it, any estimates of the engine",
    ),
    (
        Overlay::VirtualGhosts,
        "Virtual platoon",
        "Nominal cars under the same input, in the next lane, set out from the real leader",
    ),
    (
        Overlay::ReferenceGhosts,
        "Reference cars",
        "Where each follower would be with a nominal engine",
    ),
    (Overlay::Radio, "Radio links", "A cross is a lost packet; a dashed link is down"),
    (Overlay::Collisions, "Collision marks", "Marks each vehicle that has hit another"),
    (
        Overlay::Barrier,
        "Barrier dial",
        "The followed car's error inside its barrier, with its reference and virtual car",
    ),
    (
        Overlay::SpeedColours,
        "Colour by speed",
        "Red is the slowest of the run, and blue the fastest",
    ),
    (Overlay::StripMap, "Strip map", "The whole platoon from above; click it to follow a vehicle"),
];

/// A menu that scrolls where the window is too low for it.
pub fn menu(ui: &mut Ui, title: &str, fill: impl FnOnce(&mut Ui)) {
    let height = ui.ctx().content_rect().height() - 56.0;
    ui.menu_button(title, |ui| {
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, fill)
    });
}

pub fn compare(ui: &mut Ui, document: &mut Document) {
    use ControllerKind::{Human, Prescribed, Recorded};
    let (file, scene) = (&document.file, &document.scene);
    let before = file.shown_controllers();
    let mut chosen = before.clone();
    let is_offered = |kind: &ControllerKind| {
        ![Human, Prescribed].contains(kind) && (*kind != Recorded || scene.recorded.is_some())
    };
    for kind in
        ControllerKind::ALL.into_iter().filter(|kind| is_offered(kind) || before.contains(kind))
    {
        let panes = before.len() + usize::from(scene.has_own());
        let can_change = if before.contains(&kind) { panes > 1 } else { panes < MAX_PANES };
        ui.add_enabled_ui(can_change, |ui| member(ui, &mut chosen, kind, kind.title()));
    }
    ui.weak("Tick two or three to see them side by side,\nall behind the same leader.");
    if chosen != before {
        // Ticking the same ones again brings back their order, and with it the captions about them.
        let is_same = |cast: &&Vec<ControllerKind>| {
            cast.len() == chosen.len() && cast.iter().all(|kind| chosen.contains(kind))
        };
        let chosen = [&file.storyboard_for, &file.caption_for]
            .into_iter()
            .find(is_same)
            .unwrap_or(&chosen)
            .clone();
        document.edit(|file| file.show_controllers(chosen));
    }
}

pub fn cameras(ui: &mut Ui, buttons: &mut Buttons, view: &View) {
    for (index, (kind, _)) in CAMERAS.iter().enumerate() {
        buttons.item(ui, Command::Camera(index), view.aim.kind == *kind);
    }
    buttons.item(ui, Command::Pin, view.aim.pin.is_some());
    ui.weak("Click a car to follow it.\nDrag to orbit, and with the\nright button to pan.");
}

pub fn overlays(ui: &mut Ui, view: &mut View) {
    for (overlay, label, tip) in OVERLAYS {
        member(ui, &mut view.overlays, overlay, label).on_hover_text(tip);
    }
}

pub fn quality(ui: &mut Ui, stage: &mut Stage, offered: &[Quality]) {
    ui.horizontal(|ui| {
        for &quality in offered {
            ui.selectable_value(&mut stage.quality, quality, format!("{quality:?}"))
                .on_hover_text("Picture quality");
        }
    });
}

pub fn signals(ui: &mut Ui, view: &mut View, document: &Document) {
    for plot in Plot::ALL {
        let title = plot.title(&document.file.style);
        view.shows_plots |= member(ui, &mut view.plots, plot, &title).changed();
    }
    ui.separator();
    ui.checkbox(&mut view.presents_plots, "Keep plots while presenting");
    ui.weak(
        "The latest choices are shown if not all fit.\nClick a plot to go there; scroll to zoom.",
    );
}
