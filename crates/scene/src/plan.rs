//! What a scene compiles to. It has every value settled, and is all that a simulation reads.

use super::action::Action;
use super::actor::Who;
use super::automation::Automation;
use super::equipment::{NoiseLevels, Radar, Radio};
use super::events::Event;
use super::fault::{Fault, Signal};
use super::file::{Physics, Start, Thresholds, Traffic};
use super::flows::{Detectors, Flow};
use super::inputs::Inputs;
use super::itinerary::{DetectorPlace, Itinerary};
use super::names::Names;
use super::platoon_setup::PlatoonSetup;
use super::preset::Preset;
use super::stimulus::Stimulus;
use super::trace::Recorded;
use super::vehicle_setup::VehicleSetup;
use headway_base::error::Error;
use headway_model::control::Idm;
use headway_model::control::cadence::Cadence;
use headway_model::control::observer::Observer;
use headway_model::control::robust::{Caps, Robust};
use headway_model::design::{Design, Tunings, Weights};
use headway_model::guard::{Senses, Terms};
use headway_model::road_load::Slipstream;
use headway_road::Route;
use headway_road::guide::Guides;
use std::sync::Arc;

/// A field with no comment is as the scene's file has it, with what its physics supplies.
#[derive(Clone)]
pub struct Plan {
    pub name: Arc<str>,
    pub duration: f64,
    pub dt: f64,
    pub seed: u64,
    pub physics: Physics,
    pub path: StepPath,
    /// The first way of the graph, on which the listed vehicles drive.
    pub road: Arc<Route>,
    pub guides: Arc<Guides>,

    pub design: Design,
    pub weights: Weights,
    pub tunings: Arc<Tunings>,
    pub robust: Robust,
    /// The caps on `Robust`'s damper. `None` if no vehicle has it, or if it needs none.
    pub damper_caps: Option<Caps>,
    pub observer: Observer,
    pub control_rate: Option<f64>,
    /// Of whatever works on samples.
    pub cadence: Cadence,
    pub guard: bool,
    pub promises: Option<Terms>,
    pub overtake: bool,
    pub platoon_limits: bool,
    pub catching_up: bool,
    pub slipstream: Slipstream,
    pub follows: bool,
    pub foresight: f64,
    pub start: Start,
    pub noise: NoiseLevels,
    pub driver_noise: NoiseLevels,
    pub radar: Radar,
    pub radio: Radio,

    /// Every platoon's vehicles, in the order of their numbers.
    pub vehicles: Arc<Vec<VehicleSetup>>,
    pub platoons: Vec<PlatoonSetup>,
    /// What a model driver drives, where the scene does not list it.
    pub driven: Arc<Catalogue>,
    pub traffic: Traffic,
    /// Each flow, with its automated vehicles.
    pub flows: Arc<[(Flow, Catalogue)]>,
    pub itineraries: Arc<[Itinerary]>,
    pub detectors: Detectors,
    /// Each detector's way and position.
    pub detector_places: Arc<[DetectorPlace]>,
    /// They refer to each listed vehicle by its id.
    pub events: Arc<[Event]>,
    pub names: Arc<Names>,
    /// The model driver who answers a take-over request.
    pub idm: Idm,

    /// The vehicle that a person sits in.
    pub seat: Option<usize>,
    pub takeover: Thresholds,
    pub automation: Automation,
    /// Whether the seat has tyres, or the scene gives `automation`. Any other seat is handed over, and
    /// logs that, by the plainer rules under which stored drives were made.
    pub has_modes: bool,
    pub heed_indicators: bool,
    pub stimuli: Arc<[Stimulus]>,
    /// What that person does, if they drive or have driven.
    pub inputs: Option<Inputs>,
    /// The recording that the first drive names.
    pub recorded: Option<Arc<Recorded>>,
    /// Why it cannot be simulated, if it is of a stored run whose own controllers are not there.
    pub missing: Option<Error>,
}

/// One actor of each preset, at rest at position 0.
pub struct Catalogue([VehicleSetup; Preset::ALL.len()]);

impl Catalogue {
    pub fn new(setup: impl Fn(Preset) -> VehicleSetup) -> Self {
        Self(Preset::ALL.map(setup))
    }

    pub fn of(&self, preset: Preset) -> &VehicleSetup {
        &self.0[preset as usize]
    }
}

impl Plan {
    /// One way of the lane graph.
    #[inline]
    pub fn way(&self, number: usize) -> &Route {
        self.guides.graph.route(number)
    }

    /// Whether some vehicle, listed or of a flow, has no model driver.
    pub fn has_automation(&self) -> bool {
        self.has_automated_flows() || !self.vehicles.iter().all(VehicleSetup::is_human)
    }

    /// Whether it has background traffic or flows.
    pub fn has_traffic(&self) -> bool {
        self.traffic.density > 0.0 || !self.flows.is_empty()
    }

