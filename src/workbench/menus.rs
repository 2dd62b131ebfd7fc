//! The bar along the top.

use super::keys::{CAMERAS, Command};
use super::question::Leaving;
use super::state::{Side, Workbench};
use bevy_egui::egui::containers::menu::{MenuBar, MenuConfig};
use bevy_egui::egui::{Align, Button, Layout, PopupCloseBehavior, RichText, Ui};
use headway_scene::BUILT_IN;
use headway_scene::controller::ControllerKind;
use headway_scene::presentation::{MAX_PANES, Opening, Overlay, Plot, Scenery, Weather};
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
        "The tracking error; the tick is its bound c. Beneath it, any estimates of the engine",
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

/// A tick box for whether `item` is in `list`.
fn member<T: PartialEq>(
    ui: &mut Ui,
    list: &mut Vec<T>,
    item: T,
    label: &str,
) -> bevy_egui::egui::Response {
    let mut present = list.contains(&item);
    let response = ui.checkbox(&mut present, label);
    if response.changed() {
        list.retain(|other| *other != item);
        list.extend(present.then_some(item));
    }
    response
}

impl Workbench {
    /// A button for a command, with its key as a tip or, in a menu, beside it.
    pub fn button(&mut self, ui: &mut Ui, command: Command, face: Option<&str>, selected: bool) {
        let ((name, key), objection) = (command.describe(ui.ctx()), self.objection(command));
        let button =
            face.map_or(Button::new(name).shortcut_text(&key), Button::new).selected(selected);
        let response = ui
            .add_enabled(objection.is_none(), button)
            .on_disabled_hover_text(objection.unwrap_or_default());
        if face
            .map_or(response.clone(), |_| response.on_hover_text(format!("{name} ({key})")))
            .clicked()
        {
            self.obey(command);
            if face.is_none() {
                ui.close();
            }
        }
    }

