//! Carries on the lane changes of vehicles that have no model driver.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::Step;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() {
        app.add_on_all(Step::MoveAcross, |shared| shared.order.mixing, glide);
    }
}

fn glide(Shared { clock, tracks, .. }: &mut Shared, cars: &mut [Car]) {
    for car in cars {
        if car.lane.is_changing() && car.body.present && !car.is_driven {
            let moved = &tracks[car.number];
            car.lane.glide(moved.end.position - moved.start.position, moved.end.speed, clock.span);
        }
    }
}
