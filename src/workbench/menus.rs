//! The bar along the top.

use super::buttons::{Buttons, member};
use super::canvas::{Canvas, Panels, Place, Side, Sidebar};
use super::document::Document;
use super::keys::{CAMERAS, Command};
use super::notices::{Dialog, Notices};
use super::playback::Playback;
use super::study::{self, Study};
use super::view::View;
use bevy::prelude::{App, IntoScheduleConfigs, Res, ResMut};
use bevy_egui::egui::containers::menu::{MenuBar, MenuConfig};
use bevy_egui::egui::{Align, Layout, Panel, PopupCloseBehavior, RichText, ScrollArea, Ui};
use headway_scene::controller::ControllerKind;
use headway_scene::presentation::{MAX_PANES, Opening, Overlay, Plot, Scenery, Weather};
use headway_scene::recording::units::SpeedUnit;
use headway_view::Stage;
use headway_view::graphics::Quality;
use headway_view::hud::theme;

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

/// The buttons at the right, each with its rank. Those of the highest go under "More" first.
const BUTTONS: [(Command, &str, u8); 9] = [
    (Command::Drive, "Drive", 2),
    (Command::Plots, "Plots", 7),
    (Command::Editor, "Edit", 0),
    (Command::Certificate, "Certificate", 5),
    (Command::Explore, "Many runs", 6),
    (Command::Storyboard, "Storyboard", 4),
    (Command::Film, "Record", 1),
    (Command::Present, "Present", 3),
    (Command::Help, "Keys", 8),
];
const MORE_WIDTH: f32 = 62.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Panels, show.in_set(Place::Top));
}

/// A menu that scrolls where the window is too low for it.
fn menu(ui: &mut Ui, title: &str, fill: impl FnOnce(&mut Ui)) {
    let height = ui.ctx().content_rect().height() - 56.0;
    ui.menu_button(title, |ui| {
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, fill)
    });
}

fn show(
    mut canvas: ResMut<Canvas>,
    mut buttons: Buttons,
    (mut document, mut view, mut stage): (ResMut<Document>, ResMut<View>, ResMut<Stage>),
    (mut sidebar, mut notices): (ResMut<Sidebar>, ResMut<Notices>),
    (playback, study): (Res<Playback>, Res<Study>),
) {
    let bar = |ui: &mut Ui| {
        ui.spacing_mut().button_padding.x = 7.0;
        if ui.available_width() > 900.0 {
            ui.label(RichText::new("Headway").font(theme::bold(15.0)).color(theme::ACCENT));
        }
        menu(ui, "File", |ui| {
            use Command::{Export, Film, New, Open, OpenRun, Quit, Redo, Save, SaveAs, Undo};
            for command in [New, Open, OpenRun, Save, SaveAs, Export, Film, Undo, Redo, Quit] {
                buttons.item(ui, command, false);
            }
        });
        if ui.button("Scenes").clicked() {
            notices.dialog = Some(Dialog::Gallery);
        }
        menu(ui, "Compare", |ui| compare_menu(ui, &mut document));
        menu(ui, "Camera", |ui| {
            for (index, (kind, _)) in CAMERAS.iter().enumerate() {
                buttons.item(ui, Command::Camera(index), view.aim.kind == *kind);
            }
            buttons.item(ui, Command::Pin, view.aim.pin.is_some());
            ui.weak("Click a car to follow it. Drag to orbit,\nand with the right button to pan.");
        });
        menu(ui, "View", |ui| {
            for (overlay, label, tip) in OVERLAYS {
                member(ui, &mut view.overlays, overlay, label).on_hover_text(tip);
            }
            ui.separator();
            looks_menu(ui, &mut document, &mut stage);
            ui.separator();
            open_on_view(ui, &mut document, &view, &playback);
            buttons.item(ui, Command::Fullscreen, false);
        });
        menu(ui, "Signals", |ui| {
            for plot in Plot::ALL {
                let title = plot.title(&document.file.style);
                view.shows_plots |= member(ui, &mut view.plots, plot, &title).changed();
            }
            ui.separator();
            ui.checkbox(&mut view.presents_plots, "Keep plots while presenting");
            ui.weak("The latest choices are shown if not all fit.\nClick a plot to go there; scroll to zoom.");
        });
        menu(ui, "Studies", |ui| study::menu(ui, &mut buttons, &study, &mut sidebar));
        let is_on = |command: Command| match command {
            Command::Plots => view.shows_plots,
            Command::Editor => sidebar.is(Side::Editor),
            Command::Certificate => sidebar.is(Side::Certificate),
            Command::Explore => sidebar.is(Side::Explore),
            Command::Storyboard => sidebar.is(Side::Storyboard),
            _ => false,
        };
        let has_seat = playback.player.scene.seat.is_some();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            right_side(ui, &mut buttons, has_seat, is_on)
        });
    };
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let panel = Panel::top("menus").frame(canvas.frame());
    canvas.show("menus", panel, |ui| _ = MenuBar::new().config(config).ui(ui, bar));
}

