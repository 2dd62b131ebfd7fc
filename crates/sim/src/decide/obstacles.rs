//! The stopped vans that events put on the road. One may be too close for the vehicle that its
//! event names, and for no other.

use super::carriageway::Carriageway;
use super::script::Script;
use crate::assembly::{Place, Vehicle};
use crate::event::EventKind;
use crate::world::journal::Journal;
use crate::world::occupancy::{Claim, Footprint};
use crate::world::owners::Along;
use crate::world::vehicle::Role;
use bevy_ecs::prelude::*;
use headway_model::control::Idm;
use headway_model::state::Motion;
use headway_model::time::INSTANT;
use headway_scene::events::Action;
use headway_scene::file::DEFAULT_SPEED;
use headway_scene::preset::Preset;

/// It may be put this much further on than its event says, m, and this much later, s.
const LEEWAY: (f64, f64) = (100.0, 30.0);
/// Any other vehicle must be able to stop this much further from it than is barely safe, m.
const SPARE: f64 = 3.0;
/// The vehicle that is in the way brakes at this until there is room, m/s².
const MAKING_ROOM: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Request {
    pub host: usize,
    pub ahead: f64,
    pub duration: Option<f64>,
    pub since: f64,
}

#[derive(Resource, Clone, Default)]
pub struct Obstacles {
    pub waiting: Vec<Request>,
    /// Each one's number, and when it drives off.
    standing: Vec<(usize, f64)>,
}

impl Obstacles {
    pub fn report_unfinished(&self, time: f64, journal: &mut Journal) {
        for request in &self.waiting {
            journal.log(
                time,
                request.host,
                EventKind::EventSkipped,
                "no obstacle: the run ended before it had room",
            );
        }
    }
}

/// Keeps traffic from between a person and an obstacle that is still to come, so that each visit
/// meets the same hazard.
pub fn claim(script: Res<Script>, mut road: Carriageway) {
    let Some(person) = road.person() else { return };
    for (index, event) in road.plan.events.clone().iter().enumerate() {
        if let Action::Obstacle { vehicle, ahead, .. } = event.action
            && script.fired_at(index).is_none()
        {
            let host = road.footprint(vehicle);
            let claim = Claim {
                lane: host.lane,
                span: host.rear.min(person.rear)..host.front + ahead + LEEWAY.0,
            };
            road.occupancy.claims.push(claim);
        }
    }
}

impl Request {
    /// The first place from `own` on that is safe for every vehicle but the host.
    fn safe_place(&self, road: &Carriageway, mut own: Footprint) -> Option<f64> {
        let wanted = own.position();
        while own.position() < wanted + LEEWAY.0 {
            let ahead = road
                .occupancy
                .ahead(own.lane, &own)
                .next()
                .filter(|ahead| ahead.rear < own.front + 1.0);
            let lacking = road.lacking_behind(&own, f64::INFINITY, Some(self.host)) + SPARE;
            let step = ahead.map_or(lacking, |ahead| ahead.front - own.rear + 2.0);
            if step <= 0.0 {
                return Some(own.position());
            }
            own = own.moved(step + 0.01).within_first_lap(road.plan.road.ring());
        }
        None
    }

    /// Puts the van on the road and returns its number, or has the vehicle that is in the way open
    /// a gap for it.
    fn place(&self, road: &mut Carriageway) -> Result<(usize, f64), &'static str> {
        let host = road.footprint(self.host);
        let (number, front) = (road.occupancy.next_number(), host.front - host.shift);
        let van = |road: &Carriageway, position: f64| {
            let cruise = road.plan.vehicles[0].speed.max(DEFAULT_SPEED);
            let driver = Idm { desired_speed: cruise + 2.0, accel: 1.4, ..Idm::default() };
            let place = Place {
                number,
                lane: host.lane,
                motion: Motion::steady(position, 0.0),
                time: road.clock.time,
            };
            Vehicle::driven(&road.plan, Role::Scripted, Preset::Van, driver, place).broken_down()
        };
        let wanted = van(road, front + self.ahead).footprint(&road.plan);
        let place =
            self.safe_place(road, wanted).ok_or("other vehicles could not have stopped for it");
        if let (Err(_), [_, Some(&behind)]) = (place, road.occupancy.around(host.lane, &wanted))
            && behind.role != Role::Listed
        {
            road.hold_back(behind.number, -MAKING_ROOM);
        }
        let vehicle = van(road, place?);
        road.plan
            .road
            .run_at(host.lane, vehicle.footprint(&road.plan).front)
            .ok_or("the lane has ended there")?;
        road.bring_on(vehicle);
        Ok((number, place? - front))
    }
}

pub fn act(mut obstacles: ResMut<Obstacles>, mut journal: ResMut<Journal>, mut road: Carriageway) {
    let Obstacles { waiting, standing } = &mut *obstacles;
    let time = road.clock.time;
    for (number, _) in standing.extract_if(.., |(_, until)| time + INSTANT >= *until) {
        road.vehicles.get_mut(number).owners.along = Along::Own;
    }
    waiting.retain(|request| {
        match request.place(&mut road) {
            Ok((number, ahead)) => {
                standing.push((number, time + request.duration.unwrap_or(f64::INFINITY)));
                let detail =
                    format!("vehicle {number} stands {} m ahead", (100.0 * ahead).round() / 100.0);
                journal.log(time, request.host, EventKind::Obstacle, detail);
            }
            Err(_) if time < request.since + LEEWAY.1 => return true,
            Err(why) => journal.log(
                time,
                request.host,
                EventKind::EventSkipped,
                format!("no obstacle: {why}"),
            ),
        }
        false
    });
}
