//! Whether vehicles may start into the next lane, and what they and others do to make room until
//! they may.

use super::carriageway::Carriageway;
use super::safety::in_view;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::occupancy::Footprint;
use crate::world::owners::{Across, Along};
use crate::world::vehicle::Role;
use std::fmt::{self, Display, Formatter};

/// A vehicle drops back no harder than this, m/s², and no faster than this, m/s.
const EASING: f64 = 1.2;
const SLOWER_BY: f64 = 4.0;
/// It aims this far beyond the shortest safe gap, m.
const SPARE: f64 = 2.0;
/// It does not drop back to a gap below this speed, m/s, at which others let it in anyway.
const CRAWL: f64 = 8.0;
/// One that is faster than another by this much is passing it, m/s.
const PASSING: f64 = 2.0;
/// The vehicle ahead is taken to slow no harder than this, m/s², when it comes to room for pulling
/// out.
const USUAL_BRAKE: f64 = 3.0;

pub fn plugin(app: &mut Builder) {
    if app.plan.seat.is_some() {
        app.add(Step::TurnBack, turn_back);
    }
}

/// One vehicle, or a row of them, into the lane beside.
#[derive(Clone, Copy)]
pub struct Change<'a> {
    /// From the front back.
    pub movers: &'a [usize],
    pub to: i32,
    /// The hardest that it may make anyone brake to fall in, m/s².
    pub hardest: f64,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Any gap will do.
    Free,
    /// The same, but the present lane ends or leads the wrong way.
    Merge,
    /// It has to be the gap behind this vehicle.
    Behind(usize),
    /// A scripted cut-in, which may be unsafe for this vehicle.
    CutIn(usize),
}

/// Why a change cannot start now.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hindrance {
    Changing,
    ByHand,
    Scripted,
    Braking,
    WouldStop,
    NoLane,
    Boxed,
    NoGap,
}

impl Display for Hindrance {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Changing => "a lane change is still under way",
            Self::ByHand => "a person is driving it",
            Self::Scripted => "an exact action is steering it",
            Self::Braking => "it is braking or standing",
            Self::WouldStop => "it would stop before it is across",
            Self::NoLane => "there is no lane to move into",
            Self::Boxed => "it is too close behind another to pull out",
            Self::NoGap => "the next lane has no safe gap",
        })
    }
}

impl Carriageway<'_, '_> {
    fn ends(&self, change: &Change) -> [Footprint; 2] {
        [change.movers[0], change.movers[change.movers.len() - 1]]
            .map(|number| self.footprint(number))
    }

    /// What keeps one vehicle from changing, whatever the gaps.
    fn unready(&self, number: usize, change: &Change) -> Option<Hindrance> {
        let (own, car, route) =
            (self.occupancy.get(number), self.vehicles.get(number), &self.plan.road);
        let way = car.lane.way_to_clear(own.speed);
        let leaves = route
            .run_at(own.lane, own.rear)
            .is_some_and(|run| run.exits && own.rear + way > run.alongside.end);
        let braking = !car.owners.is_own(self.clock.time)
            && !matches!(
                car.owners.along,
                Along::StandIn(_) | Along::Exact(_) | Along::Recording(_)
            )
            && car.owners.pedal(self.clock.time).is_none_or(|accel| accel < 0.0);
        // One that must merge may wait across both lanes for traffic, which will move on.
        let boxed = |lane: i32| {
            let ahead = self.occupancy.around(lane, own)[0]
                .filter(|ahead| !change.movers.contains(&ahead.number));
            let matters = |ahead: &&Footprint| {
                ahead.rear > own.front
                    && (change.purpose != Purpose::Merge || ahead.role != Role::Traffic)
            };
            ahead.filter(matters).is_some_and(|ahead| {
                let stop = ahead.rear + ahead.speed * ahead.speed / (2.0 * USUAL_BRAKE);
                !car.lane
                    .clears_within(own.speed, stop - own.front - car.following.standstill - 0.5)
            })
        };
        if own.by_hand {
            Some(Hindrance::ByHand)
        } else if car.owners.across == Across::Exact {
            Some(Hindrance::Scripted)
        } else if car.lane.is_changing() {
            Some(Hindrance::Changing)
        } else if braking {
            Some(Hindrance::Braking)
        } else if leaves
            || (change.to - own.lane).abs() != 1
            || !route.allows_change(own.lane, change.to, own.rear, way)
        {
            Some(Hindrance::NoLane)
        } else if boxed(own.lane) {
            Some(Hindrance::Boxed)
        } else {
            (change.purpose != Purpose::Merge && boxed(change.to)).then_some(Hindrance::NoGap)
        }
    }

