//! What each vehicle has to do to get on: leave a lane that ends, leads the wrong way or is blocked,
//! and stop where it would otherwise be too late to.

use super::carriageway::Carriageway;
use super::population::may_use;
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::footprint::Footprint;
use crate::world::intent::Urge;
use crate::world::owners::Across;
use crate::world::vehicle::Role;

use headway_road::guide::{Advice, Guides, Need};
use headway_road::place::Spot;

/// Automation starts to leave a lane this far from its end, for each change that it has to make, m.
pub const NOTICE: f64 = 400.0;
/// A driver's desire to leave it grows over this distance or this time for each change: m and s. They
/// are x₀ and t₀ of the lane change model.
pub const LOOK_AHEAD: (f64, f64) = (295.0, 43.0);
/// A blocked lane is seen from this far away, m. Another that is blocked within this of it is no way
/// round, m.
const BLOCK_SIGHT: f64 = 300.0;
const ABREAST: f64 = 40.0;
/// What is left free before a block, beyond the room for pulling out, and between two changes, m.
const SPARE: f64 = 2.5;
/// One that has to go outwards for its turning stops this much sooner than one that has to go
/// inwards, m. Two that want each other's lane then never wait side by side.
const SOONER: f64 = 32.0;
/// It stands there for no longer than this, s.
const PATIENCE: f64 = 25.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() && (app.plan.has_limits_or_ends() || app.plan.has_traffic()) {
        app.add(Step::FindWays, due::with_survey, find);
    }
}

/// From 0 to 1.
pub fn desire(need: &Need, own: &Footprint) -> f64 {
    // The first change may be due long before the rest.
    let for_each = (need.within - own.length()) / f64::from(need.changes);
    let left = for_each.min(need.room - own.length()).max(0.0);
    let by_time = left / (own.speed.max(0.1) * LOOK_AHEAD.1);
    1.0 - (left / LOOK_AHEAD.0).min(by_time).min(1.0)
}

/// What one cause calls for: an urge, and a position at which the vehicle's front has to stop.
struct Call {
    urge: Option<Urge>,
    stop: f64,
}

const NOTHING: Call = Call { urge: None, stop: f64::INFINITY };

impl Carriageway<'_, '_> {
    pub fn advice(&self, own: &Footprint, lane: i32) -> Option<Advice> {
        self.plan.guides.advice(own.guide as usize, own.spot_in(lane))
    }

    /// How far ahead of `own` a held vehicle is in `lane`, if it can see one.
    pub fn block_ahead(&self, own: &Footprint, lane: i32) -> Option<f64> {
        let block = self.occupancy.block_from(own.spot_in(lane))?;
        Some(block - own.rear).filter(|distance| *distance < BLOCK_SIGHT)
    }

    /// The room that `own` needs for so many changes from rest, up to where it is clear of the last
    /// lane that it leaves.
    fn room_for(&self, own: &Footprint, changes: u32) -> [f64; 2] {
        let lane = self.vehicles.get(own.number).lane;
        [f64::from(changes - 1) * (lane.shortest() + SPARE), lane.pull_out()]
    }

    fn for_route(&self, own: &Footprint, advice: &Advice) -> Call {
        let Some(need) = advice.need else { return NOTHING };
        let is_free = |way: &i32| {
            let block = self.block_ahead(own, own.lane + way).filter(|_| own.role == Role::Traffic);
            advice.steps[usize::from(*way > 0)]
                && block.is_none_or(|block| block > need.room - ABREAST)
        };
        // Heavy vehicles go outwards where either side will do.
        let ways = if may_use(self.vehicles.get(own.number).body.look, own.lane + 1) {
            [1, -1]
        } else {
            [-1, 1]
        };
        let step = ways.into_iter().find(is_free);
        let urge = Urge {
            way: step.unwrap_or(need.way),
            desire: desire(&need, own),
            is_open: step.is_some(),
            is_due: need.room < NOTICE
                || need.within < NOTICE * f64::from(need.changes + u32::from(!need.ends)),
        };
        let [between, pull_out] = self.room_for(own, need.changes);
        let stop = if advice.is_barred {
            f64::INFINITY
        } else if !need.ends {
            need.room.min(need.within - between)
                - pull_out
                - if need.way < 0 { SOONER } else { SPARE }
        } else if need.tapers {
            need.room
        } else {
            need.room - pull_out
        };
        Call {
            urge: Some(urge).filter(|urge| urge.is_due || urge.desire > 0.0),
            stop: own.rear + stop,
        }
    }

