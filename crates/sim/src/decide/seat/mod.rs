//! The vehicle that a person sits in.
//!
//! Its [`modes`] say who has the pedals and the wheel, and the [`cruise`] control may be one. What
//! they do then moves it by [`simple`] handling or on [`tyres`].

mod cruise;
mod modes;
mod simple;
mod tyres;

pub use modes::{first_owners, log_change};

use super::carriageway::Carriageway;
use super::handover::{self, Memory};
use super::lane_change::{self, Purpose};
use super::manoeuvres::HARDEST;
use crate::event::EventKind;
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::state::SeatState;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::contacts::Contacts;
use crate::world::journal::Journal;
use crate::world::journey::RoadAhead;
use crate::world::lane::Lane;
use crate::world::owners::{Across, Along, Mode, Owners};
use crate::world::roster::{ByNumber, Order, Roster};
use crate::world::tyres::Tyres;
use crate::world::vehicle::{Body, Following, GapKeeper, Law, Mass, Output, Plant, Sampled};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use cruise::Cruise;
use headway_model::manual_control::Controls;
use headway_model::time::INSTANT;
use headway_road::LANE_WIDTH;
use headway_scene::automation::Level;
use headway_scene::plan::Plan;

/// It has left a barrier once it is this far from it, m.
const CLEAR_OF_BARRIER: f64 = 0.3;
/// The angle at which automation leaves the wheels fades in this time, s, since it has not turned the
/// person's own wheel.
const FADING: f64 = 2.0;

pub fn plugin(app: &mut Builder) {
    app.keep(Cockpit::new);
    if app.plan.seat.is_some() {
        app.add(Step::HeedPerson, due::always, drive);
        app.add(Step::TurnBack, due::with_survey, (lane_change::turn_back, ask_for_room).chain());
    }
}

/// The vehicle that a person sits in, and how it is being driven.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seat {
    pub vehicle: usize,
    pub mode: Mode,
    pub level: Level,
}

impl Seat {
    pub(crate) fn of(world: &World) -> Option<Self> {
        let vehicle = world.resource::<Setup>().seat?;
        let owners = world.get::<Owners>(world.resource::<Roster>().0[vehicle])?;
        Some(Self {
            vehicle,
            mode: owners.mode(),
            level: world.resource::<Cockpit>().level(owners),
        })
    }
}

/// What that person's hands and feet have been doing, and what the automation is set to.
#[derive(Resource, Clone)]
pub struct Cockpit {
    controls: Controls,
    chosen: Level,
    /// The last that was not `Manual`, to which a hand-back goes.
    pub last_automated: Level,
    pub forbidden: Vec<(Level, Level)>,
    /// When a change was last refused.
    refused_at: f64,
    pub cruise: Cruise,
    /// Until this time the wheel may still swing back after a hand-back, and does not override.
    settles_at: f64,
    /// When the mode last changed, and the controls then. Each pedal is the least that it has been since.
    held: (f64, Controls),
    /// When automation last gave up the wheel, and its angle beyond the person's.
    handed_over: (f64, f64),
    /// Where the wheel was let go.
    resting_wheel: f64,
    /// Degrees to the left, whoever turns it.
    wheel: f64,
    /// Under simple handling.
    yaw_rate: f64,
    /// Whether it goes where its wheel takes it, and is not being kept to a lane's middle.
    steered: bool,
    on_edge: bool,
    /// Whether this contact with the barrier has been a crash.
    has_hit_edge: bool,
}

impl Cockpit {
    fn new(plan: &Plan) -> Self {
        let automation = &plan.automation;
        // A seat that a later event brings is in a vehicle that automation drives.
        let chosen = plan.seat.map_or(Level::Full, |_| automation.first());
        let most = automation.modes.last().copied().unwrap_or_default();
        Self {
            controls: Controls::default(),
            chosen,
            last_automated: if chosen == Level::Manual { most } else { chosen },
            forbidden: automation.forbid.clone(),
            refused_at: f64::NEG_INFINITY,
            cruise: Cruise::new(plan),
            settles_at: INSTANT,
            held: (0.0, Controls::default()),
            handed_over: (0.0, 0.0),
            resting_wheel: 0.0,
            wheel: 0.0,
            yaw_rate: 0.0,
            steered: false,
            on_edge: false,
            has_hit_edge: false,
        }
    }

    /// 1 while the person indicates left, and −1 while right.
    pub fn indicator(&self) -> i8 {
        self.controls.indicator
    }

    pub fn state(&self, plan: &Plan, vehicle: EntityRef) -> SeatState {
        let (body, owners) = vehicle.components::<(&Body, &Owners)>();
        let level = self.level(owners);
        let cruise = Some(&self.cruise).filter(|_| level.has_cruise_control());
        let state = SeatState {
            level,
            set_speed: cruise.map(|cruise| cruise.set_speed),
            time_gap: cruise.map(|cruise| cruise.time_gap),
            is_overridden: cruise.is_some_and(|cruise| cruise.is_overridden),
            steering: self.wheel,
            rolling: None,
        };
        let machine = plan.vehicles[body.number].machine();
        let rolling =
            vehicle.get::<Tyres>().zip(machine).map(|(tyres, machine)| tyres.state(&machine));
        SeatState { rolling, ..state }
    }

