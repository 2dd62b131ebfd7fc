//! What a vehicle with a controller is fitted with: its powertrain, its electronics and its sampling.

use super::Vehicle;
use crate::world::guard::{Announcer, Guard};
use crate::world::radio::{Channel, Ear, Link, Radio};
use crate::world::sensors::Sensors;
use crate::world::vehicle::{
    Actuator, BrakeHold, DeadTime, Decider, GapKeeper, Mass, OwnDecider, Role, Sampled,
};
use headway_model::control::engine_estimator::Prior;
use headway_model::control::inner_loop::InnerLoop;
use headway_model::control::observer::ObserverLoop;
use headway_model::control::own::AnyController;
use headway_model::control::paper::Adaptation;
use headway_model::control::robust::RobustLoop;
use headway_model::control::sampled::{SampledBaseline, SampledLaw};
use headway_model::control::sampled_paper::SampledAdaptation;
use headway_model::cubic::Cubic;
use headway_model::dead_time::DelayLine;
use headway_model::lag::Settling;

use headway_model::limit_report::LimitReport;
use headway_model::plant::{Powertrain, Travel};
use headway_model::random::{self, Purpose};
use headway_scene::controller::ControllerKind;
use headway_scene::file::Start;
use headway_scene::plan::Plan;
use headway_scene::vehicle_setup::VehicleSetup;

fn is_loaded(plan: &Plan, setup: &VehicleSetup) -> bool {
    plan.on_road()
        && (plan.guides.graph.ways.iter().any(|way| !way.route.grade.is_empty())
            || setup.road_load.is_some())
}

/// Whether its controller decides only at samples.
pub fn holds_commands(plan: &Plan, setup: &VehicleSetup) -> bool {
    let is_automated = !setup.is_human() && setup.controller != ControllerKind::Prescribed;
    setup
        .own
        .as_ref()
        .map_or(plan.control_rate.is_some() && is_automated, |own| own.controller.is_some())
}

/// For a vehicle under one of the paper's controllers.
pub fn adaptation(plan: &Plan, setup: &VehicleSetup) -> Adaptation {
    let instant = setup.dead_time == 0.0 && plan.reads_exactly() && !plan.misreads_motion();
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
    let gain_limit = (plan.on_road() || plan.misreads_motion()).then_some(f64::INFINITY);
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
    let ear = |places: isize| {
        let stream = |purpose: Purpose, index: isize| {
            random::stream(plan.seed, purpose, u64::from(index as u16) << 32 | number as u64)
        };
        // The first has the stream of the link from the vehicle ahead, and so loses the same
        // beacons.
        let purpose = match places {
            1 => Purpose::Radio,
            2.. => Purpose::MemberRadio,
            _ => Purpose::RadioBehind,
        };
        Ear {
            places,
            tuned_to: None,
            beacons: Link::new(&plan.radio, stream(purpose, places.abs() - 1)),
            packets: Channel::new(stream(Purpose::Packet, places)),
            last_packet: 0,
        }
    };
    let behind = (1..=controller.hears_behind() as isize).map(|places| -places);
    let ears = (1..=controller.hears() as isize).chain(behind).map(ear).collect();
    Decider::Own(Box::new(OwnDecider { controller: controller.duplicate(), ears }))
}

impl Vehicle {
    /// Adds what stands between a command and the motion.
    pub(super) fn fit_powertrain(&mut self, setup: &VehicleSetup) {
        self.actuator = Some(Box::new(Actuator {
            top_speed: setup.top_speed,
            grip: f64::INFINITY,
            powertrain: Powertrain::ideal(&setup.engine),
            travel: Travel::FREE,
            guarded: false,
            report: LimitReport::default(),
            has_saturated: false,
            announced: Cubic::default(),
            settling: Settling::default(),
        }));
        self.late =
            (setup.dead_time > 0.0).then(|| Box::new(DeadTime(DelayLine::new(setup.dead_time))));
        self.mass = Mass::of(setup).map(Box::new);
    }

    /// Adds what a listed vehicle senses and decides with. Any of them may come to lead, so a
    /// driver's has radar too.
    pub(super) fn fit_electronics(&mut self, plan: &Plan, setup: &VehicleSetup, connected: bool) {
        let number = self.body.number;
        let seed = plan.seed;
        self.sensors = Some(Box::new(Sensors::new(seed, number)));
        let learns_load = setup.adapts() || setup.has_inner_loop();
        // A gap that was lengthened for the guard is no error to make good at once.
        self.following.restart |= plan.start == Start::Safe;
        let easing = setup.own.as_ref().map(|own| own.easing).unwrap_or_default();
        self.keeper =
            Some(Box::new(GapKeeper { connected, learns_load, easing, ..GapKeeper::default() }));
        let listens = setup.law.as_ref().is_none_or(|law| law.listens());
        if setup.broadcasts || listens || setup.own.is_some() {
            self.radio = Some(Box::new(Radio::new(&plan.radio, setup.broadcasts, seed, number)));
        }
        if plan.needs_brake_hold() && !setup.is_human() {
            self.brake_hold = Some(Box::new(BrakeHold { ceiling: f64::INFINITY }));
        }
        if setup.controller == ControllerKind::Prescribed {
            self.prescribed = Some(Box::default());
        } else if (plan.guard || self.body.role == Role::Traffic) && setup.can_be_guarded() {
            let (surface, place) =
                (plan.way(self.lane.site.way).surface(), [setup.position, setup.length]);
            let local = setup.told.at(surface, place, setup.speed, 0.0, f64::INFINITY);
            let guard = Guard::new(setup.told, local.least_load, setup.first_promises(plan));
            self.guard = Some(Box::new(guard));
            if self.body.role == Role::Listed {
                self.announcer = Announcer::new(plan, setup).map(Box::new);
            }
        }
    }

    /// Adds the part of its controller that works on samples, if it has one.
    pub(super) fn fit_sampling(&mut self, plan: &Plan, setup: &VehicleSetup) {
        if let Some(own) = &setup.own {
            if let Some(controller) = &own.controller {
                self.hold_commands(own_decider(plan, self.body.number, &**controller));
            }
            return;
        }
        let sampled = holds_commands(plan, setup);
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
}
