//! Where a stranger who is to cut in should be, and when.

use crate::decide::carriageway::Carriageway;
use crate::decide::marshal::Marshal;
use crate::decide::safety::Ability;
use crate::decide::wayfinding::NOTICE;
use crate::script::act::Cue;
use crate::world::footprint::Footprint;
use crate::world::lane::CHANGE_TIME;
use headway_model::state::Motion;
use headway_model::time::INSTANT;
use headway_scene::actor::Tag;
use headway_scene::events::Event;
use headway_scene::preset::Preset;

/// How much faster than its target a stranger comes up, m/s, and how hard it then slows to draw
/// level, m/s².
pub const CLOSING: (f64, f64) = (4.0, 1.0);
/// The gap that it leaves in front of a vehicle that has plenty of room, s, and the least that it
/// leaves, m.
const CUT_IN_GAP: (f64, f64) = (0.6, 0.6);
/// It means to be there this long before its time, s.
const SETTLING: f64 = 2.5;
/// One that comes from ahead comes on this early, which is out of a driver's sight, s.
const FROM_AHEAD: f64 = 135.0;
/// It stands by this far behind its target's platoon, m, and this time gap besides, s.
const STANDING_BY: (f64, f64) = (10.0, 1.5);

/// A stranger, and what can be told beforehand of its event.
#[derive(Clone, Copy)]
pub struct Stranger {
    pub look: Preset,
    pub tag: Tag,
    earliest: Option<f64>,
    position: Option<f64>,
    is_timed: bool,
    has_condition: bool,
    approach: Option<f64>,
    lead_time: f64,
}

impl Stranger {
    pub fn new(event: &Event, earliest: Option<f64>, look: Preset, tag: Tag) -> Self {
        Self {
            look,
            tag,
            earliest,
            position: event.position,
            is_timed: event.is_timed(),
            has_condition: event.when.is_some(),
            approach: event.approach(),
            lead_time: event.lead_time(),
        }
    }

    /// How things stand for it now.
    pub fn approach(&self, cue: &Cue, marshal: &Marshal) -> Approach {
        let road = &marshal.road;
        let (host, time) = (road.footprint(cue.subject), road.clock.time);
        let after_firing = if self.is_timed { 0.0 } else { self.approach.unwrap_or(0.0) };
        let by_position =
            self.position.map_or(0.0, |position| (position - host.rear) / host.speed.max(1.0));
        let by_time = self.earliest.map_or(0.0, |due| due - time);
        let early = match cue.fired {
            Some(fired) => fired + after_firing - time,
            None => by_position.max(by_time).max(0.0) + after_firing,
        };
        let members =
            marshal.members_with(cue.subject).into_iter().map(|member| road.footprint(member));
        let (tail, head) = members.fold((host.rear, host.front), |(tail, head), member| {
            (tail.min(member.rear), head.max(member.front))
        });
        // Other traffic can keep a stranger from catching up, but never from dropping back.
        let from_ahead = road.plan.has_traffic() && self.approach.is_none();
        let lead_time = if from_ahead { FROM_AHEAD } else { self.lead_time };
        let is_foreseen = self.is_timed || self.approach.is_none();
        let mut approach = Approach {
            host,
            tail,
            head,
            early,
            from_ahead,
            is_wanted: cue.fired.is_some() || (is_foreseen && early < lead_time + INSTANT),
            hides: self.approach.is_none() && time > 0.0,
            stands_by: false,
        };
        if cue.fired.is_none() {
            let own_lane = cue.cast.map(|_| road.footprint(cue.actor).lane);
            let room = approach.room_beside(road, own_lane);
            let comes_in_time = !self.has_condition && host.speed * early < room;
            approach.stands_by = room < approach.way_to_fall_back() && !comes_in_time;
        }
        approach
    }
}

pub struct Approach {
    /// Its target, and the two ends of that one's platoon.
    pub host: Footprint,
    pub tail: f64,
    pub head: f64,
    /// The seconds until it is to move in, as far as can be told.
    pub early: f64,
    pub from_ahead: bool,
    /// Whether it should be on the road by now, and whether it has to come on unseen.
    pub is_wanted: bool,
    pub hides: bool,
    /// Whether it keeps behind the platoon, because it could not stay beside it until its event.
    /// There it is in no one's way when their lanes become one.
    pub stands_by: bool,
}

impl Approach {
    /// How much further the two can drive side by side, m.
    fn room_beside(&self, road: &Carriageway, own_lane: Option<i32>) -> f64 {
        let (route, host) = (road.route(&self.host), &self.host);
        let beside = own_lane.filter(|lane| (lane - host.lane).abs() == 1);
        let Some(beside) = beside.or(route.beside(host.lane, host.rear)) else {
            return f64::NEG_INFINITY;
        };
        let left = |lane: i32| route.room_in(lane, host.rear) - host.length();
        let to_pull_up = host.speed * (CHANGE_TIME + 0.2 * host.speed);
        (left(beside) - to_pull_up).min(left(host.lane) - NOTICE)
    }

    fn place_behind(&self) -> f64 {
        self.tail - STANDING_BY.0 - STANDING_BY.1 * self.host.speed
    }

    /// How far they go while it drops back to stand by, m.
    fn way_to_fall_back(&self) -> f64 {
        let seconds = (self.host.front - self.place_behind()) / CLOSING.0 + CLOSING.0 / CLOSING.1;
        self.host.speed * seconds
    }

    /// The gap that `stranger` is to leave in front of its target, if it can fit in at all.
    pub fn slot(&self, road: &Carriageway, stranger: &Footprint, ability: &Ability) -> Option<f64> {
        let host = &self.host;
        let plenty = 2.0 + CUT_IN_GAP.0 * host.speed;
        let mut ahead =
            road.occupancy.ahead(host.lane, host).filter(|ahead| ahead.number != stranger.number);
        let Some(ahead) = ahead.next() else { return Some(plenty) };
        let room = ahead.rear - host.front - stranger.length();
        let level = Footprint { speed: host.speed, accel: 0.0, ..*stranger };
        let left = room - road.needed_gap(ability, &level, &ahead, f64::INFINITY) - 0.5;
        Some(plenty.min(0.5 * room).min(left)).filter(|slot| *slot >= CUT_IN_GAP.1)
    }

    /// Where `stranger` should be now.
    pub fn course(&self, stranger: &Footprint, slot: Option<f64>, top_speed: f64) -> Motion {
        let host = &self.host;
        if self.stands_by {
            return Motion::steady(self.place_behind() - stranger.length(), host.speed);
        }
        let (way, most) = match self.from_ahead {
            true => (-1.0, CLOSING.0.min(0.3 * host.speed)),
            false => (1.0, CLOSING.0.min(top_speed - 0.5 - host.speed).max(0.0)),
        };
        let early = (self.early - SETTLING).max(0.0);
        let closing = most.min(CLOSING.1 * early);
        let behind = closing * (early - 0.5 * closing / CLOSING.1);
        let slows = if closing < most { closing.min(CLOSING.1) } else { 0.0 };
        let position = host.front + slot.unwrap_or(-stranger.length()) - way * behind;
        Motion { position, speed: host.speed + way * closing, accel: host.accel - way * slows }
    }
}
