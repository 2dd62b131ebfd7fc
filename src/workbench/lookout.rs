//! A thread that looks out for what a sleeping window cannot: Ctrl-C, a change to the scene's file,
//! and work in the background.

use super::document::{Document, stamp};
use super::explore::Explorer;
use super::jobs::Jobs;
use super::notices::Notices;
use super::playback::Playback;
use super::study::Study;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::winit::{EventLoopProxyWrapper, WinitUserEvent};
use headway_panels::rest::Rest;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// How often that thread looks.
const ROUND: Duration = Duration::from_millis(300);

/// Set by Ctrl-C, on which the window clears up and closes.
#[derive(Resource)]
pub struct Interrupt(pub &'static AtomicBool);

/// What the window tells that thread.
#[derive(Default)]
struct Notes {
    file: Mutex<Option<PathBuf>>,
    is_waiting: AtomicBool,
}

#[derive(Resource, Default)]
struct SharedNotes(Arc<Notes>);

pub fn plugin(app: &mut App) {
    app.init_resource::<SharedNotes>();
    app.add_systems(Startup, post_lookout).add_systems(PostUpdate, brief);
}

fn post_lookout(notes: Res<SharedNotes>, proxy: Res<EventLoopProxyWrapper>, stop: Res<Interrupt>) {
    let (notes, proxy, stop) = (notes.0.clone(), (**proxy).clone(), stop.0);
    std::thread::spawn(move || {
        let mut last = None;
        loop {
            std::thread::sleep(ROUND);
            let file = notes.file.lock().unwrap_or_else(PoisonError::into_inner).clone();
            let now = file.as_deref().and_then(stamp);
            let has_news = std::mem::replace(&mut last, now) != now
                || notes.is_waiting.load(Ordering::Relaxed)
                || stop.load(Ordering::Relaxed);
            if has_news && proxy.send_event(WinitUserEvent::WakeUp).is_err() {
                return;
            }
        }
    });
}

/// All that can keep the window awake.
#[derive(SystemParam)]
struct Doings<'w> {
    document: Res<'w, Document>,
    playback: Res<'w, Playback>,
    notices: Res<'w, Notices>,
    jobs: Res<'w, Jobs>,
    study: Res<'w, Study>,
    explorer: Res<'w, Explorer>,
}

impl Doings<'_> {
    /// Whether it has something to look at again before long.
    fn is_waiting(&self) -> bool {
        let looks_ahead = self.playback.is_looking_ahead();
        let works = !self.jobs.0.is_empty() || self.study.is_busy() || self.explorer.is_busy();
        looks_ahead || works || self.notices.passing.is_some()
    }
}

fn brief(
    doings: Doings,
    notes: Res<SharedNotes>,
    mut rest: ResMut<Rest>,
    mut was_waiting: Local<Option<bool>>,
) {
    let (notes, is_waiting) = (&notes.0, doings.is_waiting());
    notes.file.lock().unwrap_or_else(PoisonError::into_inner).clone_from(&doings.document.path);
    notes.is_waiting.store(is_waiting, Ordering::Relaxed);
    rest.has_news = was_waiting.replace(is_waiting) != Some(is_waiting);
    // A participant's window needs the graphics card more than this one does.
    rest.gives_way = doings.study.is_busy();
}
