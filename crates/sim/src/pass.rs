//! What the work of every slice is given: the vehicles, and the state that they share.
//!
//! A Bevy system looks its resources and tables up each time that it runs, which takes longer than
//! a small platoon's arithmetic. A *pass* is a function of [`Shared`] and some [`Car`]s instead.
//! Those are borrowed from the world once, and kept until a system has something to do.
//!
//! ```ignore
//! fn count(shared: &mut Shared, cars: &mut [Car]) {
//!     for car in cars {
//!         if let Some(mass) = &mut car.mass {
//!             mass.distance += car.plant.motion.speed * shared.clock.span;
//!         }
//!     }
//! }
//! ```

use crate::assembly::Vehicle;
use crate::integrate::virtual_platoon::VirtualPlatoon;
use crate::observe::measures::{Followed, Measures};
use crate::observe::trips::Trips;
use crate::script::Script;
use crate::world::Setup;
use crate::world::airwaves::Airwaves;
use crate::world::clock::Clock;
use crate::world::contacts::Contacts;
use crate::world::courses::Courses;
use crate::world::driver::{Background, Driver};
use crate::world::faults::Faults;
use crate::world::guard::{Announcer, Guard};
use crate::world::journal::Journal;
use crate::world::journey::{Journey, RoadAhead};
use crate::world::lane::Lane;
use crate::world::misjudgement::Misjudgement;
use crate::world::occupancy::Occupancy;
use crate::world::owners::Owners;
use crate::world::platoons::Platoons;
use crate::world::radio::Radio;
use crate::world::roster::{Order, Roster};
use crate::world::sensors::Sensors;
use crate::world::tracks::{Tracks, Visible};
use crate::world::trail::Trail;
use crate::world::tyres::Tyres;
use crate::world::vehicle::{
    Actuator, AdaptiveEstimator, Body, BrakeHold, DeadTime, Following, GapKeeper, Inner, Law, Mass,
    Output, Plant, Prescribed, Sampled,
};
use bevy_ecs::change_detection::ContiguousMut;
use bevy_ecs::prelude::*;
use bevy_ecs::system::{SystemParam, SystemState};
use headway_model::cubic::Cubic;
use headway_model::simd::Fetcher;
use headway_scene::plan::Plan;

