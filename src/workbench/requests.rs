//! What one panel can ask of another, and what all are told.

use bevy::prelude::*;
pub use headway_panels::document::Opened;
use std::path::PathBuf;

/// Where the window finds things.
#[derive(Resource)]
pub struct Setup {
    /// This program, for work in other processes.
    pub program: PathBuf,
    /// The folder of what is remembered from one start to the next.
    pub settings: PathBuf,
    /// Where a file is first looked for.
    pub folder: PathBuf,
    /// Where the player for a page may be.
    pub players: Vec<PathBuf>,
}

/// What the user wants to do in place of the present document.
#[derive(Clone)]
pub enum Leaving {
    Quit,
    Open(PathBuf),
    /// A scene that starts from this text.
    New(&'static str),
    /// One that has no file yet.
    Scene(Box<headway_scene::Scene>),
    /// Another protocol, or with none a new one.
    Study(Option<PathBuf>),
}

/// Why a file is chosen.
#[derive(Clone)]
pub enum Purpose {
    Open,
    OpenRun,
    /// And what to do afterwards.
    Save(Option<Leaving>),
    SaveProtocol(Option<Leaving>),
    Export,
    /// For a published page.
    Page,
    Drive,
    Film,
    /// For what the panel of many runs has found.
    Findings,
    Logo,
    Road,
    /// For this entry of this platoon's vehicles.
    Model(usize, usize),
}

/// Asks first if that would drop any work.
#[derive(Event)]
pub struct Leave(pub Leaving);

#[derive(Event)]
pub struct Quit;

/// Saves the scene, asking where if need be, and then leaves if told to.
#[derive(Event)]
pub struct Save(pub Option<Leaving>);

#[derive(Event)]
pub struct Browse(pub Purpose);

#[derive(Event)]
pub struct Chosen(pub PathBuf, pub Purpose);

/// The document is a new one, to be built by hand.
#[derive(Event)]
pub struct Begun;
