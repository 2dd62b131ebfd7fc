//! Actions that set something about a vehicle, and are then done.

use crate::decide::marshal::Marshal;
use crate::event::EventKind;
use crate::script::act::{Cue, Progress, Task};
use crate::world::looks::Lights;
use headway_model::time::INSTANT;

pub const NO_PLATOON: &str = "only listed vehicles form platoons";

pub fn split(cue: &mut Cue, marshal: &mut Marshal) -> Progress {
    marshal.order.mixing = true;
    if marshal.platoons.index_of(cue.actor).is_none() {
        return Progress::Impossible(NO_PLATOON.into());
    } else if !marshal.platoons.split(cue.actor) {
        return Progress::Impossible("it leads already".into());
    }
    cue.log(marshal, cue.actor, EventKind::Split, "it leads those behind it".into());
    Progress::Done
}

pub fn cruise(cue: &mut Cue, marshal: &mut Marshal, speed: f64) -> Progress {
    if let Some(objection) = marshal.not_a_vehicle(cue.actor) {
        return Progress::Impossible(objection.into());
    }
    marshal.cruise(cue.actor, speed);
    cue.log(marshal, cue.actor, EventKind::Cruise, format!("at {speed} m/s"));
    Progress::Done
}

pub fn set(
    cue: &mut Cue,
    marshal: &mut Marshal,
    variable: &str,
    [times, plus]: [f64; 2],
) -> Progress {
    let value = marshal.variables.0.entry(variable.into()).or_default();
    *value = (times * *value + plus).clamp(f64::MIN, f64::MAX);
    let detail = format!("{variable} is {value}");
    cue.log(marshal, 0, EventKind::Set, detail);
    Progress::Done
}

pub fn silence(cue: &mut Cue, marshal: &mut Marshal, everyone: bool, duration: f64) -> Progress {
    let until = marshal.road.clock.time + duration - INSTANT;
    if !everyone && marshal.road.vehicles.get(cue.actor).driver.is_some() {
        return Progress::Impossible("it has no radio".into());
    }
    for car in &mut marshal.road.vehicles.query {
        if let Some(mut radio) = car.radio.filter(|_| everyone || car.body.number == cue.actor) {
            radio.silent_until = radio.silent_until.max(until);
        }
    }
    let whose = if everyone { "every radio" } else { "its radio" };
    cue.log(marshal, cue.actor, EventKind::RadioOutage, format!("{whose} for {duration} s"));
    Progress::Done
}

pub fn set_lights(
    cue: &mut Cue,
    marshal: &mut Marshal,
    lights: Lights,
    duration: Option<f64>,
) -> Progress {
    if let Some(objection) = marshal.not_a_vehicle(cue.actor) {
        return Progress::Impossible(objection.into());
    }
    let until = marshal.road.clock.time + duration.unwrap_or(f64::INFINITY) - INSTANT;
    let mut looks = marshal.parts.get_mut(cue.actor).looks;
    looks.lights = lights;
    looks.lights_until = until;
    cue.log(marshal, cue.actor, EventKind::Lights, lights.describe(duration));
    Progress::Done
}

/// What is left out stays as it is.
#[derive(Clone)]
pub struct EngineChange {
    pub tau: Option<f64>,
    pub efficiency: Option<f64>,
    pub max_accel: Option<f64>,
    pub max_brake: Option<f64>,
    pub mass: Option<f64>,
}

impl Task for EngineChange {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let mut car = marshal.road.vehicles.get_mut(cue.actor);
        let engine = &mut car.plant.engine;
        engine.tau = self.tau.unwrap_or(engine.tau);
        if let Some(efficiency) = self.efficiency {
            let ratio = std::mem::replace(&mut engine.efficiency, efficiency) / efficiency;
            // What a guard has let through is a travel, which the new Λ does not change.
            match marshal.parts.get_mut(cue.actor).late {
                _ if car.guard.is_none() => {}
                (Some(mut late), _) => late.0 = late.0.converted(|command| command * ratio),
                (_, Some(mut late)) => late.0 = late.0.converted(|command| command.scaled(ratio)),
                (None, None) => {}
            }
        }
        engine.max_accel = self.max_accel.unwrap_or(engine.max_accel);
        engine.max_brake = self.max_brake.unwrap_or(engine.max_brake);
        let mut detail = format!(
            "tau {} s; efficiency {}; brakes {} m/s²",
            engine.tau, engine.efficiency, engine.max_brake
        );
        if let Some(driver) = &mut car.driver {
            driver.limits.accel = engine.max_accel;
            driver.limits.brake = engine.max_brake;
            if let (Some(mass), Some(load)) = (self.mass, &mut driver.load) {
                load.mass = mass;
            }
        }
        if let Some(mass) = self.mass {
            detail += &format!("; mass {mass} kg");
            if let Some(mut own) = marshal.parts.get_mut(cue.actor).mass {
                own.load.mass = mass;
            }
        }
        cue.log(marshal, cue.actor, EventKind::EngineChange, detail);
        Progress::Done
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        let driver = marshal.road.vehicles.get(actor).driver;
        let weighs = marshal.parts.get(actor).mass.is_some()
            || driver.is_some_and(|driver| driver.load.is_some());
        if driver.is_some() && self.tau.or(self.efficiency).is_some() {
            Some("a model driver makes up for any lag and efficiency")
        } else if self.mass.is_some() && !weighs {
            Some("it has no mass to change")
        } else {
            marshal.not_a_vehicle(actor)
        }
    }
}
