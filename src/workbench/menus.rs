//! The bar along the top.

use super::buttons::Buttons;
use super::canvas::{Canvas, Panels, Place, Side, Sidebar};
use super::dialogs::{Dialog, Dialogs};
use super::document::Document;
use super::keys::Command;
use super::playback::Playback;
use super::study::{self, Study};
use super::view::View;
use bevy::prelude::{App, IntoScheduleConfigs, Res, ResMut};
use bevy_egui::egui::containers::menu::{MenuBar, MenuConfig};
use bevy_egui::egui::{Align, Layout, Panel, PopupCloseBehavior, RichText, Ui};
use headway_panels::menus::{self, menu};
use headway_scene::presentation::{Scenery, Weather};
use headway_scene::recording::units::SpeedUnit;
use headway_view::Stage;
use headway_view::graphics::Quality;
use headway_view::hud::theme;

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

fn show(
    mut canvas: ResMut<Canvas>,
    mut buttons: Buttons,
    (mut document, mut view, mut stage): (ResMut<Document>, ResMut<View>, ResMut<Stage>),
    (mut sidebar, mut dialogs): (ResMut<Sidebar>, ResMut<Dialogs>),
    (playback, study): (Res<Playback>, Res<Study>),
) {
    let bar = |ui: &mut Ui| {
        ui.spacing_mut().button_padding.x = 7.0;
        if ui.available_width() > 900.0 {
            ui.label(RichText::new("Headway").font(theme::bold(15.0)).color(theme::ACCENT));
        }
        menu(ui, "File", |ui| {
            use Command::{
                Export, Film, New, Open, OpenRun, Publish, Quit, Redo, Save, SaveAs, Undo,
            };
            for command in
                [New, Open, OpenRun, Save, SaveAs, Export, Film, Publish, Undo, Redo, Quit]
            {
                buttons.item(ui, command, false);
            }
        });
        if ui.button("Scenes").clicked() {
            dialogs.open = Some(Dialog::Gallery);
        }
        menu(ui, "Compare", |ui| menus::compare(ui, &mut document));
        menu(ui, "Camera", |ui| menus::cameras(ui, &mut buttons, &view));
        menu(ui, "View", |ui| {
            menus::overlays(ui, &mut view);
            ui.separator();
            looks_menu(ui, &mut document, &stage);
            menus::quality(ui, &mut stage, &Quality::ALL);
            ui.separator();
            open_on_view(ui, &mut document, &view, &playback);
            buttons.item(ui, Command::Fullscreen, false);
        });
        menu(ui, "Signals", |ui| menus::signals(ui, &mut view, &document));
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

fn looks_menu(ui: &mut Ui, document: &mut Document, stage: &Stage) {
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
}

fn open_on_view(ui: &mut Ui, document: &mut Document, view: &View, playback: &Playback) {
    let button = ui.button("Open on this view");
    if button.on_hover_text("Puts the camera, overlays and plots in the scene").clicked() {
        let opening = view.as_opening(playback);
        document.edit(|file| file.opening = opening);
        ui.close();
    }
}
