//! The strangers who cut in. Each is a model driver who draws level in the lane beside, heeding
//! what is ahead there, and who moves in only if that is safe for everyone but the vehicle that the
//! event names.

use super::carriageway::{Carriageway, MIRROR_SIGHT};
use super::lane_change::{Change, Hindrance, Purpose};
use super::manoeuvres::{Manoeuvres, Task};
use super::safety::Ability;
use super::script::Script;
use crate::assembly::{Place, Vehicle};
use crate::event::EventKind;
use crate::world::journal::Journal;
use crate::world::lane::CHANGE_TIME;
use crate::world::occupancy::Footprint;
use crate::world::vehicle::Role;
use bevy_ecs::prelude::*;
use headway_model::control::Idm;
use headway_model::state::Motion;
use headway_model::time::INSTANT;
use headway_scene::events::{Action, Event};
use headway_scene::plan::Plan;
use headway_scene::preset::Preset;

/// How much faster than its target a stranger comes up, m/s, and how hard it then slows to draw
/// level, m/s².
const CLOSING: (f64, f64) = (4.0, 1.0);
/// The gap that it leaves in front of a vehicle that has plenty of room, s, and the least that it
/// leaves, m.
const CUT_IN_GAP: (f64, f64) = (0.6, 0.6);
/// It has drawn level when it is this near to its place, m, and this near to its target's speed,
/// m/s.
const LEVEL: (f64, f64) = (4.0, 2.5);
/// It means to be there this long before its time, s.
const SETTLING: f64 = 2.5;
/// How long past its time it goes on trying, s.
const PATIENCE: f64 = 30.0;
/// One that comes from ahead comes on this early, which is out of a driver's sight, s.
const FROM_AHEAD: f64 = 135.0;
/// The hardest that its coming may make anyone else brake, m/s².
const HARDEST: f64 = 2.0;

#[derive(Clone, Copy)]
enum Stage {
    Unborn,
    /// With the stranger's number.
    Approaching(usize),
    /// It has moved in, and leaves again at that time.
    Staying(usize, f64),
}

#[derive(Clone)]
struct CutIn {
    /// Its index among the scene's events.
    event: usize,
    host: usize,
    look: Preset,
    stays: Option<f64>,
    stage: Stage,
    obstacle: String,
}

#[derive(Resource, Clone, Default)]
pub struct CutIns {
    pending: Vec<CutIn>,
    /// How many of the scene's events have been looked through.
    known: usize,
}

impl CutIns {
    fn take_up(&mut self, plan: &Plan) {
        for (event, Event { action, .. }) in plan.events.iter().enumerate().skip(self.known) {
            if let Action::CutIn { vehicle: host, preset, duration: stays, .. } = *action {
                let (look, obstacle) = (
                    preset.unwrap_or(Preset::Hatchback),
                    "the stranger was still on its way".into(),
                );
                self.pending.push(CutIn {
                    event,
                    host,
                    look,
                    stays,
                    stage: Stage::Unborn,
                    obstacle,
                });
            }
        }
        self.known = plan.events.len();
    }

    pub fn report_unfinished(&self, script: &Script, time: f64, journal: &mut Journal) {
        let unfinished =
            self.pending.iter().filter(|cut_in| !matches!(cut_in.stage, Stage::Staying(..)));
        for cut_in in unfinished.filter(|cut_in| script.fired_at(cut_in.event).is_some()) {
            let detail = format!("no cut-in: the run ended first, as {}", cut_in.obstacle);
            journal.log(time, cut_in.host, EventKind::EventSkipped, detail);
        }
    }
}

impl CutIn {
    /// The seconds until it is to move in, as far as can be told, and whether its event has fired.
    fn early(&self, road: &Carriageway, script: &Script) -> (f64, bool) {
        let (event, time) = (&road.plan.events[self.event], road.clock.time);
        let after_firing = if event.is_timed() { 0.0 } else { event.approach().unwrap_or(0.0) };
        if let Some(fired) = script.fired_at(self.event) {
            return (fired + after_firing - time, true);
        }
        let host = road.occupancy.get(self.host);
        let by_position =
            event.position.map_or(0.0, |position| (position - host.rear) / host.speed.max(1.0));
        (by_position.max(event.time.map_or(0.0, |due| due - time)).max(0.0) + after_firing, false)
    }

    /// Other traffic can keep a stranger from catching up, but never from dropping back. So among
    /// that it comes from ahead.
    fn comes_from_ahead(&self, plan: &Plan) -> bool {
        plan.has_traffic() && plan.events[self.event].approach().is_none()
    }

    /// The gap that `stranger` is to leave in front of its target, if it can fit in at all.
    fn slot(&self, road: &Carriageway, stranger: &Footprint, ability: &Ability) -> Option<f64> {
        let host = road.occupancy.get(self.host);
        let plenty = 2.0 + CUT_IN_GAP.0 * host.speed;
        let mut ahead =
            road.occupancy.ahead(host.lane, host).filter(|ahead| ahead.number != stranger.number);
        let Some(ahead) = ahead.next() else { return Some(plenty) };
        let room = ahead.rear - host.front - stranger.length();
        let level = Footprint { speed: host.speed, accel: 0.0, ..*stranger };
        let left = room - ability.needed_gap(&road.plan, &level, &ahead, f64::INFINITY) - 0.5;
        Some(plenty.min(0.5 * room).min(left)).filter(|slot| *slot >= CUT_IN_GAP.1)
    }

