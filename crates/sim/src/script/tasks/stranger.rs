//! The strangers who cut in. Each is a model driver who draws level in the lane beside, heeding
//! what is ahead there, and who moves in only if that is safe for everyone but the vehicle that the
//! event names.

use super::approach::{Approach, CLOSING, Stranger};
use crate::assembly::{Place, Vehicle};
use crate::decide::carriageway::{Carriageway, MIRROR_SIGHT};
use crate::decide::lane_change::{Change, Hindrance, Purpose};
use crate::decide::marshal::Marshal;
use crate::decide::merging;
use crate::event::EventKind;
use crate::script::act::{Cue, Phase, Progress, Takes, Task};
use crate::world::footprint::Footprint;
use crate::world::intent::Urge;
use crate::world::owners::{Across, Owners};
use crate::world::vehicle::Role;
use headway_model::control::Idm;
use headway_model::state::Motion;
use headway_model::time::INSTANT;
use headway_scene::actor::{Id, Tag, Who};

/// It has drawn level when it is this near to its place, m, and this near to its target's speed,
/// m/s.
const LEVEL: (f64, f64) = (4.0, 2.5);
/// How long past its time it goes on trying, s.
const PATIENCE: f64 = 30.0;
/// The hardest that its coming may make anyone else brake, m/s².
const HARDEST: f64 = 2.0;
/// Ahead of its target's platoon, it is out of the way from this time gap on, s, and if it is
/// faster by this much, m/s.
const WELL_AHEAD: (f64, f64) = (5.0, 1.0);
const ON_ITS_WAY: &str = "the stranger was still on its way";

/// Where the event repeats, the last stranger keeps the name until the next moves in.
fn call_if_free(tag: Tag, number: usize, marshal: &mut Marshal) {
    if tag.name.is_some_and(|name| marshal.find(Who::Name(name)).is_none()) {
        marshal.call(tag, number);
    }
}

fn waits(approach: &Approach, obstacle: &str) -> Progress {
    if approach.early > -PATIENCE {
        Progress::Waits(obstacle.into())
    } else {
        Progress::Impossible(obstacle.into())
    }
}

/// Brings the stranger on when it is time, in a lane beside its target's, at the first safe place
/// from where it should be outwards.
#[derive(Clone)]
pub struct Summon(pub Stranger);

impl Summon {
    fn find_place(&self, road: &Carriageway, approach: &Approach) -> Result<Vehicle, &'static str> {
        let (host, route) = (&approach.host, road.route(&approach.host));
        let (number, time) = (road.occupancy.next_number(), road.clock.time);
        let make = |lane: i32, motion: Motion| {
            let laps = road.vehicles.get(host.number).lane.site.laps;
            let motion = Motion { position: motion.position + laps, ..motion };
            let place = Place { number, way: host.way as usize, lane, motion, time };
            Vehicle::driven(&road.plan, Role::Scripted, self.0.look, approaching(host), place)
                .tagged(self.0.tag)
                .owned_by(Owners { across: Across::Escort, ..Owners::default() })
        };
        let sample = make(host.lane, Motion::steady(host.rear, host.speed));
        let (own, ability) = (sample.footprint(), sample.ability(&road.plan));
        let course = approach.course(&own, approach.slot(road, &own, &ability), sample.top_speed());
        let mut sides = vec![host.lane + 1, host.lane - 1];
        sides.retain(|lane| route.allows_change(host.lane, *lane, host.rear, 0.0));
        if sides.is_empty() {
            return Err("there is no lane here to cut in from");
        }
        let stride = if approach.from_ahead && !approach.stands_by { 5.0 } else { -5.0 };
        let places = (0..60).flat_map(|step| {
            sides.iter().map(move |lane| (*lane, course.position + stride * f64::from(step)))
        });
        let mut vehicles = places.filter_map(|(lane, position)| {
            let beside = &route.open_run(lane, host.rear)?.alongside;
            let motion =
                Motion::steady(position.max(beside.start), course.speed.min(sample.top_speed()));
            let to_stop =
                own.length() + motion.speed * (0.5 + 0.5 * motion.speed / own.hardest_brake);
            let room = if stride < 0.0 { to_stop } else { to_stop.max(200.0) };
            (position + room < beside.end).then(|| make(lane, motion))
        });
        let found = vehicles.find(|vehicle| {
            let own = vehicle.footprint();
            let is_seen = road.is_in_sight(&own) || (own.front - host.rear).abs() < MIRROR_SIGHT;
            road.has_room_for(&own, &ability, HARDEST) && !(approach.hides && is_seen)
        });
        found.ok_or("the lane beside has no room out of sight for the stranger to come on")
    }
}

impl Task for Summon {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let approach = self.0.approach(cue, marshal);
        if !approach.is_wanted {
            return waits(&approach, ON_ITS_WAY);
        }
        let number = marshal.road.occupancy.next_number();
        let vehicle = self.find_place(&marshal.road, &approach);
        if let Err(obstacle) = vehicle.and_then(|vehicle| marshal.bring_on(vehicle)) {
            return waits(&approach, obstacle);
        }
        cue.cast(Id::new(number, 0));
        call_if_free(self.0.tag, number, marshal);
        Progress::Done
    }

    fn phase(&self) -> Phase {
        Phase::BringOn
    }

    fn prepares(&self) -> bool {
        true
    }
}

/// Keeps the stranger on its course, and has it move in once its event has fired.
#[derive(Clone)]
pub struct DrawLevel {
    stranger: Stranger,
    obstacle: String,
}

