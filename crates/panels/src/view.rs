//! How the user has chosen to look at the scene.

use super::document::Opened;
use super::keys::{CAMERAS, Command};
use super::playback::Playback;
use crate::opening;
use crate::storyboard::Cue;
use bevy::prelude::*;
use headway_scene::actor::Who;
use headway_scene::controller::ControllerKind;
use headway_scene::presentation::{Camera, Opening, Overlay, Plot};
use headway_simulation::{Role, VehicleState};
use headway_view::Stage;
use headway_view::aim::Aim;
use headway_view::framing::roving::set_free;

#[derive(Resource, Default)]
pub struct View {
    pub aim: Aim,
    pub overlays: Vec<Overlay>,
    pub plots: Vec<Plot>,
    pub shows_plots: bool,
    /// The compared controllers that are in a storyboard's picture; all if empty.
    pub show: Vec<ControllerKind>,
    pub presenting: bool,
    /// Whether presenting keeps the plots that a film would have.
    pub presents_plots: bool,
    pub fullscreen: bool,
}

impl View {
    /// A scene opens on the view that it names, and a person's drive on what they saw.
    pub fn take_opening(&mut self, playback: &Playback) {
        let cue = opening::cue(&playback.player.scene);
        self.aim = cue.aims[0].0;
        self.overlays = cue.overlays;
        self.plots = opening::plots(&playback.player.scene);
        self.show.clear();
        self.shows_plots = playback.displays().is_none();
        if let Some(moment) = playback.displays() {
            self.aim = Aim {
                follow: Who::first(moment.displays.vehicle),
                ..self.aim.of_kind(Camera::Driver)
            };
        }
    }

    /// As a film's frame, with the plots that that has room for.
    pub fn cue(&self, playback: &Playback, is_directing: bool) -> Cue {
        let (player, driver) =
            (&playback.player, playback.displays().map(|moment| moment.displays.vehicle));
        // A participant saw no overlay or caption.
        let is_bare =
            self.aim.kind == Camera::Driver && driver.map(Who::first) == Some(self.aim.follow);
        let caption = if is_bare { "" } else { player.scene.file.fitting_caption() };
        let mut cue = Cue {
            time: player.time,
            speed: player.speed,
            aims: vec![(self.aim, 1.0)],
            caption: caption.into(),
            has_band: !caption.is_empty(),
            overlays: if is_bare { Vec::new() } else { self.overlays.clone() },
            show: self.show.clone(),
            ..Cue::default()
        };
        cue.show.retain(|kind| is_directing && player.scene.file.compare.contains(kind));
        if if self.presenting { self.presents_plots } else { self.shows_plots } {
            cue.plots = opening::fitting(&self.plots, cue.runs(player).len());
        }
        cue
    }

    /// What a scene has to say to open on it.
    pub fn as_opening(&self, playback: &Playback) -> Opening {
        let shot = self.cue(playback, false).shot_after(None, &[]);
        Opening {
            camera: shot.camera,
            follow: shot.follow,
            zoom: shot.zoom,
            orbit: shot.orbit,
            pan: shot.pan,
            pin: shot.pin,
            overlays: Some(self.overlays.clone()),
            plots: Some(self.plots.clone()),
        }
    }

    /// Turns the camera to `who`, wherever it had been moved.
    pub fn follow(&mut self, who: Who) {
        self.aim = Aim { follow: who, zoom: self.aim.zoom, ..self.aim.of_kind(self.aim.kind) };
    }

    /// Makes the camera one that pans, if it is not, and keeps what it sees.
    pub fn set_free(&mut self, stage: &Stage) {
        if let Some(pane) = stage.panes.first().filter(|_| !self.aim.kind.pans()) {
            self.aim = set_free(pane, self.aim);
        }
    }

    pub fn pin(&mut self, stage: &Stage) {
        let is_seated = self.aim.kind == Camera::Driver;
        self.set_free(stage);
        if let Some(pane) = stage.panes.first().filter(|_| self.aim.pin.is_none()) {
            self.aim.pin = Some(pane.to_map(if is_seated { Vec3::ZERO } else { pane.lens.target }));
            self.aim.pan = default();
        }
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<View>().add_observer(obey);
    app.add_observer(|_: On<Opened>, mut view: ResMut<View>, playback: Res<Playback>| {
        view.take_opening(&playback)
    });
}

fn obey(command: On<Command>, mut view: ResMut<View>, playback: Res<Playback>, stage: Res<Stage>) {
    match *command {
        Command::Camera(index) => {
            let followed = playback.actor(view.aim.follow);
            if CAMERAS[index].0 == Camera::Platoon
                && followed.is_none_or(|car| car.role == Role::Traffic)
            {
                view.aim.follow = default();
            }
            view.aim = match (CAMERAS[index].0, stage.panes.first()) {
                (Camera::Free, Some(pane)) => set_free(pane, view.aim),
                (kind, _) => view.aim.of_kind(kind),
            }
        }
        Command::Pin if view.aim.pin.is_some() => view.aim.pin = None,
        Command::Pin => view.pin(&stage),
        Command::Follow(change) => {
            let mut cars = playback.player.runs[0].vehicles(playback.player.time);
            cars.retain(|car| car.role != Role::Traffic);
            let place = cars.iter().position(|car| car.is(view.aim.follow)).unwrap_or(0);
            if let Some(next) = cars.get(place.saturating_add_signed(change)).or(cars.last()) {
                view.follow(VehicleState::who(next));
            }
        }
        Command::Plots if view.presenting => view.presents_plots ^= true,
        Command::Plots => view.shows_plots ^= true,
        Command::Present => view.presenting ^= true,
        Command::Back => view.presenting = false,
        Command::Fullscreen => view.fullscreen ^= true,
        _ => {}
    }
}
