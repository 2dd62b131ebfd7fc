//! Actions that set an actor's speed, tick by tick, by where another is.

use super::riding::NO_OTHER;
use super::speeds::{LOST, has_lost, objection_to};
use crate::decide::marshal::Marshal;
use crate::event::EventKind;
use crate::script::act::{Cue, Progress, Takes, Task};
use crate::script::ruler::measure;
use crate::world::stance::Stance;
use headway_model::speed_profile::Limits;
use headway_scene::actor::Who;
use headway_scene::manoeuvre::Arrival;
use headway_scene::place::{Axis, Place, Ruler};

/// An actor that is this near to its distance has got there, m.
const THERE: f64 = 0.1;
/// It closes a distance as a critically damped spring does, whose stiffness is this share of its
/// limit on the braking or the acceleration that will end the move, 1/m.
const STIFFNESS: f64 = 0.4;
/// Where nothing else limits an acceleration, m/s².
const HARDEST: f64 = 20.0;

#[derive(Clone)]
pub struct KeepDistance {
    pub other: Who,
    pub metres: f64,
    pub seconds: f64,
    pub in_front: Option<bool>,
    pub ruler: Ruler,
    pub limits: Option<Limits>,
    pub tracks: bool,
}

impl KeepDistance {
    /// How far it has to go forwards, and the other's speed in that direction.
    fn lacking(&mut self, number: usize, other: usize, marshal: &Marshal) -> [f64; 2] {
        let [own, theirs] = [number, other].map(|number| marshal.stance(number));
        let span = measure(&marshal.network(), self.ruler, &own, &theirs);
        let in_front = *self.in_front.get_or_insert(span.apart < 0.0);

        let wanted = self.metres + self.seconds * theirs.motion.speed + span.taken;
        [
            span.apart + if in_front { wanted } else { -wanted },
            theirs.motion.speed.copysign(span.speeds[0]),
        ]
    }
}

impl Task for KeepDistance {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let number = cue.actor;
        let Some(other) = marshal.find(self.other) else { return Progress::Interrupted(NO_OTHER) };
        if has_lost(cue, marshal) {
            return Progress::Interrupted(LOST);
        } else if cue.logged.is_none() {
            let detail = format!("{} m and {} s from vehicle {other}", self.metres, self.seconds);
            cue.log(marshal, number, EventKind::KeepDistance, detail);
        }
        let [mut lacking, their_speed] = self.lacking(number, other, marshal);
        if let Some(limits) = self.limits {
            let [accel, brake] =
                [limits.accel, limits.brake].map(|most| most.unwrap_or(HARDEST).min(HARDEST));
            let stiffness = STIFFNESS * if lacking > 0.0 { brake } else { accel };
            let speed = marshal.own_motion(number).speed;
            let pull = stiffness * lacking - 2.0 * stiffness.sqrt() * (speed - their_speed);
            marshal
                .ramp(number, limits.cap(speed + pull.clamp(-brake, accel) * marshal.road.plan.dt));
            if self.tracks || lacking.abs() > THERE {
                return Progress::Lasts;
            }
            marshal.hold_speed(number);
            return Progress::Done;
        }
        marshal.mount(number);
        marshal.set_speed(number, their_speed);
        // In a curve a move along the lane is not quite one along the ruler.
        for _ in 0..4 {
            if lacking.abs() > 1e-4 {
                marshal.nudge(number, lacking);
                lacking = self.lacking(number, other, marshal)[0];
            }
        }
        if self.tracks { Progress::Lasts } else { Progress::Done }
    }

    fn takes(&self) -> Takes {
        Takes::ALONG
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        objection_to(Some(self.other), actor, marshal).or(marshal.keeps_pedals(actor))
    }

    fn abandon(&self, cue: &Cue, marshal: &mut Marshal) {
        marshal.hold_speed(cue.actor);
    }
}

