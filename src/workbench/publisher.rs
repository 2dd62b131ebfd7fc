//! File > Publish: the sliders are chosen, the page is written, and it can be tried.

use super::canvas::{Canvas, Panels, Place};
use super::dialogs::{Dialog, Dialogs};
use super::editor::drag;
use super::field_choice::FieldChoice;
use super::keys::Command;
use super::playback::Playback;
use super::requests::{Browse, Chosen, Opened, Purpose, Setup};
use super::view::View;
use crate::publish::{MOST_SLIDERS, Page, Request, Server};
use bevy::prelude::{App, Commands, IntoScheduleConfigs, On, Res, ResMut, Resource};
use bevy_egui::egui::{Modal, ScrollArea, TextEdit, Ui};
use headway_base::error::{Error, Result};
use headway_panels::buttons::label;
use headway_scene::Scene;
use headway_scene::numbers::words_for;
use headway_view::hud::theme::{self, DANGER, GOOD, WARNING};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
enum Wish {
    Write,
    /// In the same folder, in place of the page that is there.
    WriteAgain,
    Try,
    Close,
}

const WISHES: [(Wish, &str); 4] = [
    (Wish::Write, "Write it…"),
    (Wish::WriteAgain, "Write it again"),
    (Wish::Try, "Try it in a browser"),
    (Wish::Close, "Close"),
];

/// It outlasts its dialog, so that a scene can be mended and published again.
#[derive(Resource, Default)]
struct Publisher {
    sliders: Vec<Request>,
    choice: FieldChoice,
    keeps_view: bool,
    /// The page of these choices once it has been asked for, and whether it has been written.
    page: Option<Result<Arc<Page>>>,
    is_written: bool,
    /// The one that was last chosen.
    folder: Option<PathBuf>,
    server: Option<Server>,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Publisher>().add_observer(begin).add_observer(write);
    app.add_observer(|_: On<Opened>, mut publisher: ResMut<Publisher>| {
        publisher.sliders.clear();
        publisher.folder = None;
    });
    app.add_systems(Panels, show.in_set(Place::Dialogs));
}

fn begin(command: On<Command>, mut publisher: ResMut<Publisher>, mut dialogs: ResMut<Dialogs>) {
    if *command == Command::Publish {
        publisher.forget_page();
        dialogs.open = Some(Dialog::Publish);
    }
}

fn write(chosen: On<Chosen>, mut publisher: ResMut<Publisher>, mut dialogs: ResMut<Dialogs>) {
    if let Chosen(folder, Purpose::Page) = &*chosen {
        publisher.folder = Some(folder.clone());
        publisher.write(false);
        dialogs.open = Some(Dialog::Publish);
    }
}

impl Publisher {
    fn forget_page(&mut self) {
        self.page = None;
        self.is_written = false;
    }

    /// Only with `force` is an earlier page replaced.
    fn write(&mut self, force: bool) {
        let (Some(Ok(page)), Some(folder)) = (&self.page, &self.folder) else { return };
        match page.write(folder, force) {
            Ok(()) => self.is_written = true,
            Err(error) => self.page = Some(Err(error)),
        }
    }

    /// Makes the page of what is playing, unless it has been.
    fn make(&mut self, playback: &Playback, view: &View, setup: &Setup) -> Option<Arc<Page>> {
        let player = &playback.player;
        let make = || {
            let scene = match self.keeps_view {
                true => player.scene.changed(|file| file.opening = view.as_opening(playback))?,
                false => player.scene.clone(),
            };
            Page::of(&scene, player.replay.as_ref(), &self.sliders, &setup.players).map(Arc::new)
        };
        let page = self.page.take().filter(Result::is_ok).unwrap_or_else(make);
        self.page.insert(page).as_ref().ok().cloned()
    }

    fn try_out(&mut self, page: Arc<Page>) {
        match Server::start(page, 0) {
            Ok(server) => {
                // With no browser to open, the address is still shown.
                let _ = open::that_detached(&server.address);
                self.server = Some(server);
            }
            Err(error) => self.page = Some(Err(error)),
        }
    }

