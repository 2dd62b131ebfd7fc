//! Lane changes of one vehicle or of a whole platoon, for an event or for overtaking.

use super::lane_change::{Change, Hindrance, Purpose};
use super::marshal::Marshal;

/// How much faster or slower than the platoon a vehicle drives to get clear of it, m/s.
pub const PASSING_SPEED: f64 = 3.0;
/// The hardest that a manoeuvre may make anyone brake, m/s².
pub const HARDEST: f64 = 2.0;
/// A vehicle that is bound for less than this speed is coming to a stop, m/s.
const WALKING: f64 = 1.0;

impl Marshal<'_, '_> {
    /// The members of a vehicle's platoon, but for one that a person drives.
    pub fn members_with(&self, vehicle: usize) -> Vec<usize> {
        let alone = [vehicle];
        let members = self.platoons.of(vehicle).map_or(&alone[..], |platoon| &platoon.members);
        members.iter().copied().filter(|member| !self.road.occupancy.get(*member).by_hand).collect()
    }

    /// Starts `change` for vehicles that are bound for `speed`. If they `insist`, they work for the
    /// gap that they lack.
    pub fn attempt(&mut self, change: &Change, speed: f64, insist: bool) -> Result<(), Hindrance> {
        let first = self.road.footprint(change.movers[0]);
        let pull_out = self.road.vehicles.get(first.number).lane.pull_out();
        if speed < WALKING && first.speed * first.speed < 8.0 * pull_out && !first.by_hand {
            return Err(Hindrance::WouldStop);
        }
        let outcome = self.road.try_change(change);
        if outcome == Err(Hindrance::NoGap) && insist {
            self.road.press(change);
        }
        outcome
    }

    /// The first row of `members` that share a lane other than `to`, and the next lane on their way
    /// there.
    pub fn next_row<'a>(&self, members: &'a [usize], to: i32) -> Option<(&'a [usize], i32)> {
        let lane = |member: &usize| self.road.occupancy.get(*member).lane;
        let row = members.chunk_by(|a, b| lane(a) == lane(b)).find(|row| lane(&row[0]) != to)?;
        Some((row, lane(&row[0]) + (to - lane(&row[0])).signum()))
    }

    /// Brings `members` a step nearer to `to`. It is `Ok` once all are there.
    pub fn bring_to(
        &mut self,
        members: &[usize],
        to: i32,
        speed: f64,
        insist: bool,
    ) -> Result<(), Hindrance> {
        if let Some((movers, to)) = self.next_row(members, to) {
            self.attempt(
                &Change { movers, to, hardest: HARDEST, purpose: Purpose::Free },
                speed,
                insist,
            )?;
        }
        let changing =
            members.iter().any(|member| self.road.vehicles.get(*member).lane.is_changing());
        if changing { Err(Hindrance::Changing) } else { Ok(()) }
    }
}
