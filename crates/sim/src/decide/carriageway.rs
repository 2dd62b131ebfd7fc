//! The road as those who choose lanes see it, and the only way onto it and off it.

use super::safety::{Ability, Pair, in_view};
use crate::assembly::Vehicle;
use crate::observe::trips;
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::courses::Courses;
use crate::world::driver::Driver;
use crate::world::footprint::Footprint;
use crate::world::guard::{Announcer, Guard};
use crate::world::intent::Intent;
use crate::world::journey::Journey;
use crate::world::lane::Lane;
use crate::world::looks::{Cast, Looks};
use crate::world::occupancy::Occupancy;
use crate::world::owners::Owners;
use crate::world::radio::Radio;
use crate::world::roster::{ByNumber, Order, Roster};
use crate::world::trail::Trail;
use crate::world::vehicle::{Body, Following, Inner, Law, Plant, Role, Sampled};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use bevy_ecs::system::SystemParam;
use headway_model::time::GLANCE;
use headway_road::Route;

/// How far a driver sees ahead, and behind in the mirrors, m.
pub const SIGHT: f64 = 500.0;
pub const MIRROR_SIGHT: f64 = 150.0;

pub fn plugin(app: &mut Builder) {
    app.scratch(|_| Arrivals::default());
    app.keep(|_| Cast::default());
    if app.plan.on_road() {
        app.add(Step::EnrolTraffic, due::with_survey, enrol);
    }
}

/// The vehicles that have come and gone in this slice, until the world has been told.
#[derive(Resource, Default)]
pub struct Arrivals {
    come: Vec<(usize, Ability, Vehicle)>,
    left: Vec<usize>,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Car {
    pub body: &'static mut Body,
    pub lane: &'static mut Lane,
    pub intent: &'static mut Intent,
    pub owners: &'static mut Owners,
    pub following: &'static mut Following,
    pub journey: Option<&'static mut Journey>,
    pub driver: Option<&'static mut Driver>,
    pub plant: &'static mut Plant,
    pub radio: Option<&'static mut Radio>,
    pub guard: Option<&'static Guard>,
    announcer: Option<&'static Announcer>,
    trail: Option<&'static Trail>,
    pub law: Option<&'static mut Law>,
}

#[derive(SystemParam)]
pub struct Carriageway<'w, 's> {
    pub plan: Res<'w, Setup>,
    pub clock: Res<'w, Clock>,
    pub occupancy: ResMut<'w, Occupancy>,
    pub vehicles: ByNumber<'w, 's, Car>,
    arrivals: ResMut<'w, Arrivals>,
}

impl Carriageway<'_, '_> {
    pub fn footprint(&self, number: usize) -> Footprint {
        *self.occupancy.get(number)
    }

    /// The way that `own` is on.
    pub fn route(&self, own: &Footprint) -> &Route {
        self.plan.way(own.way as usize)
    }

    /// Whether it has been given its place in this slice, and has no components yet.
    pub fn is_arriving(&self, number: usize) -> bool {
        self.arrivals.come.iter().any(|arrival| arrival.0 == number)
    }

    pub fn ability(&self, number: usize) -> Ability {
        if let Some(arrival) = self.arrivals.come.iter().find(|arrival| arrival.0 == number) {
            return arrival.1;
        }
        let car = self.vehicles.get(number);
        match (car.driver, car.guard) {
            (Some(driver), _) => Ability::of_driver(driver),
            (_, Some(guard)) if car.owners.demand().is_some() => Ability::of_person(guard.told),
            _ if car.owners.demand().is_some() => {
                Ability::of_person(self.plan.vehicles[number].told)
            }
            (_, Some(guard)) => Ability::guarded(&self.plan, guard),
            _ => {
                // A controller's command builds up over about its time gap.
                let easing =
                    if self.plan.vehicles[number].is_human() { 0.0 } else { self.plan.design.h };
                let reaction_time = easing + car.law.map_or(0.0, |law| law.law.reaction_time());
                Ability::unguarded(&self.plan, self.plan.vehicles[number].told, reaction_time)
            }
        }
    }

    /// By how much the gap from `own`, which is on the road, to `ahead` is too short.
    pub fn lacking(&self, own: &Footprint, ahead: &Footprint, hardest: f64) -> f64 {
        self.needed_gap(&self.ability(own.number), own, ahead, hardest) - (ahead.rear - own.front)
    }

    /// The gap that a vehicle at `own` needs behind `ahead`, by all that it can know of that one.
    pub fn needed_gap(
        &self,
        ability: &Ability,
        own: &Footprint,
        ahead: &Footprint,
        hardest: f64,
    ) -> f64 {
        ability.needed_gap(&self.plan, self.pair(ability, own, ahead), hardest)
    }

    /// Whether a guarantee that holds for `own` behind `ahead`, which it watches already, survives
    /// their overhangs.
    pub fn stays_guaranteed(&self, own: &Footprint, ahead: &Footprint) -> bool {
        let is_secured = || self.vehicles.get(own.number).guard.is_some_and(|guard| guard.secured);
        if self.is_arriving(own.number) || !is_secured() {
            return true;
        }
        let ability = self.ability(own.number);
        ability.can_just_stop(&self.plan, self.pair(&ability, own, ahead))
    }