    /// Whether every vehicle is safe behind each that the change puts in its view.
    fn is_safe(&self, change: &Change) -> bool {
        let [first, last] = self.ends(change);
        let safe =
            |own: &Footprint, ahead: &Footprint| self.lacking(own, ahead, change.hardest) <= 0.0;
        let ahead = |lane: i32| in_view(self.occupancy.ahead(lane, &first));
        let movers = || change.movers.iter().map(|number| self.occupancy.get(*number));
        let right_place = match (change.purpose, self.occupancy.around(change.to, &first)) {
            (Purpose::Behind(number), [ahead, _]) => {
                ahead.is_some_and(|ahead| ahead.number == number)
            }
            (Purpose::CutIn(number), [_, behind]) => behind
                .is_some_and(|behind| behind.number == number && behind.front + 0.3 < last.rear),
            _ => true,
        };
        // Those alongside the row count as behind it, by less than nothing.
        let behind = in_view(self.occupancy.behind(change.to, &first));
        let mut behind = behind.filter(|other| change.purpose != Purpose::CutIn(other.number));
        // Movers that have had a stranger between them are new to each other.
        let knows = |own: &Footprint, ahead: &Footprint| {
            self.vehicles.get(own.number).following.ahead == Some(ahead.number)
        };
        // A guard in the old lane now has to look past the movers.
        let left_behind = in_view(self.occupancy.behind(last.lane, &last));
        right_place
            && ahead(change.to).all(|ahead| movers().all(|own| safe(own, &ahead)))
            && behind.all(|other| safe(&other, &last))
            && movers()
                .zip(movers().skip(1))
                .all(|(ahead, own)| knows(own, ahead) || safe(own, ahead))
            && left_behind.filter(|other| self.ability(other.number).is_guarded()).all(|other| {
                ahead(first.lane).all(|ahead| self.lacking(&other, &ahead, f64::INFINITY) <= 0.0)
            })
    }

    /// Starts the change, or says why it cannot start now.
    pub fn try_change(&mut self, change: &Change) -> Result<(), Hindrance> {
        if let Some(hindrance) =
            change.movers.iter().find_map(|number| self.unready(*number, change))
        {
            return Err(hindrance);
        }
        if !self.is_safe(change) {
            return Err(Hindrance::NoGap);
        }
        for &number in change.movers {
            self.vehicles.get_mut(number).lane.move_to(change.to);
            self.occupancy.enter_lane(number, change.to);
        }
        Ok(())
    }

    /// Keeps a vehicle's acceleration under `ceiling` until the next survey.
    pub fn hold_back(&mut self, number: usize, ceiling: f64) {
        if !self.is_arriving(number) {
            let mut lane = self.vehicles.get_mut(number).lane;
            lane.ceiling = lane.ceiling.min(ceiling);
        }
    }

    /// Has `own` drop back until it would be safe behind `ahead` at the same speed.
    fn drop_back(&mut self, own: &Footprint, ahead: &Footprint, hardest: f64) {
        let level = Footprint { speed: own.speed.max(ahead.speed), accel: 0.0, ..*own };
        let slower_by = (0.4 * (self.lacking(&level, ahead, hardest) + SPARE)).min(SLOWER_BY);
        self.hold_back(own.number, (0.7 * (ahead.speed - slower_by - own.speed)).max(-EASING));
    }

    /// Has the movers indicate. The vehicle behind them in the next lane then lets them in, if it
    /// can do so gently.
    pub fn indicate(&mut self, change: &Change) {
        let [first, last] = self.ends(change);
        change
            .movers
            .iter()
            .for_each(|number| self.vehicles.get_mut(*number).lane.waits_for = Some(change.to));
        self.occupancy.ask(last.number, change.to);
        let Some(&behind) = self.occupancy.around(change.to, &first)[1] else { return };
        if !self.is_arriving(behind.number)
            && self.vehicles.get(behind.number).following.ahead == Some(last.number)
        {
            self.drop_back(&behind, &last, change.hardest);
        }
    }

    /// The same, and the movers fall in behind what is in their way. What is alongside a row of
    /// them drops back instead.
    pub fn press(&mut self, change: &Change) {
        self.indicate(change);
        let [first, last] = self.ends(change);
        if let Purpose::Behind(number) = change.purpose {
            let ahead = self.footprint(number);
            if let Some(&blocker) = self.occupancy.around(change.to, &ahead)[1] {
                self.drop_back(&blocker, &last, change.hardest);
            }
            return;
        }
        let [ahead, behind] =
            self.occupancy.around(change.to, &first).map(Option::<&Footprint>::copied);
        let mut alongside =
            behind.filter(|other| other.front + 3.0 + 0.8 * other.speed > last.rear);
        if let Some(other) =
            alongside.take_if(|other| change.movers.len() > 1 && other.speed < last.speed + PASSING)
            && last.speed > PASSING
        {
            self.drop_back(&other, &last, change.hardest);
        }
        let level = |other: &Footprint| {
            other.front + 3.0 > first.rear && other.speed > first.speed - PASSING
        };
        let in_the_way =
            alongside.filter(|other| change.movers.len() == 1 && level(other)).or(ahead);
        if let Some(other) = in_the_way.filter(|other| other.speed.min(first.speed) > CRAWL) {
            self.drop_back(&first, &other, change.hardest);
        }
    }
}

/// Has a vehicle give up its change if a person comes up beside it in the new lane. No one else
/// would.
pub fn turn_back(mut road: Carriageway) {
    let Some(person) = road.person().filter(|seat| seat.by_hand) else { return };
    let threatened = |own: &&Footprint| {
        let closing = person.speed - own.speed;
        let level = person.front + 1.0 + 1.5 * closing.max(0.0) > own.rear
            && person.rear + closing.min(0.0) < own.front + 1.0;
        let there = Footprint { lateral: f64::from(own.lane) * headway_road::LANE_WIDTH, ..**own };
        !own.settled && level && there.is_in_line_with(&person) && !own.is_in_line_with(&person)
    };
    // A scripted cut-in is meant to come close.
    let numbers: Vec<usize> = road
        .occupancy
        .all()
        .filter(threatened)
        .filter(|own| own.role != Role::Scripted)
        .map(|own| own.number)
        .collect();
    for number in numbers {
        let mut lane = road.vehicles.get_mut(number).lane;
        if lane.can_turn_back() {
            lane.turn_back();
        }
    }
}
