//! Vehicles with a model driver, who holds the pedals from one glance to the next.

use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::clock::Clock;
use crate::world::driver::{Background, Driver};
use crate::world::lane::Lane;
use crate::world::owners::Owners;
use crate::world::roster::{Order, Roster};
use crate::world::tracks::Tracks;
use crate::world::vehicle::{Body, Plant};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryItem;
use headway_model::cubic::Cubic;
use headway_model::dead_time::Request;
use headway_model::lag::Settling;
use headway_model::plant::{Engine, Powertrain, Travel};
use headway_model::time::DRIVER_LAG;

const ENGINE: Engine =
    Engine { tau: DRIVER_LAG, efficiency: 1.0, max_accel: f64::INFINITY, max_brake: f64::INFINITY };

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() && app.plan.has_unlisted() {
        app.add(Step::MoveDriven, due::always, advance);
    }
}

type Driven<'a> = (&'a Body, &'a Owners, &'a mut Driver, &'a mut Plant, &'a mut Lane);

/// Moves vehicles on to one time.
struct Mover {
    time: f64,
    /// Nearly all decide together, and so share this.
    settling: Settling,
}

impl Mover {
    #[inline(always)]
    fn move_on(
        &mut self,
        owners: &Owners,
        driver: &mut Driver,
        plant: &mut Plant,
        lane: &mut Lane,
    ) {
        let mut powertrain = Powertrain::ideal(&ENGINE);
        powertrain.reverses = false;
        let (time, span) = (self.time, self.time - driver.since);
        let request = Request { command: driver.target, travel: Travel::FREE };
        let before = std::mem::replace(&mut plant.motion, driver.from).position;
        powertrain.hold(&request, (&mut plant.motion, &mut plant.jerk), span, &mut self.settling);
        owners.overrule(&mut plant.motion);
        let motion = &plant.motion;
        if owners.is_placed() {
            driver.from = *motion;
            driver.since = time;
        }
        if lane.is_changing() {
            lane.glide(motion.position - before, motion.speed, time - driver.moved_to);
        }
        driver.moved_to = time;
    }
}

pub fn advance(
    clock: Res<Clock>,
    order: Res<Order>,
    roster: Res<Roster>,
    mut tracks: ResMut<Tracks>,
    mut background: Query<Driven, With<Background>>,
    mut scripted: Query<Driven, Without<Background>>,
) {
    let time = clock.end();
    let mut mover = Mover { time, settling: Settling::default() };
    let mut move_in_view = |(body, owners, mut driver, mut plant, mut lane): QueryItem<Driven>| {
        if !body.present {
            return;
        }
        mover.move_on(owners, &mut driver, &mut plant, &mut lane);
        tracks.0[body.number].arrive(plant.motion, Cubic::constant(driver.target));
    };
    scripted.iter_mut().for_each(&mut move_in_view);
    for number in &order.attended {
        background.get_mut(roster.0[*number]).into_iter().for_each(&mut move_in_view);
    }
    if clock.moves_all {
        background.iter_mut().for_each(|(body, owners, mut driver, mut plant, mut lane)| {
            if body.present && driver.moved_to < time {
                mover.move_on(owners, &mut driver, &mut plant, &mut lane);
            }
        });
    }
}
