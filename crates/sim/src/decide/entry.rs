//! Where, and how fast, a flow's next vehicle can enter.

use super::carriageway::Carriageway;
use super::population::may_use;
use super::safety::{Ability, in_view};
use crate::assembly::{Place, Vehicle};
use crate::world::journey::Journey;
use crate::world::occupancy::Footprint;
use crate::world::vehicle::Role;
use headway_model::control::{ControlLaw, Idm};
use headway_model::state::Motion;
use headway_model::time::GLANCE;
use headway_scene::actor::Tag;
use headway_scene::flows::Flow;
use headway_scene::plan::Catalogue;
use headway_scene::preset::Preset;
use headway_scene::vehicle_setup::VehicleSetup;

/// A driver accepts no less than this share of their desired speed on entering, unless the traffic
/// there is slower. It is about the speed at which the model's flow is greatest, so an entry is no
/// bottleneck.
const ENTRY_SPEED: f64 = 0.6;
/// The speed at which an on-ramp is entered, at the most, m/s.
const RAMP_SPEED: f64 = 20.0;
/// The hardest that an entry may make anyone brake, m/s².
const HARDEST: f64 = 2.0;

/// A guard lets a vehicle keep its speed from about this many times the shortest safe gap.
const GUARD_RESERVE: f64 = 1.06;

/// The next vehicle of a flow.
#[derive(Clone, Copy)]
pub struct Entrant {
    pub look: Preset,
    pub tag: Tag,
    pub driver: Idm,
    pub automated: bool,
}

struct Entry<'a> {
    flow: &'a Flow,
    entrant: Entrant,
    setup: VehicleSetup,
    top_speed: f64,
}

impl Entry<'_> {
    /// How it can enter at `own` now, and the gap that it then has.
    fn room(&self, road: &Carriageway, own: Footprint, ability: &Ability) -> Option<(Motion, f64)> {
        let [ahead, behind] = road.occupancy.around(own.lane, &own);
        if behind.is_some_and(|behind| own.rear - behind.front < 5.0 + 2.0 * behind.speed) {
            return None;
        }
        let broadcasts = ahead.is_some_and(|ahead| road.broadcasts(ahead.number));
        // It waits for its steady gap, and not just for a safe one. A driver suits their speed to
        // the gap; automation keeps its speed, and takes the nearest glance.
        let spare = |speed: f64| {
            let own = Footprint { speed, ..own };
            let (steady, reserve) = match self.entrant.automated {
                true => (
                    VehicleSetup { speed, ..self.setup.clone() }
                        .first_gap(&road.plan.design, broadcasts)
                        - 0.5 * GLANCE * speed,
                    GUARD_RESERVE,
                ),
                false => (self.entrant.driver.steady_gap(speed, 0.0, false), 1.0),
            };
            let spare = in_view(road.occupancy.ahead(own.lane, &own)).map(|ahead| {
                let closing = (speed * speed - ahead.speed * ahead.speed).max(0.0) / 3.0;
                let safe = ability.needed_gap(&road.plan, &own, &ahead, HARDEST);
                ahead.rear - own.front - (steady + closing).max(reserve * safe)
            });
            spare.fold(f64::INFINITY, f64::min)
        };
        let wanted = if self.entrant.automated {
            self.top_speed
        } else {
            ENTRY_SPEED * self.entrant.driver.desired_speed
        };
        let mut slow =
            ahead.map_or(self.top_speed, |ahead| wanted.min(self.top_speed).min(ahead.speed));
        let mut fast = self.top_speed;
        if spare(slow) < 0.0 {
            return None;
        }
        for _ in 0..16 {
            let middle = 0.5 * (slow + fast);
            *(if spare(middle) >= 0.0 { &mut slow } else { &mut fast }) = middle;
        }
        let own = Footprint { speed: slow, ..own };
        let gap = ahead.map_or(f64::INFINITY, |ahead| ahead.rear - own.front);
        road.has_room_for(&own, ability, HARDEST).then_some((Motion::steady(own.rear, slow), gap))
    }

    fn vehicle(&self, road: &Carriageway, place: Place) -> Vehicle {
        let Entrant { look, tag, driver, automated } = self.entrant;
        let route = &road.plan.road;
        let exit = self.flow.exit.and_then(|exit| {
            route.runs.iter().position(|run| std::ptr::eq(run, route.exits()[exit]))
        });
        let set_speed = driver.desired_speed.min(self.setup.top_speed);
        let platoon_size = automated.then_some(self.flow.platoon_size);
        let vehicle = match automated {
            true => Vehicle::automated(&road.plan, &self.setup, place),
            false => Vehicle::driven(&road.plan, Role::Traffic, look, driver, place),
        };
        vehicle.tagged(tag).on(Journey {
            exit,
            set_speed,
            cruise: self.top_speed,
            platoon_size,
            place: 1,
        })
    }
}

/// Brings `entrant` on as vehicle `number` if there is room, and says whether it did.
pub fn enter(
    road: &mut Carriageway,
    flow: &Flow,
    catalogue: &Catalogue,
    entrant: Entrant,
    number: usize,
) -> bool {
    let route = &*road.plan.road;
    let ramp = flow.on_ramp.map(|ramp| route.on_ramps()[ramp]);
    let position = ramp.map_or(0.0, |ramp| ramp.span.start);
    let setup = catalogue.of(entrant.look).clone();
    let to_stop = ramp.map_or(f64::INFINITY, |ramp| {
        RAMP_SPEED.min(f64::sqrt(3.0 * (ramp.alongside.end - position)))
    });
    let top_speed = entrant
        .driver
        .desired_speed
        .min(setup.top_speed)
        .min(route.allowed_speed(position, 1.0))
        .min(to_stop);
    let entry = Entry { flow, entrant, setup, top_speed };
    let lanes: Vec<i32> = match ramp.map(|ramp| ramp.lane).or(flow.lane) {
        Some(lane) => vec![lane],
        None => route
            .lanes_at(0.0)
            .map(|run| run.lane)
            .filter(|lane| may_use(entrant.look, *lane))
            .collect(),
    };
    let place = |lane: i32, motion: Motion| Place { number, lane, motion, time: road.clock.time };
    let sample = entry.vehicle(road, place(0, Motion::steady(position, top_speed)));
    let (own, ability) = (sample.footprint(&road.plan), sample.ability(&road.plan));
    // A ramp comes from beyond the scenery, but the road's start is in the mirrors.
    if ramp.is_none() && road.is_in_sight(&own) {
        return false;
    }
    let rooms = lanes
        .into_iter()
        .rev()
        .filter_map(|lane| Some((lane, entry.room(road, Footprint { lane, ..own }, &ability)?)));
    let Some((lane, (motion, _))) = rooms.max_by(|a, b| a.1.1.total_cmp(&b.1.1)) else {
        return false;
    };
    let vehicle = entry.vehicle(road, place(lane, motion));
    road.bring_on(vehicle);
    true
}
