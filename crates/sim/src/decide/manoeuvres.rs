//! The manoeuvres that events ask for. Each goes on until it is done, or is given up with the
//! reason logged.

use super::carriageway::Carriageway;
use super::lane_change::{Change, Hindrance, Purpose};
use crate::event::EventKind;
use crate::world::journal::Journal;
use crate::world::platoons::Platoons;
use crate::world::roster::Order;
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use headway_model::leader_input::Drive;
use std::sync::Arc;

/// How much faster or slower than the platoon a vehicle drives to get clear of it, m/s.
pub const PASSING_SPEED: f64 = 3.0;
/// The hardest that a manoeuvre may make anyone brake, m/s².
pub const HARDEST: f64 = 2.0;
/// It waits this long for a gap to come by, before it indicates and drops back to one, s.
const MODESTY: f64 = 2.0;
/// It is given up after this long, s, and after as much more as it takes to make up its distance at
/// this speed, m/s.
const PATIENCE: (f64, f64) = (120.0, 1.5);
/// A vehicle that is bound for less than this speed is coming to a stop, m/s.
const WALKING: f64 = 1.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    /// Whatever is ahead of the vehicle leaves.
    CutOut,
    Leave {
        speed: Option<f64>,
    },
    /// The vehicle alone finishes a change that has been logged already.
    GetAcross {
        to: i32,
    },
    /// The vehicle's whole platoon moves.
    ChangeLane {
        to: i32,
    },
    /// Behind the vehicle `with`, or else behind the tail of its platoon.
    Join {
        with: usize,
        at_tail: bool,
    },
}

#[derive(Clone)]
struct Manoeuvre {
    vehicle: usize,
    /// The vehicle that its event names, and the trip on which `vehicle` was then.
    named: usize,
    trip: Option<u32>,
    task: Task,
    since: f64,
    deadline: Option<f64>,
    /// What it is waiting for.
    obstacle: String,
}

impl Manoeuvre {
    fn give_up(&self, time: f64, why: &str, journal: &mut Journal) {
        let what = match self.task {
            Task::GetAcross { .. } => return,
            Task::Leave { .. } if self.named == self.vehicle => "leave",
            Task::CutOut | Task::Leave { .. } => "cut out",
            Task::ChangeLane { .. } => "change lane",
            Task::Join { .. } => "join",
        };
        journal.log(
            time,
            self.named,
            EventKind::EventSkipped,
            format!("no {}: {why}", what.replace(' ', "-")),
        );
    }
}

#[derive(Resource, Clone, Default)]
pub struct Manoeuvres(Vec<Manoeuvre>);

impl Manoeuvres {
    /// It replaces any that the vehicle has not finished.
    pub fn begin(&mut self, vehicle: usize, task: Task, time: f64, journal: &mut Journal) {
        let replaced = |earlier: &mut Manoeuvre| {
            earlier.vehicle == vehicle && ![earlier.task, task].contains(&Task::CutOut)
        };
        for earlier in self.0.extract_if(.., replaced) {
            earlier.give_up(time, "a later event has replaced it", journal);
        }
        let obstacle = Hindrance::NoGap.to_string();
        self.0.push(Manoeuvre {
            vehicle,
            named: vehicle,
            trip: None,
            task,
            since: time,
            deadline: None,
            obstacle,
        });
    }

    pub fn concerns(&self, vehicles: &[usize]) -> bool {
        self.0.iter().any(|manoeuvre| vehicles.contains(&manoeuvre.vehicle))
    }

    pub fn report_unfinished(&self, time: f64, journal: &mut Journal) {
        for manoeuvre in &self.0 {
            manoeuvre.give_up(
                time,
                &format!("the run ended first, as {}", manoeuvre.obstacle),
                journal,
            );
        }
    }
}

/// How far one look has brought a manoeuvre.
pub enum Progress {
    Done,
    Waits(String),
    Impossible(String),
}

impl From<Hindrance> for Progress {
    fn from(hindrance: Hindrance) -> Self {
        match hindrance {
            Hindrance::ByHand => Self::Impossible(hindrance.to_string()),
            _ => Self::Waits(hindrance.to_string()),
        }
    }
}

