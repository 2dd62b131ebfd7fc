//! The bar along the top of the page.

use crate::published::{Changes, Published};
use crate::slider_row::SliderRow;
use bevy::ecs::system::SystemParam;
use bevy::prelude::{App, IntoScheduleConfigs, On, Res, ResMut};
use bevy_egui::egui::containers::menu::{MenuBar, MenuConfig};
use bevy_egui::egui::{
    Align, Align2, Area, Button, Context, Label, Layout, Panel, PopupCloseBehavior, RichText, Ui,
    vec2,
};
use headway_panels::buttons::Buttons;
use headway_panels::canvas::{Canvas, Panels, Place};
use headway_panels::director::Directing;
use headway_panels::keys::Command;
use headway_panels::menus::{self, menu};
use headway_panels::playback::Playback;
use headway_panels::view::View;
use headway_view::Stage;
use headway_view::graphics::Quality;
use headway_view::hud::theme;

/// A bar that is narrower than this has its menus in one.
const NARROW: f32 = 760.0;
const MENUS: [&str; 4] = ["Compare", "Camera", "View", "Signals"];

#[derive(SystemParam)]
struct Bar<'w, 's> {
    buttons: Buttons<'w, 's>,
    directing: Directing<'w>,
    stage: ResMut<'w, Stage>,
    published: ResMut<'w, Published>,
    sliders: ResMut<'w, SliderRow>,
}

pub fn plugin(app: &mut App) {
    let is_wanted = |playback: Res<Playback>| !playback.is_driving;
    app.add_systems(Panels, show.run_if(is_wanted).in_set(Place::Top));
    let is_presenting = |view: Res<View>| view.presenting;
    app.add_systems(Panels, way_out.run_if(is_presenting).in_set(Place::OverPicture));
    app.add_observer(|command: On<Command>, mut directing: Directing| {
        if *command == Command::Preview {
            directing.toggle_preview();
        }
    });
}

fn show(mut canvas: ResMut<Canvas>, mut bar: Bar) {
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let panel = Panel::top("bar").frame(canvas.frame());
    canvas.show("bar", panel, |ui| _ = MenuBar::new().config(config).ui(ui, |ui| bar.fill(ui)));
}

pub fn is_pointed_at(context: &Context) -> bool {
    context.input(|input| {
        input.pointer.time_since_last_movement().min(input.pointer.time_since_last_click())
    }) < 3.0
}

/// A phone has no Esc, so a page that is presented offers this while it is pointed at.
fn way_out(canvas: Res<Canvas>, mut buttons: Buttons) {
    if is_pointed_at(&canvas.context) {
        let area = Area::new("way out".into()).anchor(Align2::RIGHT_BOTTOM, vec2(-8.0, -8.0));
        area.show(&canvas.context, |ui| buttons.button(ui, Command::Present, "Controls", false));
    }
}

impl Bar<'_, '_> {
    fn fill(&mut self, ui: &mut Ui) {
        let is_narrow = ui.available_width() < NARROW;
        ui.spacing_mut().button_padding.x = 7.0;
        if is_narrow {
            menu(ui, "Menu", |ui| {
                ui.set_width(250.0);
                for title in MENUS {
                    ui.collapsing(title, |ui| self.menu(ui, title));
                }
                for command in [Command::Present, Command::Fullscreen, Command::Help] {
                    self.buttons.item(ui, command, false);
                }
            });
        } else {
            for title in MENUS {
                menu(ui, title, |ui| self.menu(ui, title));
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if !is_narrow {
                self.buttons.button(ui, Command::Help, "Keys", false);
                self.buttons.button(ui, Command::Present, "Present", false);
            }
            self.switches(ui);
            let title = self.directing.document.scene.title().unwrap_or_default();
            let title = RichText::new(title).font(theme::bold(14.0)).color(theme::ACCENT);
            if ui.available_width() > 60.0 {
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(Label::new(title).truncate())
                });
            }
        });
    }

    fn menu(&mut self, ui: &mut Ui, title: &str) {
        let Directing { document, view, .. } = &mut self.directing;
        match title {
            "Compare" => menus::compare(ui, document),
            "Camera" => menus::cameras(ui, &mut self.buttons, view),
            "Signals" => menus::signals(ui, view, document),
            _ => {
                menus::overlays(ui, view);
                ui.separator();
                // The highest needs more than WebGL2 has.
                menus::quality(ui, &mut self.stage, &[Quality::Light, Quality::Medium]);
                self.buttons.item(ui, Command::Fullscreen, false);
            }
        }
    }

    /// From the right.
    fn switches(&mut self, ui: &mut Ui) {
        let Directing { document, playback, view, .. } = &mut self.directing;
        self.buttons.button(ui, Command::Plots, "Plots", view.shows_plots);
        if playback.guest.is_some() {
            self.buttons.button(ui, Command::Drive, "Drive again", false);
            if ui.button("Back to the scene").clicked() {
                playback.dismiss_guest(document);
                view.take_opening(playback);
            }
            return;
        }
        if !self.published.sliders.is_empty() {
            let switch = ui.add(Button::new("Sliders").selected(self.sliders.is_open));
            self.sliders.is_open ^= switch.clicked();
        }
        if !document.scene.file.storyboard.is_empty() {
            self.buttons.button(ui, Command::Preview, "Film", playback.preview.is_some());
        }
        if document.scene.seat.is_some() {
            self.buttons.button(ui, Command::Drive, "Drive", false);
        }
        let is_changed = self.published.changes(document) != Changes::default();
        if is_changed && ui.button("Reset").on_hover_text("Back to the published scene").clicked() {
            // That one has been checked.
            let _ = self.published.apply(Changes::default(), document);
        }
    }
}