    /// Where `stranger` should be, `early` seconds before it moves in.
    fn course(
        &self,
        road: &Carriageway,
        stranger: &Footprint,
        slot: Option<f64>,
        top_speed: f64,
        early: f64,
    ) -> Motion {
        let host = road.occupancy.get(self.host);
        let (way, most) = match self.comes_from_ahead(&road.plan) {
            true => (-1.0, CLOSING.0.min(0.3 * host.speed)),
            false => (1.0, CLOSING.0.min(top_speed - 0.5 - host.speed).max(0.0)),
        };
        let early = (early - SETTLING).max(0.0);
        let closing = most.min(CLOSING.1 * early);
        let behind = closing * (early - 0.5 * closing / CLOSING.1);
        let slows = if closing < most { closing.min(CLOSING.1) } else { 0.0 };
        let position = host.front + slot.unwrap_or(-stranger.length()) - way * behind;
        Motion { position, speed: host.speed + way * closing, accel: host.accel - way * slows }
    }

    /// Brings the stranger on, in a lane beside its target's, at the first safe place from where it
    /// should be outwards.
    fn summon(&mut self, road: &mut Carriageway, early: f64) {
        let (host, route) = (road.footprint(self.host), road.plan.road.clone());
        let (number, time) = (road.occupancy.next_number(), road.clock.time);
        let make = |lane: i32, motion: Motion| {
            let driver = approaching(&host);
            Vehicle::driven(
                &road.plan,
                Role::Scripted,
                self.look,
                driver,
                Place { number, lane, motion, time },
            )
        };
        let sample = make(host.lane, Motion::steady(host.rear, host.speed));
        let (own, ability) = (sample.footprint(&road.plan), sample.ability(&road.plan));
        let course =
            self.course(road, &own, self.slot(road, &own, &ability), sample.top_speed(), early);
        let hides = road.plan.events[self.event].approach().is_none() && time > 0.0;
        let sides = [host.lane + 1, host.lane - 1]
            .into_iter()
            .filter(|lane| route.allows_change(host.lane, *lane, host.rear, 0.0));
        let sides: Vec<i32> = sides.collect();
        let stride = if self.comes_from_ahead(&road.plan) { 5.0 } else { -5.0 };
        let places = (0..60).flat_map(|step| {
            sides.iter().map(move |lane| (*lane, course.position + stride * f64::from(step)))
        });
        let mut vehicles = places.filter_map(|(lane, position)| {
            let beside = &route.open_run(lane, host.rear)?.alongside;
            let motion =
                Motion::steady(position.max(beside.start), course.speed.min(sample.top_speed()));
            (position + 200.0 < beside.end || stride < 0.0).then(|| make(lane, motion))
        });
        let found = vehicles.find(|vehicle| {
            let own = vehicle.footprint(&road.plan);
            let is_seen = road.is_in_sight(&own) || (own.front - host.rear).abs() < MIRROR_SIGHT;
            road.has_room_for(&own, &ability, HARDEST) && !(hides && is_seen)
        });
        match found {
            Some(vehicle) => {
                road.bring_on(vehicle);
                self.stage = Stage::Approaching(number);
            }
            None if sides.is_empty() => {
                self.obstacle = "there is no lane here to cut in from".into()
            }
            None => {
                self.obstacle =
                    "the lane beside has no room out of sight for the stranger to come on".into()
            }
        }
    }

    /// Keeps the stranger on its course, and says whether it has moved in.
    fn approach(&mut self, road: &mut Carriageway, number: usize, early: f64, due: bool) -> bool {
        let (own, host) = (road.footprint(number), road.footprint(self.host));
        let slot = self.slot(road, &own, &road.ability(number));
        let top_speed = road.vehicles.get(number).driver.map_or(0.0, |driver| driver.top_speed);
        let course = self.course(road, &own, slot, top_speed, early);
        let error = course.position - own.rear;
        // It drops back for a target that wants its lane.
        let makes_way = road.vehicles.get(self.host).lane.waits_for == Some(own.lane);
        let speed =
            if makes_way { host.speed - CLOSING.0 } else { course.speed + catching_up(error) };
        let ceiling = course.accel + 1.2 * (speed - own.speed);
        drive(road, number, approaching(&host), true);
        let beside = road.plan.road.beside(host.lane, own.rear).filter(|_| own.lane == host.lane);
        let astray = (own.lane - host.lane).abs() != 1;
        let to = if astray {
            beside.unwrap_or(own.lane + (host.lane - own.lane).signum())
        } else {
            host.lane
        };
        let purpose = if astray { Purpose::Free } else { Purpose::CutIn(self.host) };
        let level = error.abs() < LEVEL.0 && (own.speed - host.speed).abs() < LEVEL.1;
        if astray || (due && level && slot.is_some()) {
            match road.try_change(&Change {
                movers: &[number],
                to,
                hardest: if astray { HARDEST } else { f64::INFINITY },
                purpose,
            }) {
                Ok(()) if !astray => return true,
                Ok(()) | Err(Hindrance::NoGap) => {
                    self.obstacle = "it would be unsafe for the stranger or for others".into()
                }
                Err(hindrance) => {
                    self.obstacle = format!("the stranger cannot move in: {hindrance}")
                }
            }
        } else if slot.is_none() {
            self.obstacle = "the gap is too short for the stranger to be safe in".into();
        } else if due {
            self.obstacle = "the stranger cannot draw level in the lane beside".into();
        }
        road.hold_back(number, ceiling.max(-4.0));
        false
    }