#[derive(SystemParam)]
pub struct Marshal<'w, 's> {
    pub road: Carriageway<'w, 's>,
    pub platoons: ResMut<'w, Platoons>,
    pub journal: ResMut<'w, Journal>,
}

impl Marshal<'_, '_> {
    pub fn log(&mut self, vehicle: usize, event: EventKind, detail: String) {
        self.journal.log(self.road.clock.time, vehicle, event, detail);
    }

    /// The members of a vehicle's platoon, but for one that a person drives.
    pub fn members_with(&self, vehicle: usize) -> Vec<usize> {
        let members = self.platoons.of(vehicle).map_or(&[][..], |platoon| &platoon.members);
        members.iter().copied().filter(|member| !self.road.occupancy.get(*member).by_hand).collect()
    }

    /// Starts `change` for vehicles that are bound for `speed`. If they `insist`, they work for the
    /// gap that they lack.
    pub fn attempt(&mut self, change: &Change, speed: f64, insist: bool) -> Result<(), Hindrance> {
        let first = self.road.footprint(change.movers[0]);
        let pull_out = self.road.vehicles.get(first.number).lane.pull_out();
        if speed < WALKING && first.speed * first.speed < 8.0 * pull_out && !first.by_hand {
            return Err(Hindrance::WouldStop);
        }
        let outcome = self.road.try_change(change);
        if outcome == Err(Hindrance::NoGap) && insist {
            self.road.press(change);
        }
        outcome
    }

