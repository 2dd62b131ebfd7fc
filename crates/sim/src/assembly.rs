//! Which components a vehicle gets.

use super::decide::safety::Ability;
use super::observe::measures::{Followed, Measures};
use super::observe::trips::TripMeter;
use super::plugin::Builder;
use super::world::driver::{Background, Driver};
use super::world::journey::{Journey, RoadAhead};
use super::world::lane::Lane;
use super::world::looks::{Cast, Looks};
use super::world::occupancy::Footprint;
use super::world::owners::Owners;
use super::world::radio::{Link, Radio};
use super::world::roster::{Order, Roster};
use super::world::sensors::Sensors;
use super::world::trail::Trail;
use super::world::vehicle::{
    Actuator, AdaptiveEstimator, Body, BrakeHold, DeadTime, Decider, Following, GapKeeper, Guard,
    Inner, Law, Mass, Output, OwnDecider, Plant, Prescribed, Role, Sampled,
};
use bevy_ecs::prelude::*;
use headway_model::control::Idm;
use headway_model::control::engine_estimator::Prior;
use headway_model::control::inner_loop::InnerLoop;
use headway_model::control::observer::ObserverLoop;
use headway_model::control::own::AnyController;
use headway_model::control::paper::Adaptation;
use headway_model::control::reaction::Reaction;
use headway_model::control::robust::RobustLoop;
use headway_model::control::sampled::{SampledBaseline, SampledLaw};
use headway_model::control::sampled_paper::SampledAdaptation;
use headway_model::cubic::Cubic;
use headway_model::dead_time::DelayLine;
use headway_model::guard::Filter;
use headway_model::guard_knowledge::{OnTheWay, hardest_braking};
use headway_model::limit_report::LimitReport;
use headway_model::plant::{Powertrain, Travel};
use headway_model::random::{self, Purpose};
use headway_model::state::Motion;
use headway_scene::actor::Tag;
use headway_scene::controller::ControllerKind;
use headway_scene::file::Start;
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
            $($part: $Part,)*
            $($extra: Option<Box<$Extra>>,)*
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
        brake_hold: BrakeHold,
        journey: Journey,
        road_ahead: RoadAhead,
    }
}

/// Where and when a vehicle comes on.
#[derive(Clone, Copy)]
pub struct Place {
    pub number: usize,
    pub lane: i32,
    pub motion: Motion,
    pub time: f64,
}

fn is_loaded(plan: &Plan, setup: &VehicleSetup) -> bool {
    plan.on_road() && (!plan.road.grade.is_empty() || setup.road_load.is_some())
}

/// For a vehicle under one of the paper's controllers.
pub fn adaptation(plan: &Plan, setup: &VehicleSetup) -> Adaptation {
    let instant = setup.dead_time == 0.0 && plan.reads_exactly();
    Adaptation {
        barrier: f64::from(setup.adapts() && setup.has_barrier()),
        rate: f64::from(setup.adapts()),
        bias_rate: if is_loaded(plan, setup) { plan.tunings.follower.gamma.input } else { 0.0 },
        damping: None,
        gain_limit: (plan.on_road() || !instant).then_some(plan.design.gain_limit),
    }
}

/// For `Robust` with its damper in the continuous loop. Its gains have a box of their own, so none
/// is projected here.
fn damper(plan: &Plan) -> Adaptation {
    let gain_limit = plan.on_road().then_some(f64::INFINITY);
    Adaptation { barrier: 1.0, damping: Some(plan.robust.damping), gain_limit, ..Adaptation::NONE }
}

fn inner_loop(plan: &Plan, setup: &VehicleSetup) -> InnerLoop {
    let period = plan.cadence.period;
    let design = &plan.design;
    let dead_time = design.dead_time();
    match setup.controller {
        ControllerKind::Robust => {
            let prior = Prior {
                tau: design.tau,
                dead_time,
                accel_noise: plan.noise.accel,
                loaded: is_loaded(plan, setup),
            };
            let caps = plan.damper_caps.filter(|_| !plan.is_prompt(setup));
            InnerLoop::Robust(RobustLoop::new(
                plan.robust,
                prior,
                caps,
                design.leader_feedback,
                period,
            ))
        }
        ControllerKind::Observer => {
            let lag = plan.observer.settled_lag(dead_time, period, plan.is_prompt(setup));
            InnerLoop::Observer(ObserverLoop::new(lag, dead_time, period))
        }
        _ => InnerLoop::Paper(SampledAdaptation::new(adaptation(plan, setup), period)),
    }
}

