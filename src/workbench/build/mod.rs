//! Building a scene in the picture, while the editor is open.
//!
//! A tool or a drag proposes a [`Change`] for the place under the pointer. That is tried on the scene
//! and drawn as an outline, and it is made only if the scene stays sound.

mod gestures;
mod ground;
mod handles;
mod routes;
mod toolbar;

use super::canvas::{Panels, Place, Side, Sidebar, shows};
use super::document::Document;
use super::keys::Command;
use super::notices::Notices;
use super::playback::Playback;
use super::requests::{Begun, Opened};
use super::things::{Change, Part, PickRoute, Remove, Select, Selection, Spot, Thing};
use super::view::View;
use bevy::ecs::system::SystemParam;
use bevy::math::DVec2;
use bevy::prelude::*;
use headway_scene::presentation::{Camera, Overlay};
use headway_view::aim::Aim;
use headway_view::hud::placement::Space;

/// The road that is kept in sight at each end of a platoon that is being built, m.
const ROOM: f64 = 25.0;
/// The length of road that the free camera surely takes in, m.
const SEEN_AT_ZOOM_1: f32 = 34.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tool {
    #[default]
    Select,
    Add(Part),
    /// Of this kind of action, for the vehicle that is clicked.
    Event(usize),
    /// Of this flow, or else the scene's own.
    Route(Option<usize>),
}

#[derive(Resource, Default)]
struct Builder {
    tool: Tool,
    /// Those of a route that have been picked so far.
    stops: Vec<Spot>,
    /// How many metres and how many lanes the pointer is from what it holds.
    grab: (f64, i32),
    /// What was last proposed, and why it cannot be, if so.
    trial: Option<(headway_scene::file::SceneFile, Option<String>)>,
}

/// All that a change by hand touches.
#[derive(SystemParam)]
pub struct Site<'w> {
    builder: ResMut<'w, Builder>,
    pub document: ResMut<'w, Document>,
    playback: ResMut<'w, Playback>,
    view: ResMut<'w, View>,
    pub selection: ResMut<'w, Selection>,
    notices: ResMut<'w, Notices>,
}

pub fn plugin(app: &mut App) {
    let is_open = shows(Side::Editor);
    let is_at_work =
        |view: Res<View>, document: Res<Document>| !view.presenting && document.error.is_none();
    app.init_resource::<Builder>().init_resource::<Selection>();
    app.add_systems(Panels, toolbar::show.run_if(is_open.clone()).in_set(Place::Tools));
    app.add_systems(
        Panels,
        gestures::heed.run_if(is_open).run_if(is_at_work).in_set(Place::OverPicture),
    );
    app.add_observer(obey).add_observer(begin);
    app.add_observer(|select: On<Select>, mut site: Site, mut sidebar: ResMut<Sidebar>| {
        site.selection.0 = Some(select.0);
        sidebar.0 = Some(Side::Editor);
    });
    app.add_observer(|remove: On<Remove>, mut site: Site| {
        let document = &site.document;
        if remove.0.is_in(&document.file) {
            let scene = Some(&document.scene).filter(|_| document.error.is_none());
            let change = Change::remove(&document.file, scene, remove.0);
            site.make(change);
        }
    });
    app.add_observer(|pick: On<PickRoute>, mut site: Site| site.take(Tool::Route(pick.0)));
    app.add_observer(|_: On<Opened>, mut site: Site| {
        *site.builder = default();
        site.selection.0 = None;
    });
}