    /// The first row of `members` that share a lane other than `to`, and the next lane on their way
    /// there.
    pub fn next_row<'a>(&self, members: &'a [usize], to: i32) -> Option<(&'a [usize], i32)> {
        let lane = |member: &usize| self.road.occupancy.get(*member).lane;
        let row = members.chunk_by(|a, b| lane(a) == lane(b)).find(|row| lane(&row[0]) != to)?;
        Some((row, lane(&row[0]) + (to - lane(&row[0])).signum()))
    }

    /// Brings `members` a step nearer to `to`. It is `Ok` once all are there.
    pub fn bring_to(
        &mut self,
        members: &[usize],
        to: i32,
        speed: f64,
        insist: bool,
    ) -> Result<(), Hindrance> {
        if let Some((movers, to)) = self.next_row(members, to) {
            self.attempt(
                &Change { movers, to, hardest: HARDEST, purpose: Purpose::Free },
                speed,
                insist,
            )?;
        }
        let changing =
            members.iter().any(|member| self.road.vehicles.get(*member).lane.is_changing());
        if changing { Err(Hindrance::Changing) } else { Ok(()) }
    }

    fn wanted_speed(&self, vehicle: usize) -> f64 {
        self.platoons.of(vehicle).map_or(f64::INFINITY, |platoon| platoon.present_speed)
    }

    fn leave(&mut self, manoeuvre: &mut Manoeuvre, speed: Option<f64>, insist: bool) -> Progress {
        let own = self.road.footprint(manoeuvre.vehicle);
        let Some(to) = self.road.plan.road.beside(own.lane, own.rear) else {
            return Hindrance::NoLane.into();
        };
        let mut outcome = Err(Hindrance::NoGap);
        // Before it presses for the usual side, it takes the other if that is free.
        for (to, insist) in [(to, false), (2 * own.lane - to, false), (to, true)]
            .into_iter()
            .take(if insist { 3 } else { 1 })
        {
            if !self.road.plan.road.allows_change(own.lane, to, own.rear, 200.0) {
                continue;
            }
            let clear =
                if to > own.lane { own.speed + PASSING_SPEED } else { own.speed - PASSING_SPEED };
            let speed = speed.unwrap_or(clear.max(PASSING_SPEED));
            let change =
                Change { movers: &[own.number], to, hardest: HARDEST, purpose: Purpose::Free };
            outcome = self.attempt(&change, speed, insist).map(|()| (to, speed));
            if outcome.is_ok() {
                break;
            }
        }
        let (to, speed) = match outcome {
            Ok(begun) => begun,
            Err(hindrance) => return hindrance.into(),
        };
        let index = self.platoons.index_of(own.number);
        if let Some(index) = index {
            let rest = self.platoons.all[index]
                .members
                .iter()
                .copied()
                .filter(|member| *member != own.number)
                .collect();
            self.platoons.regroup(index, rest);
            self.platoons.found(vec![own.number], speed, Arc::new(Drive::Steps(Vec::new())));
        }
        self.log(
            own.number,
            if index.is_some() { EventKind::Leave } else { EventKind::CutOut },
            format!("to lane {to}"),
        );
        manoeuvre.task = Task::GetAcross { to };
        Hindrance::Changing.into()
    }

    fn step(&mut self, manoeuvre: &mut Manoeuvre) -> Progress {
        let own = self.road.footprint(manoeuvre.vehicle);
        let trip = self.road.vehicles.get(own.number).body.trip;
        if !own.present || *manoeuvre.trip.get_or_insert(trip) != trip {
            return Progress::Impossible("the vehicle has left the road".into());
        }
        let insist = self.road.clock.time > manoeuvre.since + MODESTY - 1e-6;
        let speed = self.wanted_speed(own.number);
        match manoeuvre.task {
            Task::CutOut => {
                let ahead = self.road.occupancy.around(own.lane, &own)[0].map(|ahead| ahead.number);
                let Some(vehicle) = ahead else {
                    return Progress::Impossible("there is nothing ahead".into());
                };
                *manoeuvre = Manoeuvre {
                    vehicle,
                    trip: None,
                    task: Task::Leave { speed: None },
                    ..manoeuvre.clone()
                };
                self.step(manoeuvre)
            }
            Task::Leave { speed } => self.leave(manoeuvre, speed, insist),
            Task::GetAcross { to } => self
                .bring_to(&[own.number], to, speed, insist)
                .map_or_else(Into::into, |()| Progress::Done),
            Task::ChangeLane { .. } if own.by_hand => Hindrance::ByHand.into(),
            Task::ChangeLane { to } => {
                if let Err(hindrance) =
                    self.bring_to(&self.members_with(own.number), to, speed, insist)
                {
                    return hindrance.into();
                }
                self.platoons
                    .index_of(own.number)
                    .into_iter()
                    .for_each(|index| self.platoons.all[index].home_lane = None);
                self.log(own.number, EventKind::LaneChange, format!("its platoon is in lane {to}"));
                Progress::Done
            }
            Task::Join { with, at_tail } => {
                self.join(own.number, with, at_tail, manoeuvre.deadline.is_none())
            }
        }
    }

    /// How far its vehicles may have to move, against the traffic around them.
    fn distance(&self, manoeuvre: &Manoeuvre) -> f64 {
        let other =
            if let Task::Join { with, .. } = manoeuvre.task { with } else { manoeuvre.vehicle };
        let members = [manoeuvre.vehicle, other].map(|vehicle| self.members_with(vehicle)).concat();
        let places = || members.iter().map(|member| self.road.occupancy.get(*member).rear);
        (places().fold(f64::MIN, f64::max) - places().fold(f64::MAX, f64::min)).max(0.0)
    }
}

pub fn proceed(mut manoeuvres: ResMut<Manoeuvres>, mut order: ResMut<Order>, mut marshal: Marshal) {
    let time = marshal.road.clock.time;
    marshal.platoons.all.iter_mut().for_each(|platoon| platoon.pace = None);
    order.mixing |= !manoeuvres.0.is_empty();
    manoeuvres.0.retain_mut(|manoeuvre| {
        let why = match marshal.step(manoeuvre) {
            Progress::Done => return false,
            Progress::Impossible(why) => why,
            Progress::Waits(obstacle) => {
                let allowed = manoeuvre.deadline.unwrap_or_else(|| {
                    time + PATIENCE.0 + marshal.distance(manoeuvre) / PATIENCE.1
                });
                let under_way = marshal.road.vehicles.get(manoeuvre.vehicle).lane.is_changing();
                manoeuvre.deadline = Some(allowed);
                manoeuvre.obstacle = obstacle;
                if time < allowed + if under_way { PATIENCE.0 } else { 0.0 } {
                    return true;
                }
                format!("given up after {:.0} s, as {}", time - manoeuvre.since, manoeuvre.obstacle)
            }
        };
        manoeuvre.give_up(time, &why, &mut marshal.journal);
        false
    });
}
