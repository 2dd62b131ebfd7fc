//! Brings each flow's vehicles on where there is room, and takes them off where they are bound.
//!
//! Those that cannot enter yet are only counted, and a vehicle that has left gives its number to
//! the next. So memory does not grow with how many have passed.

use super::carriageway::Carriageway;
use super::entry::{self, Entrant};
use super::population::{draw_driver, draw_look};
use super::traffic::Stretch;
use crate::plugin::Builder;
use crate::schedule::{Step, due, glances};
use crate::world::Setup;
use crate::world::footprint::Footprint;
use crate::world::journey::Journey;
use crate::world::lane::Lane;
use crate::world::radio::Radio;
use crate::world::roster::{Order, Roster};
use crate::world::vehicle::{Following, Plant};
use bevy_ecs::prelude::*;
use headway_model::random::{self, Purpose, Stream, uniform};
use headway_road::guide::{Goal, Guides};
use headway_scene::actor::{MAX_NUMBERS, Tag};
use headway_scene::flows::Flow;
use headway_scene::plan::Plan;
use serde::Serialize;

/// Automated vehicles further apart than this are no platoon, m.
const PLATOON_REACH: f64 = 150.0;

/// A vehicle is nearly at its goal from this far before it, m. That is more than it goes between two
/// glances.
const NEARLY_THERE: f64 = 15.0;

pub fn plugin(app: &mut Builder) {
    app.keep(Flows::new);
    if !app.plan.flows.is_empty() {
        app.add(Step::ExchangeFlows, due::with_survey, exchange.run_if(glances));
    }
    if app.plan.has_automated_flows() {
        app.add(Step::FormPlatoons, due::with_survey, form_platoons.run_if(glances));
    }
}

/// What has become of the vehicles that flows have sent so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct FlowCounts {
    pub entered: u64,
    /// Those still waiting for room to enter.
    pub waiting: u64,
    pub left_at_end: u64,
    pub left_by_exit: u64,
    /// Those that left somewhere else than they were bound for.
    pub missed_route: u64,
}

#[derive(Clone)]
struct Source {
    times: Stream,
    draws: Stream,
    next_time: f64,
    waiting: u64,
    entered: u64,
    next: Entrant,
}

#[derive(Resource, Clone)]
pub struct Flows {
    sources: Vec<Source>,
    /// The numbers of those that have left.
    free: Vec<usize>,
    counts: FlowCounts,
}

/// The one after `entered` others.
fn draw_entrant(stream: &mut Stream, plan: &Plan, flow: &Flow, entered: u64) -> Entrant {
    let look = flow.preset.unwrap_or(draw_look(stream, plan.traffic.heavy));
    let driver = flow.idm.unwrap_or(draw_driver(stream, &plan.traffic, look));
    let tag = Tag { name: flow.name.map(|name| name.counted(entered + 1)), colour: flow.colour };
    Entrant { look, tag, driver, automated: uniform(stream, (0.0, 1.0)) < flow.automated }
}

fn draw_headway(stream: &mut Stream, flow: &Flow) -> f64 {
    3600.0 / flow.rate
        * if flow.regular { 1.0 } else { -libm::log(1.0 - uniform(stream, (0.0, 1.0))).min(-1e-12) }
}

impl Flows {
    pub fn new(plan: &Plan) -> Self {
        let source = |(index, (flow, _)): (usize, &(Flow, _))| {
            let [mut times, mut draws] = [0, 1]
                .map(|part| random::stream(plan.seed, Purpose::Flow, 2 * index as u64 + part));
            let first =
                if flow.regular && flow.rate > 0.0 { 0.0 } else { draw_headway(&mut times, flow) };
            Source {
                next_time: flow.from + first,
                waiting: 0,
                entered: 0,
                next: draw_entrant(&mut draws, plan, flow, 0),
                times,
                draws,
            }
        };
        let sources = plan.flows.iter().enumerate().map(source).collect();
        Self { sources, free: Vec::new(), counts: FlowCounts::default() }
    }

    pub fn counts(&self) -> FlowCounts {
        FlowCounts {
            waiting: self.sources.iter().map(|source| source.waiting).sum(),
            ..self.counts
        }
    }
}

