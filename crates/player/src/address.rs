//! The part of the page's address after `#`, which keeps the moment, the view and the changes.
//!
//! It has only what differs from the page as it opens, as in `t=12.5&camera=chase&design.h=0.4`.
//! Anyone can write one, so it holds nothing but numbers and names that are known.

use crate::layout::Screen;
use crate::published::{Changes, Published};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use headway_base::choice::Choice;
use headway_panels::director::Directing;
use headway_panels::keys::SPEEDS;
use headway_panels::live::Live;
use headway_panels::notices::Notices;
use headway_panels::playback::Preview;
use headway_panels::storyboard::Cue;
use headway_scene::check::Fields;
use headway_scene::presentation::Opening;
use headway_view::Frame;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'.').remove(b',').remove(b'-').remove(b'_').remove(b'*');
/// An address with more parts than this is cut short.
const MOST_PARTS: usize = 200;

#[derive(Resource, Default)]
pub struct Address {
    /// One that is still to be gone to.
    pub wanted: Option<String>,
    /// That of what is on show.
    pub now: String,
    /// The view that needs no words.
    opening: Opening,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Address>();
    app.add_systems(Update, (go.before(Frame::Fill), note.after(Frame::Fill)));
}

#[derive(SystemParam)]
struct Page<'w> {
    directing: Directing<'w>,
    published: ResMut<'w, Published>,
    screen: Res<'w, Screen>,
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

fn pair(text: &str) -> Option<(f64, f64)> {
    let (first, second) = text.split_once(',')?;
    number(first).zip(number(second))
}

fn choices<T: Choice + PartialEq>(text: &str) -> Option<Vec<T>> {
    let mut all = Vec::new();
    for name in text.split(',').filter(|name| !name.is_empty()) {
        all.push(T::named(name).filter(|choice| !all.contains(choice))?);
    }
    Some(all)
}

fn names<T: Choice>(choices: &[T]) -> String {
    choices.iter().map(|choice| choice.name()).collect::<Vec<&str>>().join(",")
}

/// Takes a part that changes the run. `None` if it is not one, or is not understood.
fn change(changes: &mut Changes, published: &Published, key: &str, value: &str) -> Option<()> {
    match key {
        "compare" => changes.controllers = Some(choices(value).filter(|own| !own.is_empty())?),
        "brake" => changes.events.push((Live::Brake, number(value)?)),
        "cut-radio" => changes.events.push((Live::CutRadio, number(value)?)),
        "cut-in" => {
            let (time, who) = value.split_once(',')?;
            changes.events.push((Live::CutIn(who.parse().ok()?), number(time)?));
        }
        _ => {
            let index = published.sliders.iter().position(|slider| slider.path == key)?;
            let (slider, value) = (&published.sliders[index], number(value)?);
            let (from, to) = slider.range;
            let fits = (from..=to).contains(&value) && (!slider.is_whole || value.fract() == 0.0);
            changes.values.insert(index, Some(value).filter(|_| fits)?);
        }
    }
    Some(())
}

/// The same for a part about the camera, the overlays or the plots.
fn look(opening: &mut Opening, key: &str, value: &str) -> Option<()> {
    match key {
        "camera" => opening.camera = Some(Choice::named(value)?),
        "follow" => opening.follow = Some(value.parse().ok()?),
        "zoom" => opening.zoom = Some(number(value)?),
        "orbit" => opening.orbit = Some(pair(value)?),
        "pan" => opening.pan = Some(pair(value)?),
        "pin" => opening.pin = Some(pair(value)?),
        "overlays" => opening.overlays = Some(choices(value)?),
        "signals" => opening.plots = Some(choices(value)?),
        _ => return None,
    }
    Some(())
}

