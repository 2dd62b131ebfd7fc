//! Who is behind whom, in time linear in the number of vehicles.

use crate::event::EventKind;
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::footprint::{Footprint, bits};
use crate::world::intent::Intent;
use crate::world::journal::Journal;
use crate::world::lane::{Lane, lane_of};
use crate::world::occupancy::Occupancy;
use crate::world::owners::{Across, Owners};
use crate::world::platoons::Platoons;
use crate::world::roster::{ByNumber, Order};
use crate::world::vehicle::{Ahead, Body, Following, Law, Role};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryItem;
use bevy_ecs::system::SystemParam;
use headway_scene::plan::Plan;

/// No one lets in a vehicle that is further ahead than this, m, or slower by more than this, m/s.
const LETTING_IN: (f64, f64) = (200.0, 8.0);
/// Of a row of vehicles that are changing lane, this many are watched.
pub const MOST_IN_VIEW: usize = 6;
/// Across two lanes, the other lane's vehicle must be this much nearer before it is followed
/// instead, m.
const LOYALTY: f64 = 2.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() {
        app.add(Step::FindNeighbours, due::with_survey, find);
    }
}

/// Whether `own` can drop back gently behind `merging`, or is doing so already.
fn can_let_in(own: &Footprint, merging: &Footprint, by_eye: bool, already: bool) -> bool {
    let gap = merging.rear - own.front;
    let closing = (own.speed - merging.speed).max(0.0);
    let room = 3.0 + closing * closing / 3.0 + if by_eye { 0.8 * own.speed } else { closing };
    let keeps_on = gap > 1.5 + if by_eye { 0.5 * own.speed } else { 0.0 };
    gap < LETTING_IN.0 && if already { keeps_on } else { gap > room && closing < LETTING_IN.1 }
}

/// One that is beside `own` is not ahead of it, whatever lanes they share. One that a script moves
/// takes no care, and so counts until it is passed. So does one that was `known` to be ahead.
/// Braking for one that `own` would get past only brings them together.
#[inline(always)]
fn is_ahead(own: &Footprint, other: &Footprint, known: bool) -> bool {
    if other.exact && !known && other.rear > own.front - own.length() && own.gets_past(other) {
        return false;
    }
    other.is_in_line_with(own)
        || ((known || (other.exact && !other.settled)) && other.rear > own.front)
        || other.rear > own.front + 0.1 + 0.15 * (own.speed - other.speed).max(0.0)
}

/// The vehicle to follow, of those found so far.
struct Nearest {
    link: Ahead,
    /// The gap to it, and how far it could be followed if it braked.
    gap: f64,
    room: f64,
}

impl Nearest {
    /// `other` is where `own` sees it, and `followed` is the vehicle that `own` has followed so far.
    #[inline(always)]
    fn new(
        own: &Footprint,
        other: &Footprint,
        occupancy: &Occupancy,
        followed: Option<usize>,
    ) -> Self {
        let link = Ahead {
            number: other.number,
            offset: other.shift - own.shift,
            across: (other.lateral - occupancy.get(other.number).lateral)
                - (own.lateral - occupancy.get(own.number).lateral),
        };
        let gap = other.rear - own.front;
        // Across two lanes it follows whichever it would reach first if both braked.
        let room = if gap < 1.0 { gap } else { gap + other.speed * other.speed / 16.0 };
        Self { link, gap, room: room - if followed == Some(other.number) { LOYALTY } else { 0.0 } }
    }
}