impl DrawLevel {
    pub fn new(stranger: Stranger) -> Self {
        Self { stranger, obstacle: ON_ITS_WAY.into() }
    }

    /// Starts it towards the lane beside its target's or, if it `may_cut_in`, into that one's own.
    /// Says whether it has done the latter.
    fn change_lane(
        &mut self,
        road: &mut Carriageway,
        own: &Footprint,
        host: &Footprint,
        may_cut_in: bool,
    ) -> bool {
        let astray = (own.lane - host.lane).abs() != 1;
        let (to, hardest, purpose) = if astray {
            let beside =
                road.route(host).beside(host.lane, own.rear).filter(|_| own.lane == host.lane);
            (beside.unwrap_or(own.lane + (host.lane - own.lane).signum()), HARDEST, Purpose::Free)
        } else if may_cut_in {
            (host.lane, f64::INFINITY, Purpose::CutIn(host.number))
        } else {
            return false;
        };
        self.obstacle =
            match road.try_change(&Change { movers: &[own.number], to, hardest, purpose }) {
                Ok(()) if !astray => return true,
                Ok(()) | Err(Hindrance::NoGap) => {
                    "it would be unsafe for the stranger or for others".into()
                }
                Err(hindrance) => format!("the stranger cannot move in: {hindrance}"),
            };
        false
    }

    /// Says whether it has moved in.
    fn steer(&mut self, cue: &Cue, road: &mut Carriageway, approach: &Approach) -> bool {
        let (number, host) = (cue.actor, &approach.host);
        leave_ending_lane(road, number, approach);
        let own = road.footprint(number);
        let slot = approach.slot(road, &own, &road.ability(number));
        let top_speed = road.vehicles.get(number).driver.map_or(0.0, |driver| driver.top_speed);
        let course = approach.course(&own, slot, top_speed);
        let error = course.position - own.rear;
        let speed = if own.lane == host.lane && own.rear > host.rear {
            (course.speed + catching_up(error)).max(host.speed + WELL_AHEAD.1)
        } else if road.vehicles.get(host.number).lane.waits_for == Some(own.lane) {
            // It drops back for a target that wants its lane.
            host.speed - CLOSING.0
        } else {
            course.speed + catching_up(error)
        };
        drive(road, number, approaching(host), true);
        let is_due = cue.fired.is_some() && approach.early < INSTANT;
        if slot.is_none() {
            self.obstacle = "the gap is too short for the stranger to be safe in".into();
        } else if is_due {
            self.obstacle = "the stranger cannot draw level in the lane beside".into();
        }
        let is_level = error.abs() < LEVEL.0 && (own.speed - host.speed).abs() < LEVEL.1;
        if !approach.stands_by
            && self.change_lane(road, &own, host, is_due && is_level && slot.is_some())
        {
            return true;
        }
        road.hold_back(number, (course.accel + 1.2 * (speed - own.speed)).max(-4.0));
        false
    }
}

impl Task for DrawLevel {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let approach = self.stranger.approach(cue, marshal);
        call_if_free(self.stranger.tag, cue.actor, marshal);
        if !self.steer(cue, &mut marshal.road, &approach) {
            return waits(&approach, &self.obstacle);
        }
        let driver = contented(&marshal.road, cue.actor, approach.host.speed);
        drive(&mut marshal.road, cue.actor, driver, false);
        marshal.call(self.stranger.tag, cue.actor);
        cue.lane = approach.host.lane;
        cue.log(marshal, cue.subject, EventKind::CutIn, format!("by vehicle {}", cue.actor));
        Progress::Done
    }

    fn phase(&self) -> Phase {
        Phase::Escort
    }

    fn takes(&self) -> Takes {
        Takes::across(Across::Escort)
    }

    fn abandon(&self, cue: &Cue, marshal: &mut Marshal) {
        let desired_speed = marshal.road.footprint(cue.subject).speed.max(10.0) + CLOSING.0;
        let driver = Idm { desired_speed, accel: 1.4, ..Idm::default() };
        drive(&mut marshal.road, cue.actor, driver, false);
    }
}

/// It merges like anyone else, but never into its target's platoon or just ahead of it.
fn leave_ending_lane(road: &mut Carriageway, number: usize, approach: &Approach) {
    let (own, host) = (road.footprint(number), &approach.host);
    let Some(urge) = road.vehicles.get(number).intent.urge.filter(|urge| urge.is_due) else {
        return;
    };
    let is_clear =
        own.front < approach.tail || own.rear > approach.head + WELL_AHEAD.0 * host.speed.max(5.0);
    if is_clear || own.lane + urge.way != host.lane {
        merging::work_across(road, number, Urge { desire: 1.0, ..urge });
    }
}

/// The stranger once it is in, ahead of a target at `speed`. It is content with the gap that it has
/// taken, so it does not brake in that one's face.
fn contented(road: &Carriageway, number: usize, speed: f64) -> Idm {
    let own = road.occupancy.get(number);
    let gap = road.occupancy.around(own.lane, own)[0]
        .map_or(f64::INFINITY, |ahead| ahead.rear - own.front);
    let time_gap = ((gap - 1.0) / speed.max(1.0) * 0.7).clamp(0.1, 1.5);
    let desired_speed = if gap > 10.0 * speed { speed } else { 1.2 * speed }.max(3.0);
    Idm { desired_speed, time_gap, min_gap: 1.0, accel: 1.4, ..Idm::default() }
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
