//! The vehicle that a person sits in: who is driving it, take-over and hand-back, and its steering.

use super::handover::{self, Memory};
use crate::event::EventKind;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::lane::Lane;
use crate::world::owners::{Across, Along, Mode, Owners};
use crate::world::roster::{ByNumber, Order, Roster};
use crate::world::vehicle::{Body, Following, GapKeeper, Law, Output, Plant, Sampled};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;

use headway_model::manual_control::{Bicycle, Controls};
use headway_model::state::Motion;
use headway_model::time::INSTANT;
use headway_road::{LANE_WIDTH, Route};
use headway_scene::controller::ControllerKind;
use headway_scene::plan::Plan;

/// The largest angle to the road, rad. Distance along the road is counted as if it were zero.
const MOST_HEADING: f64 = 0.4;
/// How long a driver is given to let go of the wheel, s.
const LETTING_GO: f64 = 1.5;

pub fn plugin(app: &mut Builder) {
    app.keep(|_| Cockpit::default());
    if app.plan.seat.is_some() {
        app.add(Step::HeedPerson, drive);
    }
}

/// The vehicle that a person sits in, and how it is being driven.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seat {
    pub vehicle: usize,
    pub mode: Mode,
    /// Whether the vehicle has automation to hand back to.
    pub has_automation: bool,
}

impl Seat {
    pub(crate) fn of(world: &World) -> Option<Self> {
        let plan = world.resource::<Setup>();
        let vehicle = plan.seat?;
        let owners = world.get::<Owners>(world.resource::<Roster>().0[vehicle])?;
        Some(Self { vehicle, mode: owners.mode(), has_automation: has_automation(plan, vehicle) })
    }
}

fn has_automation(plan: &Plan, vehicle: usize) -> bool {
    plan.vehicles[vehicle].controller != ControllerKind::Human
}

/// What that person's hands and feet have been doing.
#[derive(Resource, Clone)]
pub struct Cockpit {
    controls: Controls,
    /// Until this time the wheel may still swing back after a hand-back, and does not override.
    settles_at: f64,
    /// Where the wheel was let go.
    resting_wheel: f64,
    yaw_rate: f64,
    /// Whether it is off the middle of its lane by a person's doing.
    steered: bool,
    on_edge: bool,
}

