//! Which components a vehicle gets.

mod fittings;

pub use fittings::{adaptation, holds_commands};

use super::decide::safety::Ability;
use super::decide::seat;
use super::observe::measures::{Followed, Measures};
use super::observe::trips::TripMeter;
use super::plugin::Builder;
use super::world::driver::{Background, Driver};
use super::world::footprint::Footprint;
use super::world::guard::{Announcer, Guard};
use super::world::intent::Intent;
use super::world::journey::{Journey, RoadAhead};
use super::world::lane::Lane;
use super::world::looks::{Cast, Looks};
use super::world::misjudgement::Misjudgement;
use super::world::owners::{Across, Along, Owners};
use super::world::radio::Radio;
use super::world::ride::Ride;
use super::world::roster::{Order, Roster};
use super::world::sensors::Sensors;
use super::world::trail::Trail;
use super::world::tyres::Tyres;
use super::world::vehicle::{
    Actuator, AdaptiveEstimator, Body, BrakeHold, DeadTime, Following, GapKeeper, Inner, Law, Mass,
    Output, Plant, Prescribed, Role, Sampled,
};
use bevy_ecs::prelude::*;
use headway_model::control::Idm;
use headway_model::control::reaction::Reaction;
use headway_model::cubic::Cubic;
use headway_model::guard::hardest_braking;
use headway_model::state::Motion;
use headway_road::guide::Guides;
use headway_road::place::{Site, Spot};
use headway_scene::actor::Tag;

use headway_scene::equipment::NoiseLevels;
use headway_scene::manoeuvre::Hull;
use headway_scene::plan::{Plan, StepPath};
use headway_scene::platoon_setup::PlatoonSetup;
use headway_scene::preset::Preset;
use headway_scene::vehicle_setup::VehicleSetup;

/// Declares [`Vehicle`] from the one list of components, so that none can be left out of a
/// snapshot.
macro_rules! vehicle {
    (always { $($part:ident: $Part:ty,)* } sometimes { $($extra:ident: $Extra:ty,)* }) => {
        /// Every component of one vehicle, outside the world.
        #[derive(Clone)]
        pub struct Vehicle {
            $(pub(crate) $part: $Part,)*
            $(pub(crate) $extra: Option<Box<$Extra>>,)*
        }

        impl Vehicle {
            fn bare(($($part,)*): ($($Part,)*)) -> Self {
                Self { $($part,)* $($extra: None,)* }
            }

            pub fn copy_of(entity: EntityRef) -> Self {
                Self {
                    $($part: entity.get::<$Part>().expect("every vehicle has this part").clone(),)*
                    $($extra: entity.get::<$Extra>().cloned().map(Box::new),)*
                }
            }

            /// It keeps every part that it has, and takes those that it lacks from `other`.
            fn completed_by(self, other: Self) -> Self {
                Self { $($part: self.$part,)* $($extra: self.$extra.or(other.$extra),)* }
            }

            /// Gives `entity` these parts, and none of the others.
            pub fn put_on(self, mut entity: EntityWorldMut) -> Entity {
                entity.insert(($(self.$part,)*));
                $(match self.$extra {
                    Some(extra) => _ = entity.insert(*extra),
                    None if entity.contains::<$Extra>() => _ = entity.remove::<$Extra>(),
                    None => {}
                })*
                entity.id()
            }
        }

        pub(crate) fn plugin(app: &mut Builder) {
            $(app.keep_component::<$Part>();)*
            $(app.keep_component::<$Extra>();)*
        }
    };
}

vehicle! {
    always {
        body: Body,
        plant: Plant,
        following: Following,
        output: Output,
        owners: Owners,
        lane: Lane,
        intent: Intent,
        looks: Looks,
        meter: TripMeter,
    }
    sometimes {
        measures: Measures,
        followed: Followed,
        estimator: AdaptiveEstimator,
        law: Law,
        sampled: Sampled,
        inner: Inner,
        prescribed: Prescribed,
        driver: Driver,
        background: Background,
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
        tyres: Tyres,
    }
}