    /// The stranger once it is in. It is content with the gap that it has taken, so it does not
    /// brake in its target's face.
    fn contented(&self, road: &Carriageway, number: usize) -> Idm {
        let (own, speed) = (road.occupancy.get(number), road.occupancy.get(self.host).speed);
        let gap = road.occupancy.around(own.lane, own)[0]
            .map_or(f64::INFINITY, |ahead| ahead.rear - own.front);
        let time_gap = ((gap - 1.0) / speed.max(1.0) * 0.7).clamp(0.1, 1.5);
        let desired_speed = if gap > 10.0 * speed { speed } else { 1.2 * speed }.max(3.0);
        Idm { desired_speed, time_gap, min_gap: 1.0, accel: 1.4, ..Idm::default() }
    }
}

/// A driver who is held back by nothing but the vehicle ahead, so that a ceiling can steer them.
fn approaching(host: &Footprint) -> Idm {
    Idm { desired_speed: 2.0 * host.speed + 20.0, time_gap: 0.8, accel: 2.5, ..Idm::default() }
}

/// The speed with which a stranger makes good `distance`, m/s.
fn catching_up(distance: f64) -> f64 {
    (0.4 * distance)
        .min((2.0 * CLOSING.1 * distance.abs()).sqrt())
        .clamp(-CLOSING.0, 2.0 * CLOSING.0)
}

fn drive(road: &mut Carriageway, number: usize, idm: Idm, hurries: bool) {
    if let Some(mut driver) = road.vehicles.get_mut(number).driver {
        driver.idm = idm;
        driver.hurries = hurries;
    }
}

pub fn summon(mut cut_ins: ResMut<CutIns>, script: Res<Script>, mut road: Carriageway) {
    cut_ins.take_up(&road.plan);
    for cut_in in cut_ins.pending.iter_mut().filter(|cut_in| matches!(cut_in.stage, Stage::Unborn))
    {
        let (event, (early, fired)) =
            (&road.plan.events[cut_in.event], cut_in.early(&road, &script));
        let foreseen = event.is_timed() || event.approach().is_none();
        let lead_time =
            if cut_in.comes_from_ahead(&road.plan) { FROM_AHEAD } else { event.lead_time() };
        if fired || (foreseen && early < lead_time + INSTANT) {
            cut_in.summon(&mut road, early);
        }
    }
}

pub fn act(
    mut cut_ins: ResMut<CutIns>,
    script: Res<Script>,
    mut manoeuvres: ResMut<Manoeuvres>,
    mut journal: ResMut<Journal>,
    mut road: Carriageway,
) {
    let time = road.clock.time;
    cut_ins.pending.retain_mut(|cut_in| {
        let (early, fired) = cut_in.early(&road, &script);
        let stage = cut_in.stage;
        match stage {
            Stage::Staying(_, until) if time + INSTANT < until => return true,
            Stage::Staying(number, _) => {
                manoeuvres.begin(number, Task::Leave { speed: None }, time, &mut journal);
                return false;
            }
            Stage::Approaching(number)
                if cut_in.approach(&mut road, number, early, fired && early < INSTANT) =>
            {
                let driver = cut_in.contented(&road, number);
                drive(&mut road, number, driver, false);
                journal.log(time, cut_in.host, EventKind::CutIn, format!("by vehicle {number}"));
                cut_in.stage =
                    Stage::Staying(number, time + CHANGE_TIME + cut_in.stays.unwrap_or(0.0));
                return cut_in.stays.is_some();
            }
            Stage::Unborn | Stage::Approaching(_) if early > -PATIENCE => return true,
            Stage::Approaching(number) => {
                let desired_speed = road.occupancy.get(cut_in.host).speed.max(10.0) + CLOSING.0;
                drive(
                    &mut road,
                    number,
                    Idm { desired_speed, accel: 1.4, ..Idm::default() },
                    false,
                );
            }
            Stage::Unborn => {}
        }
        journal.log(
            time,
            cut_in.host,
            EventKind::EventSkipped,
            format!("no cut-in: {}", cut_in.obstacle),
        );
        false
    });
}
