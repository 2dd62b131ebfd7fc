//! The view on which a scene opens, in the window and in a film.

use super::storyboard::Cue;
use headway_scene::Scene;
use headway_scene::actor::Who;
use headway_scene::check::Fields;
use headway_scene::controller::ControllerKind;
use headway_scene::presentation::{Camera, MAX_PLOTS, Overlay, Plot};
use headway_scene::vehicle_setup::VehicleSetup;
use headway_view::aim::Aim;
use headway_view::stage::USUAL_OVERLAYS;

/// A scene with more vehicles than this is seen as a string, and not car by car.
const MANY: usize = 16;

/// The scene's plots, or those that suit its controllers. The last are the ones that stay when
/// there is little room.
pub fn plots(scene: &Scene) -> Vec<Plot> {
    let variants = scene.variants().unwrap_or_default();
    let all = |holds: fn(&VehicleSetup) -> bool| {
        variants.iter().all(|scene| scene.vehicles[1..].iter().all(holds))
    };
    if let Some(plots) = &scene.file.opening.plots {
        plots.clone()
    } else if scene.vehicles.len() > MANY {
        vec![Plot::Gap, Plot::SpaceTime, Plot::SpeedMap, Plot::Speed]
    } else if scene.vehicles.len() > 1
        && all(|vehicle| vehicle.controller == ControllerKind::Robust)
    {
        vec![
            Plot::LagEstimate,
            Plot::EfficiencyEstimate,
            Plot::Speed,
            Plot::SpacingError,
            Plot::Gap,
        ]
    } else if scene.is_instant() && all(|vehicle| vehicle.law.is_none()) {
        vec![Plot::Speed, Plot::SpacingError, Plot::Gap, Plot::TrackingError]
    } else if all(|vehicle| vehicle.law.is_none()) {
        vec![Plot::Speed, Plot::SpacingError, Plot::Gap, Plot::Accel]
    } else {
        vec![Plot::Accel, Plot::SpaceTime, Plot::Gap, Plot::Speed]
    }
}

/// The last of `plots` that fit in a film of so many panes.
pub fn fitting(plots: &[Plot], panes: usize) -> Vec<Plot> {
    let room = [MAX_PLOTS, 2, 1][panes.clamp(1, 3) - 1];
    plots[plots.len().saturating_sub(room)..].into()
}

/// A film's first frame.
pub fn cue(scene: &Scene) -> Cue {
    let many = [Overlay::SpeedColours, Overlay::StripMap, Overlay::Labels, Overlay::Collisions];
    let mut cue = Cue {
        speed: 1.0,
        aims: vec![(Aim::default(), 1.0)],
        caption: scene.file.fitting_caption().into(),
        overlays: if scene.vehicles.len() > MANY { many } else { USUAL_OVERLAYS }.into(),
        plots: if scene.named_panes() > 1 { vec![Plot::Gap] } else { vec![Plot::Gap, Plot::Speed] },
        ..Cue::default()
    };
    let mut opening = scene.file.opening.clone();
    if scene.file.follows {
        // What matters is ahead of the first vehicle, and no part of its platoon.
        opening.camera.get_or_insert(Camera::Chase);
        opening.follow.get_or_insert(Who::first(0));
    }
    cue.take(&opening.as_shot());
    let follow = &mut cue.aims[0].0.follow;
    if scene.names.check(&Fields::top(), "follow", *follow).is_err() {
        *follow = Who::first(scene.vehicles.len() - 1);
    }
    if scene.file.opening.plots.is_some() {
        cue.plots = fitting(&cue.plots, scene.named_panes());
    }
    cue
}
