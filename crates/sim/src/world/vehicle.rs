//! The components of a vehicle. Each vehicle has only those that it uses; `sim::assembly` says
//! which.

use super::clock::Clock;
use super::radio::Ear;
use bevy_ecs::prelude::*;
use headway_model::actuation::Actuation;
use headway_model::control::ControlLaw;
use headway_model::control::engine_estimator::Estimates;
use headway_model::control::inner_loop::InnerLoop;
use headway_model::control::inner_signals::{Addition, InnerSeen, Learnt};
use headway_model::control::own::AnyController;
use headway_model::control::paper::Adaptation;
use headway_model::control::reaction::Reaction;
use headway_model::control::robust::RobustLoop;
use headway_model::control::sampled::{SampledBaseline, SampledLaw};
use headway_model::cubic::Cubic;
use headway_model::dead_time::{Command, DelayLine};
use headway_model::lag::Settling;
use headway_model::real::With;

use headway_model::limit_report::LimitReport;
use headway_model::plant::{Engine, Misreading, Powertrain, Travel};
use headway_model::road_load::RoadLoad;
use headway_model::spacing::{Easing, Spacing};
use headway_model::state::Motion;
use headway_model::supply::{Spent, Store};
use headway_scene::actor::Id;
use headway_scene::plan::Plan;
use headway_scene::preset::Preset;
use headway_scene::vehicle_setup::VehicleSetup;
use smallvec::SmallVec;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// Listed in the scene.
    #[default]
    Listed,
    /// Brought on by an event.
    Scripted,
    /// Background traffic.
    Traffic,
}

#[derive(Component, Clone)]
pub struct Body {
    pub number: usize,
    pub role: Role,
    pub look: Preset,
    pub length: f64,
    pub width: f64,
    /// How far its middle is ahead of its reference point, and to the left.
    pub centre: (f64, f64),
    /// What its odometer read as it came on.
    pub first_odometer: f64,
    /// What the guard behind it is told of its brakes.
    pub hardest_brake: f64,
    /// False once it has left the road. Its number may then pass to a vehicle of the traffic.
    pub present: bool,
    /// How many actors have had its number before.
    pub trip: u32,
    /// Whether it has run into another vehicle, and whether another has run into it.
    pub collided: bool,
    pub struck: bool,
}

impl Body {
    pub fn id(&self) -> Id {
        Id::new(self.number, self.trip)
    }

    /// Whether it is the actor with this id, and on the road.
    pub fn is(&self, id: Id) -> bool {
        self.present && self.id() == id
    }

    /// The furthest that a corner can reach past its bumpers, along the road, when it is turned.
    pub fn corner(&self) -> f64 {
        0.5 * ((self.length * self.length + self.width * self.width).sqrt() - self.length)
    }

    /// Whether it is caught between another vehicle and the barrier of a lane that ends, with its
    /// middle so much `room` from that.
    pub fn is_wedged(&self, room: f64) -> bool {
        room < 0.25 * self.width && (self.collided || self.struck)
    }
}

/// The vehicle's engine and its motion.
#[derive(Component, Clone)]
pub struct Plant {
    pub engine: Engine,
    pub motion: Motion,
    pub jerk: f64,
}

/// Its place behind the vehicle ahead.
#[derive(Component, Clone, Default)]
pub struct Following {
    pub ahead: Option<usize>,
    /// What to add to that vehicle's odometer and to its lateral place, to have them as its own, m.
    pub offset: f64,
    pub across: f64,
    /// Whether that vehicle is in the next lane, and is being let in.
    pub yields: bool,
    /// Whether it leads a platoon, and so keeps a speed and not a gap.
    pub leads: bool,
    /// Set when it has a new predecessor or role, and must take up its gap afresh.
    pub restart: bool,
    /// r.
    pub standstill: f64,
    pub gap: f64,
    /// Its speed less that of the vehicle ahead.
    pub closing_speed: f64,
    /// e, against the gap in force.
    pub spacing_error: f64,
    /// How much longer the gap in force is than the steady one, while a gap is being opened or
    /// closed.
    pub allowance: f64,
    /// The vehicle whose data it takes for its leader's, where that is not its platoon's first: a
    /// member that is opening a gap, or that has a stranger ahead, leads those behind it.
    pub heeds: Option<usize>,
    /// Whether it would hit that vehicle if both went straight on.
    pub in_line: bool,
    /// The other vehicles that it must be able to stop behind: in a second lane, or beyond one that
    /// may leave the lane.
    pub others: SmallVec<[Ahead; 2]>,
    /// The gap to the nearest of those that is in line with it, and the closing speed.
    pub other_in_line: Option<(f64, f64)>,
}

#[derive(Clone, Copy)]
pub struct Ahead {
    pub number: usize,
    /// As in [`Following`].
    pub offset: f64,
    pub across: f64,
}