    fn pair<'a>(&'a self, ability: &Ability, own: &'a Footprint, ahead: &'a Footprint) -> Pair<'a> {
        let (time, latency) = (self.clock.time, self.plan.radar.latency);
        let mut pair = Pair { own, ahead, time, heard: None, gained: [0.0; 2] };
        let on_road = |number: usize| {
            let is_there = number < self.vehicles.count() && !self.is_arriving(number);
            is_there.then(|| self.vehicles.get(number)).filter(|car| car.body.present)
        };
        if ability.is_guarded() && self.plan.promises.is_some() {
            let announcer = on_road(own.number).and_then(|car| car.announcer);
            pair.heard = announcer.and_then(|announcer| announcer.heard_from(ahead.number));
        }
        if ability.is_guarded()
            && latency > 0.0
            && let Some(car) = on_road(ahead.number)
        {
            let now = car.plant.motion;
            let then = car.trail.map_or(now, |trail| trail.earlier(time, now, latency));
            pair.gained =
                [now.speed - then.speed, now.position - then.position - now.speed * latency];
        }
        pair
    }

    /// The most by which a new vehicle at `own` would be too close ahead of any but `spared`.
    pub fn lacking_behind(&self, own: &Footprint, hardest: f64, spared: Option<usize>) -> f64 {
        let behind = in_view(self.occupancy.behind(own.lane, own))
            .filter(|other| Some(other.number) != spared);
        behind.map(|other| self.lacking(&other, own, hardest)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether a new vehicle at `own` is safe there, and leaves those behind it safe.
    pub fn has_room_for(&self, own: &Footprint, ability: &Ability, hardest: f64) -> bool {
        let mut ahead = in_view(self.occupancy.ahead(own.lane, own));
        ahead.all(|other| self.needed_gap(ability, own, &other, hardest) <= other.rear - own.front)
            && self.lacking_behind(own, hardest, None) <= 0.0
    }

    /// The vehicle that a person sits in.
    pub fn person(&self) -> Option<Footprint> {
        self.plan.seat.map(|seat| self.footprint(seat))
    }

    /// Whether that person could see a vehicle at `own`.
    pub fn is_in_sight(&self, own: &Footprint) -> bool {
        self.person().is_some_and(|seat| {
            if own.way == seat.way {
                let lap = self.route(own).lap();
                let apart = own.rear - seat.rear;
                let own = own.moved(lap.map_or(0.0, |lap| -(apart / lap).round() * lap));
                return own.rear < seat.front + SIGHT && own.front > seat.rear - MIRROR_SIGHT;
            }
            let [here, there] =
                [&seat, own].map(|car| self.route(car).point(car.rear, car.lateral));
            (here - there).norm() < SIGHT
        })
    }

    /// Gives a new vehicle its place.
    pub fn bring_on(&mut self, vehicle: Vehicle) {
        let own = vehicle.footprint();
        self.occupancy.add(own);
        self.arrivals.come.push((own.number, vehicle.ability(&self.plan), vehicle));
    }

    /// How far the rear of `own` can get before the next glance, with something to spare.
    pub fn reach(own: &Footprint) -> f64 {
        own.rear + 1.0 + own.speed * GLANCE
    }

    /// Whether the road under a vehicle of the traffic is about to end.
    pub fn is_at_dead_end(&self, own: &Footprint) -> bool {
        let (route, reach) = (self.route(own), Self::reach(own));
        let ends_here = reach >= route.end()
            || route.runs.iter().any(|run| {
                run.exits && run.lane == own.lane && (own.rear..=reach).contains(&run.span.end)
            });
        let goes_on = || self.plan.guides.turn(own.guide as usize, own.spot_in(own.lane)).is_some();
        own.present && ends_here && !goes_on()
    }

    pub fn take_off(&mut self, number: usize) {
        self.occupancy.remove(number);
        self.vehicles.get_mut(number).body.present = false;
        self.arrivals.left.push(number);
    }

    /// For the start alone: a background vehicle is given another speed.
    pub fn slow_to(&mut self, number: usize, speed: f64) {
        self.occupancy.amend(number).speed = speed;
        self.vehicles.get_mut(number).plant.motion.speed = speed;
    }

    pub fn broadcasts(&self, number: usize) -> bool {
        !self.is_arriving(number)
            && self.vehicles.get(number).radio.is_some_and(|radio| radio.broadcasts)
    }
}

/// Tells the world of the vehicles that have come and gone.
pub fn enrol(world: &mut World) {
    let Arrivals { come, left } = std::mem::take(&mut *world.resource_mut::<Arrivals>());
    for number in left {
        let entity = world.resource::<Roster>().0[number];
        trips::close(world, entity);
        let (body, looks) = world.entity(entity).components::<(&Body, &Looks)>();
        // A flow has no end of names, so each is forgotten.
        if let Some(name) = looks.tag.name.filter(|_| body.role == Role::Traffic) {
            world.resource_mut::<Cast>().0.remove(&name);
        }
        world.resource_mut::<Courses>().forget(number);
        world.entity_mut(entity).remove::<(Journey, Sampled, Inner)>().insert(Following::default());
    }
    for (.., vehicle) in come {
        vehicle.enrol(world);
        world.resource_mut::<Order>().mixing = true;
    }
}
