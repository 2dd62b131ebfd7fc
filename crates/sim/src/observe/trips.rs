//! The measures of each actor's time on the road, which are the rows of `trips.csv`. They are taken
//! five times a second, so that they cost little even for a thousand drivers.

use super::exposure::STILL;
use super::measures::Measures;
use crate::event::EventKind;
use crate::pass::Shared;
use crate::plugin::Builder;
use crate::schedule::{Step, due, is_finished};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::driver::{Background, Driver};
use crate::world::journal::Journal;
use crate::world::journey::Journey;
use crate::world::lane::Lane;
use crate::world::looks::Looks;
use crate::world::occupancy::Occupancy;
use crate::world::owners::{Along, Owners};
use crate::world::platoons::Platoons;
use crate::world::roster::Roster;
use crate::world::vehicle::{Body, Following, Mass, Plant, Role};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use headway_model::real::With;
use headway_model::state::Motion;
use headway_model::supply::{Consumption, Spent};
use headway_model::time::{GLANCE, rounded_time};
use headway_road::graph::Way;
use headway_road::place::Spot;
use headway_scene::actor::Tag;
use headway_scene::plan::Plan;
use headway_scene::preset::Preset;
use smallvec::SmallVec;

/// The time from one measurement to the next, s.
const PERIOD: f64 = 2.0 * GLANCE;
/// An actor slower than this stands, m/s.
const STANDING: f64 = 0.1;
/// One that stands for longer than this, and has not been told to, is stuck, s.
pub const STUCK: f64 = 60.0;

