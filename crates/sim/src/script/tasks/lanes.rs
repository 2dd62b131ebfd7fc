//! Polite changes of lane. Each goes on until it is done, or is given up with the reason logged.

use crate::decide::lane_change::{Change, Hindrance, Purpose};
use crate::decide::manoeuvres::{HARDEST, PASSING_SPEED};
use crate::decide::marshal::Marshal;
use crate::event::EventKind;
use crate::script::act::{Cue, Phase, Progress, Takes, Task};
use crate::world::owners::Across;
use headway_model::leader_input::Drive;
use std::sync::Arc;

/// It waits this long for a gap to come by, before it indicates and drops back to one, s.
const MODESTY: f64 = 2.0;
/// It is given up after this long, s, and after as much more as it takes to make up its distance at
/// this speed, m/s.
const PATIENCE: (f64, f64) = (120.0, 1.5);

/// Something that needs a gap in the traffic.
pub trait Manoeuvre: Clone + Send + Sync + 'static {
    /// One look for it. If it `insists`, it works for the gap that it lacks.
    fn look(&mut self, cue: &mut Cue, marshal: &mut Marshal, insists: bool) -> Progress;

    /// A vehicle whose platoon it has to reach.
    fn partner(&self, _marshal: &Marshal) -> Option<usize> {
        None
    }

    /// Whether it only completes what has been logged, so that its failure is not.
    fn is_quiet(&self) -> bool {
        false
    }
}

#[derive(Clone)]
struct Patient<M> {
    manoeuvre: M,
    deadline: Option<f64>,
}

pub fn patiently(manoeuvre: impl Manoeuvre) -> impl Task + Clone {
    Patient { manoeuvre, deadline: None }
}

/// How far the platoons of these two may have to move, against the traffic around them.
fn extent(marshal: &Marshal, vehicles: [usize; 2]) -> f64 {
    let members = vehicles.map(|vehicle| marshal.members_with(vehicle)).concat();
    let places = || members.iter().map(|member| marshal.road.occupancy.get(*member).rear);
    (places().fold(f64::MIN, f64::max) - places().fold(f64::MAX, f64::min)).max(0.0)
}

impl<M: Manoeuvre> Task for Patient<M> {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let time = marshal.road.clock.time;
        let mut progress = self.manoeuvre.look(cue, marshal, time > cue.since + MODESTY - 1e-6);
        if let Progress::Waits(obstacle) = &progress {
            let deadline = *self.deadline.get_or_insert_with(|| {
                let other = self.manoeuvre.partner(marshal).unwrap_or(cue.actor);
                time + PATIENCE.0 + extent(marshal, [cue.actor, other]) / PATIENCE.1
            });
            let under_way = marshal.road.vehicles.get(cue.actor).lane.is_changing();
            if time >= deadline + if under_way { PATIENCE.0 } else { 0.0 } {
                let why = format!("given up after {:.0} s, as {obstacle}", time - cue.since);
                progress = Progress::Impossible(why);
            }
        }
        match progress {
            Progress::Waits(_) if self.manoeuvre.is_quiet() => Progress::Lasts,
            Progress::Impossible(_) if self.manoeuvre.is_quiet() => Progress::Dropped,
            progress => progress,
        }
    }

    fn phase(&self) -> Phase {
        Phase::Manoeuvre
    }

    fn takes(&self) -> Takes {
        Takes::across(Across::Manoeuvre)
    }

    fn objection(&self, actor: usize, marshal: &Marshal) -> Option<&'static str> {
        marshal.not_a_vehicle(actor)
    }
}

fn wanted_speed(marshal: &Marshal, vehicle: usize) -> f64 {
    marshal.platoons.of(vehicle).map_or(f64::INFINITY, |platoon| platoon.present_speed)
}

/// Casts whatever is just ahead of the subject.
#[derive(Clone)]
pub struct PickAhead;

impl Task for PickAhead {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let own = marshal.road.footprint(cue.subject);
        let Some(ahead) = marshal.road.occupancy.around(own.lane, &own)[0] else {
            return Progress::Impossible("there is nothing ahead".into());
        };
        cue.cast(marshal.id_of(ahead.number));
        Progress::Done
    }

    fn phase(&self) -> Phase {
        Phase::Manoeuvre
    }
}

