//! Checks how a scene is to be shown.

use crate::error::Result;
use crate::scene::check::Fields;
use crate::scene::checked::Scene;
use crate::scene::controller::ControllerKind;
use crate::scene::presentation::MAX_PANES;

pub fn check(scene: &Scene) -> Result<()> {
    let (file, top) = (&scene.file, Fields::top());
    top.require(
        "compare",
        scene.named_panes() <= MAX_PANES,
        "list at most three controllers, or two beside an own one",
    )?;
    let followers = !file.compare.contains(&ControllerKind::Prescribed);
    top.require("compare", followers, "this chooses the followers' controller, and only a leader can be `Prescribed`")?;
    let mut until = 0.0;
    for (i, shot) in file.storyboard.iter().enumerate() {
        let fields = Fields::under(format!("storyboard.{i}"));
        fields.within("from", shot.from, 0.0, scene.duration)?;
        fields.within("until", shot.until, 0.0, scene.duration)?;
        let from = shot.from.unwrap_or(std::mem::replace(&mut until, shot.until));
        fields.require(
            "until",
            shot.until > from,
            format_args!("the shot starts at {from} s, so it must end after that"),
        )?;
        fields.within("speed", shot.speed, 0.01, 1000.0)?;
        fields.within("follow", shot.follow.map(|number| number as f64), 0.0, (scene.vehicles.len() - 1) as f64)?;
        fields.within("zoom", shot.zoom, 0.1, 10.0)?;
        fields.within("orbit", shot.orbit.map(|orbit| orbit.0), -360.0, 360.0)?;
        fields.within("orbit", shot.orbit.map(|orbit| orbit.1), 0.0, 90.0)?;
        fields.within("glide", shot.glide, 0.0, 600.0)?;
        fields.require(
            "plots",
            shot.plots.as_ref().is_none_or(|plots| plots.len() <= 3),
            "list at most three plots",
        )?;
        let known =
            |show: &Vec<ControllerKind>| !show.is_empty() && show.iter().all(|kind| file.compare.contains(kind));
        fields.require(
            "show",
            shot.show.as_ref().is_none_or(known),
            "name one or more of the controllers under `compare`",
        )?;
    }
    Ok(())
}
