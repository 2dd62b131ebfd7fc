//! Surveys the lanes: at each glance, and whenever an event has fired.

use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::driver::Driver;
use crate::world::footprint::{Footprint, bits};
use crate::world::intent::Intent;
use crate::world::journey::RoadAhead;
use crate::world::lane::{Lane, lane_of};
use crate::world::occupancy::Occupancy;
use crate::world::owners::{Across, Along, Owners};
use crate::world::platoons::Platoons;
use crate::world::roster::{Order, Roster};
use crate::world::vehicle::{Body, Mass, Plant};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use headway_model::guard::hardest_braking;
use headway_road::place::Spot;
use headway_scene::plan::Plan;

/// A vehicle that is slower than this, or is bound for less, stands, m/s.
const STANDING: f64 = 0.5;
/// A vehicle no longer hides those ahead of it from this far before it turns off, m.
const TURNING_OFF: f64 = 100.0;

pub fn plugin(app: &mut Builder) {
    app.keep(Occupancy::new);
    if app.plan.on_road() {
        app.add(Step::Survey, |shared| shared.clock.glances || shared.order.stale, take);
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Car {
    body: &'static Body,
    plant: &'static Plant,
    owners: &'static Owners,
    mass: Option<&'static Mass>,
    driver: Option<&'static Driver>,
    road_ahead: Option<&'static RoadAhead>,
    intent: &'static Intent,
    lane: &'static mut Lane,
}

impl CarItem<'_, '_> {
    #[inline(always)]
    fn is_held(&self, time: f64) -> bool {
        if let Along::Pedal { accel, until: f64::INFINITY } = self.owners.along {
            return accel < 0.0;
        }
        self.plant.motion.speed < STANDING
            && (!self.owners.is_own(time)
                || self
                    .driver
                    .is_some_and(|driver| driver.cruise.is_some_and(|set| set < STANDING))
                || self.road_ahead.is_some_and(|road| road.stopping))
    }

    #[inline(always)]
    fn footprint(&mut self, plan: &Plan, time: f64) -> Footprint {
        let guides = &plan.guides;
        let lane = self.lane.bypass_change_detection();
        // Whoever still wants these sets them again.
        lane.waits_for = None;
        lane.ceiling = f64::INFINITY;
        lane.locate(guides, self.plant.motion.position);
        let mut own = Footprint::of(self.body, self.plant.motion, lane);
        let across = self.owners.across;
        own.driven = self.driver.is_some();
        own.by_hand = across == Across::Person;
        own.exact = across == Across::Exact || matches!(self.owners.along, Along::Exact(_));
        own.hides = own.settled && across != Across::Person;
        own.settled &= !matches!(across, Across::Person | Across::Exact);
        if across == Across::Exact && own.present {
            own.lanes |= lane.drifts_into(self.body, plan.foresight);
        }
        if let Some(turn) = guides.turn(lane.site.guide, lane.site.spot()) {
            let link = &guides.graph.links[turn];
            own.hides &=
                link.to.way == link.from.way || link.from.position > own.rear + TURNING_OFF;
        }
        own.held = self.is_held(time);
        let Intent { urge, wish, pass, .. } = self.intent;
        own.is_busy = own.present && (urge.is_some() || wish.is_some() || pass.is_some());
        let load = self.mass.map(|mass| &mass.load);
        own.hardest_brake = hardest_braking(self.body.hardest_brake, load, own.speed);
        own
    }
}

/// A platoon that is told to stand holds its members, and each that is held holds those behind it.
fn hold_members(platoons: &Platoons, occupancy: &mut Occupancy) {
    for platoon in &platoons.all {
        let mut holds = platoon.has_leader
            && (platoon.stands || platoon.pace.unwrap_or(platoon.wanted_speed) < STANDING);
        for member in &platoon.members {
            let own = occupancy.amend(*member);
            own.held |= holds && own.speed < STANDING;
            holds |= own.held;
        }
    }
}

/// Notes where held vehicles block a lane that traffic uses.
fn note_blocks(occupancy: &mut Occupancy) {
    let mut blocks = std::mem::take(&mut occupancy.blocks);
    for own in
        (0..occupancy.next_number()).map(|number| occupancy.get(number)).filter(|own| own.held)
    {
        let position = own.rear + 0.5 * own.speed * own.speed / own.accel.abs().max(1.0);
        if position < occupancy.guides.graph.route(own.way as usize).sink() {
            let lanes = bits(own.lanes).map(|lane| own.spot_in(lane_of(lane)));
            blocks.extend(lanes.map(|spot| Spot { position, ..spot }));
        }
    }
    blocks.sort_by(|a, b| {
        (a.way, a.lane).cmp(&(b.way, b.lane)).then(a.position.total_cmp(&b.position))
    });
    occupancy.blocks = blocks;
}

pub fn take(
    plan: Res<Setup>,
    clock: Res<Clock>,
    roster: Res<Roster>,
    platoons: Res<Platoons>,
    mut order: ResMut<Order>,
    mut occupancy: ResMut<Occupancy>,
    mut vehicles: Query<Car>,
) {
    occupancy.fresh = std::mem::take(&mut order.stale) || clock.glances;
    if !occupancy.fresh {
        return;
    }
    occupancy.time = clock.time;
    let mut is_any_held = false;
    occupancy.survey(roster.0.len(), |footprints| {
        for mut car in &mut vehicles {
            let own = car.footprint(&plan, clock.time);
            is_any_held |= own.held || own.speed < STANDING;
            footprints[own.number] = own;
        }
    });
    if is_any_held {
        hold_members(&platoons, &mut occupancy);
        if plan.has_traffic() {
            note_blocks(&mut occupancy);
        }
    }
}
