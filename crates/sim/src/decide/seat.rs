//! The vehicle that a person sits in: who is driving it, take-over and hand-back, and its steering.

use crate::event::EventKind;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::lane::Lane;
use crate::world::roster::{ByNumber, Order};
use crate::world::vehicle::{Body, Following, GapKeeper, Law, Output, Override, Plant, Sampled};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use headway_model::control::reaction::Reaction;
use headway_model::manual_control::{Bicycle, Controls};
use headway_model::state::Motion;
use headway_model::time::INSTANT;
use headway_road::{LANE_WIDTH, Route};
use headway_scene::controller::ControllerKind;
use headway_scene::plan::Plan;

/// The deceleration of a minimum-risk stop, m/s².
const MINIMUM_RISK_BRAKE: f64 = 2.0;
/// The largest angle to the road, rad. Distance along the road is counted as if it were zero.
const MOST_HEADING: f64 = 0.4;
/// How long a driver is given to let go of the wheel, s.
const LETTING_GO: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Automated,
    /// Automation drives on until the deadline.
    Requested {
        deadline: f64,
    },
    MinimumRisk,
    Manual,
}

#[derive(Resource, Clone)]
pub struct Seat {
    pub vehicle: usize,
    pub mode: Mode,
    /// Whether the vehicle has automation to hand back to.
    pub has_automation: bool,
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

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Car {
    body: &'static Body,
    plant: &'static mut Plant,
    lane: &'static mut Lane,
    taken: &'static mut Override,
    following: &'static mut Following,
    output: &'static mut Output,
    law: Option<&'static mut Law>,
    sampled: Option<&'static mut Sampled>,
    keeper: Option<&'static mut GapKeeper>,
}

impl CarItem<'_, '_> {
    /// Gives the vehicle back to its controller, which takes up the present gap and acceleration,
    /// so nothing jumps.
    fn automate(&mut self) {
        let accel = self.plant.motion.accel;
        *self.taken = Override::None;
        self.following.restart = true;
        self.output.input = accel;
        self.keeper.iter_mut().for_each(|keeper| keeper.handed_back = true);
        if let Some(law) = &mut self.law {
            law.reaction = Reaction::after_driver(accel);
        }
        if let Some(sampled) = &mut self.sampled {
            sampled.controller.take_over(accel);
        }
    }
}

impl Seat {
    pub fn new(plan: &Plan) -> Option<Self> {
        let vehicle = plan.seat?;
        let has_automation = plan.vehicles[vehicle].controller != ControllerKind::Human;
        let mode =
            if has_automation || plan.inputs.is_none() { Mode::Automated } else { Mode::Manual };
        Some(Self {
            vehicle,
            mode,
            has_automation,
            controls: Controls::default(),
            settles_at: INSTANT,
            resting_wheel: 0.0,
            yaw_rate: 0.0,
            steered: false,
            on_edge: false,
        })
    }

    pub fn request_take_over(&mut self, budget: f64, time: f64, journal: &mut Journal) {
        if self.mode == Mode::Automated {
            self.mode = Mode::Requested { deadline: time + budget };
            self.resting_wheel = self.controls.steering;
            journal.log(
                time,
                self.vehicle,
                EventKind::TakeoverRequest,
                format!("budget {budget} s"),
            );
        } else {
            journal.log(
                time,
                self.vehicle,
                EventKind::EventSkipped,
                "a take-over request while automation is not driving",
            );
        }
    }

    fn hand_back(&mut self, car: &mut CarItem, time: f64, journal: &mut Journal) {
        if self.has_automation && self.mode == Mode::Manual {
            self.mode = Mode::Automated;
            self.settles_at = time + LETTING_GO;
            car.automate();
            journal.log(time, self.vehicle, EventKind::HandBack, "automation drives again");
        }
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
        if controls.engage && !before.engage {
            self.hand_back(car, time, journal);
        }
        if self.mode == Mode::Manual {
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
            self.mode = Mode::Manual;
            journal.log(time, self.vehicle, EventKind::ManualControl, format!("by the {way}"));
        } else if matches!(self.mode, Mode::Requested { deadline } if time + INSTANT >= deadline) {
            self.mode = Mode::MinimumRisk;
            *car.taken = Override::Stopping(MINIMUM_RISK_BRAKE);
            journal.log(time, self.vehicle, EventKind::MinimumRiskStop, "no one took over");
        }
    }

    /// Moves the vehicle across the road, by the driver's wheel or, afterwards, by lane keeping.
    fn steer(&mut self, road: &Route, car: &mut CarItem, clock: &Clock, journal: &mut Journal) {
        let Motion { position, speed, .. } = car.plant.motion;
        let lane = &mut *car.lane;
        let bicycle = Bicycle { length: car.body.length };
        // Under left-hand traffic all of this is mirrored.
        let curvature = road.side * road.curvature(position, lane.lateral);
        let manual = self.mode == Mode::Manual;
        if manual && !std::mem::replace(&mut self.steered, true) {
            self.yaw_rate = speed * curvature;
        }
        let offset =
            f64::from(road.nearest_lane(position, lane.lateral)) * LANE_WIDTH - lane.lateral;
        if manual {
            lane.abandon_change();
        } else if !self.steered || lane.is_changing() {
            self.steered = false;
            return;
        }
        let wheel = if manual {
            road.side * self.controls.steering
        } else {
            bicycle.lane_keeping(offset, lane.heading, curvature, speed)
        };
        self.yaw_rate = bicycle.yaw_rate(self.yaw_rate, wheel, speed, clock.span);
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
                    self.vehicle,
                    EventKind::BarrierContact,
                    "it scrapes along the crash barrier",
                );
            }
        }
        self.on_edge = lane.lateral != free || (self.on_edge && offset.abs() > 1.0);
    }
}

pub fn drive(
    plan: Res<Setup>,
    clock: Res<Clock>,
    seat: Option<ResMut<Seat>>,
    mut journal: ResMut<Journal>,
    mut order: ResMut<Order>,
    mut vehicles: ByNumber<Car>,
) {
    let Some(mut seat) = seat else { return };
    order.mixing |= seat.mode == Mode::Manual;
    let mut car = vehicles.get_mut(seat.vehicle);
    if clock.starts_tick {
        let controls = plan.inputs.as_ref().map(|inputs| inputs.at(clock.tick)).unwrap_or_default();
        seat.heed(controls, &plan, &mut car, clock.time, &mut journal);
    }
    if seat.mode == Mode::Manual {
        *car.taken =
            Override::Manual(seat.controls.demand(&car.plant.engine, car.plant.motion.speed));
    }
    seat.steer(&plan.road, &mut car, &clock, &mut journal);
}

/// Carries out a `HandBack` event.
pub fn hand_back(
    clock: Res<Clock>,
    seat: Option<ResMut<Seat>>,
    mut journal: ResMut<Journal>,
    mut vehicles: ByNumber<Car>,
) {
    if let Some(mut seat) = seat {
        let mut car = vehicles.get_mut(seat.vehicle);
        if seat.mode != Mode::Manual {
            journal.log(
                clock.time,
                seat.vehicle,
                EventKind::EventSkipped,
                "no one has taken over, so there is nothing to hand back",
            );
        }
        seat.hand_back(&mut car, clock.time, &mut journal);
    }
}