fn right_side(ui: &mut Ui, buttons: &mut Buttons, has_seat: bool, is_on: impl Fn(Command) -> bool) {
    let offered = || BUTTONS.into_iter().filter(|button| has_seat || button.0 != Command::Drive);
    let around = 2.0 * ui.spacing().button_padding.x + ui.spacing().item_spacing.x;
    let width = |rank: u8| -> f32 {
        let laid =
            |face: &str| ui.painter().layout_no_wrap(face.into(), theme::plain(13.0), theme::INK);
        let shown = offered().filter(|button| button.2 < rank);
        let more = if usize::from(rank) < BUTTONS.len() { MORE_WIDTH } else { 0.0 };
        more + shown.map(|button| laid(button.1).size().x + around).sum::<f32>()
    };
    let rank = (0..=BUTTONS.len() as u8)
        .rev()
        .find(|rank| width(*rank) <= ui.available_width())
        .unwrap_or(0);
    if usize::from(rank) < BUTTONS.len() {
        ui.menu_button("More", |ui| {
            for (command, ..) in offered().filter(|button| button.2 >= rank) {
                buttons.item(ui, command, is_on(command));
            }
        });
    }
    for (command, face, _) in offered().filter(|button| button.2 < rank).rev() {
        buttons.button(ui, command, face, is_on(command));
    }
}

fn compare_menu(ui: &mut Ui, document: &mut Document) {
    use ControllerKind::{Human, Prescribed, Recorded};
    let (file, scene) = (&document.file, &document.scene);
    let is_alone = file.compare.is_empty() && !scene.has_own();
    let before = if is_alone { vec![file.controller] } else { file.compare.clone() };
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

fn looks_menu(ui: &mut Ui, document: &mut Document, stage: &mut Stage) {
    let mut style = document.file.style;
    ui.checkbox(&mut style.names, "Vehicles' names")
        .on_hover_text("Calls one with no name of its own by its kind");
    ui.horizontal(|ui| {
        ui.checkbox(&mut style.title, "Title").on_hover_text("While presenting, and in films");
        ui.checkbox(&mut style.clock, "Clock").on_hover_text("While presenting, and in films");
    });
    ui.horizontal(|ui| {
        for unit in &SpeedUnit::ALL[..3] {
            ui.selectable_value(&mut style.speed_unit, *unit, unit.about().0);
        }
    });
    if style != document.file.style {
        document.edit(|file| file.style = style);
    }
    ui.horizontal(|ui| {
        for weather in Weather::ALL {
            if ui.selectable_label(stage.weather == weather, format!("{weather:?}")).clicked() {
                document.edit(|file| file.weather = weather);
            }
        }
    });
    ui.horizontal(|ui| {
        for (scenery, tip) in [
            (Scenery::Full, "Oncoming traffic, bridges and gantries"),
            (Scenery::Quiet, "The same with no oncoming traffic"),
            (Scenery::Plain, "Fields alone"),
        ] {
            let label =
                ui.selectable_label(document.scene.scenery() == scenery, format!("{scenery:?}"));
            if label.on_hover_text(tip).clicked() {
                document.edit(|file| file.scenery = Some(scenery));
            }
        }
    });
    ui.horizontal(|ui| {
        for quality in Quality::ALL {
            ui.selectable_value(&mut stage.quality, quality, format!("{quality:?}"))
                .on_hover_text("Picture quality");
        }
    });
}

fn open_on_view(ui: &mut Ui, document: &mut Document, view: &View, playback: &Playback) {
    let button = ui.button("Open on this view");
    if button.on_hover_text("Puts the camera, overlays and plots in the scene").clicked() {
        let shot = view.cue(playback, false).shot_after(None, &[]);
        let opening = Opening {
            camera: shot.camera,
            follow: shot.follow,
            zoom: shot.zoom,
            orbit: shot.orbit,
            pan: shot.pan,
            pin: shot.pin,
            overlays: Some(view.overlays.clone()),
            plots: Some(view.plots.clone()),
        };
        document.edit(|file| file.opening = opening);
        ui.close();
    }
}