/// Notes whether `own` has passed its guide's goal, and gives it its next guide if so.
fn note_arrival(road: &mut Carriageway, own: &Footprint, is_at_dead_end: bool) {
    let guides = &road.plan.guides;
    let (goals, then) = match &guides.errands[own.guide as usize].goal {
        Goal::Places(goals, then) => (goals, *then),
        Goal::OwnWay | Goal::WayOff => return,
    };
    let is_near = |ahead: &f64| (0.0..NEARLY_THERE).contains(ahead);
    let own_way = goals.iter().filter(|goal| goal.way == own.way as usize);
    let mut near = own_way.filter(|goal| is_near(&(goal.position - own.rear)));
    let is_nearly_there = near.any(|goal| goal.lane == own.lane || !own.settled);
    let was_nearly_there =
        road.vehicles.get(own.number).journey.is_some_and(|journey| journey.is_nearly_there);
    if !is_nearly_there && !was_nearly_there {
        return;
    }
    let mut car = road.vehicles.get_mut(own.number);
    let Some(journey) = &mut car.journey else { return };
    journey.is_nearly_there = is_nearly_there && !is_at_dead_end;
    if !journey.is_nearly_there {
        journey.has_arrived = then.is_none();
        car.lane.site.guide =
            then.unwrap_or(Guides::WAY_OFF[usize::from(journey.platoon_size.is_none())]);
    }
}

/// Takes off the road those that have arrived, or have come to the end of the roads. In a person's
/// sight they go on as far as they can.
fn leave(road: &mut Carriageway, flows: &mut Flows, first: usize) {
    for number in first..road.occupancy.next_number() {
        let own = road.footprint(number);
        if !own.present || road.is_arriving(number) {
            continue;
        }
        let is_at_dead_end = road.is_at_dead_end(&own);
        note_arrival(road, &own, is_at_dead_end);
        let Some(journey) = road.vehicles.get(number).journey else { continue };
        let is_at_end = own.way == 0 && Carriageway::reach(&own) >= road.plan.road.sink();
        let is_done = journey.has_arrived || (journey.has_missed && is_at_end);
        if !is_at_dead_end && (!is_done || road.is_in_sight(&own)) {
            continue;
        }
        let leaves_at_end = if journey.has_arrived { journey.goes_to_end } else { is_at_end };
        if leaves_at_end {
            flows.counts.left_at_end += 1;
        } else {
            flows.counts.left_by_exit += 1;
        }
        flows.counts.missed_route += u64::from(!journey.has_arrived);
        flows.free.push(number);
        road.take_off(number);
    }
}

pub fn exchange(mut flows: ResMut<Flows>, stretch: Res<Stretch>, mut road: Carriageway) {
    let flows = &mut *flows;
    let (planned, itineraries) = (road.plan.flows.clone(), road.plan.itineraries.clone());
    for (source, (flow, _)) in flows.sources.iter_mut().zip(&*planned) {
        while source.next_time <= road.clock.time + 1e-9
            && flow.until.is_none_or(|until| source.next_time < until)
        {
            source.waiting += 1;
            source.next_time += draw_headway(&mut source.times, flow);
        }
    }
    // Flows that share an entry are served in proportion to their rates.
    let mut queue: Vec<usize> =
        (0..flows.sources.len()).filter(|index| flows.sources[*index].waiting > 0).collect();
    let wait = |index: &usize| flows.sources[*index].waiting as f64 / planned[*index].0.rate;
    queue.sort_by(|a, b| wait(b).total_cmp(&wait(a)));
    for index in queue {
        let source = &mut flows.sources[index];
        let flow = &planned[index].0;
        while source.waiting > 0 {
            let number = flows.free.last().copied().unwrap_or(road.occupancy.next_number());
            if number >= MAX_NUMBERS
                || !entry::enter(
                    &mut road,
                    &planned[index],
                    &itineraries[index],
                    source.next,
                    number,
                )
            {
                break;
            }
            flows.free.pop();
            flows.counts.entered += 1;
            source.waiting -= 1;
            source.entered += 1;
            source.next = draw_entrant(&mut source.draws, &road.plan, flow, source.entered);
        }
    }
    // This comes last, so that everyone has lost sight of a vehicle before its number is used
    // again.
    leave(&mut road, flows, stretch.0.end);
}

/// Counts automated vehicles off into platoons. The last of a full one stops broadcasting, so the
/// next drops back.
pub fn form_platoons(
    plan: Res<Setup>,
    order: Res<Order>,
    roster: Res<Roster>,
    mut vehicles: Query<((&Following, &Plant, &Lane), &mut Journey, &mut Radio)>,
) {
    for entity in order.entities(&roster) {
        let Ok(((following, plant, lane), ..)) = vehicles.get(entity) else { continue };
        // Counting afresh each time that one leaves the road would shift every platoon behind.
        if lane.position(plant.motion.position) > plan.way(lane.site.way).sink() - PLATOON_REACH {
            continue;
        }
        let near = following.ahead.filter(|_| following.gap < PLATOON_REACH);
        let ahead = near.and_then(|number| vehicles.get(roster.0[number]).ok());
        let place = ahead
            .filter(|(.., radio)| radio.broadcasts)
            .map_or(1, |(_, journey, _)| journey.place + 1);
        let Ok((_, mut journey, mut radio)) = vehicles.get_mut(entity) else { continue };
        journey.place = place;
        radio.broadcasts = journey.platoon_size.is_some_and(|size| place < size);
    }
}