/// So many bytes from the start of each component are fetched ahead of time.
const FETCHED: usize = 384;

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
        struct Resources<'w> {
            plan: Res<'w, Setup>,
            roster: Res<'w, Roster>,
            tracks: ResMut<'w, Tracks>,
            $($read: Res<'w, $Read>,)*
            $($changed: ResMut<'w, $Changed>,)*
        }

        impl<'w> Resources<'w> {
            fn lend(self, places: &'w mut Vec<usize>, is_tangled: bool) -> Shared<'w> {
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

/// Declares [`Car`], and how a table's columns are dealt out to its cars.
macro_rules! car {
    (
        always { $($part:ident: $Part:ty,)* }
        sometimes { $($extra:ident: $Extra:ty,)* }
    ) => {
        /// The components of one actor. Background traffic is left out, since only systems move it.
        pub struct Car<'w> {
            pub number: usize,
            /// Whether it has a [`Driver`], and whether [`Tyres`].
            pub is_driven: bool,
            pub has_tyres: bool,
            pub body: &'w Body,
            $(pub $part: &'w mut $Part,)*
            $(pub $extra: Option<&'w mut $Extra>,)*
        }

        impl<'w> Car<'w> {
            pub fn of(vehicle: &'w mut Vehicle) -> Self {
                Self {
                    number: vehicle.body.number,
                    is_driven: vehicle.driver.is_some(),
                    has_tyres: vehicle.tyres.is_some(),
                    body: &vehicle.body,
                    $($part: &mut vehicle.$part,)*
                    $($extra: vehicle.$extra.as_deref_mut(),)*
                }
            }

            /// Has the parts that a slice uses most brought into the cache.
            pub fn fetch(&self, fetcher: Fetcher, shared: &Shared) {
                fetcher.fetch(self.body, FETCHED);
                fetcher.fetch(&shared.tracks[self.number], FETCHED);
                $(fetcher.fetch::<$Part>(self.$part, FETCHED);)*
                $(if let Some(part) = &self.$extra {
                    fetcher.fetch::<$Extra>(part, FETCHED);
                })*
            }
        }

        mod columns {
            use super::*;

            #[derive(bevy_ecs::query::QueryData)]
            #[query_data(mutable, contiguous(mutable))]
            pub struct Columns {
                pub is_driven: Has<Driver>,
                pub has_tyres: Has<Tyres>,
                pub body: &'static Body,
                $(pub $part: &'static mut $Part,)*
                $(pub $extra: Option<&'static mut $Extra>,)*
            }
        }

        fn deal<'w>(table: columns::ColumnsContiguousItem<'w, '_>, cars: &mut Vec<Car<'w>>) {
            $(let mut $part = ContiguousMut::split(table.$part).0.iter_mut();)*
            $(let mut $extra =
                table.$extra.map(|own| ContiguousMut::split(own).0).unwrap_or_default().iter_mut();)*
            cars.extend(table.body.iter().map(|body| Car {
                number: body.number,
                is_driven: table.is_driven,
                has_tyres: table.has_tyres,
                body,
                $($part: $part.next().expect("a table's columns are of one length"),)*
                $($extra: $extra.next(),)*
            }));
        }
    };
}

car! {
    always {
        plant: Plant,
        following: Following,
        output: Output,
        owners: Owners,
        lane: Lane,
    }
    sometimes {
        measures: Measures,
        followed: Followed,
        estimator: AdaptiveEstimator,
        law: Law,
        sampled: Sampled,
        inner: Inner,
        prescribed: Prescribed,
        actuator: Actuator,
        late: DeadTime<Cubic>,
        held_late: DeadTime<f64>,
        mass: Mass,
        sensors: Sensors,
        trail: Trail,
        keeper: GapKeeper,
        radio: Radio,
        guard: Guard,
        announcer: Announcer,
        brake_hold: BrakeHold,
        misjudgement: Misjudgement,
        journey: Journey,
        road_ahead: RoadAhead,
    }
}

/// A part that [`crate::assembly`] gives to every car which has some other.
#[inline(always)]
pub fn fitted<'a, T>(part: &'a mut Option<&mut T>) -> &'a mut T {
    part.as_deref_mut().expect("it was assembled with this part")
}

type Tables<'w, 's> = Query<'w, 's, columns::Columns, Without<Background>>;

/// The cars, which are lined up only once a pass asks for them.
pub struct Cars<'w, 's> {
    tables: Option<Tables<'w, 's>>,
    lined_up: Vec<Car<'w>>,
}

impl<'w> Cars<'w, '_> {
    /// From the front of the road to the back, and then those that are not in [`Order`].
    #[inline]
    pub fn all(&mut self, shared: &mut Shared) -> &mut [Car<'w>] {
        if self.tables.is_some() {
            self.line_up(shared);
        }
        &mut self.lined_up
    }

    fn line_up(&mut self, Shared { order, places, .. }: &mut Shared) {
        let cars = &mut self.lined_up;
        let tables = self.tables.take().and_then(|tables| tables.contiguous_iter_inner().ok());
        for table in tables.expect("every component is kept in a table") {
            deal(table, cars);
        }
        for car in cars.iter() {
            places[car.number] = order.numbers.len() + car.number;
        }
        for (place, number) in order.numbers.iter().enumerate() {
            places[*number] = place;
        }
        if !cars.is_sorted_by_key(|car| places[car.number]) {
            cars.sort_by_cached_key(|car| places[car.number]);
        }
        for (place, car) in cars.iter().enumerate() {
            places[car.number] = place;
        }
    }
}

/// Lends one world to passes.
pub struct Lender {
    state: SystemState<(Resources<'static>, Tables<'static, 'static>)>,
    places: Vec<usize>,
    is_tangled: bool,
}

impl Lender {
    pub fn new(world: &mut World, plan: &Plan) -> Self {
        Self {
            state: SystemState::new(world),
            places: Vec::new(),
            is_tangled: plan.has_own_vehicles() || plan.road.ring().is_some(),
        }
    }

    pub fn lend<'w>(&'w mut self, world: &'w mut World) -> (Shared<'w>, Cars<'w, 'w>) {
        let (resources, tables) = self.state.get_mut(world).expect("the world is complete");
        let shared = resources.lend(&mut self.places, self.is_tangled);
        (shared, Cars { tables: Some(tables), lined_up: Vec::new() })
    }
}
