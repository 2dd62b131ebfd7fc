//! What is playing, and the commands that move its clock or add to it.

use super::document::Document;
use super::document::Opened;
use super::keys::{Command, SPEEDS};
use super::live::Live;
use super::notices::Notices;
use super::view::View;
use bevy::prelude::*;
use headway_base::error::Result;
use headway_output::playback::{Player, SeekableRun};
use headway_scene::actor::Who;
use headway_scene::file::SceneFile;
use headway_simulation::VehicleState;
use headway_study::cabin::displays::Moment;
use headway_study::replay::{self, Seen};
use std::sync::Arc;

/// The film as it plays in the window.
pub struct Preview {
    /// Film seconds.
    pub time: f64,
    pub playing: bool,
}

#[derive(Resource)]
pub struct Playback {
    pub player: Player,
    pub looping: bool,
    pub preview: Option<Preview>,
    /// What the run is called that plays in the document's place, if one does.
    pub guest: Option<String>,
    /// Whether a person is at the wheel now, so that the clock is theirs.
    pub is_driving: bool,
    /// What the driver saw, if the document is a person's drive.
    pub seen: Option<Seen>,
    /// Why that could not be read.
    lost: Option<String>,
    /// The state of the document that was last taken up.
    followed: Arc<SceneFile>,
}

impl Playback {
    pub fn new(document: &Document) -> Result<Self> {
        let read = document
            .replay
            .as_ref()
            .map_or(Ok(None), |stored| replay::read(&stored.folder, &stored.scene));
        Ok(Self {
            player: Player::new(&document.scene, document.replay.clone())?,
            looping: false,
            preview: None,
            guest: None,
            is_driving: false,
            lost: read.as_ref().err().map(replay::lost),
            seen: read.ok().flatten(),
            followed: document.scene.file.clone(),
        })
    }

    /// Plays another scene, until the document changes or is [taken up](Self::dismiss_guest) again.
    pub fn receive(&mut self, player: Player, name: String) {
        self.player = player;
        self.guest = Some(name);
        self.preview = None;
        self.looping = false;
    }

    pub fn dismiss_guest(&mut self, document: &Document) {
        if self.guest.is_some()
            && let Ok(own) = Self::new(document)
        {
            *self = own;
            self.player.playing = false;
        }
    }

    /// Plays the document's scene, if it has changed.
    pub fn follow(&mut self, document: &mut Document) {
        if Arc::ptr_eq(&self.followed, &document.scene.file) {
            return;
        }
        self.dismiss_guest(document);
        self.looping = false;
        if let Err(error) = self.player.change_scene(&document.scene) {
            document.error = Some(error);
            document.scene = self.player.scene.clone();
        }
        self.followed = document.scene.file.clone();
    }

    /// The driver's displays now, unless the scene has been changed from the one that they drove.
    pub fn displays(&self) -> Option<Moment<'_>> {
        let seen = self.seen.as_ref()?;
        let is_theirs = self.player.driven.is_some()
            || self.player.replay.as_ref()?.stands_for(&self.player.scene);
        is_theirs.then(|| seen.displays.at(self.player.time))
    }

    /// That actor, if it is on the road in the first run.
    pub fn actor(&self, who: Who) -> Option<VehicleState> {
        self.player.runs[0].vehicles(self.player.time).into_iter().find(|car| car.is(who))
    }

    /// Whether the plots have still to be filled in.
    pub fn is_looking_ahead(&self) -> bool {
        !self.player.runs.iter().all(SeekableRun::is_known)
    }

    pub fn has_room_to_cut_in(&self) -> bool {
        self.player.scene.on_road() && self.player.scene.road.runs.len() > 1
    }

    pub fn rewind(&mut self) {
        self.player.seek(0.0);
        self.player.playing = false;
    }
}

pub fn plugin(app: &mut App) {
    app.add_observer(move_clock).add_observer(add_event);
    app.add_observer(
        |_: On<Opened>,
         playback: Res<Playback>,
         document: Res<Document>,
         mut notices: ResMut<Notices>| {
            if let Some(remarks) = playback.lost.clone().or(document.remarks()) {
                notices.tell(remarks);
            }
        },
    );
}

fn move_clock(command: On<Command>, mut playback: ResMut<Playback>) {
    let player = &mut playback.player;
    match *command {
        Command::Play if !player.at_end() => player.playing ^= true,
        Command::Play | Command::Restart => {
            // One that has been paused stays so, at the start, where vehicles can be moved.
            player.playing |= player.at_end();
            player.time = 0.0;
        }
        Command::Step(ticks) => player.step(ticks),
        Command::Skip(seconds) => player.seek(player.time + seconds),
        Command::Pace(change) => {
            let index = SPEEDS.partition_point(|speed| *speed < player.speed);
            player.speed = SPEEDS[index.saturating_add_signed(change).min(SPEEDS.len() - 1)];
        }
        _ => {}
    }
}

/// Adds a live button's event to the scene, at the first tick that is still open to change. A run
/// is so always just its scene, and can be saved, replayed and filmed.
fn add_event(
    command: On<Command>,
    mut playback: ResMut<Playback>,
    mut document: ResMut<Document>,
    view: Res<View>,
) {
    let second = Who::first(playback.player.scene.vehicles.len().min(2) - 1);
    let followed = playback.actor(view.aim.follow).filter(|car| car.number > 0);
    let live = match *command {
        Command::Brake => Live::Brake,
        Command::CutRadio => Live::CutRadio,
        Command::CutIn => Live::CutIn(followed.map_or(second, |car| car.who())),
        _ => return,
    };
    let time = playback.player.runs[0].latest_time() + live.notice();
    let event = live.event(&playback.player.scene, time);
    document.edit(|file| file.events.push(event));
    playback.follow(&mut document);
}
