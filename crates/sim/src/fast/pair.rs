//! A leader and one commanded follower on an endless level road, outside any world.
//!
//! With two vehicles, surveys, measures and a controller's view take longer than the motion does.
//! This runs only the passes that move them, on [`Vehicle`]s. A test holds it to a
//! [`crate::Simulation`], bit for bit.

use crate::actuate::settle_powertrains;
use crate::assembly::Vehicle;
use crate::control::{guard, guard_self, leaders, sampled, travel};
use crate::integrate::{contact, held};
use crate::observe::gaps::ROUNDING;
use crate::pass::{Car, Loose, Shared, fitted};
use crate::sense::{sensors, tracks};
use crate::world::owners::Along;
use headway_base::error::Result;
use headway_model::cubic::{Cubic, Track};
use headway_model::state::Motion;
use headway_model::time::INSTANT;
use headway_scene::Scene;
use headway_scene::action::Action;
use headway_scene::actor::Who;
use headway_scene::controller::ControllerKind;
use headway_scene::events::Event;
use headway_scene::file::{DriveSpec, Physics, SceneFile};
use headway_scene::fleet::VehicleSpec;

/// What the follower has seen at a sample.
#[derive(Clone, Copy, Default)]
pub struct Glimpse {
    pub gap: f64,
    pub own: Motion,
    pub ahead_speed: f64,
    pub ahead_input: f64,
    pub is_held_back: bool,
}

pub struct Pair {
    resources: Loose,
    vehicles: [Vehicle; 2],
    guards: guard::Batch,
    inner_loops: sampled::Waiting,
    /// The tick at which the leader brakes, how hard, and for how long.
    stop: Option<(u64, f64, f64)>,
    pub seen: Glimpse,
    pub has_crashed: bool,
}

/// Whether `file` sets nothing but what a [`Pair`] heeds.
fn is_plain(file: &SceneFile) -> bool {
    let engine = |spec: &VehicleSpec| VehicleSpec {
        tau: spec.tau,
        efficiency: spec.efficiency,
        ..VehicleSpec::default()
    };
    let plain = SceneFile {
        physics: Physics::Realistic,
        controller: ControllerKind::Robust,
        vehicles: file.vehicles.iter().map(engine).collect(),
        drive: file.drive.clone(),
        events: file.events.clone(),
        own_controllers: file.own_controllers.clone(),
        duration: file.duration,
        speed: file.speed,
        seed: file.seed,
        guard: file.guard,
        start: file.start,
        ..SceneFile::default()
    };
    *file == plain && file.vehicles.len() == 2 && matches!(file.drive, DriveSpec::Steps(_))
}

impl Pair {
    /// `None` unless the scene is of that kind, with an own controller in the follower's place, and
    /// at most a timed stop of its leader for an event.
    pub fn new(scene: &Scene) -> Option<Self> {
        if !is_plain(&scene.file) || !scene.outsiders.keys().eq(&[1]) {
            return None;
        }
        let stop = match &scene.file.events[..] {
            [] => None,
            [event @ Event { time: Some(time), action, .. }] => match *action {
                Action::Brake { vehicle, decel: Some(decel), duration: Some(duration) }
                    if vehicle == Who::default() && *event == Event::at(*time, action.clone()) =>
                {
                    Some((scene.tick_at(*time), decel, duration))
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(Self {
            resources: Loose::new(scene),
            vehicles: [0, 1].map(|number| Vehicle::listed(scene, &scene.platoons[0], number)),
            guards: guard::Batch::new(scene),
            inner_loops: sampled::Waiting::default(),
            stop,
            seen: Glimpse::default(),
            has_crashed: false,
        })
    }

    pub fn time(&self) -> f64 {
        self.resources.clock.time
    }

    pub fn is_finished(&self) -> bool {
        self.resources.clock.is_finished()
    }

    /// The follower's true gap and speed.
    pub fn truth(&self) -> [f64; 2] {
        let [ahead, own] = self.vehicles.each_ref().map(|car| car.plant.motion);
        let gap = ahead.position - own.position - self.vehicles[1].body.length;
        [if gap < ROUNDING { 0.0 } else { gap }, own.speed]
    }

    /// Advances by `ticks` or to the end, with the follower asking for `accel` from its next sample.
    pub fn advance(&mut self, accel: f64, ticks: u64) -> Result<()> {
        let (shared, cars) =
            (&mut self.resources.lend(), &mut self.vehicles.each_mut().map(Car::of));
        let last = shared.clock.tick.saturating_add(ticks).min(shared.clock.ticks);
        while shared.clock.tick < last && shared.journal.fault.is_none() {
            shared.begin_slice();
            let clock = &shared.clock;
            if let Some((_, decel, duration)) =
                self.stop.take_if(|stop| clock.starts_tick && stop.0 <= clock.tick)
            {
                cars[0].owners.along =
                    Along::Pedal { accel: -decel, until: clock.time + duration - INSTANT };
            }
            sensors::scan(shared, cars);
            tracks::show(shared, cars);
            leaders::ask(shared, cars);
            // With nothing ahead, the leader's guard sets no ceiling.
            if shared.clock.samples && shared.plan.guard {
                guard::set_ceilings(shared, &mut cars[1..], &mut self.guards);
            }
            travel::narrow_travel(shared, cars);
            if shared.clock.samples {
                sampled::step(shared, &mut cars[..1], &mut self.inner_loops);
                self.seen = sample_follower(shared, &mut cars[1], accel);
            }
            settle_powertrains(shared, cars);
            held::advance(shared, cars);
            let [leader, car] = cars;
            let depth = car.plant.motion.position + car.body.length - leader.plant.motion.position;
            if depth > 0.0 {
                let (motion, actuator) = (&mut car.plant.motion, car.actuator.as_deref_mut());
                contact::hold_back(
                    motion,
                    actuator,
                    &mut shared.tracks[1],
                    leader.plant.motion,
                    depth,
                );
                self.has_crashed = true;
            }
            guard_self::remember_commands(shared, &mut cars[1..]);
            shared.clock.end_slice();
        }
        shared.journal.fault.clone().map_or(Ok(()), Err)
    }
}

fn sample_follower(shared: &Shared, car: &mut Car, accel: f64) -> Glimpse {
    let (ahead, sensors) = (&shared.tracks[0], fitted(&mut car.sensors));
    let track = Track { speed: Cubic::constant(ahead.start.speed), ..ahead.foreseen() };
    let measured = sensors.measure(&track, shared.clock.period());
    fitted(&mut car.sampled).held = accel;
    car.output.input = accel;
    Glimpse {
        gap: measured.position.at(0.0) - (car.plant.motion.position + car.body.length),
        own: sensors.misreading().of(car.plant.motion),
        ahead_speed: measured.speed.at(0.0),
        ahead_input: ahead.input.at(0.0),
        is_held_back: std::mem::take(&mut fitted(&mut car.actuator).report).upper > 0.5,
    }
}
