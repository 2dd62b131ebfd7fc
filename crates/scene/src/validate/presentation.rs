//! Checks how a scene is to be shown.

use crate::actor::Who;
use crate::check::{Fields, MAX_POSITION};
use crate::checked::Scene;
use crate::controller::ControllerKind;
use crate::presentation::{Camera, MAX_PANES, MAX_PLOTS, Shot};
use headway_base::error::Result;

pub fn check(scene: &Scene) -> Result<()> {
    let (file, top) = (&scene.file, Fields::top());
    top.require(
        "compare",
        scene.named_panes() <= MAX_PANES,
        "list at most three controllers, or two beside an own one",
    )?;
    let followers = !file.compare.contains(&ControllerKind::Prescribed);
    top.require(
        "compare",
        followers,
        "this chooses the followers' controller, and only a leader can be `Prescribed`",
    )?;
    // A number to follow is left free, so that a sweep or an edit can shorten the platoon.
    if let Some(who @ Who::Name(_)) = file.opening.follow {
        scene.names.check(&top, "opening.follow", who)?;
    }
    let mut camera = Camera::default();
    check_camera(&Fields::under("opening"), &file.opening.as_shot(), &mut camera)?;
    let mut until = 0.0;
    for (i, shot) in file.storyboard.iter().enumerate() {
        let fields = Fields::under(format!("storyboard.{i}"));
        if shot.title.is_some() {
            let Shot { title, hold, caption, .. } = shot.clone();
            let is_bare = *shot == Shot { title, hold, caption, ..Shot::default() };
            fields.require(
                "title",
                is_bare,
                "a title card has only `title`, `caption` and `hold`; put the rest in a shot",
            )?;
            fields.within("hold", shot.hold, 0.1, 600.0)?;
            continue;
        }
        fields.require(
            "hold",
            shot.hold.is_none(),
            "only a card with a `title` is held; a shot ends at `until`",
        )?;
        fields.require(
            "until",
            shot.until.is_some(),
            "a shot needs `until`, and a card needs a `title`",
        )?;
        fields.within("from", shot.from, 0.0, scene.duration)?;
        fields.within("until", shot.until, 0.0, scene.duration)?;
        let from = shot.from.unwrap_or(until);
        until = shot.until.unwrap_or_default();
        fields.require(
            "until",
            until > from,
            format_args!("the shot starts at {from} s, so it must end after that"),
        )?;
        fields.within("speed", shot.speed, 0.01, 1000.0)?;
        shot.follow.map_or(Ok(()), |who| scene.names.check(&fields, "follow", who))?;
        check_camera(&fields, shot, &mut camera)?;
        fields.within("glide", shot.glide, 0.0, 600.0)?;
        fields.require(
            "plots",
            shot.plots.as_ref().is_none_or(|plots| plots.len() <= MAX_PLOTS),
            "list at most three plots",
        )?;
        let known = |show: &Vec<ControllerKind>| {
            !show.is_empty()
                && (!file.storyboard_for.is_empty()
                    || show.iter().all(|kind| file.compare.contains(kind)))
        };
        fields.require(
            "show",
            shot.show.as_ref().is_none_or(known),
            "name one or more of the controllers under `compare`",
        )?;
    }
    Ok(())
}

/// `camera` is the one in force before the shot, and then after it.
pub fn check_camera(fields: &Fields, shot: &Shot, camera: &mut Camera) -> Result<()> {
    *camera = shot.camera.unwrap_or(*camera);
    fields.within("zoom", shot.zoom, camera.zooms().0, camera.zooms().1)?;
    for (name, place) in [("pan", shot.pan), ("pin", shot.pin)] {
        let others = "only a `Free` or a `Map` camera can be moved off its vehicle";
        fields.require(name, place.is_none() || camera.pans(), others)?;
        fields.within(name, place.map(|place| place.0), -MAX_POSITION, MAX_POSITION)?;
        fields.within(name, place.map(|place| place.1), -MAX_POSITION, MAX_POSITION)?;
    }
    let both = "a pinned camera has no `pan`; give one of the two";
    fields.require("pan", shot.pan.is_none() || shot.pin.is_none(), both)?;
    fields.within("orbit", shot.orbit.map(|orbit| orbit.0), -360.0, 360.0)?;
    fields.within("orbit", shot.orbit.map(|orbit| orbit.1), 0.0, 90.0)
}