fn own_decider(plan: &Plan, number: usize, controller: &dyn AnyController) -> Decider {
    let link = |index: u64| {
        // The first has the stream of the link from the vehicle ahead, and so loses the same
        // packets.
        let purpose = if index == 0 { Purpose::Radio } else { Purpose::MemberRadio };
        (
            None,
            Link::new(&plan.radio, random::stream(plan.seed, purpose, index << 32 | number as u64)),
        )
    };
    let links = (0..controller.hears() as u64).map(link).collect();
    Decider::Own(Box::new(OwnDecider { controller: controller.duplicate(), links }))
}

impl Vehicle {
    /// The vehicle and its law, which is all that a fast path needs.
    fn new(plan: &Plan, role: Role, setup: &VehicleSetup, place: Place) -> Self {
        let Place { number, lane, motion, time } = place;
        let body = Body {
            number,
            role,
            look: setup.look,
            length: setup.length,
            width: setup.look.size().1,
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
            Lane::centred(lane, &plan.road, setup.length),
            Looks { tag: setup.tag, ..Looks::default() },
            TripMeter::new(time, motion, lane),
        ));
        vehicle.trail = (plan.radar.latency > 0.0).then(Box::default);
        vehicle.measures = (role != Role::Traffic).then(Box::default);
        vehicle.followed = (role == Role::Listed && plan.on_road()).then(Box::default);
        vehicle.road_ahead = plan.has_limits_or_ends().then(|| Box::new(RoadAhead::CLEAR));
        vehicle.law = setup.law.clone().map(Law::new).map(Box::new);
        vehicle.estimator =
            setup.law.is_none().then(|| Box::new(AdaptiveEstimator::new(adaptation(plan, setup))));
        vehicle
    }

    /// Adds what stands between a command and the motion.
    fn fit_powertrain(&mut self, setup: &VehicleSetup) {
        self.actuator = Some(Box::new(Actuator {
            top_speed: setup.top_speed,
            powertrain: Powertrain::ideal(&setup.engine),
            travel: Travel::FREE,
            guarded: false,
            report: LimitReport::default(),
            has_saturated: false,
            announced: Cubic::default(),
        }));
        self.late =
            (setup.dead_time > 0.0).then(|| Box::new(DeadTime(DelayLine::new(setup.dead_time))));
        self.mass = setup.road_load.map(Mass::new).map(Box::new);
    }

    /// Adds what a listed vehicle senses and decides with. Any of them may come to lead, so a
    /// driver's has radar too.
    fn fit_electronics(&mut self, plan: &Plan, setup: &VehicleSetup, connected: bool) {
        let number = self.body.number;
        let seed = plan.seed;
        self.sensors = Some(Box::new(Sensors::new(seed, number)));
        let learns_load = setup.adapts() || setup.has_inner_loop();
        // A gap that was lengthened for the guard is no error to make good at once.
        self.following.restart |= plan.start == Start::Safe;
        let easing = setup.own.as_ref().map(|own| own.easing).unwrap_or_default();
        self.keeper =
            Some(Box::new(GapKeeper { connected, learns_load, easing, ..GapKeeper::default() }));
        if setup.broadcasts || setup.law.as_ref().is_none_or(|law| law.listens()) {
            self.radio = Some(Box::new(Radio::new(&plan.radio, setup.broadcasts, seed, number)));
        }
        if plan.needs_brake_hold() && !setup.is_human() {
            self.brake_hold = Some(Box::new(BrakeHold { ceiling: f64::INFINITY }));
        }
        if setup.controller == ControllerKind::Prescribed {
            self.prescribed = Some(Box::default());
        } else if (plan.guard || self.body.role == Role::Traffic) && !setup.is_human() {
            let mut on_the_way = OnTheWay::default();
            // The command before time 0 is 0.
            let least_climb = setup
                .told
                .at(&plan.road.grade, setup.position, setup.length, setup.speed, 0.0)
                .least_climb;
            on_the_way.note(0.0, -least_climb);
            self.guard = Some(Box::new(Guard {
                told: setup.told,
                on_the_way,
                least_climb,
                watched: Default::default(),
                horizon: Filter::default(),
                secured: true,
                ceiling: f64::INFINITY,
                last_cut: None,
                interventions: 0,
            }));
        }
    }

    /// Adds the part of its controller that works on samples, if it has one.
    fn fit_sampling(&mut self, plan: &Plan, setup: &VehicleSetup) {
        if let Some(own) = &setup.own {
            if let Some(controller) = &own.controller {
                self.hold_commands(own_decider(plan, self.body.number, &**controller));
            }
            return;
        }
        let sampled = plan.control_rate.is_some() && !setup.is_human() && self.prescribed.is_none();
        if !sampled && !setup.has_inner_loop() {
            return;
        }
        if let Some(estimator) = &mut self.estimator {
            estimator.inner = Some(Box::new(inner_loop(plan, setup)));
            if setup.controller == ControllerKind::Robust && plan.is_prompt(setup) {
                estimator.adaptation = damper(plan);
            }
        }
        match &setup.law {
            _ if !sampled => self.inner = Some(Box::default()),
            Some(law) => self.hold_commands(Decider::Law(SampledLaw::new(law.clone()))),
            None => self.hold_commands(Decider::Baseline(SampledBaseline::default())),
        }
    }

    /// Gives it a controller whose command holds from one sample to the next.
    fn hold_commands(&mut self, controller: Decider) {
        let last_position = self.plant.motion.position;
        self.sampled =
            Some(Box::new(Sampled { controller, held: 0.0, last_position, lagged_accel: 0.0 }));
        self.held_late = self.late.take().map(|late| Box::new(DeadTime(late.0.converted(|_| 0.0))));
    }

    pub fn listed(plan: &Plan, platoon: &PlatoonSetup, number: usize) -> Self {
        let setup = &plan.vehicles[number];
        let motion = Motion::steady(setup.position, setup.speed);
        let place = Place { number, lane: platoon.lane, motion, time: 0.0 };
        let mut vehicle = Self::new(plan, Role::Listed, setup, place);
        let following = &mut vehicle.following;
        let on_ring = plan.road.ring().is_some();
        following.leads = number == platoon.members.start && !on_ring;
        let mut connected = false;
        if on_ring {
            // It takes up the gap that it finds there.
            let ahead =
                if number == platoon.members.start { platoon.members.end } else { number } - 1;
            connected = setup
                .starts_connected(&plan.vehicles[ahead], &plan.vehicles[platoon.members.start]);
        } else if !following.leads {
            let ahead = &plan.vehicles[number - 1];
            connected = setup.starts_connected(ahead, &plan.vehicles[platoon.members.start]);
            following.ahead = Some(number - 1);
            following.in_line = true;
            following.gap = ahead.position - setup.position - setup.length;
            following.closing_speed = setup.speed - ahead.speed;
            following.spacing_error = setup.gap_error;
        }
        let by_hand = setup.controller == ControllerKind::Human && plan.inputs.is_some();
        if by_hand && plan.seat == Some(number) {
            vehicle.owners = Owners::of_person();
        }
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
        let load = setup.road_load.filter(|_| look.is_vehicle());
        vehicle.background = (role == Role::Traffic).then(|| Box::new(Background));
        vehicle.mass = load.filter(|_| role != Role::Traffic).map(Mass::new).map(Box::new);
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
    pub fn footprint(&self, plan: &Plan) -> Footprint {
        let load = self.mass.as_ref().map(|mass| &mass.load);
        let hardest_brake = hardest_braking(self.body.hardest_brake, load, self.plant.motion.speed);
        let own = Footprint::of(&self.body, self.plant.motion, &self.lane);
        Footprint { driven: self.driver.is_some(), hardest_brake, ..own }
            .within_first_lap(plan.road.ring())
    }

    /// How well it could stop, if it is one that comes on during a run.
    pub fn ability(&self, plan: &Plan) -> Ability {
        match (&self.driver, &self.guard) {
            (Some(driver), _) => Ability::of_driver(driver),
            (_, Some(guard)) => Ability::guarded(plan, guard.told, guard.on_the_way.most()),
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