impl Following {
    /// The vehicle that it follows, and the others.
    pub fn all(&self) -> impl Iterator<Item = Ahead> + Clone {
        self.ahead
            .map(|number| Ahead { number, offset: self.offset, across: self.across })
            .into_iter()
            .chain(self.others.iter().copied())
    }

    /// How many of those there are, without one that is only being let in.
    #[inline]
    pub fn count_in_the_way(&self) -> usize {
        usize::from(self.ahead.is_some() && !self.yields) + self.others.len()
    }

    /// The one at `place` among them.
    #[inline]
    pub fn in_the_way(&self, place: usize) -> Ahead {
        match self.ahead.filter(|_| !self.yields) {
            Some(number) if place == 0 => {
                Ahead { number, offset: self.offset, across: self.across }
            }
            Some(_) => self.others[place - 1],
            None => self.others[place],
        }
    }
}

/// What its controller last put out.
#[derive(Component, Clone, Default)]
pub struct Output {
    /// u, the baseline input.
    pub input: f64,
    /// u + u_ad, after the guard.
    pub command: f64,
}

/// What stands between a command and the motion in the present slice. The fast paths do without it.
#[derive(Component, Clone)]
pub struct Actuator {
    pub top_speed: f64,
    /// The grip under it in the last slice.
    pub grip: f64,
    /// The vehicle with all the travel that it has, and the load on it.
    pub powertrain: Powertrain,
    /// What the guard, an event or a driver leaves of that travel.
    pub travel: Travel,
    /// Whether the guard is what sets the top of it.
    pub guarded: bool,
    /// The limits that it has met since its controller last looked.
    pub report: LimitReport,
    /// Whether its own limits have ever cut a command.
    pub has_saturated: bool,
    /// The input that it makes known to those behind, from now on.
    pub announced: Cubic,
    pub settling: Settling,
}

impl Actuator {
    /// Ready to move the vehicle through the present slice.
    pub fn over<'a, C: Command>(
        &'a self,
        clock: &Clock,
        late: Option<&'a mut DeadTime<C>>,
    ) -> Actuation<'a, C> {
        let line = late.map(|late| &mut late.0);
        Actuation {
            free: &self.powertrain,
            travel: self.travel,
            line,
            time: clock.time,
            span: clock.span,
        }
    }

    /// `input`, or what the guard or an event has just cut it to. The vehicle knows that figure
    /// before it shows.
    #[inline(always)]
    pub fn foreseen(&self, input: f64, plant: &Plant) -> f64 {
        // Brakes that hold a vehicle at rest do not slow it.
        let promised = self.travel.most_slowing;
        let brake = plant.engine.max_brake.least(promised).least(self.grip);
        let hardest = if plant.motion.speed > 0.0 { -brake } else { 0.0 };
        input.least(self.travel.highest.greatest(hardest)).greatest(-promised)
    }

    /// Announces what a person's pedals ask for.
    pub fn announce_pedals(&mut self, demand: f64, plant: &Plant) {
        let acted_on =
            if plant.motion.speed > 0.0 { demand.max(-plant.engine.max_brake) } else { 0.0 };
        self.announced = Cubic::constant(acted_on);
    }
}

/// On a vehicle whose engine acts late. `C` is `f64` under a sampled controller, and [`Cubic`]
/// under a continuous one.
#[derive(Component, Clone)]
pub struct DeadTime<C>(pub DelayLine<C>);

/// On a vehicle that has a mass.
#[derive(Component, Clone)]
pub struct Mass {
    pub load: RoadLoad,
    /// The deceleration from rolling and from the air in the present slice, and with the slope's
    /// too.
    pub resistance: f64,
    pub total: f64,
    /// Under `slipstream: ByPlace`, how much of its drag area is sheltered at present.
    pub sheltered: Option<f64>,
    pub store: Option<Store>,
    pub spent: Spent,
    pub distance: f64,
}

impl Mass {
    pub fn of(setup: &VehicleSetup) -> Option<Self> {
        Some(Self {
            load: setup.road_load?,
            resistance: 0.0,
            total: 0.0,
            sheltered: None,
            store: setup.store,
            spent: Spent::default(),
            distance: 0.0,
        })
    }
}

/// On a vehicle that follows by a [`ControlLaw`], and not by the paper's baseline.
#[derive(Component, Clone)]
pub struct Law {
    pub law: Arc<dyn ControlLaw>,
    pub reaction: Reaction,
}

impl Law {
    pub fn new(law: Arc<dyn ControlLaw>) -> Self {
        Self { law, reaction: Reaction::default() }
    }
}

