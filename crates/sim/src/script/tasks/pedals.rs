//! A script presses a vehicle's pedal, or lets go of all that it holds.

use crate::decide::marshal::Marshal;
use crate::event::EventKind;
use crate::script::act::{Cue, Phase, Progress, Takes, Task};
use crate::world::owners::{Across, Along};
use headway_model::time::INSTANT;

/// A vehicle slower than this has stopped, m/s.
const STOPPED: f64 = 0.01;

#[derive(Clone)]
pub struct Pedal {
    /// Without it, the vehicle brakes at its limit.
    accel: Option<f64>,
    duration: Option<f64>,
    kind: EventKind,
}

impl Pedal {
    pub fn brake(decel: Option<f64>, duration: Option<f64>) -> Self {
        Self { accel: decel.map(|decel| -decel), duration, kind: EventKind::Brake }
    }

    pub fn any(accel: f64, duration: Option<f64>) -> Self {
        Self { accel: Some(accel), duration, kind: EventKind::Accelerate }
    }
}

impl Task for Pedal {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let time = marshal.road.clock.time;
        let until = cue.logged.unwrap_or(time) + self.duration.unwrap_or(f64::INFINITY);
        if cue.logged.is_none() {
            let hardest = marshal.road.vehicles.get(cue.actor).plant.engine.max_brake;
            let accel = self.accel.unwrap_or(-hardest);
            marshal.press(cue.actor, accel, until - INSTANT);
            let told = if self.kind == EventKind::Brake { -accel } else { accel };
            let promise = marshal.road.vehicles.get(cue.actor).guard.map(|guard| guard.promise);
            let held = promise.filter(|promise| *promise < -accel);
            let held = held
                .map_or(String::new(), |promise| format!("; held to its promise of {promise:.2}"));
            cue.log(marshal, cue.actor, self.kind, format!("at {told} m/s²{held}"));
        }
        let car = marshal.road.vehicles.get(cue.actor);
        // Braking for good has finished once the vehicle stands, though the pedal stays down.
        let stands = self.duration.is_none() && car.plant.motion.speed < STOPPED;
        match car.owners.pedal(time) {
            Some(accel) if accel >= 0.0 || !stands => Progress::Lasts,
            None if time < until - INSTANT => {
                Progress::Interrupted("the pedal has been taken from it")
            }
            _ => Progress::Done,
        }
    }

    fn takes(&self) -> Takes {
        Takes::ALONG
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        marshal.not_a_vehicle(actor).or(marshal.out_of_reach(actor))
    }
}

#[derive(Clone)]
pub struct Release;

impl Task for Release {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let owners = marshal.road.vehicles.get(cue.actor).owners;
        let is_free = owners.is_own(marshal.road.clock.time);
        if !is_free && !owners.is_manual() {
            marshal.resume(cue.actor);
        }
        marshal.courses.along.remove(&cue.actor);
        if cue.logged.is_none() {
            cue.log(marshal, cue.actor, EventKind::Release, "it drives itself again".into());
        }
        Progress::Done
    }

    fn phase(&self) -> Phase {
        Phase::Any
    }

    fn takes(&self) -> Takes {
        Takes { along: true, across: Some(Across::Own) }
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        // A model driver who has taken over can still be given back the wheel.
        let stands_in = matches!(marshal.road.vehicles.get(actor).owners.along, Along::StandIn(_));
        marshal.not_a_vehicle(actor).or(marshal.out_of_reach(actor).filter(|_| !stands_in))
    }
}

/// Gives the pedals or the wheel to a vehicle's controller, or takes them away.
#[derive(Clone)]
pub struct Engage {
    pub along: Option<bool>,
    pub across: Option<bool>,
}

impl Task for Engage {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let (number, speed) = (cue.actor, marshal.own_motion(cue.actor).speed);
        let was_engaged = marshal.road.vehicles.get(number).owners.is_engaged;
        match self.along {
            Some(true) if !was_engaged => {
                marshal.resume(number);
                marshal.courses.along.remove(&number);
                marshal.set_cruise(number, speed);
            }
            Some(false) if was_engaged => marshal.ramp(number, speed),
            _ => {}
        }
        marshal.road.vehicles.get_mut(number).owners.is_engaged = self.along.unwrap_or(was_engaged);
        let whose = |has: bool| if has { "its controller's" } else { "the script's" };
        let parts = [("pedals are", self.along), ("wheel is", self.across)];
        let parts =
            parts.into_iter().filter_map(|(part, has)| Some(format!("the {part} {}", whose(has?))));
        cue.log(marshal, number, EventKind::Engage, parts.collect::<Vec<String>>().join(", and "));
        Progress::Done
    }

    fn takes(&self) -> Takes {
        Takes {
            along: self.along == Some(true),
            across: (self.across == Some(true)).then_some(Across::Own),
        }
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        marshal.not_a_vehicle(actor).or(marshal.out_of_reach(actor))
    }
}
