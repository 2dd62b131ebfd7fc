//! What each model driver of an unlisted vehicle asks for, at a glance.

use super::brake_hold::HOLDING_BRAKE;
use super::road_ahead::{latest_stop, to_stop_before};
use crate::actuate::{most_travel, within_grip};
use crate::decide::passing::brisk;
use crate::plugin::Builder;
use crate::schedule::{Step, due, glances};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::driver::Driver;
use crate::world::footprint::Footprint;
use crate::world::intent::Intent;
use crate::world::journey::{Journey, RoadAhead};
use crate::world::lane::Lane;
use crate::world::misjudgement::Misjudgement;
use crate::world::occupancy::Occupancy;
use crate::world::owners::{Along, Owners};
use crate::world::vehicle::{Body, Following, Mass, Output, Plant, Role};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use headway_model::control::Idm;
use headway_model::guard::Situation;
use headway_model::plant::GRAVITY;
use headway_model::real::With;
use headway_model::state::Motion;
use headway_model::time::{DRIVER_LAG, GLANCE};
use headway_scene::plan::Plan;

/// How far ahead an empty road is imagined to hold a car, m.
const HORIZON: f64 = 1e4;
/// The gap that a driver wants behind a new vehicle, as a share of the one that they have. The
/// model brakes a little even at the gap that it wants.
const CONTENT: f64 = 0.85;
/// Brake lights ahead alarm a driver from this deceleration on, m/s².
const ALARMING: f64 = 1.5;
/// A driver who is set a lower speed wishes for no less than this share of the present one, and
/// stops for one under this, m/s.
const SLOWING: f64 = 0.8;
const CREEPING: f64 = 0.25;
/// A driver slows no harder than this for a queue in the next lane, m/s².
const BESIDE_QUEUE: f64 = 1.5;
/// The share of the grip with which a driver plans to brake.
const GRIP_USED: f64 = 0.4;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() && app.plan.has_unlisted() {
        app.add(Step::AskDrivers, due::at_glances, decide.run_if(glances));
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Car {
    body: &'static Body,
    plant: &'static mut Plant,
    lane: &'static Lane,
    intent: &'static Intent,
    misjudgement: Option<&'static Misjudgement>,
    owners: &'static Owners,
    following: &'static mut Following,
    road_ahead: Option<&'static RoadAhead>,
    in_flow: Has<Journey>,
    mass: Option<&'static mut Mass>,
    driver: &'static mut Driver,
    output: &'static mut Output,
}

impl CarItem<'_, '_> {
    /// What the driver wants behind `ahead`, which is `gap` away.
    #[inline(always)]
    fn behind(&self, plan: &Plan, ahead: &Footprint, gap: f64) -> f64 {
        let Motion { position, speed, accel } = self.plant.motion;
        let limits = &self.driver.limits;
        // The model answers only to speeds, and so too late to hard braking at a short gap.
        if ahead.accel < -ALARMING {
            let now = Situation { gap, speed, ahead_speed: ahead.speed, ahead_brake: -ahead.accel };
            let reserve = 0.5 + 0.1 * speed;
            let grip = plan.way(self.lane.site.way).told_grip.at(self.lane.position(position));
            if now.margin(accel, limits.lag + Driver::REACTION, limits.brake.least(grip)) < reserve
            {
                return -limits.brake;
            }
        }
        let may_stall = self.body.role == Role::Traffic
            && ahead.role != Role::Traffic
            && (plan.road.runs.len() > 1 || !plan.road.facing.is_empty());
        let gap = if may_stall { self.lane.gap_to_stalling(gap, ahead.speed) } else { gap };
        let (gap_error, speed_error) =
            self.misjudgement.map_or((0.0, 0.0), |errors| (errors.gap, errors.speed));
        // On a slippery road a driver plans to brake more gently, and so sooner.
        let (route, place) = (plan.way(self.lane.site.way), self.lane.position(position));
        let [grip, _] = route.told_grip.over(place..place + gap.greatest(0.0));
        let model = self.model();
        Idm { decel: model.decel.least(GRIP_USED * grip), ..model }.acceleration(
            speed,
            gap + gap_error,
            ahead.speed + speed_error,
        )
    }

    fn model(&self) -> Idm {
        let idm = self.driver.content_with(self.driver.contentment);
        if self.intent.pass.is_some() { brisk(idm) } else { idm }
    }

    /// Takes up the gap to a new vehicle ahead, and relaxes towards the usual one.
    #[inline(always)]
    fn relax(&mut self) {
        let (least, time) = Driver::RELAXATION;
        let driver = &mut *self.driver;
        driver.contentment += (1.0 - driver.contentment) * (GLANCE / time);
        if std::mem::take(&mut self.following.restart) && self.following.ahead.is_some() {
            let usual = (driver.idm.time_gap * self.plant.motion.speed).greatest(1.0);
            let share = CONTENT * (self.following.gap - driver.idm.min_gap) / usual;
            driver.contentment = driver.contentment.least(share.greatest(least));
        }
    }

    /// Brings the driver's wish round to a speed that has been set, and says whether they are to
    /// stand. Far above their wish, the model would brake at its limit.
    fn heed_cruise(&mut self) -> bool {
        let Some(cruise) = self.driver.cruise else { return false };
        let speed = self.plant.motion.speed;
        self.driver.idm.desired_speed = cruise.greatest(SLOWING * speed).greatest(CREEPING);
        cruise < CREEPING && speed < 2.0 * CREEPING
    }

    #[inline(always)]
    fn wanted(&self, plan: &Plan, occupancy: &Occupancy) -> f64 {
        let Motion { position, speed, .. } = self.plant.motion;
        let mut wanted: Option<f64> = None;
        for link in self.following.all() {
            let ahead = occupancy.get(link.number);
            let gap = ahead.odometer() + link.offset - position - self.body.length;
            wanted = Some(self.behind(plan, ahead, gap).least(wanted.unwrap_or(f64::INFINITY)));
        }
        wanted.unwrap_or_else(|| {
            // Traffic is taken to go on beyond its stretch, or it would thin out from the front.
            let in_stretch = self.body.role == Role::Traffic && !self.in_flow;
            let is_crowded = in_stretch && self.intent.pass.is_none();
            let gap = if is_crowded { 1000.0 / plan.traffic.density - 6.0 } else { HORIZON };
            Idm { time_gap: self.driver.idm.time_gap, ..self.model() }
                .acceleration(speed, gap, speed)
        })
    }
}

pub fn decide(
    plan: Res<Setup>,
    clock: Res<Clock>,
    occupancy: Res<Occupancy>,
    mut vehicles: Query<Car>,
) {
    for mut car in vehicles.iter_mut().filter(|car| car.body.present) {
        car.relax();
        let parks = car.heed_cruise();
        let scripted = match car.owners.along {
            Along::Nobody => Some(0.0),
            _ => car
                .owners
                .demand()
                .or(car.owners.pedal(clock.time))
                .or(parks.then_some(-HOLDING_BRAKE)),
        };
        let mut wanted = scripted.unwrap_or_else(|| car.wanted(&plan, &occupancy));
        wanted += car.misjudgement.map_or(0.0, |errors| errors.accel);
        let (mut motion, driver) = (car.plant.motion, &mut *car.driver);
        let (route, place) = (plan.way(car.lane.site.way), car.lane.position(motion.position));
        let beside_queue = (0.5 * (car.intent.most_speed - motion.speed)).greatest(-BESIDE_QUEUE);
        if driver.idm.reaction_time > 0.0 {
            wanted =
                driver.reaction.delay(clock.time, wanted, driver.idm.reaction_time, GLANCE).at(0.0);
        }
        let to_block = || {
            let distance = car.intent.stop_at - motion.position - car.body.length;
            to_stop_before(distance, motion.speed, latest_stop(route, place, f64::INFINITY))
        };
        let for_the_road = car.road_ahead.map_or_else(to_block, |road| road.ceiling);
        wanted = scripted
            .unwrap_or(wanted.least(car.lane.ceiling).least(beside_queue))
            .least(for_the_road);
        let slope = if route.grade.is_empty() { 0.0 } else { GRAVITY * route.grade.slope(place) };
        let load = slope + driver.load.map_or(0.0, |load| load.resistance(motion.speed, None));
        let pull = driver
            .load
            .map_or(f64::INFINITY, |load| load.most_pull(motion.speed, DRIVER_LAG * motion.accel));
        let settling = motion.speed + DRIVER_LAG * motion.accel;
        let most =
            most_travel(driver.limits.accel.least(pull), load, driver.top_speed - settling, GLANCE);
        driver.target = wanted.least(most - load).greatest(-driver.limits.brake - slope);
        if !route.grip.is_empty() && !car.owners.is_placed() {
            let [grip, _] = route.grip.over(place..place + (motion.speed + 1.0) * GLANCE);
            driver.target = within_grip(driver.target.least(grip - load), grip, slope);
            motion.accel = within_grip(motion.accel, grip, slope);
            car.plant.motion = motion;
        }
        driver.drag = load;
        driver.go_on_from(motion, clock.time);
        *car.output = Output { input: wanted, command: wanted };
        car.mass.into_iter().for_each(|mut mass| mass.total = load);
    }
}
