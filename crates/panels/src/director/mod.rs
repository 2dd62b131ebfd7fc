//! The storyboard. While its panel is open, the picture is framed and dressed as the film will be.

mod panel;

use super::buttons::Buttons;
use super::canvas::{Canvas, Panels, Place, Side, Sidebar, shows};
use super::document::{Document, Opened};
use super::keys::Command;
use super::playback::{Playback, Preview};
use super::view::View;
use crate::opening;
use crate::storyboard::{Clip, Cue, HOLD, Storyboard};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use headway_view::aim::Aim;
use headway_view::hud::cards::Card;

/// The film seconds that a new shot lasts.
const NEW_SHOT: f64 = 4.0;

#[derive(Resource, Default)]
pub struct Director {
    pub selected: Option<usize>,
    /// Whether the selected clip is new, so that typing goes to its text.
    is_new: bool,
    /// Whether the selected clip, if it is a card, covers the picture.
    shows_card: bool,
    /// The time and the camera of the last frame.
    last_view: Option<(f64, Aim)>,
}

#[derive(SystemParam)]
pub struct Directing<'w> {
    pub director: ResMut<'w, Director>,
    pub document: ResMut<'w, Document>,
    pub playback: ResMut<'w, Playback>,
    pub view: ResMut<'w, View>,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Director>();
    app.add_observer(|_: On<Opened>, mut director: ResMut<Director>| *director = default());
}

/// The panel in which the storyboard is made.
pub fn editing(app: &mut App) {
    let show = |mut canvas: ResMut<Canvas>, mut directing: Directing, mut buttons: Buttons| {
        canvas.side(0.0, |ui| directing.fill(ui, &mut buttons));
    };
    app.add_observer(obey);
    app.add_systems(Panels, show.run_if(shows(Side::Storyboard)).in_set(Place::Side));
}

fn obey(command: On<Command>, mut directing: Directing, mut sidebar: ResMut<Sidebar>) {
    match *command {
        Command::Storyboard => sidebar.toggle(Side::Storyboard),
        Command::AddShot | Command::AddCard => directing.add_clip(*command == Command::AddCard),
        Command::Preview => {
            if !directing.view.presenting {
                sidebar.0 = Some(Side::Storyboard);
            }
            directing.toggle_preview();
        }
        _ => {}
    }
}

fn hundredths(time: f64) -> f64 {
    (time * 100.0).round() / 100.0
}