/// Where and when a vehicle comes on.
#[derive(Clone, Copy)]
pub struct Place {
    pub number: usize,
    pub way: usize,
    pub lane: i32,
    /// Its position on that way is where its odometer starts.
    pub motion: Motion,
    pub time: f64,
}

/// A platoon is lined up along its own lane, back from its leader's position.
fn listed_site(plan: &Plan, platoon: &PlatoonSetup, setup: &VehicleSetup) -> Site {
    let (route, lane) = (&plan.road, platoon.lane);
    let distance =
        setup.position + route.excess(lane, plan.vehicles[platoon.members.start].position);
    let position = route.position_after(lane, distance, setup.position);
    let mut site = Site::new(route, Spot { way: 0, lane, position }, setup.position);
    if plan.vehicles[platoon.members.clone()].iter().all(VehicleSetup::is_human) {
        site.guide = Guides::OWN_WAY_DRIVEN;
    }
    site
}

impl Vehicle {
    /// The vehicle and its law, which is all that a fast path needs.
    fn new(plan: &Plan, role: Role, setup: &VehicleSetup, place: Place) -> Self {
        let Place { number, way, lane, motion, time } = place;
        let spot = Spot { way, lane, position: motion.position };
        let body = Body {
            number,
            role,
            look: setup.look,
            length: setup.length,
            width: setup.width,
            centre: setup.centre,
            first_odometer: motion.position,
            hardest_brake: setup.engine.max_brake,
            present: true,
            trip: 0,
            collided: false,
            struck: false,
        };
        let plant = Plant { engine: setup.engine, motion, jerk: 0.0 };
        let following = Following { standstill: setup.standstill, ..Following::default() };
        let mut vehicle = Self::bare((
            body,
            plant,
            following,
            Output::default(),
            Owners::default(),
            Lane::centred(plan.way(way), spot, motion.position, setup.length),
            Intent::default(),
            Looks { tag: setup.tag, ..Looks::default() },
            TripMeter::new(time, motion, lane),
        ));
        vehicle.trail = (plan.radar.latency > 0.0).then(Box::default);
        vehicle.measures = (role != Role::Traffic).then(Box::default);
        vehicle.followed = (role == Role::Listed && plan.on_road()).then(Box::default);
        vehicle.road_ahead = plan.has_limits_or_ends().then(|| Box::new(RoadAhead::CLEAR));
        if setup.is_human() && plan.on_road() && plan.driver_noise != NoiseLevels::default() {
            vehicle.misjudgement = Some(Box::new(Misjudgement::new(plan.seed, number, time)));
        }
        vehicle.law = setup.law.clone().map(Law::new).map(Box::new);
        vehicle.estimator =
            setup.law.is_none().then(|| Box::new(AdaptiveEstimator::new(adaptation(plan, setup))));
        vehicle
    }

    pub fn listed(plan: &Plan, platoon: &PlatoonSetup, number: usize) -> Self {
        let setup = &plan.vehicles[number];
        let motion = Motion::steady(setup.position, setup.speed);
        let place = Place { number, way: 0, lane: platoon.lane, motion, time: 0.0 };
        let mut vehicle = Self::new(plan, Role::Listed, setup, place);
        if plan.on_road() {
            vehicle.lane.site = listed_site(plan, platoon, setup);
        }
        let following = &mut vehicle.following;
        let on_ring = plan.road.ring().is_some();
        let is_first = number == platoon.members.start;
        following.leads = is_first && !on_ring && !(plan.follows && number == 0);
        let mut connected = false;
        if on_ring {
            // It takes up the gap that it finds there.
            let ahead =
                if number == platoon.members.start { platoon.members.end } else { number } - 1;
            connected = setup
                .starts_connected(&plan.vehicles[ahead], &plan.vehicles[platoon.members.start]);
        } else if !is_first {
            let ahead = &plan.vehicles[number - 1];
            connected = setup.starts_connected(ahead, &plan.vehicles[platoon.members.start]);
            following.ahead = Some(number - 1);
            following.in_line = true;
            following.gap = ahead.position - setup.position - setup.length;
            following.closing_speed = setup.speed - ahead.speed;
            following.spacing_error = setup.gap_error;
        }
        if plan.seat == Some(number) {
            vehicle.owners = seat::first_owners(plan);
        }
        vehicle.tyres = setup.machine().map(|machine| Box::new(Tyres::new(&machine, setup.speed)));
        if plan.path == StepPath::General {
            vehicle.fit_powertrain(setup);
            vehicle.fit_electronics(plan, setup, connected);
            vehicle.fit_sampling(plan, setup);
        }
        vehicle
    }