pub fn plugin(app: &mut Builder) {
    app.keep(|_| Trips::default());
    let is_time =
        |plan: Res<Setup>, clock: Res<Clock>, trips: Res<Trips>| trips.are_due(&plan, &clock);
    let due = |shared: &Shared| shared.trips.are_due(shared.plan, shared.clock);
    app.add(Step::MeasureTrips, due, measure.run_if(is_time));
    app.add(Step::CloseTrips, due::at_end, measure.run_if(is_finished));
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trip {
    pub id: u64,
    pub number: usize,
    pub tag: Tag,
    pub role: Role,
    pub look: Preset,
    pub entered: f64,
    /// `None` if it is still on the road.
    pub left: Option<f64>,
    /// Along its lanes, m.
    pub distance: f64,
    /// The seconds that it has lost by going slower than it wanted to.
    pub time_loss: f64,
    pub longest_stand: f64,
    pub lane_changes: u32,
    pub min_ttc: Option<f64>,
    /// kWh/100 km; `None` without a mass, or if it has not moved.
    pub energy: Option<f64>,
    /// L/100 km and kWh/100 km, with such a `supply`.
    pub fuel: Option<f64>,
    pub battery: Option<f64>,
}

/// On every actor.
#[derive(Component, Clone)]
pub struct TripMeter {
    entered: f64,
    start: f64,
    /// The time, the speed and the lane at which it was last measured.
    at: f64,
    speed: f64,
    lane: i32,
    lane_changes: u32,
    time_loss: f64,
    stand: f64,
    longest_stand: f64,
    /// How much of its present stand it has not been held for, and whether it has ever been stuck.
    unheld: f64,
    was_stuck: bool,
    /// These two only of traffic. Any other vehicle has finer measures of its own.
    min_ttc: f64,
    spent: Spent,
}

impl TripMeter {
    pub fn new(time: f64, motion: Motion, lane: i32) -> Self {
        Self {
            entered: time,
            start: motion.position,
            at: time,
            speed: motion.speed,
            lane,
            lane_changes: 0,
            time_loss: 0.0,
            stand: 0.0,
            longest_stand: 0.0,
            unheld: 0.0,
            was_stuck: false,
            min_ttc: f64::INFINITY,
            spent: Spent::default(),
        }
    }

    pub fn in_lane(self, lane: i32) -> Self {
        Self { lane, ..self }
    }
}

#[derive(Resource, Clone, Default)]
pub struct Trips {
    /// The trips that ended in the tick with this number.
    ended: (u64, Vec<Trip>),
    measured_at: f64,
    /// How many actors have been stuck.
    pub stuck: usize,
}

impl Trips {
    fn are_due(&self, plan: &Plan, clock: &Clock) -> bool {
        let beat = |time: f64| (time / PERIOD + 1e-5) as u64;
        (clock.moves_all || !plan.on_road()) && beat(clock.end()) > beat(self.measured_at)
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
struct Measured {
    body: &'static Body,
    plant: &'static Plant,
    lane: &'static Lane,
    following: &'static Following,
    owners: &'static Owners,
    driver: Option<&'static Driver>,
    journey: Option<&'static Journey>,
    is_background: Has<Background>,
    meter: &'static mut TripMeter,
}

impl MeasuredItem<'_, '_> {
    /// The speed at which it would go on an empty road. What a script moves has no wish.
    fn wanted_speed(&self, plan: &Plan, platoons: &Platoons, time: f64) -> f64 {
        let wish = match (self.driver, self.journey) {
            _ if self.owners.is_placed() || !self.body.look.is_vehicle() => 0.0,
            (Some(driver), _) if driver.hurries || self.owners.along == Along::Nobody => 0.0,
            (Some(driver), _) => {
                driver.cruise.unwrap_or(driver.idm.desired_speed).least(driver.top_speed)
            }
            (None, Some(journey)) => journey.set_speed,
            (None, None) => {
                platoons.of(self.body.number).map_or(0.0, |platoon| platoon.wanted_speed)
            }
        };
        if !plan.guides.graph.has_limits {
            return wish;
        }
        let (site, position) = (&self.lane.site, self.lane.position(self.plant.motion.position));
        wish.least(plan.way(site.way).allowed_in(site.lane, position, 1.0, time))
    }

    /// The gap to the vehicle that it would hit, and the speed at which it closes.
    fn closing(&self, occupancy: &Occupancy) -> Option<(f64, f64)> {
        let following = self.following;
        let ahead = occupancy.get(following.ahead.filter(|_| !following.yields)?);
        if !self.is_background {
            return following.in_line.then_some((following.gap, following.closing_speed));
        }
        // Nothing keeps a background vehicle's gap up to date, so this goes by the last survey.
        let own = occupancy.get(self.body.number);
        let gap = ahead.odometer() + following.offset - own.odometer() - own.length();
        let is_in_line = (ahead.lateral + following.across - own.lateral).abs()
            < 0.5 * (own.width + ahead.width);
        is_in_line.then_some((gap, own.speed - ahead.speed))
    }
}

fn measure(
    plan: Res<Setup>,
    clock: Res<Clock>,
    platoons: Res<Platoons>,
    occupancy: Res<Occupancy>,
    mut trips: ResMut<Trips>,
    mut journal: ResMut<Journal>,
    mut actors: Query<Measured>,
) {
    let time = clock.end();
    trips.measured_at = time;
    // One on the shoulder has not changed lane, but one in the oncoming lane has.
    let innermost =
        |way: &Way| way.route.lane_bounds()[1] + i32::from(!way.route.facing.is_empty());
    let innermost: SmallVec<[i32; 2]> = plan.guides.graph.ways.iter().map(innermost).collect();
    actors.iter_mut().for_each(|mut actor| {
        let (span, speed) = (time - actor.meter.at, actor.plant.motion.speed);
        if !actor.body.present || span <= 0.0 {
            return;
        }
        let wanted = actor.wanted_speed(&plan, &platoons, time);
        let is_traffic = actor.body.role == Role::Traffic;
        let closing = if is_traffic { actor.closing(&occupancy) } else { None };
        let meter = actor.meter.bypass_change_detection();
        let mean = 0.5 * (meter.speed + speed);
        if mean < wanted - STILL {
            meter.time_loss += span * (1.0 - mean.greatest(0.0) / wanted);
        }
        meter.stand = if speed.abs().greatest(meter.speed.abs()) < STANDING {
            meter.stand + span
        } else {
            0.0
        };
        meter.longest_stand = meter.longest_stand.greatest(meter.stand);
        let is_unheld =
            meter.stand > 0.0 && plan.on_road() && !occupancy.get(actor.body.number).held;
        meter.unheld = if is_unheld { meter.unheld + span } else { 0.0 };
        if meter.unheld > STUCK && !std::mem::replace(&mut meter.was_stuck, true) {
            trips.stuck += 1;
            let Spot { lane, position, .. } = actor.lane.site.spot();
            let detail = format!("it has stood for {STUCK} s in lane {lane} at {position:.0} m");
            journal.log(time, actor.body.number, EventKind::Stuck, detail);
        }
        if let Some((gap, closing)) = closing
            && gap < meter.min_ttc * closing
            && closing > STILL
        {
            meter.min_ttc = gap.greatest(0.0) / closing;
        }
        if let Some(driver) = actor.driver.filter(|_| is_traffic)
            && let Some(load) = &driver.load
        {
            let gained = 0.5 * (speed * speed - meter.speed * meter.speed);
            let store = plan.driven.of(actor.body.look).store.as_ref();
            meter.spent.add(load.mass * (gained + driver.drag * mean * span), span, store);
        }
        let site = &actor.lane.site;
        let lane = actor.lane.nearest().min(innermost[site.way]) - site.renumbered;
        meter.lane_changes += lane.abs_diff(meter.lane) * u32::from(actor.body.look.is_vehicle());
        meter.at = time;
        meter.speed = speed;
        meter.lane = lane;
    });
}

fn trip_of(plan: &Setup, actor: EntityRef, left: Option<f64>) -> Trip {
    let (body, plant, looks, meter) = actor.components::<(&Body, &Plant, &Looks, &TripMeter)>();
    let distance = plant.motion.position - meter.start;
    let min_ttc = actor.get::<Measures>().map_or(meter.min_ttc, |own| own.exposure.min_ttc);
    let has_load = actor.get::<Driver>().is_some_and(|driver| driver.load.is_some());
    let used = match actor.get::<Mass>() {
        Some(mass) => mass.spent.over(mass.distance, mass.store.as_ref()),
        None if has_load => meter.spent.over(distance, plan.driven.of(body.look).store.as_ref()),
        None => Consumption::default(),
    };
    Trip {
        id: body.id().0,
        number: body.number,
        tag: looks.tag,
        role: body.role,
        look: body.look,
        entered: rounded_time(meter.entered),
        left: left.map(rounded_time),
        distance,
        time_loss: meter.time_loss,
        longest_stand: rounded_time(meter.longest_stand),
        lane_changes: meter.lane_changes,
        min_ttc: Some(min_ttc).filter(|ttc| ttc.is_finite()),
        energy: used.energy,
        fuel: used.fuel,
        battery: used.battery,
    }
}

/// Ends the trip of an actor that has just left the road.
pub fn close(world: &mut World, actor: Entity) {
    let &Clock { tick, time, span, .. } = world.resource::<Clock>();
    // Traffic that is taken off before the start was never on the road.
    if span == 0.0 {
        return;
    }
    let trip = trip_of(world.resource(), world.entity(actor), Some(time));
    let ended = &mut world.resource_mut::<Trips>().into_inner().ended;
    if std::mem::replace(&mut ended.0, tick) != tick {
        ended.1.clear();
    }
    ended.1.push(trip);
    world.resource_mut::<Journal>().has_rows = true;
}

/// Those that ended in the latest tick.
pub fn ended(world: &World) -> &[Trip] {
    let (tick, trips) = &world.resource::<Trips>().ended;
    if tick + 1 == world.resource::<Clock>().tick { trips } else { &[] }
}

/// Those of the actors on the road, so far.
pub fn open(world: &World) -> Vec<Trip> {
    let actors = world.resource::<Roster>().0.iter().map(|entity| world.entity(*entity));
    let present = actors.filter(|actor| actor.components::<&Body>().present);
    present.map(|actor| trip_of(world.resource(), actor, None)).collect()
}