impl Default for Cockpit {
    fn default() -> Self {
        Self {
            controls: Controls::default(),
            settles_at: INSTANT,
            resting_wheel: 0.0,
            yaw_rate: 0.0,
            steered: false,
            on_edge: false,
        }
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Car {
    body: &'static Body,
    plant: &'static mut Plant,
    lane: &'static mut Lane,
    owners: &'static mut Owners,
    following: &'static mut Following,
    output: &'static mut Output,
    law: Option<&'static mut Law>,
    sampled: Option<&'static mut Sampled>,
    keeper: Option<&'static mut GapKeeper>,
}

impl CarItem<'_, '_> {
    fn automate(&mut self) {
        let memory = Memory {
            following: &mut self.following,
            output: &mut self.output,
            law: self.law.as_deref_mut(),
            sampled: self.sampled.as_deref_mut(),
            keeper: self.keeper.as_deref_mut(),
        };
        handover::resume(&mut self.owners, memory, self.plant.motion.accel);
        self.owners.across = Across::Own;
    }
}

impl Cockpit {
    /// From now on, a turn of the wheel counts from where it is.
    pub fn rest_wheel(&mut self) {
        self.resting_wheel = self.controls.steering;
    }

    /// The person has been asked to let go.
    pub fn let_go(&mut self, time: f64) {
        self.settles_at = time + LETTING_GO;
    }

    fn heed(
        &mut self,
        controls: Controls,
        plan: &Plan,
        car: &mut CarItem,
        time: f64,
        journal: &mut Journal,
    ) {
        let (before, limits) = (std::mem::replace(&mut self.controls, controls), plan.takeover);
        let number = car.body.number;
        let engages = controls.engage && !before.engage && has_automation(plan, number);
        if engages && car.owners.is_manual() {
            self.let_go(time);
            car.automate();
            journal.log(time, number, EventKind::HandBack, "automation drives again");
        }
        if car.owners.across == Across::Person {
            return;
        }
        if time < self.settles_at {
            self.resting_wheel = controls.steering;
        }
        let turned = (controls.steering - self.resting_wheel).abs() >= limits.wheel;
        // A pedal overrides when it is pressed anew, so a foot left on it after a hand-back does
        // not.
        let ways = [
            (limits.pressed(controls.brake, before.brake), "brake"),
            (limits.pressed(controls.throttle, before.throttle), "throttle"),
            (turned, "wheel"),
        ];
        if let Some((_, way)) = ways.into_iter().find(|way| way.0) {
            *car.owners = Owners::of_person();
            journal.log(time, number, EventKind::ManualControl, format!("by the {way}"));
        }
    }

    /// Moves the vehicle across the road, by the driver's wheel or, afterwards, by lane keeping.
    fn steer(&mut self, road: &Route, car: &mut CarItem, clock: &Clock, journal: &mut Journal) {
        let Motion { position, speed, .. } = car.plant.motion;
        let lane = &mut *car.lane;
        let position = lane.position(position);
        let bicycle = Bicycle { length: car.body.length };
        // Under left-hand traffic all of this is mirrored.
        let curvature = road.side * road.curvature(position, lane.lateral);
        let manual = car.owners.across == Across::Person;
        if manual && !std::mem::replace(&mut self.steered, true) {
            self.yaw_rate = speed * curvature;
        }
        let offset =
            f64::from(road.nearest_lane(position, lane.lateral)) * LANE_WIDTH - lane.lateral;
        if manual {
            lane.abandon_change();
        } else if !self.steered || lane.is_changing() || car.owners.across == Across::Exact {
            self.steered = false;
            return;
        }
        let wheel = if manual {
            road.side * self.controls.steering
        } else {
            bicycle.lane_keeping(offset, lane.heading, curvature, speed)
        };
        self.yaw_rate =
            bicycle.yaw_rate(self.yaw_rate, wheel, [speed, road.grip.at(position)], clock.span);
        lane.heading = (lane.heading + (self.yaw_rate - speed * curvature) * clock.span)
            .clamp(-MOST_HEADING, MOST_HEADING);
        let free = lane.lateral + speed * libm::sin(lane.heading) * clock.span;
        let [outer, inner] = road.edges(position, lane.lateral);
        let room = (lane.lateral - outer).min(inner - lane.lateral);
        if room < 0.25 * car.body.width && (car.body.collided || car.body.struck) {
            // It is wedged between another vehicle and the barrier of a lane that ends.
            (car.plant.motion.speed, car.plant.motion.accel) = (0.0, 0.0);
        }
        // Where a lane ends the barrier pushes it across, but no faster than it could have steered.
        let push =
            free.max(outer + 0.5 * car.body.width).min(inner - 0.5 * car.body.width) - lane.lateral;
        let most = MOST_HEADING * speed * clock.span;
        lane.lateral =
            if push == free - lane.lateral { free } else { lane.lateral + push.clamp(-most, most) };
        if lane.lateral != free {
            lane.heading = 0.0;
            if !self.on_edge {
                journal.log(
                    clock.time,
                    car.body.number,
                    EventKind::BarrierContact,
                    "it scrapes along the crash barrier",
                );
            }
        }
        self.on_edge = lane.lateral != free || (self.on_edge && offset.abs() > 1.0);
    }
}

fn drive(
    plan: Res<Setup>,
    clock: Res<Clock>,
    mut cockpit: ResMut<Cockpit>,
    mut journal: ResMut<Journal>,
    mut order: ResMut<Order>,
    mut vehicles: ByNumber<Car>,
) {
    let Some(mut car) = plan.seat.map(|seat| vehicles.get_mut(seat)) else { return };
    order.mixing |= car.owners.across == Across::Person;
    if clock.starts_tick {
        let controls = plan.inputs.as_ref().map(|inputs| inputs.at(clock.tick)).unwrap_or_default();
        cockpit.heed(controls, &plan, &mut car, clock.time, &mut journal);
    }
    if let Along::Person(demand) = &mut car.owners.along {
        *demand = cockpit.controls.demand(&car.plant.engine, car.plant.motion.speed);
    }
    cockpit.steer(&plan.road, &mut car, &clock, &mut journal);
}