    pub fn menu_bar(&mut self, ui: &mut Ui, stage: &mut Stage) {
        let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        MenuBar::new().config(config).ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 7.0;
            ui.label(RichText::new("Headway").font(theme::bold(15.0)).color(theme::ACCENT));
            ui.menu_button("File", |ui| {
                for command in [
                    Command::Open,
                    Command::OpenRun,
                    Command::Save,
                    Command::SaveAs,
                    Command::Export,
                    Command::Film,
                    Command::Undo,
                    Command::Redo,
                    Command::Quit,
                ] {
                    self.button(ui, command, None, false);
                }
            });
            ui.menu_button("Scenes", |ui| {
                for (name, _) in BUILT_IN {
                    if ui
                        .selectable_label(self.player.scene.name() == *name, name.replace('_', " "))
                        .clicked()
                    {
                        self.leave(Leaving::Open(name.into()));
                        ui.close();
                    }
                }
            });
            ui.menu_button("Compare", |ui| self.compare_menu(ui));
            ui.menu_button("Camera", |ui| {
                (0..CAMERAS.len()).for_each(|index| {
                    self.button(ui, Command::Camera(index), None, self.aim.kind == CAMERAS[index].0)
                });
                ui.weak("Click a car to follow it.\nDrag to orbit; scroll to zoom.");
            });
            ui.menu_button("View", |ui| self.view_menu(ui, stage));
            ui.menu_button("Signals", |ui| {
                for plot in Plot::ALL {
                    self.shows_plots |= member(ui, &mut self.plots, plot, &plot.title()).changed();
                }
                ui.separator();
                ui.checkbox(&mut self.presents_plots, "Keep plots while presenting");
                ui.weak(
                    "The latest choices are shown if not all fit.\nClick a plot to go there; \
                     scroll to zoom.",
                );
            });
            ui.menu_button("Studies", |ui| self.study_menu(ui));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.button(ui, Command::Help, Some("Keys"), false);
                self.button(ui, Command::Present, Some("Present"), false);
                self.button(ui, Command::Film, Some("Record"), false);
                self.button(ui, Command::Storyboard, Some("Storyboard"), self.is_directing());
                ui.separator();
                self.button(
                    ui,
                    Command::Certificate,
                    Some("Certificate"),
                    self.side == Some(Side::Certificate),
                );
                self.button(ui, Command::Editor, Some("Edit"), self.side == Some(Side::Editor));
                self.button(ui, Command::Plots, Some("Plots"), self.shows_plots);
                if self.player.scene.seat.is_some() {
                    self.button(ui, Command::Drive, Some("Drive"), false);
                }
            });
        });
    }

    fn compare_menu(&mut self, ui: &mut Ui) {
        let mut chosen = self.document.file.compare.clone();
        for kind in ControllerKind::ALL.into_iter().filter(|kind| {
            ![ControllerKind::Human, ControllerKind::Prescribed].contains(kind)
                && (*kind != ControllerKind::Recorded || self.player.scene.recorded.is_some())
        }) {
            ui.add_enabled_ui(
                chosen.len() + usize::from(self.player.scene.has_own()) < MAX_PANES
                    || chosen.contains(&kind),
                |ui| member(ui, &mut chosen, kind, kind.title()),
            );
        }
        ui.weak("Tick two or three to see them side by side,\nall behind the same leader.");
        if chosen != self.document.file.compare {
            // Ticking the same ones again brings back their order, and with it the captions about
            // them.
            let file = &self.document.file;
            let is_same = |cast: &&Vec<ControllerKind>| {
                cast.len() == chosen.len() && cast.iter().all(|kind| chosen.contains(kind))
            };
            let chosen = [&file.storyboard_for, &file.caption_for]
                .into_iter()
                .find(is_same)
                .unwrap_or(&chosen)
                .clone();
            self.document.edit(|file| file.set_compare(chosen));
        }
    }

    fn view_menu(&mut self, ui: &mut Ui, stage: &mut Stage) {
        for (overlay, label, tip) in OVERLAYS {
            member(ui, &mut self.overlays, overlay, label).on_hover_text(tip);
        }
        ui.separator();
        ui.horizontal(|ui| {
            for weather in Weather::ALL {
                if ui.selectable_label(stage.weather == weather, format!("{weather:?}")).clicked() {
                    self.document.edit(|file| file.weather = weather);
                }
            }
        });
        ui.horizontal(|ui| {
            let tips = [
                "Oncoming traffic, bridges and gantries",
                "The same with no oncoming traffic",
                "Fields alone",
            ];
            for (scenery, tip) in
                [Scenery::Full, Scenery::Quiet, Scenery::Plain].into_iter().zip(tips)
            {
                if ui
                    .selectable_label(
                        self.player.scene.scenery() == scenery,
                        format!("{scenery:?}"),
                    )
                    .on_hover_text(tip)
                    .clicked()
                {
                    self.document.edit(|file| file.scenery = Some(scenery));
                }
            }
        });
        ui.horizontal(|ui| {
            for quality in Quality::ALL {
                ui.selectable_value(&mut stage.quality, quality, format!("{quality:?}"))
                    .on_hover_text("Picture quality");
            }
        });
        ui.separator();
        if ui
            .button("Open on this view")
            .on_hover_text("Puts the camera, overlays and plots in the scene")
            .clicked()
        {
            let (aim, round) = (self.aim, |value: f32| (f64::from(value) * 100.0).round() / 100.0);
            let opening = Opening {
                camera: Some(aim.kind),
                follow: Some(aim.follow),
                zoom: Some(round(aim.zoom)),
                orbit: Some((
                    round(aim.orbit.x.to_degrees() % 360.0),
                    round(aim.orbit.y.to_degrees()),
                )),
                overlays: Some(self.overlays.clone()),
                plots: Some(self.plots.clone()),
            };
            self.document.edit(|file| file.opening = opening);
            ui.close();
        }
        self.button(ui, Command::Fullscreen, None, false);
    }
}