/// Adds those of `ahead`, the nearest first, that `own` has in view to the vehicles that it watches.
#[inline(always)]
fn look_along(
    occupancy: &Occupancy,
    (own, ahead): (&Footprint, &mut impl Iterator<Item = Footprint>),
    (following, before): (&mut Following, &[Ahead]),
    nearest: &mut Option<Nearest>,
) {
    let mut found = false;
    for count in 0.. {
        let Some(other) = ahead.next() else { return };
        let is_known = following.others.iter().any(|known| known.number == other.number);
        let was_known = !own.driven
            && (following.ahead == Some(other.number) && !following.yields
                || before.iter().any(|known| known.number == other.number));
        let matters = is_ahead(own, &other, was_known) && (count < MOST_IN_VIEW || other.hides);
        found |= matters && is_known;
        if matters && !is_known {
            let candidate = Nearest::new(own, &other, occupancy, following.ahead);
            following.others.push(candidate.link);
            // A person is behind what they are in line with.
            if !found && (!own.by_hand || other.is_in_line_with(own)) {
                found = true;
                if nearest.as_ref().is_none_or(|known| candidate.room < known.room) {
                    *nearest = Some(candidate);
                }
            }
        }
        if other.hides {
            break;
        }
    }
}

type Follower<'a> =
    (&'a Body, &'a Owners, Option<&'a Law>, &'a mut Following, &'a Lane, &'a Intent);

#[derive(SystemParam)]
pub struct Sweep<'w, 's> {
    plan: Res<'w, Setup>,
    clock: Res<'w, Clock>,
    platoons: Res<'w, Platoons>,
    journal: ResMut<'w, Journal>,
    vehicles: ByNumber<'w, 's, Follower<'static>>,
}

impl Sweep<'_, '_> {
    /// Whom a listed vehicle takes for its leader. The vehicle ahead has had its turn.
    fn heeded(&self, number: usize) -> Option<usize> {
        let fellow =
            |other: &usize| self.platoons.index_of(*other) == self.platoons.index_of(number);
        let ahead = self.vehicles.get(number).3.ahead.filter(fellow)?;
        let (.., following, lane, _) = self.vehicles.get(ahead);
        let apart =
            lane.ceiling.is_finite() || following.ahead.is_some_and(|other| !fellow(&other));
        if apart { Some(ahead) } else { following.heeds }
    }
}

const NO_ONE: Ahead = Ahead { number: usize::MAX, offset: 0.0, across: 0.0 };

/// Takes up where the vehicle to follow is. Rounding alone must not move the one that it has.
#[inline(always)]
fn link_up(following: &mut Following, link: Ahead) {
    if following.ahead != Some(link.number) || (link.offset - following.offset).abs() > 1e-9 {
        following.offset = link.offset;
    }
    following.across = link.across;
}

#[inline(always)]
fn assign(
    (plan, clock, platoons): (&Plan, &Clock, &Platoons),
    occupancy: &Occupancy,
    (body, owners, law, following, _, intent): QueryItem<Follower>,
    journal: &mut Journal,
) {
    let own = occupancy.get(body.number);
    let following = following.into_inner();
    if following.leads != platoons.is_leader(own.number) {
        following.leads ^= true;
        following.restart = true;
    }
    // Nearly always it is still behind the one vehicle that hides all others.
    let is_plain = own.watches.is_power_of_two()
        && following.others.is_empty()
        && !(following.yields || own.by_hand || owners.is_engaged || intent.admitted.is_some())
        && (own.driven || occupancy.asked.is_empty());
    if is_plain
        && let Some(other) = occupancy.ahead(lane_of(own.watches.ilog2() as usize), own).next()
        && following.ahead == Some(other.number)
        && other.hides
        && other.is_in_line_with(own)
        && !other.exact
    {
        return link_up(following, Nearest::new(own, &other, occupancy, None).link);
    }
    look_around((plan, clock), occupancy, own, (owners, law, following, intent), journal);
}

