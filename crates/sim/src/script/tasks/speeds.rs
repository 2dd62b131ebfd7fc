//! Actions that give an actor a speed, exactly.

use super::riding::NO_OTHER;
use crate::decide::marshal::Marshal;
use crate::event::EventKind;
use crate::script::act::{Cue, Progress, Takes, Task};
use crate::world::courses::Lengthways;
use headway_model::speed_profile::{Limits, SpeedProfile};
use headway_model::time::INSTANT;
use headway_model::transition::{Shape, Transition};
use headway_scene::actor::Who;
use headway_scene::check::MAX_SPEED;
use std::sync::Arc;

/// A change at a rate of 0 takes this long, s.
const NEVER: f64 = 1e12;
pub const LOST: &str = "a crash, a driver or the road's end has come first";

/// Why an action cannot be relative to `other`.
pub fn objection_to(other: Option<Who>, actor: usize, marshal: &Marshal) -> Option<&'static str> {
    match marshal.find(other?) {
        None => Some(NO_OTHER),
        Some(other) => (other == actor).then_some("it cannot be relative to itself"),
    }
}

pub fn has_lost(cue: &Cue, marshal: &Marshal) -> bool {
    cue.logged.is_some() && !marshal.road.vehicles.get(cue.actor).owners.is_placed()
}

pub fn rounded(value: f64) -> f64 {
    (1000.0 * value).round() / 1000.0
}

/// 0 with no `other`, and `None` once that has left the road.
fn speed_of(other: Option<Who>, marshal: &Marshal) -> Option<f64> {
    other.map_or(Some(0.0), |who| Some(marshal.own_motion(marshal.find(who)?).speed))
}

#[derive(Clone)]
pub struct ReachSpeed {
    pub speed: f64,
    pub relative_to: Option<Who>,
    pub times: f64,
    pub tracks: bool,
    pub over: Option<f64>,
    pub rate: Option<f64>,
    pub within: Option<f64>,
    pub shape: Shape,
    pub limits: Limits,
    /// Its way there, once it has set out.
    pub way: Option<Transition>,
}

impl ReachSpeed {
    fn way_from(&self, from: f64, to: f64) -> Transition {
        let change = if (to - from).abs() < 1e-9 { 0.0 } else { to - from };
        let at_rate =
            |rate: f64| if change == 0.0 { 0.0 } else { self.shape.peak() * change.abs() / rate };
        let span =
            self.over.or(self.rate.map(at_rate)).or(self.within.map(|way| 2.0 * way / (from + to)));
        let least = self.shape.peak() * self.limits.time_for(change);
        Transition {
            from,
            to,
            span: span.map_or(0.0, |span| span.max(least).min(NEVER)),
            shape: self.shape,
        }
    }
}

impl Task for ReachSpeed {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let (number, time) = (cue.actor, marshal.road.clock.time);
        let base = speed_of(self.relative_to, marshal);
        let to = self.limits.cap(self.speed + self.times * base.unwrap_or(0.0)).min(MAX_SPEED);
        if marshal.road.vehicles.get(number).owners.is_engaged {
            marshal.set_cruise(number, to);
            cue.log(marshal, number, EventKind::Cruise, format!("at {} m/s", rounded(to)));
            return Progress::Done;
        } else if has_lost(cue, marshal) {
            return Progress::Interrupted(LOST);
        } else if self.tracks && base.is_none() {
            return Progress::Interrupted(NO_OTHER);
        }
        let way = self.way.unwrap_or_else(|| self.way_from(marshal.own_motion(number).speed, to));
        if self.way.replace(way).is_none() {
            match way.span {
                0.0 => marshal.set_speed(number, to),
                _ => marshal.lay_along(number, Lengthways::Speed(way)),
            }
            let detail = format!("{} m/s in {} s", rounded(to), rounded(way.span));
            cue.log(marshal, number, EventKind::ReachSpeed, detail);
        }
        let elapsed = time - cue.logged.unwrap_or(time);
        if self.tracks {
            marshal.ramp(number, Transition { to, ..way }.at(elapsed + marshal.road.plan.dt)[1]);
            return Progress::Lasts;
        }
        // Off a ride, even a step takes the tick in which it is made.
        let has_had_effect = elapsed > 0.0 || marshal.courses.rides.contains_key(&number);
        if has_had_effect && elapsed + INSTANT >= way.span {
            Progress::Done
        } else {
            Progress::Lasts
        }
    }

    fn takes(&self) -> Takes {
        Takes::ALONG
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        objection_to(self.relative_to, actor, marshal).or(marshal.out_of_reach(actor))
    }

    fn abandon(&self, cue: &Cue, marshal: &mut Marshal) {
        marshal.hold_speed(cue.actor);
    }
}

#[derive(Clone)]
pub struct FollowSpeeds {
    pub points: Arc<[(f64, f64)]>,
    pub relative_to: Option<Who>,
    pub limits: Limits,
    pub profile: Option<Arc<SpeedProfile>>,
}

impl Task for FollowSpeeds {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let (number, time) = (cue.actor, marshal.road.clock.time);
        if has_lost(cue, marshal) {
            return Progress::Interrupted(LOST);
        }
        let profile = self.profile.get_or_insert_with(|| {
            let base = speed_of(self.relative_to, marshal).unwrap_or(0.0);
            let points = self.points.iter().map(|(seconds, speed)| (*seconds, base + speed));
            let profile = SpeedProfile::new(marshal.own_motion(number).speed, points, &self.limits);
            marshal.set_speed(number, profile.at(0.0));
            let detail = format!("for {} s", rounded(profile.span));
            cue.log(marshal, number, EventKind::FollowSpeeds, detail);
            Arc::new(profile)
        });
        let elapsed = time - cue.logged.unwrap_or(time);
        marshal.ramp(number, profile.at(elapsed + marshal.road.plan.dt));
        if elapsed + INSTANT >= profile.span { Progress::Done } else { Progress::Lasts }
    }

    fn takes(&self) -> Takes {
        Takes::ALONG
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        objection_to(self.relative_to, actor, marshal).or(marshal.keeps_pedals(actor))
    }

    fn abandon(&self, cue: &Cue, marshal: &mut Marshal) {
        marshal.hold_speed(cue.actor);
    }
}