/// Starts the actor into a lane beside, to drive on alone.
#[derive(Clone)]
pub struct PullOut {
    pub speed: Option<f64>,
}

impl Manoeuvre for PullOut {
    fn look(&mut self, cue: &mut Cue, marshal: &mut Marshal, insists: bool) -> Progress {
        let own = marshal.road.footprint(cue.actor);
        let Some(to) = marshal.road.route(&own).beside(own.lane, own.rear) else {
            return Hindrance::NoLane.into();
        };
        let mut outcome = Err(Hindrance::NoGap);
        // Before it presses for the usual side, it takes the other if that is free.
        for (to, insist) in [(to, false), (2 * own.lane - to, false), (to, true)]
            .into_iter()
            .take(if insists { 3 } else { 1 })
        {
            if !marshal.road.route(&own).allows_change(own.lane, to, own.rear, 200.0) {
                continue;
            }
            let clear =
                if to > own.lane { own.speed + PASSING_SPEED } else { own.speed - PASSING_SPEED };
            let speed = self.speed.unwrap_or(clear.max(PASSING_SPEED));
            let change =
                Change { movers: &[own.number], to, hardest: HARDEST, purpose: Purpose::Free };
            outcome = marshal.attempt(&change, speed, insist).map(|()| (to, speed));
            if outcome.is_ok() {
                break;
            }
        }
        let (to, speed) = match outcome {
            Ok(begun) => begun,
            Err(hindrance) => return hindrance.into(),
        };
        let is_listed = marshal.platoons.leave(own.number);
        if is_listed {
            marshal.platoons.found(vec![own.number], speed, Arc::new(Drive::Steps(Vec::new())));
        } else if self.speed.is_some() {
            marshal.cruise(own.number, speed);
        }
        let kind =
            if is_listed || cue.cast.is_none() { EventKind::Leave } else { EventKind::CutOut };
        cue.log(marshal, own.number, kind, format!("to lane {to}"));
        cue.lane = to;
        Progress::Done
    }
}

/// Sees the actor alone into the lane that it has started for.
#[derive(Clone)]
pub struct GetAcross;

impl Manoeuvre for GetAcross {
    fn look(&mut self, cue: &mut Cue, marshal: &mut Marshal, insists: bool) -> Progress {
        let speed = wanted_speed(marshal, cue.actor);
        marshal
            .bring_to(&[cue.actor], cue.lane, speed, insists)
            .map_or_else(Into::into, |()| Progress::Done)
    }

    fn is_quiet(&self) -> bool {
        true
    }
}

/// Lasts until the actor has got into the lane that it has started for.
#[derive(Clone)]
pub struct Settle;

impl Task for Settle {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let car = marshal.road.vehicles.get(cue.actor);
        if car.owners.across == Across::Exact {
            Progress::Interrupted("a later event has replaced it")
        } else if car.lane.is_changing() {
            Progress::Lasts
        } else if car.lane.nearest() == cue.lane {
            Progress::Done
        } else {
            Progress::Interrupted("the vehicle has turned back")
        }
    }

    fn phase(&self) -> Phase {
        Phase::Escort
    }
}

/// Moves the actor's whole platoon.
#[derive(Clone)]
pub struct ChangeLane {
    pub to: i32,
}

impl Manoeuvre for ChangeLane {
    fn look(&mut self, cue: &mut Cue, marshal: &mut Marshal, insists: bool) -> Progress {
        if marshal.road.footprint(cue.actor).by_hand {
            return Hindrance::ByHand.into();
        }
        let (members, speed) = (marshal.members_with(cue.actor), wanted_speed(marshal, cue.actor));
        if let Err(hindrance) = marshal.bring_to(&members, self.to, speed, insists) {
            return hindrance.into();
        }
        let who = match marshal.platoons.index_of(cue.actor) {
            Some(index) => {
                marshal.platoons.all[index].home_lane = None;
                "its platoon"
            }
            None => "it",
        };
        cue.log(marshal, cue.actor, EventKind::LaneChange, format!("{who} is in lane {}", self.to));
        Progress::Done
    }
}