    /// A vehicle that the scene does not list, with a model driver.
    pub fn driven(plan: &Plan, role: Role, look: Preset, idm: Idm, place: Place) -> Self {
        let (setup, time) = (plan.driven.of(look), place.time);
        let motion = Motion::steady(place.motion.position, place.motion.speed.min(setup.top_speed));
        let mut vehicle =
            Self { law: None, ..Self::new(plan, role, setup, Place { motion, ..place }) };
        vehicle.lane.site.guide = Guides::OWN_WAY_DRIVEN;
        let load = setup.road_load.filter(|_| look.is_vehicle());
        vehicle.background = (role == Role::Traffic).then(|| Box::new(Background));
        vehicle.mass = load.filter(|_| role != Role::Traffic).and(Mass::of(setup)).map(Box::new);
        vehicle.driver = Some(Box::new(Driver {
            idm,
            limits: setup.told,
            top_speed: setup.top_speed,
            load,
            cruise: None,
            drag: 0.0,
            reaction: Reaction::default(),
            contentment: 1.0,
            hurries: false,
            since: time,
            from: vehicle.plant.motion,
            target: 0.0,
            moved_to: time,
        }));
        vehicle
    }

    /// A listed vehicle in mid-run, with what `fresh`, the same one under a changed scene, has
    /// besides.
    pub fn refitted(mut self, mut fresh: Self, changes_controller: bool) -> Self {
        let motion = self.plant.motion;
        fresh
            .actuator
            .iter_mut()
            .for_each(|actuator| actuator.announced = Cubic::constant(self.output.input));
        self.announcer.iter_mut().for_each(|announcer| announcer.post = None);
        if changes_controller {
            self.following.restart = true;
            self.output.input = motion.accel;
            if let Some(sampled) = &mut fresh.sampled {
                sampled.controller.take_over(motion.accel);
                sampled.held = self.output.command;
                sampled.last_position = motion.position;
                sampled.lagged_accel = motion.accel;
            }
            if let (Some(keeper), Some(earlier)) = (&mut fresh.keeper, &self.keeper) {
                keeper.connected = earlier.connected;
            }
            if let Some(radio) = &mut self.radio {
                radio.broadcasts = fresh.radio.as_ref().is_some_and(|radio| radio.broadcasts);
            }
            self.guard.take_if(|_| fresh.guard.is_none());
            self.announcer.take_if(|_| fresh.announcer.is_none());
            self = Self {
                law: None,
                sampled: None,
                inner: None,
                estimator: None,
                keeper: None,
                brake_hold: None,
                ..self
            };
        }
        if fresh.held_late.is_some()
            && let Some(late) = self.late.take()
        {
            self.held_late = Some(Box::new(DeadTime(late.0.converted(|command| command.at(0.0)))));
        } else if fresh.late.is_some()
            && let Some(late) = self.held_late.take()
        {
            self.late = Some(Box::new(DeadTime(late.0.converted(Cubic::constant))));
        }
        self.completed_by(fresh)
    }

    pub fn owned_by(self, owners: Owners) -> Self {
        Self { owners, ..self }
    }

    pub fn tagged(mut self, tag: Tag) -> Self {
        self.looks.tag = tag;
        self
    }