/// Finds afresh whom it follows and whom it watches.
#[inline(never)]
fn look_around(
    (plan, clock): (&Plan, &Clock),
    occupancy: &Occupancy,
    own: &Footprint,
    (owners, law, following, intent): (&Owners, Option<&Law>, &mut Following, &Intent),
    journal: &mut Journal,
) {
    let mut nearest = None;
    let before = std::mem::take(&mut following.others);
    for lane in bits(own.watches) {
        let ahead = &mut occupancy.ahead(lane_of(lane), own);
        look_along(occupancy, (own, ahead), (following, &before), &mut nearest);
    }
    if owners.is_engaged && owners.across == Across::Exact {
        // A script can hold it off the middle, in line with one that shares no lane with it.
        let route = plan.guides.graph.route(own.way as usize);
        let ahead = &mut occupancy.all().rev().copied().filter(|other| {
            other.way == own.way && other.middle() > own.middle() && own.would_hit(other, route)
        });
        look_along(occupancy, (own, ahead), (following, &before), &mut nearest);
    }
    if !plan.guides.graph.links.is_empty()
        && let Some(link) = intent.admitted
    {
        let link = &plan.guides.graph.links[link];
        let own = own.carried(link.from, link.to);
        let ahead = &mut occupancy.ahead(link.to.lane, &own);
        look_along(occupancy, (&own, ahead), (following, &before), &mut nearest);
    }
    if let Some(length) = plan.road.ring().filter(|_| nearest.is_none() && own.watches != 0) {
        // Alone in its lane, it follows its own tail.
        let tail = own.seen_from(length + plan.road.excess(own.lane, length), 0);
        nearest = Some(Nearest::new(own, &tail, occupancy, following.ahead));
    }
    following.yields = false;
    for (_, asker) in occupancy.asked.iter().filter(|asked| !own.driven && asked.0 == own.number) {
        let merging = Nearest::new(own, asker, occupancy, following.ahead);
        let by_eye = !following.leads && law.is_some_and(|law| law.law.is_human());
        let is_first = |ahead: &Nearest| merging.room < ahead.room && merging.gap < ahead.gap;
        if nearest.as_ref().is_none_or(is_first)
            && asker.lanes & own.lanes == 0
            && owners.is_own(clock.time)
            && can_let_in(own, asker, by_eye, following.ahead == Some(asker.number))
        {
            nearest = Some(merging);
            following.yields = true;
        }
    }
    let ahead = nearest.as_ref().map(|nearest| nearest.link.number);
    following.others.retain(|other| Some(other.number) != ahead);
    let link = nearest.as_ref().map_or(NO_ONE, |nearest| nearest.link);
    link_up(following, link);
    if ahead == following.ahead {
        return;
    }
    following.ahead = ahead;
    following.restart = true;
    if let Some(Nearest { link, gap, .. }) = nearest {
        following.gap = gap;
        following.closing_speed = own.speed - occupancy.get(link.number).speed;
    }
    if own.role == Role::Listed && !following.leads && clock.end() > 0.0 {
        let detail = following.ahead.map_or("none".into(), |ahead| format!("vehicle {ahead}"));
        journal.log(clock.time, own.number, EventKind::NewPredecessor, detail);
    }
}

/// Gives each vehicle its role, the one that it follows, and the others that it has to watch.
pub fn find(occupancy: Res<Occupancy>, mut order: ResMut<Order>, mut sweep: Sweep) {
    order.attended.clear();
    if !order.mixing {
        return;
    }
    order.numbers.clear();
    let Sweep { plan, clock, platoons, journal, vehicles } = &mut sweep;
    vehicles.query.iter_mut().for_each(|follower| {
        if occupancy.get(follower.0.number).present {
            assign((plan, clock, platoons), &occupancy, follower, journal);
        }
    });
    for own in occupancy.all() {
        if own.role == Role::Listed && sweep.plan.road.ring().is_none() {
            sweep.vehicles.get_mut(own.number).3.heeds = sweep.heeded(own.number);
        }
        if !own.driven {
            order.numbers.push(own.number);
        }
        if own.is_background() {
            order.attended.extend(own.exact.then_some(own.number));
        } else {
            let seen = sweep.vehicles.get(own.number).3.all().map(|ahead| ahead.number);
            order.attended.extend(seen.filter(|number| occupancy.get(*number).is_background()));
        }
    }
}