    /// The nearest lane in which `own` gets past `block`: the way there, and how many changes it
    /// takes.
    fn way_round(&self, own: &Footprint, block: f64) -> Option<(i32, u32)> {
        let route = self.route(own);
        let can_enter = |lane: i32| {
            let advice = self.advice(own, lane).filter(|advice| !advice.is_barred);
            let lasts = |advice: Advice| {
                advice.need.is_none_or(|need| own.rear + need.room > block + 2.0 * ABREAST)
            };
            route.open_run(lane, block).is_some() && advice.is_none_or(lasts)
        };
        let is_clear = |lane: i32| {
            let from =
                Spot { position: (block - 2.0 * ABREAST).max(own.rear), ..own.spot_in(lane) };
            self.occupancy.block_from(from).is_none_or(|other| other > block + ABREAST)
        };
        let changes = |way: i32| {
            let mut lanes =
                (1..).map(|count| own.lane + way * count).take_while(|lane| can_enter(*lane));
            lanes.position(is_clear).map(|index| (way, index as u32 + 1))
        };
        let round = [1, -1].into_iter().filter_map(changes).min_by_key(|found| found.1);
        // The oncoming lane is a way round too, which is taken by overtaking.
        round.or(route.facing_at(block).filter(|facing| facing.lane == own.lane).map(|_| (0, 1)))
    }

    fn for_block(&self, own: &Footprint) -> Call {
        let is_free = own.role == Role::Traffic && !own.held;
        let Some(room) = self.block_ahead(own, own.lane).filter(|_| is_free) else {
            return NOTHING;
        };
        let Some((way, changes)) = self.way_round(own, own.rear + room) else { return NOTHING };
        let need = Need { changes, within: room, room, way, ends: true, tapers: false };
        let urge = Urge { way, desire: desire(&need, own), is_open: way != 0, is_due: true };
        let [between, pull_out] = self.room_for(own, changes);
        let stop = own.rear + room - between - pull_out - SPARE;
        // One that is too near already goes on as far as it can.
        let can_stop = stop - own.front > 0.1 * own.speed * own.speed;
        Call { urge: Some(urge), stop: if can_stop { stop } else { f64::INFINITY } }
    }

    /// A vehicle that can no longer get where it is bound makes for any way off.
    fn give_up(&mut self, own: &Footprint) {
        let mut car = self.vehicles.get_mut(own.number);
        let Some(journey) = &mut car.journey else { return };
        journey.has_missed |= !journey.has_arrived;
        car.lane.site.guide = Guides::WAY_OFF[usize::from(journey.platoon_size.is_none())];
        self.occupancy.amend(own.number).guide = car.lane.site.guide as u32;
    }

    /// Whether it still waits at `stop` for a turning that it could also miss.
    fn has_patience(&mut self, own: &Footprint, stop: f64) -> bool {
        let time = self.clock.time;
        let mut intent = self.vehicles.get_mut(own.number).intent;
        let is_there = stop - own.front < 8.0 && own.speed < 0.5;
        if is_there {
            intent.waits_since.get_or_insert(time);
        } else if stop - own.front > 8.0 {
            intent.waits_since = None;
        }
        let can_stop = stop - own.front > 0.12 * own.speed * own.speed;
        can_stop && intent.waits_since.is_none_or(|since| time < since + PATIENCE)
    }

    fn find_way(&mut self, number: usize) {
        let mut own = self.footprint(number);
        let mut advice = self.advice(&own, own.lane);
        let is_lost = advice.is_some_and(|advice| advice.cost.is_infinite());
        if is_lost
            && own.settled
            && self.vehicles.get(number).journey.is_some_and(|journey| !journey.is_nearly_there)
        {
            self.give_up(&own);
            own = self.footprint(number);
            advice = self.advice(&own, own.lane);
        }
        let mut call = advice.map_or(NOTHING, |advice| self.for_route(&own, &advice));
        let may_miss = advice.and_then(|advice| advice.need).is_some_and(|need| !need.ends);
        if may_miss && !self.has_patience(&own, call.stop) {
            call.stop = f64::INFINITY;
        }
        let block = self.for_block(&own);
        if block.urge.is_some() && (block.stop < call.stop || call.stop.is_infinite()) {
            call.urge = block.urge;
        }
        let mut car = self.vehicles.get_mut(number);
        let is_steered = car.owners.across == Across::Person;
        car.intent.urge = call.urge;
        car.intent.stop_at =
            if is_steered { f64::INFINITY } else { call.stop.min(block.stop) - own.shift };
        self.occupancy.amend(number).is_busy |= call.urge.is_some();
    }
}

pub fn find(mut road: Carriageway) {
    let guides = &road.plan.guides;
    let is_needed =
        guides.has_needs || !guides.graph.links.is_empty() || !road.occupancy.blocks.is_empty();
    for number in 0..road.occupancy.next_number() {
        let own = road.occupancy.get(number);
        if own.present && (is_needed || own.is_busy) {
            road.find_way(number);
        }
    }
}
