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
use headway_scene::plan::Plan;

/// The resources that passes use, and that tell whether a system has anything to do.
pub struct Shared<'w> {
    pub plan: &'w Plan,
    pub order: &'w Order,
    pub faults: &'w Faults,
    pub courses: &'w Courses,
    pub script: &'w Script,
    pub trips: &'w Trips,
    pub clock: &'w mut Clock,
    pub platoons: &'w mut Platoons,
    pub occupancy: &'w mut Occupancy,
    pub tracks: &'w mut [Visible],
    pub airwaves: &'w mut Airwaves,
    pub journal: &'w mut Journal,
    pub contacts: &'w mut Contacts,
    pub ghosts: Option<&'w mut VirtualPlatoon>,
    /// By its number, each car's place among them all.
    pub places: &'w mut Vec<usize>,
    /// How many slices have begun since a system last had the world.
    pub slices: u64,
}

#[derive(SystemParam)]
struct Resources<'w> {
    plan: Res<'w, Setup>,
    roster: Res<'w, Roster>,
    order: Res<'w, Order>,
    faults: Res<'w, Faults>,
    courses: Res<'w, Courses>,
    script: Res<'w, Script>,
    trips: Res<'w, Trips>,
    clock: ResMut<'w, Clock>,
    platoons: ResMut<'w, Platoons>,
    occupancy: ResMut<'w, Occupancy>,
    tracks: ResMut<'w, Tracks>,
    airwaves: ResMut<'w, Airwaves>,
    journal: ResMut<'w, Journal>,
    contacts: ResMut<'w, Contacts>,
    ghosts: Option<ResMut<'w, VirtualPlatoon>>,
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
}

impl Lender {
    pub fn new(world: &mut World) -> Self {
        Self { state: SystemState::new(world), places: Vec::new() }
    }

    pub fn lend<'w>(&'w mut self, world: &'w mut World) -> (Shared<'w>, Cars<'w, 'w>) {
        let (resources, tables) = self.state.get_mut(world).expect("the world is complete");
        let count = resources.roster.0.len();
        self.places.resize(count, 0);
        let shared = Shared {
            plan: resources.plan.into_inner(),
            order: resources.order.into_inner(),
            faults: resources.faults.into_inner(),
            courses: resources.courses.into_inner(),
            script: resources.script.into_inner(),
            trips: resources.trips.into_inner(),
            clock: resources.clock.into_inner(),
            platoons: resources.platoons.into_inner(),
            occupancy: resources.occupancy.into_inner(),
            tracks: resources.tracks.into_inner().of(count),
            airwaves: resources.airwaves.into_inner(),
            journal: resources.journal.into_inner(),
            contacts: resources.contacts.into_inner(),
            ghosts: resources.ghosts.map(ResMut::into_inner),
            places: &mut self.places,
            slices: 0,
        };
        (shared, Cars { tables: Some(tables), lined_up: Vec::new() })
    }
}
