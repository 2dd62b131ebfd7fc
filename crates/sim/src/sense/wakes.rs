//! Under `slipstream: ByPlace`, finds how far the vehicles around each one shelter it.

use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::tracks::Tracks;
use crate::world::vehicle::{Actuator, Body, Following, Mass};
use bevy_ecs::prelude::*;
use headway_model::road_load::Near;

pub fn plugin(app: &mut Builder) {
    if !app.plan.slipstream.is_usual() {
        app.add(Step::FindWakes, due::always, find);
    }
}

fn find(
    tracks: Res<Tracks>,
    mut around: Local<Vec<[Near; 2]>>,
    mut vehicles: Query<(&Body, &Following, Option<&mut Mass>), With<Actuator>>,
) {
    let in_line = |following: &Following| following.ahead.filter(|_| !following.yields);
    around.clear();
    around.resize(tracks.0.len(), [None; 2]);
    for (body, following, _) in vehicles.iter().filter(|car| car.0.present) {
        let Some(ahead) = in_line(following) else { continue };
        let near = |other: usize| Some((following.gap, tracks.0[other].drag_area));
        around[body.number][0] = near(ahead);
        if around[ahead][1].is_none_or(|(gap, _)| following.gap < gap) {
            around[ahead][1] = near(body.number);
        }
    }
    for (body, following, mass) in vehicles.iter_mut().filter(|car| car.0.present) {
        let Some(mut mass) = mass else { continue };
        let ([ahead, behind], further) =
            (around[body.number], in_line(following).and_then(|ahead| around[ahead][0]));
        mass.sheltered = Some(mass.load.sheltered_between([further, ahead, behind]));
    }
}
