//! The resources that passes share.

use crate::integrate::virtual_platoon::VirtualPlatoon;
use crate::observe::trips::Trips;
use crate::script::Script;
use crate::world::Setup;
use crate::world::airwaves::Airwaves;
use crate::world::clock::Clock;
use crate::world::contacts::Contacts;
use crate::world::courses::Courses;
use crate::world::faults::Faults;
use crate::world::journal::Journal;
use crate::world::occupancy::Occupancy;
use crate::world::platoons::Platoons;
use crate::world::roster::{Order, Roster};
use crate::world::tracks::{Tracks, Visible};
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use headway_scene::plan::Plan;

/// Declares [`Shared`], and the two things that it can be borrowed from.
macro_rules! shared {
    (
        read { $($read:ident: $Read:ty = $first_read:expr,)* }
        changed { $($changed:ident: $Changed:ty = $first_changed:expr,)* }
    ) => {
        /// The resources that passes use, and that tell whether a system has anything to do.
        pub struct Shared<'w> {
            pub plan: &'w Plan,
            $(pub $read: &'w $Read,)*
            $(pub $changed: &'w mut $Changed,)*
            pub tracks: &'w mut [Visible],
            /// By its number, each car's place among them all.
            pub places: &'w mut [usize],
            /// How many slices have begun since a system last had the world.
            pub slices: u64,
            /// Whether some vehicle hears those behind it, or follows the last.
            is_tangled: bool,
        }

        #[derive(SystemParam)]
        pub struct Resources<'w> {
            plan: Res<'w, Setup>,
            roster: Res<'w, Roster>,
            tracks: ResMut<'w, Tracks>,
            $($read: Res<'w, $Read>,)*
            $($changed: ResMut<'w, $Changed>,)*
        }

        impl<'w> Resources<'w> {
            pub fn lend(self, places: &'w mut Vec<usize>, is_tangled: bool) -> Shared<'w> {
                places.resize(self.roster.0.len(), 0);
                Shared {
                    plan: self.plan.into_inner(),
                    $($read: self.$read.into_inner(),)*
                    $($changed: self.$changed.into_inner(),)*
                    tracks: self.tracks.into_inner().of(places.len()),
                    places,
                    slices: 0,
                    is_tangled,
                }
            }
        }

        /// The same outside any world, for one string of listed vehicles.
        pub struct Loose {
            plan: Plan,
            tracks: Tracks,
            places: Vec<usize>,
            $($read: $Read,)*
            $(pub $changed: $Changed,)*
        }

        impl Loose {
            pub fn new(plan: &Plan) -> Self {
                Self {
                    plan: plan.clone(),
                    tracks: Tracks::default(),
                    places: (0..plan.vehicles.len()).collect(),
                    $($read: $first_read(plan),)*
                    $($changed: $first_changed(plan),)*
                }
            }

            pub fn lend(&mut self) -> Shared<'_> {
                Shared {
                    plan: &self.plan,
                    $($read: &self.$read,)*
                    $($changed: &mut self.$changed,)*
                    tracks: self.tracks.of(self.places.len()),
                    places: &mut self.places,
                    slices: 0,
                    is_tangled: false,
                }
            }
        }
    };
}

fn empty<T: Default>(_: &Plan) -> T {
    T::default()
}

shared! {
    read {
        order: Order = Order::new,
        faults: Faults = empty,
        courses: Courses = empty,
        script: Script = empty,
        trips: Trips = empty,
    }
    changed {
        clock: Clock = Clock::new,
        platoons: Platoons = Platoons::new,
        occupancy: Occupancy = Occupancy::new,
        airwaves: Airwaves = empty,
        journal: Journal = empty,
        contacts: Contacts = empty,
        ghosts: VirtualPlatoon = empty,
    }
}

impl Shared<'_> {
    /// Whether some vehicle may read of one that comes after it among the cars. None does in a single
    /// string.
    pub fn looks_back(&self) -> bool {
        self.order.mixing || self.is_tangled
    }

    #[inline]
    pub fn begin_slice(&mut self) {
        self.clock.begin_slice();
        self.occupancy.fresh = false;
        self.slices += 1;
    }
}
