//! Carries on the lane changes of vehicles that have no [`Driver`].

use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::clock::Clock;
use crate::world::driver::Driver;
use crate::world::lane::Lane;
use crate::world::roster::Order;
use crate::world::tracks::Tracks;
use crate::world::vehicle::Body;
use bevy_ecs::prelude::*;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() {
        app.add(Step::MoveAcross, glide);
    }
}

pub fn glide(
    clock: Res<Clock>,
    order: Res<Order>,
    tracks: Res<Tracks>,
    mut vehicles: Query<(&Body, &mut Lane), Without<Driver>>,
) {
    if order.mixing {
        for (body, mut lane) in
            vehicles.iter_mut().filter(|(body, lane)| body.present && lane.is_changing())
        {
            let moved = &tracks.0[body.number];
            lane.glide(moved.end.position - moved.start.position, moved.end.speed, clock.span);
        }
    }
}