    fn choose(&mut self, ui: &mut Ui, scene: &Scene) {
        let before = (self.sliders.clone(), self.keeps_view);
        ui.label("Sliders let a visitor change a few fields.");
        self.sliders.retain_mut(|slider| ui.horizontal(|ui| row(ui, slider)).inner);
        if self.sliders.len() < MOST_SLIDERS
            && let Some((path, range)) =
                self.choice.show(ui, "Add a slider", scene, scene.parameters())
            && self.sliders.iter().all(|slider| slider.path != path)
        {
            self.sliders.push(Request { label: Some(words_for(&path)), range: Some(range), path });
        }
        ui.checkbox(&mut self.keeps_view, "Open on the view that I have now");
        if before != (self.sliders.clone(), self.keeps_view) {
            self.forget_page();
        }
    }

    fn report(&self, ui: &mut Ui) {
        match &self.page {
            Some(Err(error)) => _ = ui.colored_label(DANGER, in_words(error)),
            Some(Ok(page)) => {
                for warning in &page.warnings {
                    ui.colored_label(WARNING, format!("Warning: {}.", theme::prose(warning)));
                }
                if let Some(folder) = self.folder.as_ref().filter(|_| self.is_written) {
                    let (folder, size) = (folder.display(), page.megabytes());
                    ui.colored_label(
                        GOOD,
                        format!("Wrote {folder}, {size:.1} MB. Copy it to any web host."),
                    );
                }
            }
            None => {}
        }
        if let Some(server) = &self.server {
            ui.label(format!("Until Headway closes, this computer can open {}", server.address));
        }
    }
}

fn in_words(error: &Error) -> String {
    format!(
        "That did not work: {}",
        theme::prose(&error.to_string().replace("add --force", "press Write it again"))
    )
}

/// Returns whether the slider is to stay.
fn row(ui: &mut Ui, slider: &mut Request) -> bool {
    let words = TextEdit::singleline(slider.label.get_or_insert_default()).desired_width(210.0);
    ui.add(words).on_hover_text(&slider.path);
    let (from, to) = slider.range.get_or_insert_default();
    ui.label("from");
    ui.add(drag(from, ""));
    ui.label("to");
    ui.add(drag(to, ""));
    let remove = ui.small_button("×");
    label(&remove, &format!("Remove the slider for {}", slider.path));
    !remove.clicked()
}

fn show(
    mut commands: Commands,
    (canvas, playback, view, setup): (Res<Canvas>, Res<Playback>, Res<View>, Res<Setup>),
    (mut publisher, mut dialogs): (ResMut<Publisher>, ResMut<Dialogs>),
) {
    if !matches!(dialogs.open, Some(Dialog::Publish)) {
        return;
    }
    let room = canvas.context.content_rect().shrink(30.0).size();
    let modal = Modal::new("publish".into()).show(&canvas.context, |ui| {
        ui.set_width(room.x.min(480.0));
        ui.heading("Publish");
        ui.label(
            "This writes a web page in which anyone can open the scene, with nothing installed.",
        );
        ui.separator();
        let most = room.y - 110.0;
        ScrollArea::vertical().max_height(most).min_scrolled_height(most).show(ui, |ui| {
            publisher.choose(ui, &playback.player.scene);
            publisher.report(ui);
        });
        ui.separator();
        let mut pressed = None;
        ui.horizontal(|ui| {
            for (wish, face) in WISHES {
                if (wish != Wish::WriteAgain || publisher.folder.is_some())
                    && ui.button(face).clicked()
                {
                    pressed = Some(wish);
                }
            }
        });
        pressed
    });
    let Some(wish) = modal.should_close().then_some(Wish::Close).or(modal.inner) else { return };
    if wish == Wish::Close {
        dialogs.open = None;
    } else if let Some(page) = publisher.make(&playback, &view, &setup) {
        match wish {
            Wish::Write => commands.trigger(Browse(Purpose::Page)),
            Wish::WriteAgain => publisher.write(true),
            _ => publisher.try_out(page),
        }
    }
}
