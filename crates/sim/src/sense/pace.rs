//! How fast a follower may close or open its gap, so that the whole string stays near the platoon's
//! speed.
//!
//! Every member knows its platoon's size and wanted speed, as it would a speed limit.

use crate::world::platoons::Platoon;
use crate::world::vehicle::GapKeeper;
use headway_model::cubic::Track;
use headway_model::real::With;
use headway_model::spacing::Pace;
use headway_model::state::Motion;
use headway_scene::file::DEFAULT_SPEED;

/// On the road, gaps are closed and opened within these of the platoon's speed, however many are,
/// m/s. With what the laws overshoot by, the string stays within 4 m/s.
const CLOSING: f64 = 3.0;
const OPENING: f64 = 2.5;
/// Where the cars ahead have used that up, those behind may still share this much among them to
/// open theirs, m/s.
const SHARED: f64 = 0.4;
/// Each follower starts with an even share of the opening speed, and may take as much again in this
/// time, s. On radar alone a string at short gaps amplifies any sudden change.
const GROWTH_TIME: f64 = 6.0;
/// A vehicle is taken to be bound for the speed that it would reach in this time, s.
const FORESIGHT: f64 = 1.5;
/// It is taken to be racing by degrees, over this much speed, m/s.
const RACING_BAND: f64 = 0.2;
/// The ideal model closes a gap at this much above the platoon's speed, or this much above the car
/// ahead, m/s.
const IDEAL_CLOSING: [f64; 2] = [4.0, 2.0];

/// Gaps on a ring that are steady only above this speed are too long to follow at, m/s.
pub const FASTEST_RING: f64 = 40.0;

/// A vehicle's place in its platoon.
pub struct Place {
    /// The platoon's wanted speed at the start and at the end of the slice, and how many follow in
    /// it.
    present_speed: f64,
    wanted_speed: f64,
    followers: usize,
    pub leads: bool,
    /// Whether the vehicle ahead is of the same platoon.
    pub among_own: bool,
    pub on_road: bool,
}

/// How a follower lags behind its place.
pub struct Lag {
    /// Its spacing error, and how fast the gap that it wants is growing.
    pub error: f64,
    pub wanted_growth: f64,
    /// How far its actuator gives less than it is asked for, from 0 to 1.
    pub held_back: f64,
}

impl Place {
    #[inline(always)]
    pub fn in_platoon(platoon: &Platoon, leads: bool, among_own: bool, on_road: bool) -> Self {
        let Platoon { present_speed, wanted_speed, .. } = *platoon;
        Self {
            present_speed,
            wanted_speed,
            followers: platoon.members.len() - 1,
            leads,
            among_own,
            on_road,
        }
    }

    /// A leader with the user's own controller may go faster than the scene wants, and its platoon
    /// then wants that `speed`.
    pub fn behind_free_leader(self, speed: f64) -> Self {
        Self {
            present_speed: self.present_speed.greatest(speed),
            wanted_speed: self.wanted_speed.greatest(speed),
            ..self
        }
    }

    /// On a ring nothing leads, so the gaps set the speed if the vehicle ahead `is_close`. Otherwise
    /// the scene's speed does, or from rest the usual one.
    pub fn on_ring(self, ahead_speed: f64, is_close: bool) -> Self {
        let most = match (is_close, self.wanted_speed) {
            (true, _) => FASTEST_RING,
            (false, 0.0) => DEFAULT_SPEED,
            (false, wanted) => wanted,
        };
        self.behind_free_leader(ahead_speed.least(most))
    }

    /// The head of a flow's platoon keeps within its `cruise`, and those behind keep up with it.
    pub fn in_flow(cruise: f64, among_own: bool) -> Self {
        let speed = if among_own { cruise } else { cruise - CLOSING };
        Self {
            present_speed: speed,
            wanted_speed: speed,
            followers: 1,
            leads: false,
            among_own,
            on_road: true,
        }
    }

    /// `room` is the gap beyond r that the follower's law wants, and it has been opening that for
    /// `opening_for` seconds.
    #[inline(always)]
    pub fn pace(&self, ahead: &Track, room: f64, opening_for: f64) -> Pace {
        let (ahead_speed, ahead_accel) = ahead.speed.tangent(0.0);
        let may_lose = !self.leads && !self.among_own;
        if !self.on_road {
            let top_speed =
                (self.wanted_speed + IDEAL_CLOSING[0]).greatest(ahead_speed + IDEAL_CLOSING[1]);
            return Pace { top_speed, may_lose, shared_opening: f64::INFINITY, cruise: None };
        }
        let wanted = self.present_speed;
        let followers = self.followers.max(1) as f64;
        let own_share = OPENING / followers * (1.0 + opening_for / GROWTH_TIME);
        let left = ahead_speed + FORESIGHT * ahead_accel.least(0.0) - (wanted - OPENING);
        let opening = left.clamp(SHARED / followers, own_share) / room.greatest(1e-3);
        Pace {
            top_speed: if may_lose {
                wanted + CLOSING
            } else {
                (wanted + CLOSING).greatest(ahead_speed)
            },
            may_lose,
            shared_opening: if self.among_own { opening } else { f64::INFINITY },
            cruise: Some((wanted, room / ahead_speed.greatest(1.0))),
        }
    }

    /// Keeps a follower that cannot keep up, or that would have to race to, from building up a
    /// spacing error.
    #[inline(always)]
    pub fn limit_catching_up(
        &self,
        keeper: &mut GapKeeper,
        own: Motion,
        ahead_speed: f64,
        lag: Lag,
        period: f64,
    ) {
        keeper.platoon_speed = keeper.platoon_speed.least(ahead_speed).greatest(self.present_speed);
        let bound_for = own.speed + FORESIGHT * own.accel;
        let racing = ((bound_for - (keeper.platoon_speed + CLOSING).greatest(ahead_speed))
            * (1.0 / RACING_BAND))
            .clamp(0.0, 1.0);
        let error_rate =
            ahead_speed + keeper.spacing.closing_speed() - own.speed - lag.wanted_growth;
        if !keeper.learns_load {
            keeper.spacing.note_error(lag.error, lag.held_back);
        }
        keeper.spacing.wait_for_follower(lag.error, error_rate, lag.held_back * period);
        keeper.spacing.spare_follower(lag.error, racing * (1.0 - lag.held_back) * period);
    }
}
