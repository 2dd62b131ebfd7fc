//! With `overtake: true`, a platoon that is held up moves out as a whole, and back once it is past.

use super::lane_change::{Change, Hindrance, Purpose};
use super::manoeuvres::HARDEST;
use super::marshal::Marshal;
use super::population::may_use;
use super::wayfinding::NOTICE;
use crate::event::EventKind;
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::footprint::Footprint;
use crate::world::owners::Across;

/// A vehicle has to be this much slower to be worth passing, m/s.
const SLOWER: f64 = 2.0;
/// A platoon moves out for one that would hold it up within the first of these, and stays out for
/// the second, s.
const FORESIGHT: [f64; 2] = [6.0, 20.0];

pub fn plugin(app: &mut Builder) {
    if app.plan.on_road() && app.plan.overtake {
        app.add(Step::Overtake, due::with_survey, consider);
    }
}

impl Marshal<'_, '_> {
    /// The vehicle in `lane` that would keep `leader` from `speed` within `foresight`.
    fn holding_up(
        &self,
        leader: &Footprint,
        lane: i32,
        speed: f64,
        foresight: f64,
    ) -> Option<Footprint> {
        let design = &self.road.plan.design;
        let ahead = self.road.occupancy.ahead(lane, leader).next()?;
        let closing = speed - ahead.speed;
        let following_from =
            40.0 + (design.h + design.fallback_extra + 0.5) * speed + closing * closing / 4.0;
        (closing > SLOWER && ahead.rear - leader.front < following_from + foresight * closing)
            .then_some(ahead)
    }

    fn overtake(&mut self, index: usize) {
        let platoon = &self.platoons.all[index];
        let (leader, home) = (self.road.footprint(platoon.members[0]), platoon.home_lane);
        let speed = platoon.present_speed.min(self.road.plan.road.allowed_in(
            leader.lane,
            leader.front,
            1.0,
            self.road.clock.time,
        ));
        let speed = platoon
            .members
            .iter()
            .map(|member| self.road.plan.vehicles[*member].top_speed)
            .fold(speed, f64::min);
        let members = self.members_with(leader.number);
        if leader.by_hand
            || (home.is_some() && self.bring_to(&members, leader.lane, speed, true).is_err())
        {
            return;
        }
        let open = |to: i32| {
            self.road.plan.road.allows_change(leader.lane, to, leader.rear, 1.5 * NOTICE)
                && self.road.advice(&leader, to).is_none_or(|advice| {
                    !advice.is_barred && advice.need.is_none_or(|need| need.room > 1.5 * NOTICE)
                })
        };
        let change =
            |to: i32| Change { movers: &members, to, hardest: HARDEST, purpose: Purpose::Free };
        let [out, back] = [leader.lane + 1, leader.lane - 1];
        let allowed = open(out)
            && members.iter().all(|member| may_use(self.road.plan.vehicles[*member].look, out));
        let gains = |slow: &Footprint| {
            self.holding_up(&leader, out, speed, FORESIGHT[0])
                .is_none_or(|other| other.speed > slow.speed + SLOWER)
        };
        if let Some(slow) = self
            .holding_up(&leader, leader.lane, speed, FORESIGHT[0])
            .filter(gains)
            .filter(|_| allowed)
        {
            match self.road.try_change(&change(out)) {
                Ok(()) => {
                    self.platoons.all[index].home_lane.get_or_insert(leader.lane);
                    self.log(
                        leader.number,
                        EventKind::Overtake,
                        format!("vehicle {}, in lane {out}", slow.number),
                    );
                }
                Err(Hindrance::NoGap) => self.road.indicate(&change(out)),
                Err(_) => {}
            }
        } else if home.is_some_and(|home| home >= leader.lane) {
            self.platoons.all[index].home_lane = None;
            self.log(
                leader.number,
                EventKind::LaneChange,
                format!("its platoon is back in lane {}", leader.lane),
            );
        } else if home.is_some()
            && open(back)
            && self.holding_up(&leader, back, speed, FORESIGHT[1]).is_none()
        {
            // It takes a gap as it comes, and asks for none.
            self.road.try_change(&change(back)).ok();
        }
    }
}

fn consider(mut marshal: Marshal) {
    for index in 0..marshal.platoons.all.len() {
        let platoon = &marshal.platoons.all[index];
        let is_free = |member: &usize| {
            let owners = marshal.road.vehicles.get(*member).owners;
            owners.chooses_lanes() || owners.across == Across::Person
        };
        if platoon.has_leader && !platoon.members.is_empty() && platoon.members.iter().all(is_free)
        {
            marshal.overtake(index);
            marshal.order.mixing |= marshal.platoons.all[index].home_lane.is_some();
        }
    }
}
