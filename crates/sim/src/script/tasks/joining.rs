//! How a platoon gets to its place in another: into the lane beside, up or back to the place, and
//! in when there is room.

use super::lanes::Manoeuvre;
use super::settings::NO_PLATOON;
use crate::decide::lane_change::{Change, Hindrance, Purpose};
use crate::decide::manoeuvres::{HARDEST, PASSING_SPEED};
use crate::decide::marshal::Marshal;
use crate::event::EventKind;
use crate::script::act::{Cue, Progress};
use crate::world::footprint::Footprint;
use crate::world::occupancy::Claim;
use crate::world::platoons::Platoons;
use bevy_ecs::prelude::*;
use headway_scene::actor::Who;

/// The speed with which each metre to its place is made good, 1/s.
const APPROACH_GAIN: f64 = 0.2;
/// From afar it plans to slow down at this, m/s².
const APPROACH_BRAKE: f64 = 0.6;
/// A platoon that waits for its joiners keeps at least this share of its speed.
const SLOWEST: f64 = 0.7;
/// It aims this far behind the shortest safe gap, and has arrived within this of its gap on radar,
/// m.
const SPARE: f64 = 3.0;
const NEAR: f64 = 20.0;
/// Traffic keeps out of the way from this far behind the joiners, m, once they are within this of
/// their place.
const CLAIMED: (f64, f64) = (30.0, 300.0);

/// The speed at which to make good `distance` to a place in a platoon that has `speed` and is bound
/// for `wanted`.
fn pace(speed: f64, wanted: f64, distance: f64) -> f64 {
    let closing = (APPROACH_GAIN * distance).min((2.0 * APPROACH_BRAKE * distance.abs()).sqrt());
    (speed + closing.max(-PASSING_SPEED)).clamp(0.0, speed.max(wanted).max(0.0) + PASSING_SPEED)
}

/// A join that is still under way sets its platoons' paces again at each survey.
pub fn forget_paces(mut platoons: ResMut<Platoons>) {
    for platoon in &mut platoons.all {
        platoon.pace = None;
    }
}

#[derive(Clone)]
pub struct Join {
    /// It goes in behind this vehicle, or else behind the tail of its platoon.
    with: Who,
    at_tail: bool,
    has_begun: bool,
}

impl Join {
    pub fn new(with: Who, behind: Option<Who>) -> Self {
        Self { with: behind.unwrap_or(with), at_tail: behind.is_none(), has_begun: false }
    }
}

impl Manoeuvre for Join {
    fn look(&mut self, cue: &mut Cue, marshal: &mut Marshal, _: bool) -> Progress {
        let Some(with) = self.partner(marshal) else {
            return Progress::Impossible("the vehicle to join is not on the road".into());
        };
        let begins = !std::mem::replace(&mut self.has_begun, true);
        marshal.join(cue.actor, with, self.at_tail, begins)
    }

    fn partner(&self, marshal: &Marshal) -> Option<usize> {
        marshal.find(self.with)
    }
}

impl Marshal<'_, '_> {
    /// Makes the joiners members, directly behind `ahead`.
    fn admit(&mut self, own: usize, target: usize, ahead: usize) {
        let joiners = self.platoons.all[own].members.clone();
        let mut members = self.platoons.all[target].members.clone();
        let place = members
            .iter()
            .position(|member| *member == ahead)
            .map_or(members.len(), |place| place + 1);
        let detail = format!("the platoon of vehicle {}, behind vehicle {ahead}", members[0]);
        self.log(joiners[0], EventKind::Join, detail);
        members.splice(place..place, joiners);
        self.platoons.regroup(own, Vec::new());
        self.platoons.regroup(target, members);
    }

    /// The gap to aim for behind `ahead`, and the longest at which `own` has arrived.
    fn gaps(&self, own: &Footprint, ahead: &Footprint) -> [f64; 2] {
        let (design, car) = (&self.road.plan.design, self.road.vehicles.get(own.number));
        let level = Footprint { speed: ahead.speed, accel: 0.0, ..*own };
        let safe = self.road.needed_gap(&self.road.ability(own.number), &level, ahead, HARDEST);
        let at = |time_gap: f64| {
            (car.following.standstill + time_gap * ahead.speed).max(1.1 * safe + SPARE)
        };
        [at(design.h), at(design.h + design.fallback_extra) + NEAR]
    }