impl Site<'_> {
    /// Tells of a change, and keeps the camera on its vehicle.
    pub fn heed(&mut self, change: &Change) {
        if !change.remarks.is_empty() {
            self.notices.tell(change.remarks.join(" "));
        }
        self.view.aim.follow = change.numbers.who(self.view.aim.follow).unwrap_or_default();
    }

    pub fn make(&mut self, change: Change) {
        self.heed(&change);
        self.selection.0 = change.thing;
        self.builder.trial = None;
        self.document.file = change.file;
        self.document.check();
        // Which ids are left is known only once the scene has been checked.
        while let Some((index, "follow")) = self.document.faulty_clip()
            && self.document.file.storyboard[index].follow.replace(default()) != Some(default())
        {
            self.notices.tell(format!(
                "Shot {} has lost its vehicle, and now follows the leader.",
                index + 1
            ));
            self.view.aim.follow = default();
            self.document.check();
        }
        self.document.settle();
    }

    /// Why the scene would not be sound after `change`.
    fn fault_of(&mut self, change: &Change) -> Option<String> {
        self.builder.trial.take_if(|trial| trial.0 != change.file);
        let scene = &self.document.scene;
        let tried = || {
            (
                change.file.clone(),
                scene
                    .changed(|file| file.clone_from(&change.file))
                    .err()
                    .map(|error| error.message),
            )
        };
        self.builder.trial.get_or_insert_with(tried).1.clone()
    }

    /// Draws a free camera back if the selected platoon, with room for one more, has outgrown the
    /// picture.
    fn keep_in_sight(&mut self, space: &Space) {
        let (scene, aim) = (&self.document.scene, &mut self.view.aim);
        let platoon = match self.selection.0 {
            Some(Thing::Platoon(index)) => scene.platoons.get(index),
            Some(Thing::Vehicle(number)) => {
                scene.platoons.iter().find(|own| own.members.contains(&number))
            }
            _ => None,
        };
        let Some(platoon) = platoon.filter(|_| aim.kind == Camera::Free && aim.pin.is_none())
        else {
            return;
        };
        let [head, tail] = [(platoon.members.start, ROOM), (platoon.members.end - 1, -ROOM)]
            .map(|(number, room)| scene.vehicles[number].position + room);
        let is_seen = |position: f64| {
            ground::seen(space, position, platoon.lane.into())
                .is_some_and(|at| space.rect.contains(at))
        };
        if !(is_seen(head) && is_seen(tail)) {
            let middle = scene.road.point(0.4 * head + 0.6 * tail, 0.0);
            aim.pan += DVec2::new(middle.x, middle.y) - space.pane.to_map(space.pane.lens.target);
            aim.zoom_by((SEEN_AT_ZOOM_1 / (head - tail) as f32 / aim.zoom).min(1.0));
        }
    }

    fn take(&mut self, tool: Tool) {
        self.builder.tool = tool;
        self.builder.stops.clear();
        self.playback.looping = false;
        match tool {
            // Vehicles are placed where they start.
            Tool::Add(Part::Vehicle(_) | Part::Platoon) => self.playback.rewind(),
            Tool::Route(_) if self.view.aim.kind != Camera::Map => {
                self.view.aim = self.view.aim.of_kind(Camera::Map)
            }
            Tool::Add(_) | Tool::Event(_) => self.playback.player.playing = false,
            _ => {}
        }
    }
}

fn obey(command: On<Command>, mut commands: Commands, mut site: Site, sidebar: Res<Sidebar>) {
    match (*command, site.selection.0) {
        _ if !sidebar.is(Side::Editor) => {}
        (Command::Delete, Some(thing)) => commands.trigger(Remove(thing)),
        (Command::Back, _) if site.builder.tool != Tool::Select => site.take(Tool::Select),
        (Command::Back, _) => site.selection.0 = None,
        (Command::Undo | Command::Redo, _) => site.builder.stops.clear(),
        _ => {}
    }
}

/// A new scene stands still, and is seen from where there is room to build.
fn begin(_: On<Begun>, mut site: Site, mut sidebar: ResMut<Sidebar>) {
    sidebar.0 = Some(Side::Editor);
    site.playback.rewind();
    let scene = &site.playback.player.scene;
    if scene.road.ring().is_none() {
        let heading = scene.road.heading(scene.vehicles[0].position, 0.0);
        let orbit = Vec2::new(heading as f32 + 0.45, 0.6);
        let pan = DVec2::from_angle(heading) * -18.0;
        site.view.aim = Aim { kind: Camera::Free, zoom: 0.3, orbit, pan, ..default() };
    }
    site.view.overlays.retain(|overlay| *overlay != Overlay::Gauges);
    site.view.shows_plots = false;
}