/// On a vehicle whose controller has a reference car: all that it has learnt, and how it learns.
#[derive(Component, Clone)]
pub struct AdaptiveEstimator {
    pub learnt: Learnt,
    /// The part of its law that is integrated with the vehicle.
    pub adaptation: Adaptation,
    /// The part that works on samples. It is boxed, since it is five times the size of the rest and
    /// the paper's own case has none.
    pub inner: Option<Box<InnerLoop>>,
    /// When n last reached the barrier.
    pub last_barrier: f64,
}

impl AdaptiveEstimator {
    pub fn new(adaptation: Adaptation) -> Self {
        Self { learnt: Learnt::default(), adaptation, inner: None, last_barrier: f64::NEG_INFINITY }
    }

    /// Steps the part that works on samples.
    pub fn sample(&mut self, plan: &Plan, seen: &InnerSeen) -> Addition {
        let Some(inner) = &mut self.inner else { return Addition::default() };
        inner.step(&mut self.learnt, &plan.tunings, seen, &plan.cadence)
    }

    #[inline(always)]
    pub fn robust_loop(&mut self) -> Option<(&mut RobustLoop, &mut Learnt)> {
        match self.inner.as_deref_mut()? {
            InnerLoop::Robust(inner) => Some((inner, &mut self.learnt)),
            _ => None,
        }
    }

    /// That part's next sample does not carry on from its last.
    pub fn restart_samples(&mut self) {
        if let Some(inner) = &mut self.inner {
            inner.restart();
        }
    }

    /// Puts the reference car where the real one is measured to be. What has been learnt is kept.
    pub fn restart_reference(&mut self, off: Misreading) {
        self.learnt.state.error = [0.0, 0.0 - off.speed, 0.0 - off.accel, 0.0].into();
        self.learnt.norm = 0.0;
    }

    /// τ̂ and Λ̂, if its controller has them.
    pub fn estimates(&self) -> Option<Estimates> {
        self.inner.as_ref()?.estimates()
    }
}

/// On a vehicle whose controller runs at a fixed rate.
#[derive(Component, Clone)]
pub struct Sampled {
    pub controller: Decider,
    /// The command that holds until the next sample.
    pub held: f64,
    /// The odometer at the last sample.
    pub last_position: f64,
    /// The measured acceleration through a short lag, from which its rate of change is told.
    pub lagged_accel: f64,
}

#[derive(Clone)]
pub enum Decider {
    Baseline(SampledBaseline),
    Law(SampledLaw),
    Own(Box<OwnDecider>),
}

/// A controller of the user's own, and the radio links that only it has.
#[derive(Clone)]
pub struct OwnDecider {
    pub controller: Box<dyn AnyController>,
    /// One for each place that it hears: those ahead and then those behind, the nearest first.
    pub ears: Vec<Ear>,
}

impl Decider {
    /// It takes the vehicle back from someone who left it at this acceleration.
    pub fn take_over(&mut self, accel: f64) {
        match self {
            Self::Baseline(baseline) => baseline.input = accel,
            Self::Law(law) => law.take_over(accel),
            Self::Own(_) => {}
        }
    }
}

/// On a vehicle whose continuous baseline has an inner loop that works on samples: what passes
/// between the two.
#[derive(Component, Clone, Default)]
pub struct Inner {
    pub addition: Addition,
    pub since_sample: SinceSample,
}

/// The integrals of u and of the command since the last sample, with the distance and the limits
/// met.
#[derive(Clone, Copy, Default)]
pub struct SinceSample {
    pub input: f64,
    pub command: f64,
    pub distance: f64,
    pub limits: LimitReport,
}

/// On a leader that moves exactly as the virtual leader does.
#[derive(Component, Clone, Default)]
pub struct Prescribed {
    /// How far the u that it announces is ahead of its own. It announces each input as early as a
    /// nominal vehicle, with its dead time, would have had to give it.
    pub advance: f64,
}

/// On a listed vehicle: the gap that it keeps for now.
#[derive(Component, Clone, Default)]
pub struct GapKeeper {
    pub spacing: Spacing,
    pub easing: Easing,
    /// Whether it keeps the gap that goes with a working radio.
    pub connected: bool,
    /// The platoon's speed as it reaches this vehicle: it rises with the drive, and falls with the
    /// car ahead.
    pub platoon_speed: f64,
    /// Whether its controller learns the load, and so needs no spacing error to carry it.
    pub learns_load: bool,
    /// Set when a driver has handed it back, until it has taken up its gap.
    pub handed_back: bool,
    /// Set while it heads a platoon that has no leader, and the vehicle ahead is too fast to follow.
    pub is_outrun: bool,
}

/// On an automated vehicle that a descent or a noisy accelerometer could move from rest.
#[derive(Component, Clone)]
pub struct BrakeHold {
    /// The most travel that it allows until it next looks.
    pub ceiling: f64,
}