    /// One look at the joining of `vehicle`, and those behind it, to the platoon of `with`.
    fn join(&mut self, vehicle: usize, with: usize, at_tail: bool, begins: bool) -> Progress {
        let first = self.road.footprint(vehicle);
        if first.by_hand {
            return Hindrance::ByHand.into();
        } else if [vehicle, with].iter().any(|number| self.platoons.of(*number).is_none()) {
            return Progress::Impossible(NO_PLATOON.into());
        } else if self.platoons.index_of(vehicle) == self.platoons.index_of(with) {
            return Progress::Impossible("it is in that platoon already".into());
        } else if begins {
            self.platoons.split(vehicle);
        } else if !self.platoons.is_leader(vehicle) {
            return Progress::Impossible("it has become part of another platoon".into());
        }
        let [own, target] =
            [vehicle, with].map(|number| self.platoons.index_of(number).expect("both are listed"));
        let tail = self.platoons.all[target].members.last().copied().filter(|_| at_tail);
        let ahead = self.road.footprint(tail.unwrap_or(with));
        let joiners = self.members_with(vehicle);
        let gap = ahead.rear - first.front;
        let [wanted, arrived] = self.gaps(&first, &ahead);
        let pace = pace(ahead.speed, self.platoons.all[target].wanted_speed, gap - wanted);
        let in_lane = first.lane == ahead.lane;
        let next = self.road.occupancy.around(ahead.lane, &first)[0]
            .is_some_and(|next| next.number == ahead.number);
        // Slowing down ahead of the platoon would only hold that up.
        self.platoons.all[own].pace = Some(pace).filter(|_| !in_lane || gap > 0.0);
        if (0.0..CLAIMED.1).contains(&(gap + NEAR)) {
            let span = self.road.footprint(joiners[joiners.len() - 1]).rear - CLAIMED.0..ahead.rear;
            self.road.occupancy.claims.push(Claim { way: ahead.way, lane: ahead.lane, span });
        }
        let in_traffic = self.road.occupancy.around(first.lane, &first)[0]
            .is_some_and(|other| other.rear - first.front < arrived);
        if in_traffic && !in_lane && gap > arrived {
            // Traffic keeps the joiners from catching up, so the platoon waits for them.
            let platoon = &mut self.platoons.all[target];
            let slowed = (first.speed - PASSING_SPEED).max(SLOWEST * platoon.wanted_speed);
            platoon.pace =
                platoon.pace.or(Some(slowed).filter(|slowed| *slowed < platoon.wanted_speed));
        }
        let far = || Progress::Waits(format!("it is {:.0} m from its place", (gap - wanted).abs()));
        if in_lane && next {
            if let Err(hindrance) = self.bring_to(&joiners, ahead.lane, pace, true) {
                return hindrance.into();
            }
            if !ahead.settled {
                return Hindrance::Changing.into();
            } else if gap > arrived
                || self.road.vehicles.get(vehicle).following.ahead != Some(ahead.number)
            {
                return far();
            }
            self.admit(own, target, ahead.number);
            return Progress::Done;
        }
        let side = self.road.plan.road.beside(ahead.lane, first.rear).filter(|_| in_lane);
        let beside = side.unwrap_or(ahead.lane + (first.lane - ahead.lane).signum());
        if beside == ahead.lane {
            let blocked = "another vehicle is in the way, with no lane to pass it in".into();
            return if self.road.plan.road.runs.len() == 1 {
                Progress::Impossible(blocked)
            } else {
                Progress::Waits(blocked)
            };
        } else if let Err(hindrance) = self.bring_to(&joiners, beside, pace.max(first.speed), true)
        {
            return hindrance.into();
        } else if gap < -NEAR || (!next && gap > arrived) {
            return far();
        }
        let change = Change {
            movers: &joiners,
            to: ahead.lane,
            hardest: HARDEST,
            purpose: Purpose::Behind(ahead.number),
        };
        self.attempt(&change, pace, (0.0..arrived).contains(&gap))
            .err()
            .unwrap_or(Hindrance::Changing)
            .into()
    }
}