impl Directing<'_> {
    pub fn storyboard(&self) -> Storyboard {
        Storyboard::of(&self.document.file.storyboard, opening::cue(&self.playback.player.scene))
    }

    /// As it will be filmed.
    fn film_board(&self) -> Storyboard {
        let scene = &self.playback.player.scene;
        Storyboard::of(&scene.file.fitting_shots(), opening::cue(scene))
    }

    /// What is on show: the preview, or the user's own view with the words of the clip that they
    /// are editing.
    pub fn cue(&mut self, is_directing: bool) -> Cue {
        // A card that is being edited gives way as soon as the user looks for the next shot.
        let now = Some((self.playback.player.time, self.view.aim));
        let has_moved = std::mem::replace(&mut self.director.last_view, now) != now;
        self.director.shows_card &= !has_moved;
        if let Some(preview) = &self.playback.preview {
            return self.film_board().at(preview.time);
        }
        let mut cue = self.view.cue(&self.playback, is_directing);
        if !is_directing || self.view.presenting || self.document.file.storyboard.is_empty() {
            return cue;
        }
        let board = self.film_board();
        cue.has_band = board.has_captions();
        cue.caption.clear();
        match self.director.selected.and_then(|index| board.clips.into_iter().nth(index)) {
            Some(Clip::Shot { cue: shot, .. }) => {
                cue.caption = shot.caption;
                if self.view.shows_plots && shot.plots == self.view.plots {
                    cue.plots = shot.plots;
                }
            }
            Some(Clip::Card { title, text, .. }) if self.director.shows_card => {
                cue.card = Some(Card { title, text, opacity: 1.0 });
            }
            _ => {}
        }
        cue
    }

    /// Makes a cue the window's own view, from which the user can go on.
    fn take_view(&mut self, cue: &Cue) {
        let (view, player) = (&mut *self.view, &mut self.playback.player);
        view.aim = cue.aims[cue.aims.len() - 1].0;
        view.overlays.clone_from(&cue.overlays);
        view.shows_plots = !cue.plots.is_empty();
        if view.shows_plots {
            view.plots.clone_from(&cue.plots);
        }
        view.show.clone_from(&cue.show);
        player.speed = cue.speed;
        player.playing = false;
        player.seek(cue.time);
    }

    /// Plays the film, or pauses it.
    pub fn toggle_preview(&mut self) {
        let length = self.storyboard().length();
        match &mut self.playback.preview {
            Some(preview) if preview.time < length => preview.playing ^= true,
            other => *other = Some(Preview { time: 0.0, playing: true }),
        }
        self.playback.looping = false;
    }

    /// Lets `elapsed` seconds of any preview pass.
    pub fn run_preview(&mut self, elapsed: f64) {
        let Some(mut preview) = self.playback.preview.take() else { return };
        let board = self.storyboard();
        let player = &mut self.playback.player;
        let passed = if preview.playing && player.caught_up() { elapsed } else { 0.0 };
        preview.time = (preview.time + passed).clamp(0.0, board.length());
        preview.playing &= preview.time < board.length();
        player.playing = false;
        player.seek(board.at(preview.time).time);
        self.playback.preview = Some(preview).filter(|_| !board.clips.is_empty());
    }

    /// Leaves the preview, keeping the view that it had come to.
    pub fn end_preview(&mut self) {
        if let Some(preview) = self.playback.preview.take() {
            let board = self.storyboard();
            self.director.selected = board.find(preview.time).map(|found| found.0);
            self.take_view(&board.at(preview.time));
        }
    }

    /// Gives the preview a command that is about playing, and leaves it for one that changes the
    /// view. True if that is all.
    pub fn steers_preview(&mut self, command: Command) -> bool {
        use Command::{Film, Fullscreen, Help, Present, Save};
        let Some(preview) = &mut self.playback.preview else { return false };
        match command {
            Command::Play => self.toggle_preview(),
            Command::Restart => *preview = Preview { time: 0.0, playing: true },
            Command::Skip(seconds) => preview.time += seconds,
            Command::Step(frames) => {
                *preview = Preview { time: preview.time + frames as f64 / 30.0, playing: false }
            }
            Present | Fullscreen | Command::Preview | Film | Save | Help => return false,
            Command::Back if self.view.presenting => return false,
            _ => {
                self.end_preview();
                return false;
            }
        }
        true
    }

    /// A shot of the present view, from the present time.
    fn present_shot(&self) -> Clip {
        let duration = self.playback.player.scene.duration;
        let mut cue =
            Cue { caption: String::new(), has_band: false, ..self.view.cue(&self.playback, true) };
        let latest = duration - NEW_SHOT.min(0.5 * duration) * 0.25;
        cue.time = hundredths(cue.time.min(latest)).min(0.99 * duration);
        Clip::Shot {
            until: hundredths(cue.time + NEW_SHOT * cue.speed).min(duration),
            cue,
            glide: 0.0,
        }
    }

    fn add_clip(&mut self, is_card: bool) {
        let mut board = self.storyboard();
        let title = self.playback.player.scene.title().unwrap_or("Title".into());
        let clip = if is_card {
            Clip::Card { title, text: String::new(), hold: HOLD }
        } else {
            self.present_shot()
        };
        let place = self
            .director
            .selected
            .map_or(usize::MAX, |selected| selected + 1)
            .min(board.clips.len());
        board.clips.insert(place, clip);
        self.director.selected = Some(place);
        self.director.is_new = true;
        self.director.shows_card = true;
        self.playback.player.playing = false;
        self.document.edit(|file| file.storyboard = board.shots(&file.compare));
        self.playback.follow(&mut self.document);
    }
}