impl Page<'_> {
    /// The same for a part about the clock or the panels.
    fn set(&mut self, key: &str, value: &str) -> Option<()> {
        let Directing { playback, view, .. } = &mut self.directing;
        match key {
            "t" => playback.player.time = number(value).filter(|time| *time >= 0.0)?,
            "film" if !playback.player.scene.file.storyboard.is_empty() => {
                let time = number(value).filter(|time| *time >= 0.0)?;
                playback.preview = Some(Preview { time, playing: false });
            }
            "pace" => {
                let paces = SPEEDS[0]..=SPEEDS[SPEEDS.len() - 1];
                playback.player.speed = number(value).filter(|pace| paces.contains(pace))?;
            }
            "plots" => view.shows_plots = ["off", "on"].iter().position(|own| *own == value)? == 1,
            "present" => view.presenting = true,
            "loop" => playback.looping = true,
            "play" => {}
            _ => return None,
        }
        Some(())
    }

    /// As the page opens, but for its changes.
    fn reset(&mut self) {
        let Directing { playback, view, document, .. } = &mut self.directing;
        playback.dismiss_guest(document);
        playback.follow(document);
        view.take_opening(playback);
        view.shows_plots = !self.screen.is_low;
        view.presenting = false;
        playback.preview = None;
        playback.looping = false;
        playback.player.time = 0.0;
        playback.player.speed = 1.0;
    }

    /// Returns whether all of it was understood and could be done.
    fn go_to(&mut self, address: &str, usual: &mut Opening) -> bool {
        let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let parts = address.trim_start_matches('#').split('&').filter(|part| !part.is_empty());
        let mut parts: Vec<(String, String)> = parts
            .map(|part| part.split_once('=').unwrap_or((part, "")))
            .map(|(key, value)| (decoded(key), decoded(value)))
            .take(MOST_PARTS)
            .collect();
        let has = |wanted: &str| parts.iter().any(|part| part.0 == wanted);
        let plays = has("play") || !(has("t") || has("film"));

        let (mut changes, mut opening) = (Changes::default(), Opening::default());
        parts.retain(|(key, value)| change(&mut changes, &self.published, key, value).is_none());
        parts.retain(|(key, value)| look(&mut opening, key, value).is_none());
        let document = &mut self.directing.document;
        if usual.is_usual() {
            self.directing.view.take_opening(&self.directing.playback);
            *usual = self.directing.view.as_opening(&self.directing.playback);
        }
        let is_possible = self.published.apply(changes, document).is_ok();
        self.reset();
        let is_seen = self.take_view(usual, opening);
        parts.retain(|(key, value)| self.set(key, value).is_none());
        let playback = &mut *self.directing.playback;
        playback.player.playing = plays;
        playback.preview.iter_mut().for_each(|preview| preview.playing = plays);
        is_possible && is_seen && parts.is_empty()
    }

    /// Looks as `opening` says, and otherwise as is `usual`. False if the scene does not allow that.
    fn take_view(&mut self, usual: &Opening, opening: Opening) -> bool {
        let Directing { view, document, .. } = &mut self.directing;
        let mut cue = Cue { aims: vec![(default(), 1.0)], ..default() };
        cue.take(&usual.as_shot());
        let unchecked = cue.clone();
        cue.take(&opening.as_shot());
        let whole = Opening { camera: Some(cue.aims[0].0.kind), plots: None, ..opening.clone() };
        let (scene, follow) = (&document.scene, cue.aims[0].0.follow);
        let is_known = scene.names.check(&Fields::top(), "follow", follow).is_ok();
        let is_allowed =
            opening.is_usual() || (is_known && scene.changed(|file| file.opening = whole).is_ok());
        let cue = if is_allowed { cue } else { unchecked };
        view.aim = cue.aims[0].0;
        view.overlays = cue.overlays;
        view.plots = cue.plots;
        is_allowed
    }

    fn spell(&self, usual: &Opening) -> String {
        let Directing { playback, view, document, .. } = &self.directing;
        let (player, mut parts) = (&playback.player, Vec::<(&str, String)>::new());
        let rounded = |time: f64| ((time * 1e3).round() / 1e3).to_string();
        let flag = |key, is_set: bool| is_set.then(|| (key, String::new()));
        match &playback.preview {
            Some(preview) => parts.push(("film", rounded(preview.time))),
            None => parts.push(("t", rounded(player.time))),
        }
        let plays = playback.preview.as_ref().map_or(player.playing, |preview| preview.playing);
        parts.extend(flag("play", plays).into_iter().chain(flag("loop", playback.looping)));
        parts.extend((player.speed != 1.0).then(|| ("pace", player.speed.to_string())));
        let changes = self.published.changes(document);
        for (index, value) in changes.values {
            parts.push((&self.published.sliders[index].path, value.to_string()));
        }
        parts.extend(changes.controllers.map(|kinds| ("compare", names(&kinds))));
        parts.extend(changes.events.into_iter().map(|(live, time)| match live {
            Live::Brake => ("brake", time.to_string()),
            Live::CutRadio => ("cut-radio", time.to_string()),
            Live::CutIn(who) => ("cut-in", format!("{time},{who}")),
        }));
        parts.extend(spell_view(view.as_opening(playback), usual));
        if view.shows_plots == self.screen.is_low {
            parts.push(("plots", if view.shows_plots { "on" } else { "off" }.into()));
        }
        parts.extend(flag("present", view.presenting));
        let part = |(key, value): (&str, String)| {
            let [key, value] =
                [key, &value].map(|text| utf8_percent_encode(text, ESCAPED).to_string());
            if value.is_empty() { key } else { format!("{key}={value}") }
        };
        parts.into_iter().map(part).collect::<Vec<String>>().join("&")
    }
}

fn spell_view<'a>(now: Opening, usual: &Opening) -> impl Iterator<Item = (&'a str, String)> {
    let both = |(first, second): (f64, f64)| format!("{first},{second}");
    // To name a camera is to start it afresh, so then all that has been done to it is said too.
    let stance = |view: &Opening| (view.camera, view.zoom, view.pan, view.pin);
    let has_moved = stance(&now) != stance(usual);
    let parts = [
        ("camera", now.camera.map(|kind| kind.name().into()), has_moved),
        ("follow", now.follow.map(|who| who.to_string()), now.follow != usual.follow),
        ("zoom", now.zoom.map(|zoom| zoom.to_string()), has_moved),
        ("orbit", now.orbit.map(both), now.orbit != usual.orbit),
        ("pan", now.pan.map(both), has_moved),
        ("pin", now.pin.map(both), has_moved),
        ("overlays", now.overlays.as_deref().map(names), now.overlays != usual.overlays),
        ("signals", now.plots.as_deref().map(names), now.plots != usual.plots),
    ];
    parts.into_iter().filter_map(|(key, value, is_news)| Some((key, value.filter(|_| is_news)?)))
}

fn go(mut address: ResMut<Address>, mut page: Page, mut notices: ResMut<Notices>) {
    if let Some(wanted) = address.wanted.take() {
        let fits = page.go_to(&wanted, &mut address.opening);
        notices.standing = (!fits).then_some(
"A part of this page's address does not fit the scene. It has been left out, so this may not be what its sender saw.");
    }
}

/// A visitor's drive is theirs alone, so the address stays as it was before it.
fn note(mut address: ResMut<Address>, page: Page) {
    if page.directing.playback.guest.is_none() {
        address.now = page.spell(&address.opening);
    }
}
