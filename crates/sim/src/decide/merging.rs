//! Acts on each vehicle's urge to change lane, and brings vehicles into lanes that have the right
//! of way.

use super::carriageway::Carriageway;
use super::lane_change::{Change, Hindrance, Purpose};
use super::lane_choice::{COOPERATION, SYNCHRONISATION, hardest_for};
use super::safety::in_view;
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::footprint::Footprint;
use crate::world::intent::Urge;
use crate::world::owners::Across;
use bevy_ecs::prelude::*;
use headway_road::graph::Link;
use headway_road::route::Run;

/// A ramp is in view of the road from this far before it comes alongside, m.
const PREVIEW: f64 = 80.0;
/// The hardest that a merge may make anyone brake, m/s², and one from a lane that gives way.
const HARDEST: f64 = 3.0;
const GIVING_WAY: f64 = 2.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() && (app.plan.has_limits_or_ends() || app.plan.has_traffic()) {
        app.add(Step::Merge, due::with_survey, (give_way, merge).chain());
    }
}

pub fn merge(mut road: Carriageway) {
    for place in 0..road.occupancy.order().len() {
        let own = road.occupancy.get(road.occupancy.order()[place]);
        if !own.is_busy || road.is_arriving(own.number) {
            continue;
        }
        let (number, car) = (own.number, road.vehicles.get(own.number));
        let is_free = matches!(car.owners.across, Across::Own | Across::Manoeuvre);
        if !is_free || car.owners.is_placed() || car.intent.pass.is_some() {
            continue;
        }
        // Until then, a driver weighs the urge against their other wishes.
        let weighs = own.is_background() && car.owners.chooses_lanes();
        let is_pressing =
            |urge: &Urge| if weighs { urge.desire >= SYNCHRONISATION } else { urge.is_due };
        if let Some(urge) = car.intent.urge.filter(is_pressing) {
            let desire = if weighs { urge.desire } else { 1.0 };
            work_across(&mut road, number, Urge { desire, ..urge });
        } else if let Some(wish) = car.intent.wish.filter(|_| weighs) {
            work_for(&mut road, number, wish, Purpose::Choice);
        }
    }
}

/// Starts a vehicle into the next lane, or has it work for a gap there: it matches its speed to one,
/// and with enough desire asks for one.
fn work_for(road: &mut Carriageway, number: usize, urge: Urge, purpose: Purpose) {
    let (to, hardest) = (road.footprint(number).lane + urge.way, hardest_for(urge.desire));
    let change = Change { movers: &[number], to, hardest: hardest.min(HARDEST), purpose };
    let outcome = if urge.is_open { road.try_change(&change) } else { Err(Hindrance::NoGap) };
    if outcome == Err(Hindrance::NoGap) && urge.desire >= COOPERATION {
        road.press(&change);
    } else if outcome == Err(Hindrance::NoGap) {
        road.signal(&change);
        road.synchronise(&change);
    }
}

/// The same for a vehicle that has to leave its lane.
pub fn work_across(road: &mut Carriageway, number: usize, urge: Urge) {
    let own = road.footprint(number);
    // On a ramp it looks for its gap, and is seen, before the lanes meet.
    let nearly_there =
        |run: &Run| run.enters && (0.0..PREVIEW).contains(&(run.alongside.start - own.rear));
    if urge.is_open || road.route(&own).run_at(own.lane, own.rear).is_some_and(nearly_there) {
        work_for(road, number, urge, Purpose::Merge);
    }
}

/// Whether a vehicle at `shadow`, in a lane that has the right of way, is safe there and leaves
/// those behind it safe.
fn has_gap(road: &Carriageway, shadow: &Footprint) -> bool {
    let mut ahead = in_view(road.occupancy.ahead(shadow.lane, shadow));
    ahead.all(|ahead| road.lacking(shadow, &ahead, GIVING_WAY) <= 0.0)
        && road.lacking_behind(shadow, GIVING_WAY, None) <= 0.0
}

/// Has `own` stop before `line`, where its lane starts to overlap the one that `link` leads into,
/// until it has a gap there.
fn approach_gate(road: &mut Carriageway, own: &Footprint, (index, link): (usize, Link), line: f64) {
    let is_waiting = |ahead: &Footprint| {
        ahead.rear < line
            && !road.is_arriving(ahead.number)
            && road.vehicles.get(ahead.number).intent.admitted != Some(index)
    };
    let is_first = !road.occupancy.ahead(own.lane, own).next().as_ref().is_some_and(is_waiting);
    let is_near = line - own.front < 10.0 + own.speed * (2.0 + own.speed / 3.0);
    let shadow = own.carried(link.from, link.to);
    // One that has come too far to stop is in the way, whether or not there is room.
    if own.front > line + 1.0 || (is_first && is_near && has_gap(road, &shadow)) {
        road.vehicles.get_mut(own.number).intent.admitted = Some(index);
        road.occupancy.cast_shadow(own.number, link.from, link.to);
        return;
    }
    let mut intent = road.vehicles.get_mut(own.number).intent;
    intent.stop_at = intent.stop_at.min(line - own.shift);
    if is_first && is_near {
        road.ask_for_gap(&shadow, shadow.lane, GIVING_WAY, Purpose::Merge);
    }
}

fn give_way(mut road: Carriageway) {
    let guides = road.plan.guides.clone();
    if guides.graph.links.iter().all(|link| link.gate.is_none()) {
        return;
    }
    let mut waiting = Vec::new();
    for place in 0..road.occupancy.order().len() {
        let own = road.footprint(road.occupancy.order()[place]);
        if !own.present || road.is_arriving(own.number) {
            continue;
        }
        let turn = guides.turn(own.guide as usize, own.spot_in(own.lane));
        let mut intent = road.vehicles.get_mut(own.number).intent;
        intent.admitted = intent.admitted.filter(|admitted| Some(*admitted) == turn);
        let Some((index, link)) = turn.map(|turn| (turn, guides.graph.links[turn])) else {
            continue;
        };
        if intent.admitted.is_some() {
            road.occupancy.cast_shadow(own.number, link.from, link.to);
        } else if let Some(gate) = link.gate {
            waiting.push((own, (index, link), link.from.position - gate.before));
        }
    }
    for (own, link, line) in waiting {
        approach_gate(&mut road, &own, link, line);
    }
}