    /// It has no row in the summary.
    pub fn unmeasured(self) -> Self {
        Self { measures: None, ..self }
    }

    pub fn with_hull(mut self, hull: Option<Hull>) -> Self {
        if let Some(Hull { length, width, centre, max_brake }) = hull {
            let hardest_brake = max_brake.unwrap_or(self.body.hardest_brake);
            self.body = Body { length, width, centre, hardest_brake, ..self.body };
        }
        self
    }

    /// Puts it where `ride` has it, with its odometer at its position there.
    pub fn on_ride(mut self, plan: &Plan, ride: &mut Ride, time: f64) -> Self {
        let graph = &plan.guides.graph;
        let rear = ride.seat(graph, &self.body).rear;
        ride.motion.position = rear;
        let motion = ride.put(graph, &self.body, &mut self.lane, |_| rear);
        self.plant.motion = motion;
        self.body.first_odometer = rear;
        self.meter = TripMeter::new(time, motion, self.lane.nearest());
        self.owned_by(Owners {
            along: Along::Exact(motion),
            across: Across::Exact,
            ..Owners::default()
        })
    }

    pub fn guided(mut self, guide: usize) -> Self {
        self.lane.site.guide = guide;
        self
    }

    pub fn moved_across(mut self, offset: f64) -> Self {
        self.lane.lateral += offset;
        self.meter = self.meter.in_lane(self.lane.nearest());
        self
    }

    /// A flow's automated vehicle. It always has the guard, since no one has chosen its gaps.
    pub fn automated(plan: &Plan, setup: &VehicleSetup, place: Place) -> Self {
        let setup = &VehicleSetup {
            position: place.motion.position,
            speed: place.motion.speed,
            ..setup.clone()
        };
        let mut vehicle = Self::new(plan, Role::Traffic, setup, place);
        vehicle.fit_powertrain(setup);
        vehicle.fit_electronics(plan, setup, true);
        vehicle.fit_sampling(plan, setup);
        vehicle
    }

    pub fn on(self, journey: Journey) -> Self {
        Self { journey: Some(Box::new(journey)), ..self }
    }

    /// The room that it would take up.
    pub fn footprint(&self) -> Footprint {
        let load = self.mass.as_ref().map(|mass| &mass.load);
        let hardest_brake = hardest_braking(self.body.hardest_brake, load, self.plant.motion.speed);
        let own = Footprint::of(&self.body, self.plant.motion, &self.lane);
        Footprint { driven: self.driver.is_some(), hardest_brake, ..own }
    }

    /// How well it could stop, if it is one that comes on during a run.
    pub fn ability(&self, plan: &Plan) -> Ability {
        match (&self.driver, &self.guard) {
            (Some(driver), _) => Ability::of_driver(driver),
            (_, Some(guard)) => Ability::guarded(plan, guard),
            _ => unreachable!("a vehicle that the plan does not list has a driver or a guard"),
        }
    }

    pub fn top_speed(&self) -> f64 {
        self.driver.as_ref().map_or(f64::INFINITY, |driver| driver.top_speed)
    }

    /// Puts it on the road. Its number must be the next free one, or that of a vehicle that has
    /// left.
    pub fn enrol(mut self, world: &mut World) {
        let number = self.body.number;
        if let Some(&earlier) = world.resource::<Roster>().0.get(number) {
            self.body.trip = world.entity(earlier).components::<&Body>().trip + 1;
            world.despawn(earlier);
        } else if self.driver.is_none() {
            world.resource_mut::<Order>().numbers.push(number);
        }
        if let Some(name) = self.looks.tag.name.filter(|_| self.body.role == Role::Traffic) {
            world.resource_mut::<Cast>().0.insert(name, self.body.id());
        }
        let entity = self.put_on(world.spawn_empty());
        let roster = &mut world.resource_mut::<Roster>().into_inner().0;
        roster.resize(roster.len().max(number + 1), entity);
        roster[number] = entity;
    }
}