    /// How often and how well a guard sees.
    pub fn senses(&self) -> Senses {
        Senses::new(self.cadence.period, self.noise.speed)
    }

    /// A flow's automated vehicles always have one.
    pub fn has_guards(&self) -> bool {
        self.guard || self.has_automated_flows()
    }

    pub fn has_automated_flows(&self) -> bool {
        self.flows.iter().any(|(flow, _)| flow.automated > 0.0)
    }

    /// Whether some listed vehicle has a controller of the user's own.
    pub fn has_own_vehicles(&self) -> bool {
        self.vehicles.iter().any(|setup| setup.own.is_some())
    }

    /// Whether some vehicle's controller holds its command from one sample to the next.
    pub fn has_sampled(&self) -> bool {
        self.control_rate.is_some() || self.has_own_vehicles()
    }

    /// Whether there can be actors that the scene does not list.
    pub fn has_unlisted(&self) -> bool {
        self.has_traffic()
            || self.has_cones()
            || self.events.iter().any(|event| event.action.brings_on())
    }

    pub fn has_cones(&self) -> bool {
        self.stimuli.iter().any(|stimulus| stimulus.on.stands_on_road())
    }

    /// Whether some actor is moved in a road file's own terms.
    pub fn has_placed_actors(&self) -> bool {
        self.events.iter().any(|event| event.action.needs_road_file())
    }

    /// Whether the platoon with this index starts with a leader.
    pub fn is_led(&self, platoon: usize) -> bool {
        self.road.ring().is_none() && !(self.follows && platoon == 0)
    }

    /// Whether an event may end it before its duration has passed.
    pub fn may_end_early(&self) -> bool {
        self.events.iter().any(|event| event.action == Action::End)
    }

    #[inline(always)]
    pub fn on_road(&self) -> bool {
        self.physics != Physics::Ideal
    }

    /// Whether a vehicle can have to slow down for the road itself.
    pub fn has_limits_or_ends(&self) -> bool {
        self.road.is_finite() || self.road.has_limits() || self.guides.has_needs
    }

    /// Whether a descent or a noisy accelerometer could move a follower from rest.
    pub fn needs_brake_hold(&self) -> bool {
        self.on_road()
            && (self.noise.accel > 0.0
                || self.guides.graph.ways.iter().any(|way| way.route.grade.steepest().0 > 0.0))
    }

    /// Whether this vehicle's inner loop can be built for a command that acts at once, on an exact
    /// reading.
    pub fn is_prompt(&self, setup: &VehicleSetup) -> bool {
        setup.dead_time == 0.0 && self.is_instant_design()
    }

    pub(crate) fn is_instant_design(&self) -> bool {
        self.design.dead_time() == 0.0 && self.reads_exactly()
    }

    /// Each fault that an event can bring about, with the vehicle that has it.
    pub fn faults(&self) -> impl Iterator<Item = (Who, Signal, Fault)> {
        self.events.iter().filter_map(|event| match event.action {
            Action::Fault { vehicle, on, kind, .. } => Some((vehicle, on, kind)),
            _ => None,
        })
    }

    /// How many seconds of the past of `who` are kept for its faults.
    pub fn memory_of(&self, who: Who) -> f64 {
        self.faults()
            .filter(|fault| fault.0 == who)
            .map(|fault| fault.2.memory())
            .fold(0.0, f64::max)
    }

    /// Whether an event can make a vehicle misread its own motion.
    pub fn misreads_motion(&self) -> bool {
        self.faults().any(|(_, on, _)| matches!(on, Signal::Accelerometer | Signal::Speedometer))
    }

    /// Whether controllers read their acceleration continuously, and with no noise.
    pub fn reads_exactly(&self) -> bool {
        self.control_rate.is_none() && self.noise.accel == 0.0
    }

    /// Whether every command acts at once, on a continuous and exact reading of the acceleration.
    pub fn is_instant(&self) -> bool {
        let late = self.vehicles.iter().any(|vehicle| vehicle.dead_time > 0.0);
        !late && self.reads_exactly()
    }

    /// The number of ticks. The last is shorter if the duration is not a whole number of them.
    pub fn ticks(&self) -> u64 {
        self.tick_at(self.duration).max(1)
    }

    /// The first tick at or after `time`.
    pub fn tick_at(&self, time: f64) -> u64 {
        (time / self.dt - 1e-6).ceil() as u64
    }

    pub fn time_at(&self, tick: u64) -> f64 {
        if tick >= self.ticks() { self.duration } else { tick as f64 * self.dt }
    }
}

/// How a scene is advanced, from the slowest way to the fastest. Tests hold each to the general
/// one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StepPath {
    General,
    /// Nothing is sensed or decided: each car's track goes straight to the next.
    Direct,
    /// The same with no follower adapting or changing, so that a matrix advances each.
    Linear,
}
