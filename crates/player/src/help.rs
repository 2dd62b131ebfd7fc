//! The list of keys and gestures.

use bevy::prelude::{App, IntoScheduleConfigs, On, Res, ResMut, Resource};
use bevy_egui::egui::{Modal, ScrollArea};
use headway_panels::canvas::{Canvas, Panels, Place};
use headway_panels::keys::{self, Command};
use headway_panels::objections::Objections;

#[derive(Resource, Default)]
struct IsOpen(bool);

pub fn plugin(app: &mut App) {
    app.init_resource::<IsOpen>().add_systems(Panels, show.in_set(Place::Dialogs));
    app.add_observer(|command: On<Command>, mut is_open: ResMut<IsOpen>| {
        is_open.0 ^= *command == Command::Help;
    });
}

fn is_offered(command: Command) -> bool {
    use Command::*;
    matches!(command, Play | Restart | Step(_) | Skip(_) | Pace(_) | Camera(_) | Follow(_) | Pin)
        || matches!(command, Brake | CutRadio | CutIn | Plots | Present | Preview | Drive)
}

fn show(canvas: Res<Canvas>, objections: Res<Objections>, mut is_open: ResMut<IsOpen>) {
    if !is_open.0 {
        return;
    }
    let room = canvas.context.content_rect().shrink(24.0).size();
    let modal = Modal::new("help".into()).show(&canvas.context, |ui| {
        ui.set_max_width(room.x.min(520.0));
        let area =
            ScrollArea::vertical().max_height(room.y - 40.0).min_scrolled_height(room.y - 40.0);
        area.show(ui, |ui| {
            ui.label(
                "This is a simulation, and it runs in your browser. The page's address keeps what \
                 you see, so you can send it on.",
            );
            ui.label("Click or tap a car to follow it. Drag to orbit. Scroll or pinch to zoom.");
            ui.separator();
            let works = |command: Command| is_offered(command) && objections.to(command).is_none();
            keys::list(ui, if room.x < 500.0 { 1 } else { 2 }, works);
            ui.separator();
            let version = env!("CARGO_PKG_VERSION");
            ui.weak(format!("Made with Headway {version}. Its licences are in licences.txt."));
        });
        ui.button("Close").clicked()
    });
    is_open.0 = !modal.inner && !modal.should_close();
}
