//! How background drivers choose lanes: by MOBIL, which weighs their own gain against that of those
//! behind.

use super::carriageway::Carriageway;
use super::lane_change::{Change, Purpose};
use super::merging::{NOTICE, urge};
use super::population::may_use;
use crate::plugin::Builder;
use crate::schedule::{Step, glances};
use crate::world::occupancy::Footprint;
use crate::world::vehicle::Role;
use bevy_ecs::prelude::*;
use headway_model::control::Idm;

/// Each driver thinks about lanes at one glance in this many.
pub const THINKING: u64 = 10;
/// MOBIL's constants, m/s²: the hardest braking that a change may force, the gain needed, and the
/// pull to the right.
const SAFE_BRAKE: f64 = 1.5;
const THRESHOLD: f64 = 0.15;
const KEEP_RIGHT: f64 = 0.2;
/// The push out of a stretch that an event has claimed, m/s².
const MAKING_WAY: f64 = 1.5;
/// The time gaps that a driver leaves to another driver behind, and to anyone else, s.
const COURTESY: [f64; 2] = [0.6, 1.5];

pub fn plugin(app: &mut Builder) {
    if app.plan.has_traffic() {
        app.add(Step::ChooseLanes, choose.run_if(glances));
    }
}

/// A vehicle, with how it follows. Automation is imagined as a default driver.
type Imagined<'a> = (&'a Footprint, Idm);

fn accel(follower: Option<Imagined>, ahead: Option<&Footprint>) -> f64 {
    let Some((own, driver)) = follower else { return 0.0 };
    let (gap, speed) =
        ahead.map_or((1e4, own.speed), |ahead| (ahead.rear - own.front, ahead.speed));
    driver.acceleration(own.speed, gap, speed)
}

fn imagine<'a>(road: &Carriageway, own: Option<&'a Footprint>) -> Option<Imagined<'a>> {
    let own = own?;
    let driver = if own.driven { road.vehicles.get(own.number).driver } else { None };
    Some((
        own,
        driver
            .map_or(Idm { desired_speed: own.speed + 5.0, ..Idm::default() }, |driver| driver.idm),
    ))
}

/// The neighbouring lanes that are worth a change, the better first.
fn better_lanes(road: &Carriageway, own: &Footprint) -> [Option<i32>; 2] {
    let (car, route, lane) = (road.vehicles.get(own.number), &*road.plan.road, own.lane);
    let urged =
        |lane: i32, position: f64| urge(route, car.body, car.journey, lane, position).is_some();
    let exit = car.journey.and_then(|journey| journey.exit).map(|index| &route.runs[index]);
    if urged(lane, own.rear)
        || exit.is_some_and(|exit| exit.lane == lane && exit.span.contains(&own.rear))
    {
        return [None; 2];
    }
    // No one chooses a lane that they would soon have to leave.
    let open = |other: i32| {
        route.allows_change(lane, other, own.rear, 1.5 * NOTICE)
            && (other < lane || may_use(car.body.look, other))
            && !urged(other, own.rear + 0.5 * NOTICE)
            && !road.occupancy.is_claimed(other, own)
    };
    let me = car.driver.map(|driver| (own, driver.idm));
    let [ahead, behind] = road.occupancy.around(lane, own);
    let behind = imagine(road, behind);
    let relief = accel(behind, ahead) - accel(behind, Some(own));
    let nearer = |ahead: &Footprint| {
        let gap = ahead.rear - own.front;
        ahead.moved(if ahead.role == Role::Traffic {
            0.0
        } else {
            car.lane.gap_to_stalling(gap, ahead.speed) - gap
        })
    };
    let staying = accel(me, ahead.map(nearer).as_ref())
        - if road.occupancy.is_claimed(lane, own) { MAKING_WAY } else { 0.0 };
    let mut options = [(lane - 1, KEEP_RIGHT), (lane + 1, -KEEP_RIGHT)].map(|(other, bias)| {
        let [new_ahead, new_behind] = open(other).then(|| road.occupancy.around(other, own))?;
        let room = |behind: &Footprint| {
            own.rear - behind.front > COURTESY[usize::from(!behind.driven)] * behind.speed
        };
        let new_behind = imagine(
            road,
            new_behind.map_or(Some(None), |behind| room(behind).then_some(Some(behind)))?,
        );
        let (mine, theirs) = (accel(me, new_ahead), accel(new_behind, Some(own)));
        let others = relief + theirs - accel(new_behind, new_ahead);
        let gain = mine - staying + road.plan.traffic.politeness * others + bias;
        (gain > THRESHOLD && mine.min(theirs) > -SAFE_BRAKE).then_some((gain, other))
    });
    if options[1] > options[0] {
        options.reverse();
    }
    options.map(|option| option.map(|option| option.1))
}

pub fn choose(mut road: Carriageway) {
    for number in road.clock.turns(THINKING, road.occupancy.next_number()) {
        let own = road.footprint(number);
        if !own.is_background()
            || !own.present
            || !own.settled
            || !road.vehicles.get(number).owners.chooses_lanes()
        {
            continue;
        }
        for to in better_lanes(&road, &own).into_iter().flatten() {
            if road
                .try_change(&Change {
                    movers: &[number],
                    to,
                    hardest: SAFE_BRAKE,
                    purpose: Purpose::Free,
                })
                .is_ok()
            {
                break;
            }
        }
    }
}