    /// The wheel's angle towards the overtaking side, unless automation keeps it to a lane's middle.
    fn turn_wheel(&mut self, plan: &Plan, car: &mut CarItem, time: f64) -> Option<f64> {
        let (lane, motion) = (&mut *car.lane, car.plant.motion);
        let (road, position) = (plan.way(lane.site.way), lane.position(motion.position));
        let bicycle = plan.vehicles[car.body.number].bicycle();
        // Under left-hand traffic all of this is mirrored.
        let middle = position + car.tyres.as_ref().map_or(0.0, |_| 0.5 * car.body.length);
        let curvature = road.side * road.curvature(middle, lane.lateral);
        let is_seats = car.owners.across == Across::Person;
        if is_seats && !std::mem::replace(&mut self.steered, true) {
            self.yaw_rate = motion.speed * curvature;
        }
        if is_seats {
            lane.abandon_change();
        } else if !self.steered || lane.is_changing() || car.owners.across == Across::Exact {
            self.steered = false;
            self.wheel = road.side * curvature / bicycle.curvature_per_degree(motion.speed);
            return None;
        }
        let is_held = is_seats && self.chosen.is_steered_by_hand() && plan.inputs.is_some();
        let wheel = if is_held
            || car.tyres.as_ref().is_some_and(|tyres| tyres.rolling.is_overturned)
        {
            let (since, angle) = self.handed_over;
            road.side * (self.controls.steering + angle * (1.0 - (time - since) / FADING).max(0.0))
        } else {
            let offset =
                f64::from(road.nearest_lane(position, lane.lateral)) * LANE_WIDTH - lane.lateral;
            // On tyres it does not go quite where it points.
            let slips = car.tyres.is_some() && motion.speed > 1.0;
            let course = if slips { lane.drift / motion.speed } else { lane.heading };
            let uphill = car.tyres.as_ref().map_or(0.0, |_| road.bank(middle, lane.lateral));
            bicycle.lane_keeping(offset, course, curvature, motion.speed)
                + bicycle.against_bank(uphill)
        };
        self.wheel = road.side * wheel;
        Some(wheel)
    }

    /// Logs the start of a contact with a barrier. `is_near` keeps one from ending.
    fn note_barrier(&mut self, touches: bool, is_near: bool, log: &mut Log) {
        if touches && !self.on_edge {
            log.add(EventKind::BarrierContact, "it scrapes along the crash barrier");
        }
        self.on_edge = touches || (self.on_edge && is_near);
        self.has_hit_edge &= self.on_edge;
    }
}

/// The journal, for one vehicle at one time.
pub struct Log<'a> {
    pub journal: &'a mut Journal,
    pub time: f64,
    pub vehicle: usize,
}

impl Log<'_> {
    fn add(&mut self, event: EventKind, detail: impl Into<String>) {
        self.journal.log(self.time, self.vehicle, event, detail);
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Car {
    body: &'static mut Body,
    plant: &'static mut Plant,
    lane: &'static mut Lane,
    owners: &'static mut Owners,
    following: &'static mut Following,
    output: &'static mut Output,
    law: Option<&'static mut Law>,
    sampled: Option<&'static mut Sampled>,
    keeper: Option<&'static mut GapKeeper>,
    tyres: Option<&'static mut Tyres>,
    mass: Option<&'static Mass>,
    road_ahead: Option<&'static RoadAhead>,
}

impl CarItem<'_, '_> {
    /// Gives it to its controller.
    fn resume(&mut self) {
        let memory = Memory {
            following: &mut self.following,
            output: &mut self.output,
            law: self.law.as_deref_mut(),
            sampled: self.sampled.as_deref_mut(),
            keeper: self.keeper.as_deref_mut(),
        };
        handover::resume(&mut self.owners, memory, self.plant.motion.accel);
    }
}

fn drive(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut cockpit: ResMut<Cockpit>,
    mut journal: ResMut<Journal>,
    mut order: ResMut<Order>,
    mut contacts: ResMut<Contacts>,
    mut vehicles: ByNumber<Car>,
) {
    let Some(vehicle) = plan.seat else { return };
    let car = &mut vehicles.get_mut(vehicle);
    let log = &mut Log { journal: &mut journal, time: clock.time, vehicle };
    order.mixing |= car.owners.across == Across::Person;
    if clock.starts_tick {
        let controls = plan.inputs.as_ref().map(|inputs| inputs.at(clock.tick)).unwrap_or_default();
        cockpit.heed(controls, &plan, car, log);
    }
    if cockpit.has_hit_edge || contacts.touching.iter().any(|pair| pair.contains(&vehicle)) {
        cockpit.end_assistance(&plan, car, log);
    }
    cockpit.keep_cruising(&plan, car, clock.time);
    let wheel = cockpit.turn_wheel(&plan, car, clock.time);
    if car.tyres.is_some() {
        let is_jolted = cockpit.roll(&plan, car, (wheel, clock.span), log);
        contacts.jolted.extend(is_jolted.then_some((vehicle, clock.end())));
        return;
    }
    let pedals = cockpit.controls.demand(&car.plant.engine, car.plant.motion.speed);
    match &mut car.owners.along {
        Along::Person(demand) => *demand = pedals,
        Along::Cruise(demand) if cockpit.cruise.is_overridden => *demand = demand.max(pedals),
        _ => {}
    }
    if let Some(wheel) = wheel {
        cockpit.steer(&plan, car, (wheel, clock.span), log);
    }
}

/// Has a model driver in the lane that the person indicates for make room, if that is easily done.
fn ask_for_room(mut road: Carriageway, cockpit: Res<Cockpit>) {
    let asks = road.plan.heed_indicators && cockpit.indicator() != 0;
    let Some(person) = road.person().filter(|person| asks && person.by_hand) else { return };
    let route = road.route(&person);
    let lane = person.lane + i32::from(cockpit.indicator()) * route.side as i32;
    if route.run_at(lane, person.rear).is_some() {
        road.ask_for_gap(&person, lane, HARDEST, Purpose::Indicated);
    }
}
