//! The components of a guarded vehicle.

use super::radio::Channel;
use bevy_ecs::prelude::*;
use headway_model::guard::{Announcement, Filter, OnTheWay, Promise, Promises, SpeedTrace, Told};
use headway_model::lag::Settling;
use headway_model::ring::Ring;
use headway_scene::plan::Plan;
use headway_scene::vehicle_setup::VehicleSetup;
use smallvec::SmallVec;

/// On a vehicle that has the braking-distance filter.
#[derive(Component, Clone)]
pub struct Guard {
    pub told: Told,
    pub on_the_way: OnTheWay,
    /// Whether those bounds hold all through each slice. They do not for a continuous command that
    /// acts at once.
    pub knows_commands: bool,
    /// Its likely acceleration once they have acted.
    pub coming: f64,
    pub settling: Settling,
    /// The time of its last look, and its speed then.
    pub last_look: Option<(f64, f64)>,
    /// What slope and rolling take off the commands that it allows until it next looks, at the least.
    pub least_load: f64,
    /// Each vehicle that it watches, with what it remembers of it.
    pub watched: SmallVec<[(usize, Filter); 2]>,
    /// The same for a vehicle that might stand just out of its radar's range.
    pub horizon: Filter,
    /// Whether its guarantee held behind all of them when it last looked.
    pub secured: bool,
    /// Whether a fault made one of its premises false then.
    pub is_misled: bool,
    /// The most travel that it allows until it next looks.
    pub ceiling: f64,
    pub promises: Promises,
    /// The one in force until it next looks. Infinite if there is none.
    pub promise: f64,
    /// During an intervention, the last time at which it cut a command.
    pub last_cut: Option<f64>,
    pub interventions: u32,
}

impl Guard {
    /// `least_load` is that of its place. The command before it comes on is 0.
    pub fn new(told: Told, least_load: f64, promises: Promises) -> Self {
        let mut on_the_way = OnTheWay::default();
        on_the_way.note(0.0, -least_load);
        Self {
            told,
            on_the_way,
            knows_commands: false,
            coming: 0.0,
            settling: Settling::default(),
            last_look: None,
            least_load,
            watched: SmallVec::new(),
            horizon: Filter::NEW,
            secured: true,
            is_misled: false,
            ceiling: f64::INFINITY,
            promises,
            promise: promises.at(0.0),
            last_cut: None,
            interventions: 0,
        }
    }

    /// It has to judge the vehicle with this number afresh.
    pub fn forget(&mut self, number: usize) {
        for (_, filter) in self.watched.iter_mut().filter(|watched| watched.0 == number) {
            *filter = Filter::NEW;
        }
    }
}

/// On a guarded vehicle that makes announcements and promises, and hears those of others.
#[derive(Component, Clone)]
pub struct Announcer {
    /// What it said at its last look, and whether that is a warning which has yet to go out.
    pub said: Announcement,
    pub warns: bool,
    /// The promise that its place calls for, and the lowest for which it has made room.
    pub wanted: Promise,
    pub planned: f64,
    /// The most deceleration that its commands on their way can ask for.
    pub slowing: OnTheWay,
    /// The most load that can be on it when the commands that it gives until its next look act.
    pub most_load: f64,
    pub senders: Vec<Sender>,
    /// No announcement arrives before this time.
    pub next_arrival: f64,
    pub post: Option<Post>,
}

/// What follows from an announcer's place in its platoon.
#[derive(Clone, Copy)]
pub struct Post {
    /// It holds for this platoon and edition, with this vehicle ahead and no other to watch.
    pub holds_for: (usize, u32, Option<usize>),
    /// What it is to promise, if the member behind it listens.
    pub brake: Option<f64>,
    /// The place among its senders of the member that it follows.
    pub fellow: Option<usize>,
}

/// One vehicle ahead to which it listens.
#[derive(Clone)]
#[repr(C)]
pub struct Sender {
    pub number: usize,
    pub channel: Channel,
    /// Each with the time at which it arrives, and whether a fault has made it false.
    pub under_way: Ring<(f64, Announcement, bool), 2>,
    pub latest: Option<Announcement>,
    /// Whether the last one that came was false. Only the log knows that, and never the guard.
    pub has_lied: bool,
    pub trace: SpeedTrace,
}

impl Announcer {
    /// `None` for a vehicle that makes no announcements.
    pub fn new(plan: &Plan, setup: &VehicleSetup) -> Option<Self> {
        let said = setup.first_announcement(plan)?;
        let mut slowing = OnTheWay::default();
        slowing.note(0.0, -said.coming);
        Some(Self {
            said,
            warns: false,
            wanted: Promise::NONE,
            planned: said.promises.at(0.0),
            slowing,
            most_load: -said.coming,
            senders: Vec::new(),
            next_arrival: f64::INFINITY,
            post: None,
        })
    }

    /// The last announcement that it has heard from the vehicle with this number.
    pub fn heard_from(&self, number: usize) -> Option<&Announcement> {
        self.senders.iter().find(|sender| sender.number == number)?.latest.as_ref()
    }
}
