//! The components of the vehicles, as passes are given them.

use super::Shared;
use crate::assembly::Vehicle;
use crate::observe::measures::{Followed, Measures};
use crate::world::driver::{Background, Driver};
use crate::world::guard::{Announcer, Guard};
use crate::world::journey::{Journey, RoadAhead};
use crate::world::lane::Lane;
use crate::world::misjudgement::Misjudgement;
use crate::world::owners::Owners;
use crate::world::radio::Radio;
use crate::world::sensors::Sensors;
use crate::world::trail::Trail;
use crate::world::tyres::Tyres;
use crate::world::vehicle::{
    Actuator, AdaptiveEstimator, Body, BrakeHold, DeadTime, Following, GapKeeper, Inner, Law, Mass,
    Output, Plant, Prescribed, Sampled,
};
use bevy_ecs::change_detection::ContiguousMut;
use bevy_ecs::prelude::*;
use headway_model::cache::Fetcher;
use headway_model::cubic::Cubic;

/// So many bytes from the start of each component are fetched ahead of time.
const FETCHED: usize = 384;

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

pub type Tables<'w, 's> = Query<'w, 's, columns::Columns, Without<Background>>;

/// The cars, which are lined up only once a pass asks for them.
pub struct Cars<'w, 's> {
    tables: Option<Tables<'w, 's>>,
    lined_up: Vec<Car<'w>>,
}

impl<'w, 's> Cars<'w, 's> {
    pub fn new(tables: Tables<'w, 's>) -> Self {
        Self { tables: Some(tables), lined_up: Vec::new() }
    }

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
