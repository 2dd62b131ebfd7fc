//! Where, and how fast, a flow's next vehicle can enter.

use super::carriageway::Carriageway;
use super::lane_choice::COOPERATION;
use super::population::may_use;
use super::safety::{Ability, in_view};
use super::wayfinding::desire;
use crate::assembly::{Place, Vehicle};
use crate::world::footprint::Footprint;
use crate::world::journey::Journey;
use crate::world::vehicle::Role;
use headway_model::control::{ControlLaw, Idm};
use headway_model::state::Motion;
use headway_model::time::GLANCE;
use headway_road::place::Spot;
use headway_scene::actor::Tag;
use headway_scene::flows::Flow;
use headway_scene::itinerary::Itinerary;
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
    itinerary: &'a Itinerary,
    entrant: Entrant,
    setup: &'a VehicleSetup,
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
                let safe = road.needed_gap(ability, &own, &ahead, HARDEST);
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
        let set_speed = driver.desired_speed.min(self.setup.top_speed);
        let platoon_size = automated.then_some(self.flow.platoon_size);
        let vehicle = match automated {
            true => Vehicle::automated(&road.plan, self.setup, place),
            false => Vehicle::driven(&road.plan, Role::Traffic, look, driver, place),
        };
        vehicle.tagged(tag).guided(self.itinerary.guides[usize::from(!automated)]).on(Journey {
            goes_to_end: self.itinerary.goes_to_end,
            is_nearly_there: false,
            has_arrived: false,
            has_missed: false,
            set_speed,
            cruise: self.top_speed,
            platoon_size,
            place: 1,
        })
    }
}

/// The lanes that suit `entrant`: those that it may use and from which it has time to get where it
/// is bound, or failing that any that lead there.
fn suitable(road: &Carriageway, itinerary: &Itinerary, entrant: &Entrant) -> Vec<Spot> {
    let guide = itinerary.guides[usize::from(!entrant.automated)];
    let drawbacks = |spot: &Spot| {
        let advice =
            road.plan.guides.advice(guide, *spot).filter(|advice| advice.cost.is_finite())?;
        let own = Footprint { speed: 20.0, ..Footprint::default() };
        let is_late = advice.need.is_some_and(|need| desire(&need, &own) > COOPERATION);
        Some((
            advice.is_barred || advice.must_trespass(),
            is_late,
            !may_use(entrant.look, spot.lane),
        ))
    };
    let least = itinerary.entries.iter().filter_map(drawbacks).min();
    itinerary
        .entries
        .iter()
        .copied()
        .filter(|spot| least.is_some() && drawbacks(spot) == least)
        .collect()
}

/// The most speed at `spot` for a vehicle with this guide: by the limits, and to stop where it may
/// have to. It also says whether that is on a ramp.
fn most_speed(road: &Carriageway, spot: Spot, guide: usize) -> (f64, bool) {
    let (guides, route) = (&road.plan.guides, road.plan.way(spot.way));
    let is_ramp = route
        .run_at(spot.lane, spot.position)
        .is_some_and(|run| spot.position < run.alongside.start);
    let advice = guides.advice(guide, spot);
    let link = advice.and_then(|advice| advice.turn).map(|turn| &guides.graph.links[turn]);
    let gate = link.and_then(|link| Some(link.from.position - link.gate?.before - spot.position));
    let end = advice.and_then(|advice| advice.need).map(|need| need.room);
    let room = gate.into_iter().chain(end).fold(f64::INFINITY, f64::min);
    let allowed = guides.allowed_speed(guide, spot, 0.0, (1.0, road.clock.time));
    let most = allowed.min((3.0 * (room - 10.0).max(1.0)).sqrt());
    (if is_ramp { most.min(RAMP_SPEED) } else { most }, is_ramp)
}

/// Brings `entrant` on as vehicle `number` if there is room, and says whether it did.
pub fn enter(
    road: &mut Carriageway,
    (flow, catalogue): &(Flow, Catalogue),
    itinerary: &Itinerary,
    entrant: Entrant,
    number: usize,
) -> bool {
    let setup = catalogue.of(entrant.look);
    let guide = itinerary.guides[usize::from(!entrant.automated)];
    let time = road.clock.time;
    let place =
        |spot: Spot, motion: Motion| Place { number, way: spot.way, lane: spot.lane, motion, time };
    let mut best = None::<(f64, Entry, Place)>;
    for spot in suitable(road, itinerary, &entrant) {
        let (most, is_ramp) = most_speed(road, spot, guide);
        let top_speed = entrant.driver.desired_speed.min(setup.top_speed).min(most);
        let entry = Entry { flow, itinerary, entrant, setup, top_speed };
        let sample = entry.vehicle(road, place(spot, Motion::steady(spot.position, top_speed)));
        let (own, ability) = (sample.footprint(), sample.ability(&road.plan));
        // A ramp comes from beyond the scenery, but the road's start is in the mirrors.
        if (is_ramp || !road.is_in_sight(&own))
            && let Some((motion, gap)) = entry.room(road, own, &ability)
            && best.as_ref().is_none_or(|best| gap > best.0)
        {
            best = Some((gap, entry, place(spot, motion)));
        }
    }
    let Some((_, entry, place)) = best else { return false };
    let vehicle = entry.vehicle(road, place);
    road.bring_on(vehicle);
    true
}
