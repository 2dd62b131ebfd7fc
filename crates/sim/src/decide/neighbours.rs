//! Who is behind whom, in time linear in the number of vehicles.

use crate::event::EventKind;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::journal::Journal;
use crate::world::lane::{Lane, bit};
use crate::world::occupancy::{Footprint, Occupancy};
use crate::world::owners::Owners;
use crate::world::platoons::Platoons;
use crate::world::roster::{ByNumber, Order};
use crate::world::vehicle::{Ahead, Following, Law, Role};
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

/// No one lets in a vehicle that is further ahead than this, m, or slower by more than this, m/s.
const LETTING_IN: (f64, f64) = (200.0, 8.0);
/// Of a row of vehicles that are changing lane, this many are watched.
const MOST_IN_VIEW: usize = 6;
/// Across two lanes, the other lane's vehicle must be this much nearer before it is followed
/// instead, m.
const LOYALTY: f64 = 2.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() {
        app.add(Step::FindNeighbours, find);
    }
}

/// A vehicle's number, and the length of a ring if it is seen across the ring's start.
type Passed = (usize, f64);

/// What can be seen in each lane, from the place that a sweep from the front of the road to the
/// back has reached.
#[derive(Default)]
pub struct Lanes {
    /// The last vehicle that is sure to stay in the lane, and those since that may not.
    in_view: [Vec<Passed>; 32],
    /// The last that asks to be let in.
    asking: [Option<usize>; 32],
}