#[derive(Clone)]
pub struct Meet {
    /// Its own place, and the other's.
    pub places: [Place; 2],
    pub other: Who,
    pub arrival: Option<Arrival>,
    /// Where those were as it set out.
    pub goals: Option<[Stance; 2]>,
}

/// The acceleration that takes an actor from `speed` to `last` over `way` in `time`, if it is
/// reversed once on the way.
fn to_arrive(speed: f64, last: f64, [way, time]: [f64; 2], dt: f64) -> f64 {
    let (change, surplus) = (last - speed, way - 0.5 * (speed + last) * time);
    if surplus.abs() <= change.abs() * dt {
        return change / time;
    }
    (2.0 * surplus + libm::hypot(2.0 * surplus, time * change).copysign(surplus)) / (time * time)
}

impl Meet {
    fn set_out(
        &self,
        cue: &mut Cue,
        other: usize,
        marshal: &mut Marshal,
    ) -> Result<[Stance; 2], String> {
        let goals = [marshal.locate(&self.places[0])?, marshal.locate(&self.places[1])?];
        cue.log(marshal, cue.actor, EventKind::Meet, format!("with vehicle {other}"));
        Ok(goals.map(Stance::at))
    }

    fn way_left(number: usize, goal: &Stance, marshal: &Marshal) -> f64 {
        let own = marshal.stance(number);
        let is_on_line = own.foot.perch.is_none() && marshal.courses.rides.contains_key(&number);
        // One that crosses the road gets no further along it.
        let axis = if is_on_line { Axis::Straight } else { Axis::Road };
        measure(&marshal.network(), Ruler { axis, clear: false }, &own, goal).apart
    }

    fn steer(&self, number: usize, [way, time]: [f64; 2], their_speed: f64, marshal: &mut Marshal) {
        let (speed, dt) = (marshal.own_motion(number).speed, marshal.road.plan.dt);
        let Some(Arrival { times, plus, seconds, metres }) = self.arrival else {
            let accel = 2.0 * (way / time - speed) / time.max(dt);
            return marshal.ramp(number, speed + accel.clamp(-HARDEST, HARDEST) * dt);
        };
        let last = (times * their_speed + plus).max(0.0);
        let steady = seconds + if last > 0.0 { metres / last } else { 0.0 };
        let (way, time) = (way - last * steady, time - steady);
        if time <= dt {
            marshal.ramp(number, last);
        } else if speed == 0.0 || time.is_infinite() || marshal.road.clock.time == 0.0 {
            // From rest, or as the run starts, it takes the speed from which one even change will do.
            marshal.set_speed(number, 2.0 * way / time - last);
        } else {
            let accel = to_arrive(speed, last, [way, time], dt);
            marshal.ramp(number, speed + accel.clamp(-HARDEST, HARDEST) * dt);
        }
    }
}

impl Task for Meet {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let number = cue.actor;
        let Some(other) = marshal.find(self.other) else { return Progress::Interrupted(NO_OTHER) };
        if has_lost(cue, marshal) {
            return Progress::Interrupted(LOST);
        }
        let goals = match self.goals.map_or_else(|| self.set_out(cue, other, marshal), Ok) {
            Ok(goals) => *self.goals.insert(goals),
            Err(cause) => return Progress::Impossible(cause),
        };
        let [way, theirs] =
            [0, 1].map(|side| Self::way_left([number, other][side], &goals[side], marshal));
        if way <= 0.0 || theirs <= 0.0 {
            marshal.ramp(number, marshal.own_motion(number).speed);
            return Progress::Done;
        }
        let their_speed = marshal.own_motion(other).speed;
        self.steer(number, [way, theirs / their_speed], their_speed, marshal);
        Progress::Lasts
    }

    fn takes(&self) -> Takes {
        Takes::ALONG
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        objection_to(Some(self.other), actor, marshal).or(marshal.keeps_pedals(actor))
    }

    fn abandon(&self, cue: &Cue, marshal: &mut Marshal) {
        marshal.hold_speed(cue.actor);
    }
}