impl Lanes {
    fn pass(&mut self, own: &Footprint, lap: f64) {
        for lane in own.bits() {
            let in_view = &mut self.in_view[lane];
            if own.settled {
                in_view.clear();
            } else if in_view.len() > MOST_IN_VIEW {
                in_view.remove(1);
            }
            in_view.push((own.number, lap));
        }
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
/// takes no care, and so counts until it is passed.
fn is_ahead(own: &Footprint, other: &Footprint) -> bool {
    other.is_in_line_with(own)
        || (other.exact && !other.settled && other.rear > own.front)
        || other.rear > own.front + 0.1 + 0.15 * (own.speed - other.speed).max(0.0)
}

type Follower<'a> = (&'a Owners, Option<&'a Law>, &'a mut Following, &'a Lane);

#[derive(SystemParam)]
pub struct Sweep<'w, 's> {
    plan: Res<'w, Setup>,
    clock: Res<'w, Clock>,
    platoons: Res<'w, Platoons>,
    journal: ResMut<'w, Journal>,
    vehicles: ByNumber<'w, 's, Follower<'static>>,
    lanes: Local<'s, Lanes>,
}

impl Sweep<'_, '_> {
    /// Whom a listed vehicle takes for its leader. The vehicle ahead has had its turn.
    fn heeded(&self, number: usize) -> Option<usize> {
        let fellow =
            |other: &usize| self.platoons.index_of(*other) == self.platoons.index_of(number);
        let ahead = self.vehicles.get(number).2.ahead.filter(fellow)?;
        let (.., following, lane) = self.vehicles.get(ahead);
        let apart =
            lane.ceiling.is_finite() || following.ahead.is_some_and(|other| !fellow(&other));
        if apart { Some(ahead) } else { following.heeds }
    }

    fn assign(&mut self, own: &Footprint, occupancy: &Occupancy) {
        let Self { plan, clock, platoons, journal, vehicles, lanes } = self;
        let (owners, law, following, _) = vehicles.get_mut(own.number);
        let following = following.into_inner();
        if following.leads != platoons.is_leader(own.number) {
            following.leads ^= true;
            following.restart = true;
        }
        let link = |(number, lap): Passed| {
            let laps = occupancy.get(number).shift + lap - own.shift;
            Ahead {
                number,
                laps: plan.road.ring().map_or(0.0, |length| (laps / length).round() * length),
            }
        };
        // Across two lanes it follows whichever it would reach first if both braked.
        let room = |(number, lap): Passed| {
            let other = occupancy.get(number);
            let rear = other.rear + lap;
            let stop =
                if rear < own.front + 1.0 { rear } else { rear + other.speed * other.speed / 16.0 };
            stop - if following.ahead == Some(number) { LOYALTY } else { 0.0 }
        };
        let mut in_lane = None::<Passed>;
        following.others.clear();
        for lane in own.bits() {
            let mut found = false;
            for &passed in lanes.in_view[lane].iter().rev() {
                let other = &occupancy.get(passed.0).moved(passed.1);
                if !is_ahead(own, other)
                    || following.others.iter().any(|known| known.number == passed.0)
                {
                    found |= is_ahead(own, other);
                    continue;
                }
                following.others.push(link(passed));
                // A person is behind what they are in line with.
                if !found && (!own.by_hand || other.is_in_line_with(own)) {
                    found = true;
                    in_lane = in_lane.filter(|known| room(*known) <= room(passed)).or(Some(passed));
                }
            }
        }
        let asking = own.bits().filter_map(|lane| lanes.asking[lane]).map(|number| (number, 0.0));
        let merging = asking.min_by(|a, b| room(*a).total_cmp(&room(*b))).filter(|&merging| {
            let other = occupancy.get(merging.0);
            let by_eye =
                own.driven || (!following.leads && law.is_some_and(|law| law.law.is_human()));
            let first = |ahead: Passed| {
                room(merging) < room(ahead) && other.rear < occupancy.get(ahead.0).rear
            };
            in_lane.is_none_or(first)
                && other.lanes & own.lanes == 0
                && owners.is_own(clock.time)
                && can_let_in(own, other, by_eye, following.ahead == Some(other.number))
        });
        let ahead = merging.or(in_lane);
        following.others.retain(|other| Some(other.number) != ahead.map(|ahead| ahead.0));
        following.laps = ahead.map_or(0.0, |ahead| link(ahead).laps);
        following.yields = merging.is_some();
        if ahead.map(|ahead| ahead.0) == following.ahead {
            return;
        }
        following.ahead = ahead.map(|ahead| ahead.0);
        following.restart = true;
        if let Some((number, lap)) = ahead {
            following.gap = occupancy.get(number).rear + lap - own.front;
            following.closing_speed = own.speed - occupancy.get(number).speed;
        }
        if own.role == Role::Listed && !following.leads && clock.end() > 0.0 {
            let detail = following.ahead.map_or("none".into(), |ahead| format!("vehicle {ahead}"));
            journal.log(clock.time, own.number, EventKind::NewPredecessor, detail);
        }
    }
}

/// Gives each vehicle its role, the one that it follows, and the others that it has to watch.
pub fn find(occupancy: Res<Occupancy>, mut order: ResMut<Order>, mut sweep: Sweep) {
    order.attended.clear();
    if !order.mixing {
        return;
    }
    sweep.lanes.in_view.iter_mut().for_each(Vec::clear);
    sweep.lanes.asking.fill(None);
    if let Some(length) = sweep.plan.road.ring() {
        occupancy.all().for_each(|own| sweep.lanes.pass(own, length));
    }
    order.numbers.clear();
    for own in occupancy.all() {
        sweep.assign(own, &occupancy);
        sweep.lanes.pass(own, 0.0);
        if own.role == Role::Listed && sweep.plan.road.ring().is_none() {
            sweep.vehicles.get_mut(own.number).2.heeds = sweep.heeded(own.number);
        }
        own.asks_for.into_iter().for_each(|lane| sweep.lanes.asking[bit(lane)] = Some(own.number));
        if !own.driven {
            order.numbers.push(own.number);
        }
        if own.is_background() {
            order.attended.extend(own.exact.then_some(own.number));
        } else {
            let seen = sweep.vehicles.get(own.number).2.all().map(|ahead| ahead.number);
            order.attended.extend(seen.filter(|number| occupancy.get(*number).is_background()));
        }
    }
}
